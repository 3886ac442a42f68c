//! `--backend B | --url URL | -- COMMAND…`: the engine under test.

use std::ffi::OsString;
use std::num::NonZero;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Args;
use qomn_conformance::{Engine, Http, InProcess, Subprocess};

use crate::arguments::backend::BackendName;
use crate::grading::interrupt;
use crate::showing::shell::quoted;

#[derive(Args)]
#[command(next_help_heading = "Engine")]
pub struct EngineChoice {
    /// One of this program's own back ends [default: interp]
    #[arg(long, value_name = "B", group = "engine")]
    backend: Option<BackendName>,

    #[command(flatten)]
    outside: OutsideEngine,
}

#[derive(Args)]
#[command(next_help_heading = "Engine")]
pub struct OutsideEngine {
    /// An engine that takes each request as an HTTP POST
    #[arg(long, group = "engine")]
    url: Option<String>,

    /// Seconds that an outside engine has for each answer [default: 10, and more for a long request]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,

    /// What a short request gets without `--timeout`.
    #[arg(skip = Duration::from_secs(10))]
    pub usual_timeout: Duration,

    /// Close COMMAND's input after each request, for a program that reads to the end
    #[arg(long, requires = "command")]
    one_shot: bool,

    /// A program that takes requests on stdin, one per line
    #[arg(last = true, group = "engine")]
    command: Vec<OsString>,
}

impl EngineChoice {
    pub fn is_outside(&self) -> bool {
        self.outside.name().is_some()
    }

    /// Starts one more instance.
    pub fn start(&self) -> Result<Box<dyn Engine + Send>> {
        match self.outside.start()? {
            Some(engine) => Ok(engine),
            None => Ok(Box::new(InProcess::new(self.backend().start()?))),
        }
    }

    pub fn name(&self) -> String {
        self.outside.name().unwrap_or_else(|| format!("qomn {}", self.backend().name()))
    }

    /// The flags that choose this engine again, quoted for a shell. They go last.
    pub fn flags(&self) -> String {
        self.outside.flags().unwrap_or_else(|| format!("--backend {}", self.backend().name()))
    }

    fn backend(&self) -> BackendName {
        self.backend.unwrap_or(BackendName::Interp)
    }
}

/// Each method gives `None` when no outside engine is named.
impl OutsideEngine {
    pub fn start(&self) -> Result<Option<Box<dyn Engine + Send>>> {
        let (timeout, scales) =
            (self.timeout.unwrap_or(self.usual_timeout), self.timeout.is_none());
        if let Some(url) = &self.url {
            return Ok(Some(Box::new(Http::new(url, timeout)?.scale_timeout(scales))));
        }
        let Some(program) = self.command.first() else { return Ok(None) };
        interrupt::end_engines()?;
        let engine = Subprocess::start(&self.command, timeout)
            .with_context(|| format!("cannot start {}", program.display()))?;
        Ok(Some(Box::new(engine.one_shot(self.one_shot).scale_timeout(scales))))
    }

    pub fn name(&self) -> Option<String> {
        self.url.clone().or_else(|| self.quoted_command())
    }

    fn flags(&self) -> Option<String> {
        let timeout: String =
            self.timeout.iter().map(|it| format!("--timeout {} ", it.as_secs_f64())).collect();
        let one_shot = if self.one_shot { "--one-shot " } else { "" };
        Some(match &self.url {
            Some(url) => format!("{timeout}--url {}", quoted(url)),
            None => format!("{timeout}{one_shot}-- {}", self.quoted_command()?),
        })
    }

    fn quoted_command(&self) -> Option<String> {
        let words: Vec<_> = self.command.iter().map(quoted).collect();
        (!words.is_empty()).then(|| words.join(" "))
    }
}

/// How many instances of an engine run at once, unless `--jobs` says.
pub fn default_jobs() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get).min(8)
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    const DAY: f64 = 86_400.0;
    let seconds = text.parse().ok().filter(|seconds| (0.001..=DAY).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give seconds from 0.001 to 86400")
}
