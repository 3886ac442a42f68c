//! An engine that is a program: when to start it again, and what counts as its fault.

use std::ffi::OsString;
use std::io;
use std::ops::RangeInclusive;
use std::process::ExitStatus;
use std::time::Duration;

use super::clock::{Clock, Timed};
use super::process::{self, GRACE, Heard, Process, Tail, lock};
use super::{Engine, Fault, text};
use crate::report::clip;

/// A program that speaks the protocol on its standard input and output.
///
/// It is started again when it exits or fails. Its children end with it.
pub struct Subprocess {
    command: Vec<OsString>,
    clock: Clock,
    one_shot: bool,
    process: Option<Process>,
    /// By the current process.
    answers: usize,
    /// The first request that any process answered.
    first_answered: Option<String>,
    /// Whether it is known to wait for a second request.
    stays: bool,
    /// Whether it is too slow to exit for each request to wait for that.
    lingers: bool,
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
            clock: Clock::new(timeout),
            one_shot: false,
            process,
            answers: 0,
            first_answered: None,
            stays: false,
            lingers: false,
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

    /// Whether a long request gets more than the timeout, so that there is time to compile it: 10
    /// seconds for each 3,000 bytes, up to 10 minutes. An engine that hangs soon loses this.
    #[must_use]
    pub fn scale_timeout(mut self, scales: bool) -> Self {
        self.clock.scales = scales;
        self
    }

    /// Kills every engine that this process has started, with its children, and lets no more start.
    ///
    /// On Unix, engines run in process groups of their own, so Ctrl-C does not reach them: call this then.
    pub fn kill_all() {
        process::kill_all();
    }

    fn spawn(&self) -> Result<Process, Fault> {
        Process::spawn(&self.command, self.stderr.clone())
            .map_err(|error| Fault::Other(format!("cannot start the engine: {error}")))
    }

    fn exchange(&mut self, request: &str, timeout: Duration) -> Result<Vec<u8>, Fault> {
        let process = self.process.take().map_or_else(|| self.spawn(), Ok)?;
        let process = self.process.insert(process);
        if self.answers > 0
            && let Heard::Line(line) = process.listen(Duration::ZERO)
        {
            return Err(Fault::StrayLine(clip(String::from_utf8_lossy(&line).trim_end(), 200)));
        }
        process.send(request);
        if self.one_shot {
            process.close_input();
        }
        let mut heard = process.listen(timeout);
        if matches!(heard, Heard::Nothing) && self.first_answered.is_none() && !self.one_shot {
            process.close_input();
            heard = process.listen(GRACE);
            self.one_shot = matches!(heard, Heard::Line(_));
        }

        match heard {
            Heard::Line(line) => Ok(line),
            Heard::Oversized => Err(Fault::Oversized),
            Heard::Nothing => Err(Fault::Timeout(timeout)),
            Heard::End => {
                let status = process.exit_status();
                if self.left_in_order(status) {
                    self.restart();
                    return self.exchange(request, timeout);
                }
                Err(Fault::Other(match status {
                    Some(status) => format!("the engine ended without an answer ({status})"),
                    None => "the engine closed its output without an answer".into(),
                }))
            }
        }
    }

    /// Whether a process that has ended was done with its last answer, and not killed by the next
    /// request. One that answers once may well exit with the status of that answer.
    fn left_in_order(&mut self, status: Option<ExitStatus>) -> bool {
        if self.answers == 0 || status.is_some_and(is_crash) {
            return false;
        }
        if !self.stays {
            self.one_shot = self.leaves_unasked();
            self.stays = !self.one_shot;
        }
        self.one_shot || status.is_some_and(|status| status.success())
    }

    /// Whether a new process ends after one answer, although no second request comes.
    fn leaves_unasked(&self) -> bool {
        let (Some(request), Ok(mut process)) = (&self.first_answered, self.spawn()) else {
            return false;
        };
        process.send(request);
        let timeout = self.clock.allowance(request);
        matches!(process.listen(timeout), Heard::Line(_))
            && matches!(process.listen(timeout.min(4 * GRACE)), Heard::End)
    }
}

/// A signal, or a shell's or Windows' report of one.
fn is_crash(status: ExitStatus) -> bool {
    const WINDOWS_EXCEPTIONS: RangeInclusive<u32> = 0xC000_0000..=0xCFFF_FFFF;
    status.code().is_none_or(|code| {
        (cfg!(unix) && (129..=159).contains(&code)) || WINDOWS_EXCEPTIONS.contains(&(code as u32))
    })
}

impl Timed for Subprocess {
    fn clock(&mut self) -> &mut Clock {
        &mut self.clock
    }

    fn answer_within(&mut self, request: &str, timeout: Duration) -> Result<String, Fault> {
        let line = self.exchange(request, timeout).inspect_err(|_| self.restart())?;
        self.answers += 1;
        self.stays |= self.answers > 1;
        self.first_answered.get_or_insert_with(|| request.to_owned());
        if self.one_shot {
            self.finish()?;
        }
        Ok(text(line)?.trim_end().to_owned())
    }
}

impl Engine for Subprocess {
    fn answer(&mut self, request: &str) -> Result<String, Fault> {
        self.answer_in_time(request)
    }

    fn restart(&mut self) {
        (self.process, self.answers) = (None, 0);
    }

    fn keeps_state(&self) -> bool {
        !self.one_shot
    }

    /// Lets the program exit by itself, so that it can also write a profile or coverage data.
    fn finish(&mut self) -> Result<(), Fault> {
        let Some(process) = &mut self.process else { return Ok(()) };
        process.close_input();
        let status = if self.lingers { None } else { process.exit_status() };
        self.lingers = status.is_none() && self.one_shot;
        self.restart();
        match status.filter(|status| is_crash(*status)) {
            Some(status) => {
                Err(Fault::Other(format!("the engine crashed after its answer ({status})")))
            }
            None => Ok(()),
        }
    }

    fn take_log(&mut self) -> String {
        String::from_utf8_lossy(&Vec::from(std::mem::take(&mut *lock(&self.stderr)))).into_owned()
    }
}

impl Drop for Subprocess {
    fn drop(&mut self) {
        let _ = self.finish();
    }
}
