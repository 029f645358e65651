//! Showing frames in windows.

mod screen;
mod swapchain;
mod waiting;
