//! The kinds of buffer.

/// Who writes a buffer, and how often. Any kind can hold vertices, indices, uniforms, storage
/// data or indirect arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BufferKind {
    /// Written seldom, by the host. It lives in device memory.
    Static,
    /// Written often, by the host. It lives in host-visible memory, so a write is one copy.
    Stream,
    /// Written by shaders and copies too, which Kiln orders with barriers.
    Storage,
    /// As `Storage`, but it never moves, so shaders can keep its [address](crate::Buffer::address).
    ///
    /// Its size cannot change. Like a texture's, its own writes run before whatever is submitted
    /// next, even if that was recorded earlier.
    Fixed,
}
