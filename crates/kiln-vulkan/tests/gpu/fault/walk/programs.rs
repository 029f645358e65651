//! Steps that make pipelines. Their shaders stay within whatever is bound to them.

use super::{Outcome, Walk};
use crate::support::*;

const SHADER: &str = "
    @group(0) @binding(0) var<uniform> tint: vec4f;
    @group(0) @binding(1) var flat: texture_2d<f32>;
    @group(0) @binding(2) var blend: sampler;
    @group(0) @binding(3) var<storage, read_write> total: vec4f;
    @group(0) @binding(4) var canvas: texture_storage_2d<rgba8unorm, write>;
    @group(0) @binding(5) var depth: texture_depth_2d;
    @group(0) @binding(6) var compare: sampler_comparison;
    @group(0) @binding(7) var layers: texture_2d_array<f32>;
    @group(1) @binding(0) var<storage> shared_tint: vec4f;
    @group(1) @binding(1) var shared_flat: texture_2d<f32>;
    @group(1) @binding(2) var shared_blend: sampler;
    var<immediate> pushed: vec4u;
    override GAIN = 1.0;
    override SCALE = GAIN * 2;
    #ifdef TABLES
    struct Row { color: vec4f }
    @group(2) @binding(0) var textures: binding_array<texture_2d<f32>>;
    #ifdef WRITES_TABLE
    @group(3) @binding(0) var<storage, read_write> rows: binding_array<Row>;
    #else
    @group(3) @binding(0) var<storage> rows: binding_array<Row>;
    #endif
    #endif

    fn gather() -> vec4f {
        var sum = SCALE * tint + textureSampleLevel(flat, blend, vec2f(), 0);
        #ifdef SET
        sum += shared_tint + textureSampleLevel(shared_flat, shared_blend, vec2f(), 0);
        #endif
        #ifdef SHADOW
        sum += textureSampleCompareLevel(depth, compare, vec2f(), 0) + textureLoad(layers, vec2u(), 0, 0);
        #endif
        #ifdef TABLES
        // Only the first slots are always filled.
        sum += textureLoad(textures[0], pushed.xy, 0) + rows[0].color;
        #endif
        #ifdef WRITES_TABLE
        rows[0].color = sum;
        #endif
        #ifdef WRITES
        total += sum;
        textureStore(canvas, vec2u(), sum);
        #endif
        return sum;
    }

    #ifdef COMPUTE
    @compute @workgroup_size(1) fn job() { total = gather(); }
    #else
    @vertex fn place(@location(0) position: vec2f) -> @builtin(position) vec4f {
        return vec4f(fract(position) * 2 - 1, 0.5, 1);
    }
    @fragment fn shade() -> @location(0) vec4f { return gather(); }
    #endif";

/// Few enough that most have been compiled before.
const VARIANTS: [&[&str]; 6] =
    [&[], &["SET"], &["SHADOW"], &["SET", "WRITES"], &["TABLES"], &["TABLES", "WRITES_TABLE"]];

impl Walk<'_> {
    pub(super) fn make_pipeline(&mut self) -> Outcome {
        let (gpu, defines) = (self.maker(), self.choose(&VARIANTS).iter().copied());
        let mut source = defines.fold(ProgramSource::wgsl("walk", SHADER), ProgramSource::define);
        if self.one_in(3) {
            let program = gpu.program(source.define("COMPUTE"))?;
            let pipeline = gpu.compute_pipeline(ComputePipelineDesc::new(&program))?;
            self.all.compute.add(&mut self.random, pipeline);
            return Ok(());
        }
        if self.one_in(8) {
            source = source.without(ShaderStage::Fragment);
        }
        let layout = self.choose(&[VertexLayout::per_vertex(), VertexLayout::per_instance()]);
        let topologies = [Topology::Triangles, Topology::TriangleStrip, Topology::Lines];
        let desc = GraphicsPipelineDesc::new(&gpu.program(source)?)
            .vertex_buffer(
                layout.attribute(0, VertexFormat::Float32x2).stride(self.number(&[8, 16])),
            )
            .constant("GAIN", self.choose(&[1.0_f32, 1.0, 0.5]))
            .topology(self.choose(&topologies))
            .primitive_restart(self.one_in(8))
            .cull(self.choose(&[Cull::None, Cull::Back]))
            .depth(self.choose(&[Depth::OFF, Depth::LESS, Depth::LESS.read_only()]))
            .depth_bias(self.choose(&[DepthBias::NONE, DepthBias::new(1.0, 1.0)]))
            .alpha_to_coverage(self.one_in(8))
            .blend(self.choose(&[Blend::OFF, Blend::ALPHA, Blend::ADDITIVE]))
            .write_mask(self.choose(&[ColorMask::ALL, ColorMask::ALL, ColorMask::NONE]));
        let policy = self.choose(&[
            Policy::Wait,
            Policy::Wait,
            Policy::Wait,
            Policy::Fallback,
            Policy::Skip,
        ]);
        let pipeline = self.maker().pipeline(desc)?.with_policy(policy);
        self.all.pipelines.add(&mut self.random, pipeline);
        Ok(())
    }
}
