//! Inspect devices, compile shaders and manage pipeline manifests.

fn main() {}
