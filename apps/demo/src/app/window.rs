//! Running in a window, in real time.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use kiln_graph::prelude::*;
use winit::application::ApplicationHandler;
use winit::dpi::PhysicalSize;
use winit::event::{KeyEvent, StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::keyboard::{Key, NamedKey};
use winit::window::{Window, WindowId};

use super::input::Mouse;
use super::loading::Loading;
use super::output;
use super::progress_bar::ProgressBar;
use super::session::Session;
use super::viewer::Viewer;
use crate::render::Moment;

const TITLE: &str = "Kiln";
/// The time between frames that have nothing to pace them: while loading, or with no image.
const IDLE_FRAME: Duration = Duration::from_millis(16);
/// A device that has worked for this long was not lost "repeatedly".
const PROBATION: Duration = Duration::from_secs(60);

/// Opens a window of this size, and then a session that can present to it.
pub(super) fn run(
    event_loop: EventLoop<()>,
    size: [u32; 2],
    open: impl FnOnce(&Arc<Window>) -> Result<Session>,
) -> Result<()> {
    let mut launcher = Launcher { size, open: Some(open), app: None };
    event_loop.set_control_flow(ControlFlow::Poll);
    event_loop.run_app(&mut launcher)?;
    launcher.app.context("the window never opened")??.outcome
}

/// A window can only be made once the event loop runs.
struct Launcher<F> {
    size: [u32; 2],
    open: Option<F>,
    app: Option<Result<App>>,
}

struct App {
    stage: Option<Stage>,
    window: Arc<Window>,
    session: Session,
    /// Where the last device had got to, and its draws so far.
    interrupted: Option<(Moment, u64)>,
    mouse: Mouse,
    outcome: Result<()>,
}

/// Everything that is lost with a device.
struct Stage {
    content: Content,
    swapchain: Swapchain,
}

enum Content {
    Loading(Loading, ProgressBar),
    Scene {
        viewer: Box<Viewer>,
        /// Gathers events for the overlay, if there is one.
        overlay: Option<Box<egui_winit::State>>,
        since: Instant,
        /// The scene's time then.
        start: f32,
    },
}

impl App {
    fn new(
        event_loop: &ActiveEventLoop,
        size: [u32; 2],
        open: impl FnOnce(&Arc<Window>) -> Result<Session>,
    ) -> Result<Self> {
        let size = PhysicalSize::<u32>::from(size);
        let attributes = Window::default_attributes().with_title(TITLE).with_inner_size(size);
        let window =
            Arc::new(event_loop.create_window(attributes).context("cannot open a window")?);
        let (session, mouse) = (open(&window)?, Mouse::default());
        Ok(Self { stage: None, window, session, interrupted: None, mouse, outcome: Ok(()) })
    }

    fn redraw(&mut self, event_loop: &ActiveEventLoop, window: &Arc<Window>) -> Result<()> {
        let Stage { content, swapchain } = match &mut self.stage {
            Some(stage) => stage,
            none => none.insert(Stage::new(&self.session, window)?),
        };
        if let Content::Loading(loading, _) = content {
            window.set_title(&format!("{TITLE}: {}", loading.progress().step));
            if let Some(mut viewer) = loading.poll(Duration::ZERO)? {
                window.set_title(TITLE);
                if let Some(interrupted) = self.interrupted.take() {
                    (viewer.moment, viewer.draws) = interrupted;
                }
                *content = Content::scene(viewer, window);
            }
        }

        let mut frame = self.session.gpu.frame()?;
        let screen = swapchain.acquire(&mut frame, window.inner_size().into())?;
        if let Some(screen) = &screen {
            content.draw(&mut frame, screen, window)?;
            window.pre_present_notify();
        }
        frame.submit()?;

        let (Content::Scene { viewer, since, .. }, Some(_)) = (content, screen) else {
            event_loop.set_control_flow(ControlFlow::wait_duration(IDLE_FRAME));
            return Ok(());
        };
        event_loop.set_control_flow(ControlFlow::Poll);
        if since.elapsed() > PROBATION {
            self.session.forgive_losses();
        }
        if self.session.cli.frames.is_some_and(|frames| viewer.moment.number >= frames) {
            return self.finish(event_loop, window);
        }
        Ok(())
    }

    /// Offers an event to the overlay, and then to the camera.
    fn steer(&mut self, window: &Window, event: &WindowEvent) {
        let Some(Stage { content: Content::Scene { viewer, overlay, .. }, .. }) = &mut self.stage
        else {
            return;
        };
        let is_taken =
            overlay.as_mut().is_some_and(|it| it.on_window_event(window, event).consumed);
        // A drag that began in the scene must end, wherever it does.
        let is_release =
            matches!(event, WindowEvent::MouseInput { state, .. } if !state.is_pressed());
        if !is_taken || is_release {
            self.mouse.steer(&mut viewer.moment.camera, event, window.inner_size().height);
        }
    }

    fn finish(&mut self, event_loop: &ActiveEventLoop, window: &Window) -> Result<()> {
        if let Some(Stage { content: Content::Scene { viewer, .. }, .. }) = &mut self.stage {
            let size: [u32; 2] = window.inner_size().into();
            let size = if size.contains(&0) { self.session.cli.size } else { size };
            output::screenshot(&self.session.cli, || viewer.snapshot(size))?;
            output::reports(&self.session, viewer)?;
        }
        event_loop.exit();
        Ok(())
    }

    /// Starts again on a new device if the old one was lost. Any other error ends the run.
    fn survive(&mut self, event_loop: &ActiveEventLoop, result: Result<()>) {
        let Err(error) = result else { return };
        self.clear_stage();
        self.outcome = self.session.recover_from(error);
        if self.outcome.is_err() {
            event_loop.exit();
        }
    }

    fn clear_stage(&mut self) {
        if let Some(Stage { content: Content::Scene { viewer, .. }, .. }) = self.stage.take() {
            self.interrupted = Some((viewer.moment.clone(), viewer.draws));
        }
    }
}

impl<F: FnOnce(&Arc<Window>) -> Result<Session>> ApplicationHandler for Launcher<F> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if let Some(open) = self.open.take()
            && self.app.insert(App::new(event_loop, self.size, open)).is_err()
        {
            event_loop.exit();
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(Ok(app)) = self.app.as_mut().filter(|_| !event_loop.exiting()) else { return };
        let window = Arc::clone(&app.window);
        let result = match event {
            WindowEvent::RedrawRequested => app.redraw(event_loop, &window),
            WindowEvent::CloseRequested
            | WindowEvent::KeyboardInput {
                event: KeyEvent { logical_key: Key::Named(NamedKey::Escape), .. },
                ..
            } => app.finish(event_loop, &window),
            event => {
                app.steer(&window, &event);
                Ok(())
            }
        };
        app.survive(event_loop, result);
    }

    fn new_events(&mut self, _: &ActiveEventLoop, cause: StartCause) {
        let is_early = matches!(cause, StartCause::WaitCancelled { .. });
        if let Some(Ok(app)) = self.app.as_ref().filter(|_| !is_early) {
            app.window.request_redraw();
        }
    }

    /// A surface must go before the connection to its display does.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        if let Some(Ok(app)) = &mut self.app {
            app.clear_stage();
            _ = app.session.gpu.wait_idle();
        }
    }
}

impl Stage {
    fn new(session: &Session, window: &Arc<Window>) -> Result<Self> {
        let swapchain = session.gpu.swapchain(Arc::clone(window), SwapchainOptions::default())?;
        let bar = ProgressBar::new(&session.gpu, &session.shaders)?;
        Ok(Self {
            content: Content::Loading(Loading::start(session, swapchain.format())?, bar),
            swapchain,
        })
    }
}

impl Content {
    fn scene(mut viewer: Viewer, window: &Window) -> Self {
        let overlay = viewer.renderer.overlay().map(|overlay| {
            let (context, root) = (overlay.context().clone(), egui::ViewportId::ROOT);
            Box::new(egui_winit::State::new(context, root, window, None, None, None))
        });
        let start = viewer.moment.time;
        Self::Scene { viewer: Box::new(viewer), overlay, since: Instant::now(), start }
    }

    fn draw(&mut self, frame: &mut Recorder, screen: &Texture, window: &Window) -> Result<()> {
        match self {
            Self::Loading(loading, bar) => bar.draw(frame, screen, loading.progress().done),
            Self::Scene { viewer, overlay, since, start } => {
                viewer.input = overlay.as_mut().map(|it| it.take_egui_input(window));
                viewer.draw(frame, screen, *start + since.elapsed().as_secs_f32())
            }
        }
    }
}
