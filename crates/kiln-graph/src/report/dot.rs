//! A frame as a Graphviz picture.

use std::fmt::{self, Display, Formatter, Write};

use kiln_vulkan::{Access, ash::vk};

use crate::declare::{Declaration, Effect, Names, Origin, PassKind, Role, Shape, Use};
use crate::memory::Placement;
use crate::plan::{Plan, PlannedBarrier, barriers};

/// Each step is a box that holds its barriers and passes. Resources stand between the boxes.
pub(crate) struct Dot<'a> {
    pub graph: &'a Declaration,
    pub names: &'a Names,
    pub plan: &'a Plan,
    /// `None` if the transients could not be made.
    pub placement: Option<&'a Placement>,
}

impl Display for Dot<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "digraph frame {{")?;
        writeln!(f, "  graph [fontname=\"sans-serif\", fontsize=9, labeljust=l, color=gray60];")?;
        writeln!(f, "  node [fontname=\"sans-serif\", fontsize=11, style=filled];")?;
        writeln!(f, "  edge [fontname=\"sans-serif\", fontsize=9];")?;
        let unplaced = Placement::new(&[], self.graph.resources.len(), false);
        let placement = self.placement.unwrap_or(&unplaced);
        for (number, batch) in barriers(self.graph, self.plan, placement).iter().enumerate() {
            self.step(f, number, batch)?;
        }
        for resource in 0..self.graph.resources.len() {
            self.resource(f, resource, placement)?;
        }
        for pass in 0..self.graph.passes.len() {
            let is_culled = self.plan.passes.binary_search(&pass).is_err();
            if is_culled {
                let name = Text(&self.names.passes[pass]);
                writeln!(f, "  p{pass} [shape=box, style=dashed, label=\"{name}\\nculled\"];")?;
            }
            for (index, used) in self.graph.uses_of(pass) {
                self.edge(f, pass, (index, used), is_culled)?;
            }
        }
        writeln!(f, "}}")
    }
}

impl Dot<'_> {
    fn step(&self, f: &mut Formatter<'_>, number: usize, batch: &[PlannedBarrier]) -> fmt::Result {
        write!(f, "  subgraph cluster_{number} {{\n    label=\"step {number}\\l")?;
        for &PlannedBarrier { resource, part, barrier } in batch {
            let name = Text(&self.names.resources[resource]);
            let part = part.within(self.graph.resources[resource].whole());
            let (before, after) = (side(barrier.before), side(barrier.after));
            write!(f, "barrier on {name}{part}: {before} → {after}\\l")?;
        }
        writeln!(f, "\";")?;
        for &pass in self.plan.passes_of(&self.plan.steps[number]) {
            let color = match self.graph.passes[pass].kind {
                PassKind::Draw => "lightgoldenrod1",
                PassKind::Dispatch => "palegreen",
                PassKind::Copy => "thistle",
            };
            let name = Text(&self.names.passes[pass]);
            writeln!(f, "    p{pass} [shape=box, fillcolor={color}, label=\"{name}\"];")?;
        }
        writeln!(f, "  }}")
    }

    fn resource(&self, f: &mut Formatter<'_>, index: usize, placement: &Placement) -> fmt::Result {
        let resource = &self.graph.resources[index];
        write!(f, "  r{index} [label=\"{}\\n", Text(&self.names.resources[index]))?;
        match resource.shape {
            Shape::Texture(it) => write!(f, "{:?} {}x{}", it.format, it.extent[0], it.extent[1])?,
            Shape::Buffer { .. } => write!(f, "buffer")?,
        }
        match self.plan.lifetimes[index] {
            Some(lifetime) => write!(f, "\\nsteps {} to {}", lifetime.first, lifetime.last)?,
            None => write!(f, "\\nunused")?,
        }
        if let Some(place) = placement.places[index] {
            write!(
                f,
                "\\nheap {}, bytes {}..{}",
                place.heap,
                place.offset,
                place.offset + place.size
            )?;
        }
        let color = if resource.origin == Origin::Transient { "lightblue" } else { "lightsalmon" };
        writeln!(f, "\", fillcolor={color}];")
    }

    fn edge(
        &self,
        f: &mut Formatter<'_>,
        pass: usize,
        (index, used): (usize, &Use),
        is_culled: bool,
    ) -> fmt::Result {
        let (resource, outcome) = (used.resource, self.plan.outcomes[index]);
        let part = used.part.within(self.graph.resources[resource].whole());
        match outcome.effect {
            Effect::Reads => write!(f, "  r{resource} -> p{pass} [")?,
            Effect::Modifies => write!(f, "  p{pass} -> r{resource} [dir=both, ")?,
            _ => write!(f, "  p{pass} -> r{resource} [")?,
        }
        let usage = if used.role == Role::Stencil { "stencil" } else { used.method() };
        let load = match outcome.effect {
            Effect::Clears => ", cleared",
            _ => "",
        };
        let fate = if outcome.effect.writes() && !outcome.is_needed { ", unread" } else { "" };
        let style = if is_culled { "dashed" } else { "solid" };
        writeln!(f, "style={style}, label=\"{usage}{part}{load}{fate}\"];")
    }
}

/// One side of a barrier: its stages, and its layout if it has one.
fn side(access: Access) -> String {
    let stages = match access.raw_stages() {
        vk::PipelineStageFlags2::NONE => "nothing".to_owned(),
        stages => format!("{stages:?}"),
    };
    match access.raw_layout() {
        vk::ImageLayout::UNDEFINED => stages,
        layout => format!("{stages} ({layout:?})"),
    }
    .replace("_OPTIMAL", "")
    .to_lowercase()
}

/// A user's name inside a quoted label, where it must stay text.
struct Text<'a>(&'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '"' | '\\' => write!(f, "\\{character}"),
            // Graphviz expands HTML entities in any label.
            '&' => f.write_str("&amp;"),
            // These cannot be shown, and NUL would end the file.
            _ if character.is_control() => write!(f, "\\{}", character.escape_unicode()),
            _ => f.write_char(character),
        })
    }
}
