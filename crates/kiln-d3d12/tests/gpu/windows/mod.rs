// The example, whose engine every test uses.
#[path = "../../../examples/two_backends/d3d12.rs"]
mod d3d12;
#[path = "../../../examples/two_backends/engine/mod.rs"]
mod engine;
#[path = "../../../examples/two_backends/scene.rs"]
mod scene;
#[path = "../../../examples/two_backends/vulkan.rs"]
mod vulkan;

// What else the tests share.
mod canvas;
mod fake_library;
mod hook;

mod binder;
mod blend;
mod both_backends;
mod depth_stencil;
mod hlsl;
mod library;
mod raster;
mod root_signatures;
mod suite;
mod wgsl;
