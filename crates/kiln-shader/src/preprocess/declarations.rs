//! The names that WGSL declares, found without a compiler.

use kiln_desc::ConstantRef;

use super::{condition::integer, expanded::Expanded, tokens::code_tokens};
use crate::source::Language;

impl Expanded {
    /// The name of every WGSL variable with a `@binding`.
    pub(crate) fn declared_bindings(&self) -> Vec<String> {
        let mut names = Vec::new();
        let mut tokens = self.wgsl_tokens();
        let (mut previous, mut has_binding) = ("", false);
        while let Some(token) = tokens.next() {
            has_binding |= (previous, token) == ("@", "binding");
            if token == "var" && std::mem::take(&mut has_binding) {
                let name = match tokens.next() {
                    Some("<") => tokens.find(|&it| it == ">").and_then(|_| tokens.next()),
                    name => name,
                };
                names.extend(name.map(str::to_owned));
            }
            previous = token;
        }
        names
    }

    /// Every WGSL override that no define has fixed, by name and by any literal `@id`.
    pub(crate) fn declared_constants(&self) -> Vec<ConstantRef> {
        let mut constants = Vec::new();
        let (mut recent, mut id) = ([""; 3], None);
        for token in self.wgsl_tokens() {
            if recent == ["@", "id", "("] {
                id = integer(token).and_then(|id| u32::try_from(id).ok());
            } else if recent[2] == "override" {
                let both = [Some(token.into()), id.take().map(ConstantRef::Id)].into_iter();
                constants
                    .extend(both.flatten().filter(|_| !self.fixed_overrides.contains_key(token)));
            }
            recent = [recent[1], recent[2], token];
        }
        constants
    }

    /// glslang keeps what is unused in its output, so GLSL needs none of this.
    fn wgsl_tokens(&self) -> impl Iterator<Item = &str> {
        let text = if self.language == Language::Wgsl { self.text.as_str() } else { "" };
        code_tokens(text).map(|(_, token)| token)
    }
}
