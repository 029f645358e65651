//! Vulkan images, their views and samplers.

mod copy;
mod foreign;
mod raw_image;
mod region;
mod samplers;
mod support;
mod texture_desc;
mod view;

pub(crate) use self::copy::{Blit, ImageCopy};
pub use self::foreign::ForeignImage;
pub(crate) use self::raw_image::{Backing, Image};
pub(crate) use self::region::Footprint;
pub use self::region::Region;
pub(crate) use self::samplers::{SamplerState, Samplers};
pub use self::texture_desc::{Mips, TextureDesc};
pub(crate) use self::view::{View, ViewDesc};
