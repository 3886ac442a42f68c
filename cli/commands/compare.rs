use std::path::PathBuf;

use anyhow::Result;
use qomn_conformance::report::Changes;

use super::report;
use crate::Status;
use crate::showing::output;

/// Say which cases newly fail and newly pass from one saved report to another
///
/// The exit status is 1 if a case fails that did not before, or one that passed was not reached.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  qomn compare main.json branch.json")]
pub struct Args {
    /// From `qomn conform --format json`
    earlier: PathBuf,

    /// The same, of a later run
    later: PathBuf,

    /// Print every id, as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<Status> {
    let (earlier, later) = (report::read(&args.earlier)?, report::read(&args.later)?);
    for (path, report) in [(&args.earlier, &earlier), (&args.later, &later)] {
        if let Some(partial) = &report.partial {
            output::remark("note", format_args!("{} is {partial}", path.display()));
        }
    }
    let changes = Changes::between(&earlier, &later);
    output::print(if args.json { changes.to_json() } else { changes.to_string() })?;
    Ok(Status::of(changes.ok()))
}
