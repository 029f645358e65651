//! Pictures are compared wherever the driver draws them.

use anyhow::{Result, bail, ensure};
use kiln_test_layer::executes_commands;

use crate::library::SceneRenderer;
use crate::work::{Picture, Scene, Work};

/// Checks a frame or, where buffers are streamed, enough frames to rewrite and reuse them all.
pub fn check_scene(renderer: &mut dyn SceneRenderer, scene: &Scene) -> Result<()> {
    let frames = if scene.work == Work::Streaming { 3 } else { 1 };
    for number in 0..frames {
        renderer.frame(number)?;
        renderer.wait()?;
        check_frame(renderer, scene, number)?;
    }
    Ok(())
}

/// Checks the frame that was drawn last, which had this number.
pub fn check_frame(renderer: &mut dyn SceneRenderer, scene: &Scene, number: usize) -> Result<()> {
    if !executes_commands() {
        return Ok(());
    }
    check_picture(&renderer.picture()?, &scene.expected(number))
}

pub fn check_picture(drawn: &Picture, expected: &Picture) -> Result<()> {
    ensure!(drawn.len() == expected.len(), "the picture has the wrong size");
    let mut wrong = (0..drawn.len()).filter(|&pixel| drawn[pixel] != expected[pixel]);
    let Some(first) = wrong.next() else { return Ok(()) };
    bail!(
        "pixel {first} is {:08x}, not {:08x}, and {} more are wrong",
        drawn[first],
        expected[first],
        wrong.count()
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_wrong_pixel_fails_the_check() {
        assert!(check_picture(&vec![1, 2, 3], &vec![1, 2, 3]).is_ok());
        let error = check_picture(&vec![1, 7, 3], &vec![1, 2, 3]).unwrap_err();
        assert_eq!(error.to_string(), "pixel 1 is 00000007, not 00000002, and 0 more are wrong");
    }
}
