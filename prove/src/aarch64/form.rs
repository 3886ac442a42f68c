//! Classes of encodings, written as the Arm manual draws them.
//!
//! A pattern has a character for each bit, from the highest: a digit for a fixed bit, and a letter
//! for a bit of a field. These letters always mean the same:
//!
//! - `d`, `n`, `m`, `a` and `t` are registers, `i` is an immediate, and `k` a condition;
//! - `s` is set for 64 bits of a general register, and `q` for 128 bits of a vector;
//! - `c` is set for the scalar form of a vector instruction;
//! - `z` is a size, and `o`, `p` and `u` choose the operation.

use super::control::Control;
use super::operands::Operands;
use crate::machine::Fault;

pub(super) type Done = Result<(), Fault>;

pub(super) struct Form {
    pub model: Model,
    /// The mask of the bits that are fixed, and their values.
    pub fixed: (u32, u32),
    /// The mask of each letter's bits.
    pub fields: [u32; 26],
}

/// A model refuses those encodings of its form that are reserved, or that it does not cover.
#[derive(Clone, Copy)]
pub(super) enum Model {
    Plain(fn(&mut Operands<'_, '_, '_>) -> Done),
    Control(Control),
}

/// One instruction, and where it lies.
#[derive(Clone, Copy)]
pub(crate) struct Encoding {
    pub(super) form: &'static Form,
    pub(super) bits: u32,
    pub(super) at: u64,
}

pub(super) const fn form(pattern: &str, model: fn(&mut Operands<'_, '_, '_>) -> Done) -> Form {
    Form::new(pattern, Model::Plain(model))
}

/// Refuses an encoding unless this holds of it.
pub(super) fn only_if(holds: bool) -> Done {
    if holds { Ok(()) } else { Err(Fault::NotModelled) }
}

impl Form {
    pub const fn new(pattern: &str, model: Model) -> Self {
        let mut form = Self { model, fixed: (0, 0), fields: [0; 26] };
        let (mut rest, mut place) = (pattern.as_bytes(), 32);
        while let [character, others @ ..] = rest {
            rest = others;
            place -= (*character != b' ') as u32;
            match *character {
                b' ' => {}
                digit @ (b'0' | b'1') => {
                    form.fixed.0 |= 1 << place;
                    form.fixed.1 |= ((digit - b'0') as u32) << place;
                }
                letter => form.fields[(letter - b'a') as usize] |= 1 << place,
            }
        }
        assert!(place == 0, "a pattern has 32 bits");
        form
    }

    pub fn fits(&self, bits: u32) -> bool {
        bits & self.fixed.0 == self.fixed.1
    }

    pub fn mask(&self, letter: char) -> u32 {
        self.fields[letter as usize - 'a' as usize]
    }
}

impl Encoding {
    /// The bits that have a letter, side by side. It is 0 if the form has none.
    pub(super) fn field(self, letter: char) -> u32 {
        let (mut mask, mut value, mut done) = (self.form.mask(letter), 0, 0);
        while mask != 0 {
            let start = mask.trailing_zeros();
            let width = (mask >> start).trailing_ones();
            let run = u32::MAX >> (32 - width);
            value |= (self.bits >> start & run) << done;
            (mask, done) = (mask ^ run << start, done + width);
        }
        value
    }

    pub(super) fn signed(self, letter: char) -> i64 {
        let spare = 64 - self.form.mask(letter).count_ones();
        i64::from(self.field(letter)).wrapping_shl(spare).wrapping_shr(spare)
    }

    pub(super) fn next(self) -> u64 {
        self.at.wrapping_add(4)
    }

    /// The address that is `i` instructions away.
    pub(super) fn target(self) -> u64 {
        self.at.wrapping_add_signed(4 * self.signed('i'))
    }
}
