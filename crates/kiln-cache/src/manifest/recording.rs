//! The pipelines that one cache has been asked for.

use ahash::AHashSet;
use indexmap::IndexMap;

use super::encoding::{Keys, List};
use super::list::{Manifest, baseline_of};
use crate::key::{PipelineKey, ProgramCode};
use crate::shader::{ContentHash, ShaderProgram};

/// Why a pipeline is recorded. A full file keeps what was really used.
#[derive(Clone, Copy)]
pub(crate) enum Reason {
    Used,
    Warmed,
    /// As `Used` or `Warmed`, with the state that Direct3D 12 bakes and Vulkan does not.
    Detailed,
    /// It is bound often. Its key has all its state.
    Hot,
}

/// It stops growing at what one file can hold.
#[derive(Default)]
pub(crate) struct Recording {
    /// By [`Reason`]. Each key has the hash of the program that its own was specialised from.
    keys: [IndexMap<PipelineKey, ContentHash, ahash::RandomState>; 4],
    /// The keys' programs. They are copies, which keep nothing alive in the shader cache.
    programs: AHashSet<ProgramCode>,
    spirv_bytes: u64,
    changes: u64,
}

impl Recording {
    pub(crate) fn add(&mut self, reason: Reason, key: &PipelineKey, source: ContentHash) {
        let keys = &self.keys[reason as usize];
        if keys.len() < Manifest::MAX_PIPELINES
            && !keys.contains_key(key)
            && let Some(program) = self.copy_of(key.program())
        {
            self.keys[reason as usize].insert(key.with_program(program), source);
            self.changes += 1;
        }
    }

    /// Keeps `key`, which is being warmed.
    pub(crate) fn add_warmed(&mut self, key: &PipelineKey) {
        self.add(Reason::Warmed, &baseline_of(key), key.program().shader.hash());
    }

    /// Keeps what another backend would warm in place of the keys that were warmed from `manifest`.
    pub(crate) fn add_details(&mut self, manifest: &Manifest) {
        for key in &manifest.lists[List::Detailed as usize] {
            if self.keys[Reason::Warmed as usize].contains_key(&baseline_of(key)) {
                self.add(Reason::Detailed, key, key.program().shader.hash());
            }
        }
    }

    /// Leaves out all that was made from a program that has been edited away.
    pub(crate) fn forget(&mut self, source: ContentHash) {
        self.keys.iter_mut().for_each(|keys| keys.retain(|_, from| *from != source));
        self.programs = self.keys.iter().flatten().map(|(key, _)| key.program().clone()).collect();
        self.spirv_bytes = self.programs.iter().map(spirv_bytes).sum();
    }

    /// Grows whenever there is something new to save.
    pub(crate) fn changes(&self) -> u64 {
        self.changes
    }

    pub(crate) fn manifest(&self) -> Manifest {
        let [used, warmed, detailed, hot] = self.keys.each_ref().map(|keys| keys.keys().cloned());
        let mut baseline: Keys = used.chain(warmed).collect();
        baseline.truncate(Manifest::MAX_PIPELINES);
        Manifest { lists: [baseline, detailed.collect(), hot.collect()] }
    }

    fn copy_of(&mut self, code: &ProgramCode) -> Option<ProgramCode> {
        if !self.programs.contains(code) && self.spirv_bytes < Manifest::MAX_BYTES {
            let shader = ShaderProgram::link(code.shader.name(), code.shader.modules().to_vec());
            self.programs.insert(ProgramCode { shader: shader.ok()?, ycbcr: code.ycbcr.clone() });
            self.spirv_bytes += spirv_bytes(code);
        }
        self.programs.get(code).cloned()
    }
}

fn spirv_bytes(code: &ProgramCode) -> u64 {
    code.shader.modules().iter().map(|module| size_of_val(module.words()) as u64).sum()
}
