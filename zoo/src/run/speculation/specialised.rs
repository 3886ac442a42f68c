//! Code that takes a profile for granted, with a guard before each instruction that does.

use std::collections::HashMap;

use super::guess::{Guess, KERNEL, arithmetic, by_scaling, is_single, is_small};
use crate::back::code::{Code, Instruction, Program};
use crate::failure::{Failure, Outcome};
use crate::faults::{Speculation, Switches};
use crate::math::Op;
use crate::run::machine::{Call, Machine};
use crate::value::Value;

/// The failures at which a guard gets a side trace.
const HOT_EXIT: usize = 6;

#[derive(Debug)]
pub struct Specialised {
    /// One for each instruction.
    guards: Vec<Guard>,
    /// The constants of another plan, whose code this is.
    foreign_pool: Option<Vec<f64>>,
}

#[derive(Debug)]
struct Guard {
    guess: Guess,
    /// Which of two operands are known to be i32s with no test.
    trusted: [bool; 2],
    exits: usize,
    /// What a steady call gave last.
    result: Option<f64>,
}

/// A guard has failed before the machine's next instruction.
pub struct Exit {
    /// What ran last.
    pub after: Option<Code>,
}

impl Specialised {
    pub fn new(profile: &[Guess], program: &Program, machine: &mut Machine) -> Self {
        let mut known = vec![false; program.places];
        let specialise = |(guess, instruction): (&Guess, &Instruction)| {
            let Instruction { code, target, operands: [a, b, _], .. } = *instruction;
            let trusted = [known[a], known[b]];
            if let Guess::Small(_) = guess {
                (known[a], known[b], known[target]) = (true, true, true);
            } else if code.gives_value() {
                known[target] &= program.on.has(Speculation::TypeOutlivesValue);
            } else if let Code::Jump { .. } | Code::Assert(_) = code
                && !program.on.has(Speculation::GuardOutlivesJoin)
            {
                // Paths have joined here, and a guard may have stood on only one.
                known.fill(false);
            }
            Guard { guess: guess.clone(), trusted, exits: 0, result: None }
        };
        let guards = profile.iter().zip(&program.instructions).map(specialise).collect();
        let foreign_pool = program.on.has(Speculation::SharedByShape).then(|| {
            let shape: Vec<_> = program.instructions.iter().map(|next| next.code).collect();
            machine.last_specialised.take_if(|(last, _)| *last != shape);
            machine.last_specialised.get_or_insert((shape, program.pool.clone())).1.clone()
        });
        Self { guards, foreign_pool }
    }

    /// Runs to the end of the plan, or to a guard that fails.
    pub fn run(&mut self, machine: &mut Machine, call: &Call) -> Outcome<Option<Exit>> {
        let (mut after, mut overflow) = (None, None);
        while let Some(instruction) = call.program.instructions.get(machine.next) {
            match self.step(machine, call, instruction) {
                Ok(true) => {}
                Ok(false) => {
                    self.leave(machine, call.program);
                    return Ok(Some(Exit { after }));
                }
                Err(failure @ Failure::Math { reason: "overflow", .. })
                    if call.program.on.has(Speculation::OverflowDeferred) =>
                {
                    overflow.get_or_insert(failure);
                    machine.carry_on(instruction, f64::INFINITY);
                }
                Err(failure) => return Err(failure),
            }
            after = Some(instruction.code);
        }
        overflow.map_or(Ok(None), Err)
    }

    /// The exit of the guard that has failed.
    fn leave(&mut self, machine: &mut Machine, Program { instructions, on, .. }: &Program) {
        let address = machine.next;
        let guard = &mut self.guards[address];
        guard.exits += 1;
        if on.has(Speculation::SideTraceInherits) && guard.exits == HOT_EXIT {
            guard.trusted = [true; 2];
        }
        if on.has(Speculation::ExitAfterCall) && matches!(guard.guess, Guess::Kernel(_)) {
            machine.next += 1;
        }
        if on.has(Speculation::ExitIndex) {
            let exits: Vec<_> =
                (0..=address).filter(|&at| self.guards[at].guess != Guess::Generic).collect();
            machine.next = exits[(exits.len() - 1) % 256];
        }
        if on.has(Speculation::ExitUnsigned) {
            let writers = instructions[..address]
                .iter()
                .zip(&self.guards)
                .filter(|(writer, _)| writer.code.gives_value());
            let latest: HashMap<_, _> =
                writers.map(|(writer, guard)| (writer.target, &guard.guess)).collect();
            for (place, _) in
                latest.into_iter().filter(|(_, guess)| matches!(guess, Guess::Small(_)))
            {
                machine.places[place] = (machine.places[place] as i32).cast_unsigned().into();
            }
        }
    }

    /// Runs one instruction, if its guard holds.
    fn step(
        &mut self,
        machine: &mut Machine,
        call: &Call,
        instruction: &Instruction,
    ) -> Outcome<bool> {
        let Guard { guess, trusted, result: last, .. } = &mut self.guards[machine.next];
        let (on, [a, b, c]) = (&call.program.on, machine.operands(instruction));
        let holds = |machine: &Machine| *guess == Guess::of(machine, call, instruction);
        let result = match (&*guess, instruction.code) {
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
            (Guess::Modulo, _) if [a, b] == [i32::MIN.into(), -1.0] => return Err(Failure::Crash),
            (Guess::PowerOfTwo, _) if holds(machine) => {
                let unchecked = Instruction { checks_domain: false, ..*instruction };
                return machine.step(call, &unchecked).map(|()| true);
            }
            (Guess::Unwrapped, _) => holds(machine).then_some(a),
            (Guess::Divisor(_), _) => {
                let estimate = a * b.recip();
                let quotient = estimate.mul_add(-b, a).mul_add(b.recip(), estimate);
                (holds(machine) && quotient.is_finite()).then_some(quotient)
            }
            (Guess::Untied, _) => by_scaling(a, b),
            (&Guess::Single(op), _) => {
                let result = f64::from(arithmetic(op, a as f32, b as f32));
                (is_single(a) && is_single(b) && result.is_finite()).then_some(result)
            }
            (Guess::Stored(_), _) if holds(machine) => {
                machine.next += 1;
                return Ok(true);
            }
            (&Guess::Flag(seen), Code::Jump { when, skip })
                if on.has(Speculation::IfConversion) && seen != when && machine.flag == when =>
            {
                let start = machine.next + 1;
                let right = call.program.instructions.iter().skip(start).take(skip);
                right
                    .filter(|next| next.code.gives_value())
                    .try_for_each(|next| machine.step(call, next))?;
                machine.next = start + skip;
                return Ok(true);
            }
            (Guess::Saturated, _) => holds(machine).then_some(c),
            (Guess::Steady(_), _) if last.is_some() && holds(machine) => *last,
            (Guess::Steady(_), _) => {
                *guess = Guess::of(machine, call, instruction);
                machine.step(call, instruction)?;
                *last = Some(machine.places[instruction.target]);
                return Ok(true);
            }
            (_, Code::Constant(index)) if let Some(pool) = &self.foreign_pool => {
                Some(pool[index as usize])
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
