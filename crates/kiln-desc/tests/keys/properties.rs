//! Properties of keys, over seeded random descriptions, targets and devices.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::model::picture;
use super::strategies::{device, draw, single_field_edits, state};
use super::*;

proptest! {
    #![proptest_config(Config {
        cases: 400,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn normalising_keeps_the_picture(draw in draw()) {
        let normal = draw.with_state(draw.key(DynamicStates::empty()).0.state);
        prop_assert_eq!(picture(&normal), picture(&draw));
    }

    #[test]
    fn any_edit_changes_the_key_or_the_block_unless_the_picture_is_the_same(
        draw in draw(), donor in state(), device in device(),
    ) {
        let before = draw.key(device);
        for state in single_field_edits(draw.desc.state, donor) {
            let edited = draw.with_state(state);
            if edited.key(device) == before {
                prop_assert_eq!(picture(&edited), picture(&draw));
            }
        }
    }

    #[test]
    fn any_edit_to_the_program_layout_or_target_changes_the_key(draw in draw(), device in device()) {
        let edits: [fn(&mut Desc, &mut TargetDesc); 9] = [
            |desc, _| desc.program = "other",
            |desc, _| desc.constants.push(("TAPS".into(), 5_u32.into())),
            |desc, _| desc.vertex_buffers[0].stride += 4,
            |desc, _| desc.vertex_buffers[0].step = StepRate::Instance,
            |desc, _| desc.vertex_buffers[0].attributes[0].format = VertexFormat::Float16x4,
            |_, target| target.colors[0] = Format::Rgba16Float,
            |_, target| target.depth = Some(Format::D16),
            |_, target| target.samples = Samples::X2,
            |_, target| target.view_mask = 0b11,
        ];
        for edit in edits {
            let mut edited = draw.clone();
            edit(&mut edited.desc, &mut edited.target);
            prop_assert_ne!(edited.key(device).0, draw.key(device).0);
        }
    }

    #[test]
    fn a_description_shares_its_key_and_block_with_its_normal_form(draw in draw(), device in device()) {
        let normal = draw.with_state(draw.key(DynamicStates::empty()).0.state);
        prop_assert_eq!(normal.key(device), draw.key(device));
    }

    #[test]
    fn a_fully_dynamic_device_needs_one_key_for_any_state(draw in draw(), mut other in state()) {
        // These are always baked, as is whether there are wide lines or depth bounds.
        let mut draw = draw;
        for state in [&mut draw.desc.state, &mut other] {
            (state.line_width, state.depth_bounds) = (LineWidth::ONE, None);
            state.conservative = Conservative::Off;
        }
        prop_assume!(other.topology.has_adjacency() == draw.desc.state.topology.has_adjacency());
        other.sample_shading = draw.desc.state.sample_shading;
        let all = DynamicStates::all();
        prop_assert_eq!(draw.with_state(other).key(all).0, draw.key(all).0);
    }

    #[test]
    fn a_baseline_key_stands_for_its_description_on_every_device(draw in draw(), extra in device()) {
        let (portable, _) = draw.key(DynamicStates::BASELINE);
        let device = DynamicStates::BASELINE | extra;
        let replayed = Desc::from(&portable).key(&draw.signature, &portable.target, device).unwrap();
        prop_assert_eq!(replayed.0, draw.key(device).0);
    }

    #[test]
    fn differences_and_changes_are_empty_only_between_equals(
        draw in draw(), donor in state(), device in device(),
    ) {
        let (key, block) = draw.key(device);
        for state in single_field_edits(draw.desc.state, donor) {
            let (other_key, other_block) = draw.with_state(state).key(device);
            prop_assert_eq!(key.diff(&other_key).is_empty(), key == other_key);
            let changes = other_block.changes_from(&block);
            // A block that lacks a state has nothing to set for it.
            let is_same = changes.is_empty() && block.changes_from(&other_block).is_empty();
            prop_assert_eq!(is_same, block == other_block);
            prop_assert!(device.contains(changes));
            // Erasing what changed, and what is baked, must leave no difference unreported.
            let erased = changes | !device | DynamicStates::BLEND_ENABLE;
            let rest = |block: &DynamicBlock| {
                let mut state = *block.state();
                (state.sample_shading, state.conservative) = (false, Conservative::Off);
                let set = other_block.dynamic_states() - changes;
                state.depth_bounds = state.depth_bounds.filter(|_| set.contains(DynamicStates::DEPTH_BOUNDS));
                if !set.contains(DynamicStates::LINE_WIDTH) {
                    state.line_width = LineWidth::ONE;
                }
                if erased.contains(DynamicStates::TOPOLOGY) {
                    state.topology = Topology::Triangles;
                }
                state.baked(erased)
            };
            prop_assert_eq!(rest(&other_block), rest(&block));
        }
    }
}
