//! The lookup tables of SMAA, worked out from the geometry they stand for.
//!
//! Everything here uses one frame. The edge being blended runs from (0, 0) to (1, 0). The pixel
//! that stores it, the *near* one, lies at positive y, and the *far* one at negative y.

use glam::{Vec2, vec2};

/// How many pixels of a straight run the table tells apart on each side.
pub(super) const STRAIGHT_REACH: u32 = 32;
/// The same for a staircase, in unit edges.
pub(super) const STAIR_REACH: u32 = 16;

/// The bit for an edge that crosses the end of a run in the near row.
const NEAR: u32 = 1;
/// The bit for one in the far row.
const FAR: u32 = 2;

/// A table as rows of texels with `N` channels.
pub(super) struct Table<const N: usize> {
    /// The width and height in texels.
    pub size: [u32; 2],
    /// The texels, top row first.
    pub texels: Vec<[u8; N]>,
}

impl<const N: usize> Table<N> {
    fn from_fn([width, height]: [u32; 2], texel: impl Fn(u32, u32) -> [u8; N]) -> Self {
        let texels = (0..width * height).map(|i| texel(i % width, i / width)).collect();
        Self { size: [width, height], texels }
    }
}

/// What two more pixels of a run say about its end: `[pixels gained, ended, crossing edges, 0]`.
///
/// One bilinear fetch packs the edges of 2x2 pixels into four bits a channel. The column is the
/// code of the run's own edges and the row that of the crossing ones; rows 16 to 31 search forwards.
pub(super) fn search() -> Table<4> {
    Table::from_fn([16, 32], |run, row| {
        let (crossings, forwards) = (row % 16, row >= 16);
        // Bits 3 and 2 are the near row's first and second pixel, bits 1 and 0 the far row's.
        for (gained, near_bit) in [(0, 8), (1, 4)] {
            let continues = run & near_bit != 0;
            let crossing = u8::from(crossings & near_bit != 0) * NEAR as u8
                + u8::from(crossings & (near_bit >> 2) != 0) * FAR as u8;
            // A pixel stores the crossing edge on its low side: met before it going forwards, and
            // after it going backwards.
            match (forwards, continues, crossing) {
                (_, true, 0) => {}
                (true, _, _) => return [gained, 1, crossing, 0],
                (false, true, _) => return [gained + 1, 1, crossing, 0],
                (false, false, _) => return [gained, 1, 0, 0],
            }
        }
        [2, 0, 0, 0]
    })
}

/// Coverage along a straight run. Each axis is one end: its crossing edges, then its distance.
pub(super) fn straight_areas() -> Table<2> {
    Table::from_fn([4 * STRAIGHT_REACH; 2], |x, y| {
        let (back, ahead) = (x / STRAIGHT_REACH, y / STRAIGHT_REACH);
        let start = -((x % STRAIGHT_REACH) as f32);
        let end = (y % STRAIGHT_REACH + 1) as f32;
        coverage([
            vec2(start, step_height(back, ahead)),
            vec2((start + end) / 2.0, 0.0),
            vec2(end, step_height(ahead, back)),
        ])
    })
}

/// Where the silhouette meets one end of a run: halfway up the edge that crosses there.
fn step_height(crossing: u32, other_end: u32) -> f32 {
    const BOTH: u32 = NEAR | FAR;
    match (crossing, other_end) {
        // At a junction, the silhouette is taken to carry on the way that it came.
        (NEAR, _) | (BOTH, FAR) => 0.5,
        (FAR, _) | (BOTH, NEAR) => -0.5,
        _ => 0.0,
    }
}

/// Coverage along a 45 degree staircase that climbs towards the near side as x grows.
///
/// Each axis is one end: whether the last edge runs straight on into the next staircase, then how
/// many edges away that is.
pub(super) fn stair_areas() -> Table<2> {
    Table::from_fn([2 * STAIR_REACH; 2], |x, y| {
        // The two halves are the same shape, turned half a circle about the middle of the edge.
        let start = Vec2::X - stair_end(x % STAIR_REACH, x >= STAIR_REACH);
        let end = stair_end(y % STAIR_REACH, y >= STAIR_REACH);
        let along = (start.element_sum() + end.element_sum()) / 2.0;
        coverage([start, vec2(along + 0.5, along - 0.5) / 2.0, end])
    })
}

/// Where the silhouette leaves a staircase that goes on for `edges` more edges.
fn stair_end(edges: u32, runs_straight_on: bool) -> Vec2 {
    let corner = vec2((1 + edges / 2) as f32, edges.div_ceil(2) as f32);
    let last_edge = if edges.is_multiple_of(2) { Vec2::X } else { Vec2::Y };
    if runs_straight_on { corner } else { corner - last_edge / 2.0 }
}

/// How much of the near and of the far pixel lies on the other's side of a bent line.
fn coverage([start, middle, end]: [Vec2; 3]) -> [u8; 2] {
    const STRIPS: u16 = 16;
    let (mut near, mut far) = (0.0, 0.0);
    for strip in 0..STRIPS {
        let x = (f32::from(strip) + 0.5) / f32::from(STRIPS);
        let outer = if x < middle.x { start } else { end };
        let y = middle.y + (outer.y - middle.y) * (x - middle.x) / (outer.x - middle.x);
        near += y.clamp(0.0, 1.0);
        far += (-y).clamp(0.0, 1.0);
    }
    [near, far].map(|sum: f32| (sum / f32::from(STRIPS) * 255.0).round() as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at<const N: usize>(table: &Table<N>, x: u32, y: u32) -> [u8; N] {
        table.texels[(y * table.size[0] + x) as usize]
    }

    #[test]
    fn straight_runs_cover_the_trapezoids_under_their_line() {
        let table = straight_areas();
        let area = |back: u32, before: u32, ahead: u32, after: u32| {
            at(&table, back * STRAIGHT_REACH + before, ahead * STRAIGHT_REACH + after)
        };
        // A Z four pixels long falls a quarter each pixel: 3/8, 1/8, then the same on the far side.
        let z = [0, 1, 2, 3].map(|i| area(NEAR, i, FAR, 3 - i));
        assert_eq!(z, [[96, 0], [32, 0], [0, 32], [0, 96]]);
        assert_eq!(area(NEAR, 3, 0, 0), [0, 0], "the open half of an L is left alone");
        assert_eq!(area(FAR, 0, FAR, 0), [0, 64], "a one pixel U is two triangles of 1/8");
        assert_eq!(area(0, 5, 0, 5), [0, 0], "an endless edge is already exact");
    }

    #[test]
    fn an_endless_staircase_loses_an_eighth_at_each_corner() {
        let table = stair_areas();
        for (before, after) in [(15, 15), (4, 9), (7, 2)] {
            assert_eq!(at(&table, before, after), [32, 32]);
        }
    }

    #[test]
    fn a_staircase_between_two_others_follows_the_line_through_its_ends() {
        // From (0, 0) to (3, 2): the first pixel holds a triangle of 1/3.
        assert_eq!(at(&stair_areas(), STAIR_REACH, STAIR_REACH + 4), [85, 0]);
    }

    #[test]
    fn a_search_stops_at_a_gap_or_a_crossing_edge() {
        let table = search();
        let (backwards, forwards) = (0, 16);
        assert_eq!(at(&table, 0b1100, backwards), [2, 0, 0, 0]);
        assert_eq!(at(&table, 0b1011, forwards), [1, 1, 0, 0]);
        assert_eq!(at(&table, 0b1100, backwards + 0b0010), [1, 1, FAR as u8, 0]);
        assert_eq!(at(&table, 0b1100, forwards + 0b0010), [0, 1, FAR as u8, 0]);
        assert_eq!(at(&table, 0b1000, forwards + 0b0100), [1, 1, NEAR as u8, 0]);
        assert_eq!(at(&table, 0b1000, backwards + 0b0100), [1, 1, 0, 0]);
    }
}
