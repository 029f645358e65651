//! Says how two keys differ, to explain a cache miss.

use std::collections::BTreeSet;
use std::fmt;

use super::keys::GraphicsKey;
use crate::difference::{Difference, Differences};
use crate::shader::constant::Constant;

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

impl Differences {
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
}
