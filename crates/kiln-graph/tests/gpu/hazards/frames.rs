//! Random valid frames with every kind of use, as plain data.

use std::collections::HashSet;

use fastrand::Rng;
use kiln_graph::vulkan::SubresourceRange;

use crate::support::*;

pub(super) struct Frame {
    pub resources: Vec<Resource>,
    pub passes: Vec<RandomPass>,
}

pub(super) struct Resource {
    pub is_imported: bool,
    /// `None` for a buffer.
    pub texture: Option<TextureDesc>,
}

pub(super) struct RandomPass {
    pub kind: PassKind,
    pub is_kept: bool,
    pub uses: Vec<Use>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum PassKind {
    Draw,
    Dispatch,
    Copy,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Use {
    pub resource: usize,
    pub range: SubresourceRange,
    pub kind: Kind,
    pub effect: Effect,
    pub stages: ShaderStages,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Color,
    Resolve,
    Depth,
    Stencil,
    Sampled,
    Storage,
    Uniform,
    Vertices,
    Indices,
    Indirect,
    Copy,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Effect {
    Reads,
    Modifies,
    /// Writes without reading; as an attachment, it is not loaded.
    Writes,
    Clears,
}

impl Kind {
    pub(super) fn is_attachment(self) -> bool {
        matches!(self, Self::Color | Self::Depth | Self::Stencil)
    }
}

impl Resource {
    fn random(rng: &mut Rng, depth_format: Format) -> Self {
        let color = rgba(8, 8).array(1);
        let texture = match rng.u8(0..10) {
            0..2 => None,
            2..4 => Some(TextureDesc::d2(depth_format, 8, 8).array(rng.u32(1..3))),
            4 => Some(color.samples(Samples::X4)),
            5..8 => Some(color),
            _ => Some(rgba(8, 8).array(rng.u32(1..4)).mips(rng.u32(1..4))),
        };
        Self { is_imported: rng.u8(0..4) == 0, texture }
    }

    pub(super) fn whole(&self) -> SubresourceRange {
        let whole = |it: &TextureDesc| SubresourceRange::new(0..it.mip_count(), 0..it.layers);
        self.texture.as_ref().map_or(SubresourceRange::SINGLE, whole)
    }
}

impl Frame {
    /// `depth_format` has stencil.
    pub(super) fn random(seed: u64, depth_format: Format) -> Self {
        let mut rng = Rng::with_seed(seed);
        let resources = (0..rng.usize(4..14)).map(|_| Resource::random(&mut rng, depth_format));
        let frame = Self { resources: resources.collect(), passes: Vec::new() };
        let mut builder = Builder { rng, frame, written: HashSet::new(), uses: Vec::new() };
        for _ in 0..builder.rng.usize(4..28) {
            builder.pass();
        }
        builder.frame
    }
}

struct Builder {
    rng: Rng,
    frame: Frame,
    /// Resource, mip and layer, and whether it is the stencil that is meant.
    written: HashSet<(usize, (u32, u32), bool)>,
    /// Of the pass being made.
    uses: Vec<Use>,
}

impl Builder {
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
            let stencil = used.kind == Kind::Stencil;
            self.written.extend(used.range.iter().map(|at| (used.resource, at, stencil)));
        }
        let (is_kept, uses) = (self.rng.u8(0..6) == 0, std::mem::take(&mut self.uses));
        self.frame.passes.push(RandomPass { kind, is_kept, uses });
    }

    fn attachments(&mut self) {
        if let Some(last) = self.frame.passes.last().filter(|_| self.rng.bool()) {
            let keep = |effect| if effect == Effect::Reads { effect } else { Effect::Modifies };
            let again = last.uses.iter().filter(|used| used.kind.is_attachment());
            self.uses.extend(again.map(|used| Use { effect: keep(used.effect), ..*used }));
        }
        if self.uses.is_empty() {
            self.new_attachments();
        }
        let texture = |used: &Use| self.frame.resources[used.resource].texture.as_ref();
        if self.uses.first().and_then(texture).is_some_and(|it| it.samples == Samples::X4)
            && let Some(at) = self.target(0, |it| it.format.is_color() && it.samples == Samples::X1)
        {
            self.add(at, Kind::Resolve, Effect::Writes, ShaderStages::empty());
        }
    }

    fn new_attachments(&mut self) {
        let loads = [Effect::Clears, Effect::Writes, Effect::Modifies];
        let (mip, none) = (self.pick(&[0, 0, 0, 1]), ShaderStages::empty());
        let samples = self.pick(&[Samples::X1, Samples::X1, Samples::X1, Samples::X4]);
        for _ in 0..self.rng.u8(0..4) {
            let at = self.target(mip, |it| it.format.is_color() && it.samples == samples);
            let effect = self.pick(&loads);
            at.map(|at| self.add(at, Kind::Color, effect, none));
        }
        if let Some(at) = self.target(mip, |it| it.format.has_depth() && it.samples == samples) {
            let depth = if self.rng.bool() { Effect::Reads } else { self.pick(&loads) };
            let stencil = if self.rng.bool() { depth } else { self.pick(&loads) };
            if self.add(at, Kind::Depth, depth, none) && !self.add(at, Kind::Stencil, stencil, none)
            {
                self.add(at, Kind::Stencil, Effect::Clears, none);
            }
        }
    }

    /// One layer of `mip` of a texture that `suits`.
    fn target(
        &mut self,
        mip: u32,
        suits: impl Fn(&TextureDesc) -> bool,
    ) -> Option<(usize, SubresourceRange)> {
        let candidates: Vec<_> = (self.frame.resources.iter().enumerate())
            .filter_map(|(index, resource)| Some((index, resource.texture.as_ref()?)))
            .filter(|(_, texture)| mip < texture.mip_count() && suits(texture))
            .collect();
        let (resource, texture) = self.rng.choice(candidates)?;
        let layer = self.rng.u32(0..texture.layers);
        Some((resource, SubresourceRange::new(mip..mip + 1, layer..layer + 1)))
    }

    fn other_use(&mut self, pass: PassKind) {
        let resource = self.rng.usize(0..self.frame.resources.len());
        let whole = self.frame.resources[resource].whole();
        let mut span = |count: u32| {
            let start = self.rng.u32(0..count);
            start..self.rng.u32(start..count) + 1
        };
        let range = SubresourceRange::new(span(whole.mips().end), span(whole.layers().end));
        let kind = self.pick(match (pass, &self.frame.resources[resource].texture) {
            (PassKind::Copy, _) => &[Kind::Copy],
            (_, Some(it)) if it.format.has_depth() || it.samples != Samples::X1 => &[Kind::Sampled],
            (_, Some(_)) => &[Kind::Sampled, Kind::Sampled, Kind::Storage],
            (PassKind::Draw, None) => {
                &[Kind::Storage, Kind::Uniform, Kind::Vertices, Kind::Indices]
            }
            (PassKind::Dispatch, None) => &[Kind::Storage, Kind::Storage, Kind::Indirect],
        });
        let effect = self.pick(match kind {
            Kind::Storage => &[Effect::Reads, Effect::Modifies, Effect::Writes],
            Kind::Copy => &[Effect::Reads, Effect::Writes],
            _ => &[Effect::Reads],
        });
        let (vertex, fragment) = (ShaderStages::VERTEX, ShaderStages::FRAGMENT);
        let stages = match pass {
            _ if !matches!(kind, Kind::Sampled | Kind::Storage | Kind::Uniform) => {
                ShaderStages::empty()
            }
            PassKind::Draw => self.pick(&[vertex, fragment, vertex | fragment]),
            _ => ShaderStages::COMPUTE,
        };
        self.add((resource, range), kind, effect, stages);
    }

    /// Adds the use unless that would be a mistake, and returns whether it did.
    fn add(
        &mut self,
        (resource, range): (usize, SubresourceRange),
        kind: Kind,
        effect: Effect,
        stages: ShaderStages,
    ) -> bool {
        let declared = &self.frame.resources[resource];
        let is_written = |at| self.written.contains(&(resource, at, kind == Kind::Stencil));
        let has_contents = declared.is_imported || range.iter().all(is_written);
        let clashes = |old: &Use| {
            let is_allowed = match (old.kind, kind) {
                (Kind::Depth, Kind::Sampled) => old.effect == Effect::Reads,
                (Kind::Stencil | Kind::Sampled, Kind::Sampled) | (Kind::Depth, Kind::Stencil) => {
                    true
                }
                _ => declared.texture.is_none() && [old.effect, effect].contains(&Effect::Reads),
            };
            old.resource == resource && old.range.overlaps(range) && !is_allowed
        };
        let reads = matches!(effect, Effect::Reads | Effect::Modifies);
        let is_valid = (has_contents || !reads) && !self.uses.iter().any(clashes);
        self.uses.extend(is_valid.then_some(Use { resource, range, kind, effect, stages }));
        is_valid
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }
}
