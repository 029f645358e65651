//! The queues that run commands.

use std::ops::{Index, IndexMut};

use crate::capability::QueueKind;
use crate::device::Device;
use crate::physical::QueueSlot;

/// A queue by its purpose. Two lanes may be the same Vulkan queue.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Lane {
    #[default]
    Main,
    Compute,
    Transfer,
}

impl Lane {
    pub(super) const ALL: [Self; 3] = [Self::Main, Self::Compute, Self::Transfer];

    /// The main lane stands in for a compute queue that `device` lacks.
    pub(super) fn of(queue: QueueKind, device: &Device) -> Self {
        match queue {
            QueueKind::Compute if device.queues().compute.is_some() => Self::Compute,
            _ => Self::Main,
        }
    }

    pub(super) fn slot(self, device: &Device) -> Option<QueueSlot> {
        let queues = device.queues();
        match self {
            Self::Main => Some(queues.main),
            Self::Compute => queues.compute,
            Self::Transfer => queues.transfer,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct PerLane<T>(pub(super) [T; 3]);

impl<T> Index<Lane> for PerLane<T> {
    type Output = T;

    fn index(&self, lane: Lane) -> &T {
        &self.0[lane as usize]
    }
}

impl<T> IndexMut<Lane> for PerLane<T> {
    fn index_mut(&mut self, lane: Lane) -> &mut T {
        &mut self.0[lane as usize]
    }
}
