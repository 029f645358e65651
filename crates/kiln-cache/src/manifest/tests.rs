use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::Manifest;
use super::encoding::{self, Keys, List, Record};
use crate::desc::*;
use crate::key::{PipelineKey, ProgramCode};
use crate::shader::store::FileFormat;
use crate::shader::{ContentHash, Module, ShaderProgram};

/// An empty `main` for execution model 0 (vertex) or 5 (compute), written out so that no change to
/// a compiler can alter the bytes that these tests pin.
fn empty_program(name: &str, model: u32) -> ProgramCode {
    let local_size: &[u32] = if model == 5 { &[0x6_0010, 1, 17, 1, 1, 1] } else { &[] };
    let words = [
        &[0x0723_0203, 0x1_0300, 0, 5, 0][..],
        &[0x2_0011, 1, 0x3_000e, 0, 1],
        &[0x5_000f, model, 1, u32::from_le_bytes(*b"main"), 0],
        local_size,
        &[0x2_0013, 2, 0x3_0021, 3, 2],
        &[0x5_0036, 2, 1, 0, 3, 0x2_00f8, 4, 0x1_00fd, 0x1_0038],
    ];
    let shader = ShaderProgram::link(name, Module::from_words(&words.concat()).unwrap()).unwrap();
    ProgramCode { shader, ycbcr: [(Slot::new(0, 2), YcbcrConversion::BT709)].into() }
}

fn sample() -> Manifest {
    let signature = ProgramSignature::new(ShaderStages::VERTEX | ShaderStages::FRAGMENT)
        .input("position", 0, ScalarKind::Float, 4)
        .output("color", 0, ScalarKind::Float, 4)
        .constant("N", 2, 0.0);
    let layout = VertexLayout::per_instance().attribute(0, VertexFormat::Unorm10x3A2);
    let desc =
        GraphicsPipelineDesc::new(&empty_program("影", 0)).vertex_buffer(layout).constant("N", 0.5);
    let target =
        TargetDesc::new().color(Format::Rg11B10Float).depth(Format::D32S8).samples(Samples::X4);
    let mut keys = Keys::default();
    for blend in [Blend::OFF, Blend::ALPHA, Blend::SCREEN] {
        let (key, _) =
            desc.clone().blend(blend).key(&signature, &target, DynamicStates::BASELINE).unwrap();
        keys.insert(PipelineKey::Graphics(key));
    }
    let compute = ComputePipelineDesc::new(&empty_program("sum", 5));
    keys.insert(PipelineKey::Compute(
        compute.key(&ProgramSignature::new(ShaderStages::COMPUTE)).unwrap(),
    ));
    listing(keys)
}

fn listing(keys: Keys) -> Manifest {
    Manifest { lists: [keys, Keys::default(), Keys::default()] }
}

fn payload(manifest: &Manifest) -> Vec<u8> {
    encoding::encode(&manifest.lists).unwrap()
}

fn lines(manifest: &Manifest) -> Vec<String> {
    manifest.keys().map(ToString::to_string).collect()
}

fn part(range: std::ops::Range<usize>) -> Manifest {
    listing(sample().lists[0][range].iter().cloned().collect())
}

#[test]
fn a_manifest_reads_back_with_its_names_and_order() {
    let read = Manifest::from_bytes(&sample().to_bytes().unwrap()).unwrap();
    assert_eq!((&read, lines(&read)), (&sample(), lines(&sample())));
}

/// `sample()` as the release wrote it: each key without what has been added at the end of its
/// target and its state.
fn version_1() -> Vec<u8> {
    let mut bytes = Vec::new();
    let current = payload(&sample());
    let mut rest = &current[..];
    while !rest.is_empty() {
        let (record, mut after) = postcard::take_from_bytes::<Record>(rest).unwrap();
        match record {
            Record::Module { bytes, .. } => after = &after[bytes as usize..],
            Record::Graphics(_, key) => {
                let (t, s) = (&key.target, &key.state);
                let fields = (
                    (2_u8, key.program, &key.constants, &key.vertex_buffers),
                    (&t.colors[..], t.depth, t.samples, t.view_mask),
                    (s.topology, s.primitive_restart, s.cull, s.front_face, s.wireframe),
                    (s.depth_clamp, s.depth_bias, s.depth, s.stencil, s.alpha_to_coverage),
                    (s.sample_shading, s.sample_mask, s.colors, s.blend_constant),
                );
                bytes.extend(postcard::to_allocvec(&fields).unwrap());
                rest = after;
            }
            _ => {}
        }
        bytes.extend(&rest[..rest.len() - after.len()]);
        rest = after;
    }
    FileFormat::new("manifest", 1, Manifest::MAX_BYTES).encode(&bytes).unwrap()
}

#[test]
fn the_encoding_changes_only_with_its_version() {
    let hash = |bytes: &[u8]| format!("{:.16}", ContentHash::of(bytes));
    assert_eq!(hash(&version_1()), "fbdc02ef6dd9aca3");
    assert_eq!(hash(&sample().to_bytes().unwrap()), "79740a434973c3d4");
}

#[test]
fn a_file_of_version_1_loads_whole_and_is_merged_into() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join(Manifest::FILE_NAME);
    std::fs::write(&path, version_1()).unwrap();
    assert_eq!(Manifest::load(&path).unwrap(), sample());

    let mut hot = part(0..1);
    hot.lists[List::Hot as usize] = hot.lists[0].clone();
    hot.clone().add_to_file(&path, u64::MAX).unwrap();
    let merged = Manifest::load(&path).unwrap();
    assert_eq!(lines(&merged), lines(&sample()));
    assert!(merged.hot_keys().eq(hot.keys()));
}

#[test]
fn a_backend_that_bakes_culling_gets_each_mode_that_was_recorded() {
    let mut manifest = part(0..2);
    let with = |cull| {
        let PipelineKey::Graphics(mut key) = sample().lists[0][0].clone() else { unreachable!() };
        key.state.cull = cull;
        PipelineKey::Graphics(key)
    };
    manifest.lists[List::Detailed as usize].extend([Cull::Back, Cull::Front].map(with));
    let manifest = Manifest::from_bytes(&manifest.to_bytes().unwrap()).unwrap();
    assert_eq!(manifest.keys_for(DynamicStates::BASELINE), Vec::from_iter(manifest.keys()));
    assert_eq!(
        manifest.keys_for(DynamicStates::COMMON),
        [&with(Cull::Back), &with(Cull::Front), &sample().lists[0][1]]
    );
}

#[test]
fn merging_adds_only_what_is_new() {
    let mut merged = part(0..3);
    merged.merge(&part(1..4));
    assert_eq!(lines(&merged), lines(&sample()));
}

#[test]
fn every_truncation_and_every_flipped_byte_is_refused() {
    let bytes = sample().to_bytes().unwrap();
    for index in 0..bytes.len() {
        let mut altered = bytes.clone();
        altered[index] ^= 0x10;
        assert!(
            Manifest::from_bytes(&altered).is_err()
                && Manifest::from_bytes(&bytes[..index]).is_err()
        );
    }
}

#[test]
fn a_full_file_keeps_the_newest() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join(Manifest::FILE_NAME);
    let room = payload(&part(0..2)).len() as u64;
    for index in [2, 1, 0] {
        part(index..index + 1).add_to_file(&path, room).unwrap();
    }
    assert_eq!(lines(&Manifest::load(&path).unwrap()), lines(&part(0..2)));
}

#[test]
fn lengths_and_counts_are_checked_before_they_are_believed() {
    let refusal = |bytes: &[u8]| encoding::decode(bytes).unwrap_err().to_string();
    let encode = |record| postcard::to_allocvec::<Record>(&record).unwrap();
    let huge = Record::Module { stage: ShaderStage::Vertex, entry_point: "main", bytes: u32::MAX };
    assert!(refusal(&encode(huge)).contains("cut short"));
    let dangling = Record::Program { name: "", modules: vec![7], ycbcr: Vec::new() };
    assert!(refusal(&encode(dangling)).contains("missing"));
    // A program that claims four billion modules.
    assert!(refusal(&[1, 0, 0xff, 0xff, 0xff, 0xff, 0x0f]).contains("unusable"));
}

#[test]
fn a_small_file_cannot_unpack_to_any_size() {
    let PipelineKey::Graphics(key) = &sample().lists[0][0] else { unreachable!() };
    let mut wide = key.with_program(0);
    wide.vertex_buffers = vec![VertexLayout::default(); 5_000];
    let record = postcard::to_allocvec(&Record::Graphics(List::Baseline, wide)).unwrap();
    let bytes = [payload(&sample()), record.repeat(10)].concat();
    assert!(bytes.len() < 200_000 && encoding::decode(&bytes).is_ok());
    let refusal = encoding::decode_within(&bytes, 1_000_000).unwrap_err().to_string();
    assert!(refusal.contains("unpacks to more than 1000000 bytes"), "{refusal}");
}

#[test]
fn a_file_beyond_the_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(2 * Manifest::MAX_BYTES).unwrap();
    let refusal = Manifest::load(file.path()).unwrap_err().to_string();
    assert!(refusal.contains(&Manifest::MAX_BYTES.to_string()), "{refusal}");
}

proptest! {
    #![proptest_config(Config {
        cases: 3000,
        rng_seed: RngSeed::Fixed(11),
        failure_persistence: None,
        ..Config::default()
    })]

    /// The damage is beneath the checksum, as from a broken tool and not a broken disk.
    #[test]
    fn a_mangled_payload_is_refused_or_is_a_manifest_like_any_other(
        edits in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>(), 0..4), 1..4),
    ) {
        let mut bytes = payload(&sample());
        for (place, byte, kind) in edits {
            let index = place.index(bytes.len());
            match kind {
                0 => bytes[index] = byte,
                1 => bytes[index] = byte % 8,
                2 => bytes.insert(index, byte),
                _ => _ = bytes.remove(index),
            }
        }
        if let Ok(manifest) = Manifest::decode(&bytes) {
            let again = Manifest::decode(&payload(&manifest)).unwrap();
            prop_assert_eq!(lines(&again), lines(&manifest));
        }
    }
}
