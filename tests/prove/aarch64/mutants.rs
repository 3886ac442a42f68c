//! The JIT's AArch64 code with one instruction changed. Each mutant is judged by the checker, and
//! run under qemu.

use std::collections::BTreeSet;
use std::path::Path;

use fastrand::Rng;
use qomn_jit::proof::{Configuration, Target, Verdict};
use qomn_prove::{Code, Function, MachineCode, prove_code};
use rayon::prelude::*;

use super::guest::{self, Guest};
use crate::oracle::{self, Oracle, Seen, Trial};

const NOP: u32 = 0xd503_201f;

#[test]
#[ignore = "needs qemu-aarch64 and aarch64-linux-gnu-gcc"]
fn no_mutant_that_behaves_differently_is_proved_and_most_are_refuted() {
    let (oracles, folder) = (Oracle::all(), tempfile::tempdir().unwrap());
    guest::build(folder.path());
    let configurations = Configuration::of(Target::Aarch64);
    let tasks: Vec<_> =
        oracles.iter().flat_map(|it| configurations.iter().map(move |other| (it, other))).collect();
    let all = tasks.into_par_iter().enumerate();
    let all = all.flat_map_iter(|(seed, (oracle, it))| trials(folder.path(), oracle, it, seed));
    oracle::assert_sound_and_sharp("AArch64", &all.collect::<Vec<_>>());
}

fn trials(
    folder: &Path,
    oracle: &Oracle,
    configuration: &Configuration,
    seed: usize,
) -> Vec<Trial> {
    let mut original = configuration.cross_compile(&oracle.plan).unwrap().native();
    original.code = guest::moved(original.code);
    let mut guest = Guest::new(folder, &original.code, &oracle.rows);
    let mut outcome = |native: qomn_prove::Native| {
        let seen = guest.run(&native.code).map_or(Seen::Crashes, |rows| oracle.judge(rows));
        (prove_code(&oracle.plan, &Code::Native(native)), seen)
    };
    let (name, unchanged) = (configuration.name(), outcome(original.clone()));
    assert!(matches!(unchanged, (Verdict::Proved, Seen::Agrees)), "{name}: {unchanged:?}");
    let (places, mut random) = (instructions(&original.code), Rng::with_seed(seed as u64));
    let mut trial = || {
        let ((function, start), mut native) =
            (places[random.usize(..places.len())], original.clone());
        let bytes = native.code.functions[function].bytes[start..].first_chunk_mut().unwrap();
        let old = u32::from_le_bytes(*bytes);
        let new = mutated(&mut random, old);
        *bytes = new.to_le_bytes();
        let (verdict, seen) = outcome(native);
        let place = format!("byte {start} of function {function} in {name}");
        (format!("{new:08x} for {old:08x} at {place}"), verdict, seen)
    };
    (0..oracle::mutants(20)).map(|_| trial()).collect()
}

/// The function and the start of each instruction that control can reach.
fn instructions(code: &MachineCode) -> Vec<(usize, usize)> {
    let mut next: Vec<_> = (0..code.functions.len()).map(|function| (function, 0)).collect();
    let mut found = BTreeSet::new();
    while let Some((function, start)) = next.pop() {
        let Function { bytes, .. } = &code.functions[function];
        let bits = u32::from_le_bytes(*bytes[start..].first_chunk().unwrap());
        let offset = |first: u32, width: u32| (bits << (32 - first - width)) as i32 >> (32 - width);
        let offsets = match bits >> 24 {
            0x14..=0x17 => vec![offset(0, 26)],                         // b
            0x54 | 0x34 | 0x35 | 0xb4 | 0xb5 => vec![1, offset(5, 19)], // b.cond, cbz, cbnz
            0x36 | 0x37 | 0xb6 | 0xb7 => vec![1, offset(5, 14)],        // tbz, tbnz
            0xd6 if bits >> 21 & 7 != 1 => vec![],                      // br, ret
            _ => vec![1],
        };
        if found.insert((function, start)) {
            let place = |offset| (function, start.wrapping_add_signed(4 * offset as isize));
            next.extend(offsets.into_iter().map(place));
        }
    }
    found.into_iter().collect()
}

/// Removes an instruction, or changes a bit or a byte of it. The result may be no instruction.
fn mutated(random: &mut Rng, old: u32) -> u32 {
    let new = match random.u8(..8) {
        0 => NOP,
        1 => old ^ random.u32(1..256) << (8 * random.u8(..4)),
        _ => old ^ 1 << random.u8(..32),
    };
    let calls_the_system = new >> 24 == 0xd4;
    if new == old || calls_the_system { mutated(random, old) } else { new }
}
