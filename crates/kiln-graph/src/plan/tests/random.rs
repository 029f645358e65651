//! Makes valid graphs with every kind of use.

use std::collections::HashSet;

use fastrand::Rng;
use kiln_vulkan::desc::{Format, Samples, ShaderStages};
use kiln_vulkan::{SubresourceRange, TextureDesc};

use crate::declare::{
    Declaration, DeclaredPass, DeclaredUse, Effect, Origin, PassKind, Resource, Shape, UseKind,
    View,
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
    let texture = |format, mips: u32, layers, samples| {
        Shape::of_desc(TextureDesc::d2(format, 8, 8).array(layers).mips(mips).samples(samples))
    };
    let shape = match rng.u8(0..10) {
        0..2 => Shape::Buffer { size: 64 },
        2..4 => texture(Format::D32S8, 1, rng.u32(1..3), Samples::X1),
        4 => texture(Format::Rgba8Unorm, 1, 1, Samples::X4),
        5..8 => texture(Format::Rgba8Unorm, 1, 1, Samples::X1),
        _ => texture(Format::Rgba8Unorm, rng.u32(1..4), rng.u32(1..4), Samples::X1),
    };
    let origin = if rng.u8(0..4) == 0 { Origin::External } else { Origin::Transient };
    Resource { origin, shape, is_exclusive: false }
}

struct Builder<'a> {
    rng: &'a mut Rng,
    graph: Declaration,
    /// Resource, mip, layer, and whether it is the stencil that is meant.
    written: HashSet<(usize, u32, u32, bool)>,
    /// Of the pass being made.
    uses: Vec<DeclaredUse>,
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
            let stencil = used.kind == UseKind::Stencil;
            self.written.extend(used.range.iter().map(|(m, l)| (used.resource, m, l, stencil)));
        }
        let start = self.graph.uses.len();
        self.graph.uses.append(&mut self.uses);
        let (is_kept, uses) = (self.rng.u8(0..6) == 0, start..self.graph.uses.len());
        self.graph.passes.push(DeclaredPass { kind, is_kept, uses, ..DeclaredPass::default() });
    }

    fn attachments(&mut self) {
        if let Some(last) = self.graph.passes.len().checked_sub(1).filter(|_| self.rng.bool()) {
            let keep = |effect| if effect == Effect::Reads { effect } else { Effect::Modifies };
            let again = self.graph.attachments_of(last);
            self.uses
                .extend(again.map(|(_, used)| DeclaredUse { effect: keep(used.effect), ..*used }));
        }
        if self.uses.is_empty() {
            self.new_attachments();
        }
        let Some(first) = self.uses.first() else { return };
        if self.graph.resources[first.resource].texture().unwrap().samples == Samples::X4 {
            let (resource, range) =
                self.target(0, |t| t.format.is_color() && t.samples == Samples::X1);
            self.add(resource, range, UseKind::Resolve(0), Effect::Replaces, ShaderStages::empty());
        }
    }

    fn new_attachments(&mut self) {
        let loads = [Effect::Clears, Effect::Replaces, Effect::Modifies, Effect::ModifiesOrClears];
        let mip = self.pick(&[0, 0, 0, 1]);
        let samples = self.pick(&[Samples::X1, Samples::X1, Samples::X1, Samples::X4]);
        for _ in 0..self.rng.u8(0..4) {
            let (resource, range) =
                self.target(mip, |t| t.format.is_color() && t.samples == samples);
            let (kind, effect) = (UseKind::Color(self.uses.len() as u8), self.pick(&loads));
            self.add(resource, range, kind, effect, ShaderStages::empty());
        }
        let (resource, range) = self.target(mip, |t| t.format.has_depth() && t.samples == samples);
        for kind in [UseKind::Depth, UseKind::Stencil] {
            let effect = if self.rng.bool() { Effect::Reads } else { self.pick(&loads) };
            // Stencil comes only with depth.
            let has_depth = self.uses.last().is_some_and(|used| used.kind == UseKind::Depth);
            if self.rng.u8(0..4) > 0 && has_depth == (kind == UseKind::Stencil) {
                self.add(resource, range, kind, effect, ShaderStages::empty());
            }
        }
    }

    /// One layer of `mip` of a texture that `suits`; an empty part if there is none.
    fn target(
        &mut self,
        mip: u32,
        suits: impl Fn(&TextureDesc) -> bool,
    ) -> (usize, SubresourceRange) {
        let candidates: Vec<_> = (self.graph.resources.iter().enumerate())
            .filter_map(|(index, resource)| Some((index, resource.texture()?)))
            .filter(|(_, texture)| mip < texture.mip_count() && suits(texture))
            .collect();
        let Some((resource, texture)) = self.rng.choice(candidates) else {
            return (0, SubresourceRange::new(0..0, 0..0));
        };
        let layer = self.rng.u32(0..texture.layers);
        (resource, SubresourceRange::new(mip..mip + 1, layer..layer + 1))
    }

    fn other_use(&mut self, pass: PassKind) {
        let resource = self.rng.usize(0..self.graph.resources.len());
        let whole = self.graph.resources[resource].whole();
        let mut span = |count: u32| {
            let start = self.rng.u32(0..count);
            start..self.rng.u32(start..count) + 1
        };
        let range = SubresourceRange::new(span(whole.mips().end), span(whole.layers().end));
        let kind = self.pick(match (pass, self.graph.resources[resource].texture()) {
            (PassKind::Copy, _) => &[UseKind::Copy],
            (_, Some(texture)) if texture.format.has_depth() => &[UseKind::Sampled],
            (_, Some(_)) => &[UseKind::Sampled, UseKind::Sampled, UseKind::Storage],
            (PassKind::Draw, None) => {
                &[UseKind::Storage, UseKind::Uniform, UseKind::Vertices, UseKind::Indices]
            }
            (PassKind::Dispatch | PassKind::Raw, None) => {
                &[UseKind::Storage, UseKind::Storage, UseKind::Indirect]
            }
        });
        let effect = self.pick(match kind {
            UseKind::Storage => {
                &[Effect::Reads, Effect::Modifies, Effect::Writes, Effect::Replaces]
            }
            UseKind::Copy => &[Effect::Reads, Effect::Reads, Effect::Writes, Effect::Replaces],
            _ => &[Effect::Reads],
        });
        let (vertex, fragment) = (ShaderStages::VERTEX, ShaderStages::FRAGMENT);
        let stages = match pass {
            PassKind::Draw => self.pick(&[vertex, fragment, vertex | fragment]),
            _ => ShaderStages::COMPUTE,
        };
        self.add(resource, range, kind, effect, stages);
    }

    /// Adds the use unless that would be a mistake.
    fn add(
        &mut self,
        resource: usize,
        range: SubresourceRange,
        kind: UseKind,
        effect: Effect,
        stages: ShaderStages,
    ) {
        let is_written =
            |(m, l)| self.written.contains(&(resource, m, l, kind == UseKind::Stencil));
        let has_contents = self.graph.resources[resource].origin == Origin::External
            || range.iter().all(is_written);
        let is_buffer = self.graph.resources[resource].texture().is_none();
        let clashes = |old: &DeclaredUse| {
            let is_shared = old.resource == resource && range.overlaps(old.range);
            let is_allowed = match (old.kind, kind) {
                (UseKind::Depth, UseKind::Sampled) => old.effect == Effect::Reads,
                (UseKind::Stencil | UseKind::Sampled, UseKind::Sampled)
                | (UseKind::Depth, UseKind::Stencil) => true,
                _ => is_buffer && (old.effect == Effect::Reads || effect == Effect::Reads),
            };
            is_shared && !is_allowed
        };
        let reads = matches!(effect, Effect::Reads | Effect::Modifies);
        if !range.is_empty() && (has_contents || !reads) && !self.uses.iter().any(clashes) {
            let stages = if kind.is_in_shaders() { stages } else { ShaderStages::empty() };
            let (view, is_input) = (View::default(), false);
            self.uses.push(DeclaredUse { resource, range, view, kind, effect, stages, is_input });
        }
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }
}
