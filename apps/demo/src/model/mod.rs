//! Reads a glTF or GLB file into a [`Scene`](crate::scene::Scene).
//!
//! The `gltf` crate supplies the schema. Its readers need the whole file in memory, panic on
//! malformed ones and do not know quantised attributes, so every index and range is checked here.

// The file.
mod blob;
mod container;
mod document;
pub mod limits;
mod schema;
mod uri;

// Its parts, as ours.
mod accessor;
mod builder;
mod image;
mod lights;
mod material;
mod nodes;
mod pose;
mod primitive;
mod topology;

// The whole.
mod load;
mod survey;
#[cfg(test)]
mod tests;

pub use self::load::{Model, load};
