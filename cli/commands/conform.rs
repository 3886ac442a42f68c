use std::collections::HashSet;
use std::num::NonZero;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use qomn_conformance::{Case, KnownFailures, Level, Report, Runner, corpus};

use super::report::{self, Detail, Format};
use crate::Status;
use crate::grading::engine_choice::{EngineChoice, default_jobs};
use crate::grading::selection::Selection;
use crate::reading::files;
use crate::showing::hints::listed;
use crate::showing::{output, shell};

/// Grade an engine against the conformance corpus
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  qomn conform --backend jit\n  qomn conform --level full -- python3 engine.py\n  \
    qomn conform --url http://127.0.0.1:8080/qomn/execute --format junit --output qomn.xml\n  \
    qomn conform --failed-in last.json -- ./my-engine"
)]
pub struct Args {
    /// core, full, exact or reference [default: exact, but reference for our own back ends]
    #[arg(long, value_name = "L")]
    level: Option<Level>,

    /// The form of the report
    #[arg(long, default_value = "text")]
    format: Format,

    /// Write the report to this file, and print the text one
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    detail: Detail,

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

    /// Write the ids of the cases that fail to this file
    #[arg(long, value_name = "FILE")]
    write_known_failures: Option<PathBuf>,

    #[command(flatten)]
    selection: Selection,

    #[command(flatten)]
    engine: EngineChoice,
}

pub fn run(args: Args) -> Result<Status> {
    let (destination, cases_path) =
        (files::destination(&args.output), args.selection.path.as_deref());
    let case_files = cases_path.map_or(Ok(Vec::new()), corpus::files)?;
    let written = [destination, args.write_known_failures.as_deref()];
    files::keep_apart(written, case_files.iter().map(PathBuf::as_path))?;
    files::keep_apart([destination], args.known_failures.as_deref())?;
    files::keep_apart([args.write_known_failures.as_deref()], args.failed_in.as_deref())?;
    let earlier = args.failed_in.as_deref().map(report::read).transpose()?;
    let level = args
        .level
        .or(earlier.as_ref().map(|report| report.level))
        .unwrap_or(if args.engine.is_outside() { Level::Exact } else { Level::Reference });
    let cases = args.selection.load()?;
    let known = known_failures(&args, &cases)?;
    let cases = match &earlier {
        Some(earlier) => failed_in(earlier, cases)?,
        None => cases,
    };
    if earlier.is_some() && cases.is_empty() {
        output::remark("note", "nothing failed in that report, so there is nothing to run");
        return Ok(Status::Success);
    }
    let cases = args.selection.narrow(cases, level)?;
    written.into_iter().flatten().try_for_each(files::prepare)?;

    let jobs = args.jobs.map_or_else(default_jobs, |jobs| jobs.get().into());
    let engines = (0..jobs.min(cases.len())).map(|_| args.engine.start()).collect::<Result<_>>()?;

    let from = cases_path.map(|path| format!("--cases {} ", shell::quoted_path(path)));
    let reproduce = |case: &Case| {
        format!(
            "qomn conform {}--id {} --level {level} {}",
            from.as_deref().unwrap_or_default(),
            case.id,
            args.engine.flags()
        )
    };
    let bar = output::progress_bar(cases.len() as u64, "cases");
    let progress = || bar.inc(1);
    let mut runner = Runner::new(args.name.clone().unwrap_or_else(|| args.engine.name()), level);
    (runner.known, runner.reproduce, runner.progress) = (known, &reproduce, &progress);
    let report = runner.run(&cases, engines);
    bar.finish_and_clear();

    let reports = std::slice::from_ref(&report);
    match destination {
        None => output::print(args.format.render(reports, args.detail)?)?,
        Some(path) => {
            output::print(args.detail.text(&report))?;
            output::write_file(path, args.format.render(reports, args.detail)?)?;
        }
    }
    if let (Some(why), None, false) = (&report.aborted, destination, args.format == Format::Text) {
        output::error(format_args!("the run ended early: {why}"));
    }
    write_known_failures(&args, &runner.known, &report)?;
    Ok(Status::of(report.ok))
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

fn write_known_failures(args: &Args, before: &KnownFailures, report: &Report) -> Result<()> {
    let Some(path) = &args.write_known_failures else { return Ok(()) };
    if report.aborted.is_some() {
        output::remark(
            "warning",
            format_args!("{} is not written, since the run ended early", path.display()),
        );
        return Ok(());
    }
    let known = before.updated_by(report);
    output::write_file(path, known.to_string())?;
    let ids = output::counted(known.ids().count(), "id");
    output::remark("note", format_args!("wrote {ids} to {}", path.display()));
    Ok(())
}
