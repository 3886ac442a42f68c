//! One child process, with pipes that cannot block or flood the runner, and a sure way to end it.

use std::collections::{BTreeMap, VecDeque};
use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::MAX_ANSWER_BYTES;
use super::family::{Family, Parent};

const STDERR_TAIL_BYTES: usize = 2_000;

/// How long a process that should be on its way out gets to leave by itself.
pub(super) const GRACE: Duration = Duration::from_millis(500);

/// How often a silent process is looked at, to see whether it has died.
const PULSE: Duration = Duration::from_millis(50);

/// The families that are running, by their parent's id, or `None` once no more may start.
static RUNNING: Mutex<Option<BTreeMap<u32, Family>>> = Mutex::new(Some(BTreeMap::new()));

pub(super) fn kill_all() {
    lock(&RUNNING).take().iter().flat_map(BTreeMap::values).for_each(Family::kill);
}

/// The end of what a process has written to its standard error.
pub(super) type Tail = Arc<Mutex<VecDeque<u8>>>;

pub(super) enum Heard {
    Line(Vec<u8>),
    Oversized,
    Nothing,
    End,
}

pub(super) struct Process {
    child: Parent,
    requests: Option<Sender<String>>,
    lines: Receiver<Heard>,
    stderr: JoinHandle<()>,
}

impl Process {
    pub fn spawn(command: &[OsString], tail: Tail) -> io::Result<Self> {
        let (program, arguments) =
            command.split_first().ok_or_else(|| io::Error::other("the command is empty"))?;
        let mut command = Command::new(super::program::locate(program));
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());

        let mut running = lock(&RUNNING);
        let running =
            running.as_mut().ok_or_else(|| io::Error::other("the run was interrupted"))?;
        let mut child = Parent::spawn(command)?;
        running.insert(child.id(), child.family());

        let (Some(stdin), Some(stdout), Some(stderr)) = child.take_pipes() else {
            unreachable!("all three are piped")
        };
        let (requests, lines) = (Some(write_lines(stdin)), read_lines(stdout));
        let stderr = keep_tail(stderr, tail);
        Ok(Self { child, requests, lines, stderr })
    }

    /// A process that has gone shows in [`Self::listen`], so this cannot fail.
    pub fn send(&self, request: &str) {
        self.requests.iter().for_each(|requests| _ = requests.send(format!("{request}\n")));
    }

    pub fn close_input(&mut self) {
        self.requests = None;
    }

    /// The end comes when the output is closed, or when the process has failed, since a child may
    /// hold its output open. One that has succeeded may be a launcher whose child is the engine.
    pub fn listen(&mut self, timeout: Duration) -> Heard {
        let start = Instant::now();
        loop {
            match self.receive(timeout.saturating_sub(start.elapsed()).min(PULSE)) {
                Heard::Nothing if start.elapsed() < timeout => {}
                heard => return heard,
            }
            if self.child.try_wait().is_ok_and(|it| it.is_some_and(|status| !status.success())) {
                // Its last line may still be on the way, and the end of its family ends the line.
                let mut heard = self.receive(PULSE);
                if matches!(heard, Heard::Nothing) {
                    self.child.family().kill();
                    heard = self.receive(GRACE);
                }
                return if matches!(heard, Heard::Nothing) { Heard::End } else { heard };
            }
        }
    }

    fn receive(&self, timeout: Duration) -> Heard {
        match self.lines.recv_timeout(timeout) {
            Ok(heard) => heard,
            Err(RecvTimeoutError::Timeout) => Heard::Nothing,
            Err(RecvTimeoutError::Disconnected) => Heard::End,
        }
    }

    /// How the process ended, if it does so within the grace period.
    pub fn exit_status(&mut self) -> Option<ExitStatus> {
        wait_for(|| self.child.try_wait().ok().flatten())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.family().kill();
        lock(&RUNNING).iter_mut().for_each(|running| _ = running.remove(&self.child.id()));
        self.child.end();
        // Its last words may still be in the pipe.
        wait_for(|| self.stderr.is_finished().then_some(()));
    }
}

fn write_lines(mut stdin: impl Write + Send + 'static) -> Sender<String> {
    let (sender, lines) = mpsc::channel::<String>();
    thread::spawn(move || lines.iter().try_for_each(|line| stdin.write_all(line.as_bytes())));
    sender
}

fn read_lines(stdout: impl Read + Send + 'static) -> Receiver<Heard> {
    let (sender, lines) = mpsc::sync_channel(1);
    thread::spawn(move || {
        let mut stdout = BufReader::new(stdout);
        loop {
            let mut line = Vec::new();
            let heard = match (&mut stdout)
                .take(MAX_ANSWER_BYTES as u64 + 1)
                .read_until(b'\n', &mut line)
            {
                Ok(0) | Err(_) => break,
                Ok(length) if length > MAX_ANSWER_BYTES => Heard::Oversized,
                Ok(_) => Heard::Line(line),
            };
            if sender.send(heard).is_err() {
                break;
            }
        }
    });
    lines
}

fn keep_tail(mut stderr: impl Read + Send + 'static, tail: Tail) -> JoinHandle<()> {
    thread::spawn(move || {
        let mut buffer = [0; 8192];
        while let Ok(length @ 1..) = stderr.read(&mut buffer) {
            let mut tail = lock(&tail);
            tail.extend(&buffer[..length]);
            let excess = tail.len().saturating_sub(STDERR_TAIL_BYTES);
            tail.drain(..excess);
        }
    })
}

fn wait_for<T>(mut poll: impl FnMut() -> Option<T>) -> Option<T> {
    let deadline = Instant::now() + GRACE;
    loop {
        match poll() {
            None if Instant::now() < deadline => thread::sleep(Duration::from_micros(200)),
            outcome => return outcome,
        }
    }
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
