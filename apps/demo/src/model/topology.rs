//! Turns glTF's seven primitive modes into three kinds of list.

use gltf::json::mesh::Mode;

use crate::scene::Primitive;

/// Lists the points, lines or triangles that `mode` makes of `indices`, dropping any left over.
pub(super) fn to_list(mode: Mode, mut indices: Vec<u32>) -> (Primitive, Vec<u32>) {
    match mode {
        Mode::Points => (Primitive::Points, indices),
        Mode::Lines => {
            indices.truncate(indices.len() / 2 * 2);
            (Primitive::Lines, indices)
        }
        Mode::LineLoop => {
            indices.extend(indices.first().copied());
            to_list(Mode::LineStrip, indices)
        }
        Mode::LineStrip => (Primitive::Lines, indices.windows(2).flatten().copied().collect()),
        Mode::Triangles => {
            indices.truncate(indices.len() / 3 * 3);
            (Primitive::Triangles, indices)
        }
        Mode::TriangleStrip => {
            // Every other triangle is turned, so that all face the same way.
            let triangles = indices.windows(3).enumerate();
            let list = triangles.flat_map(|(i, v)| [v[0], v[1 + i % 2], v[2 - i % 2]]);
            (Primitive::Triangles, list.collect())
        }
        Mode::TriangleFan => {
            let list = indices.windows(2).skip(1).flat_map(|rim| [rim[0], rim[1], indices[0]]);
            (Primitive::Triangles, list.collect())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_mode_lists_what_the_specification_says() {
        let cases: [(Mode, Primitive, &[u32]); 7] = [
            (Mode::Points, Primitive::Points, &[0, 1, 2, 3, 4]),
            (Mode::Lines, Primitive::Lines, &[0, 1, 2, 3]),
            (Mode::LineStrip, Primitive::Lines, &[0, 1, 1, 2, 2, 3, 3, 4]),
            (Mode::LineLoop, Primitive::Lines, &[0, 1, 1, 2, 2, 3, 3, 4, 4, 0]),
            (Mode::Triangles, Primitive::Triangles, &[0, 1, 2]),
            (Mode::TriangleStrip, Primitive::Triangles, &[0, 1, 2, 1, 3, 2, 2, 3, 4]),
            (Mode::TriangleFan, Primitive::Triangles, &[1, 2, 0, 2, 3, 0, 3, 4, 0]),
        ];
        for (mode, primitive, list) in cases {
            assert_eq!(to_list(mode, (0..5).collect()), (primitive, list.to_vec()), "{mode:?}");
            assert_eq!(to_list(mode, Vec::new()), (primitive, Vec::new()), "{mode:?}");
        }
    }
}
