//! Steers the camera with the mouse.

use glam::Vec2;
use winit::event::{MouseButton, MouseScrollDelta, WindowEvent};

use crate::scene::Camera;

/// A touchpad scrolls by pixels. This many count as one notch of a wheel.
const PIXELS_A_NOTCH: f32 = 40.0;

#[derive(Default)]
pub(super) struct Mouse {
    position: Option<Vec2>,
    held: Option<MouseButton>,
}

impl Mouse {
    /// `height` is the window's, in pixels.
    pub(super) fn steer(&mut self, camera: &mut Camera, event: &WindowEvent, height: u32) {
        match *event {
            WindowEvent::MouseInput { state, button, .. } => {
                self.held = state.is_pressed().then_some(button);
            }
            // The release may go to another window.
            WindowEvent::Focused(false) => self.held = None,
            WindowEvent::CursorMoved { position, .. } => {
                let to = Vec2::new(position.x as f32, position.y as f32);
                let drag = (to - self.position.replace(to).unwrap_or(to)) / height.max(1) as f32;
                match self.held {
                    Some(MouseButton::Left) => camera.orbit(drag),
                    Some(MouseButton::Right | MouseButton::Middle) => camera.pan(drag),
                    _ => {}
                }
            }
            WindowEvent::MouseWheel { delta, .. } => camera.zoom(match delta {
                MouseScrollDelta::LineDelta(_, notches) => notches,
                MouseScrollDelta::PixelDelta(pixels) => pixels.y as f32 / PIXELS_A_NOTCH,
            }),
            _ => {}
        }
    }
}
