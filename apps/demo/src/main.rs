//! A deferred renderer and glTF viewer built on Kiln.

fn main() {}
