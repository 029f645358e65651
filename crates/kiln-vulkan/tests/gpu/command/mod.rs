//! Draws, dispatches and the barriers between them.

mod clears;
mod compute;
mod draws;
mod overlap;
