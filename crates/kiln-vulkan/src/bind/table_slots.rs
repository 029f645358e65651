//! Handing out the slots of a bindless table. No Vulkan call is made here.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::cache::epoch::Epoch;
use crate::error::BindingError;

/// Names one member of one slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct TableKey {
    pub(super) index: u32,
    /// Unique in the process, so a key fits neither a later member nor another table.
    generation: u64,
}

pub(super) struct Table<T> {
    slots: Vec<Option<(u64, T)>>,
    /// Oldest first, each with the epoch from which no list can be reading it.
    freed: VecDeque<(Epoch, u32)>,
    holds: &'static str,
}

impl<T> Table<T> {
    pub(super) fn new(holds: &'static str) -> Self {
        Self { slots: Vec::new(), freed: VecDeque::new(), holds }
    }

    pub(super) fn insert(
        &mut self,
        value: T,
        capacity: u32,
        has_reached: impl Fn(Epoch) -> bool,
    ) -> Result<(TableKey, &T), BindingError> {
        static NEXT_GENERATION: AtomicU64 = AtomicU64::new(0);
        let index = match self.freed.pop_front_if(|(from, _)| has_reached(*from)) {
            Some((_, index)) => index,
            None if self.slots.len() < capacity as usize => {
                self.slots.push(None);
                self.slots.len() as u32 - 1
            }
            None => {
                return Err(BindingError::TableFull { table: self.holds, capacity });
            }
        };
        let generation = NEXT_GENERATION.fetch_add(1, Ordering::Relaxed);
        let (_, value) = self.slots[index as usize].insert((generation, value));
        Ok((TableKey { index, generation }, value))
    }

    pub(super) fn check(&self, key: TableKey) -> Result<u32, BindingError> {
        match self.slots.get(key.index as usize) {
            Some(Some((generation, _))) if *generation == key.generation => Ok(key.index),
            _ => Err(BindingError::StaleHandle { index: key.index }),
        }
    }

    /// The slot is free again from the epoch `now` on.
    pub(super) fn remove(&mut self, key: TableKey, now: Epoch) -> Result<Option<T>, BindingError> {
        let index = self.check(key)?;
        self.freed.push_back((now, index));
        Ok(self.slots[index as usize].take().map(|(_, value)| value))
    }

    pub(super) fn get(&self, index: u32) -> Option<&T> {
        Some(&self.slots.get(index as usize)?.as_ref()?.1)
    }

    /// How many slots have ever been taken.
    pub(super) fn extent(&self) -> u32 {
        self.slots.len() as u32
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        (0..).zip(&self.slots).filter_map(|(index, slot)| Some((index, &slot.as_ref()?.1)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_freed_slot_waits_for_its_epoch_and_then_refuses_its_old_key() {
        let mut table = Table::new("letters");
        let first = table.insert('a', 1, |_| true).unwrap().0;
        table.remove(first, Epoch(5)).unwrap();
        let full = BindingError::TableFull { table: "letters", capacity: 1 };
        assert_eq!(table.insert('b', 1, |epoch| epoch <= Epoch(4)), Err(full));

        let second = table.insert('b', 1, |epoch| epoch <= Epoch(5)).unwrap().0;
        assert_eq!(table.check(second), Ok(0));
        assert_eq!(table.remove(first, Epoch(6)), Err(BindingError::StaleHandle { index: 0 }));
        assert_eq!(table.iter().collect::<Vec<_>>(), [(0, &'b')]);
    }
}
