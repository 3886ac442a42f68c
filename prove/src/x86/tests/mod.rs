//! Each model against this CPU.
//!
//! Random bytes are decoded, and run on a state that is partly symbolic. If a model takes them, the
//! CPU runs them too, and must agree with all that the model claims to know.

#![allow(unsafe_code)]

mod cpu;

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use iced_x86::Code;

use self::cpu::{BUFFER_WORDS, Cpu, STACK_WORDS};
use super::operands::{REGISTERS, STACK_POINTER, lane, mask};
use super::{ABI, Model, X86, decode};
use crate::machine::cpu::InstructionSet;
use crate::machine::outcome::{EQUAL, LESS, UNORDERED};
use crate::machine::world::{World, telling_bits};
use crate::machine::{Base, Extent, Flags, Memory, State, Step, Test};
use crate::trusted::{FALSE, Sort, Term};

/// How often each encoding of each instruction is tried.
const TRIES: usize = 25;
const DRAWS: usize = 6_000_000;
/// Each flag: its place, its test, and the outcomes of a comparison of floats that set it.
const FLAGS: [(u32, Test, u8); 5] = [
    (6, Test::Zero, EQUAL | UNORDERED),
    (7, Test::Sign, 0),
    (0, Test::Borrow, LESS | UNORDERED),
    (11, Test::Overflow, 0),
    (2, Test::Parity, UNORDERED),
];
const SET: X86<'static> = X86 { features: None };

fn can_run(code: Code) -> bool {
    code.cpuid_features().iter().all(|&feature| cpu::has(feature))
}

#[test]
fn every_model_agrees_with_this_cpu() {
    let (mut random, mut cpu) = (Rng::with_seed(0), Cpu::new());
    let (mut tally, mut wrong) = (BTreeMap::<Code, (usize, usize)>::new(), BTreeMap::new());
    for _ in 0..DRAWS {
        let bytes = encoding(&mut random);
        let instruction = decode(&bytes, 0);
        if Model::of(instruction.mnemonic()).is_some() && can_run(instruction.code()) {
            let (tried, taken) = tally.entry(instruction.code()).or_default();
            if *taken < TRIES && *tried < 8 * TRIES {
                let outcome = trial(&mut random, &mut cpu, &bytes[..instruction.len()]);
                (*tried, *taken) = (*tried + 1, *taken + usize::from(outcome.is_some()));
                if let Some(Err(why)) = outcome {
                    wrong.insert(
                        instruction.mnemonic(),
                        format!("`{instruction}` ({bytes:02x?}) {why}"),
                    );
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");

    let taken = tally.iter().filter(|(_, (_, taken))| *taken > 0);
    let tested: BTreeSet<_> = taken.clone().map(|(code, _)| code.mnemonic()).collect();
    let missed = Code::values()
        .filter(|it| Model::of(it.mnemonic()).is_some() && !tested.contains(&it.mnemonic()));
    let (runnable, lacking): (Vec<_>, Vec<_>) = missed.partition(|&code| can_run(code));
    assert_eq!(runnable, []);
    let lacking: BTreeSet<_> = lacking.into_iter().map(Code::mnemonic).collect();
    let runs: usize = taken.clone().map(|(_, (_, taken))| taken).sum();
    println!("{runs} runs of {} encodings of {} mnemonics", taken.count(), tested.len());
    println!("this CPU lacks {lacking:?}");
}

/// Random bytes, with likely prefixes and often with an operand in the buffer.
fn encoding(random: &mut Rng) -> [u8; 15] {
    let mut bytes = [0; 15];
    random.fill(&mut bytes);
    let (map, [a, b, c, rex]) = (random.u8(1..4), random.u32(..).to_le_bytes());
    let (prefix, rex) = ([0x66, 0x66, 0xf2, 0xf3][random.usize(..4)], 0x40 | rex & 15);
    let start: &[u8] = match random.u8(..14) {
        0 => &[],
        1 => &[rex],
        2 => &[prefix],
        3 => &[rex, 0x0f],
        4 => &[0xf3, 0x0f, 0x1e, 0xfa][..if a == 0 { 4 } else { 2 }],
        5 => &[prefix, rex, 0x0f],
        6 | 7 => &[0xc4, a & 0xe0 | map, b],
        8 => &[0xc4, a & 0xe0 | map, b | 0x78],
        9 => &[0x62, a & 0xf0 | map, b | 0x04, c & 0xfb],
        10 => &[0x62, a & 0xf0 | map, b | 0x7c, c & 0xf3 | 8],
        12 => &[0x62, 0xf0 | map, b | 0x7c, c & 0x60 | 8],
        11 => &[prefix, rex, 0x0f, 0x38 | a & 2],
        _ => &[0xc5, b | 0x78],
    };
    bytes[..start.len()].copy_from_slice(start);
    let [_, operands, next, after, ..] = &mut bytes[start.len()..] else { unreachable!() };
    let small = [1, 2, 9, 10, 13, 0x44, 0xee, random.u8(..32), random.u8(..)][random.usize(..9)];
    match random.u8(..4) {
        0 => (*operands, *next, *after) = (*operands & 0x38 | 0x47, *next & 0x1c, small),
        1 => (*operands, *next) = (0xc0 | ((*operands & 7) * 9), small),
        2 => (*operands, *next) = (0xc0 | *operands, small),
        _ => {}
    }
    bytes
}

/// Where the model keeps a word of the CPU's state.
#[derive(Clone, Copy, Debug)]
enum Place {
    Register(usize),
    Memory(Base, i64),
}

fn places<'s>(cpu: &Cpu, state: &'s mut cpu::State) -> Vec<(Place, &'s mut u64)> {
    let vectors = state.vectors[..cpu.vectors].iter_mut().enumerate();
    let lanes =
        vectors.flat_map(|(vector, words)| (lane(vector, 0)..).zip(&mut words[..cpu.lanes]));
    let masks = (mask(0)..).zip(&mut state.masks[..cpu.lanes / 8 * 8]);
    let registers = state.general.iter_mut().enumerate().chain(lanes).chain(masks);
    let buffer =
        (0..).zip(&mut state.buffer).map(|(n, it)| (Place::Memory(Base::Outputs, 8 * n), it));
    let stack = (1..).zip(state.stack.0.iter_mut().rev().skip(1)).take(STACK_WORDS / 2);
    let stack = stack.map(|(n, it)| (Place::Memory(Base::Stack, -8 * n), it));
    registers.map(|(number, it)| (Place::Register(number), it)).chain(buffer).chain(stack).collect()
}

/// `None` unless a model takes the instruction.
fn trial(random: &mut Rng, cpu: &mut Cpu, bytes: &[u8]) -> Option<Result<(), String>> {
    let (decoded, _) = SET.decode(bytes, cpu.instruction_address()).ok()?;
    let buffer = Extent { bytes: 0..8 * BUFFER_WORDS as i64, is_writable: true, bytes_per_row: 0 };
    let mut memory =
        Memory::new(|base| if base == Base::Outputs { buffer.clone() } else { Extent::default() });
    (memory.return_bytes, memory.stack_start) = (8, (cpu.stack_address() + 8) % 64);
    let (mut world, mut before) = (World::new(), cpu::State::default());
    let mut pointer = |base, address: u64, offset: i64| {
        let start = memory.pointer(&mut world.terms, base);
        world.values.insert(start, address);
        world.terms.with(crate::trusted::Op::Plus, start, offset as u64)
    };
    let top = pointer(Base::Stack, cpu.stack_address(), -8 * (STACK_WORDS as i64 / 2));
    let pointers = [top, pointer(Base::Outputs, cpu.buffer_address(), 64)];

    let mut words = Vec::new();
    for (place, value) in places(cpu, &mut before) {
        let bits = telling_bits(random);
        let word = match place {
            Place::Register(STACK_POINTER) => top,
            Place::Register(5 | 7 | 15) => pointers[random.usize(..2)],
            _ => world.word(random, bits),
        };
        *value = if pointers.contains(&word) { world.value(word) } else { bits };
        words.push((place, word));
    }
    let mut state = State::with_registers(REGISTERS);
    (state.flags, before.flags) = flags(random, &mut world);

    let mut faults = Vec::new();
    let mut step = Step {
        terms: &mut world.terms,
        memory: &mut memory,
        state: &mut state,
        faults: &mut faults,
    };
    step.move_stack(top, ABI.red_zone).unwrap();
    for (place, word) in words {
        match place {
            Place::Register(number) => step.set(number, word),
            Place::Memory(base, offset) => {
                let pointer = address(&mut step, base, offset);
                step.store(pointer, 8, word).unwrap();
            }
        }
    }
    SET.execute(&decoded, &mut step).ok().filter(|_| step.faults.is_empty())?;
    // SAFETY: the model says so, and that is under test.
    let mut after = unsafe { cpu.run(bytes, &before) };

    let mut claims = Vec::new();
    for (place, test, outcomes) in FLAGS {
        let claimed = step.state.flags.test(step.terms, test, outcomes);
        claims.extend(claimed.map(|it| (format!("flag {place}"), it, after.flags >> place & 1)));
    }
    for (place, &mut actual) in places(cpu, &mut after) {
        let word = match place {
            Place::Register(number) => step.get(number),
            Place::Memory(base, offset) => {
                let pointer = address(&mut step, base, offset);
                step.load(pointer, 8).ok().filter(|_| step.faults.is_empty())?
            }
        };
        claims.push((format!("{place:?}"), word, actual));
    }
    let wrong = claims.into_iter().find(|&(_, word, actual)| !world.allows(word, actual));
    Some(wrong.map_or(Ok(()), |(place, word, actual)| {
        Err(format!("gives {actual:#x} in {place}, not {:#x}", world.value(word)))
    }))
}

fn address(step: &mut Step<'_, '_>, base: Base, offset: i64) -> Term {
    let start = step.memory.pointer(step.terms, base);
    step.moved(start, offset)
}

/// Flags in each form that the model keeps them in, and as the CPU has them.
fn flags(random: &mut Rng, world: &mut World) -> (Flags, u64) {
    let [x, y] = [(); 2].map(|()| telling_bits(random));
    let y = if random.u8(..4) == 0 { x } else { y };
    let ([a, b], width) = ([x, y].map(|it| world.word(random, it)), 8 << random.u32(..4));
    // The values come from Rust's own operations, so that a test of the flags is under test too.
    let (flags, set) = match random.u8(..3) {
        0 => {
            let [x, y] = [x, y].map(|it| it << (64 - width));
            let (difference, overflows) = (x as i64).overflowing_sub(y as i64);
            (Flags::Difference { a, b, width }, [x == y, difference < 0, x < y, overflows, false])
        }
        1 => {
            let ([a, b], [x, y]) =
                ([a, b].map(|it| world.terms.decoded(it, 64)), [x, y].map(f64::from_bits));
            let nan = x.is_nan() || y.is_nan();
            (Flags::Floats(a, b), [nan || x == y, false, nan || x < y, false, nan])
        }
        _ => {
            let set = [(); 5].map(|()| random.bool());
            let [zero, sign, borrow, overflow, _] =
                set.map(|it| Some(world.unknown(Sort::Truth, it.into())));
            (Flags::Each { zero, sign, borrow, overflow }, set)
        }
    };
    let bits = FLAGS.iter().zip(set).map(|(flag, is_set)| u64::from(is_set) << flag.0).sum();
    let other = Flags::Each {
        zero: Some(FALSE),
        sign: Some(FALSE),
        borrow: Some(FALSE),
        overflow: Some(FALSE),
    };
    let chosen = Flags::choice(world.unknown(Sort::Truth, 1), &flags, &other);
    (if random.u8(..4) == 0 { chosen } else { flags }, bits)
}
