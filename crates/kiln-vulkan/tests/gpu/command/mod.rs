//! Draws, dispatches and the barriers between them.

mod clears;
mod compute;
mod conditions;
mod draws;
mod local_read;
mod meshes;
mod overlap;
mod queries;
mod support;
mod targets;
mod viewports;
