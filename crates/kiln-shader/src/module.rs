//! One entry point's SPIR-V or DXIL, with what is known about it.

use std::{
    fmt,
    hash::{Hash, Hasher},
    sync::Arc,
};

use kiln_desc::ShaderStage;
use spirv::Op;

use crate::{
    binary::{self, Declarations, Editor, check_structure},
    dxil::{self, Dxil, WgslSource},
    error::{Error, Result},
    hash::ContentHash,
    reflect::{ReflectError, Reflection, reflect},
    rewrite::{clean, demote_to_kill, may_need_cleaning},
    source::{Language, check_size},
};

/// What errors call SPIR-V that came from no file.
const UNNAMED: &str = "the module";

/// SPIR-V for one entry point, or [DXIL](Self::dxil). Cloning it is cheap.
///
/// Kiln checks a module's structure and declarations. It does not validate the code in its
/// functions, which is the job of the compiler that made it. A driver may crash on invalid code, so
/// load SPIR-V only from a source that you trust as you would a library.
#[derive(Clone)]
pub struct Module(Arc<Reflected>);

#[derive(Clone)]
struct Reflected {
    /// Shared by the entry points of one file.
    spirv: Arc<[u32]>,
    reflection: Reflection,
    hash: ContentHash,
    /// Set if the words are a DXIL container.
    dxil: Option<Box<Dxil>>,
    wgsl: Option<Arc<WgslSource>>,
}

impl Module {
    /// A module for each entry point in the contents of a `.spv` file, of either byte order, or
    /// of a `.dxil` file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Vec<Self>> {
        if dxil::is_container(bytes) {
            return Ok(vec![Self::parse_dxil(UNNAMED, bytes)?]);
        }
        Self::parse_bytes(UNNAMED, bytes)
    }

    /// A module for each entry point in `words`.
    pub fn from_words(words: &[u32]) -> Result<Vec<Self>> {
        Self::parse(UNNAMED, words)
    }

    pub(crate) fn parse_bytes(file: &str, bytes: &[u8]) -> Result<Vec<Self>> {
        check_size(file, Some(Language::Spirv), bytes.len())?;
        Self::parse(file, &binary::words(bytes).map_err(|problem| Error::spirv(file, problem))?)
    }

    pub(crate) fn parse(file: &str, words: &[u32]) -> Result<Vec<Self>> {
        check_size(file, Some(Language::Spirv), size_of_val(words))?;
        let (spirv, reflections) = prepare(words).map_err(|problem| Error::spirv(file, problem))?;
        let code = ContentHash::of(&little_endian(&spirv));
        let module = |reflection: Reflection| {
            let (name, stage) = (&reflection.entry_point, reflection.stage.to_string());
            let hash = ContentHash::of_all([code.as_bytes(), name.as_bytes(), stage.as_bytes()]);
            let spirv = spirv.clone();
            Self(Arc::new(Reflected { spirv, reflection, hash, dxil: None, wgsl: None }))
        };
        Ok(reflections.into_iter().map(module).collect())
    }

    pub(crate) fn parse_dxil(file: &str, bytes: &[u8]) -> Result<Self> {
        check_size(file, Some(Language::Dxil), bytes.len())?;
        let dxil = Dxil::read(bytes).map_err(|problem| Error::InvalidDxil {
            file: file.to_owned(),
            problem: problem.to_owned(),
        })?;
        let bytes = &bytes[..dxil.size];
        let word = |bytes: &[u8]| bytes.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte));
        Ok(Self(Arc::new(Reflected {
            spirv: bytes.chunks(4).map(word).collect(),
            reflection: dxil::reflect(&dxil),
            hash: ContentHash::of(bytes),
            dxil: Some(Box::new(dxil)),
            wgsl: None,
        })))
    }

    /// What it declares in Direct3D's terms, if it is DXIL.
    pub fn dxil(&self) -> Option<&Dxil> {
        self.0.dxil.as_deref()
    }

    /// The WGSL that it was made from, if a cache [for DXIL](crate::ShaderCache::for_dxil) made it.
    pub fn wgsl(&self) -> Option<&WgslSource> {
        self.0.wgsl.as_deref()
    }

    pub(crate) fn set_wgsl(&mut self, source: &Arc<WgslSource>) {
        Arc::make_mut(&mut self.0).wgsl = Some(Arc::clone(source));
    }

    /// Its SPIR-V for a translator that knows few extensions: WGSL's `discard` ends an invocation,
    /// and none is declared. What needs one is still there, for the translator to refuse.
    pub fn to_plain_bytes(&self) -> Vec<u8> {
        let plain = |words| {
            Editor::edit(&demote_to_kill(words)?, |editor| {
                let all = editor.instructions.iter().enumerate();
                all.filter(|(_, it)| it.op == Op::Extension).for_each(|(at, _)| editor.remove(at));
                Ok(())
            })
        };
        plain(self.words()).map_or_else(|_| self.to_bytes(), |words| little_endian(&words))
    }

    /// Its SPIR-V, as Vulkan takes it, or its DXIL container.
    pub fn words(&self) -> &[u32] {
        &self.0.spirv
    }

    /// The contents of a `.spv` or `.dxil` file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = little_endian(self.words());
        bytes.truncate(self.dxil().map_or(usize::MAX, |dxil| dxil.size));
        bytes
    }

    /// The entry point's stage.
    pub fn stage(&self) -> ShaderStage {
        self.0.reflection.stage
    }

    /// The entry point's name, which holds no NUL.
    pub fn entry_point(&self) -> &str {
        &self.0.reflection.entry_point
    }

    /// Identifies the SPIR-V and the entry point, on any machine.
    pub fn hash(&self) -> ContentHash {
        self.0.hash
    }

    /// What the entry point declares and uses.
    pub fn reflection(&self) -> &Reflection {
        &self.0.reflection
    }

    /// Whether `other` is the same entry point, perhaps in other code.
    pub(crate) fn is_same_entry_point(&self, other: &Self) -> bool {
        (self.stage(), self.entry_point()) == (other.stage(), other.entry_point())
    }

    pub(crate) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }
}

/// The words as a device takes them, and each entry point's reflection.
fn prepare(words: &[u32]) -> Result<(Arc<[u32]>, Vec<Reflection>), ReflectError> {
    let instructions = binary::instructions(words)?;
    let module = Declarations::new(&instructions)?;
    let reflections = reflect(&module)?;
    check_structure(words, &instructions, &module)?;
    if !may_need_cleaning(&module) {
        return Ok((words.into(), reflections));
    }
    let words = clean(words)?;
    let reflections = reflect(&Declarations::new(&binary::instructions(&words)?)?)?;
    Ok((words.into(), reflections))
}

fn little_endian(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

impl PartialEq for Module {
    fn eq(&self, other: &Self) -> bool {
        self.0.hash == other.0.hash
    }
}

impl Eq for Module {}

impl Hash for Module {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash.hash(state);
    }
}

impl fmt::Debug for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Module({} `{}`, {:.8})", self.stage(), self.entry_point(), self.0.hash)
    }
}
