//! The imported and persistent resources that a frame declares.

use ahash::AHashMap;
use kiln_vulkan::{Buffer, ResourceId, Texture};
use smallvec::SmallVec;

use crate::declare::{Part, Shape};

#[derive(PartialEq)]
pub(crate) enum External {
    Texture(Texture),
    Buffer(Buffer),
    Persistent(String, Shape),
}

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Imported(ResourceId),
    Persistent(String),
}

#[derive(Default)]
pub(crate) struct Externals {
    /// Each with its number as a resource.
    pub(super) all: Vec<(usize, External)>,
    /// Indices in `all`. Several views of one texture may be imported, if they do not overlap.
    by_identity: AHashMap<Identity, SmallVec<[usize; 1]>>,
}

impl Externals {
    pub(crate) fn clear(&mut self) {
        self.all.clear();
        self.by_identity.clear();
    }

    /// Adds it as `resource`, unless it is there already: then returns the resource that it is.
    pub(crate) fn add(
        &mut self,
        resource: usize,
        new: External,
    ) -> Result<Option<usize>, &'static str> {
        let identity = match &new {
            External::Texture(texture) => Identity::Imported(texture.into()),
            External::Buffer(buffer) => Identity::Imported(buffer.into()),
            External::Persistent(name, _) => Identity::Persistent(name.clone()),
        };
        let relatives = self.by_identity.entry(identity).or_default();
        for (earlier, old) in relatives.iter().map(|&index| &self.all[index]) {
            match (old, &new) {
                _ if *old == new => return Ok(Some(*earlier)),
                (External::Texture(old), External::Texture(new))
                    if !Part::of(old).meets(Part::of(new)) => {}
                (External::Texture(_), _) => {
                    return Err("overlaps another import; import it once, and narrow the id");
                }
                _ => return Err("is the name of another persistent resource; give it its own"),
            }
        }
        relatives.push(self.all.len());
        self.all.push((resource, new));
        Ok(None)
    }
}
