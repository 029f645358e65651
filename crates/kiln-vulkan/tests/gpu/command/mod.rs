//! Draws, dispatches and the barriers between them.

mod compute;
mod draws;
