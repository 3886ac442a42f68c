//! A call that shows a fault, and its wording.

use std::fmt;

use qomn_interp::Arguments;

/// A call on which the code differs from the interpreter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The inputs of the call.
    pub arguments: Arguments,
    /// The interpreter's outputs as numbers, unless it fails.
    pub expected: Option<Vec<f64>>,
    /// Those of the code.
    pub actual: Option<Vec<f64>>,
    /// Whether an ordinary call with `arguments` shows it. One that takes infinity, NaN or the other
    /// rows of a batch does not, and its text then says what it takes.
    pub is_ordinary: bool,
    /// What differs and on what condition, where the numbers above do not tell.
    pub(super) remark: Option<String>,
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plan = self.arguments.plan();
        match (&self.expected, &self.actual) {
            (Some(expected), Some(actual)) => {
                let mut rows = plan.outputs.iter().zip(expected.iter().zip(actual));
                match rows.find(|(_, (one, other))| one.to_bits() != other.to_bits()) {
                    Some((output, (expected, actual))) => {
                        let name = &plan.variable(output.variable).name;
                        write!(f, "`{name}` is {expected:?}, and the code gives {actual:?}")
                    }
                    None => write!(f, "the code gives other outputs"),
                }
            }
            (Some(_), None) => write!(f, "the plan succeeds, and the code fails"),
            (None, _) => write!(f, "the plan fails, and the code succeeds"),
        }?;
        self.remark.iter().try_for_each(|remark| write!(f, ", {remark}"))
    }
}
