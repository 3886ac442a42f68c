//! The front end for AArch64: which encodings are modelled, and what each means.
//!
//! Floats round to nearest and keep their subnormals, as both systems start a thread.

mod arithmetic;
mod control;
mod floats;
mod form;
mod integer;
mod lanes;
mod memory;
mod operands;
mod scalar;
mod shuffles;
#[cfg(test)]
mod tests;

use yaxpeax_arch::{Decoder, U8Reader};
use yaxpeax_arm::armv8::a64::InstDecoder;

use self::form::{Encoding, Form, Model};
use self::operands::{LINK, Operands, REGISTERS, STACK_POINTER, half};
use crate::machine::cpu::{Abi, InstructionSet};
use crate::machine::{Edges, Fault, Flow, Step};

/// An encoding has the first form that it fits.
const FORMS: [&[Form]; 7] = [
    control::FORMS,
    scalar::FORMS,
    memory::FORMS,
    integer::FORMS,
    shuffles::FORMS,
    floats::FORMS,
    lanes::FORMS,
];

#[rustfmt::skip]
const LINUX: Abi = Abi {
    registers: REGISTERS,
    stack_pointer: STACK_POINTER,
    link: Some(LINK),
    pointer_arguments: &[0, 1, 2, 3, 4, 5, 6, 7],
    float_arguments: &[
        half(0, 0), half(1, 0), half(2, 0), half(3, 0), half(4, 0), half(5, 0), half(6, 0), half(7, 0),
    ],
    result: 0,
    bool_width: 8,
    preserved: &[
        19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29,
        half(8, 0), half(9, 0), half(10, 0), half(11, 0), half(12, 0), half(13, 0), half(14, 0), half(15, 0),
    ],
    red_zone: 0,
};
const APPLE: Abi = Abi { bool_width: 32, red_zone: 128, ..LINUX };

#[derive(Clone, Copy)]
pub(crate) struct Aarch64<'c> {
    pub is_apple: bool,
    /// The optional features that code may use, if they are limited.
    pub features: Option<&'c [String]>,
}

impl InstructionSet for Aarch64<'_> {
    type Instruction = Encoding;

    fn abi(&self) -> &'static Abi {
        if self.is_apple { &APPLE } else { &LINUX }
    }

    fn decode(&self, bytes: &[u8], at: u64) -> Result<(Encoding, Edges), Fault> {
        if !at.is_multiple_of(4) {
            return Err(Fault::Misaligned);
        }
        let bits = u32::from_le_bytes(*bytes.first_chunk().ok_or(Fault::Leaves)?);
        let form = FORMS.into_iter().flatten().find(|form| form.fits(bits));
        let encoding = Encoding { form: form.ok_or(Fault::NotModelled)?, bits, at };
        let edges = match encoding.form.model {
            Model::Plain(_) => Edges { next: Some(encoding.next()), target: None },
            Model::Control(control) => control.edges(encoding)?,
        };
        Ok((encoding, edges))
    }

    fn execute(&self, &encoding: &Encoding, step: &mut Step<'_, '_>) -> Result<Flow, Fault> {
        let mut operands = Operands { set: *self, encoding, step };
        match encoding.form.model {
            Model::Plain(model) => model(&mut operands).map(|()| Flow::Next),
            Model::Control(control) => operands.control(control),
        }
    }

    fn show(&self, bytes: &[u8], _: u64) -> String {
        match (InstDecoder::default().decode(&mut U8Reader::new(bytes)), bytes.first_chunk()) {
            (Ok(instruction), _) => instruction.to_string(),
            (_, Some(&bits)) => format!(".inst {:#010x}", u32::from_le_bytes(bits)),
            _ => "part of an instruction".into(),
        }
    }
}
