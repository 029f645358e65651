//! Pixels, and how far apart two sets of them are.

use std::path::Path;

use image::RgbaImage;

use crate::result::TestResult;
use crate::unchecked;

/// The byte that a linear value has in an sRGB image, or on a display.
pub fn srgb_byte(linear: f32) -> u8 {
    let encoded =
        if linear <= 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 };
    (encoded * 255.0).round() as u8
}

/// An image of 8-bit RGBA pixels, with its origin at the top left.
/// A tolerance is the most that any channel may be off by.
#[derive(Clone, PartialEq, Eq)]
pub struct Picture(RgbaImage);

impl Picture {
    /// # Panics
    /// Unless there are four bytes for each pixel.
    #[track_caller]
    pub fn rgba8(width: u32, height: u32, bytes: impl Into<Vec<u8>>) -> Self {
        let bytes = bytes.into();
        assert_eq!(bytes.len(), (width * height * 4) as usize, "bytes in {width}x{height} RGBA");
        assert!(!bytes.is_empty(), "every assertion would hold for a picture with no pixels");
        Self(RgbaImage::from_raw(width, height, bytes).expect("the length is right"))
    }

    /// Reads a PNG or JPEG file.
    pub fn open(path: impl AsRef<Path>) -> TestResult<Self> {
        Ok(Self(image::open(path)?.into_rgba8()))
    }

    /// Writes a PNG file.
    pub fn save(&self, path: impl AsRef<Path>) -> TestResult {
        Ok(self.0.save_with_format(path, image::ImageFormat::Png)?)
    }

    /// The width and height.
    pub fn size(&self) -> [u32; 2] {
        self.0.dimensions().into()
    }

    /// One pixel.
    #[track_caller]
    pub fn pixel(&self, x: u32, y: u32) -> [u8; 4] {
        self.0.get_pixel(x, y).0
    }

    /// Every pixel, row by row.
    pub fn pixels(&self) -> impl Iterator<Item = [u8; 4]> {
        self.0.as_raw().as_chunks().0.iter().copied()
    }

    /// How far this is from a picture of the same size.
    #[track_caller]
    pub fn difference(&self, other: &Self) -> Difference {
        assert_eq!(self.size(), other.size(), "the pictures' sizes");
        let errors: Vec<_> = self.pixels().zip(other.pixels()).map(|(a, b)| error(a, b)).collect();
        let total: f64 = errors.iter().copied().map(f64::from).sum();
        let max = errors.iter().copied().max().unwrap_or(0);
        Difference { max, mean: total / errors.len() as f64, errors }
    }

    /// Panics unless this pixel is `expected`.
    #[track_caller]
    pub fn assert_pixel(&self, x: u32, y: u32, expected: [u8; 4], tolerance: u8) {
        let actual = self.pixel(x, y);
        assert!(
            // With no pixels to compare, the test goes on to record the rest of its commands.
            error(actual, expected) <= tolerance || unchecked::has_read_back(),
            "pixel ({x}, {y}) is {actual:?}, not within {tolerance} of {expected:?}"
        );
    }

    /// Panics unless every pixel is what `expected` says for its x and y.
    #[track_caller]
    pub fn assert_each(&self, expected: impl Fn(u32, u32) -> [u8; 4], tolerance: u8) {
        if unchecked::has_read_back() {
            return;
        }
        for (x, y, _) in self.0.enumerate_pixels() {
            self.assert_pixel(x, y, expected(x, y), tolerance);
        }
    }

    /// Panics unless every pixel is `expected`.
    #[track_caller]
    pub fn assert_all(&self, expected: [u8; 4], tolerance: u8) {
        self.assert_each(|_, _| expected, tolerance);
    }

    /// Panics unless this is the same picture as `expected`.
    #[track_caller]
    pub fn assert_matches(&self, expected: &Self, tolerance: u8) {
        assert_eq!(self.size(), expected.size(), "the pictures' sizes");
        self.assert_each(|x, y| expected.pixel(x, y), tolerance);
    }
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Picture({}x{})", self.0.width(), self.0.height())
    }
}

fn error(a: [u8; 4], b: [u8; 4]) -> u8 {
    (0..4).map(|channel| a[channel].abs_diff(b[channel])).fold(0, u8::max)
}

/// The errors between two pictures. A pixel's error is that of its worst channel.
pub struct Difference {
    /// The largest error.
    pub max: u8,
    /// The mean error.
    pub mean: f64,
    errors: Vec<u8>,
}

impl Difference {
    /// The share of pixels, from 0 to 1, whose error exceeds `tolerance`.
    pub fn share_above(&self, tolerance: u8) -> f64 {
        let above = self.errors.iter().filter(|&&error| error > tolerance).count();
        above as f64 / self.errors.len() as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pair() -> (Picture, Picture) {
        (Picture::rgba8(2, 1, [9; 8]), Picture::rgba8(2, 1, [9, 9, 9, 9, 9, 5, 10, 9]))
    }

    #[test]
    fn srgb_has_its_known_values() {
        assert_eq!([0.0, 0.002, 0.5, 1.0].map(srgb_byte), [0, 7, 188, 255]);
    }

    #[test]
    fn a_difference_takes_the_worst_channel() {
        let (a, b) = pair();
        let difference = a.difference(&b);
        assert_eq!((difference.max, difference.mean), (4, 2.0));
        assert_eq!([3, 4].map(|tolerance| difference.share_above(tolerance)), [0.5, 0.0]);
        a.assert_matches(&b, 4);
    }

    #[test]
    #[should_panic(expected = "pixel (1, 0) is [9, 9, 9, 9], not within 3")]
    fn a_mismatch_names_the_pixel() {
        let (a, b) = pair();
        a.assert_matches(&b, 3);
    }
}
