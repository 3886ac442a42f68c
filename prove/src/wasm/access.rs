//! Loads and stores.

use std::cell::Cell;

use wasmparser::Operator;

use super::pop;
use crate::machine::{Fault, Step};
use crate::trusted::{Op, Term};

/// No offset and no extent reaches this, so an offset from within an extent does not wrap around.
pub(super) const MOST_BYTES: u64 = 1 << 30;

#[derive(Clone, Copy)]
pub(super) enum Access {
    /// With the width to extend the sign to, if any.
    Load {
        offset: u32,
        bytes: u8,
        signed_to: Option<u8>,
    },
    Store {
        offset: u32,
        bytes: u8,
    },
    Fill,
    Copy,
}

impl Access {
    /// `width` is that of the result.
    pub fn of(operator: &Operator<'_>, width: u8) -> Option<Self> {
        use Operator::*;
        let load = |bytes, is_signed: bool, offset: u64| {
            Some(Self::Load {
                offset: offset.try_into().ok()?,
                bytes,
                signed_to: is_signed.then_some(width),
            })
        };
        let store =
            |bytes, offset: u64| Some(Self::Store { offset: offset.try_into().ok()?, bytes });
        match *operator {
            I32Load8U { memarg } | I64Load8U { memarg } => load(1, false, memarg.offset),
            I32Load8S { memarg } | I64Load8S { memarg } => load(1, true, memarg.offset),
            I32Load16U { memarg } | I64Load16U { memarg } => load(2, false, memarg.offset),
            I32Load16S { memarg } | I64Load16S { memarg } => load(2, true, memarg.offset),
            I32Load { memarg } | F32Load { memarg } | I64Load32U { memarg } => {
                load(4, false, memarg.offset)
            }
            I64Load32S { memarg } => load(4, true, memarg.offset),
            I64Load { memarg } | F64Load { memarg } => load(8, false, memarg.offset),
            I32Store8 { memarg } | I64Store8 { memarg } => store(1, memarg.offset),
            I32Store16 { memarg } | I64Store16 { memarg } => store(2, memarg.offset),
            I32Store { memarg } | F32Store { memarg } | I64Store32 { memarg } => {
                store(4, memarg.offset)
            }
            I64Store { memarg } | F64Store { memarg } => store(8, memarg.offset),
            MemoryFill { .. } => Some(Self::Fill),
            MemoryCopy { .. } => Some(Self::Copy),
            _ => None,
        }
    }

    /// Gives the word that it loads. A fill or a copy takes its length from `allowance`.
    pub fn execute(
        self,
        step: &mut Step<'_, '_>,
        allowance: &Cell<u64>,
    ) -> Result<Option<Term>, Fault> {
        match self {
            Self::Load { offset, bytes, signed_to } => {
                let [base] = pop(step);
                let pointer = effective(step, base, offset, Fault::Reads)?;
                let word = step.load(pointer, bytes.into())?;
                let Some(width) = signed_to else { return Ok(Some(word)) };
                let wide = step.terms.signed(word, 8 * u32::from(bytes));
                return Ok(Some(step.terms.low(wide, width.into())));
            }
            Self::Store { offset, bytes } => {
                let [base, word] = pop(step);
                let pointer = effective(step, base, offset, Fault::Writes)?;
                step.store(pointer, bytes.into(), word)?;
            }
            Self::Fill | Self::Copy => {
                let [target, source, length] = pop(step);
                let length = step.terms.value(length).ok_or(Fault::UnknownAddress)?;
                allowance.set(allowance.get().checked_sub(length).ok_or(Fault::Endless)?);
                let pieces =
                    (0..length).step_by(8).map(|at| (at as i64, (length - at).min(8) as u32));
                let mut piece = |(at, bytes)| {
                    if let Self::Fill = self {
                        let byte = step.terms.low(source, 8);
                        return Ok(step.terms.with(Op::Times, byte, u64::MAX / 0xff));
                    }
                    let pointer = step.moved(source, at);
                    step.load(pointer, bytes)
                };
                let words = pieces.clone().map(&mut piece).collect::<Result<Vec<_>, _>>()?;
                if length == 0 {
                    // Even then an address beyond the memory traps.
                    piece((0, 1))?;
                    step.load(target, 1)?;
                }
                for ((at, bytes), word) in pieces.zip(words) {
                    let pointer = step.moved(target, at);
                    step.store(pointer, bytes, word)?;
                }
            }
        }
        Ok(None)
    }
}

/// The machine takes an address modulo 2^32, but this sum traps if it wraps around. It does not where
/// `base` too lies within the extent that the access is then held to.
fn effective(
    step: &mut Step<'_, '_>,
    base: Term,
    offset: u32,
    outside: Fault,
) -> Result<Term, Fault> {
    if u64::from(offset) >= MOST_BYTES {
        return Err(outside);
    }
    if offset == 0 {
        return Ok(base);
    }
    let is_near = |start: i64| (0..MOST_BYTES as i64).contains(&start);
    if !step.memory.address(step.terms, base).is_some_and(|it| is_near(it.offset)) {
        step.load(base, 1).map_err(|it| if it == Fault::Reads { outside } else { it })?;
    }
    Ok(step.moved(base, offset.into()))
}
