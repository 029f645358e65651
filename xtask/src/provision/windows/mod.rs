//! Building for Windows, and running the result: natively on Windows, and under Wine on Debian.
//!
//! Everything is unpacked under `target/windows`, with no root. Programs there have that path
//! built in, so a part is made in its place and marked once it is complete.

mod dxc;
mod parts;
mod target;
mod toolchain;
mod tools;
mod vkd3d;
mod wine;

pub(crate) use self::target::Windows;
