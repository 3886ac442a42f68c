//! Runs register code, in buffers that every call shares.

use super::{equality, excerpt};
use crate::back::code::{CALLEE_SAVED, Code, Instruction, Program, REGISTERS};
use crate::failure::{Failure, Outcome, crash_if, within};
use crate::faults::{Calls, Host, Rewrite, Size, State, Switches};
use crate::front::plan::{Origin, Plan, Span};
use crate::math::{self, Op};
use crate::value::Value;

/// One call, ready to run.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub text: &'a str,
    pub plan: &'a Plan,
    pub program: &'a Program,
    pub arguments: &'a [Value],
    pub promoted: &'a [f64],
    /// The code's addresses of str literals are stale.
    pub literals_moved: bool,
}

#[derive(Debug, Default)]
pub struct Machine {
    pub places: Vec<f64>,
    pub slots: Vec<f64>,
    /// The address of the next instruction.
    pub next: usize,
    pub flag: bool,
    /// The variable of the test to blame, once the current assert has evaluated one.
    pub blamed: Option<Option<usize>>,
    /// The asserts that the latest call passed.
    pub passed: usize,
    /// The latest call stopped early, and left the machine as it was then.
    pub trapped: bool,
    overflowed: bool,
    traps: usize,
    /// A short circuit was not decided on its left.
    pub ran_right_side: bool,
    last_excerpt: Option<(Span, String)>,
    last_blame: Option<(String, Value)>,
    /// The assert that stopped the latest call.
    pub failed_assert: Option<usize>,
    errno_set: bool,
    /// The instructions and constants of the plan that was specialised last.
    pub last_specialised: Option<(Vec<Code>, Vec<f64>)>,
}

impl Machine {
    /// The values of the plan's outputs.
    pub fn run(&mut self, call: &Call) -> Outcome<Vec<Value>> {
        self.start(call)?;
        let outcome = self.execute(call);
        self.finish(call, outcome)
    }

    pub fn start(&mut self, call: &Call) -> Outcome<()> {
        let on = &call.program.on;
        crash_if(on.has(State::FailuresLeakStack) && self.traps >= 500)?;
        self.places.resize(call.program.places, 0.0);
        self.slots.resize(call.plan.shown.len(), 0.0);
        self.overflowed &= on.has(State::StickyOverflow);
        if !(self.trapped && on.has(State::CountSurvivesFailure)) {
            self.passed = 0;
        }
        (self.next, self.flag, self.blamed) = (0, false, None);
        Ok(())
    }

    /// The values of the plan's outputs, after the code has ended with `outcome`.
    pub fn finish(&mut self, call: &Call, outcome: Outcome<()>) -> Outcome<Vec<Value>> {
        self.trapped = outcome.is_err();
        self.traps += usize::from(self.trapped);
        outcome?;

        let origins =
            call.plan.outputs.iter().map(|output| call.plan.variables[output.variable].origin);
        let values: Vec<Value> = origins.map(|origin| self.value(call, origin)).collect();
        let bytes =
            values.iter().map(|value| if let Value::Str(text) = value { text.len() } else { 0 });
        within("output_bytes", bytes.sum(), 64 << 20)?;
        Ok(values)
    }

    pub fn operands(&self, instruction: &Instruction) -> [f64; 3] {
        let [a, b, c] = instruction.operands;
        [self.places[a], self.places[b], self.places[c]]
    }

    /// Runs the next instruction.
    #[inline]
    pub fn step(&mut self, call: &Call, instruction: &Instruction) -> Outcome<()> {
        let Program { instructions, pool, on, .. } = call.program;
        let ([a, b, c], target) = (self.operands(instruction), instruction.target);
        self.next += 1;
        match instruction.code {
            Code::Constant(index) => self.places[target] = pool[index as usize],
            Code::Argument(index) => self.places[target] = call.promoted[index],
            Code::Apply(op) => {
                self.places[target] = self.apply(call, instruction, op, [a, b, c])?
            }
            Code::Store(slot) => self.slots[slot] = a,
            Code::Compare(comparison, blame) => self.test(comparison.holds(a, b, on), blame, on),
            Code::Decided(holds, blame) => self.test(holds, blame, on),
            Code::CompareStrs { equal, sides, blame } => {
                self.test(self.strs_equal(call, sides) == equal, blame, on);
            }
            Code::Not => self.flag = !self.flag,
            Code::Jump { when, skip } if self.flag == when => {
                let skipped = self.next..self.next + skip;
                let is_call =
                    |next: &Instruction| matches!(next.code, Code::Apply(op) if op.calls_library());
                if on.has(Size::SpillInBranch)
                    && instructions
                        .iter()
                        .position(is_call)
                        .is_some_and(|first| skipped.contains(&first))
                {
                    self.places[REGISTERS..].fill(0.0);
                }
                self.next = skipped.end;
            }
            Code::Jump { .. } => self.ran_right_side = true,
            Code::Assert(_) if self.flag => {
                self.passed += 1;
                self.blamed = None;
            }
            Code::Assert(index) => return Err(self.assertion(call, index, self.blamed.flatten())),
        }
        Ok(())
    }

    /// Goes on after an instruction that failed, as if it had given `result`.
    pub fn carry_on(&mut self, instruction: &Instruction, result: f64) {
        self.overflowed = false;
        if instruction.code.gives_value() {
            self.places[instruction.target] = result;
        }
    }

    fn execute(&mut self, call: &Call) -> Outcome<()> {
        while let Some(instruction) = call.program.instructions.get(self.next) {
            self.step(call, instruction)?;
        }
        Ok(())
    }

    fn test(&mut self, holds: bool, blame: Option<usize>, on: &Switches) {
        self.flag = holds;
        self.blamed = self.blamed.filter(|_| on.has(Calls::BlameFirstTest)).or(Some(blame));
    }

    fn apply(
        &mut self,
        call: &Call,
        instruction: &Instruction,
        op: Op,
        operands: [f64; 3],
    ) -> Outcome<f64> {
        let Program { sites, places, on, .. } = call.program;
        crash_if(op == Op::Clamp && on.has(Host::ClampPanics) && operands[1] > operands[2])?;
        let mut result = match math::apply(op, operands, on) {
            Ok(result) => result,
            Err(_) if !instruction.checks_domain => return Ok(f64::NAN),
            Err(cause) => return Err(self.math_error(call, sites[instruction.site], cause)),
        };
        let stale = std::mem::take(&mut self.overflowed);
        self.overflowed = instruction.checks_overflow && !result.is_finite();
        if self.overflowed || stale {
            return Err(self.math_error(call, sites[instruction.site], ("overflow", operands[0])));
        }
        if op.calls_library() {
            crash_if(on.has(Size::OddFrame) && (places - REGISTERS) % 2 == 1)?;
            if on.has(State::StaleErrno) {
                self.errno_set |= op == Op::Pow && operands[0] != 0.0 && !result.is_normal();
                if matches!(op, Op::Log | Op::Log10) && std::mem::take(&mut self.errno_set) {
                    return Err(self.math_error(
                        call,
                        sites[instruction.site],
                        ("overflow", operands[0]),
                    ));
                }
            }
            if on.has(Size::RedZone) {
                self.places[REGISTERS..].fill(result);
            }
            if on.has(State::SiteCacheOneOperand) {
                result = through_site_cache(call.program, instruction.site, operands[0], result);
            }
            // As a real library would, so that a mistake of the allocator shows.
            self.places[CALLEE_SAVED..REGISTERS].fill(result);
        }
        Ok(result)
    }

    fn strs_equal(&self, call: &Call, [left, right]: [Origin; 2]) -> bool {
        let is_literal = |origin| matches!(origin, Origin::Str(_));
        let Program { str_caches, on, .. } = call.program;
        let pair = [self.value(call, left), self.value(call, right)];
        let equal = !(call.literals_moved && is_literal(left) != is_literal(right))
            && equality::strs(&pair[0], &pair[1], on);
        if on.has(State::InlineCacheEviction) {
            let mut caches = str_caches.lock().expect("no hook panics");
            return equality::through_cache(caches.entry([left, right]).or_default(), pair, equal);
        }
        equal
    }

    fn math_error(
        &mut self,
        call: &Call,
        site: Span,
        (reason, value): (&'static str, f64),
    ) -> Failure {
        let on = &call.program.on;
        let mut expression = excerpt::expression(call.text, site, on);
        if on.has(State::ExcerptByOffsets) {
            self.last_excerpt.take_if(|(last, _)| *last != site);
            expression = self.last_excerpt.get_or_insert((site, expression)).1.clone();
        }
        Failure::Math { expression, reason, value }
    }

    fn assertion(&mut self, call: &Call, index: usize, mut blame: Option<usize>) -> Failure {
        let (on, asserts) = (&call.program.on, &call.plan.asserts);
        self.failed_assert = Some(index);
        if on.has(Rewrite::MergeFailures)
            && let Some((first, _)) =
                asserts[..index].iter().find(|(_, message)| *message == asserts[index].1)
        {
            blame = first.last_blame();
        }
        blame = blame.filter(|&variable| !(on.has(Size::BlameSentinel) && variable == 255));
        let variable = blame.map(|variable| &call.plan.variables[variable]);
        let mut blame =
            variable.map(|variable| (variable.name.clone(), self.value(call, variable.origin)));
        if on.has(State::ErrorRecordReused) {
            blame = blame.or(self.last_blame.take());
            self.last_blame.clone_from(&blame);
        }
        Failure::Assertion { message: asserts[index].1.clone(), blame }
    }

    pub fn value(&self, call: &Call, origin: Origin) -> Value {
        match origin {
            Origin::Argument(index) => call.arguments[index].clone(),
            Origin::Slot(slot) => Value::Number(self.slots[slot]),
            Origin::Bool(flag) => Value::Bool(flag),
            Origin::Str(index) => Value::Str(call.plan.strings[index].clone()),
        }
    }
}

/// The site's last result if its first operand is the same, or else `result`.
fn through_site_cache(program: &Program, site: usize, operand: f64, result: f64) -> f64 {
    let fresh = (operand.to_bits(), result);
    let mut caches = program.site_caches.lock().expect("no hook panics");
    let cached = caches.entry(site).or_insert(fresh);
    if cached.0 != fresh.0 {
        *cached = fresh;
    }
    cached.1
}
