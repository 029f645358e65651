//! The defines that choose a variant of a shader.

use std::collections::BTreeMap;

/// Defines by name. A flag has no value.
pub(crate) type Defines = BTreeMap<String, Option<DefineValue>>;

/// The text that a define stands for: a number, a `bool`, or any single line of code.
///
/// A float keeps its decimal point, so `1.0` stays a float in the shader.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DefineValue(pub(crate) String);

macro_rules! define_values {
    ($format:literal: $($type:ty),*) => {$(
        impl From<$type> for DefineValue {
            fn from(value: $type) -> Self {
                Self(format!($format, value))
            }
        }
    )*};
}

define_values!("{}": bool, i32, u32, i64, u64, usize, &str, String);
define_values!("{:?}": f32, f64);
