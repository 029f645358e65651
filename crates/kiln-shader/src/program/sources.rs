//! What a program knows from its text, and its SPIR-V does not say.

use std::{collections::BTreeMap, panic::AssertUnwindSafe, sync::Arc};

use kiln_desc::{ConstantRef, ShaderStage};

use crate::{hash::ContentHash, preprocess::Expanded};

/// Empty for a program that was linked from modules.
#[derive(Clone, Default)]
pub(crate) struct Sources {
    /// The text of each stage that has an override compiled in, and its hash.
    texts: BTreeMap<ShaderStage, (Arc<AssertUnwindSafe<Expanded>>, ContentHash)>,
    /// Every binding that the texts declare. naga drops those that an entry point does not use.
    pub(crate) bindings: Vec<String>,
    /// Every constant that the texts declare, by name and by any id written there.
    pub(crate) constants: Vec<ConstantRef>,
}

impl Sources {
    pub(crate) fn set_text(&mut self, stage: ShaderStage, text: Expanded) {
        let hash = text.hash();
        self.texts.insert(stage, (Arc::new(AssertUnwindSafe(text)), hash));
    }

    pub(super) fn text(&self, stage: ShaderStage) -> Option<&Expanded> {
        self.texts.get(&stage).map(|(text, _)| &text.0)
    }

    pub(super) fn hashes(&self) -> impl Iterator<Item = ContentHash> {
        self.texts.values().map(|&(_, hash)| hash)
    }
}
