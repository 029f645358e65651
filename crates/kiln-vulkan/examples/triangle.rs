//! A triangle in a window.

use std::sync::Arc;

use kiln_vulkan::prelude::*;
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};

const SHADER: &str = "
    struct Corner { @builtin(position) at: vec4f, @location(0) color: vec4f }
    @vertex fn place(@builtin(vertex_index) i: u32) -> Corner {
        let at = array(vec2f(0, 0.8), vec2f(-0.8, -0.8), vec2f(0.8, -0.8))[i];
        return Corner(vec4(at, 0, 1), vec4f(vec4(i == 0, i == 1, i == 2, true)));
    }
    @fragment fn paint(corner: Corner) -> @location(0) vec4f { return corner.color; }";

struct App {
    gpu: Gpu,
    triangle: GraphicsPipeline,
    screen: Option<(Arc<Window>, Swapchain)>,
}

impl App {
    fn draw(&mut self) -> kiln_vulkan::Result<()> {
        let Some((window, swapchain)) = &mut self.screen else { return Ok(()) };
        window.request_redraw();
        let mut frame = self.gpu.frame()?;
        if let Some(screen) = swapchain.acquire(&mut frame, window.inner_size().into())? {
            let mut pass = frame.render(&RenderTarget::new().color(&screen, Load::Clear(BLACK)))?;
            pass.bind(&self.triangle)?;
            pass.draw(0..3, 0..1)?;
        }
        frame.submit().map(drop)
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let window = Arc::new(events.create_window(Default::default()).expect("a window"));
        let swapchain = self.gpu.swapchain(window.clone(), SwapchainOptions::default());
        self.screen = Some((window, swapchain.expect("a swapchain")));
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            WindowEvent::RedrawRequested => self.draw().expect("a frame"),
            WindowEvent::CloseRequested => events.exit(),
            _ => {}
        }
    }
}

fn main() -> anyhow::Result<()> {
    let gpu = Gpu::new(GpuOptions::default())?;
    let program = gpu.program(ProgramSource::wgsl("triangle", SHADER))?;
    let triangle = gpu.pipeline(GraphicsPipelineDesc::new(&program))?;
    Ok(EventLoop::new()?.run_app(&mut App { gpu, triangle, screen: None })?)
}
