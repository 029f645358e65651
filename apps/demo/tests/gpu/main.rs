//! The demo on a device: its renderer in this process, and the program as a user runs it.

mod gltf_file;
mod program;
mod studio;

mod command_line;
mod effects;
mod faults;
mod geometry;
mod gltf;
mod lighting;
mod models;
mod same_picture;
mod stutter;
mod views;
mod window;

fn main() -> std::process::ExitCode {
    kiln_testkit::main()
}
