use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use qomn_conformance::generate::{Settings, Shard};
use qomn_conformance::{Finding, Level, fuzz};

use crate::Status;
use crate::grading::engine_choice::EngineChoice;
use crate::showing::output::{self, counted};
use crate::showing::shell;

const DEFAULT_PLANS: u64 = 1_000;
const INVALID_PERCENT: u32 = 15;

/// Hold an engine to the interpreter on generated plans, and shrink each difference to a case
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  qomn fuzz --level full --plans 5000 -- python3 engine.py\n  \
    parallel qomn fuzz --backend jit --plans 1000000 --shard {}/8 ::: $(seq 8)")]
pub struct Args {
    /// Plans use only what this level asks for: core, full, exact or reference
    #[arg(long, value_name = "L", default_value = "exact")]
    level: Level,

    /// The same seed gives the same run
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,

    /// How many plans, over all shards [default: 1000, or no limit with --time]
    #[arg(long, value_name = "N")]
    plans: Option<NonZero<u64>>,

    /// Start no plan after this long: seconds, or a number with s, m or h
    #[arg(long, value_name = "TIME", value_parser = duration)]
    time: Option<Duration>,

    /// Run only part I of N
    #[arg(long, value_name = "I/N", default_value = "1/1")]
    shard: Shard,

    /// The folder for shrunk cases, made when there is one to write
    #[arg(long, value_name = "DIR", default_value = "qomn-findings")]
    out: PathBuf,

    /// Stop after this many differences
    #[arg(long, value_name = "N", default_value = "10")]
    max_findings: NonZero<usize>,

    #[command(flatten)]
    engine: EngineChoice,
}

pub fn run(args: Args) -> Result<Status> {
    output::check_findings(&args.out)?;
    let plans = args.plans.map(NonZero::get).or(args.time.is_none().then_some(DEFAULT_PLANS));
    let mut settings = Settings::default();
    (settings.seed, settings.plans, settings.shard) =
        (args.seed, plans.unwrap_or(u64::MAX), args.shard);
    settings.time = args.time;
    (settings.level, settings.invalid_percent) = (args.level, INVALID_PERCENT);
    let mut engine = args.engine.start()?;

    let bar = match plans {
        Some(_) => output::progress_bar(settings.plans_in_shard(), "plans"),
        None => output::counter("plans"),
    };
    let mut saved = Ok(());
    // Each finding is saved as it comes, so that an interrupted run loses none.
    let summary = fuzz::run(&mut *engine, &settings, args.max_findings.get(), |finding| {
        bar.inc(1);
        if let Some(Err(error)) = finding.map(|finding| bar.suspend(|| save(finding, &args.out))) {
            saved = Err(error);
        }
    });
    bar.finish_and_clear();
    saved?;

    let fuzz::Summary { plans, invalid, requests, findings, aborted, offered, .. } = summary;
    offered.iter().try_for_each(|offered| output::print(format_args!("{offered}\n")))?;
    let (seed, level, count) = (args.seed, args.level, findings.len());
    output::print(format_args!(
        "seed {seed}, level {level}: {} ({invalid} invalid), {}, {}\n",
        counted(plans, "plan"),
        counted(requests, "request"),
        counted(count, "difference"),
    ))?;
    if count > 0 {
        let folder = shell::quoted_path(&args.out);
        output::print(format_args!(
            "reproduce: qomn conform --cases {folder} --level {level} {}\n",
            args.engine.flags()
        ))?;
    }
    aborted.iter().for_each(|why| output::error(format_args!("the run ended early: {why}")));
    Ok(Status::of(count == 0 && aborted.is_none()))
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let units = [("s", 1.0), ("m", 60.0), ("h", 3_600.0), ("", 1.0)];
    let seconds =
        |(unit, seconds)| Some(text.strip_suffix::<&str>(unit)?.parse::<f64>().ok()? * seconds);
    let time =
        units.into_iter().find_map(seconds).and_then(|it| Duration::try_from_secs_f64(it).ok());
    time.filter(|time| !time.is_zero()).ok_or("write a time above zero, such as 90, 10m or 1.5h")
}

fn save(finding: &Finding, folder: &Path) -> Result<()> {
    let path = output::write_finding(finding, folder)?;
    output::print(format_args!("-- {}\n{}\n", path.display(), finding.explanation))
}
