//! Compiled code on disk: one file for each expanded text, holding all its entry points.

use super::options::ShaderCacheOptions;
use crate::{
    hash::ContentHash,
    module::Module,
    store::{FileFormat, Store, StoreError},
};

/// The payload is a list of modules, each a little-endian `u32` count of bytes and then the bytes.
pub(super) const SPIRV: FileFormat = FileFormat::new("spirv", 1, 64 << 20);
/// The same, with DXIL containers for modules.
pub(super) const DXIL: FileFormat = FileFormat::new("dxil", 1, 64 << 20);

pub(super) struct Disk {
    writable: Option<Store>,
    precompiled: Option<Store>,
}

impl Disk {
    pub(super) fn new(options: ShaderCacheOptions) -> Self {
        Self {
            writable: options.dir.map(|dir| Store::new(dir).max_bytes(options.max_bytes)),
            precompiled: options.precompiled.map(Store::new),
        }
    }

    pub(super) fn load(&self, format: FileFormat, key: ContentHash) -> Option<Vec<Module>> {
        let mut stores = self.precompiled.iter().chain(&self.writable);
        stores.find_map(|store| decode(&store.load(format, key.as_bytes())?))
    }

    pub(super) fn save(
        &self,
        format: FileFormat,
        key: ContentHash,
        modules: &[Module],
    ) -> Result<(), StoreError> {
        let save = |store: &Store| store.save(format, key.as_bytes(), &encode(modules));
        self.writable.as_ref().map_or(Ok(()), save)
    }
}

fn encode(modules: &[Module]) -> Vec<u8> {
    let mut payload = Vec::new();
    // Entry points that share their SPIR-V all come back from one copy of it.
    let distinct = modules.chunk_by(|a, b| a.words() == b.words());
    for bytes in distinct.map(|sharing| sharing[0].to_bytes()) {
        payload.extend((bytes.len() as u32).to_le_bytes());
        payload.extend(bytes);
    }
    payload
}

fn decode(mut payload: &[u8]) -> Option<Vec<Module>> {
    let mut modules = Vec::new();
    loop {
        let (length, rest) = payload.split_first_chunk()?;
        let bytes;
        (bytes, payload) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        modules.extend(Module::from_bytes(bytes).ok()?);
        if payload.is_empty() {
            return Some(modules);
        }
    }
}

#[cfg(all(test, feature = "wgsl"))]
mod tests {
    use super::*;
    use crate::{ProgramSource, ShaderCache};

    /// The checksum stops accidents. This is a payload that was wrong when it was checksummed.
    #[test]
    fn a_payload_with_wrong_lengths_is_a_miss() {
        let text = "@compute @workgroup_size(1) fn a() {} @compute @workgroup_size(2) fn b() {}";
        let modules = ShaderCache::default().modules(&ProgramSource::wgsl("test", text)).unwrap();
        let payload = encode(&modules);
        assert_eq!(decode(&payload), Some(modules));

        let mut rng = fastrand::Rng::with_seed(0);
        let second = 4 + u32::from_le_bytes(*payload.first_chunk().unwrap()) as usize;
        for _ in 0..500 {
            let mut damaged = payload.clone();
            damaged[rng.choice([0, second]).unwrap() + rng.usize(..4)] ^= rng.u8(1..);
            assert_eq!(decode(&damaged), None);
        }
        assert_eq!(decode(&[]), None);
    }
}
