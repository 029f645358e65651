//! The layer in this process.

use std::{env, io, mem, path::Path};

use ash::vk;

use super::{
    hold::{CompileHold, ImageHold, QueueHold, SubmissionHold},
    manifest,
};
use crate::{
    entry, fault::Fault, report::Report, settings::Settings, state, window::ScriptedWindow,
};

/// Controls the layer in this process. It has one state, shared by every instance and device.
#[derive(Clone, Copy, Debug)]
pub struct Layer(());

impl Layer {
    /// Puts the layer under every Vulkan instance that this process creates from now on.
    ///
    /// # Safety
    /// This sets environment variables, so no other thread may be running.
    pub unsafe fn install() -> io::Result<Self> {
        type Negotiate = unsafe extern "system" fn(&mut entry::Interface) -> vk::Result;
        let forwarder = Path::new(env!("KILN_LAYER_FORWARDER"));
        // SAFETY: the library is `forwarder/lib.rs`, which exports this function.
        unsafe {
            let library = libloading::Library::new(forwarder).map_err(io::Error::other)?;
            let forward_to = library.get::<extern "system" fn(Negotiate)>(b"kiln_forward_to");
            forward_to.map_err(io::Error::other)?(entry::negotiate);
            mem::forget(library);
        }
        let folder = forwarder.with_file_name("manifest");
        for (name, value) in manifest::publish(forwarder, &folder)? {
            // SAFETY: as the caller promises.
            unsafe { env::set_var(name, value) };
        }
        state::lock().is_installed = true;
        Ok(Self(()))
    }

    /// Changes the settings, with immediate effect.
    pub fn configure(self, change: impl FnOnce(&mut Settings)) {
        state::configure(change);
    }

    /// The settings in force.
    pub fn settings(self) -> Settings {
        state::settings()
    }

    /// Sets a fault, replacing any other.
    pub fn fail(self, fault: Fault) {
        self.configure(|settings| settings.fault = Some(fault));
    }

    /// What has happened since the last [`reset`](Self::reset), and what exists now.
    pub fn report(self) -> Report {
        state::report()
    }

    /// Forgets what has happened. Settings, live objects and allocated memory stay.
    pub fn reset(self) {
        state::reset();
    }

    /// Blocks every compile that starts before the hold is dropped.
    pub fn hold_compiles(self) -> CompileHold {
        CompileHold::new()
    }

    /// Keeps the GPU from starting whatever is submitted before the hold is dropped.
    /// The device must have timeline semaphores enabled.
    pub fn hold_submissions(self) -> SubmissionHold {
        SubmissionHold::new()
    }

    /// With [`Pose::compute_queues`](crate::Pose), keeps those queues from starting anything until
    /// the hold is dropped. The main queue carries on until it waits for them.
    pub fn hold_compute_queues(self) -> QueueHold {
        QueueHold::new()
    }

    /// Lets a scripted window's acquires return, but leaves their semaphores unsignalled until the
    /// hold is dropped. That stalls each batch of `vkQueueSubmit2` that waits for one, and all
    /// later work on its queue.
    pub fn hold_images(self) -> ImageHold {
        ImageHold::new()
    }

    /// Opens a window that exists only in the layer.
    pub fn window(self, width: u32, height: u32) -> ScriptedWindow {
        ScriptedWindow::new(width, height)
    }
}
