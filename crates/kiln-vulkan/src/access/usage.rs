//! What a texture is made for.

bitflags::bitflags! {
    /// How commands may write a texture. Any texture can be sampled, uploaded to and copied from.
    ///
    /// A texture with none of these costs nothing to track.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct TextureUsage: u8 {
        /// Drawn or resolved to.
        const ATTACHMENT = 1 << 0;
        /// Bound as a storage image.
        const STORAGE = 1 << 1;
        /// Copied to or cleared by a recorder. Either usage above allows this too.
        const COPY_TARGET = 1 << 2;
        /// With `ATTACHMENT`: read as an input attachment by the pass that draws to it.
        const INPUT_ATTACHMENT = 1 << 3;
        /// Used by the compute queue and the main one at the same time.
        const ASYNC_COMPUTE = 1 << 7;
    }
}

bitflags::bitflags! {
    /// The uses that a texture allows without asking.
    ///
    /// A texture in a [`Heap`](crate::Heap) may leave some out, so that a driver can keep it
    /// compressed. Any other has them all.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct ImplicitUsage: u8 {
        /// Sampled or fetched from.
        const SAMPLED = 1 << 0;
        /// Copied, blitted or read back from.
        const COPY_SOURCE = 1 << 1;
        /// Copied or blitted to, or cleared outside a pass.
        const COPY_TARGET = 1 << 2;
    }
}
