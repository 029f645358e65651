//! Whether a program fits a root signature, and a root signature a device.

use super::layout::{Argument, Location, RootLayout};
use crate::capabilities::ShaderFeature;
use crate::desc::{ShaderStage, ShaderStages};
use crate::error::{Error, Result, Subject};
use crate::registers::{
    DRAW_CONSTANT_WORDS, DRAW_CONSTANTS, PUSH_CONSTANTS, reads_draw_constants, resources,
};
use crate::shader::ShaderProgram;
use crate::shader::dxil::{Dxil, RegisterClass, Resource, ResourceKind};

impl RootLayout {
    pub(crate) fn check_program(&self, program: &ShaderProgram) -> Result<()> {
        let name = program.name();
        for (stage, resource) in resources(program.name(), program.modules())? {
            self.check_resource(name, stage, &resource)?;
        }
        for module in program.modules() {
            let (stage, words) =
                (module.stage(), module.reflection().push_constant_size.div_ceil(4));
            if words > 0 {
                let push =
                    Resource::new("push constants", PUSH_CONSTANTS, Some(1), ResourceKind::Buffer);
                if matches!(
                    self.check_resource(name, stage, &push)?,
                    Location::Constants { words: available, .. } if available < words
                ) {
                    return Err(misfit(name, stage, &push, "which has too few root constants"));
                }
            }
            // A draw can do without them by starting at zero, and a dispatch cannot.
            let is_unserved = stage == ShaderStage::Compute && self.draw_constants(stage).is_none();
            if is_unserved && reads_draw_constants(module) {
                let it =
                    Resource::new("num_workgroups", DRAW_CONSTANTS, Some(1), ResourceKind::Buffer);
                return Err(misfit(name, stage, &it, "which must be three root constants"));
            }
            module.dxil().map_or(Ok(()), |dxil| self.check_dxil(name, dxil))?;
        }
        Subject(&name).require(
            self.allows_input_layout || program.vertex_inputs().is_empty(),
            "reading vertex buffers",
            "the root signature lacks the flag ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT",
        )
    }

    /// Checks the code that the driver is given.
    pub(crate) fn check_dxil(&self, program: &str, dxil: &Dxil) -> Result<()> {
        for resource in &dxil.resources {
            self.check_resource(program, dxil.stage, resource)?;
        }
        for (feature, is_allowed, heap, flag) in [
            (
                ShaderFeature::ResourceHeapIndexing,
                self.indexes_resource_heap,
                "Resource",
                "CBV_SRV_UAV",
            ),
            (ShaderFeature::SamplerHeapIndexing, self.indexes_sampler_heap, "Sampler", "SAMPLER"),
        ] {
            Subject(&program).require(
                is_allowed || !feature.is_in(dxil.features),
                format_args!("`{heap}DescriptorHeap`"),
                format_args!("the root signature lacks the flag {flag}_HEAP_DIRECTLY_INDEXED"),
            )?;
        }
        Ok(())
    }

    /// The parameter from which `stage` reads the draw constants, if there is one.
    pub(crate) fn draw_constants(&self, stage: ShaderStage) -> Option<u32> {
        match self.locate(stage, DRAW_CONSTANTS, Some(1))? {
            Location::Constants { parameter, words: DRAW_CONSTANT_WORDS.. } => Some(parameter),
            _ => None,
        }
    }

    /// Checks what each stage sees in tables against the limits of a resource binding tier.
    pub(crate) fn check_tier(&self, subject: Subject, tier: u32) -> Result<()> {
        use RegisterClass::{ConstantBuffer, Sampler, ShaderResource, UnorderedAccess};
        let limits = [
            (ConstantBuffer, 3, 14, "the number of CBVs in a stage's tables"),
            (UnorderedAccess, 3, 64, "the number of UAVs in a stage's tables"),
            (ShaderResource, 2, 128, "the number of SRVs in a stage's tables"),
            (Sampler, 2, 16, "the number of samplers in a stage's tables"),
        ];
        for (class, lifted_at, limit, what) in limits.into_iter().filter(|it| tier < it.1) {
            for stage in ShaderStages::all().iter() {
                let visible = self.parameters.iter().filter(|(_, stages)| stages.contains(stage));
                let ranges = visible.flat_map(|(argument, _)| match argument {
                    Argument::Table(ranges) => &ranges[..],
                    _ => &[],
                });
                let counts = ranges.filter(|it| it.first.class == class).map(|it| it.count);
                let Some(count) = counts.map(|it| it.map(u64::from)).sum::<Option<u64>>() else {
                    let reason = format!("it needs resource binding tier {lifted_at}");
                    return Err(subject.unsupported("an unbounded array", reason));
                };
                subject.limit(what, count, limit)?;
            }
        }
        Ok(())
    }

    fn check_resource(&self, program: &str, stage: ShaderStage, it: &Resource) -> Result<Location> {
        let is_seen_by = |stage| self.locate(stage, it.register, Some(1)).is_some();
        let problem = match self.locate(stage, it.register, it.count) {
            Some(Location::Descriptor { .. }) if it.kind != ResourceKind::Buffer => {
                "which is a root descriptor; a texture, a typed buffer or a counter needs a table"
            }
            Some(location) => return Ok(location),
            None if is_seen_by(stage) => "where the root signature has too few descriptors for it",
            None if ShaderStages::all().stages().any(is_seen_by) => {
                "which the root signature hides from that stage"
            }
            None => "which the root signature lacks",
        };
        Err(misfit(program, stage, it, problem))
    }
}

fn misfit(program: &str, stage: ShaderStage, resource: &Resource, problem: &'static str) -> Error {
    let (program, binding) = (program.to_owned(), resource.name.clone());
    Error::Register { program, stage, binding, register: resource.register, problem }
}
