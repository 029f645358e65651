//! A private X server, and input as from a user.

use std::io::{self, BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::Context;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    BUTTON_PRESS_EVENT, BUTTON_RELEASE_EVENT, ClientMessageEvent, ConfigureWindowAux,
    ConnectionExt, EventMask, ImageFormat, MOTION_NOTIFY_EVENT, MapState, Window,
};
use x11rb::protocol::xtest;
use x11rb::rust_connection::RustConnection;

use crate::picture::Picture;
use crate::process::poll;
use crate::result::TestResult;

const PATIENCE: Duration = Duration::from_secs(120);

/// An Xvfb server for a program with one window. Each method first waits for that window.
pub struct Display {
    name: String,
    connection: RustConnection,
    /// It exits when its last client has gone, even if the test crashes.
    _server: Child,
}

impl Display {
    /// `None` if Xvfb is not installed.
    pub(crate) fn start() -> TestResult<Option<Self>> {
        let server = Command::new("Xvfb")
            .args(["-displayfd", "1", "-screen", "0", "1600x1200x24", "-nolisten", "tcp"])
            .args(["-terminate", "-extension", "GLX"])
            // SwiftShader can free shared memory before the server has attached it.
            .args(["-extension", "MIT-SHM"])
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn();
        let mut server = match server {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            server => server?,
        };
        let output = BufReader::new(server.stdout.as_mut().context("Xvfb has no output")?);
        let name = format!(":{}", output.lines().next().context("Xvfb did not start")??);
        let (connection, _) = RustConnection::connect(Some(&name))?;
        Ok(Some(Self { name, connection, _server: server }))
    }

    /// The value for `DISPLAY`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Makes `command` open its windows here, even from a Wayland desktop.
    pub fn host<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command
            .env("DISPLAY", &self.name)
            .env_remove("WAYLAND_DISPLAY")
            .env_remove("WAYLAND_SOCKET")
    }

    /// Resizes the window.
    pub fn resize_window(&self, width: u32, height: u32) -> TestResult {
        let size = ConfigureWindowAux::new().width(width).height(height);
        Ok(self.connection.configure_window(self.window()?, &size)?.check()?)
    }

    /// Drags with the left button, between two points of the window.
    pub fn drag(&self, from: [i16; 2], to: [i16; 2]) -> TestResult {
        let place = self.connection.get_geometry(self.window()?)?.reply()?;
        for (event, button, [x, y]) in [
            (MOTION_NOTIFY_EVENT, 0, from),
            (BUTTON_PRESS_EVENT, 1, from),
            (MOTION_NOTIFY_EVENT, 0, to),
            (BUTTON_RELEASE_EVENT, 1, to),
        ] {
            let (x, y) = (place.x + x, place.y + y);
            xtest::fake_input(&self.connection, event, button, 0, place.root, x, y, 0)?.check()?;
        }
        Ok(())
    }

    /// Asks the window to close, as its close button does.
    pub fn close_window(&self) -> TestResult {
        let atom = |name: &str| -> TestResult<u32> {
            Ok(self.connection.intern_atom(false, name.as_bytes())?.reply()?.atom)
        };
        let window = self.window()?;
        let data = [atom("WM_DELETE_WINDOW")?, 0, 0, 0, 0];
        let event = ClientMessageEvent::new(32, window, atom("WM_PROTOCOLS")?, data);
        Ok(self.connection.send_event(false, window, EventMask::NO_EVENT, event)?.check()?)
    }

    /// What the window shows now.
    pub fn screenshot(&self) -> TestResult<Picture> {
        let window = self.window()?;
        let size = self.connection.get_geometry(window)?.reply()?;
        let request = self.connection.get_image(
            ImageFormat::Z_PIXMAP,
            window,
            0,
            0,
            size.width,
            size.height,
            !0,
        );
        let bgrx = request?.reply()?.data;
        let rgba = bgrx.chunks_exact(4).flat_map(|pixel| [pixel[2], pixel[1], pixel[0], u8::MAX]);
        Ok(Picture::rgba8(size.width.into(), size.height.into(), rgba.collect::<Vec<_>>()))
    }

    /// Takes screenshots until one satisfies `is_ready`.
    pub fn wait_for(&self, mut is_ready: impl FnMut(&Picture) -> bool) -> TestResult<Picture> {
        let ready = poll(PATIENCE, || Ok(Some(self.screenshot()?).filter(&mut is_ready)))?;
        ready.context("the window never showed what was expected")
    }

    fn window(&self) -> TestResult<Window> {
        let root = self.connection.setup().roots[0].root;
        let is_visible = |window: &Window| {
            let attributes = self.connection.get_window_attributes(*window).ok();
            attributes.and_then(|cookie| cookie.reply().ok()).map(|reply| reply.map_state)
                == Some(MapState::VIEWABLE)
        };
        let windows = || anyhow::Ok(self.connection.query_tree(root)?.reply()?.children);
        poll(PATIENCE, || Ok(windows()?.into_iter().find(is_visible)))?.context("no window opened")
    }
}
