//! What a graphics API supplies. This file is the whole contract.
//!
//! The cache decides *when*: it interns programs, normalises descriptions into keys, builds each
//! key once on its workers, and releases the result when no command list can be using it. A backend
//! decides *whether* and *how*: what its device can run, and the calls that make a pipeline.
//!
//! For one description the calls come in this order, each from any thread:
//!
//! | When | Calls |
//! |---|---|
//! | The cache is made | [`dynamic_states`](Backend::dynamic_states), [`open_driver_cache`](Backend::open_driver_cache) |
//! | A program is loaded, specialised or reloaded | [`fit_program`](Backend::fit_program), [`layout`](Backend::layout) |
//! | A description is registered | [`check_graphics`](Backend::check_graphics) and [`shader_library`](Backend::shader_library), or [`check_compute`](Backend::check_compute) |
//! | It first meets a target | [`check_target`](Backend::check_target), [`check_variant`](Backend::check_variant), [`libraries`](Backend::libraries) |
//! | Its key is wanted, and again if it is bound often | [`build`](Backend::build) |
//!
//! The cache promises that:
//!
//! - [`build`](Backend::build) sees only what has passed every check, here and in `kiln-desc`.
//! - A recipe is built once for as long as its result is alive. A failure is not tried again until
//!   the user says so.
//! - A [`Pipeline`](Backend::Pipeline) that a draw could have bound is dropped only after every pin
//!   that was open at the time, and before the libraries that it was linked from.
//!
//! Recording is not in the trait. A backend's binder owns a
//! [`PipelineSelector`](crate::PipelineSelector), and emits what that returns.
//!
//! With the `suite` feature, `kiln_cache::suite` tests an implementation.

use std::fmt::Debug;
use std::hash::Hash;
use std::sync::Arc;

use crate::desc::{
    ComputeKey, DynamicStates, GraphicsKey, GraphicsPipelineDesc, RenderState, TargetDesc,
};
use crate::epoch::Epochs;
use crate::error::Error;
use crate::executable::Executable;
use crate::key::{PipelineKey, ProgramCode};
use crate::shader::ShaderProgram;

/// A graphics API's side of a pipeline cache: a cheap handle to one device.
pub trait Backend: Clone + Debug + Send + Sync + 'static {
    /// What every call on the cache fails with.
    type Error: BackendError;
    /// How a program's resources are bound: a pipeline layout, or a root signature.
    type Layout: Debug + Send + Sync;
    /// A pipeline or a library. Dropping it destroys it.
    type Pipeline: Send + Sync;
    /// All that one library is made from. Without libraries, [`Infallible`](std::convert::Infallible).
    type LibraryKey: Eq + Hash + Send + Sync;
    /// The driver's own store of compiled code, which threads share.
    type DriverCache: Send + Sync;

    // The device.

    /// The pins of the device's command lists. It is the same object at every call.
    fn epochs(&self) -> &Epochs;

    /// What a command list can set, which is then left out of keys.
    fn dynamic_states(&self) -> DynamicStates;

    /// Whether a variant that is bound often gets a pipeline with nothing left dynamic but the
    /// viewport, scissor, stencil reference and depth bounds. Say so where dynamic state costs the
    /// driver time.
    fn bakes(&self) -> bool {
        false
    }

    // What fits. An error names the field, and the feature or limit.

    /// Checks a program's stages, features and sizes, and returns it as this device will run it.
    fn fit_program(&self, shader: &ShaderProgram) -> Result<ShaderProgram, Self::Error>;

    /// Checks that the device can draw to a valid target.
    fn check_target(&self, target: &TargetDesc) -> Result<(), Self::Error>;

    /// Checks a normalised description, whose target is not known yet.
    fn check_graphics(&self, desc: &GraphicsPipelineDesc<ProgramCode>) -> Result<(), Self::Error>;

    /// Checks the rest of `desc`: `state` is its state, normalised against `target`.
    fn check_variant(
        &self,
        desc: &GraphicsPipelineDesc<ProgramCode>,
        state: &RenderState,
        target: &TargetDesc,
    ) -> Result<(), Self::Error>;

    /// Checks the compute pipeline called `name`.
    fn check_compute(&self, name: &str, key: &ComputeKey<ProgramCode>) -> Result<(), Self::Error>;

    /// The formats that this device uses in place of those in another device's manifest.
    fn substitute_formats(&self, target: &TargetDesc) -> TargetDesc {
        target.clone()
    }

    // Building.

    /// The layout for a program's bindings. Programs that can share one should.
    fn layout(&self, program: &ProgramCode) -> Result<Arc<Self::Layout>, Self::Error>;

    /// The libraries that `key` is linked from, or `None` to compile it whole.
    fn libraries(&self, _key: &GraphicsKey<ProgramCode>) -> Option<Libraries<Self::LibraryKey>> {
        None
    }

    /// The shader library that most targets of a normalised `desc` will need. The cache starts
    /// compiling it as soon as `desc` is registered.
    fn shader_library(
        &self,
        _desc: &GraphicsPipelineDesc<ProgramCode>,
    ) -> Option<Self::LibraryKey> {
        None
    }

    /// Makes a pipeline or a library.
    fn build(
        &self,
        recipe: Recipe<'_, Self>,
        info: &BuildInfo<'_, Self::Layout, Self::DriverCache>,
    ) -> Result<Self::Pipeline, Self::Error>;

    /// What a command list binds, as a number that a draw can load atomically. It is not zero.
    fn handle(pipeline: &Self::Pipeline) -> u64;

    /// What the driver compiled, if it was asked to [capture](BuildInfo::capture_statistics) that.
    fn executables(_pipeline: &Self::Pipeline) -> &[Executable] {
        &[]
    }

    // The driver's cache. The cache folder checksums a blob, and replaces it atomically.

    /// Differs wherever one device or driver must not read another's blob, other backends included.
    fn driver_cache_key(&self) -> Vec<u8>;

    /// Starts from a blob that was saved under this key. One that the driver refuses is no error.
    fn open_driver_cache(&self, blob: Option<Vec<u8>>) -> Result<Self::DriverCache, Self::Error>;

    /// The blob to save, while workers may be compiling. It should also hold what is in `saved`,
    /// which another process may have written since this one started.
    fn driver_cache_blob(
        &self,
        driver_cache: &Self::DriverCache,
        saved: Option<&[u8]>,
    ) -> Result<Vec<u8>, Self::Error>;

    // Logging.

    /// Logs why a key is new. `explain` compares it with every other, so call it only if wanted.
    fn log_miss(explain: impl FnOnce() -> String) {
        tracing::debug!(target: "kiln_cache::miss", "{}", explain());
    }
}

/// A backend's error. It is remembered and handed to every thread that asks, so it is `Clone`.
pub trait BackendError: std::error::Error + From<Error> + Clone + Send + Sync + 'static {
    /// Says that the pipeline for `key` was not built, because of this error.
    #[must_use]
    fn while_building(self, key: &PipelineKey) -> Self;

    /// Whether the device is gone. That is no pipeline's fault, and no fallback hides it.
    fn is_device_lost(&self) -> bool;
}

/// The parts of a graphics pipeline. Each is built once, and shared by every key that names it.
#[derive(Debug)]
pub struct Libraries<K> {
    /// The part that is slow to make. Once it exists, a draw does the rest on its own thread.
    pub shaders: K,
    /// The parts that need no compiler, such as vertex input and fragment output.
    pub interfaces: Vec<K>,
}

/// What every [`Recipe`] comes with.
#[non_exhaustive]
pub struct BuildInfo<'a, Layout, DriverCache> {
    /// The name for debuggers.
    pub name: &'a str,
    /// The program's layout.
    pub layout: &'a Layout,
    /// Where the driver looks first, and keeps what it compiles.
    pub driver_cache: &'a DriverCache,
    /// Whether the user wants its [`executables`](Backend::executables).
    pub capture_statistics: bool,
}

/// What [`Backend::build`] is asked for. Libraries are listed with the shaders first.
pub enum Recipe<'a, B: Backend> {
    /// A pipeline in one compile.
    Whole {
        /// What to bake.
        key: &'a PipelineKey,
        /// What the key leaves to the command list: [`dynamic_states`](Backend::dynamic_states), or
        /// at most the stencil reference and depth bounds if the backend [`bakes`](Backend::bakes).
        /// The pipeline has those that are [`used_by`](DynamicStates::used_by) it.
        dynamic: DynamicStates,
    },
    /// A library.
    Library(&'a B::LibraryKey),
    /// A pipeline that is usable at once. A draw may be waiting, so nothing is compiled.
    FastLink(&'a [Arc<B::Pipeline>]),
    /// The same pipeline, optimised across its libraries, to replace a fast link that is bound often.
    OptimizedLink(&'a [Arc<B::Pipeline>]),
}
