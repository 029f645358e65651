//! Steps that present. An acquired texture joins the others, and outlives its frame.

use std::time::Duration;

use super::{Outcome, Stop, Walk};
use crate::support::*;

impl Walk<'_> {
    pub(super) fn use_window(&mut self) -> Outcome {
        let (mut swapchain, window) = match self.all.screens.take(&mut self.random) {
            Some(screen) if !self.one_in(10) => screen,
            _ => {
                let window = self.layer.window(4, 4);
                let options = SwapchainOptions::default().srgb(self.one_in(2));
                (self.maker().swapchain(window.clone(), options.timeout(Duration::ZERO))?, window)
            }
        };
        let size @ [width, height] = self.choose(&[[4, 4], [4, 4], [4, 4], [8, 8], [4, 0]]);
        let events = [SurfaceEvent::Suboptimal, SurfaceEvent::OutOfDate, SurfaceEvent::Lost];
        match self.random.u8(..12) {
            0 => window.script_acquires([self.choose(&events)]),
            1 => window.script_presents([self.choose(&events)]),
            2 => {}
            _ => window.resize(width, height),
        }
        let acquired = self.all.recorders.0.last_mut().map(|frame| swapchain.acquire(frame, size));
        self.all.screens.0.push((swapchain, window));
        let screen = acquired.transpose()?.flatten().ok_or(Stop::NothingToUse)?;
        self.all.textures.add(&mut self.random, screen);
        Ok(())
    }
}
