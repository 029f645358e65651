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

/// What [`to_list`] makes of `count` indices, and how many it lists.
pub(super) fn listed(mode: Mode, count: usize) -> (Primitive, usize) {
    match mode {
        Mode::Points => (Primitive::Points, count),
        Mode::Lines => (Primitive::Lines, count / 2 * 2),
        Mode::LineLoop => (Primitive::Lines, count.saturating_mul(2)),
        Mode::LineStrip => (Primitive::Lines, count.saturating_sub(1).saturating_mul(2)),
        Mode::Triangles => (Primitive::Triangles, count / 3 * 3),
        Mode::TriangleStrip | Mode::TriangleFan => {
            (Primitive::Triangles, count.saturating_sub(2).saturating_mul(3))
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
            for count in 0..7 {
                let (primitive, list) = to_list(mode, vec![0; count]);
                assert_eq!(listed(mode, count), (primitive, list.len()), "{mode:?} of {count}");
            }
        }
    }
}
