//! Ready-made SPIR-V.

use kiln_shader::{Error, Module, ProgramSource, Requirement, desc::ShaderStage};
use spirv::{Capability, ExecutionModel, Op};

use crate::{support::*, wgsl::MATERIAL};

pub(crate) fn fragment() -> Module {
    build(wgsl(MATERIAL)).module(ShaderStage::Fragment).unwrap().clone()
}

/// The module with each instruction of one kind replaced by what `change` makes of it.
fn edited(module: &Module, op: Op, change: impl Fn(&[u32]) -> Vec<u32>) -> Vec<u32> {
    let edit = |it: &[u32]| if it[0] & 0xFFFF == op as u32 { change(it) } else { it.to_vec() };
    let words = module.words();
    words[..5].iter().copied().chain(instructions(words).flat_map(edit)).collect()
}

#[test]
fn saved_modules_make_the_same_program() {
    let (original, folder) = (build(wgsl(MATERIAL)), Folder::new(&[]));
    let [vertex, fragment] = original.modules() else { panic!("two stages") };
    folder.write("a.vert.SPV", vertex.to_bytes());
    let source =
        folder.shaders.load("a.vert.SPV").and(ProgramSource::spirv("b", fragment.to_bytes()));
    let loaded = build(source);
    assert_eq!((loaded.hash(), loaded.bindings()), (original.hash(), original.bindings()));
}

#[test]
fn either_byte_order_is_read() {
    let module = fragment();
    let swapped: Vec<_> = module.words().iter().flat_map(|word| word.to_be_bytes()).collect();
    assert_eq!(Module::from_bytes(&swapped).unwrap(), [module]);
}

#[test]
fn a_module_without_names_has_the_same_layout() {
    let module = fragment();
    let stripped = Module::from_words(&edited(&module, Op::Name, |_| Vec::new())).unwrap();
    let mut expected = module.reflection().bindings.clone();
    expected.iter_mut().for_each(|binding| binding.names.clear());
    assert_eq!(stripped[0].reflection().bindings, expected);
}

#[test]
fn other_stages_are_refused_by_name() {
    let module = fragment();
    for model in [ExecutionModel::MeshNV, ExecutionModel::RayGenerationKHR, ExecutionModel::Kernel]
    {
        let words =
            edited(&module, Op::EntryPoint, |it| [&[it[0], model as u32], &it[2..]].concat());
        let error = Module::from_words(&words).unwrap_err();
        assert!(matches!(error, Error::UnsupportedStage { .. }));
        assert_says(&error, &format!("`fs` is for the {model:?} stage"));
    }
}

#[test]
fn a_capability_becomes_a_requirement() {
    let module = fragment();
    let requirements = |capability: u32| {
        let words = edited(&module, Op::Capability, |it| vec![it[0], capability]);
        Module::from_words(&words).unwrap()[0].reflection().requirements.clone()
    };
    assert_eq!(requirements(Capability::Float64 as u32), [Requirement::Float64]);
    // These need a feature although no instruction uses them.
    assert_eq!(
        requirements(Capability::AtomicFloat32AddEXT as u32),
        [Requirement::BufferFloat32AtomicAdd]
    );
    assert_eq!(requirements(Capability::ShaderClockKHR as u32), [Requirement::SubgroupClock]);
    assert_eq!(requirements(99_999), [Requirement::Unknown("SPIR-V capability 99999".into())]);
}

#[test]
fn a_module_cut_anywhere_is_refused() {
    let bytes = fragment().to_bytes();
    for length in (0..bytes.len()).filter(|length| length % 4 == 0 || *length < 32) {
        let result = Module::from_bytes(&bytes[..length]);
        assert!(matches!(result, Err(Error::InvalidSpirv { .. })), "{length} bytes");
    }
}

#[test]
fn a_module_whose_structure_is_broken_is_refused() {
    let module = fragment();
    let main = find(module.words(), Op::EntryPoint)[0][1];
    let with_bound = |bound| [&module.words()[..3], &[bound], &module.words()[4..]].concat();
    let cases = [
        (with_bound(20), "outside the bound"),
        (with_bound(u32::MAX), "SPIR-V allows 4194303"),
        (edited(&module, Op::MemoryModel, |_| Vec::new()), "exactly one memory model"),
        (edited(&module, Op::MemoryModel, |it| vec![it[0], 2, 2]), "not one of Vulkan's"),
        (edited(&module, Op::EntryPoint, |it| it.repeat(2)), "entry point `fs` twice"),
        (edited(&module, Op::Label, |it| vec![it[0], main]), "defined twice"),
        (edited(&module, Op::Branch, |it| vec![it[0], main]), "leads to no block"),
        (edited(&module, Op::Branch, |_| Vec::new()), "no branch or return"),
        (
            edited(&module, Op::FunctionCall, |it| [&it[..3], &[main], &it[4..]].concat()),
            "calls itself",
        ),
    ];
    for (words, problem) in cases {
        assert_says(&Module::from_words(&words).unwrap_err(), problem);
    }

    let unknown = edited(&module, Op::FMul, |it| [&[it[0] | 0xFFFF], &it[1..]].concat());
    let requirements = &Module::from_words(&unknown).unwrap()[0].reflection().requirements.clone();
    assert!(matches!(requirements[..], [Requirement::Unknown(_)]));
}

#[test]
fn what_is_not_spirv_for_vulkan_says_so() {
    let text = fail(ProgramSource::spirv("a.spv", VERTEX));
    assert_says(&text, "a.spv: invalid SPIR-V: it does not start with the SPIR-V magic number");

    let mut words = fragment().words().to_vec();
    words[1] = 0x0002_0000;
    assert_says(&Module::from_words(&words).unwrap_err(), "version 2.0");
}
