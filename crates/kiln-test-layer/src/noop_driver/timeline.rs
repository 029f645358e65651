//! Semaphores, fences and queues for work that takes no time.

use std::collections::{HashMap, HashSet};

use ash::vk;

/// One batch of a submission.
#[derive(Default)]
pub(super) struct Batch {
    pub queue: vk::Queue,
    pub waits: Vec<(vk::Semaphore, u64)>,
    pub signals: Vec<(vk::Semaphore, u64)>,
    pub fence: vk::Fence,
}

/// A batch finishes as soon as those before it on its queue have, and its waits are met.
#[derive(Default)]
pub(super) struct Timeline {
    /// Timeline semaphores only. A binary one's signal is always submitted before its wait.
    pub counters: HashMap<vk::Semaphore, u64>,
    pub signalled_fences: HashSet<vk::Fence>,
    pub pending: Vec<Batch>,
}

impl Timeline {
    pub(super) fn has_reached(&self, (semaphore, value): (vk::Semaphore, u64)) -> bool {
        self.counters.get(&semaphore).is_none_or(|&counter| counter >= value)
    }

    pub(super) fn signal(&mut self, (semaphore, value): (vk::Semaphore, u64)) {
        self.counters.entry(semaphore).and_modify(|counter| *counter = value);
    }

    /// Finishes every batch that can finish.
    pub(super) fn advance(&mut self) {
        while let Some(index) = (0..self.pending.len()).find(|&index| self.is_ready(index)) {
            let batch = self.pending.remove(index);
            batch.signals.into_iter().for_each(|signal| self.signal(signal));
            self.signalled_fences.insert(batch.fence);
        }
    }

    fn is_ready(&self, index: usize) -> bool {
        let batch = &self.pending[index];
        self.pending[..index].iter().all(|earlier| earlier.queue != batch.queue)
            && batch.waits.iter().all(|&wait| self.has_reached(wait))
    }
}

#[cfg(test)]
mod tests {
    use ash::vk::Handle;

    use super::*;

    #[test]
    fn a_wait_holds_up_its_own_queue_and_no_other() {
        let [gate, first, second] = [1, 2, 3].map(vk::Semaphore::from_raw);
        let batch = |queue, waits: &[_], signal| Batch {
            queue: vk::Queue::from_raw(queue),
            waits: waits.to_vec(),
            signals: vec![signal],
            ..Batch::default()
        };
        let mut timeline = Timeline {
            counters: [(gate, 0), (first, 0), (second, 0)].into(),
            pending: vec![
                batch(1, &[(gate, 1)], (first, 1)),
                batch(1, &[], (first, 2)),
                batch(2, &[], (second, 1)),
            ],
            ..Timeline::default()
        };
        timeline.advance();
        assert_eq!([timeline.counters[&first], timeline.counters[&second]], [0, 1]);
        timeline.signal((gate, 1));
        timeline.advance();
        assert_eq!((timeline.counters[&first], timeline.pending.len()), (2, 0));
    }
}
