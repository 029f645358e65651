//! Registers, and the resources that a shader expects in them.

use std::fmt;

use super::container::Fields;

/// The kinds of register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum RegisterClass {
    /// `b`: a constant buffer view, or root constants.
    ConstantBuffer,
    /// `t`: a shader resource view.
    ShaderResource,
    /// `u`: an unordered access view.
    UnorderedAccess,
    /// `s`: a sampler.
    Sampler,
}

/// Where a shader expects a resource. It displays as in HLSL: `t3, space1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Register {
    /// Its register space.
    pub space: u32,
    /// Its letter.
    pub class: RegisterClass,
    /// Its number.
    pub index: u32,
}

impl Register {
    /// Register `index` of `class` in `space`.
    pub const fn new(class: RegisterClass, index: u32, space: u32) -> Self {
        Self { space, class, index }
    }
}

impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = match self.class {
            RegisterClass::ConstantBuffer => 'b',
            RegisterClass::ShaderResource => 't',
            RegisterClass::UnorderedAccess => 'u',
            RegisterClass::Sampler => 's',
        };
        write!(f, "{letter}{}, space{}", self.index, self.space)
    }
}

/// What a register holds, as far as a root signature cares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ResourceKind {
    /// What an address is enough for: a constant, raw or structured buffer, or an acceleration
    /// structure. It may be a root descriptor.
    Buffer,
    /// What needs a whole view, and so a table: a texture, a typed buffer, or one with a counter.
    View,
    /// A sampler.
    Sampler,
}

/// A resource, or an array of them, that a shader uses.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Resource {
    /// What the shader calls it; empty if its reflection was stripped.
    pub name: String,
    /// Its first register.
    pub register: Register,
    /// How many registers it takes, or `None` if it is unbounded.
    pub count: Option<u32>,
    /// What they hold.
    pub kind: ResourceKind,
}

impl Resource {
    /// A resource as a translator lays it out.
    pub fn new(name: &str, register: Register, count: Option<u32>, kind: ResourceKind) -> Self {
        Self { name: name.to_owned(), register, count, kind }
    }

    /// Reads a record of the part `PSV0`, which has no names.
    pub(super) fn read(record: Fields) -> Option<Self> {
        use {RegisterClass as Class, ResourceKind as Kind};
        const ACCELERATION_STRUCTURE: u32 = 16;
        let [ty, space, first, last] = record.first()?;
        let (class, kind) = match ty {
            1 => (Class::Sampler, Kind::Sampler),
            2 => (Class::ConstantBuffer, Kind::Buffer),
            3 if record.get(4) != Some(ACCELERATION_STRUCTURE) => {
                (Class::ShaderResource, Kind::View)
            }
            3..=5 => (Class::ShaderResource, Kind::Buffer),
            6 | 9 => (Class::UnorderedAccess, Kind::View),
            7 | 8 => (Class::UnorderedAccess, Kind::Buffer),
            _ => return None,
        };
        let count = if last == u32::MAX { None } else { Some(last.checked_sub(first)? + 1) };
        Some(Self::new("", Register::new(class, first, space), count, kind))
    }
}
