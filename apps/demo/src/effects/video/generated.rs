//! The movie that plays when none is given: a sunrise over a moving grid, above colour bars.

use glam::{Vec2, Vec3, vec2, vec3};

use super::format::VideoFormat;

pub(super) const FORMAT: VideoFormat =
    VideoFormat { size: [192, 108], rate: 24.0, aspect: 16.0 / 9.0, full_range: false };

/// Replaces `planes` with the Y, Cb and Cr planes of a frame: BT.601, narrow range.
pub(super) fn draw(frame: u64, planes: &mut Vec<u8>) {
    let [width, height] = FORMAT.size;
    let seconds = (frame as f64 / FORMAT.rate % 3600.0) as f32;
    let samples = |step: u32| {
        let columns = width / step;
        (0..columns * (height / step)).map(move |i| {
            let centre = (vec2((i % columns) as f32, (i / columns) as f32) + 0.5) * step as f32;
            to_ycbcr(picture(centre / vec2(width as f32, height as f32), seconds))
        })
    };
    let chroma: Vec<_> = samples(2).collect();
    planes.clear();
    planes.extend(samples(1).map(|[y, _, _]| y));
    planes.extend(chroma.iter().map(|[_, cb, _]| cb));
    planes.extend(chroma.iter().map(|[_, _, cr]| cr));
}

/// The gamma-encoded colour at a point of the unit square.
fn picture(uv: Vec2, seconds: f32) -> Vec3 {
    const HORIZON: f32 = 0.6;
    const BARS: f32 = 0.92;
    let (x, depth) = ((uv.x - 0.5) * FORMAT.aspect, uv.y - HORIZON);
    if uv.y > BARS {
        // White, yellow, cyan, green, magenta, red, blue: the bits of a countdown.
        let bar = 7 - (uv.x * 7.0) as u32;
        return Vec3::from([2, 4, 1].map(|bit| if bar & bit == 0 { 0.0 } else { 0.75 }));
    }
    if depth > 0.0 {
        let ground = vec2(x, 0.5) / (depth + 0.08) + vec2(0.0, seconds);
        let to_line = (ground - ground.round()).abs().min_element();
        let line = (1.0 - to_line * 10.0).max(0.0) * (depth * 12.0).min(1.0);
        return vec3(0.1, 0.03, 0.25).lerp(vec3(0.1, 0.9, 1.0), line);
    }
    let sky = vec3(0.08, 0.04, 0.3).lerp(vec3(0.85, 0.2, 0.5), (uv.y / HORIZON).powi(2));
    let sun = vec3(1.0, 0.95, 0.4).lerp(vec3(1.0, 0.4, 0.2), uv.y / HORIZON);
    let disc = ((0.36 - vec2(x, depth + 0.14).length()) * 100.0).clamp(0.0, 1.0);
    let in_slit = (uv.y * 14.0 + seconds).fract() < (uv.y - 0.3) * 1.6;
    if in_slit { sky } else { sky.lerp(sun, disc) }
}

fn to_ycbcr(rgb: Vec3) -> [u8; 3] {
    let luma = rgb.dot(vec3(0.299, 0.587, 0.114));
    let chroma = vec2(rgb.z - luma, rgb.x - luma) / vec2(1.772, 1.402) * 224.0 + 128.0;
    [16.0 + 219.0 * luma, chroma.x, chroma.y].map(|value| value.round() as u8)
}
