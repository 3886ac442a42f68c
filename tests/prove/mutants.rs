//! The JIT's x86-64 code with one instruction changed. Each mutant is judged by the checker, and run
//! in a process of its own.

#![allow(unsafe_code)]

use std::collections::BTreeSet;

use fastrand::Rng;
use iced_x86::{Decoder, DecoderOptions, FlowControl};
use qomn_jit::proof::{Configuration, Verdict};
use qomn_prove::{Code, Function, MachineCode, prove_code};
use rayon::prelude::*;

use crate::native::{Loaded, entries};
use crate::oracle::{self, Oracle, Seen, Trial};

const NOP: u8 = 0x90;
/// Of the child's own time, so that a busy machine changes nothing.
const MOST_MICROSECONDS: i64 = 100_000;

/// The function, start and length of each instruction that control can reach.
fn instructions(code: &MachineCode) -> Vec<(usize, usize, usize)> {
    let mut entry = code.entry.clone();
    let mut next: Vec<_> = entries(&mut entry).map(|address| *address).collect();
    if let qomn_prove::Entry::Call(_) = code.entry {
        next.extend(code.functions.iter().map(|function| function.address));
    }
    let mut found = BTreeSet::new();
    while let Some(at) = next.pop() {
        let index = code.functions.iter().rposition(|function| function.address <= at).unwrap();
        let Function { address, bytes } = &code.functions[index];
        let start = (at - address) as usize;
        let instruction = Decoder::with_ip(64, &bytes[start..], at, DecoderOptions::NONE).decode();
        if found.insert((index, start, instruction.len())) {
            let flow = instruction.flow_control();
            let goes_on = !matches!(flow, FlowControl::Return | FlowControl::UnconditionalBranch);
            next.extend(goes_on.then(|| instruction.next_ip()));
            next.extend(Some(instruction.near_branch_target()).filter(|&target| target != 0));
        }
    }
    found.into_iter().collect()
}

/// Removes an instruction, or changes a bit or a byte so that it is another of the same length.
fn mutate(random: &mut Rng, bytes: &mut [u8]) {
    let original = bytes.to_vec();
    loop {
        bytes.copy_from_slice(&original);
        match (random.u8(..8), random.usize(..bytes.len())) {
            (0, _) => return bytes.fill(NOP),
            (1, place) => bytes[place] ^= random.u8(1..),
            (_, place) => bytes[place] ^= 1 << random.u8(..8),
        }
        let [before, after] =
            [&original[..], bytes].map(|it| Decoder::new(64, it, DecoderOptions::NONE).decode());
        let calls_the_system =
            matches!(after.flow_control(), FlowControl::Interrupt | FlowControl::Call)
                && !after.is_call_near();
        if !after.is_invalid() && after.len() == bytes.len() && after != before && !calls_the_system
        {
            return;
        }
    }
}

fn seen(oracle: &Oracle, loaded: &Loaded) -> Seen {
    const OUTCOMES: [Seen; 2] = [Seen::Agrees, Seen::WrongResult];
    const FIRST_STATUS: i32 = 40;
    // SAFETY: the child runs the code in its own copy of memory, and then only exits.
    unsafe {
        let (child, mut status) = (libc::fork(), 0);
        assert!(child >= 0, "cannot start a process");
        if child == 0 {
            libc::close(libc::STDERR_FILENO);
            libc::setrlimit(libc::RLIMIT_CORE, &std::mem::zeroed());
            let mut timer: libc::itimerval = std::mem::zeroed();
            timer.it_value.tv_usec = MOST_MICROSECONDS as _;
            libc::setitimer(libc::ITIMER_VIRTUAL, &timer, std::ptr::null_mut());
            libc::alarm(10);
            let seen = oracle.judge(loaded.rows(&oracle.rows, oracle.plan.outputs.len()));
            libc::_exit(FIRST_STATUS + seen as i32);
        }
        libc::waitpid(child, &mut status, 0);
        let own = usize::try_from(libc::WEXITSTATUS(status) - FIRST_STATUS).ok();
        own.filter(|_| libc::WIFEXITED(status))
            .and_then(|it| OUTCOMES.get(it).copied())
            .unwrap_or(Seen::Crashes)
    }
}

fn trials(oracle: &Oracle, configuration: &Configuration, seed: u64) -> Vec<Trial> {
    let subject = configuration.compile(&oracle.plan).unwrap();
    if !subject.can_run() {
        println!("no mutants of {}, which this CPU cannot run", configuration.name());
        return Vec::new();
    }
    let (mut loaded, mut random) = (Loaded::new(subject.machine_code()), Rng::with_seed(seed));
    let (original, places) = (loaded.code.clone(), instructions(&loaded.code));
    let verdict = |code: &MachineCode| {
        let mut native = subject.native();
        native.code = code.clone();
        prove_code(&oracle.plan, &Code::Native(native))
    };
    assert!(matches!(verdict(&original), Verdict::Proved));
    let mut trial = || {
        let (function, start, length) = places[random.usize(..places.len())];
        loaded.code = original.clone();
        let bytes = &mut loaded.code.functions[function].bytes[start..][..length];
        mutate(&mut random, bytes);
        let name = configuration.name();
        let mutant = format!("{bytes:02x?} at byte {start} of function {function} in {name}");
        loaded.flush();
        (mutant, verdict(&loaded.code), seen(oracle, &loaded))
    };
    (0..oracle::mutants(20)).map(|_| trial()).collect()
}

#[test]
fn no_mutant_that_behaves_differently_is_proved_and_most_are_refuted() {
    let oracles = Oracle::all();
    let tasks: Vec<_> = oracles
        .iter()
        .flat_map(|it| Configuration::ALL.iter().map(move |other| (it, other)))
        .collect();
    let all = tasks.into_par_iter().enumerate();
    let all = all.flat_map_iter(|(seed, (oracle, it))| trials(oracle, it, seed as u64));
    oracle::assert_sound_and_sharp("x86-64", &all.collect::<Vec<_>>());
}
