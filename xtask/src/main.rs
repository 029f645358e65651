//! Builds, tests and runs Kiln.

fn main() {}
