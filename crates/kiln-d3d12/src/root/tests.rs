use super::layout::{Argument, Location, RootLayout};
use crate::desc::{ShaderStage, ShaderStages};
use crate::error::Subject;
use crate::registers::tests::using;
use crate::registers::{PUSH_CONSTANTS, resources};
use crate::shader::ShaderProgram;
use crate::shader::dxil::{Register, RegisterClass};

const TABLE: &str = "1 0 var all: binding_array<texture_2d<f32>>";

fn locations(program: &ShaderProgram) -> Vec<Location> {
    let layout = RootLayout::reflected(program).unwrap();
    layout.check_program(program).unwrap();
    let used = resources(program.name(), program.modules()).unwrap().into_iter();
    used.map(|(stage, it)| layout.locate(stage, it.register, it.count).unwrap()).collect()
}

fn with_push_words(words: u32, variables: &[&str]) -> ShaderProgram {
    let members = String::from_iter((1..words).map(|index| format!("word_{index}: u32,")));
    let push = format!("- - var<immediate> push: Block; struct Block {{ {members} last: u32 }}");
    using(&[&[push.as_str()], variables].concat())
}

#[test]
fn constants_come_first_then_uniform_buffers_then_tables() {
    let program = with_push_words(
        2,
        &[
            "0 0 var<uniform> a: u32",
            "1 0 var b: binding_array<texture_2d<f32>>",
            "2 0 var<storage, read_write> c: u32",
            "2 4 var d: texture_2d<f32>",
        ],
    );
    let table = |parameter, offset| Location::Table { parameter, offset };
    let expected = [Location::Descriptor { parameter: 1 }, table(3, 0), table(2, 1), table(2, 0)];
    assert_eq!(locations(&program), expected);
    let layout = RootLayout::reflected(&program).unwrap();
    let push = layout.locate(ShaderStage::Compute, PUSH_CONSTANTS, Some(1));
    assert_eq!((push, layout.dwords()), (Some(Location::Constants { parameter: 0, words: 2 }), 6));
}

#[test]
fn uniform_buffers_move_to_a_table_before_64_dwords_are_exceeded() {
    let two = ["0 0 var<uniform> a: u32", "0 1 var<uniform> b: u32"];
    assert_eq!(locations(&with_push_words(60, &two))[1], Location::Descriptor { parameter: 2 });
    for words in [61, 63] {
        let found = locations(&with_push_words(words, &two));
        assert_eq!(found[1], Location::Table { parameter: 1, offset: 1 });
    }
    let error = RootLayout::reflected(&with_push_words(64, &two)).unwrap_err().to_string();
    assert!(error.contains("65 DWORDs") && error.contains("move 8 of its 256 bytes"), "{error}");
}

#[test]
fn too_many_groups_are_named_as_the_cause() {
    let variables = Vec::from_iter((0..65).map(|it| format!("{it} 0 var<storage> v{it}: u32")));
    let program = using(&Vec::from_iter(variables.iter().map(String::as_str)));
    let error = RootLayout::reflected(&program).unwrap_err().to_string();
    assert!(error.contains("fewer groups"), "{error}");
}

#[test]
fn what_does_not_fit_is_named_by_its_register() {
    let problem =
        |layout: &RootLayout, program| layout.check_program(&program).unwrap_err().to_string();
    let bindless = RootLayout::bindless();
    bindless.check_program(&using(&["0 0 var<uniform> a: u32", TABLE])).unwrap();
    for (program, expected) in [
        (
            using(&["0 1 var<uniform> a: u32"]),
            "`a` in register(b1, space0), which the root signature lacks",
        ),
        (using(&["0 0 var<storage, read_write> a: u32"]), "register(u0, space0)"),
        (with_push_words(1, &[]), "register(b0, space999)"),
    ] {
        let found = problem(&bindless, program);
        assert!(found.contains(expected), "{found}");
    }

    let t0 = Register::new(RegisterClass::ShaderResource, 0, 0);
    let only = |argument, stages| RootLayout {
        parameters: vec![(argument, stages)],
        ..Default::default()
    };
    let (descriptor, all) = (Argument::Descriptor(t0), ShaderStages::all());
    let texture = || using(&["0 0 var a: texture_2d<f32>"]);
    assert!(problem(&only(descriptor.clone(), all), texture()).contains("needs a table"));
    assert!(
        problem(&only(descriptor.clone(), all), using(&[TABLE])).contains("too few descriptors")
    );
    assert!(problem(&only(descriptor, ShaderStages::FRAGMENT), texture()).contains("hides"));
    let constants = only(Argument::Constants { register: PUSH_CONSTANTS, words: 3 }, all);
    constants.check_program(&with_push_words(3, &[])).unwrap();
    assert!(problem(&constants, with_push_words(4, &[])).contains("too few root constants"));
}

#[test]
fn low_tiers_limit_tables() {
    let fits = |variable, tier| {
        RootLayout::reflected(&using(&[variable])).unwrap().check_tier(Subject(&"it"), tier).is_ok()
    };
    assert_eq!([fits(TABLE, 1), fits(TABLE, 2)], [false, true]);
    assert!(fits("0 0 var a: binding_array<texture_2d<f32>, 128>", 1));
    assert!(!fits("0 0 var a: binding_array<texture_2d<f32>, 129>", 1));
}

/// A container around a root signature of version 1.0, written out from the format's description.
fn blob() -> Vec<u8> {
    const APPEND: u32 = u32::MAX;
    const DENY_VERTEX: u32 = 2;
    #[rustfmt::skip]
    let part = [
        1, 2, 24, 0, 0, DENY_VERTEX,
        1, 5, 48, /* constants for the pixel stage */ 0, 0, 60, /* a table for all */
        7, 1, 4,
        2, 68, 2, 3, 0, 0, APPEND, 0, u32::MAX, 5, 2, APPEND,
    ];
    let size = 4 * part.len() as u32;
    let [magic, name] = [b"DXBC", b"RTS0"].map(|it| u32::from_le_bytes(*it));
    let header = [magic, 0, 0, 0, 0, 1, 44 + size, 1, 36, name, size];
    header.iter().chain(&part).flat_map(|word| word.to_le_bytes()).collect()
}

#[test]
fn a_blob_gives_appended_offsets_and_visibility() {
    let layout = RootLayout::read(&blob()).unwrap();
    let find = |stage, class, index, space| {
        layout.locate(stage, Register::new(class, index, space), Some(1))
    };
    use {RegisterClass::*, ShaderStage::*};
    assert_eq!(
        find(Fragment, ConstantBuffer, 7, 1),
        Some(Location::Constants { parameter: 0, words: 4 })
    );
    assert_eq!(
        find(Compute, ShaderResource, 9, 2),
        Some(Location::Table { parameter: 1, offset: 7 })
    );
    assert_eq!(
        [find(Compute, ConstantBuffer, 7, 1), find(Vertex, ShaderResource, 9, 2)],
        [None; 2]
    );
}

#[test]
fn a_damaged_blob_never_panics() {
    let whole = blob();
    assert!((0..whole.len()).all(|length| RootLayout::read(&whole[..length]).is_err()));
    let refused = (0..whole.len()).filter(|&index| {
        let mut damaged = whole.clone();
        damaged[index] = !damaged[index];
        RootLayout::read(&damaged).is_err()
    });
    assert!(refused.count() > 40);
}
