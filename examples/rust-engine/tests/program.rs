//! The corpus as tests of an engine that is a program, in any language.
//!
//! `ENGINE="python3 my_engine.py" cargo test --test program`

use std::process::ExitCode;
use std::time::Duration;

use qomn_conformance::{Level, Subprocess, test_engine};

const EXAMPLE: &str = "python3 ../python/engine.py";

fn main() -> ExitCode {
    let command = std::env::var("ENGINE").unwrap_or(EXAMPLE.into());
    test_engine(Level::Full, move || {
        Subprocess::start(command.split_whitespace(), Duration::from_secs(60))
            .expect("the engine starts")
    })
}
