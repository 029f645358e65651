//! Which of a device's queues Kiln uses for what.

use ash::vk::QueueFlags;

use super::properties::Properties;

/// One queue of a device.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct QueueSlot {
    pub(crate) family: u32,
    pub(crate) index: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct QueueLayout {
    pub(crate) main: QueueSlot,
    pub(crate) compute: Option<QueueSlot>,
    /// It computes too, since a queue that only transfers cannot clear a new texture.
    pub(crate) transfer: Option<QueueSlot>,
    /// The queue to present on in each family that has one, the main family first.
    pub(crate) presenting: Vec<QueueSlot>,
}

impl QueueLayout {
    /// Everything is on the first queue that draws.
    pub(super) fn single(properties: &Properties) -> Self {
        Self::on(QueueSlot { family: properties.main_queue_family().unwrap_or(0), index: 0 })
    }

    pub(crate) fn on(main: QueueSlot) -> Self {
        Self { main, compute: None, transfer: None, presenting: vec![main] }
    }

    /// The queues to create a device with. Every family gets one, since only a surface can tell
    /// which of them presents.
    pub(super) fn plan(properties: &Properties, wants_compute: bool, wants_transfer: bool) -> Self {
        let families = &properties.queue_families;
        let slot = |family: u32, index: u32| QueueSlot {
            family,
            index: index.min(families[family as usize].queue_count - 1),
        };
        let main = Self::single(properties).main;
        let others = (0..families.len() as u32).filter(|&family| family != main.family);
        let beside = others.clone().find(|&family| {
            let flags = families[family as usize].queue_flags;
            flags.contains(QueueFlags::COMPUTE) && !flags.contains(QueueFlags::GRAPHICS)
        });
        Self {
            main,
            compute: beside.filter(|_| wants_compute).map(|family| slot(family, 0)),
            transfer: beside
                .filter(|_| wants_transfer)
                .map(|family| slot(family, wants_compute.into())),
            // A present can block, so it gets a queue of its own where there is one.
            presenting: [slot(main.family, 1)]
                .into_iter()
                .chain(others.map(|it| slot(it, 0)))
                .collect(),
        }
    }

    /// The queues that run commands.
    pub(crate) fn working(&self) -> impl Iterator<Item = QueueSlot> + use<> {
        [Some(self.main), self.compute, self.transfer].into_iter().flatten()
    }

    /// Each family, with how many queues it needs: at most two.
    pub(crate) fn counts(&self) -> impl Iterator<Item = (u32, usize)> {
        self.presenting.iter().map(|presenting| {
            let same = self.working().filter(|it| it.family == presenting.family);
            let last = same.fold(presenting.index, |last, it| last.max(it.index));
            (presenting.family, last as usize + 1)
        })
    }

    /// The families that run commands, if there are several.
    pub(crate) fn sharing_families(&self) -> Vec<u32> {
        let mut families: Vec<_> = self.working().map(|it| it.family).collect();
        families.sort_unstable();
        families.dedup();
        if families.len() > 1 { families } else { Vec::new() }
    }
}
