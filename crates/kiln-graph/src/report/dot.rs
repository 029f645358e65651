//! A frame as a Graphviz picture.

use std::fmt::{self, Display, Formatter, Write};

use kiln_vulkan::{Access, QueueKind, RecordedBarrier, ash::vk};

use super::barriers::{BarrierLog, Reason};
use crate::declare::{Declaration, Effect, Names, Origin, PassKind, RangeExt, Shape, UseKind};
use crate::memory::HeapLayout;
use crate::objects::Indexes;
use crate::plan::{Plan, QueuePlan, Step};

/// Each step is a box that holds its barriers and passes. Resources stand between the boxes. With
/// two queues, the boxes stand in a lane for each.
pub(crate) struct Dot<'a> {
    pub declaration: &'a Declaration,
    pub names: &'a Names,
    pub plan: &'a Plan,
    /// `None` if the driver refused a transient.
    pub layout: Option<&'a HeapLayout>,
    pub barriers: &'a BarrierLog,
    pub indexes: Indexes<'a>,
}

impl Display for Dot<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "digraph frame {{")?;
        writeln!(f, "  graph [fontname=\"sans-serif\", fontsize=9, labeljust=l, color=gray60];")?;
        writeln!(f, "  node [fontname=\"sans-serif\", fontsize=11, style=filled];")?;
        writeln!(f, "  edge [fontname=\"sans-serif\", fontsize=9];")?;
        match &self.plan.queues {
            Some(queues) => self.lanes(f, queues)?,
            None => self.steps(f, QueueKind::Main)?,
        }
        for resource in 0..self.declaration.resources.len() {
            self.resource(f, resource)?;
        }
        let mut is_culled = vec![true; self.declaration.passes.len()];
        self.plan.schedule.passes.iter().for_each(|&pass| is_culled[pass] = false);
        for (pass, is_culled) in is_culled.into_iter().enumerate() {
            if is_culled {
                let name = Text(&self.names.passes[pass]);
                writeln!(f, "  p{pass} [shape=box, style=dashed, label=\"{name}\\nculled\"];")?;
            }
            for (index, _) in self.declaration.uses_of(pass) {
                self.edge(f, pass, index, is_culled)?;
            }
        }
        writeln!(f, "}}")
    }
}

impl Dot<'_> {
    fn steps(&self, f: &mut Formatter<'_>, queue: QueueKind) -> fmt::Result {
        let mut barriers = self.barriers.iter().peekable();
        let steps = self.plan.schedule.steps.iter().enumerate();
        for (number, step) in steps.filter(|(_, step)| step.queue == queue) {
            write!(f, "  subgraph cluster_{number} {{\n    label=\"step {number}\\l")?;
            while let Some((cause, barrier)) = barriers.next_if(|(it, _)| it.step <= number) {
                if cause.step == number {
                    self.barrier(f, barrier, cause.reason)?;
                }
            }
            writeln!(f, "\";")?;
            self.passes(f, step)?;
            writeln!(f, "  }}")?;
        }
        Ok(())
    }

    /// Grey arrows give each queue's order, and red ones the waits between them.
    fn lanes(&self, f: &mut Formatter<'_>, queues: &QueuePlan) -> fmt::Result {
        let schedule = &self.plan.schedule;
        let node = |segment: usize| match schedule.steps.get(segment.wrapping_sub(1)) {
            Some(step) => format!("p{}", schedule.passes_of(step)[0]),
            None => (if segment == 0 { "start" } else { "end" }).to_owned(),
        };
        let end = queues.segments.len();
        for (queue, name) in [(QueueKind::Main, "main"), (QueueKind::Compute, "compute")] {
            writeln!(f, "  subgraph cluster_{name} {{")?;
            writeln!(f, "  label=\"{name} queue\"; fontsize=14; bgcolor=gray96;")?;
            writeln!(f, "  subgraph {{ fontsize=9; bgcolor=white;")?;
            self.steps(f, queue)?;
            writeln!(f, "  }}")?;
            let own = (0..end).filter(|&segment| queues.segments[segment].queue == queue);
            let mut nodes: Vec<_> = own.map(node).collect();
            if queue == QueueKind::Main {
                writeln!(f, "  start [shape=plain, style=\"\"]; end [shape=plain, style=\"\"];")?;
                nodes.push(node(end));
            }
            writeln!(f, "  {} [color=gray60, weight=10];\n  }}", nodes.join(" -> "))?;
        }
        let waits = queues.segments.iter().map(|it| it.waits_for).chain([queues.final_wait()]);
        waits.enumerate().try_for_each(|(segment, awaited)| {
            let Some([from, to]) = awaited.map(|it| [it, segment].map(node)) else { return Ok(()) };
            writeln!(f, "  {from} -> {to} [color=red, fontcolor=red, penwidth=2, label=wait];")
        })
    }

    fn barrier(
        &self,
        f: &mut Formatter<'_>,
        recorded: &RecordedBarrier,
        reason: Reason,
    ) -> fmt::Result {
        match reason {
            Reason::Before => {}
            Reason::In(pass) => write!(f, "in {}, ", Text(&self.names.passes[pass]))?,
            Reason::ForOtherQueue => write!(f, "between queues, ")?,
        }
        write!(f, "barrier on ")?;
        match recorded.resource.map(|id| self.indexes.find(id, recorded.range).next()) {
            None => write!(f, "all memory")?,
            Some(None) => write!(f, "a resource outside the frame")?,
            Some(Some(found)) => {
                write!(f, "{}", Text(&self.names.resources[found.resource]))?;
                if found.covered.covers(recorded.range) {
                    let whole = self.declaration.resources[found.resource].whole();
                    write!(f, "{}", recorded.range.relative_to(found.covered).within(whole))?;
                } else {
                    write!(f, " and more of its texture")?;
                }
            }
        }
        write!(f, ": {} → {}\\l", side(recorded.barrier.before), side(recorded.barrier.after))
    }

    fn passes(&self, f: &mut Formatter<'_>, step: &Step) -> fmt::Result {
        self.plan.schedule.passes_of(step).iter().try_for_each(|&pass| {
            let color = match self.declaration.passes[pass].kind {
                PassKind::Draw => "lightgoldenrod1",
                PassKind::Dispatch => "palegreen",
                PassKind::Copy => "thistle",
                PassKind::Raw => "gray85",
            };
            let name = Text(&self.names.passes[pass]);
            writeln!(f, "    p{pass} [shape=box, fillcolor={color}, label=\"{name}\"];")
        })
    }

    fn resource(&self, f: &mut Formatter<'_>, index: usize) -> fmt::Result {
        let resource = &self.declaration.resources[index];
        write!(f, "  r{index} [label=\"{}\\n", Text(&self.names.resources[index]))?;
        match &resource.shape {
            Shape::Texture(it) => write!(f, "{:?} {}x{}", it.format, it.extent[0], it.extent[1])?,
            Shape::Buffer { .. } => write!(f, "buffer")?,
        }
        match self.plan.schedule.lifetimes[index] {
            Some(lifetime) => write!(f, "\\nsteps {} to {}", lifetime.first, lifetime.last)?,
            None => write!(f, "\\nunused")?,
        }
        if let Some(range) = self.layout.and_then(|layout| layout.ranges[index]) {
            let bytes = range.offset..range.offset + range.size;
            write!(f, "\\nheap {}, bytes {bytes:?}", range.heap)?;
        }
        let color = match resource.origin {
            Origin::Transient => "lightblue",
            Origin::External => "lightsalmon",
        };
        writeln!(f, "\", fillcolor={color}];")
    }

    fn edge(
        &self,
        f: &mut Formatter<'_>,
        pass: usize,
        index: usize,
        is_culled: bool,
    ) -> fmt::Result {
        let (used, planned) = (&self.declaration.uses[index], self.plan.uses[index]);
        let resource = used.resource;
        match (planned.effect.reads(), planned.effect.writes()) {
            (_, false) => write!(f, "  r{resource} -> p{pass} [")?,
            (true, true) => write!(f, "  p{pass} -> r{resource} [dir=both, ")?,
            (false, true) => write!(f, "  p{pass} -> r{resource} [")?,
        }
        let usage = if used.kind == UseKind::Stencil { "stencil" } else { used.method() };
        let range = used.range.within(self.declaration.resources[resource].whole());
        let cleared = if planned.effect == Effect::Clears { ", cleared" } else { "" };
        let unread = if planned.effect.writes() && !planned.is_needed { ", unread" } else { "" };
        let style = if is_culled { "dashed" } else { "solid" };
        writeln!(f, "style={style}, label=\"{usage}{range}{cleared}{unread}\"];")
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
