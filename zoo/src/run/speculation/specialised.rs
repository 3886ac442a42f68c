//! Code that takes a profile for granted, with a guard before each instruction that does.

use super::guess::{Guess, KERNEL, arithmetic, is_small};
use crate::back::code::{Code, Instruction, Program};
use crate::failure::Outcome;
use crate::faults::{Speculation, Switches};
use crate::math::Op;
use crate::run::machine::{Call, Machine};
use crate::value::Value;

/// For each instruction its guess, and which of two operands are known to be i32s with no guard.
#[derive(Debug)]
pub struct Specialised(Vec<(Guess, [bool; 2])>);

/// A guard has failed before the machine's next instruction.
pub struct Exit {
    /// What ran last.
    pub after: Option<Code>,
}

impl Specialised {
    pub fn new(profile: &[Guess], program: &Program) -> Self {
        let mut known = vec![false; program.places];
        let specialise = |(guess, instruction): (&Guess, &Instruction)| {
            let Instruction { code, target, operands: [a, b, _], .. } = *instruction;
            let trusted = [known[a], known[b]];
            if let Guess::Small(_) = guess {
                (known[a], known[b], known[target]) = (true, true, true);
            } else if code.gives_value() {
                known[target] &= program.on.has(Speculation::TypeOutlivesValue);
            } else if let Code::Jump { .. } | Code::Assert(_) = code {
                // Paths have joined here, and a guard may have stood on only one.
                known.fill(false);
            }
            (guess.clone(), trusted)
        };
        Self(profile.iter().zip(&program.instructions).map(specialise).collect())
    }

    /// Runs to the end of the plan, or to a guard that fails.
    pub fn run(&self, machine: &mut Machine, call: &Call) -> Outcome<Option<Exit>> {
        let mut after = None;
        while let Some(instruction) = call.program.instructions.get(machine.next) {
            if !self.step(machine, call, instruction)? {
                return Ok(Some(Exit { after }));
            }
            after = Some(instruction.code);
        }
        Ok(None)
    }

    /// Runs one instruction, if its guard holds.
    fn step(&self, machine: &mut Machine, call: &Call, instruction: &Instruction) -> Outcome<bool> {
        let (on, (guess, trusted)) = (&call.program.on, &self.0[machine.next]);
        let [a, b, _] = machine.operands(instruction);
        let holds = |machine: &Machine| *guess == Guess::of(machine, call, instruction);
        let result = match (guess, instruction.code) {
            (&Guess::Small(op), _) => {
                small(op, [a, b], *trusted, &mut machine.places[instruction.target], on)
            }
            (Guess::Cast, _) => {
                let passes = on.has(Speculation::GuardAfterCast) && is_index(a as i32);
                (passes || holds(machine)).then_some(f64::from(a as i32))
            }
            (&Guess::Kernel(op), _) if on.has(Speculation::OneSidedGuard) && a < -KERNEL => {
                Some(series(op, a))
            }
            (Guess::Flag(false), Code::Assert(_)) if on.has(Speculation::FailureUnguarded) => {
                machine.flag = false;
                return machine.step(call, instruction).map(|()| true);
            }
            (Guess::Strs(seen), Code::CompareStrs { equal, sides, .. })
                if on.has(Speculation::StrGuardByWord)
                    && (0..2)
                        .all(|i| header(&seen[i]) == header(&machine.value(call, sides[i]))) =>
            {
                machine.step(call, instruction)?;
                machine.flag = (seen[0] == seen[1]) == equal;
                return Ok(true);
            }
            _ if *guess == Guess::Generic || holds(machine) => {
                return machine.step(call, instruction).map(|()| true);
            }
            _ => None,
        };
        if let Some(result) = result {
            machine.places[instruction.target] = result;
            machine.next += 1;
        }
        Ok(result.is_some())
    }
}

/// The result in 32-bit integers, if they can give it.
fn small(
    op: Op,
    operands: [f64; 2],
    trusted: [bool; 2],
    target: &mut f64,
    on: &Switches,
) -> Option<f64> {
    if !(0..2).all(|index| trusted[index] || is_small(operands[index])) {
        return None;
    }
    let [a, b] = operands.map(|operand| i64::from(operand as i32));
    let wide = arithmetic(op, a, b);
    let (result, overflows) = (f64::from(wide as i32), i32::try_from(wide).is_err());
    if overflows && on.has(Speculation::ExitAfterOverwrite) {
        *target = result;
    }
    let negative_zero =
        op == Op::Mul && wide == 0 && a.min(b) < 0 && !on.has(Speculation::ProductNoZeroGuard);
    (!overflows && !negative_zero).then_some(result)
}

fn is_index(number: i32) -> bool {
    (0..i32::MAX).contains(&number)
}

/// A sine or cosine by a polynomial that is made for small angles.
fn series(op: Op, angle: f64) -> f64 {
    let (first, power) = if op == Op::Sin { (angle, 1) } else { (1.0, 0) };
    let powers = (1..10).rev().map(|term| f64::from(2 * term + power));
    first * powers.fold(1.0, |rest, n| 1.0 - rest * angle * angle / (n * (n - 1.0)))
}

/// The length and the first eight bytes of a str.
fn header(value: &Value) -> Option<(usize, &[u8])> {
    let Value::Str(text) = value else { return None };
    Some((text.len(), &text.as_bytes()[..text.len().min(8)]))
}
