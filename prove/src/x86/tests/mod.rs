//! Each model against this CPU.
//!
//! Random bytes are decoded, and run on a state that is partly symbolic. If a model takes them, the
//! CPU runs them too, and must agree with all that the model claims to know.

#![allow(unsafe_code)]

mod cpu;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use fastrand::Rng;
use iced_x86::{Code, Mnemonic, Register};

use self::cpu::{BUFFER_WORDS, Cpu, STACK_WORDS, State};
use super::flow::decode;
use super::memory::{Buffer, Memory};
use super::registers::{Flags, Registers};
use super::step::{Step, is_plain};
use super::word::{Address, Base, Bit, CLEAR, SET, Word, untagged};
use super::{integer, vector};
use crate::terms::{Op, SIGN, Terms};
use crate::{Entry, MachineCode};

/// How often each encoding of each instruction is tried.
const TRIES: usize = 60;
const DRAWS: usize = 12_000_000;
/// The places of the zero, carry and parity flags.
const FLAGS: [u32; 3] = [6, 0, 2];
const EDGES: [f64; 9] = [0.0, 5e-324, 0.5, 1.0, 2.5, 1e17, f64::MAX, f64::INFINITY, f64::NAN];

fn is_modelled(mnemonic: Mnemonic) -> bool {
    vector::model(mnemonic).is_some() || integer::model(mnemonic).is_some()
}

fn can_run(code: Code) -> bool {
    code.cpuid_features().iter().all(|&feature| cpu::has(feature))
}

#[test]
fn every_model_agrees_with_this_cpu() {
    let (mut random, mut cpu) = (Rng::with_seed(0), Cpu::new());
    let mut tally = BTreeMap::<Code, (usize, usize)>::new();
    for _ in 0..DRAWS {
        let bytes = encoding(&mut random);
        let instruction = decode(&bytes, 0);
        if is_modelled(instruction.mnemonic())
            && is_plain(&instruction)
            && can_run(instruction.code())
        {
            let (tried, taken) = tally.entry(instruction.code()).or_default();
            if *taken < TRIES && *tried < 8 * TRIES {
                *tried += 1;
                *taken += usize::from(trial(&mut random, &mut cpu, &bytes[..instruction.len()]));
            }
        }
    }

    let taken = tally.iter().filter(|(_, (_, taken))| *taken > 0);
    let tested: BTreeSet<_> = taken.clone().map(|(code, _)| code.mnemonic()).collect();
    let missed =
        Code::values().filter(|it| is_modelled(it.mnemonic()) && !tested.contains(&it.mnemonic()));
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
    let start: &[u8] = match random.u8(..12) {
        0 => &[],
        1 => &[rex],
        2 => &[prefix],
        3 => &[rex, 0x0f],
        4 => &[prefix, rex, 0x0f],
        5 => &[prefix, rex, 0x0f, 0x38 | a & 2],
        6 | 7 => &[0xc4, a & 0xe0 | map, b],
        8 => &[0xc4, a & 0xe0 | map, b | 0x78],
        9 => &[0x62, a & 0xf0 | map, b | 0x84, c & 0x6b],
        10 => &[0x62, a & 0xf0 | map, b | 0xfc, c & 0x60 | 8],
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

/// Symbols, and the values that they have in one trial.
struct World<'a> {
    random: &'a mut Rng,
    terms: Terms,
    values: Vec<u64>,
    buffer: u64,
    stack: u64,
}

/// Returns whether a model took the instruction.
fn trial(random: &mut Rng, cpu: &mut Cpu, bytes: &[u8]) -> bool {
    let (buffer, stack) = (cpu.buffer_address(), cpu.stack_address());
    let mut world = World { random, terms: Terms::new(), values: Vec::new(), buffer, stack };
    let code = MachineCode {
        functions: vec![],
        symbols: vec![],
        text_tests: vec![],
        entry: Entry::Call(0),
    };
    let (mut registers, mut memory) = (world.registers(cpu), Memory::new(&code));
    memory.stack = (0..STACK_WORDS / 2).map(|_| world.word()).collect();
    let words = (0..BUFFER_WORDS).map(|_| world.word()).collect();
    let buffer = Buffer { words, bytes: 8 * BUFFER_WORDS, bytes_per_row: 0, is_writable: true };
    memory.buffers.insert(Base::Outputs, buffer);

    let mut before = State::default();
    pairs(cpu, &registers, &memory, &mut before, |word, place| *place = world.sample(word));
    for (flag, place) in flags(&registers).into_iter().zip(FLAGS) {
        before.flags |= world.bit_value(flag).unwrap() << place;
    }

    let instruction = &decode(bytes, cpu.instruction_address());
    let mut step = Step {
        instruction,
        terms: &mut world.terms,
        registers: &mut registers,
        memory: &mut memory,
    };
    if step.execute().is_err() {
        return false;
    }
    // SAFETY: the model says so, and that is under test.
    let mut after = unsafe { cpu.run(bytes, &before) };
    pairs(cpu, &registers, &memory, &mut after, |word, &mut actual| {
        assert!(
            world.allows(word, actual),
            "`{instruction}` ({bytes:02x?}) gives {actual:#x}, not {word:?}"
        );
    });
    for (flag, place) in flags(&registers).into_iter().zip(FLAGS) {
        let is_right = world.bit_value(flag).is_none_or(|it| it == after.flags >> place & 1);
        assert!(is_right, "`{instruction}` ({bytes:02x?}) sets flag {place} otherwise");
    }
    true
}

fn flags(registers: &Registers) -> [Bit; 3] {
    [registers.flags.zero, registers.flags.carry, registers.flags.parity]
}

/// Visits each word of the model with its place in the CPU's state.
fn pairs(
    cpu: &Cpu,
    registers: &Registers,
    memory: &Memory<'_>,
    state: &mut State,
    mut visit: impl FnMut(&Word, &mut u64),
) {
    let vectors = registers.vectors[..cpu.vectors].iter().zip(&mut state.vectors);
    let lanes = vectors.flat_map(|(words, places)| words[..cpu.lanes].iter().zip(places));
    let all = lanes
        .chain(registers.general.iter().zip(&mut state.general))
        .chain(registers.masks.iter().zip(&mut state.masks))
        .chain(memory.buffers[&Base::Outputs].words.iter().zip(&mut state.buffer))
        .chain(memory.stack.iter().zip(state.stack.0.iter_mut().rev()));
    all.for_each(|(word, place)| visit(word, place));
}

impl World<'_> {
    fn registers(&mut self, cpu: &Cpu) -> Registers {
        let mut registers = Registers::on_entry(&[]);
        registers.general = std::array::from_fn(|_| self.word());
        for vector in &mut registers.vectors[..cpu.vectors] {
            *vector = Rc::new(std::array::from_fn(|_| self.number()));
        }
        registers.masks = std::array::from_fn(|_| self.bits(8));
        let [zero, carry, parity] = [(); 3].map(|()| self.flag());
        registers.flags = Flags { zero, carry, parity, against_rows: None };
        let top = -8 * (STACK_WORDS as i64 / 2 - 1);
        registers[Register::RSP] = Word::Address(Address::of(Base::Stack).moved(top));
        let pointers = [Address::of(Base::Outputs).moved(64), Address::of(Base::Stack).moved(top)];
        for register in [Register::RDI, Register::R15] {
            registers[register] = Word::Address(pointers[self.random.usize(..2)]);
        }
        registers
    }

    fn word(&mut self) -> Word {
        match self.random.u8(..6) {
            0 => Word::constant(&mut self.terms, self.random.u64(..70)),
            1 => Word::constant(&mut self.terms, self.random.u64(..) & self.random.u64(..)),
            2 => Word::Address(Address::of(Base::Outputs).moved(self.random.i64(0..64))),
            3 | 4 => {
                let length = [1, 4, 64][self.random.usize(..3)];
                self.bits(length)
            }
            _ => self.number(),
        }
    }

    fn number(&mut self) -> Word {
        let edge = EDGES[self.random.usize(..EDGES.len())].to_bits() | self.random.u64(..) & SIGN;
        let term = match self.random.u8(..8) {
            0 => self.terms.constant([0, SIGN, !SIGN, u64::MAX][self.random.usize(..4)]),
            1 | 2 => {
                let flag = self.flag().unwrap().term;
                self.terms.make(Op::Mask, &[flag])
            }
            kind => {
                let ordinary = (self.random.f64() * 20.0 - 10.0).to_bits();
                self.values.push(
                    [edge, edge, ordinary, ordinary, self.random.u64(..)][usize::from(kind - 3)],
                );
                self.terms.make(Op::Input(self.values.len() - 1), &[])
            }
        };
        Word::Number(untagged(term))
    }

    fn bits(&mut self, length: usize) -> Word {
        let mut bits = [CLEAR; 64];
        for bit in &mut bits[..length] {
            *bit =
                if self.random.bool() { self.flag() } else { [CLEAR, SET][self.random.usize(..2)] };
        }
        Word::of_bits(&mut self.terms, bits)
    }

    fn flag(&mut self) -> Bit {
        self.values.push(self.random.u64(..2));
        Some(untagged(self.terms.make(Op::Flag(self.values.len() - 1), &[])))
    }

    fn bit_value(&self, bit: Bit) -> Option<u64> {
        let free = |op| {
            if let Op::Input(index) | Op::Flag(index) = op {
                Some(self.values[index])
            } else {
                None
            }
        };
        self.terms.evaluate(bit?.term, &free)
    }

    /// The bits that are known, and their values.
    fn known(&self, word: &Word) -> (u64, u64) {
        match word {
            Word::Number(number) => {
                self.bit_value(Some(*number)).map_or((0, 0), |it| (u64::MAX, it))
            }
            Word::Address(Address { base, offset, .. }) => {
                let start = if *base == Some(Base::Stack) { self.stack } else { self.buffer };
                (u64::MAX, start.wrapping_add_signed(*offset))
            }
            Word::Bits(bits) => bits.iter().rev().fold((0, 0), |(known, value), &bit| {
                let bit = self.bit_value(bit);
                (known << 1 | u64::from(bit.is_some()), value << 1 | bit.unwrap_or(0))
            }),
            Word::Unknown | Word::Saved(_) => (0, 0),
        }
    }

    fn sample(&self, word: &Word) -> u64 {
        self.known(word).1
    }

    fn allows(&self, word: &Word, actual: u64) -> bool {
        let (known, value) = self.known(word);
        let op = word.number().map(|number| self.terms[number.term].0);
        let is_any_nan =
            matches!(op, Some(Op::Math(_) | Op::Fused)) && f64::from_bits(value).is_nan();
        actual & known == value || is_any_nan && f64::from_bits(actual).is_nan()
    }
}
