//! Compares two PNG files.

use std::io::Cursor;

use anyhow::{Context, ensure};

/// Of 255. Versions of lavapipe round differently.
const TOLERANCE: u8 = 2;

pub(super) fn check(released: &[u8], today: &[u8]) -> anyhow::Result<()> {
    let ((shape, released), (today_shape, today)) = (decode(released)?, decode(today)?);
    ensure!(shape == today_shape, "the picture was {shape:?} and is {today_shape:?}");
    let pixel = shape.color_type.samples();
    let is_off =
        |(a, b): &(&[u8], &[u8])| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > TOLERANCE);
    let off = released.chunks(pixel).zip(today.chunks(pixel)).filter(is_off).count();
    ensure!(off == 0, "{off} pixels differ from the release's by more than {TOLERANCE} of 255");
    Ok(())
}

fn decode(file: &[u8]) -> anyhow::Result<(png::OutputInfo, Vec<u8>)> {
    let mut reader = png::Decoder::new(Cursor::new(file)).read_info()?;
    let mut pixels = vec![0; reader.output_buffer_size().context("the picture is too large")?];
    Ok((reader.next_frame(&mut pixels)?, pixels))
}

#[cfg(test)]
mod tests {
    fn row(grays: &[u8]) -> Vec<u8> {
        let mut file = Vec::new();
        let encoder = png::Encoder::new(&mut file, grays.len() as u32, 1);
        encoder.write_header().unwrap().write_image_data(grays).unwrap();
        file
    }

    #[test]
    fn one_wrong_pixel_fails() {
        let is_same = |today: &[u8]| super::check(&row(&[10, 20]), &row(today)).is_ok();
        assert!(is_same(&[12, 18]));
        assert!(!is_same(&[10, 23]));
        assert!(!is_same(&[10, 20, 30]));
    }
}
