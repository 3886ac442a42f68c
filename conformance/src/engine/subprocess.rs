//! An engine that is a program: when to start it again, and what counts as its fault.

use std::ffi::OsString;
use std::io;
use std::time::Duration;

use super::process::{self, GRACE, Heard, Process, Tail, lock};
use super::{Engine, Fault, text};
use crate::report::clip;

/// A program that speaks the protocol on its standard input and output.
///
/// It is started again when it exits or fails. On Unix, its children end with it.
pub struct Subprocess {
    command: Vec<OsString>,
    timeout: Duration,
    one_shot: bool,
    process: Option<Process>,
    /// By the current process.
    answers: usize,
    has_ever_answered: bool,
    stderr: Tail,
}

qomn_interp::opaque_debug!(Subprocess);

impl Subprocess {
    /// Starts a program with its arguments, without a shell. It has `timeout` for each answer.
    pub fn start(
        command: impl IntoIterator<Item = impl Into<OsString>>,
        timeout: Duration,
    ) -> io::Result<Self> {
        let command: Vec<OsString> = command.into_iter().map(Into::into).collect();
        let stderr = Tail::default();
        let process = Some(Process::spawn(&command, stderr.clone())?);
        Ok(Self {
            command,
            timeout,
            one_shot: false,
            process,
            answers: 0,
            has_ever_answered: false,
            stderr,
        })
    }

    /// Whether to close the program's input after each request, for one that reads to the end.
    /// Otherwise that is tried only after the first request has timed out.
    #[must_use]
    pub fn one_shot(mut self, one_shot: bool) -> Self {
        self.one_shot = one_shot;
        self
    }

    /// Kills every engine that this process has started, with its children, and lets no more start.
    ///
    /// Engines run in process groups of their own, so Ctrl-C does not reach them: call this then.
    pub fn kill_all() {
        process::kill_all();
    }

    fn exchange(&mut self, request: &str) -> Result<Vec<u8>, Fault> {
        let process = match &mut self.process {
            Some(process) => process,
            none => {
                let refused = |error| Fault::Other(format!("cannot start the engine: {error}"));
                none.insert(Process::spawn(&self.command, self.stderr.clone()).map_err(refused)?)
            }
        };
        if self.answers > 0
            && let Heard::Line(line) = process.listen(Duration::ZERO)
        {
            let line = clip(String::from_utf8_lossy(&line).trim_end(), 200);
            return Err(Fault::Other(format!(
                "the engine wrote a line that answers no request: {line}"
            )));
        }
        process.send(request);
        if self.one_shot {
            process.close_input();
        }
        let mut heard = process.listen(self.timeout);
        if matches!(heard, Heard::Nothing) && !self.has_ever_answered && !self.one_shot {
            process.close_input();
            heard = process.listen(GRACE);
            self.one_shot = matches!(heard, Heard::Line(_));
        }

        match heard {
            Heard::Line(line) => Ok(line),
            Heard::Oversized => Err(Fault::Oversized),
            Heard::Nothing => Err(Fault::Timeout(self.timeout)),
            Heard::End => {
                let status = process.exit_status();
                // A program that answers once may well exit with the status of that answer.
                let left_in_order =
                    self.answers == 1 || (self.answers > 1 && status.is_some_and(|s| s.success()));
                if left_in_order {
                    self.restart();
                    return self.exchange(request);
                }
                Err(Fault::Other(match status {
                    Some(status) => format!("the engine ended without an answer ({status})"),
                    None => "the engine closed its output without an answer".into(),
                }))
            }
        }
    }
}

impl Engine for Subprocess {
    fn answer(&mut self, request: &str) -> Result<String, Fault> {
        let line = self.exchange(request).inspect_err(|_| self.restart())?;
        self.answers += 1;
        self.has_ever_answered = true;
        if self.one_shot {
            self.restart();
        }
        Ok(text(line)?.trim_end().to_owned())
    }

    fn restart(&mut self) {
        (self.process, self.answers) = (None, 0);
    }

    fn take_log(&mut self) -> String {
        String::from_utf8_lossy(&Vec::from(std::mem::take(&mut *lock(&self.stderr)))).into_owned()
    }
}

impl Drop for Subprocess {
    /// Lets the program exit by itself first, so that it can write a profile or coverage data.
    fn drop(&mut self) {
        if let Some(process) = &mut self.process {
            process.close_input();
            process.exit_status();
        }
    }
}
