//! Gives a persistent texture a usage that it was not made with.
//!
//! Its contents must move to a new texture, and the copy can only go in a frame's recorder, which
//! may be dropped. So until such a frame is known to have been submitted, the old texture stays
//! the one that holds the contents: each frame copies them over first, and back at its end.

use kiln_vulkan::{Commands, Gpu, Result, Texture, TextureDesc, TextureUsage};

use super::submissions::Submissions;

pub(super) struct PersistentTexture {
    /// What it was first made from.
    desc: TextureDesc,
    current: Texture,
    /// The new texture, with the first frame that used it.
    wider: Option<(Texture, u64)>,
}

impl PersistentTexture {
    pub(super) fn new(gpu: &Gpu, desc: TextureDesc) -> Result<Self> {
        Ok(Self { current: gpu.texture(desc.clone())?, desc, wider: None })
    }

    /// The texture that holds the contents between frames.
    pub(super) fn current(&self) -> &Texture {
        &self.current
    }

    /// Moves to the wider texture if a frame that used it was submitted, or forgets it if all
    /// such frames were dropped.
    pub(super) fn settle(&mut self, submissions: &Submissions) {
        match self.wider.take() {
            Some((wider, since)) if submissions.last_submitted() >= since => self.current = wider,
            wider => self.wider = wider.filter(|it| submissions.last_alive().number >= it.1),
        }
    }

    /// The texture for frame number `frame` to use. If it is not [`current`](Self::current), the
    /// frame must end by copying it there.
    pub(super) fn for_frame(
        &mut self,
        gpu: &Gpu,
        frame: u64,
        usage: TextureUsage,
        commands: &mut Commands,
    ) -> Result<&Texture> {
        let widest = self.wider.as_ref().map_or(&self.current, |(wider, _)| wider).usage();
        if !widest.contains(usage) {
            self.wider = Some((gpu.texture(self.desc.clone().usage(widest | usage))?, frame));
        }
        let Some((wider, _)) = &self.wider else { return Ok(&self.current) };
        copy_all_mips(&self.current, wider, commands).map(|()| wider)
    }
}

pub(super) fn copy_all_mips(from: &Texture, to: &Texture, commands: &mut Commands) -> Result<()> {
    from.mip_range().try_for_each(|mip| commands.copy_texture(&from.mip(mip)?, &to.mip(mip)?))
}
