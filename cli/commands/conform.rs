use std::collections::HashSet;
use std::num::NonZero;
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use qomn_conformance::generate::Shard;
use qomn_conformance::{Case, KnownFailures, Level, Report, Runner, corpus};

use super::report;
use crate::Status;
use crate::grading::delivery::Delivery;
use crate::grading::engine_choice::{EngineChoice, default_jobs};
use crate::grading::selection::Selection;
use crate::reading::files;
use crate::showing::hints::{listed, suggestion};
use crate::showing::{output, shell};

/// Grade an engine against the conformance corpus
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  qomn conform --backend jit\n  qomn conform --level full -- python3 engine.py\n  \
    qomn conform --url http://127.0.0.1:8080/qomn/execute --format junit --output qomn.xml\n  \
    qomn conform --failed-in last.json -- ./my-engine\n  \
    qomn conform --shard 1/4 --skip size.beyond --format json --output shard-1.json -- ./my-engine"
)]
pub struct Args {
    /// core, full, exact or reference [default: exact, but reference for our own back ends]
    #[arg(long, value_name = "L")]
    level: Option<Level>,

    #[command(flatten)]
    delivery: Delivery,

    /// Run only the cases that failed or were not run in this JSON report, by default at its level
    #[arg(long, visible_alias = "rerun-failed", value_name = "REPORT")]
    failed_in: Option<PathBuf>,

    /// What reports call the engine
    #[arg(long)]
    name: Option<String>,

    /// Instances of the engine to run at once [default: the cores, up to 8]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<u8>>,

    /// A list of case ids whose failure does not fail the run
    #[arg(long, value_name = "FILE")]
    known_failures: Option<PathBuf>,

    /// Stop at the first failure that is not known
    #[arg(long)]
    fail_fast: bool,

    /// Leave out the cases of this id, prefix of ids, rule or family of rules; may be repeated
    #[arg(long, value_name = "ID|RULE", help_heading = "Cases")]
    skip: Vec<String>,

    /// Run only part I of N of the cases; `qomn join` puts the JSON reports together
    #[arg(long, value_name = "I/N", default_value = "1/1", help_heading = "Cases")]
    shard: Shard,

    #[command(flatten)]
    selection: Selection,

    #[command(flatten)]
    engine: EngineChoice,
}

pub fn run(args: Args) -> Result<Status> {
    let (delivery, cases_path) = (&args.delivery, args.selection.path.as_deref());
    delivery.keep_apart_from(&cases_path.map_or(Ok(Vec::new()), corpus::files)?)?;
    files::keep_apart([delivery.destination()], args.known_failures.as_deref())?;
    files::keep_apart([delivery.write_known_failures.as_deref()], args.failed_in.as_deref())?;
    let earlier = args.failed_in.as_deref().map(report::read).transpose()?;
    let level = args
        .level
        .or(earlier.as_ref().map(|report| report.level))
        .unwrap_or(if args.engine.is_outside() { Level::Exact } else { Level::Reference });
    let cases = args.selection.load()?;
    check_skips(&args.skip, &cases)?;
    let mut runner = Runner::new(args.name.clone().unwrap_or_else(|| args.engine.name()), level);
    (runner.known, runner.fail_fast) = (known_failures(&args, &cases)?, args.fail_fast);
    let cases = match &earlier {
        Some(earlier) => failed_in(earlier, cases)?,
        None => cases,
    };
    if earlier.is_some() && cases.is_empty() {
        output::remark("note", "nothing failed in that report, so there is nothing to run");
        return Ok(Status::Success);
    }
    let cases = args.selection.narrow(cases, level)?;
    runner.skip.clone_from(&args.skip);
    let unskipped = runner.count(&cases) as u64;
    ensure!(unskipped > 0, "every case is skipped");
    runner.shard = args.shard;
    let count = runner.count(&cases);
    ensure!(count > 0, "that shard has none of the {}", output::counted(unskipped, "case"));
    delivery.prepare()?;

    let jobs = args.jobs.map_or_else(default_jobs, |jobs| jobs.get().into());
    let engines = (0..jobs.min(count)).map(|_| args.engine.start()).collect::<Result<_>>()?;

    let from = cases_path.map(|path| format!("--cases {} ", shell::quoted_path(path)));
    let reproduce = |case: &Case| {
        format!(
            "qomn conform {}--id {} --level {level} {}",
            from.as_deref().unwrap_or_default(),
            case.id,
            args.engine.flags()
        )
    };
    let bar = output::progress_bar(count as u64, "cases");
    let progress = || bar.inc(1);
    (runner.reproduce, runner.progress) = (&reproduce, &progress);
    let report = runner.run(&cases, engines);
    bar.finish_and_clear();
    delivery.deliver(&report, &runner.known)
}

/// Against all the cases, so that one list of skips serves every level and selection.
fn check_skips(skips: &[String], cases: &[Case]) -> Result<()> {
    let is_idle = |skip: &&String| !cases.iter().any(|case| case.matches(skip) || case.tests(skip));
    let Some(skip) = skips.iter().find(is_idle) else { return Ok(()) };
    let rules = qomn_spec::rules().iter().map(|rule| rule.id).filter(|id| id != skip);
    let names = rules.chain(cases.iter().map(|case| case.id.as_str()));
    bail!("`--skip {skip}` matches no id and no rule of a case{}", suggestion(skip, names))
}

fn failed_in(earlier: &Report, mut cases: Vec<Case>) -> Result<Vec<Case>> {
    use qomn_conformance::report::Status::{Failed, NotRun};
    let failed = earlier.cases.iter().filter(|case| matches!(case.status, Failed | NotRun));
    let failed: Vec<_> = failed.map(|case| case.id.as_str()).collect();
    let mut absent: HashSet<_> = failed.iter().copied().collect();
    cases.retain(|case| absent.remove(case.id.as_str()));
    let absent = listed(failed.into_iter().filter(|id| absent.contains(id)));
    ensure!(
        absent.is_empty(),
        "the report has cases that are not here (was it run with `--cases`?): {absent}"
    );
    Ok(cases)
}

fn known_failures(args: &Args, cases: &[Case]) -> Result<KnownFailures> {
    let Some(path) = &args.known_failures else { return Ok(KnownFailures::default()) };
    let known = KnownFailures::parse(&files::read_text(path)?);
    let ids: HashSet<&str> = cases.iter().map(|case| case.id.as_str()).collect();
    let strangers = listed(known.ids().filter(|id| !ids.contains(id)));
    if !strangers.is_empty() {
        output::remark(
            "warning",
            format_args!("{} lists what is no case's id: {strangers}", path.display()),
        );
    }
    Ok(known)
}
