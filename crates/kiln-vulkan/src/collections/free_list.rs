//! Idle objects kept for reuse, and let go of once they have been surplus for a while.

/// How much of what is idle to let go of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trim {
    /// What nothing has needed since the last trim.
    Surplus,
    All,
}

/// A stack, so that what is not needed sinks to the bottom.
pub(crate) struct FreeList<T> {
    items: Vec<T>,
    /// The fewest items that it has held since the last trim, or `None` if none was asked for.
    fewest: Option<usize>,
}

impl<T> Default for FreeList<T> {
    fn default() -> Self {
        Self { items: Vec::new(), fewest: None }
    }
}

impl<T> FreeList<T> {
    #[inline]
    pub(crate) fn take(&mut self) -> Option<T> {
        let item = self.items.pop();
        self.fewest = Some(self.items.len().min(self.fewest.unwrap_or(usize::MAX)));
        item
    }

    #[inline]
    pub(crate) fn put(&mut self, item: T) {
        self.items.push(item);
    }

    pub(crate) fn len(&self) -> usize {
        self.items.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// Removes and returns what `trim` lets go of.
    pub(crate) fn trim(&mut self, trim: Trim) -> Vec<T> {
        let surplus = match (trim, self.fewest.take()) {
            // Demand jitters with the frames in flight, so leave as many spare as were used.
            (Trim::Surplus, Some(fewest)) => {
                fewest.saturating_sub((self.items.len() - fewest).max(2))
            }
            _ => self.items.len(),
        };
        let removed = self.items.drain(..surplus).collect();
        self.items.shrink_to(self.items.len() * 4);
        removed
    }

    /// Takes back trimmed items that cannot be freed yet, as the last to be reused.
    pub(crate) fn restore(&mut self, items: Vec<T>) {
        self.items.splice(..0, items);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cycle(list: &mut FreeList<u32>, count: u32) {
        let taken: Vec<_> = (0..count).map(|new| list.take().unwrap_or(new)).collect();
        taken.into_iter().for_each(|item| list.put(item));
    }

    #[test]
    fn a_peak_is_let_go_of_one_period_later_and_steady_use_is_kept() {
        let mut list = FreeList::default();
        cycle(&mut list, 100);
        assert_eq!(list.trim(Trim::Surplus).len(), 0);
        cycle(&mut list, 10);
        assert_eq!(list.trim(Trim::Surplus).len(), 80);
        cycle(&mut list, 10);
        assert_eq!(list.trim(Trim::Surplus).len(), 0);
        assert_eq!(list.trim(Trim::Surplus).len(), 20, "nothing was asked for");
    }
}
