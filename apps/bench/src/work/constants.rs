//! What every draw pushes.

use bytemuck::{Pod, Zeroable};

/// The 16 bytes that every draw pushes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Constants {
    /// The triangle's right-angled corner, in clip space.
    pub position: [f32; 2],
    /// The length of its legs. A negative size mirrors it, which reverses its winding.
    pub size: f32,
    pub color: u32,
}
