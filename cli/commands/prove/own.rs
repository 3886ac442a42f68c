//! This program's own code, for each target.

use std::sync::Arc;

use anyhow::{Result, bail};
use clap::ValueEnum;
use qomn_conformance::prove::{Attempt, Candidate};
use qomn_interp::Plan;
use qomn_jit::JitError;
use qomn_jit::proof::{Configuration, Target, Verdict};
use qomn_prove::{Code, Module, prove_code};
use rayon::prelude::*;

#[derive(Clone, Copy, ValueEnum)]
pub enum TargetName {
    /// The JIT's code for x86-64
    #[value(name = "x86-64", alias = "x86_64")]
    X86_64,
    /// The JIT's code for AArch64, on Linux and on Apple's systems
    #[value(alias = "arm64")]
    Aarch64,
    /// The modules that `qomn compile` writes
    #[value(alias = "wasm32")]
    Wasm,
}

pub enum Compiler {
    Jit(&'static Configuration),
    Wasm,
}

pub fn compilers(target: Option<TargetName>) -> Result<Vec<Compiler>> {
    let target = match (target, Target::HOST) {
        (Some(TargetName::Wasm), _) => return Ok(vec![Compiler::Wasm]),
        (Some(TargetName::X86_64), _) => Target::X86_64,
        (Some(TargetName::Aarch64), _) => Target::Aarch64,
        (None, Some(host)) => host,
        (None, None) => bail!("cannot prove code for {}; give a --target", std::env::consts::ARCH),
    };
    Ok(Configuration::of(target).iter().map(Compiler::Jit).collect())
}

/// One for each compiler. Several often give the same code, which is then proved once.
pub fn attempts(compilers: &[Compiler], number: u64, candidate: &Candidate) -> Vec<Attempt> {
    let plan = &candidate.plan;
    // In turn, so that each tends to get the addresses that the last has freed.
    let codes: Vec<_> = compilers.iter().map(|it| it.code(plan)).collect();
    let distinct = Code::distinct(codes.iter().flatten()).into_par_iter();
    let verdicts: Vec<_> = distinct.map(|code| (code, prove_code(plan, code))).collect();
    let verdict = |code: &Code| {
        let settles = |(tried, verdict): &&(&Code, Verdict)| {
            *tried == code || matches!(verdict, Verdict::Proved) && tried.covers(code)
        };
        verdicts.iter().find(settles).map_or_else(|| prove_code(plan, code), |it| it.1.clone())
    };
    let attempt = |(compiler, code): (&Compiler, &Result<Code, JitError>)| {
        let verdict = code.as_ref().map_or_else(|it| Verdict::Unknown(it.to_string()), verdict);
        Attempt::of(&format!("prove.plan-{number}.{}", compiler.name()), candidate, &verdict)
    };
    compilers.iter().zip(&codes).map(attempt).collect()
}

impl Compiler {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Jit(configuration) => configuration.name(),
            Self::Wasm => "wasm",
        }
    }

    fn code(&self, plan: &Arc<Plan>) -> Result<Code, JitError> {
        match self {
            Self::Jit(configuration) => Ok(configuration.compile(plan)?.code()),
            Self::Wasm => Ok(Code::Wasm(Module::emitted(qomn_wasm::emit(plan)))),
        }
    }
}
