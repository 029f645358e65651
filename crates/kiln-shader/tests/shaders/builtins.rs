//! Every built-in function and value of WGSL, through Khronos' validator.

use kiln_shader::ShaderCache;

use crate::support::*;

const ENABLE: &str = "enable f16; enable clip_distances; enable dual_source_blending;
    enable primitive_index; enable draw_index;";
const COMPUTE: &str =
    "@compute @workgroup_size(4) fn main(@builtin(local_invocation_index) i: u32)";
const FRAGMENT: &str = "@fragment fn main(@location(0) @interpolate(flat) i: u32)";

fn check(text: &str) {
    let modules = ShaderCache::default().modules(&wgsl(format!("{ENABLE}\n{text}")));
    validate_modules(&modules.unwrap_or_else(|error| panic!("{error}")));
}

/// Evaluates each of `expressions` for an `x` of each type. A bare name is a function of `x`.
fn evaluate(entry: &str, types: &[&str], expressions: &str) {
    let statement = |it: &str| {
        if !it.chars().all(char::is_alphanumeric) {
            format!("_ = {it};\n")
        } else {
            format!("_ = {it}(x);\n")
        }
    };
    let statements: String = expressions.split_whitespace().map(statement).collect();
    let blocks: String =
        types.iter().map(|ty| format!("{{ var x: {ty}; {statements} }}")).collect();
    check(&format!("{entry} {{ {blocks} }}"));
}

#[test]
fn functions_of_floats() {
    evaluate(
        COMPUTE,
        &["f32", "vec3f", "f16", "vec2h"],
        "abs acos acosh asin asinh atan atanh ceil cos cosh degrees exp exp2 floor fract frexp
        inverseSqrt length log log2 modf radians round saturate sign sin sinh sqrt tan tanh trunc
        atan2(x,x) clamp(x,x,x) distance(x,x) fma(x,x,x) max(x,x) min(x,x) mix(x,x,x) pow(x,x)
        select(x,x,i>0) smoothstep(x,x,x) step(x,x) x%x",
    );
    evaluate(
        COMPUTE,
        &["vec3f", "vec3h"],
        "normalize cross(x,x) dot(x,x) faceForward(x,x,x) ldexp(x,vec3i(x)) mix(x,x,x.x)
        reflect(x,x) refract(x,x,x.x) select(x,x,x>x) all(x>x) any(x>x)",
    );
    evaluate(COMPUTE, &["mat2x2f", "mat3x3h"], "determinant transpose x*x x+x x[i][i]");
    evaluate(
        FRAGMENT,
        &["f32", "vec2f"],
        "dpdx dpdxCoarse dpdxFine dpdy dpdyCoarse dpdyFine fwidth fwidthCoarse fwidthFine
        quantizeToF16",
    );
}

#[test]
fn functions_of_integers() {
    evaluate(
        COMPUTE,
        &["i32", "vec3u"],
        "abs countLeadingZeros countOneBits countTrailingZeros firstLeadingBit firstTrailingBit
        reverseBits clamp(x,x,x) extractBits(x,i,i) insertBits(x,x,i,i) max(x,x) min(x,x) x/x x%x",
    );
    evaluate(
        COMPUTE,
        &["u32"],
        "unpack2x16float unpack2x16snorm unpack2x16unorm unpack4x8snorm unpack4x8unorm unpack4xI8
        unpack4xU8 dot4I8Packed(x,x) dot4U8Packed(x,x) bitcast<vec2h>(x) bitcast<f32>(x)",
    );
    evaluate(
        COMPUTE,
        &["vec4f"],
        "pack4x8snorm pack4x8unorm pack2x16float(x.xy) pack2x16snorm(x.xy) pack2x16unorm(x.xy)
        pack4xI8(vec4i(x)) pack4xI8Clamp(vec4i(x)) pack4xU8(vec4u(x)) pack4xU8Clamp(vec4u(x))
        dot(vec4i(x),vec4i(x)) sign(vec4i(x))",
    );
}

#[test]
fn subgroup_functions() {
    evaluate(
        COMPUTE,
        &["u32", "vec2i", "f32", "vec3h"],
        "subgroupAdd subgroupMul subgroupMin subgroupMax subgroupExclusiveAdd subgroupExclusiveMul
        subgroupInclusiveAdd subgroupInclusiveMul subgroupBroadcastFirst quadSwapX quadSwapY
        quadSwapDiagonal subgroupBroadcast(x,1u) quadBroadcast(x,1u) subgroupShuffle(x,i)
        subgroupShuffleDown(x,i) subgroupShuffleUp(x,i) subgroupShuffleXor(x,i)",
    );
    evaluate(
        COMPUTE,
        &["u32"],
        "subgroupAnd subgroupOr subgroupXor subgroupAll(x>0) subgroupAny(x>0) subgroupBallot(x>0)",
    );
}

#[test]
fn atomics_barriers_and_arrays() {
    let atomics = ["Add", "Sub", "Max", "Min", "And", "Or", "Xor", "Exchange", "Store"];
    let on = |atomic: &str| {
        let simple: String = atomics.map(|name| format!("atomic{name}(&{atomic}, 1);")).concat();
        format!("{simple} _ = atomicCompareExchangeWeak(&{atomic}, atomicLoad(&{atomic}), 1);")
    };
    check(&format!(
        "struct Counts {{ total: atomic<u32>, each: array<u32> }}
        struct Tint {{ color: vec4f }}
        @group(0) @binding(0) var<storage, read_write> counts: Counts;
        @group(0) @binding(1) var<uniform> tints: binding_array<Tint, 2>;
        @group(1) @binding(0) var<storage, read_write> table: binding_array<Counts>;
        var<workgroup> local: atomic<i32>; var<workgroup> tile: array<Tint, 2>;
        {COMPUTE} {{
            storageBarrier(); workgroupBarrier(); textureBarrier(); subgroupBarrier();
            _ = workgroupUniformLoad(&tile); _ = tints[1].color;
            _ = arrayLength(&counts.each) + arrayLength(&table[i].each);
            {}
        }}",
        ["counts.total", "table[i].total", "local"].map(on).concat()
    ));
}

/// Each type of texture, and the functions for it without their `texture` prefix.
const TEXTURES: [(&str, &str); 14] = [
    ("1d<f32>", "Sample(T,s,f) SampleLevel(T,s,f,f) Load(T,i,0) NumLevels(T)"),
    (
        "2d<f32>",
        "Sample(T,s,uv,vec2(1)) SampleBias(T,s,uv,f) SampleGrad(T,s,uv,uv,uv) Gather(1,T,s,uv)
        SampleBaseClampToEdge(T,s,uv) Dimensions(T,i)",
    ),
    ("2d_array<u32>", "Gather(1,T,s,uv,i) Load(T,at,i,i) NumLayers(T)"),
    ("3d<f32>", "Sample(T,s,way) Load(T,vec3(i),i)"),
    ("cube<f32>", "SampleGrad(T,s,way,way,way)"),
    ("cube_array<f32>", "Sample(T,s,way,i) NumLayers(T)"),
    ("multisampled_2d<i32>", "Load(T,at,i) NumSamples(T)"),
    ("depth_multisampled_2d", "Load(T,at,i) NumSamples(T)"),
    (
        "depth_2d",
        "Sample(T,s,uv) SampleLevel(T,s,uv,i) Gather(T,s,uv) GatherCompare(T,c,uv,f) Load(T,at,0)
        SampleCompare(T,c,uv,f,vec2(1))",
    ),
    ("depth_2d_array", "SampleCompare(T,c,uv,i,f) NumLayers(T)"),
    ("depth_cube_array", "SampleCompareLevel(T,c,way,i,f)"),
    ("storage_1d<rgba8sint,read>", "Load(T,i)"),
    ("storage_2d_array<rg32float,read_write>", "Store(T,at,i,vec4(f)) Load(T,at,i) NumLayers(T)"),
    ("storage_3d<bgra8unorm,write>", "Store(T,vec3(i),vec4(f))"),
];

#[test]
fn texture_functions_alone_and_in_tables() {
    let (mut declarations, mut statements) = (String::new(), String::new());
    for (n, (ty, calls)) in TEXTURES.into_iter().enumerate() {
        declarations += &format!(
            "@group(1) @binding({n}) var one{n}: texture_{ty};
            @group(2) @binding({n}) var all{n}: binding_array<texture_{ty}>;"
        );
        for call in calls.split_whitespace().chain(["Dimensions(T)"]) {
            let result = if call.starts_with("Store") { "" } else { "_ = " };
            for texture in [format!("one{n}"), format!("all{n}[i]")] {
                let call = call
                    .replace("T,", &format!("{texture},"))
                    .replace("(T)", &format!("({texture})"));
                statements += &format!("{result}texture{call};\n");
            }
        }
    }
    for name in ["Add", "Min", "Max", "And", "Or", "Xor"] {
        statements += &format!("textureAtomic{name}(counts, at, i);");
    }
    check(&format!(
        "@group(0) @binding(0) var s: sampler; @group(0) @binding(1) var c: sampler_comparison;
        @group(0) @binding(2) var counts: texture_storage_2d<r32uint, atomic>; {declarations}
        {FRAGMENT} {{
            let f = f32(i); let uv = vec2(f); let way = vec3(f); let at = vec2(i); {statements}
        }}"
    ));
}

#[test]
fn built_in_values() {
    let inputs = |ty: &str, names: &str| -> String {
        names.split(' ').map(|name| format!("@builtin({name}) {name}: {ty},")).collect()
    };
    let vertex = inputs("u32", "vertex_index instance_index draw_index view_index");
    let fragment = inputs(
        "u32",
        "sample_index sample_mask primitive_index view_index subgroup_size subgroup_invocation_id",
    );
    let compute = inputs("u32", "local_invocation_index num_subgroups subgroup_id subgroup_size")
        + &inputs("vec3u", "global_invocation_id local_invocation_id workgroup_id num_workgroups");
    check(&format!(
        "struct Corner {{
            @builtin(position) @invariant at: vec4f, @builtin(clip_distances) clip: array<f32, 2>,
            @location(0) @interpolate(linear, sample) half: vec2h,
        }}
        struct Pixel {{
            @location(0) @blend_src(0) a: vec4f, @location(0) @blend_src(1) b: vec4f,
            @builtin(frag_depth) depth: f32, @builtin(sample_mask) mask: u32,
        }}
        var<workgroup> zeroed: u32;
        @vertex fn vs({vertex}) -> Corner {{ return Corner(); }}
        @fragment fn fs({fragment} @builtin(position) at: vec4f, @builtin(front_facing) f: bool) -> Pixel {{
            return Pixel(at, at, at.z, sample_mask);
        }}
        @fragment fn mask() -> @builtin(sample_mask) u32 {{ return 1; }}
        @compute @workgroup_size(1) fn cs({compute}) {{ zeroed = subgroup_id; }}"
    ));
}
