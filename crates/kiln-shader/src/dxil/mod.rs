//! DXIL, which Direct3D 12 takes in place of SPIR-V.
//!
//! A [`Module`](crate::Module) may hold either. This module reads DXIL on any platform and with no
//! compiler, so a manifest can carry it and a shipped game can load it. Making it takes DXC, which
//! `kiln-d3d12` supplies as an [`HlslCompiler`].

mod bitcode;
mod compiler;
mod container;
mod names;
mod reflection;
mod resource;
mod shader;
mod signature;

pub use self::compiler::{CompileFailure, HlslCompiler, HlslSource, WgslSource};
pub(crate) use self::container::is_container;
pub use self::container::{Fields, find_part};
pub(crate) use self::reflection::reflect;
pub use self::resource::{Register, RegisterClass, Resource, ResourceKind};
pub use self::shader::{Dxil, ShaderModel};
pub use self::signature::Element;
