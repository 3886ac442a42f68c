use std::num::NonZero;
use std::path::{Path, PathBuf};

use anyhow::Result;
use qomn_conformance::generate::{Settings, Shard};
use qomn_conformance::{Finding, Level, fuzz};

use crate::Status;
use crate::grading::engine_choice::EngineChoice;
use crate::showing::output::{self, counted};
use crate::showing::shell;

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

    /// How many plans, over all shards
    #[arg(long, value_name = "N", default_value = "1000")]
    plans: NonZero<u64>,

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
    let mut settings = Settings::default();
    (settings.seed, settings.plans, settings.shard) = (args.seed, args.plans.get(), args.shard);
    (settings.level, settings.invalid_percent) = (args.level, INVALID_PERCENT);
    let mut engine = args.engine.start()?;

    let bar = output::progress_bar(settings.plans_in_shard(), "plans");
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

    let fuzz::Summary { plans, invalid, requests, findings, aborted, .. } = summary;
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

fn save(finding: &Finding, folder: &Path) -> Result<()> {
    let path = output::write_finding(finding, folder)?;
    output::print(format_args!("-- {}\n{}\n", path.display(), finding.explanation))
}
