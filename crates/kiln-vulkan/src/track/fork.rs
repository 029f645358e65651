//! Which queue has each image, while a list is [on two](super::queues).

use std::ops::Range;

use ahash::AHashMap;
use ash::vk::ImageLayout as Layout;

use super::entry::Entry;
use super::usage::{ResourceUse, TrackedResource};
use crate::access::TextureUsage;
use crate::capability::QueueKind;
use crate::collections::Runs;
use crate::error::{CommandError, Result};
use crate::image::Image;

/// The end of a command buffer, for the other queue to wait for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct QueuePoint(pub(crate) usize);

/// What is known between a fork and its join. A part is a command buffer, by its place in the list.
#[derive(Default)]
pub(super) struct Fork {
    /// By entry, for the images that have left the main queue. `None` from a release to its acquire.
    pub(super) owners: AHashMap<usize, Runs<Option<QueueKind>>>,
    pub(super) releases: Vec<Release>,
    /// The compute queue's last part, unless the main queue has waited for it.
    pub(super) unawaited: Option<usize>,
    pub(super) has_computed: bool,
}

pub(super) struct Release {
    pub(super) entry: usize,
    pub(super) run: Range<u32>,
    pub(super) layout: Layout,
    pub(super) to: QueueKind,
    pub(super) part: usize,
}

/// Whether one queue has it at a time.
#[inline]
pub(crate) fn is_exclusive(image: &Image) -> bool {
    image.is_tracked() && !image.desc.usage.contains(TextureUsage::ASYNC_COMPUTE)
}

pub(super) fn has_one_owner(resource: TrackedResource) -> bool {
    matches!(resource, TrackedResource::Image(image) if is_exclusive(&image))
}

/// Refuses a use that the current queue cannot make. A part has no fork, and leaves most of this
/// to the list that it is appended to.
pub(super) fn check_queue(
    fork: Option<&mut Fork>,
    is_on_compute_queue: bool,
    (index, entry): (usize, &Entry),
    used: &ResourceUse,
) -> Result<()> {
    let resource = used.resource;
    let refuse =
        |fix| Err(CommandError::WrongQueue { what: format!("`{}`", resource.name()), fix }.into());
    if is_on_compute_queue && matches!(resource, TrackedResource::Image(it) if !it.is_tracked()) {
        return refuse("draws may be sampling it; copy it on the main queue");
    }
    let Some(fork) = fork.filter(|_| has_one_owner(resource)) else { return Ok(()) };
    let queue = if is_on_compute_queue { QueueKind::Compute } else { QueueKind::Main };
    let mut is_ours = !is_on_compute_queue;
    if let Some(owners) = fork.owners.get_mut(&index) {
        is_ours = true;
        for interval in entry.shape.intervals(used.range) {
            owners.edit(interval, |_, owner| is_ours &= *owner == Some(queue));
        }
    }
    match is_ours {
        true => Ok(()),
        false => refuse("one queue has it at a time; import it, and declare it in each pass"),
    }
}
