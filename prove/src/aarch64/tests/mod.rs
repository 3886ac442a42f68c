//! Each model against qemu.
//!
//! Random encodings of each form are run on a state that is partly symbolic. If a model takes one,
//! qemu runs it too, and must agree on every register, flag and word of memory, and on where it goes.

mod qemu;

use std::collections::BTreeSet;

use fastrand::Rng;

use self::qemu::{CODE, Qemu, STACK_WORDS, Snapshot};
use super::control::Control;
use super::form::{Encoding, Form, Model};
use super::operands::{LINK, REGISTERS, STACK_POINTER, holds};
use super::{Aarch64, FORMS};
use crate::machine::cpu::InstructionSet;
use crate::machine::world::{World, telling_bits};
use crate::machine::{Base, Extent, Fault, Flags, Flow, Memory, State, Step};
use crate::trusted::{Op, Sort, Term};

const SET: Aarch64<'_> = Aarch64 { is_apple: false, features: None };
const NOP: u32 = 0xd503_201f;
/// `paciaz`, which the next two bits turn into the other three.
const SIGN_LINK: u32 = 0xd503_231f;
/// The fields whose every value is tried, with every value of the others.
const CHOICES: &str = "sqczopuw";
/// How often each of those is run, and each form at least.
const RUNS: (usize, usize) = (12, 300);
const STACK_BYTES: i64 = 8 * STACK_WORDS as i64;

/// What the model makes of one instruction.
struct Trial {
    world: World,
    before: Snapshot,
    registers: Vec<Term>,
    /// By their codes.
    conditions: Vec<Term>,
    /// `None` below the stack pointer.
    stack: Vec<Option<Term>>,
    pc: u64,
}

#[test]
#[ignore = "needs qemu-aarch64 and aarch64-linux-gnu-gcc"]
fn every_model_agrees_with_qemu() {
    let (qemu, mut random) = (Qemu::new(), Rng::with_seed(0));
    let (mut runs, mut mnemonics, mut wrong) = (0, BTreeSet::new(), Vec::new());
    let forms = FORMS.into_iter().flatten();
    for form in forms.clone().filter(|it| !matches!(it.model, Model::Control(Control::Trap))) {
        let trials = trials(&mut random, form);
        assert!(trials.len() >= RUNS.1 / 10, "{:08x} ran {} times", form.fixed.1, trials.len());
        runs += trials.len();
        let results = qemu.run(trials.iter().map(|it| &it.before));
        let mut faults = trials.into_iter().zip(results).filter_map(|(trial, after)| {
            let bits = after.instructions[1];
            let text = SET.show(&bits.to_le_bytes(), 0);
            mnemonics.extend(text.split(' ').next().map(str::to_owned));
            Some(format!("{bits:08x} `{text}`: {}", trial.difference(&after)?))
        });
        wrong.extend(faults.by_ref().take(5));
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    println!("{runs} runs of {} mnemonics in {} forms", mnemonics.len(), forms.count());
}

/// Otherwise the order of the forms would hide one of them, and no test would miss it.
#[test]
fn every_form_has_encodings_of_its_own() {
    let mut random = Rng::with_seed(0);
    for form in FORMS.into_iter().flatten() {
        let is_own = |bits| FORMS.into_iter().flatten().find(|it| it.fits(bits)).unwrap().fixed;
        let is_found = (0..100).any(|_| is_own(encoding(&mut random, form)) == form.fixed);
        assert!(is_found, "{:08x}", form.fixed.1);
    }
}

fn trials(random: &mut Rng, form: &'static Form) -> Vec<Trial> {
    let mask = CHOICES.chars().fold(0, |mask, letter| mask | form.mask(letter));
    let runs = RUNS.0.max(RUNS.1 >> mask.count_ones());
    let mut trials = Vec::new();
    for choice in (0..1 << mask.count_ones()).map(|it| deposited(it, mask)) {
        let mut trial = |_| {
            let bits = encoding(random, form) & !mask | choice;
            let (decoded, _) = SET.decode(&bits.to_le_bytes(), CODE + 4).ok()?;
            (decoded.form.fixed == form.fixed).then(|| Trial::new(random, decoded).ok())?
        };
        trials.extend((0..8 * runs).filter_map(&mut trial).take(runs));
    }
    trials
}

/// Each field is often small, on either side of zero, so that registers coincide.
fn encoding(random: &mut Rng, form: &Form) -> u32 {
    form.fields.iter().fold(form.fixed.1, |bits, &mask| {
        let small = random.u32(..4) << random.u32(..4);
        let value = [0, small, !small, !0, random.u32(..), random.u32(..)][random.usize(..6)];
        bits | deposited(value, mask)
    })
}

fn deposited(value: u32, mask: u32) -> u32 {
    let places = (0..32).filter(|place| mask >> place & 1 == 1).enumerate();
    places.map(|(from, to)| (value >> from & 1) << to).sum()
}

/// A state in which an instruction is likely to be taken.
fn snapshot(random: &mut Rng, encoding: Encoding) -> Snapshot {
    let mut registers: Vec<_> = (0..REGISTERS).map(|_| telling_bits(random)).collect();
    for place in 32..REGISTERS {
        let any = random.u64(..);
        registers[place] = match random.u8(..12) {
            0 => registers[32 + place % 2],
            1 => any & 0x1f1f_1f1f_1f1f_1f1f,
            2 => (f64::from(random.i8(..)) / 2.0).to_bits(),
            3 => registers[place].rotate_left(32),
            4 => any & 0x8000_0001_8000_0001 | 0x7f80_0000_7f80_0000,
            _ => registers[place],
        };
    }
    let below = STACK_WORDS / 2;
    registers[STACK_POINTER] = CODE - 8 * below as u64;
    if super::memory::FORMS.iter().any(|it| it.fixed == encoding.form.fixed) {
        let [base, index] = ['n', 'm'].map(|it| encoding.field(it) as usize);
        let offset = [encoding.field('i').into(), encoding.signed('i'), 0][random.usize(..3)];
        let start = (CODE - random.u64(130..400)).wrapping_add_signed(-offset << random.u8(..5));
        let junk = u64::from(random.bool()) << 40;
        for (register, value) in [(index, random.i64(-8..8) as u64 ^ junk), (base, start)] {
            if register != STACK_POINTER {
                registers[register] = value;
            }
        }
    }
    let is_about_link = encoding.bits >> 26 == 0b110101;
    let signs = is_about_link && encoding.form.mask('p') != 0 && random.bool();
    if is_about_link {
        registers[LINK] = CODE + 4 * random.u64(2..1000);
        registers[encoding.field('n') as usize % STACK_POINTER] = CODE + 4 * random.u64(2..1000);
    }
    let first = if signs { SIGN_LINK | random.u32(..4) << 5 } else { NOP };
    // What the model does not know is 0 in its world.
    let stack =
        (0..STACK_WORDS).map(|n| if n < below { 0 } else { telling_bits(random) }).collect();
    let instructions = [first, encoding.bits];
    Snapshot { registers, flags: random.u64(..16), pc: CODE, instructions, stack }
}

impl Trial {
    fn new(random: &mut Rng, encoding: Encoding) -> Result<Self, Fault> {
        let (before, mut world) = (snapshot(random, encoding), World::new());
        let mut bytes: Vec<_> = before.stack.iter().flat_map(|it| it.to_le_bytes()).collect();
        bytes.extend(before.instructions.iter().flat_map(|it| it.to_le_bytes()).chain([0; 4096]));
        let (mut memory, mut state) = (Memory::new(|_| Extent::default()), State::default());
        let top = memory.pointer(&mut world.terms, Base::Stack);
        world.values.insert(top, CODE);
        // Only a literal may read the stack by its absolute address.
        if encoding.form.mask('n') == 0 {
            memory.constants.insert(CODE - STACK_BYTES as u64, &bytes);
        }
        let is_access = super::memory::FORMS.iter().any(|it| it.fixed == encoding.form.fixed);
        let base = is_access.then(|| encoding.field('n') as usize);
        for (register, &value) in before.registers.iter().enumerate() {
            state.registers.push(Some(if register == STACK_POINTER || Some(register) == base {
                world.terms.with(Op::Plus, top, value.wrapping_sub(CODE))
            } else {
                world.word(random, value)
            }));
        }
        let [sign, zero, carry, overflow] =
            [3, 2, 1, 0].map(|place| world.unknown(Sort::Truth, before.flags >> place & 1));
        let [sign, zero, borrow, overflow] = [sign, zero, !carry, overflow].map(Some);
        state.flags = Flags::Each { zero, sign, borrow, overflow };
        let words: Vec<_> = before.stack.iter().map(|&it| world.word(random, it)).collect();

        let (terms, mut faults) = (&mut world.terms, Vec::new());
        let mut step = Step { terms, memory: &mut memory, state: &mut state, faults: &mut faults };
        let places = (-STACK_BYTES..0).step_by(8);
        let places: Vec<_> = places.map(|offset| step.moved(top, offset)).collect();
        step.move_stack(places[STACK_WORDS / 2], 0)?;
        for (&place, word) in places.iter().zip(words).skip(STACK_WORDS / 2) {
            step.store(place, 8, word)?;
        }
        SET.execute(&SET.decode(&bytes[STACK_BYTES as usize..], CODE)?.0, &mut step)?;
        let flow = SET.execute(&encoding, &mut step)?;
        if let Some((_, fault)) = step.faults.pop() {
            return Err(fault);
        }
        let registers: Vec<_> = (0..REGISTERS).map(|it| step.get(it)).collect();
        let conditions = (0..16).map(|code| holds(&mut step, code).unwrap()).collect();
        let word = |place| step.load(place, 8).ok().filter(|_| step.faults.pop().is_none());
        let stack = places.into_iter().map(word).collect();
        let pc = match flow {
            Flow::Branch(condition, _) if world.value(condition) == 0 => encoding.next(),
            Flow::Next => encoding.next(),
            Flow::Jump(to) | Flow::Call(to) | Flow::Branch(_, to) => to,
            Flow::Return(word) => world.value(word.unwrap()),
        };
        // It would never stop, or it would use memory that the runner does not show.
        let is_too_deep = world.value(registers[STACK_POINTER]) < CODE - STACK_BYTES as u64;
        if (CODE..CODE + 8).contains(&pc) || is_access && is_too_deep {
            return Err(Fault::Endless);
        }
        Ok(Self { world, before, registers, conditions, stack, pc })
    }

    fn difference(mut self, after: &Snapshot) -> Option<String> {
        if after.pc != self.pc {
            return Some(format!("stops at {:#x}, not {:#x}", after.pc, self.pc));
        }
        let link = self.registers[LINK];
        let is_signed = matches!(self.world.terms[link].0, Op::Unknown(..));
        if is_signed {
            self.world.values.entry(link).or_insert(after.registers[LINK]);
        }
        let [n, z, c, v] = [8, 4, 2, 1].map(|flag| after.flags & flag != 0);
        let tests = [z, c, n, v, c && !z, n == v, n == v && !z];
        let conditions = tests.into_iter().flat_map(|it| [it, !it]).chain([true; 2]);
        let parts: [(_, Vec<_>, Vec<_>); 3] = [
            ("register", self.registers.into_iter().map(Some).collect(), after.registers.clone()),
            ("word", self.stack, after.stack.clone()),
            (
                "condition",
                self.conditions.into_iter().map(Some).collect(),
                conditions.map(u64::from).collect(),
            ),
        ];
        for (name, terms, values) in parts {
            for (index, (term, actual)) in terms.into_iter().zip(values).enumerate() {
                if let Some(term) = term.filter(|&it| !self.world.allows(it, actual)) {
                    let claimed = self.world.value(term);
                    return Some(format!("{name} {index} is {actual:#x}, not {claimed:#x}"));
                }
            }
        }
        None
    }
}
