//! Proofs of the code that an engine offers (`spec/code.md`), by [`qomn_prove`]. The code is never run.

mod ask;
mod run;

use std::fmt;
use std::sync::Arc;

use qomn_interp::{Plan, Program};

pub use self::ask::attempt;
pub use self::run::{NoCode, Run, run};
use crate::Finding;

/// Which plans [`Harness::prove`](crate::Harness::prove) asks for.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Plans<'a> {
    /// Those of the standard library.
    Library,
    /// Those of a source.
    Source {
        /// What its tests are called.
        name: &'a str,
        /// The source.
        text: &'a str,
    },
    /// Generated ones, as `qomn prove --plans` has them.
    Generated {
        /// Decides every choice.
        seed: u64,
        /// How many.
        plans: u64,
    },
}

/// A plan to prove.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Candidate {
    /// The plan.
    pub plan: Arc<Plan>,
    /// The whole source that it is part of.
    pub source: Arc<str>,
}

/// What became of one plan's code.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Attempt {
    /// In a word.
    pub verdict: Verdict,
    /// Why it is not proved, if it is not.
    pub reason: Option<String>,
    /// The case of a refutation, if an ordinary call can show it.
    pub finding: Option<Finding>,
    /// Whether the engine's own answer to that call was wrong too, if it was asked.
    pub reproduced: Option<bool>,
}

/// As [`qomn_prove::Verdict`], and the ways in which there was no code to prove.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The code is right for every input.
    Proved,
    /// It is wrong for some input.
    Refuted,
    /// Neither could be shown.
    Unknown,
    /// The engine says that it has no code for this plan.
    Unsupported,
    /// The engine gave no answer, an error, or an offer that was refused.
    Error,
}

impl Candidate {
    /// Each plan of a program.
    pub fn all_of(program: &Program) -> Vec<Self> {
        let source = Arc::<str>::from(program.source());
        let candidate = |plan: &Arc<Plan>| Self { plan: plan.clone(), source: source.clone() };
        program.plans().iter().map(candidate).collect()
    }

    /// Each plan of the standard library.
    pub fn library() -> Vec<Self> {
        let program = |(_, source): &(_, &str)| qomn_interp::compile(source).expect("it is valid");
        qomn_stdlib::SOURCES.iter().flat_map(|domain| Self::all_of(&program(domain))).collect()
    }

    /// The generated plan with this number.
    pub fn generated(settings: &crate::generate::Settings, number: u64) -> Self {
        let (program, plan) = settings.plan(number);
        Self { plan, source: program.source().into() }
    }
}

impl Attempt {
    /// The prover's verdict on the code of `candidate`. A refutation becomes the case `id`.
    pub fn of(id: &str, candidate: &Candidate, verdict: &qomn_prove::Verdict) -> Self {
        match verdict {
            qomn_prove::Verdict::Proved => {
                Self { verdict: Verdict::Proved, reason: None, finding: None, reproduced: None }
            }
            qomn_prove::Verdict::Unknown(reason) => Self::unproved(Verdict::Unknown, reason),
            qomn_prove::Verdict::Refuted(found) if found.is_ordinary => {
                let (id, explanation) = (id.into(), found.to_string());
                let finding =
                    Finding::of_call(id, &candidate.source, &found.arguments, explanation);
                Self { finding: Some(finding), ..Self::unproved(Verdict::Refuted, found) }
            }
            qomn_prove::Verdict::Refuted(found) => Self::unproved(
                Verdict::Refuted,
                format_args!("{found}\nno ordinary call shows that, so there is no case"),
            ),
        }
    }

    fn unproved(verdict: Verdict, reason: impl fmt::Display) -> Self {
        Self { verdict, reason: Some(reason.to_string()), finding: None, reproduced: None }
    }
}

impl Verdict {
    /// `proved`, `refuted`, `unknown`, `unsupported` or `error`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Refuted => "refuted",
            Self::Unknown => "unknown",
            Self::Unsupported => "unsupported",
            Self::Error => "error",
        }
    }
}
