//! DXIL, which Direct3D 12 takes in place of SPIR-V.
