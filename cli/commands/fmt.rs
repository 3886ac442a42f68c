use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use qomn_rows::internal::encode_like;
use similar::TextDiff;

use crate::Status;
use crate::reading::files;
use crate::reading::source::{self, DialectFlag};
use crate::showing::{output, saving};

/// Put source files into the canonical layout
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  qomn fmt plans/*.qomn\n  qomn fmt --check plans/*.qomn\n  qomn fmt - < tank.qomn"
)]
pub struct Args {
    /// `-` reads stdin and writes stdout
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Change nothing; print a diff and fail if a file is not formatted
    #[arg(long)]
    check: bool,

    #[command(flatten)]
    dialect: DialectFlag,
}

pub fn run(args: Args) -> Result<Status> {
    files::for_each(&args.files, |path| format_file(path, &args))
}

/// Whether the file is valid and, under `--check`, formatted.
fn format_file(path: &Path, args: &Args) -> Result<bool> {
    let name = files::name(path);
    let formatted = args
        .dialect
        .read(path)?
        .and_then(|text| Ok((qomn_interp::format(&text, args.dialect.dialect())?, text)));
    let Ok((formatted, text)) = formatted.map_err(|error| source::show(&error, &name)) else {
        return Ok(false);
    };

    if args.check {
        let diff =
            TextDiff::configure().timeout(Duration::from_secs(1)).diff_lines(&text, &formatted);
        output::print(diff.unified_diff().header(&name, &name))?;
    } else if path == "-" {
        output::print(&formatted)?;
    } else if formatted != text {
        replace(path, &formatted).with_context(|| format!("cannot write {name}"))?;
    }
    Ok(!args.check || formatted == text)
}

fn replace(path: &Path, text: &str) -> Result<()> {
    let path = fs::canonicalize(path)?;
    let metadata = fs::metadata(&path)?;
    ensure!(
        metadata.is_file() && !metadata.permissions().readonly(),
        "it is read-only, or no regular file"
    );
    Ok(saving::write(&path, &encode_like(&fs::read(&path)?, text))?)
}
