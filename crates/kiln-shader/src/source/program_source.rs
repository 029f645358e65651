//! The recipe for a program.

use std::{collections::BTreeSet, sync::Arc};

use kiln_desc::{ShaderStage, ShaderStages};

use super::{
    define::{DefineValue, Defines},
    language::Language,
    library::Shaders,
};

/// Says which files, entry points and defines make a program. Nothing is read until a
/// [`ShaderCache`](crate::ShaderCache) is asked for it, so that is where mistakes are reported.
///
/// ```
/// use kiln_shader::Shaders;
///
/// let shaders = Shaders::folder("shaders");
/// let blur = shaders.load("bloom.wgsl").entry("blur").define("VERTICAL").define_value("TAPS", 9);
/// let terrain = shaders.load("terrain.vert").and(shaders.load("terrain.frag"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct ProgramSource {
    name: String,
    pub(crate) parts: Vec<Part>,
    pub(crate) defines: Defines,
}

/// One file of a program, and which of its entry points are wanted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Part {
    pub(crate) name: String,
    pub(crate) library: Shaders,
    pub(crate) content: Content,
    pub(crate) entry_points: BTreeSet<String>,
    pub(crate) left_out: ShaderStages,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Content {
    /// The library's file that has the part's name.
    File,
    Inline(Language, Arc<[u8]>),
}

impl Shaders {
    /// A program made of the entry points in one file, whose extension gives its [`Language`].
    pub fn load(&self, name: impl Into<String>) -> ProgramSource {
        ProgramSource::new(name.into(), self.clone(), Content::File)
    }

    /// A program made of generated WGSL, which may import this library's files.
    pub fn wgsl(&self, name: impl Into<String>, text: impl Into<String>) -> ProgramSource {
        self.inline(name.into(), Language::Wgsl, text.into().into_bytes())
    }

    /// One stage made of generated GLSL, which may include this library's files.
    pub fn glsl(
        &self,
        name: impl Into<String>,
        stage: ShaderStage,
        text: impl Into<String>,
    ) -> ProgramSource {
        self.inline(name.into(), Language::Glsl(stage), text.into().into_bytes())
    }

    fn inline(&self, name: String, language: Language, bytes: Vec<u8>) -> ProgramSource {
        ProgramSource::new(name, self.clone(), Content::Inline(language, bytes.into()))
    }
}

impl ProgramSource {
    fn new(name: String, library: Shaders, content: Content) -> Self {
        let part = Part {
            name: name.clone(),
            library,
            content,
            entry_points: BTreeSet::new(),
            left_out: ShaderStages::empty(),
        };
        Self { name, parts: vec![part], defines: Defines::new() }
    }

    /// WGSL text. To import files, use [`Shaders::wgsl`].
    pub fn wgsl(name: impl Into<String>, text: impl Into<String>) -> Self {
        Shaders::empty().wgsl(name, text)
    }

    /// GLSL text for one stage. To include files, use [`Shaders::glsl`].
    pub fn glsl(name: impl Into<String>, stage: ShaderStage, text: impl Into<String>) -> Self {
        Shaders::empty().glsl(name, stage, text)
    }

    /// The bytes of a SPIR-V module, from any compiler.
    pub fn spirv(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Shaders::empty().inline(name.into(), Language::Spirv, bytes.into())
    }

    /// The bytes of a signed DXIL container, for Direct3D 12.
    pub fn dxil(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Shaders::empty().inline(name.into(), Language::Dxil, bytes.into())
    }

    /// HLSL text whose entry points are marked with `[shader("...")]`.
    pub fn hlsl(name: impl Into<String>, text: impl Into<String>) -> Self {
        Shaders::empty().inline(name.into(), Language::Hlsl(None), text.into().into_bytes())
    }

    /// Adds the stages and defines of another source. Defines apply to every file of a program.
    pub fn and(mut self, other: Self) -> Self {
        self.name = format!("{} + {}", self.name, other.name);
        self.parts.extend(other.parts);
        self.defines.extend(other.defines);
        self
    }

    /// Sets a flag for `#ifdef` and `#if`.
    pub fn define(mut self, name: impl Into<String>) -> Self {
        self.defines.insert(name.into(), None);
        self
    }

    /// Sets a flag if `condition` holds.
    pub fn define_if(self, name: impl Into<String>, condition: bool) -> Self {
        if condition { self.define(name) } else { self }
    }

    /// Replaces the identifier `name` with `value`. If `name` is a WGSL `override`, fixes it at
    /// that value instead.
    pub fn define_value(mut self, name: impl Into<String>, value: impl Into<DefineValue>) -> Self {
        self.defines.insert(name.into(), Some(value.into()));
        self
    }

    /// Picks an entry point where there are several for its stage. The other stages are still
    /// taken, except that picking a compute shader leaves out graphics, a mesh or task shader
    /// leaves out the vertex stages, and the reverse.
    pub fn entry(mut self, name: impl Into<String>) -> Self {
        let name = name.into();
        for part in &mut self.parts {
            part.entry_points.insert(name.clone());
        }
        self
    }

    /// Leaves out a stage of the files named so far: the fragment stage for a depth-only program,
    /// or one that [`and`](Self::and) will supply.
    pub fn without(mut self, stage: ShaderStage) -> Self {
        for part in &mut self.parts {
            part.left_out |= stage.into();
        }
        self
    }

    /// Sets the name that errors, logs and debuggers show.
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// The program's name: unless one was set, that of its files.
    pub fn name(&self) -> &str {
        &self.name
    }
}
