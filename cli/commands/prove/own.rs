//! This program's own code, for each target.

use anyhow::{Result, bail};
use clap::ValueEnum;
use qomn_conformance::prove::{Attempt, Candidate};
use qomn_jit::proof::{Configuration, Target, Verdict};
use qomn_prove::{Code, Module, prove_code};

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

impl Compiler {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Jit(configuration) => configuration.name(),
            Self::Wasm => "wasm",
        }
    }

    pub fn attempt(&self, number: u64, candidate: &Candidate) -> Attempt {
        let plan = &candidate.plan;
        let verdict = match self {
            Self::Jit(configuration) => match configuration.compile(plan) {
                Ok(subject) => subject.prove(),
                Err(error) => Verdict::Unknown(error.to_string()),
            },
            Self::Wasm => prove_code(plan, &Code::Wasm(Module::emitted(qomn_wasm::emit(plan)))),
        };
        Attempt::of(&format!("prove.plan-{number}.{}", self.name()), candidate, &verdict)
    }
}
