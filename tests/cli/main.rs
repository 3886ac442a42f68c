//! The `qomn` command, run as a user runs it.

mod batch;
mod causes;
mod check;
mod compile;
mod conform;
mod determinism;
mod fmt;
mod http;
mod library;
mod manners;
mod offers;
mod parts;
mod prove;
mod repl;
mod reports;
mod rows;
mod run;
#[cfg(unix)]
mod saving;
mod serve;
mod stored;
#[cfg(unix)]
mod subprocess;
mod working_loop;

use std::ffi::OsStr;
use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value as Json;
use tempfile::TempDir;

const QOMN: &str = env!("CARGO_BIN_EXE_qomn");

const TANK: &str = r#"plan_tank(volume: f64, flow: f64 = 0.5, tanks: i64 = 1) {
    meta { standard: "Continuity", source: "t = V / Q", domain: "sanitaria", version: "2.2", }
    let time = tanks * volume / flow;
    formula "Fill time": "t = V / Q";
    assert volume > 0.0 && tanks > 0 msg "volume must be positive";
    assert flow > 0.0 msg "flow must be positive";
    output time label "Time to fill" unit "s";
}
"#;

/// An empty folder, apart from `tank.qomn`, to run commands in.
struct Folder(TempDir);

#[derive(Debug)]
struct Ran {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap()).with("tank.qomn", TANK)
    }

    fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.0.path().join(name), contents).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn command(&self, words: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
        let mut command = Command::new(QOMN);
        command.args(words).current_dir(self.0.path()).env("QOMN", QOMN);
        command.env("QOMN_PROGRESS_SECONDS", "0");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs `qomn` with the words of `line`, split as a shell would.
    fn qomn(&self, line: &str) -> Ran {
        self.piped(line, Vec::new())
    }

    fn piped(&self, line: &str, input: impl Into<Vec<u8>>) -> Ran {
        let mut child = self.command(shlex::split(line).unwrap()).spawn().unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.into());
        std::thread::spawn(move || stdin.write_all(&input));
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran {
            status: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

fn qomn(line: &str) -> Ran {
    Folder::new().qomn(line)
}

/// `qomn engine` as words of a command line.
fn own_engine() -> String {
    format!("{} engine", shlex::try_quote(QOMN).unwrap())
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

impl Ran {
    #[track_caller]
    fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    fn prints(self, words: &str) -> Self {
        assert!(self.stdout.contains(words), "no {words:?} in:\n{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    fn remarks(self, words: &str) -> Self {
        assert!(self.stderr.contains(words), "no {words:?} in:\n{}", self.stderr);
        self
    }

    #[track_caller]
    fn json(&self) -> Json {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}
