//! Seeded damage to everything that this crate parses. `KILN_FUZZ_SCALE` multiplies the rounds.

use std::{env, fs};

use fastrand::Rng;
use kiln_shader::{Module, ShaderCache, ShaderCacheOptions, ShaderProgram, Shaders};

use crate::{
    support::*,
    wgsl::{BINDLESS, MATERIAL, TILED},
};

/// A generator for each round, so that any one can be run again alone.
pub(crate) fn rounds(count: u64) -> impl Iterator<Item = (u64, Rng)> {
    let scale = env::var("KILN_FUZZ_SCALE").map_or(1, |scale| scale.parse().unwrap());
    (0..count * scale).map(|seed| (seed, Rng::with_seed(seed)))
}

/// Overwrites, removes or repeats a short run of items, or cuts them off.
fn damage<T: Copy>(rng: &mut Rng, items: &mut Vec<T>, value: T) {
    let start = rng.usize(..items.len());
    let run = start..items.len().min(start + rng.usize(1..12));
    match rng.u8(..8) {
        0 => items.truncate(start),
        1 => _ = items.drain(run),
        2 => _ = items.splice(start..start, items[run].to_vec()),
        _ => items[start] = value,
    }
}

/// Damages operands, opcodes and the order of instructions, which gets past the framing.
fn damage_instructions(rng: &mut Rng, words: &[u32]) -> Vec<u32> {
    let mut all: Vec<_> = instructions(words).map(<[u32]>::to_vec).collect();
    for _ in 0..rng.u8(1..4) {
        let (index, other) = (rng.usize(..all.len()), rng.usize(..all.len()));
        let opcode = all[other][0];
        let it = &mut all[index];
        let operand = rng.usize(..it.len());
        match rng.u8(..8) {
            0 => it[0] = opcode,
            1 => it.truncate(operand + 1),
            2 => all.swap(index, other),
            3 => it[operand] = rng.choice([0, 1, 1 << 31, u32::MAX]).unwrap(),
            // Another id, which can make a type hold itself or a function call itself.
            _ => it[operand] = rng.u32(..words[3]),
        }
    }
    for it in &mut all {
        it[0] = (it.len() as u32) << 16 | it[0] & 0xFFFF;
    }
    [&words[..5], &all.concat()].concat()
}

#[test]
fn damaged_spirv_is_reflected_or_refused() {
    let sources = [MATERIAL, BINDLESS, TILED].map(wgsl).into_iter();
    #[cfg(feature = "glsl")]
    let sources = sources.chain([crate::glsl::terrain()]);
    let programs: Vec<_> = sources.map(build).collect();

    let (mut accepted, mut refused) = (0, 0);
    for (seed, mut rng) in rounds(2_000) {
        let mut modules = rng.choice(&programs).unwrap().modules().to_vec();
        let victim = modules.swap_remove(rng.usize(..modules.len()));
        let mut words = damage_instructions(&mut rng, victim.words());
        if seed % 4 == 0 {
            let word = rng.u32(..);
            damage(&mut rng, &mut words, word);
        }
        match Module::from_words(&words) {
            Ok(damaged) => {
                assert!(damaged.iter().all(|module| module.words() == words), "seed {seed}");
                modules.extend(damaged);
                accepted += u32::from(ShaderProgram::link("damaged", modules).is_ok());
            }
            Err(_) => refused += 1,
        }
    }
    assert!(accepted > 200 && refused > 200, "{accepted} accepted, {refused} refused");
}

#[test]
fn a_damaged_cache_file_is_never_used() {
    let dir = tempfile::tempdir().unwrap();
    let options = ShaderCacheOptions::default();
    let source = wgsl(compute("3"));
    let expected = ShaderCache::new(options.clone().dir(dir.path())).program(&source).unwrap();
    let file = files_in(dir.path()).remove(0);
    let intact = fs::read(&file).unwrap();

    for (seed, mut rng) in rounds(200) {
        let (mut bytes, byte) = (intact.clone(), rng.u8(..));
        damage(&mut rng, &mut bytes, byte);
        fs::write(&file, &bytes).unwrap();
        let cache = ShaderCache::new(options.clone().precompiled(dir.path()));
        assert_eq!(cache.program(&source).unwrap().hash(), expected.hash(), "seed {seed}");
        assert_eq!(cache.stats().disk_hits, u64::from(bytes == intact), "seed {seed}");
    }
}

#[test]
fn damaged_text_compiles_or_names_a_line() {
    const TEXT: &str = "#import \"b.wgsl\" /* é */\n#ifndef N\n#define N (M + 2)\n#endif\n\
        #if defined(N) && !(M >= 0x3)\noverride W = N; // 幅\n#else\n#error no\n#endif\n\
        @compute @workgroup_size(W) fn main() {}\n";
    let cache = ShaderCache::default();
    let mut compiled = 0;
    for (seed, mut rng) in rounds(500) {
        let mut bytes = TEXT.as_bytes().to_vec();
        let byte = *rng.choice(b"#\"/*()\\\r\n\0\xFF!0a ").unwrap();
        damage(&mut rng, &mut bytes, byte);
        let shaders = Shaders::embedded([("a.wgsl", &bytes[..]), ("b.wgsl", b"#define M 1")]);
        match cache.program(shaders.load("a.wgsl")) {
            Ok(_) => compiled += 1,
            Err(error) => assert!(place(&error).1 <= 14, "seed {seed}: {error}"),
        }
    }
    assert!(compiled > 10, "only {compiled} compiled");
}
