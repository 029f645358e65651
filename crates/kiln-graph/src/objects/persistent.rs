//! Resources that the graph keeps from frame to frame, by name.
//!
//! The graph records a frame, and only its caller submits it. What must stay true is that a frame
//! whose recorder is dropped changes nothing here. So a change to contents is a command in that
//! recorder, and every other change waits until [`Submissions`] has seen the frame submitted:
//! freeing a resource that it left out, moving to a [wider](super::widening) texture, and
//! exchanging the halves of a history.
//!
//! Frames that are submitted are taken to be submitted in the order that they were recorded.

use std::collections::hash_map::Entry;

use ahash::AHashMap;
use kiln_vulkan::{Buffer, Commands, Gpu, Result, TRANSPARENT, Texture, TextureUsage};

use super::external::{External, Externals};
use super::index::ObjectIndex;
use super::object::{Object, describe_buffer};
use super::submissions::{Half, PersistentKey, RecordedFrame, Submissions};
use super::widening::{PersistentTexture, copy_all_mips};
use crate::declare::Shape;
use crate::plan::Usage;

#[derive(Default)]
pub(crate) struct Persistents {
    all: AHashMap<(PersistentKey, Option<Half>), Persistent>,
    submissions: Submissions,
    /// How many frames have been begun.
    frames: u64,
    /// Those of the last frame.
    pub(crate) index: ObjectIndex,
}

struct Persistent {
    storage: Storage,
    /// The first and last frames that declared it, whatever became of them.
    first_frame: u64,
    last_frame: u64,
}

enum Storage {
    Texture(PersistentTexture),
    Buffer(Buffer),
}

/// The externals of a frame that is being recorded.
#[derive(Default)]
pub(crate) struct Acquired {
    /// Each with its number as a resource, in that order.
    pub objects: Vec<(usize, Object)>,
    /// What must be copied when the frame ends, and where to.
    copies_back: Vec<[Texture; 2]>,
    histories: AHashMap<PersistentKey, Half>,
}

impl Persistents {
    /// Catches up with the frames that have been submitted or dropped since the last call.
    pub(crate) fn settle(&mut self) {
        self.submissions.poll();
        self.all.retain(|_, persistent| {
            if let Storage::Texture(texture) = &mut persistent.storage {
                texture.settle(&self.submissions);
            }
            persistent.last_frame >= self.submissions.last_submitted()
        });
        if self.all.capacity() > 4 * self.all.len() + 256 {
            self.all.shrink_to_fit();
        }
    }

    /// The half of a history that the last frame wrote, if it did.
    pub(crate) fn last_written(&mut self, key: &PersistentKey) -> Option<Half> {
        self.submissions.poll();
        self.submissions.last_alive().histories.get(key).copied()
    }

    /// Finds or makes the objects of `externals`, and empties it.
    pub(crate) fn begin_frame(
        &mut self,
        gpu: &Gpu,
        externals: &mut Externals,
        usages: &[Usage],
        commands: &mut Commands,
    ) -> Result<Acquired> {
        self.settle();
        self.frames += 1;
        self.index.reset();
        let objects = Vec::with_capacity(externals.all.len());
        let mut acquired = Acquired { objects, ..Acquired::default() };
        for (resource, external) in externals.all.drain(..) {
            let usage = usages[resource];
            match external {
                External::Texture(it) => acquired.objects.push((resource, Object::texture(it))),
                External::Buffer(it) => acquired.objects.push((resource, Object::Buffer(it))),
                External::Persistent(key) => {
                    let wanted = (resource, usage.explicit);
                    self.acquire(gpu, (key, None), wanted, &mut acquired, commands)?;
                }
                External::History(key, current) => {
                    // Each half will be used as the other is now.
                    let both = usage.explicit | usages[resource + 1].explicit;
                    for (resource, half) in [(resource, current), (resource + 1, current.other())] {
                        let key = (key.clone(), Some(half));
                        self.acquire(gpu, key, (resource, both), &mut acquired, commands)?;
                    }
                    acquired.histories.extend(usage.is_written.then_some((key, current)));
                }
            }
        }
        // What only dropped frames have declared holds nothing.
        let alive = self.submissions.last_alive().number;
        self.all.retain(|_, it| it.first_frame <= alive || it.last_frame == self.frames);
        Ok(acquired)
    }

    /// Ends the frame, even one that failed, since its recorder may still be submitted.
    pub(crate) fn end_frame(
        &mut self,
        acquired: Acquired,
        is_complete: bool,
        commands: &mut Commands,
    ) -> Result<()> {
        let histories = if is_complete { acquired.histories } else { AHashMap::default() };
        self.submissions
            .record(commands.ticket(), RecordedFrame { number: self.frames, histories });
        acquired.copies_back.iter().try_for_each(|[from, to]| copy_all_mips(from, to, commands))
    }

    fn acquire(
        &mut self,
        gpu: &Gpu,
        key: (PersistentKey, Option<Half>),
        (resource, usage): (usize, TextureUsage),
        acquired: &mut Acquired,
        commands: &mut Commands,
    ) -> Result<()> {
        // Even while no pass writes it, its uses must be tracked to be checked.
        let usage = usage | TextureUsage::COPY_TARGET;
        let persistent = match self.all.entry(key) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let storage = Storage::new(gpu, &entry.key().0, usage)?;
                let (first_frame, last_frame) = (self.frames, self.frames);
                entry.insert(Persistent { storage, first_frame, last_frame })
            }
        };
        // A frame in this very recorder left it out, and will be submitted if this one is.
        if self.submissions.last_in(&commands.ticket()) > persistent.last_frame {
            persistent.storage.zero(commands)?;
        }
        persistent.last_frame = self.frames;
        let object = match &mut persistent.storage {
            Storage::Buffer(buffer) => Object::Buffer(buffer.clone()),
            Storage::Texture(texture) => {
                let used = texture.for_frame(gpu, self.frames, usage, commands)?.clone();
                if used != *texture.current() {
                    acquired.copies_back.push([used.clone(), texture.current().clone()]);
                }
                Object::texture(used)
            }
        };
        self.index.insert(resource, object.identity());
        acquired.objects.push((resource, object));
        Ok(())
    }
}

impl Storage {
    fn new(gpu: &Gpu, key: &PersistentKey, usage: TextureUsage) -> Result<Self> {
        Ok(match &key.shape {
            Shape::Texture(desc) => Self::Texture(PersistentTexture::new(
                gpu,
                desc.clone().name(&key.name).usage(usage),
            )?),
            Shape::Buffer { size } => Self::Buffer(gpu.buffer(describe_buffer(&key.name, *size))?),
        })
    }

    /// Makes it as good as new.
    fn zero(&self, commands: &mut Commands) -> Result<()> {
        match self {
            Self::Texture(texture) if texture.current().format().is_compressed() => Ok(()),
            Self::Texture(texture) => commands.clear_texture(texture.current(), TRANSPARENT),
            Self::Buffer(buffer) => {
                let (size, odd_bytes) = (buffer.size(), buffer.size() % 4);
                commands.fill_buffer(buffer.slice(..size - odd_bytes), 0)?;
                commands.write_buffer(buffer, size - odd_bytes, &[0_u8; 3][..odd_bytes as usize])
            }
        }
    }
}
