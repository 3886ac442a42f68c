use std::path::PathBuf;

use anyhow::{Context, Result};
use qomn_conformance::{KnownFailures, Report};

use super::report;
use crate::Status;
use crate::grading::delivery::Delivery;

/// Join the reports of `qomn conform --shard` into the report of the whole run
///
/// The exit status is that of the whole run, or 2 if a shard is missing, is given twice or is of
/// another run.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  qomn join shard-*.json --format json --output all.json")]
pub struct Args {
    /// From `qomn conform --shard I/N --format json`, one for each I
    #[arg(required = true, value_name = "REPORT")]
    reports: Vec<PathBuf>,

    #[command(flatten)]
    delivery: Delivery,
}

pub fn run(Args { reports, delivery }: Args) -> Result<Status> {
    delivery.keep_apart_from(&reports)?;
    let reports = reports.iter().map(|path| report::read(path)).collect::<Result<Vec<_>>>()?;
    let report = Report::join(&reports).context("cannot join the reports")?;
    delivery.prepare()?;
    delivery.deliver(&report, &KnownFailures::default())
}
