//! All the objects of a frame that is being recorded.

use kiln_vulkan::{ResourceId, SubresourceRange};

use super::index::{Indexed, ObjectIndex};
use super::object::Object;

pub(crate) struct FrameObjects<'a> {
    /// By resource. A pass on another thread has none here, and has copies among `externals`.
    pub transients: &'a mut [Option<Object>],
    /// In order of resource.
    pub externals: &'a mut [(usize, Object)],
}

impl FrameObjects<'_> {
    /// A transient has no object if all its passes were culled.
    #[inline]
    pub(crate) fn get(&self, resource: usize) -> Option<&Object> {
        match self.transients.get(resource) {
            Some(Some(object)) => Some(object),
            Some(None) | None => Some(&self.externals[self.external(resource)?].1),
        }
    }

    #[inline]
    pub(crate) fn get_mut(&mut self, resource: usize) -> Option<&mut Object> {
        match self.transients.get(resource) {
            Some(Some(_)) => self.transients[resource].as_mut(),
            Some(None) | None => Some(&mut self.externals[self.external(resource)?].1),
        }
    }

    #[inline]
    pub(crate) fn reborrow(&mut self) -> FrameObjects<'_> {
        FrameObjects { transients: self.transients, externals: self.externals }
    }

    fn external(&self, resource: usize) -> Option<usize> {
        self.externals.binary_search_by_key(&resource, |&(resource, _)| resource).ok()
    }
}

/// Those of a frame's transient, imported and persistent resources.
#[derive(Clone, Copy)]
pub(crate) struct Indexes<'a>(pub [&'a ObjectIndex; 3]);

impl Indexes<'_> {
    /// The resources that have some of `range`. There are two only if a pass's handle was imported.
    #[inline]
    pub(crate) fn find(
        self,
        id: ResourceId,
        range: SubresourceRange,
    ) -> impl Iterator<Item = Indexed> {
        self.0.into_iter().filter_map(move |index| index.find(id, range))
    }
}
