//! The keys under which SPIR-V is stored, today and by earlier versions of Kiln.
//!
//! When the same text would compile to something better, give its language a new name here. What
//! is cached under the old name then misses and is compiled again. Add the old name to
//! [`EARLIER_REVISIONS`] and never remove it: a build with no compiler still loads what was stored
//! under it. The same goes for a change to the preprocessor, whose [`Rules`] decide the text.

use crate::{
    hash::ContentHash,
    preprocess::{Expanded, Rules},
    source::Language,
};

const FIRST_RELEASE: &str = "kiln-shader 0.1.0 revision 2";
const WGSL: &str = "kiln-shader revision 3";
const GLSL: &str = FIRST_RELEASE;
const SLANG: &str = "kiln-shader revision 3";
const DXC: &str = "kiln-shader DXIL revision 1";

/// Newest first.
pub(crate) const EARLIER_REVISIONS: [Revision; 1] =
    [Revision { name: FIRST_RELEASE, rules: Rules::FirstRelease }];

/// How one version of Kiln turned files into a key.
pub(crate) struct Revision {
    name: &'static str,
    pub(crate) rules: Rules,
}

impl Revision {
    pub(crate) fn key(&self, source: &Expanded) -> ContentHash {
        ContentHash::of_all([self.name.as_bytes(), source.hash().as_bytes()])
    }
}

/// Names what `source` compiles to today, without needing a compiler.
pub(crate) fn key(source: &Expanded) -> ContentHash {
    let name = match source.language {
        Language::Wgsl => WGSL,
        Language::Slang | Language::Hlsl(_) => SLANG,
        _ => GLSL,
    };
    Revision { name, rules: Rules::Current }.key(source)
}

/// As [`key`], for HLSL that is compiled to DXIL.
pub(crate) fn dxil_key(source: &Expanded) -> ContentHash {
    let stage = format!("{:?}", source.language);
    ContentHash::of_all([DXC.as_bytes(), stage.as_bytes(), source.hash().as_bytes()])
}
