//! What the layer is asked to do.

use std::{env, time::Duration};

use serde::{Deserialize, Serialize};

use crate::{
    fault::Fault,
    pose::{DriverIdentity, MemoryLayout, Pose},
    vendor::Vendor,
};

/// Names the [`Vendor`] as which every process under the layer starts [hostile](Settings::hostile).
pub const HOSTILE_VARIABLE: &str = "KILN_TEST_HOSTILE";

/// What the layer does. The default counts calls and changes nothing.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Settings {
    /// What happens to recorded commands.
    pub commands: Commands,
    /// Added to every [compile](crate::BuildKind::is_compile), on the thread that asked for it.
    pub compile_delay: Duration,
    /// Fills in [`Report::driver_compiles`](crate::Report), by first asking the driver for each
    /// pipeline on condition that it needs no compile. Only a driver with a real cache can agree.
    pub count_driver_compiles: bool,
    /// The call to fail.
    pub fault: Option<Fault>,
    /// With [`Pose::compute_queues`], leaves out one wait for another queue, after so many more.
    /// Validation still sees it. It is `None` again once that has happened.
    pub drop_queue_wait: Option<usize>,
    /// Follows the driver's header in the data of every `VkPipelineCache`.
    pub cache_payload: Vec<u8>,
    /// Gives a new buffer the handle of the last one destroyed. The validation layer hides this
    /// unless its unique handles are switched off.
    pub recycle_buffer_handles: bool,
    /// The hardware to pose as. Set it before creating a device.
    pub pose: Pose,
    /// A real device to resemble wherever `pose` says nothing. Set it before creating a device.
    pub vendor: Option<Vendor>,
    /// Overwrites new memory, images that leave `UNDEFINED`, and attachments of dynamic rendering
    /// that are not loaded or not stored. Set it before creating a device.
    pub scribble: bool,
    /// Fills in [`Report::uncached_pages_read`](crate::Report). Set it before creating a device.
    pub count_uncached_reads: bool,
    /// Of several devices, the first listed is a discrete GPU that cannot present and whose name
    /// starts with "Headless". The others are integrated.
    pub first_device_is_headless: bool,
}

impl Settings {
    /// Resembles `vendor`, scribbles, and counts reads of uncached memory.
    #[must_use]
    pub fn hostile(self, vendor: Vendor) -> Self {
        Self { vendor: Some(vendor), scribble: true, count_uncached_reads: true, ..self }
    }

    /// Becomes hostile if the environment says so, keeping any vendor that was chosen.
    pub(crate) fn with_environment(self) -> Self {
        let Ok(name) = env::var(HOSTILE_VARIABLE) else { return self };
        let named = Vendor::ALL.into_iter().find(|vendor| vendor.name() == name);
        let vendor = self.vendor.or(named);
        self.hostile(vendor.unwrap_or_else(|| panic!("{HOSTILE_VARIABLE}: `{name}` is no vendor")))
    }

    pub(crate) fn memory(&self) -> Option<MemoryLayout> {
        let posed = self.pose.memory.clone();
        let posed = posed.or_else(|| self.pose.discrete_memory.then(MemoryLayout::strict));
        posed.or_else(|| self.vendor.map(Vendor::memory))
    }

    pub(crate) fn driver(&self) -> Option<DriverIdentity> {
        self.pose.driver.clone().or_else(|| self.vendor.map(Vendor::driver))
    }

    pub(crate) fn prefers_dedicated_from(&self) -> Option<u64> {
        self.pose.prefers_dedicated_from.or_else(|| self.vendor?.prefers_dedicated_from())
    }
}

/// What happens to `vkCmd*` calls and descriptor updates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Commands {
    /// They reach the driver, and every call is counted.
    #[default]
    Count,
    /// They reach the driver. No call is counted, so threads share no written memory.
    Forward,
    /// They return at once, which leaves the caller's own cost. No call is counted. Descriptor
    /// sets allocated meanwhile are placeholders, which may be freed but never bound for real.
    Drop,
    /// As `Drop`, but every call is counted.
    CountAndDrop,
}
