//! Buffers, textures, samplers and devices. Unless a test says otherwise, the driver poses as
//! discrete hardware with the largest alignments that Vulkan allows.

mod buffers;
mod churn;
mod copies;
mod devices;
mod drivers;
mod foreign;
mod formats;
mod growth;
mod heaps;
mod memory;
mod mips;
mod mistakes;
mod partial_writes;
mod regions;
mod retire;
mod samplers;
mod support;
mod textures;
mod threads;
mod tickets;
mod video;
mod views;
