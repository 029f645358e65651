//! Lists the fields in which two values differ.

use std::fmt;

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
pub(crate) struct Differences(pub(crate) Vec<Difference>);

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
