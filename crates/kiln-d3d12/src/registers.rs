//! Which register each of a program's bindings is in.
//!
//! DXIL names its own registers. For every other shader they follow from the program alone, never
//! from a root signature or a device, so DXIL can be compiled ahead of time:
//!
//! | Binding `b` of group `g` | Register | Space |
//! |---|---|---|
//! | One resource | `b` | `g` |
//! | The first unsized array of textures, if group 0 has no single `t` register | 0 | 0 |
//! | Any other array, which would overlap the bindings after it | 0 | `1000 * (g + 1) + b` |

use spirv::{BuiltIn, Decoration, Op};

use crate::desc::{Binding, BindingCount, BindingKind, ShaderStage, Slot};
use crate::error::{Result, Subject};
use crate::shader::Module;
use crate::shader::dxil::{Register, RegisterClass, Resource, ResourceKind};

const KILN_SPACE: u32 = 999;
const SPACES_PER_GROUP: u32 = 1000;

/// Where WGSL's and SPIR-V's push constants are.
pub const PUSH_CONSTANTS: Register = Register::new(RegisterClass::ConstantBuffer, 0, KILN_SPACE);

/// Three root constants that the binder sets, for what Direct3D 12 does not tell a shader: a draw's
/// first vertex and instance, or a dispatch's count of workgroups.
pub const DRAW_CONSTANTS: Register = Register::new(RegisterClass::ConstantBuffer, 1, KILN_SPACE);
pub(crate) const DRAW_CONSTANT_WORDS: u32 = 3;

/// The registers of one program.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RegisterMap {
    /// The array that is in `t0, space0`.
    table: Option<Slot>,
}

impl RegisterMap {
    pub(crate) fn new(modules: &[Module]) -> Self {
        let bindings = || modules.iter().flat_map(|it| &it.reflection().bindings);
        let is_in_space_0 = |it: &Binding| {
            (it.group, it.count) == (0, BindingCount::One)
                && classes(it.kind).iter().any(|&(class, _)| class == RegisterClass::ShaderResource)
        };
        let is_table = |it: &&Binding| {
            it.count == BindingCount::Unsized && matches!(it.kind, BindingKind::Texture { .. })
        };
        let table = bindings().filter(is_table).min_by_key(|it| (it.group, it.binding));
        let table = table.filter(|_| !bindings().any(is_in_space_0));
        Self { table: table.map(|it| Slot::new(it.group, it.binding)) }
    }

    /// `slot` must be one of a program that [`resources`] accepts.
    pub(crate) fn register(self, slot: Slot, class: RegisterClass, is_array: bool) -> Register {
        match is_array {
            false => Register::new(class, slot.binding(), slot.group()),
            true if self.table == Some(slot) => Register::new(class, 0, 0),
            true => Register::new(class, 0, SPACES_PER_GROUP * (slot.group() + 1) + slot.binding()),
        }
    }

    fn resources(self, subject: Subject, binding: &Binding) -> Result<Vec<Resource>> {
        let field = format_args!("the binding `{}`", binding.name());
        let (classes, is_array) = (classes(binding.kind), binding.count != BindingCount::One);
        subject.require(!classes.is_empty(), field, "in Direct3D 12 it needs HLSL")?;
        let is_buffer = classes[0].1 == ResourceKind::Buffer;
        subject.require(!is_array || !is_buffer, field, "an array of buffers needs HLSL")?;
        let has_one_type = binding.other_kinds.is_empty();
        subject.require(has_one_type, field, "give each type of texture an array of its own")?;
        subject.limit("a binding's group", binding.group, (KILN_SPACE - 1).into())?;
        if is_array {
            subject.limit("an array's binding", binding.binding, (SPACES_PER_GROUP - 1).into())?;
        }
        let count = match binding.count {
            BindingCount::One => Some(1),
            BindingCount::Array(length) => Some(length),
            BindingCount::Unsized => None,
        };
        let slot = Slot::new(binding.group, binding.binding);
        let resource = |(index, &(class, kind)): (usize, &(_, _))| {
            // A combined texture has its sampler's name second.
            let name = binding.names.get(index).map_or(binding.name(), String::as_str);
            Resource::new(name, self.register(slot, class, is_array), count, kind)
        };
        Ok(classes.iter().enumerate().map(resource).collect())
    }
}

/// The registers that a kind of binding takes: none, if it has no translation.
fn classes(kind: BindingKind) -> &'static [(RegisterClass, ResourceKind)] {
    use {RegisterClass::*, ResourceKind::Buffer, ResourceKind::View};
    match kind {
        BindingKind::UniformBuffer => &[(ConstantBuffer, Buffer)],
        BindingKind::StorageBuffer { writable: false } => &[(ShaderResource, Buffer)],
        BindingKind::StorageBuffer { writable: true } => &[(UnorderedAccess, Buffer)],
        BindingKind::Texture { .. } => &[(ShaderResource, View)],
        BindingKind::CombinedTexture { .. } => {
            &[(ShaderResource, View), (Sampler, ResourceKind::Sampler)]
        }
        BindingKind::StorageImage { .. } => &[(UnorderedAccess, View)],
        BindingKind::Sampler { .. } => &[(Sampler, ResourceKind::Sampler)],
        BindingKind::AccelerationStructure => &[(ShaderResource, Buffer)],
        _ => &[],
    }
}

/// The resources that each of a program's `modules` uses, in the registers that they have in
/// Direct3D 12. Push constants are not among them: see [`PUSH_CONSTANTS`]. `name` is for errors.
pub fn resources(name: &str, modules: &[Module]) -> Result<Vec<(ShaderStage, Resource)>> {
    let (map, mut all) = (RegisterMap::new(modules), Vec::new());
    for module in modules {
        let mut used = module.dxil().map(|dxil| dxil.resources.clone()).unwrap_or_default();
        for binding in &module.reflection().bindings {
            used.extend(map.resources(Subject(&name), binding)?);
        }
        all.extend(used.into_iter().map(|resource| (module.stage(), resource)));
    }
    Ok(all)
}

/// Whether `module` reads a built-in value that comes from [`DRAW_CONSTANTS`].
pub(crate) fn reads_draw_constants(module: &Module) -> bool {
    const HEADER_WORDS: usize = 5;
    let wanted: &[BuiltIn] = match module.stage() {
        _ if module.dxil().is_some() => return false,
        ShaderStage::Vertex => &[BuiltIn::VertexIndex, BuiltIn::InstanceIndex],
        ShaderStage::Compute => &[BuiltIn::NumWorkgroups],
        _ => return false,
    };
    let mut rest = module.words().get(HEADER_WORDS..).unwrap_or_default();
    let mut instructions = std::iter::from_fn(|| {
        let length = (rest.first()? >> 16).max(1);
        rest.split_off(..length as usize)
    });
    instructions.any(|words| match *words {
        [head, _, decoration, value] => {
            (head & 0xFFFF, decoration) == (Op::Decorate as u32, Decoration::BuiltIn as u32)
                && wanted.iter().any(|&built_in| built_in as u32 == value)
        }
        _ => false,
    })
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;
    use crate::shader::{ProgramSource, ShaderCache, ShaderProgram};

    /// A compute program that uses each of these variables, given as `group binding declaration`.
    pub(crate) fn using(variables: &[&str]) -> ShaderProgram {
        let (mut text, mut uses) = ("enable wgpu_binding_array;".to_owned(), String::new());
        for variable in variables {
            let words = Vec::from_iter(variable.splitn(3, ' '));
            let name = words[2].split(':').next().unwrap().rsplit(' ').next().unwrap();
            if !words[2].contains("immediate") {
                text += &format!("@group({}) @binding({})", words[0], words[1]);
            }
            text += &format!("{};\n", words[2]);
            uses += &match words[2] {
                it if it.contains("binding_array") => format!("_ = textureDimensions({name}[0]);"),
                it if it.contains("texture") => format!("_ = textureDimensions({name});"),
                it if it.contains("Block") => format!("_ = {name}.last + 1u;"),
                _ => format!("_ = {name} + 1u;"),
            };
        }
        text += &format!("@compute @workgroup_size(1) fn main() {{ {uses} }}");
        ShaderCache::default().program(ProgramSource::wgsl("test", text)).unwrap()
    }

    fn registers(variables: &[&str]) -> Vec<String> {
        let all = resources("", using(variables).modules()).unwrap();
        all.iter().map(|(_, it)| format!("{} {}", it.name, it.register)).collect()
    }

    #[test]
    fn a_single_resource_keeps_its_numbers_and_an_array_gets_a_space() {
        let found = registers(&[
            "0 3 var<uniform> a: u32",
            "1 0 var b: binding_array<texture_2d<f32>, 4>",
            "1 1 var<storage> c: u32",
            "2 5 var<storage, read_write> d: u32",
        ]);
        assert_eq!(found, ["a b3, space0", "b t0, space2000", "c t1, space1", "d u5, space2"]);
    }

    #[test]
    fn the_first_bindless_table_takes_space_0_if_that_is_free() {
        let [first, second] =
            ["1 0 var a", "1 1 var b"].map(|it| format!("{it}: binding_array<texture_2d<f32>>"));
        assert_eq!(registers(&[&first, &second]), ["a t0, space0", "b t0, space2001"]);
        let found = registers(&["0 7 var c: texture_2d<f32>", &first]);
        assert_eq!(found, ["c t7, space0", "a t0, space2000"]);
    }

    #[test]
    fn only_some_built_ins_need_the_draw_constants() {
        let reads = |built_in: &str| {
            let text = format!(
                "@compute @workgroup_size(1) fn main(@builtin({built_in}) it: vec3u) {{ _ = it.x; }}"
            );
            let program = ShaderCache::default().program(ProgramSource::wgsl("test", text));
            reads_draw_constants(&program.unwrap().modules()[0])
        };
        assert_eq!([reads("num_workgroups"), reads("workgroup_id")], [true, false]);
    }
}
