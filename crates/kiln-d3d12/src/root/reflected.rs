//! The root signature for a program that brings none.
//!
//! What changes most often comes first: push constants, the draw constants, each uniform buffer as
//! a root descriptor, and then the tables. Each register space has a table for its views and one
//! for its samplers, and each unbounded array has its own. Every stage sees everything, so programs
//! that use the same registers share a root signature whichever stages use them.

use std::collections::BTreeMap;

use super::layout::{Argument, Range, RootLayout};
use crate::capabilities::ShaderFeature;
use crate::desc::{ShaderStage, ShaderStages};
use crate::error::{Error, Result};
use crate::registers::{
    DRAW_CONSTANT_WORDS, DRAW_CONSTANTS, PUSH_CONSTANTS, reads_draw_constants, resources,
};
use crate::shader::ShaderProgram;
use crate::shader::dxil::{Register, RegisterClass};

const MAX_DWORDS: u32 = 64;

impl RootLayout {
    pub(crate) fn reflected(program: &ShaderProgram) -> Result<Self> {
        let modules = || program.modules().iter();
        let mut constants = Vec::new();
        let push_words = program.push_constant_size().div_ceil(4);
        if push_words > 0 {
            constants.push(Argument::Constants { register: PUSH_CONSTANTS, words: push_words });
        }
        if modules().any(reads_draw_constants) {
            let (register, words) = (DRAW_CONSTANTS, DRAW_CONSTANT_WORDS);
            constants.push(Argument::Constants { register, words });
        }
        let used = resources(program.name(), program.modules())?
            .into_iter()
            .map(|(_, it)| (it.register, it.count));
        let ranges = merged(used.collect());

        let needs = |feature: ShaderFeature| {
            modules().any(|it| it.dxil().is_some_and(|dxil| feature.is_in(dxil.features)))
        };
        let layout = |has_root_descriptors: bool| {
            let is_in_root = |range: &&Range| {
                has_root_descriptors
                    && (range.first.class, range.count) == (RegisterClass::ConstantBuffer, Some(1))
            };
            let descriptors =
                ranges.iter().filter(is_in_root).map(|it| Argument::Descriptor(it.first));
            let tables = tables(ranges.iter().filter(|range| !is_in_root(range)));
            let arguments = constants.iter().cloned().chain(descriptors).chain(tables);
            Self {
                parameters: arguments.map(|argument| (argument, ShaderStages::all())).collect(),
                static_samplers: Vec::new(),
                allows_input_layout: program.module(ShaderStage::Vertex).is_some(),
                indexes_resource_heap: needs(ShaderFeature::ResourceHeapIndexing),
                indexes_sampler_heap: needs(ShaderFeature::SamplerHeapIndexing),
            }
        };
        let smallest = layout(false);
        match (layout(true), smallest.dwords()) {
            (usual, _) if usual.dwords() <= MAX_DWORDS => Ok(usual),
            (_, ..=MAX_DWORDS) => Ok(smallest),
            (_, dwords) => Err(too_large(program, dwords, push_words)),
        }
    }
}

/// The ranges that cover `used`, in order. Stages may declare arrays that overlap.
fn merged(mut used: Vec<(Register, Option<u32>)>) -> Vec<Range> {
    used.sort();
    let mut ranges = Vec::<Range>::new();
    for (first, count) in used {
        match ranges.last_mut().and_then(|last| Some((last.place_of(first, Some(1))?, last))) {
            Some((place, last)) => {
                let both = last.count.zip(count);
                last.count = both.map(|(own, added)| own.max(place.saturating_add(added)));
            }
            None => ranges.push(Range { first, count, offset: 0 }),
        }
    }
    ranges
}

fn tables<'a>(ranges: impl Iterator<Item = &'a Range>) -> impl Iterator<Item = Argument> {
    let mut tables = BTreeMap::<_, Vec<Range>>::new();
    for &range in ranges {
        let Register { space, class, .. } = range.first;
        let own_table = range.count.is_none().then_some(range.first);
        let table = tables.entry((own_table, space, class == RegisterClass::Sampler)).or_default();
        let end = table.last().map(|last| last.offset.saturating_add(last.count.unwrap_or(0)));
        table.push(Range { offset: end.unwrap_or(0), ..range });
    }
    tables.into_values().map(Argument::Table)
}

fn too_large(program: &ShaderProgram, dwords: u32, push_words: u32) -> Error {
    let excess = dwords - MAX_DWORDS;
    // The uniform buffer may need a table of its own.
    let advice = if push_words > excess {
        let (moved, all) = (4 * (excess + 1), 4 * push_words);
        format!("move {moved} of its {all} bytes of push constants to a uniform buffer")
    } else {
        "each group and each array takes a table, so move its bindings into fewer groups".to_owned()
    };
    Error::RootSignatureTooLarge { program: program.name().to_owned(), dwords, advice }
}
