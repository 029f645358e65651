//! Bloom spreads the light above white, evenly, and no other.

use glam::{Mat4, Vec3};
use kiln_demo::settings::View;
use kiln_testkit::prelude::*;

use super::{glowing, radiance};
use crate::studio::{Studio, square_scene};

#[gpu_test]
fn a_bright_square_glows_all_round_and_a_dim_one_does_not(_: &Test) -> TestResult {
    let mut studio = Studio::new()?;
    studio.size = [128; 2];
    // Eight pixels across.
    let lamp = |radiance| square_scene(glowing(radiance), Mat4::from_scale(Vec3::splat(0.125)));
    let plain = studio.picture(&lamp(0.95))?;
    studio.moment.settings.effects.bloom = true;
    studio.picture(&lamp(0.95))?.assert_matches(&plain, 0);

    let mut renderer = studio.renderer(&lamp(3.0))?;
    let picture = studio.frame(&mut renderer)?;
    let glow = [5, 8, 14, 24, 36].map(|away| {
        let [before, after] = [63 - away, 64 + away];
        let sides = [(before, 64), (after, 64), (64, before), (64, after)];
        let sides = sides.map(|(x, y)| picture.pixel(x, y)[0]);
        assert!(sides.iter().all(|side| side.abs_diff(sides[0]) <= 2), "{sides:?} at {away}");
        sides[0]
    });
    assert!(glow.is_sorted_by(|near, far| near > far) && glow[4] > 0, "{glow:?}");

    // The chain moves light about, and neither makes nor loses any.
    studio.moment.settings.view = View::Bloom;
    let total: f32 = studio.frame(&mut renderer)?.pixels().map(|pixel| radiance(pixel[0])).sum();
    let (excess, strength) = (8.0 * 8.0 * (3.0 - 1.0), 0.7);
    assert!((total / (excess * strength) - 1.0).abs() < 0.05, "{total}");
    Ok(())
}
