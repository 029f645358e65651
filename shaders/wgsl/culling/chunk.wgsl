// Up to CHUNK objects with one mesh and material: a workgroup's to cull, and a draw's to cover.
// Mirrors `ChunkData` in culling/tables.rs.

struct Chunk {
    // The mesh's box.
    least: vec3f,
    first_instance: u32,
    greatest: vec3f,
    instance_count: u32,
    first_index: u32,
    index_count: u32,
    first_vertex: u32,
    material: u32,
    first_meshlet: u32,
    meshlet_count: u32,
}

const CHUNK = 64u;

@group(3) @binding(0) var<storage> chunks: array<Chunk>;
