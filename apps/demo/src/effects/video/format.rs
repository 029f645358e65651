//! The shape of a movie's frames.

use kiln_graph::desc::YcbcrRange;
use kiln_graph::prelude::*;

#[derive(Clone, Copy)]
pub(super) struct VideoFormat {
    /// In pixels. Both sides are even.
    pub size: [u32; 2],
    /// Frames a second.
    pub rate: f64,
    /// The picture's width over its height.
    pub aspect: f32,
    pub full_range: bool,
}

impl VideoFormat {
    /// A file does not name its matrix, so this goes by its size, as players do.
    pub(super) fn conversion(self) -> YcbcrConversion {
        let is_high_definition = self.size[0] >= 1280 || self.size[1] > 576;
        let matrix =
            if is_high_definition { YcbcrConversion::BT709 } else { YcbcrConversion::BT601 };
        matrix.range(if self.full_range { YcbcrRange::Full } else { YcbcrRange::Narrow })
    }
}
