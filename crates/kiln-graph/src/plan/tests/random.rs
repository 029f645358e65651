//! Makes valid graphs that use every role.

use std::collections::HashSet;

use fastrand::Rng;
use kiln_vulkan::desc::{Format, Samples, ShaderStages, TextureDimension};

use crate::declare::{
    Declaration, DeclaredPass, Effect, Origin, Part, PassKind, Resource, Role, Shape, TextureShape,
    Use,
};

pub(super) fn graph(rng: &mut Rng) -> Declaration {
    let resources = (0..rng.usize(4..14)).map(|_| resource(rng)).collect();
    let graph = Declaration { resources, ..Declaration::default() };
    let mut builder = Builder { rng, graph, written: HashSet::new(), uses: Vec::new() };
    for _ in 0..builder.rng.usize(4..28) {
        builder.pass();
    }
    builder.graph
}

fn resource(rng: &mut Rng) -> Resource {
    let texture = |format, mips, layers, samples| {
        let (dimension, extent, usage) = (TextureDimension::D2Array, [8, 8, 1], Default::default());
        Shape::Texture(TextureShape { format, dimension, extent, mips, layers, samples, usage })
    };
    let shape = match rng.u8(0..10) {
        0..2 => Shape::Buffer { size: 64 },
        2..4 => texture(Format::D32S8, 1, rng.u32(1..3), Samples::X1),
        4 => texture(Format::Rgba8Unorm, 1, 1, Samples::X4),
        5..8 => texture(Format::Rgba8Unorm, 1, 1, Samples::X1),
        _ => texture(Format::Rgba8Unorm, rng.u32(1..4), rng.u32(1..4), Samples::X1),
    };
    Resource { origin: if rng.u8(0..4) == 0 { Origin::External } else { Origin::Transient }, shape }
}

struct Builder<'a> {
    rng: &'a mut Rng,
    graph: Declaration,
    /// Resource, mip, layer, and whether it is the stencil that is meant.
    written: HashSet<(usize, u32, u32, bool)>,
    /// Of the pass being made.
    uses: Vec<Use>,
}

impl Builder<'_> {
    fn pass(&mut self) {
        let kind = self.pick(&[PassKind::Draw, PassKind::Draw, PassKind::Dispatch, PassKind::Copy]);
        if kind == PassKind::Draw {
            self.attachments();
            if self.uses.is_empty() {
                return;
            }
        }
        for _ in 0..self.rng.usize(0..5) {
            self.other_use(kind);
        }
        for used in self.uses.iter().filter(|used| used.effect != Effect::Reads) {
            let stencil = used.role == Role::Stencil;
            self.written.extend(used.part.cells().map(|(m, l)| (used.resource, m, l, stencil)));
        }
        let start = self.graph.uses.len();
        self.graph.uses.append(&mut self.uses);
        let (is_kept, uses) = (self.rng.u8(0..6) == 0, start..self.graph.uses.len());
        self.graph.passes.push(DeclaredPass {
            kind,
            is_kept,
            is_multiview: false,
            may_suspend: false,
            uses,
        });
    }

    fn attachments(&mut self) {
        if let Some(last) = self.graph.passes.len().checked_sub(1).filter(|_| self.rng.bool()) {
            let keep = |effect| if effect == Effect::Reads { effect } else { Effect::Modifies };
            let again = self.graph.attachments_of(last);
            self.uses.extend(again.map(|(_, used)| Use { effect: keep(used.effect), ..*used }));
        }
        if self.uses.is_empty() {
            self.new_attachments();
        }
        let Some(first) = self.uses.first() else { return };
        if self.graph.resources[first.resource].texture().unwrap().samples == Samples::X4 {
            let (resource, part) =
                self.target(0, |t| t.format.is_color() && t.samples == Samples::X1);
            self.add(resource, part, Role::Resolve(0), Effect::Replaces, ShaderStages::empty());
        }
    }

    fn new_attachments(&mut self) {
        let loads = [Effect::Clears, Effect::Replaces, Effect::Modifies, Effect::Continues];
        let mip = self.pick(&[0, 0, 0, 1]);
        let samples = self.pick(&[Samples::X1, Samples::X1, Samples::X1, Samples::X4]);
        for _ in 0..self.rng.u8(0..4) {
            let (resource, part) =
                self.target(mip, |t| t.format.is_color() && t.samples == samples);
            let (role, effect) = (Role::Color(self.uses.len() as u8), self.pick(&loads));
            self.add(resource, part, role, effect, ShaderStages::empty());
        }
        let (resource, part) = self.target(mip, |t| t.format.has_depth() && t.samples == samples);
        for role in [Role::Depth, Role::Stencil] {
            let effect = if self.rng.bool() { Effect::Reads } else { self.pick(&loads) };
            if self.rng.u8(0..4) > 0 {
                self.add(resource, part, role, effect, ShaderStages::empty());
            }
        }
    }

    /// One layer of `mip` of a texture that `suits`; an empty part if there is none.
    fn target(&mut self, mip: u32, suits: impl Fn(&TextureShape) -> bool) -> (usize, Part) {
        let candidates: Vec<_> = (self.graph.resources.iter().enumerate())
            .filter_map(|(index, resource)| Some((index, resource.texture()?)))
            .filter(|(_, texture)| mip < texture.mips && suits(texture))
            .collect();
        let Some((resource, texture)) = self.rng.choice(candidates) else {
            return (0, Part::new(0..0, 0..0));
        };
        let layer = self.rng.u32(0..texture.layers);
        (resource, Part::new(mip..mip + 1, layer..layer + 1))
    }

    fn other_use(&mut self, kind: PassKind) {
        let resource = self.rng.usize(0..self.graph.resources.len());
        let whole = self.graph.resources[resource].whole();
        let mut span = |count: u32| {
            let start = self.rng.u32(0..count);
            start..self.rng.u32(start..count) + 1
        };
        let part = Part::new(span(whole.mips().end), span(whole.layers().end));
        let role = self.pick(match (kind, self.graph.resources[resource].texture()) {
            (PassKind::Copy, _) => &[Role::Copy],
            (_, Some(texture)) if texture.format.has_depth() => &[Role::Sampled],
            (_, Some(_)) => &[Role::Sampled, Role::Sampled, Role::Storage],
            (PassKind::Draw, None) => {
                &[Role::Storage, Role::Uniform, Role::Vertices, Role::Indices]
            }
            (PassKind::Dispatch, None) => &[Role::Storage, Role::Storage, Role::Indirect],
        });
        let effect = self.pick(match role {
            Role::Storage => &[Effect::Reads, Effect::Modifies, Effect::Patches, Effect::Replaces],
            Role::Copy => &[Effect::Reads, Effect::Reads, Effect::Patches, Effect::Replaces],
            _ => &[Effect::Reads],
        });
        let (vertex, fragment) = (ShaderStages::VERTEX, ShaderStages::FRAGMENT);
        let stages = match kind {
            PassKind::Draw => self.pick(&[vertex, fragment, vertex | fragment]),
            _ => ShaderStages::COMPUTE,
        };
        self.add(resource, part, role, effect, stages);
    }

    /// Adds the use unless that would be a mistake.
    fn add(
        &mut self,
        resource: usize,
        part: Part,
        role: Role,
        effect: Effect,
        stages: ShaderStages,
    ) {
        let is_written = |(m, l)| self.written.contains(&(resource, m, l, role == Role::Stencil));
        let has_contents = self.graph.resources[resource].origin == Origin::External
            || part.cells().all(is_written);
        let is_buffer = self.graph.resources[resource].texture().is_none();
        let clashes = |old: &Use| {
            let is_shared =
                old.resource == resource && part.cells().any(|(m, l)| old.part.contains(m, l));
            let is_allowed = match (old.role, role) {
                (Role::Depth, Role::Sampled) => old.effect == Effect::Reads,
                (Role::Stencil | Role::Sampled, Role::Sampled) | (Role::Depth, Role::Stencil) => {
                    true
                }
                _ => is_buffer && (old.effect == Effect::Reads || effect == Effect::Reads),
            };
            is_shared && !is_allowed
        };
        let reads = matches!(effect, Effect::Reads | Effect::Modifies);
        if !part.is_empty() && (has_contents || !reads) && !self.uses.iter().any(clashes) {
            self.uses.push(Use { resource, part, role, effect, stages });
        }
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }
}
