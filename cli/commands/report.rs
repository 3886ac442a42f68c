use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::ValueEnum;
use qomn_conformance::Report;
use qomn_conformance::report::html;

use crate::{Status, files, output};

/// Show saved JSON reports of `qomn conform`, as one HTML page with the engines side by side
#[derive(clap::Args)]
#[command(after_help = "Example:\n  qomn report ours.json theirs.json --output matrix.html")]
pub struct Args {
    /// From `qomn conform --format json`
    #[arg(required = true, value_name = "REPORT")]
    reports: Vec<PathBuf>,

    /// JSON and JUnit take one report
    #[arg(long, default_value = "html")]
    format: Format,

    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Show every failure in a text report
    #[arg(long)]
    all: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Junit,
    Html,
}

impl Format {
    pub fn render(self, reports: &[Report], all: bool) -> Result<String> {
        Ok(match (self, reports) {
            (Self::Html, _) => html(reports),
            (Self::Text, _) => {
                reports.iter().map(|report| report.to_text(all)).collect::<Vec<_>>().join("\n")
            }
            (Self::Json, [report]) => report.to_json(),
            (Self::Junit, [report]) => report.to_junit(),
            (Self::Json | Self::Junit, _) => bail!("this format holds one report"),
        })
    }
}

pub fn run(args: Args) -> Result<Status> {
    let destination = files::destination(&args.output);
    files::keep_apart([destination], args.reports.iter().map(PathBuf::as_path))?;
    let read = |path: &PathBuf| {
        let report = Report::from_json(&files::read_text(path)?);
        report.with_context(|| {
            format!("{} is not a report of `qomn conform --format json`", path.display())
        })
    };
    let reports = args.reports.iter().map(read).collect::<Result<Vec<_>>>()?;
    let text = args.format.render(&reports, args.all)?;
    match destination {
        Some(path) => output::write_file(path, text)?,
        None => output::print(text)?,
    }
    Ok(Status::Success)
}
