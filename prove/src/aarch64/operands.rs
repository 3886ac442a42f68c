//! The registers and flags that an instruction names.

use super::Aarch64;
use super::form::{Done, Encoding, only_if};
use crate::machine::cpu::InstructionSet;
use crate::machine::outcome::{EQUAL, LESS, UNORDERED};
use crate::machine::{Fault, Flags, Step, Test};
use crate::trusted::{FALSE, TRUE, Term, ZERO, truth};

/// The words of `x0` to `x30`, of `sp`, and of both halves of each vector.
pub(super) const REGISTERS: usize = half(32, 0);
pub(super) const LINK: usize = 30;
/// Most operands take this number for a register that is always zero.
pub(super) const STACK_POINTER: usize = 31;
/// Apple's systems keep it for themselves.
const PLATFORM: usize = 18;

/// By the high three bits of a condition: its test, when that holds after a comparison of floats,
/// and whether the low bit is set for the test itself and not for its opposite.
const CONDITIONS: [(Test, u8, bool); 7] = [
    (Test::Zero, EQUAL, false),
    (Test::Borrow, LESS, true),
    (Test::Sign, LESS, false),
    (Test::Overflow, UNORDERED, false),
    (Test::BorrowOrZero, LESS | EQUAL, true),
    (Test::Less, LESS | UNORDERED, true),
    (Test::LessOrEqual, LESS | EQUAL | UNORDERED, true),
];

pub(super) struct Operands<'s, 'a, 'm> {
    pub set: Aarch64<'s>,
    pub encoding: Encoding,
    pub step: &'s mut Step<'a, 'm>,
}

pub(super) const fn half(vector: usize, half: usize) -> usize {
    32 + 2 * vector + half
}

/// Whether the condition with this code holds.
pub(super) fn holds(step: &mut Step<'_, '_>, code: u32) -> Result<Term, Fault> {
    let Some(&(test, outcomes, is_odd)) = CONDITIONS.get(code as usize / 2) else {
        return Ok(TRUE);
    };
    let holds = step.state.flags.test(step.terms, test, outcomes).ok_or(Fault::NotModelled)?;
    Ok(holds.negated_if(is_odd != (code % 2 == 1)))
}

impl Operands<'_, '_, '_> {
    pub fn field(&self, letter: char) -> u32 {
        self.encoding.field(letter)
    }

    pub fn is(&self, letter: char) -> bool {
        self.field(letter) != 0
    }

    pub fn register(&self, letter: char) -> usize {
        self.field(letter) as usize
    }

    /// That of its general registers.
    pub fn width(&self) -> u32 {
        32 << self.field('s')
    }

    /// All 64 bits of a general register, or of the stack pointer.
    pub fn whole_or_stack(&mut self, letter: char) -> Term {
        let register = self.permitted(letter);
        self.step.get(register)
    }

    pub fn whole(&mut self, letter: char) -> Term {
        if self.register(letter) == STACK_POINTER { ZERO } else { self.whole_or_stack(letter) }
    }

    pub fn read(&mut self, letter: char) -> Term {
        let (word, width) = (self.whole(letter), self.width());
        self.step.terms.low(word, width)
    }

    pub fn set_or_stack(&mut self, letter: char, word: Term) -> Done {
        let register = self.permitted(letter);
        self.step.set(register, word);
        match register {
            STACK_POINTER => self.step.move_stack(word, self.set.abi().red_zone),
            _ => Ok(()),
        }
    }

    pub fn set(&mut self, letter: char, word: Term) -> Done {
        if self.register(letter) == STACK_POINTER {
            Ok(())
        } else {
            self.set_or_stack(letter, word)
        }
    }

    /// Cuts a result to the instruction's width, and puts it in `d`.
    pub fn write(&mut self, word: Term) -> Done {
        let word = self.step.terms.low(word, self.width());
        self.set('d', word)
    }

    pub fn write_or_stack(&mut self, word: Term) -> Done {
        let word = self.step.terms.low(word, self.width());
        self.set_or_stack('d', word)
    }

    pub fn condition(&mut self) -> Result<Term, Fault> {
        holds(self.step, self.field('k'))
    }

    /// Sets these flags if the condition holds, and else those in `f`.
    pub fn set_flags_if(&mut self, flags: &Flags) -> Done {
        let [sign, zero, carry, overflow] = [8, 4, 2, 1].map(|it| truth(self.field('f') & it != 0));
        let [sign, zero, borrow, overflow] = [sign, zero, !carry, overflow].map(Some);
        let others = Flags::Each { zero, sign, borrow, overflow };
        self.step.state.flags = Flags::choice(self.condition()?, flags, &others);
        Ok(())
    }

    pub fn needs(&mut self, feature: &str) {
        if self.set.features.is_some_and(|allowed| !allowed.iter().any(|it| it == feature)) {
            self.step.require(FALSE, Fault::Feature(feature.into()));
        }
    }

    /// How many elements of `width` bits the instruction works on.
    pub fn count(&self, width: u32) -> Result<usize, Fault> {
        if self.is('c') {
            return only_if(self.is('q')).map(|()| 1);
        }
        let count = (64 << self.field('q')) / width as usize;
        only_if(count > 1).map(|()| count)
    }

    /// Of the vector with this number, modulo 32.
    pub fn element(&mut self, vector: usize, width: u32, index: usize) -> Term {
        let start = index as u32 * width;
        let word = self.step.get(half(vector % 32, start as usize / 64));
        self.step.terms.field(word, start % 64, width)
    }

    /// The first `count` of a vector.
    pub fn elements(&mut self, letter: char, width: u32, count: usize) -> Vec<Term> {
        (0..count).map(|index| self.element(self.register(letter), width, index)).collect()
    }

    pub fn first(&mut self, letter: char, width: u32) -> Term {
        self.element(self.register(letter), width, 0)
    }

    /// It keeps the others.
    pub fn set_element(&mut self, vector: usize, width: u32, index: usize, element: Term) {
        let start = index as u32 * width;
        let register = half(vector % 32, start as usize / 64);
        let old = if width == 64 { ZERO } else { self.step.get(register) };
        let new = self.step.terms.with_field(old, start % 64, width, element);
        self.step.set(register, new);
    }

    /// It clears the rest of the vector.
    pub fn set_vector(&mut self, vector: usize, width: u32, elements: &[Term]) {
        let mut set = |words: &[Term]| {
            let words = words.iter().copied().chain([ZERO]).take(2).enumerate();
            words
                .for_each(|(n, word)| self.step.state.registers[half(vector % 32, n)] = Some(word));
        };
        if width == 64 { set(elements) } else { set(&self.step.terms.joined(elements, width)) }
    }

    /// Puts a result in `d`.
    pub fn write_elements(&mut self, width: u32, elements: &[Term]) -> Done {
        self.set_vector(self.register('d'), width, elements);
        Ok(())
    }

    /// The elements of the half of a vector that `q` chooses.
    pub fn half_of(&mut self, letter: char, width: u32) -> Vec<Term> {
        let word = self.element(self.register(letter), 64, self.register('q'));
        self.step.terms.split(&[word], width)
    }

    /// Puts a result in the half of `d` that `q` chooses, and clears what lies above.
    pub fn write_half(&mut self, width: u32, elements: &[Term]) -> Done {
        let mut words = self.elements('d', 64, self.register('q'));
        words.extend(self.step.terms.joined(elements, width));
        self.write_elements(64, &words)
    }

    /// The elements of `n` and `m` that meet: those in one place, or else each two neighbours.
    pub fn pairs(&mut self, width: u32, of_neighbours: bool) -> Result<Vec<[Term; 2]>, Fault> {
        let count = self.count(width)?;
        let all = ['n', 'm'].map(|it| self.elements(it, width, count)).concat();
        let places = |n| if of_neighbours { [2 * n, 2 * n + 1] } else { [n, count + n] };
        Ok((0..count).map(|n| places(n).map(|it| all[it])).collect())
    }

    fn permitted(&mut self, letter: char) -> usize {
        let register = self.register(letter);
        self.step.require(truth(!self.set.is_apple || register != PLATFORM), Fault::Reserved);
        register
    }
}
