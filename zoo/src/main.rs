//! The engine as a subprocess: `qomn-zoo [FAULT...]`, or `qomn-zoo --list`.

use std::io::{self, BufRead, Write};
use std::process::{self, ExitCode};

use qomn_zoo::{Crash, Engine, Fault, faults};

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let names: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let outcome = match (names.as_slice(), Engine::new(&names)) {
        (["--list"], _) => list(),
        (_, Ok(engine)) => serve(engine),
        (_, Err(unknown)) => {
            eprintln!("qomn-zoo: {unknown}\nusage: qomn-zoo [FAULT...] | --list");
            return ExitCode::from(2);
        }
    };
    match outcome {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            eprintln!("qomn-zoo: {error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

fn list() -> io::Result<()> {
    let mut output = io::stdout().lock();
    faults().iter().try_for_each(|Fault { name, kind, rule, summary, round, .. }| {
        writeln!(output, "{name}\t{}\t{rule}\t{summary}\t{round}", kind.name())
    })
}

fn serve(mut engine: Engine) -> io::Result<()> {
    let mut output = io::stdout().lock();
    for line in io::stdin().lock().split(b'\n') {
        // A line that is not UTF-8 is as invalid as an empty one.
        match engine.answer(str::from_utf8(&line?).unwrap_or_default()) {
            Ok(response) => writeln!(output, "{response}")?,
            Err(Crash) => process::abort(),
        }
        output.flush()?;
    }
    Ok(())
}
