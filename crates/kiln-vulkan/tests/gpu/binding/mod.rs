//! The three ways to bind, and buffers that change while they are bound.

mod addresses;
mod bindless;
mod declarations;
mod job;
mod numbering;
mod orphaning;
mod per_draw;
mod ray_queries;
mod sets;
mod table_arrays;
mod table_barriers;
mod texel_buffers;
