//! What the profile records of one instruction.

use std::f64::consts::FRAC_PI_4;

use crate::back::code::{Code, Instruction};
use crate::faults::Speculation;
use crate::math::Op::{self, Add, Clamp, Cos, Div, Floor, Mul, Rem, Round, Sin, Sub};
use crate::run::machine::{Call, Machine};
use crate::value::Value;

/// Up to this angle, a sine or cosine needs no reduction.
pub const KERNEL: f64 = FRAC_PI_4;

#[derive(Clone, Debug, PartialEq)]
pub enum Guess {
    Unseen,
    /// The operands and the result are i32s.
    Small(Op),
    /// A floor is a cast to i32.
    Cast,
    /// An angle is within [`KERNEL`].
    Kernel(Op),
    /// A jump or an assert finds this flag.
    Flag(bool),
    /// A test of strs has these sides.
    Strs([Value; 2]),
    Generic,
    // Only a fault guesses the rest, so that they add no exits to the others.
    /// A remainder is of i32s.
    Modulo,
    /// A divisor has an empty fraction.
    PowerOfTwo,
    /// A clamp reaches its upper bound.
    Saturated,
    /// A library call has operands with these bits.
    Steady([u64; 2]),
    /// A dividend is within its divisor.
    Unwrapped,
    /// A divisor has these bits.
    Divisor(u64),
    /// A number that is rounded is no tie once it is scaled.
    Untied,
    /// The operands and the result are f32s.
    Single(Op),
    /// A store is of these bits.
    Stored(u64),
}

impl Guess {
    /// The most that can be said of the instruction that the machine is about to run.
    pub fn of(machine: &Machine, call: &Call, instruction: &Instruction) -> Self {
        let (on, [a, b, c]) = (&call.program.on, machine.operands(instruction));
        match instruction.code {
            Code::Apply(op @ (Add | Sub | Mul))
                if on.has(Speculation::SingleOperands)
                    && [a, b, arithmetic(op, a, b)].into_iter().all(is_single) =>
            {
                Self::Single(op)
            }
            Code::Apply(op @ (Add | Sub | Mul))
                if [a, b, arithmetic(op, a, b)].into_iter().all(is_small) =>
            {
                Self::Small(op)
            }
            Code::Apply(Floor) if a.is_sign_positive() && a < i32::MAX.into() => Self::Cast,
            Code::Apply(op @ (Sin | Cos)) if a.abs() <= KERNEL => Self::Kernel(op),
            Code::Jump { .. } | Code::Assert(_) => Self::Flag(machine.flag),
            Code::CompareStrs { sides, .. } => {
                Self::Strs(sides.map(|side| machine.value(call, side)))
            }
            Code::Apply(Rem)
                if on.has(Speculation::RemainderTraps) && is_small(a) && is_small(b) =>
            {
                Self::Modulo
            }
            Code::Apply(Div)
                if on.has(Speculation::ZeroPassesAsPower) && b.to_bits().trailing_zeros() >= 52 =>
            {
                Self::PowerOfTwo
            }
            Code::Apply(Clamp) if on.has(Speculation::SaturatedClamp) && a >= c => Self::Saturated,
            Code::Apply(op) if on.has(Speculation::PatchedBeforeCall) && op.calls_library() => {
                Self::Steady([a, [a, b][op.arity() - 1]].map(f64::to_bits))
            }
            Code::Apply(Rem)
                if on.has(Speculation::RemainderUnwrapped) && b != 0.0 && a.abs() <= b.abs() =>
            {
                Self::Unwrapped
            }
            Code::Apply(Div) if on.has(Speculation::SteadyDivisor) && b.is_normal() => {
                Self::Divisor(b.to_bits())
            }
            Code::Apply(Round)
                if on.has(Speculation::RoundUntied) && by_scaling(a, b).is_some() =>
            {
                Self::Untied
            }
            Code::Store(_) if on.has(Speculation::SteadyStore) => Self::Stored(a.to_bits()),
            _ => Self::Generic,
        }
    }

    pub fn learn(&mut self, machine: &Machine, call: &Call, instruction: &Instruction) {
        if *self != Self::Generic {
            let now = Self::of(machine, call, instruction);
            *self = if *self == Self::Unseen || *self == now { now } else { Self::Generic };
        }
    }
}

/// Whether an i32 holds the number, which none does for -0.
pub fn is_small(number: f64) -> bool {
    f64::from(number as i32).to_bits() == number.to_bits()
}

pub fn is_single(number: f64) -> bool {
    f64::from(number as f32) == number
}

/// A number that is rounded by scaling, unless that looks unsafe.
pub fn by_scaling(number: f64, places: f64) -> Option<f64> {
    let scale = core_math::pow(10.0, places);
    let scaled = number * scale;
    ((0.0..=15.0).contains(&places) && scaled.abs() < 1e9 && scaled.fract().abs() != 0.5)
        .then(|| scaled.round() / scale)
}

pub fn arithmetic<T>(op: Op, a: T, b: T) -> T
where
    T: std::ops::Add<Output = T> + std::ops::Sub<Output = T> + std::ops::Mul<Output = T>,
{
    match op {
        Add => a + b,
        Sub => a - b,
        _ => a * b,
    }
}
