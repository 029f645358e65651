//! Copies that cover an image which cannot be cleared.

use ash::vk;

/// Images that cannot be cleared are copied to in squares with this side.
pub(super) const TILE: u32 = 256;

#[derive(Clone, Copy)]
pub(super) struct ImageShape {
    pub format: vk::Format,
    pub extent: vk::Extent3D,
    pub mips: u32,
    pub layers: u32,
}

impl ImageShape {
    /// Copies that cover `range`, if the format is compressed or has planes. Otherwise none.
    pub(super) fn tiles(&self, range: vk::ImageSubresourceRange) -> Vec<vk::BufferImageCopy> {
        use vk::{Format, ImageAspectFlags as Aspect};
        // Each plane, and how many times its sides are halved.
        let planes: &[(Aspect, u32)] = match self.format {
            Format::G8_B8_R8_3PLANE_420_UNORM => {
                &[(Aspect::PLANE_0, 0), (Aspect::PLANE_1, 1), (Aspect::PLANE_2, 1)]
            }
            Format::G8_B8R8_2PLANE_420_UNORM => &[(Aspect::PLANE_0, 0), (Aspect::PLANE_1, 1)],
            format
                if (Format::BC1_RGB_UNORM_BLOCK..=Format::ASTC_4X4_SRGB_BLOCK)
                    .contains(&format) =>
            {
                &[(Aspect::COLOR, 0)]
            }
            _ => &[],
        };
        let mips = range.base_mip_level..range.base_mip_level + range.level_count;
        let layers = range.base_array_layer..range.base_array_layer + range.layer_count;
        let mut tiles = Vec::new();
        for (&(aspect_mask, halvings), mip_level) in
            planes.iter().flat_map(|plane| mips.clone().map(move |mip| (plane, mip)))
        {
            let vk::Extent3D { width, height, depth } = self.extent;
            let [width, height, depth] =
                [width, height, depth].map(|side| (side >> (mip_level + halvings)).max(1));
            let starts = |side| (0..side).step_by(TILE as usize);
            let squares = starts(height).flat_map(|y| starts(width).map(move |x| (x, y)));
            for ((x, y), z) in squares.flat_map(|square| (0..depth).map(move |z| (square, z))) {
                let size =
                    vk::Extent2D { width: TILE.min(width - x), height: TILE.min(height - y) };
                tiles.extend(layers.clone().map(|base_array_layer| {
                    vk::BufferImageCopy::default()
                        .image_subresource(vk::ImageSubresourceLayers {
                            aspect_mask,
                            mip_level,
                            base_array_layer,
                            layer_count: 1,
                        })
                        .image_offset(vk::Offset3D { x: x as i32, y: y as i32, z: z as i32 })
                        .image_extent(size.into())
                }));
            }
        }
        tiles
    }
}
