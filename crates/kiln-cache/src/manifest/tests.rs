use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::Manifest;
use super::encoding::{self, Record};
use crate::desc::*;
use crate::key::{PipelineKey, ProgramCode};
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
    let mut manifest = Manifest::default();
    for blend in [Blend::OFF, Blend::ALPHA, Blend::SCREEN] {
        let (key, _) =
            desc.clone().blend(blend).key(&signature, &target, DynamicStates::BASELINE).unwrap();
        manifest.keys.insert(PipelineKey::Graphics(key));
    }
    let compute = ComputePipelineDesc::new(&empty_program("sum", 5));
    manifest.keys.insert(PipelineKey::Compute(
        compute.key(&ProgramSignature::new(ShaderStages::COMPUTE)).unwrap(),
    ));
    manifest
}

fn payload(manifest: &Manifest) -> Vec<u8> {
    encoding::encode(&manifest.keys, &manifest.hot).unwrap()
}

fn lines(manifest: &Manifest) -> Vec<String> {
    manifest.keys().map(ToString::to_string).collect()
}

fn part(range: std::ops::Range<usize>) -> Manifest {
    Manifest { keys: sample().keys[range].iter().cloned().collect(), ..Manifest::default() }
}

#[test]
fn a_manifest_reads_back_with_its_names_and_order() {
    let read = Manifest::from_bytes(&sample().to_bytes().unwrap()).unwrap();
    assert_eq!((&read, lines(&read)), (&sample(), lines(&sample())));
}

#[test]
fn the_encoding_changes_only_with_its_version() {
    assert_eq!(
        format!("{:.16}", ContentHash::of(&sample().to_bytes().unwrap())),
        "fbdc02ef6dd9aca3"
    );
}

#[test]
fn a_file_of_version_1_is_merged_into_and_takes_version_2_only_for_hot_keys() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join(Manifest::FILE_NAME);
    let hot = Manifest { hot: part(1..2).keys, ..part(1..2) };
    let versions = [part(3..4), part(2..3), hot.clone(), part(0..1)].map(|manifest| {
        manifest.add_to_file(&path, u64::MAX).unwrap();
        std::fs::read(&path).unwrap()[20]
    });
    assert_eq!(versions, [1, 1, 2, 2]);
    let merged = Manifest::load(&path).unwrap();
    assert_eq!((lines(&merged), &merged.hot), (lines(&sample()), &hot.hot));
    assert_eq!(Manifest::from_bytes(&merged.to_bytes().unwrap()).unwrap(), merged);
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
    let PipelineKey::Graphics(key) = &sample().keys[0] else { unreachable!() };
    let mut wide = key.with_program(0);
    wide.vertex_buffers = vec![VertexLayout::default(); 5_000];
    let record = postcard::to_allocvec(&Record::Graphics(wide)).unwrap();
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
