//! Showing frames in windows.

mod color_spaces;
mod screen;
mod swapchain;
mod waiting;
