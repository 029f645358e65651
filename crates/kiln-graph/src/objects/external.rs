//! The imported and persistent resources that a frame declares.

use ahash::AHashMap;
use kiln_vulkan::{Buffer, SubresourceRange, Texture};

use super::index::ObjectIndex;
use super::submissions::{Half, PersistentKey};
use crate::declare::Scratch;

#[derive(PartialEq)]
pub(crate) enum External {
    Texture(Texture),
    Buffer(Buffer),
    Persistent(PersistentKey),
    /// Two resources in a row: the half that this frame writes, then the other.
    History(PersistentKey, Half),
}

#[derive(Default)]
pub(crate) struct Externals {
    /// Each with its number as a resource, in that order.
    pub(super) all: Vec<(usize, External)>,
    pub(crate) imports: ObjectIndex,
    by_name: AHashMap<String, usize>,
}

impl Externals {
    pub(crate) fn reset(&mut self) {
        self.all.reset();
        self.imports.reset();
        self.by_name.reset();
    }

    /// Lets go of what was imported: a swapchain's image must not outlive its frame.
    pub(crate) fn release(&mut self) {
        self.all.clear();
    }

    /// Adds it as `resource`, unless it is there already: then returns the resource that it is.
    ///
    /// Contents are followed by resource, so one subresource must never be in two of them.
    pub(crate) fn add(
        &mut self,
        resource: usize,
        new: External,
    ) -> Result<Option<usize>, &'static str> {
        let mut import = |identity @ (id, range)| {
            let earlier = self.imports.find(id, range).map(|earlier| earlier.resource);
            if earlier.is_none() {
                self.imports.insert(resource, identity);
            }
            (earlier, "overlaps another import; import it once, and narrow the id")
        };
        let (earlier, problem) = match &new {
            External::Texture(texture) => import((texture.into(), texture.subresources())),
            External::Buffer(buffer) => import((buffer.into(), SubresourceRange::SINGLE)),
            External::Persistent(key) | External::History(key, _) => {
                let first = *self.by_name.entry(key.name.clone()).or_insert(resource);
                let problem = "is the name of another persistent resource; give it its own";
                ((first != resource).then_some(first), problem)
            }
        };
        let Some(earlier) = earlier else {
            self.all.push((resource, new));
            return Ok(None);
        };
        let index = self.all.binary_search_by_key(&earlier, |&(resource, _)| resource);
        if index.is_ok_and(|it| self.all[it].1 == new) { Ok(Some(earlier)) } else { Err(problem) }
    }
}
