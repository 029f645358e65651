//! What a root signature holds.

use crate::desc::{ShaderStage, ShaderStages};
use crate::shader::dxil::{Register, RegisterClass};

/// Where a command list supplies a binding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Location {
    /// In a descriptor table: `Set*RootDescriptorTable`.
    Table {
        /// The root parameter.
        parameter: u32,
        /// How many descriptors come before it in the table.
        offset: u32,
    },
    /// As a buffer's address: `Set*RootConstantBufferView` and its like.
    Descriptor {
        /// The root parameter.
        parameter: u32,
    },
    /// As values: `Set*Root32BitConstants`.
    Constants {
        /// The root parameter.
        parameter: u32,
        /// How many 32-bit values it has.
        words: u32,
    },
    /// Nowhere: it is a static sampler.
    StaticSampler,
}

impl Location {
    /// Its root parameter, unless it is a static sampler.
    pub fn parameter(self) -> Option<u32> {
        match self {
            Self::Table { parameter, .. }
            | Self::Descriptor { parameter }
            | Self::Constants { parameter, .. } => Some(parameter),
            Self::StaticSampler => None,
        }
    }
}

/// All of a root signature that decides which shaders fit it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct RootLayout {
    /// Each with the stages that see it.
    pub parameters: Vec<(Argument, ShaderStages)>,
    pub static_samplers: Vec<(Register, ShaderStages)>,
    pub allows_input_layout: bool,
    pub indexes_resource_heap: bool,
    pub indexes_sampler_heap: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Argument {
    Table(Vec<Range>),
    Descriptor(Register),
    Constants { register: Register, words: u32 },
}

/// Registers whose descriptors follow each other in a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Range {
    pub first: Register,
    /// `None` if it is unbounded.
    pub count: Option<u32>,
    pub offset: u32,
}

impl Range {
    /// How far into the range `register` is, if it and the rest of `count` are within it.
    pub(super) fn place_of(self, register: Register, count: Option<u32>) -> Option<u32> {
        let is_alike = (self.first.class, self.first.space) == (register.class, register.space);
        let place = register.index.checked_sub(self.first.index).filter(|_| is_alike)?;
        match self.count {
            None => Some(place),
            Some(available) => (place.checked_add(count?)? <= available).then_some(place),
        }
    }
}

impl RootLayout {
    /// One table: a CBV in `b0`, and after it unbounded SRVs from `t0`.
    pub(crate) fn bindless() -> Self {
        let range =
            |class, count, offset| Range { first: Register::new(class, 0, 0), count, offset };
        let ranges = vec![
            range(RegisterClass::ConstantBuffer, Some(1), 0),
            range(RegisterClass::ShaderResource, None, 1),
        ];
        Self {
            parameters: vec![(Argument::Table(ranges), ShaderStages::all())],
            allows_input_layout: true,
            indexes_resource_heap: true,
            ..Self::default()
        }
    }

    /// What it takes of the 64 that a root signature has.
    pub(super) fn dwords(&self) -> u32 {
        let cost = |(argument, _): &(Argument, _)| match *argument {
            Argument::Table(_) => 1,
            Argument::Descriptor(_) => 2,
            Argument::Constants { words, .. } => words,
        };
        self.parameters.iter().map(cost).fold(0, u32::saturating_add)
    }

    /// Where `stage` finds `count` registers from `register` on.
    pub(crate) fn locate(
        &self,
        stage: ShaderStage,
        register: Register,
        count: Option<u32>,
    ) -> Option<Location> {
        let is = |other: Register| other == register && count == Some(1);
        let is_visible = |stages: ShaderStages| stages.contains(stage.into());
        let visible = (0..).zip(&self.parameters).filter(|(_, (_, stages))| is_visible(*stages));
        let mut found = visible.filter_map(|(parameter, (argument, _))| match *argument {
            Argument::Table(ref ranges) => ranges.iter().find_map(|range| {
                let offset = range.offset.checked_add(range.place_of(register, count)?)?;
                Some(Location::Table { parameter, offset })
            }),
            Argument::Descriptor(own) => is(own).then_some(Location::Descriptor { parameter }),
            Argument::Constants { register, words } => {
                is(register).then_some(Location::Constants { parameter, words })
            }
        });
        let is_static = self.static_samplers.iter().any(|&(it, by)| is(it) && is_visible(by));
        found.next().or(is_static.then_some(Location::StaticSampler))
    }
}
