//! Drivers, the loader, the validation layer and shader compilers, unpacked under `target/`.

mod apt;
mod parts;
mod setup;
mod slang;
mod sources;
mod windows;

pub(crate) use self::parts::{
    Driver, Environment, Provisions, VALIDATION_LAYER, WHAT_TO_INSTALL, or_installed,
};
pub(crate) use self::setup::{Setup, SetupArgs, test_layer, under_test_layer};
pub(crate) use self::windows::Windows;
