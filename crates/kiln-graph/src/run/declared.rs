//! Holds a running pass to what it declared.

use kiln_vulkan::{Buffer, CommandError, Commands, Texture, Touch};

use crate::declare::{Part, Use};
use crate::frame::{FrameNumber, Key};
use crate::objects::{Object, Objects};
use crate::plan::Site;
use crate::{Error, PassResult, Result};

/// The resources of one pass. Other crates cannot name it, which seals the traits that take it.
pub struct Declared<'a> {
    pub(super) site: Site<'a>,
    pub(super) frame: FrameNumber,
    pub(super) objects: &'a mut Objects,
}

impl<'a> Declared<'a> {
    pub(crate) fn texture(&mut self, key: Key) -> PassResult<&Texture> {
        let (site, frame) = (self.site, self.frame);
        match self.object(key) {
            Some(Object::Texture(views)) => views.view(key.part, key.layering),
            _ => Err(undeclared(site, frame, key)),
        }
    }

    pub(crate) fn buffer(&mut self, key: Key) -> PassResult<&Buffer> {
        let (site, frame) = (self.site, self.frame);
        match self.object(key) {
            Some(Object::Buffer(buffer)) => Ok(buffer),
            _ => Err(undeclared(site, frame, key)),
        }
    }

    fn object(&mut self, key: Key) -> Option<&mut Object> {
        let uses = self.uses().filter(|used| used.resource == key.resource);
        let is_declared = |(mip, layer)| uses.clone().any(|used| used.part.contains(mip, layer));
        let is_valid = key.frame == self.frame
            && !key.part.is_empty()
            && (uses.clone().any(|used| used.part.covers(key.part))
                || key.part.cells().all(is_declared));
        self.objects.get_mut(key.resource).filter(|_| is_valid)
    }

    fn uses(&self) -> impl Iterator<Item = &'a Use> + Clone + use<'a> {
        self.site.graph.uses_of(self.site.pass).map(|(_, used)| used)
    }

    /// Finds what the pass used without an id: through a handle, or a long-lived set.
    pub(super) fn audit(&mut self, commands: &mut Commands) -> Result<()> {
        let mut verdict = Ok(());
        commands.take_touches(|touch| {
            if verdict.is_ok() {
                verdict = self.judge(touch);
            }
        });
        verdict
    }

    fn judge(&mut self, touch: Touch) -> Result<()> {
        let mut read = None;
        for used in self.uses() {
            let at = self.objects.locate(used.resource, touch);
            if at.is_some_and(|(mip, layer)| used.part.contains(mip, layer)) {
                if used.effect.writes() || !touch.writes {
                    return Ok(());
                }
                read = Some(used);
            }
        }
        let Some((resource, (mip, layer))) = self.objects.find(touch) else { return Ok(()) };
        let part = Part::new(mip..mip + 1, layer..layer + 1);
        let (pass, resource) = (self.site.pass(), self.site.resource(resource, part));
        Err(match read {
            Some(used) => Error::UndeclaredWrite { pass, resource, usage: used.method() },
            None => Error::Undeclared { pass, resource },
        })
    }
}

#[cold]
fn undeclared(site: Site<'_>, frame: FrameNumber, key: Key) -> kiln_vulkan::Error {
    let resource = if key.frame != frame || key.resource >= site.graph.resources.len() {
        "an id from another frame or graph".to_owned()
    } else if key.part.is_empty() {
        format!("mips or layers that {} lacks", site.resource(key.resource, key.part))
    } else {
        site.resource(key.resource, key.part)
    };
    CommandError::Undeclared { resource }.into()
}
