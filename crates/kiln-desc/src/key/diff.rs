//! Says how two keys differ, to explain a cache miss.

use std::collections::BTreeSet;
use std::fmt;

use crate::{Constant, GraphicsKey, RenderState};

/// One field in which two values differ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The path of the field, such as `colors[0].blend`.
    pub field: String,
    /// Its value in the one that was asked.
    pub ours: String,
    /// Its value in the other.
    pub theirs: String,
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is {}, not {}", self.field, self.ours, self.theirs)
    }
}

#[derive(Default)]
pub(crate) struct Differences(Vec<Difference>);

impl Differences {
    pub(crate) fn field<T: PartialEq + fmt::Debug>(
        &mut self,
        field: impl fmt::Display,
        ours: &T,
        theirs: &T,
    ) {
        if ours != theirs {
            self.0.push(Difference {
                field: field.to_string(),
                ours: format!("{ours:?}"),
                theirs: format!("{theirs:?}"),
            });
        }
    }

    fn constants(&mut self, ours: &[(u32, Constant)], theirs: &[(u32, Constant)]) {
        for id in ours.iter().chain(theirs).map(|&(id, _)| id).collect::<BTreeSet<_>>() {
            let values = [ours, theirs].map(|all| all.iter().find(|(other, _)| *other == id));
            if values[0] != values[1] {
                let [ours, theirs] = values.map(|set| match set {
                    Some((_, value)) => format!("{value:?}"),
                    None => "the default".to_owned(),
                });
                self.0.push(Difference { field: format!("constants[{id}]"), ours, theirs });
            }
        }
    }

    pub(crate) fn list<T: PartialEq + fmt::Debug>(
        &mut self,
        field: &str,
        ours: &[T],
        theirs: &[T],
    ) {
        self.field(format_args!("{field}.len()"), &ours.len(), &theirs.len());
        for (index, (ours, theirs)) in ours.iter().zip(theirs).enumerate() {
            self.field(format_args!("{field}[{index}]"), ours, theirs);
        }
    }
}

impl From<Differences> for Vec<Difference> {
    fn from(found: Differences) -> Self {
        found.0
    }
}

impl RenderState {
    pub(crate) fn diff(&self, other: &Self) -> Vec<Difference> {
        let mut found = Differences::default();
        macro_rules! compare {
            ($($field:ident),*) => {
                // Destructuring makes a field that is added later an error here.
                let Self { $($field,)* colors: _ } = self;
                $(found.field(stringify!($field), $field, &other.$field);)*
            };
        }
        compare! {
            topology, primitive_restart, cull, front_face, wireframe, depth_clamp, depth_bias,
            depth, stencil, alpha_to_coverage, sample_shading, sample_mask, blend_constant
        }
        for (index, (ours, theirs)) in self.colors.iter().zip(&other.colors).enumerate() {
            found.field(format_args!("colors[{index}].blend"), &ours.blend, &theirs.blend);
            found.field(
                format_args!("colors[{index}].write_mask"),
                &ours.write_mask,
                &theirs.write_mask,
            );
        }
        found.into()
    }
}

impl<P: PartialEq + fmt::Debug> GraphicsKey<P> {
    /// The fields that differ from `other`'s: none if, and only if, the keys are equal.
    pub fn diff(&self, other: &Self) -> Vec<Difference> {
        let mut found = Differences::default();
        found.field("program", &self.program, &other.program);
        found.constants(&self.constants, &other.constants);
        found.list("vertex_buffers", &self.vertex_buffers, &other.vertex_buffers);
        [found.0, self.target.diff(&other.target), self.state.diff(&other.state)].concat()
    }
}
