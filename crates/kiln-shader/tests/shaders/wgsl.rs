//! What WGSL compiles to.

use kiln_shader::{
    Requirement, StageVariable,
    desc::{
        BindingCount, BindingKind, Constant, Format, SampleKind, ScalarKind, ShaderStage,
        ShaderStages, TextureDimension,
    },
};
use spirv::{Decoration, Op};

use crate::support::*;

pub(crate) const MATERIAL: &str = include_str!("material.wgsl");

pub(crate) const BINDLESS: &str = "
    struct Tint { color: vec4f }
    @group(1) @binding(0) var textures: binding_array<texture_2d<f32>>;
    @group(1) @binding(1) var samplers: binding_array<sampler>;
    @group(2) @binding(0) var<storage> tints: binding_array<Tint>;
    @vertex fn vs(@builtin(instance_index) i: u32) -> Varyings { return Varyings(vec4f(), i); }
    struct Varyings { @builtin(position) clip: vec4f, @location(0) @interpolate(flat) i: u32 }
    fn fetch(t: texture_2d<f32>, s: sampler) -> vec4f { return textureSample(t, s, vec2f()); }
    @fragment fn fs(in: Varyings) -> @location(0) vec4f {
        return fetch(textures[in.i], samplers[0]) * tints[in.i].color
            + textureSample(textures[0], samplers[in.i], vec2f());
    }";

pub(crate) const TILED: &str = "
    struct Particle { position: vec3f, trail: array<f32, 2> }
    override SIZE: u32 = 4;
    override SWAP: bool = false;
    @group(0) @binding(0) var<storage, read_write> particles: array<Particle>;
    @group(0) @binding(1) var image: texture_storage_2d<rgba16float, write>;
    var<workgroup> tile: array<Particle, SIZE>;
    var<workgroup> total: atomic<u32>;
    @compute @workgroup_size(SIZE, 2) fn main(@builtin(local_invocation_index) i: u32) {
        tile[i] = particles[i];
        atomicAdd(&total, 1);
        if SWAP { workgroupBarrier(); }
        particles[i] = workgroupUniformLoad(&tile[0]);
        textureStore(image, vec2u(i), vec4f(tile[1].trail[i]));
    }";

fn shapes(variables: &[StageVariable]) -> Vec<(u32, &str, ScalarKind, u32)> {
    variables.iter().map(|it| (it.location, &*it.name, it.kind, it.components)).collect()
}

#[test]
fn the_output_is_valid_for_vulkan() {
    for text in [MATERIAL, BINDLESS, TILED] {
        validate(&build(wgsl(text)));
    }
}

#[test]
fn used_bindings_are_reflected_under_the_users_names() {
    let program = build(wgsl(MATERIAL));
    let bindings = program.bindings().iter();
    let found: Vec<_> =
        bindings.map(|b| (b.group, b.binding, b.names.join(" "), b.kind, b.min_size)).collect();

    let albedo = BindingKind::CombinedTexture {
        dimension: TextureDimension::D2,
        sample: SampleKind::Float,
        multisampled: false,
    };
    let shadow = BindingKind::Texture {
        dimension: TextureDimension::Cube,
        sample: SampleKind::Depth,
        multisampled: false,
    };
    let expected = [
        (0, 0, "camera".into(), BindingKind::UniformBuffer, 76),
        (0, 1, "lights".into(), BindingKind::StorageBuffer { writable: false }, 16),
        (0, 16, "albedo albedo_sampler".into(), albedo, 0),
        (1, 0, "shadow".into(), shadow, 0),
        (1, 1, "shadow_sampler".into(), BindingKind::Sampler { comparison: true }, 0),
    ];
    assert_eq!(found, expected);
    assert_eq!(program.bindings()[0].stages, ShaderStages::VERTEX | ShaderStages::FRAGMENT);
    assert_eq!(program.bindings()[1].stages, ShaderStages::FRAGMENT);
    assert_eq!(program.push_constant_size(), 20);
    assert_eq!(program.requirements(), []);
}

#[test]
fn inputs_and_outputs_are_reflected() {
    let program = build(wgsl(MATERIAL));
    assert_eq!(
        shapes(program.vertex_inputs()),
        [(0, "position", ScalarKind::Float, 3), (3, "cell", ScalarKind::Sint, 2)]
    );
    assert_eq!(
        shapes(program.fragment_outputs()),
        [(0, "color", ScalarKind::Float, 4), (2, "id", ScalarKind::Uint, 1)]
    );
    assert!(program.modules()[0].reflection().writes_point_size);
}

#[test]
fn overrides_become_specialization_constants() {
    let program = build(wgsl(MATERIAL));
    let constant = |name| program.constants().iter().find(|it| it.name == name).unwrap();
    assert_eq!(program.constants().len(), 3);
    assert_eq!((constant("FOG").id, constant("FOG").default), (7, Constant::from(true)));
    assert_eq!(constant("EXPOSURE").default, Constant::from(1.5));
    assert_eq!(constant("BIAS").default, Constant::from(0));
}

#[test]
fn a_define_fixes_an_override() {
    let program = build(wgsl(MATERIAL).define_value("FOG", false).define_value("EXPOSURE", 2));
    assert_eq!(program.constants().iter().map(|it| &it.name).collect::<Vec<_>>(), ["BIAS"]);

    assert_eq!(build(wgsl(TILED)).workgroup_size(), Some([4, 2, 1]));
    let wider = build(wgsl(TILED).define_value("SIZE", 16));
    assert_eq!(wider.workgroup_size(), Some([16, 2, 1]));
    assert_eq!(wider.constants().iter().map(|it| &it.name).collect::<Vec<_>>(), ["SWAP"]);
}

#[test]
fn storage_resources_say_whether_they_are_written() {
    let program = build(wgsl(TILED));
    let kinds: Vec<_> = program.bindings().iter().map(|it| it.kind).collect();
    let (dimension, format) = (TextureDimension::D2, Some(Format::Rgba16Float));
    let image = BindingKind::StorageImage { dimension, format, writable: true };
    assert_eq!(kinds, [BindingKind::StorageBuffer { writable: true }, image]);
}

#[test]
fn every_sample_from_a_table_is_marked_non_uniform() {
    let program = build(wgsl(BINDLESS));
    assert!(program.bindings().iter().all(|it| it.count == BindingCount::Unsized));
    assert_eq!(
        program.requirements(),
        [
            Requirement::RuntimeDescriptorArray,
            Requirement::SampledImageNonUniformIndexing,
            Requirement::StorageBufferNonUniformIndexing
        ]
    );

    let words = program.module(ShaderStage::Fragment).unwrap().words();
    let (samples, decorations) =
        (find(words, Op::ImageSampleImplicitLod), find(words, Op::Decorate));
    assert_eq!(samples.len(), 2);
    for sample in samples {
        assert!(decorations.contains(&&[sample[2], Decoration::NonUniform as u32][..]));
    }
}

#[test]
fn y_is_not_flipped() {
    let program = build(wgsl(VERTEX));
    assert_eq!(find(program.modules()[0].words(), Op::FNegate).len(), 0);
}

#[test]
fn two_textures_cannot_share_a_binding() {
    let text = "@group(0) @binding(0) var a: texture_2d<f32>;
        @group(0) @binding(0) var b: texture_2d<f32>;
        @compute @workgroup_size(1) fn main() { _ = textureDimensions(a) + textureDimensions(b); }";
    assert_eq!(place(&fail(wgsl(text))), ("test.wgsl", 2));
}

#[test]
fn a_buffer_from_a_table_is_read_through_a_non_uniform_pointer() {
    let program = build(wgsl(
        "struct Cell { value: u32 }
        @group(0) @binding(0) var<storage, read_write> cells: binding_array<Cell>;
        @compute @workgroup_size(8) fn main(@builtin(local_invocation_index) i: u32) {
            cells[i].value = cells[i + 8].value;
        }",
    ));
    validate(&program);
    let words = program.modules()[0].words();
    let decorations = find(words, Op::Decorate);
    let is_marked = |id| decorations.contains(&&[id, Decoration::NonUniform as u32][..]);
    let chains: Vec<_> = find(words, Op::AccessChain).iter().map(|it| it[1]).collect();
    let loads = find(words, Op::Load).into_iter().map(|it| it[2]);
    let stores = find(words, Op::Store).into_iter().map(|it| it[0]);
    let pointers: Vec<_> = loads.chain(stores).filter(|it| chains.contains(it)).collect();
    assert_eq!(pointers.into_iter().map(is_marked).collect::<Vec<_>>(), [true, true]);
}

#[test]
fn every_index_that_may_vary_is_non_uniform() {
    let is_marked = |array: &str, index: &str| {
        let program = build(wgsl(format!(
            "struct Cell {{ values: array<u32> }}
            @group(0) @binding(0) var<storage> cells: binding_array<Cell{array}>;
            var<immediate> pushed: u32;
            fn choose(i: u32) -> u32 {{ if i > 3 {{ return 1; }} return 0; }}
            @compute @workgroup_size(8) fn main(@builtin(local_invocation_index) i: u32) {{
                _ = arrayLength(&cells[{index}].values);
            }}"
        )));
        validate(&program);
        let words = program.modules()[0].words();
        let mark = [find(words, Op::ArrayLength)[0][2], Decoration::NonUniform as u32];
        let is_marked = find(words, Op::Decorate).contains(&&mark[..]);
        let required = Requirement::StorageBufferNonUniformIndexing;
        assert_eq!(program.requirements().contains(&required), is_marked);
        is_marked
    };
    let indices = ["i", "choose(i)", "pushed + 1", "1"];
    assert_eq!(indices.map(|index| is_marked("", index)), [true, true, true, false]);
    assert_eq!(indices.map(|index| is_marked(", 4", index)), [true, true, false, false]);
}

#[test]
fn discard_demotes_unless_the_device_cannot() {
    let program = build(wgsl(format!(
        "{VERTEX} fn clip() -> f32 {{ discard; }}
        @fragment fn fs(@builtin(position) at: vec4f) {{ if at.x > 1 {{ discard; }} _ = clip(); }}"
    )));
    let counts = |program: &kiln_shader::ShaderProgram| {
        validate(program);
        [Op::Kill, Op::DemoteToHelperInvocation]
            .map(|op| find(program.modules()[1].words(), op).len())
    };
    assert_eq!(counts(&program), [0, 1]);
    assert_eq!(program.requirements(), [Requirement::DemoteToHelperInvocation]);
    assert_eq!(counts(&program.without_demote()), [1, 0]);
    assert_eq!(program.without_demote().requirements(), []);
}

#[test]
fn a_table_may_be_declared_in_two_shapes() {
    let program = build(wgsl(
        "@group(1) @binding(0) var flats: binding_array<texture_2d<f32>>;
        @group(1) @binding(0) var cubes: binding_array<texture_cube<f32>>;
        @compute @workgroup_size(1) fn main() { _ = textureDimensions(flats[0]) + textureDimensions(cubes[1]); }",
    ));
    validate(&program);
    let [table] = program.bindings() else { panic!("one binding") };
    assert_eq!((table.group, table.kinds_of(0).count()), (1, 2));
}

#[test]
fn what_naga_cannot_write_names_its_line_and_prints_nothing() {
    if crate::child::folder().is_none() {
        let mut command = crate::child::command(".".as_ref());
        // A backtrace would print this test's name, which holds the word looked for.
        let output = command.arg("--nocapture").env("RUST_BACKTRACE", "0").output().unwrap();
        assert_says(&String::from_utf8_lossy(&output.stdout), "1 passed");
        let printed = String::from_utf8_lossy(&output.stderr);
        return assert!(printed.contains("still heard") && !printed.contains("naga"), "{printed}");
    }
    for (statement, message) in [
        ("_ = firstLeadingBit(wide);", "naga cannot compile this"),
        ("_ = countOneBits(wide);", "32-bit integers only"),
        ("textureAtomicAdd(images[1], vec2u(), 1u);", "bind it singly"),
        ("clear(&pair[0]);", "also uses by name"),
    ] {
        let error = fail(wgsl(format!(
            "var<private> wide: u64; var<private> pair: array<u32, 2>;
            @group(0) @binding(0) var images: binding_array<texture_storage_2d<r32uint, atomic>>;
            fn clear(part: ptr<private, u32>) {{ pair[0] = *part + 1; }}
            @compute @workgroup_size(1) fn main() {{
                {statement}
                wide += 1;
            }}"
        )));
        assert_eq!(place(&error), ("test.wgsl", 5), "{error}");
        assert_says(&error, message);
    }
    std::thread::spawn(|| panic!("still heard")).join().unwrap_err();
}

#[test]
fn a_mistake_gives_its_line_column_and_text() {
    let error = fail(wgsl("// One.\n\nfn f() { /* é */ let a = missing; }\n"));
    assert!(error.to_string().starts_with("test.wgsl:3:26: "), "{error}");
    assert_says(&error, "let a = missing;");
}

#[test]
fn a_message_does_not_repeat_itself() {
    let error = fail(wgsl("fn main() { ? }")).to_string();
    assert_eq!(error.matches("expected statement").count(), 1, "{error}");
}

#[test]
fn a_mistake_that_only_validation_finds_gives_its_line() {
    let text = "@group(0) @binding(0) var<uniform> fixed: u32;
        @compute @workgroup_size(1) fn main() {
            fixed = 1;
        }";
    assert_eq!(place(&fail(wgsl(text))), ("test.wgsl", 3));
}

#[test]
fn a_texture_from_a_table_stays_non_uniform_inside_a_function() {
    let program = build(wgsl(
        "@group(0) @binding(0) var textures: binding_array<texture_2d<f32>, 4>;
        fn inner(t: texture_2d<f32>) -> vec4f { return textureLoad(t, vec2u(), 0); }
        fn outer(t: texture_2d<f32>) -> vec4f { return inner(t); }
        @compute @workgroup_size(4) fn main(@builtin(local_invocation_index) i: u32) {
            _ = outer(textures[i]);
        }",
    ));
    validate(&program);
    let words = program.modules()[0].words();
    let image = find(words, Op::ImageFetch)[0][2];
    assert!(find(words, Op::Decorate).contains(&&[image, Decoration::NonUniform as u32][..]));
}

#[test]
fn an_array_of_textures_may_share_its_binding_with_one_sampler() {
    let program = build(wgsl(
        "@group(0) @binding(1) var linear: sampler;
        @group(0) @binding(1) var maps: binding_array<texture_2d<f32>, 4>;
        @compute @workgroup_size(1) fn main() {
            _ = textureSampleLevel(maps[2], linear, vec2f(), 0.0);
        }",
    ));
    let [binding] = program.bindings() else { panic!("one binding") };
    assert!(matches!(binding.kind, BindingKind::CombinedTexture { .. }));
    assert_eq!((binding.name(), binding.count), ("maps", BindingCount::Array(4)));
}
