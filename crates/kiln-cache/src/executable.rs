//! What a driver reports of the code that it compiled.

use std::fmt;

/// One piece of a pipeline's machine code, which may serve several stages. It displays on one line.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Executable {
    /// What the driver calls it, such as "Fragment Shader".
    pub name: String,
    /// Its figures, such as instructions and registers, under the driver's own names.
    pub statistics: Vec<(String, Statistic)>,
}

/// One figure of an [`Executable`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Statistic {
    /// A count, or a flag as 0 or 1.
    Integer(i128),
    /// A ratio or an estimate.
    Float(f64),
}

impl Executable {
    /// For a backend.
    pub fn new(name: String, statistics: Vec<(String, Statistic)>) -> Self {
        Self { name, statistics }
    }
}

impl fmt::Display for Executable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let figures = self.statistics.iter().map(|(name, value)| format!("{name} {value}"));
        write!(f, "{}: {}", self.name, figures.collect::<Vec<_>>().join(", "))
    }
}

impl fmt::Display for Statistic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => value.fmt(f),
            Self::Float(value) => value.fmt(f),
        }
    }
}
