//! A scripted window that shows one colour a frame.

use kiln_testkit::layer::{Presented, ScriptedWindow};

use crate::support::*;

pub(super) struct Screen {
    pub(super) swapchain: Swapchain,
    pub(super) window: ScriptedWindow,
    paint: GraphicsPipeline,
    pub(super) gpu: Gpu,
}

impl Screen {
    pub(super) fn new(
        gpu: &Gpu,
        window: ScriptedWindow,
        options: SwapchainOptions,
    ) -> TestResult<Self> {
        let paint = painter(gpu, "var<immediate> color: vec4f;", "color")?;
        Ok(Self {
            swapchain: gpu.swapchain(window.clone(), options)?,
            window,
            paint,
            gpu: gpu.clone(),
        })
    }

    pub(super) fn open(t: &Test) -> TestResult<Self> {
        Self::new(&t.gpu()?, t.layer().window(8, 6), SwapchainOptions::default())
    }

    pub(super) fn record(
        &mut self,
        frame: &mut Recorder,
        size: [u32; 2],
        color: Color,
    ) -> TestResult {
        if let Some(screen) = self.swapchain.acquire(frame, size)? {
            let mut pass = frame.render(&RenderTarget::new().color(&screen, Load::Discard))?;
            pass.bind(&self.paint)?;
            pass.push(&color)?;
            pass.draw(0..3, 0..1)?;
        }
        Ok(())
    }

    /// Draws a frame, and returns what reached the window.
    pub(super) fn show(&mut self, size: [u32; 2], color: Color) -> TestResult<Option<Presented>> {
        let mut frame = self.gpu.frame()?;
        self.record(&mut frame, size, color)?;
        frame.submit()?;
        Ok(self.window.take_presented().pop())
    }

    #[track_caller]
    pub(super) fn assert_shows(&mut self, size: [u32; 2], color: Color) -> Presented {
        let shown = self.show(size, color).expect("the frame is drawn").expect("it is shown");
        assert_eq!(shown.size, size);
        pixels(&shown).assert_all(unorm(color), 0);
        shown
    }
}

pub(super) fn pixels(shown: &Presented) -> Picture {
    Picture::rgba8(shown.size[0], shown.size[1], &*shown.pixels)
}
