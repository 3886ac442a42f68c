//! Writing to the terminal: results to stdout, and all else to stderr.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use qomn_conformance::Finding;
use qomn_interp::Diagnostics;
use qomn_interp::internal::one_line;

pub use super::progress::{bar, counter, progress_bar};
use super::saving;

/// Prints a finished result. A closed pipe is no error, so the exit status still tells the verdict.
pub fn print(text: impl Display) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.to_string().as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if !is_closed_pipe(&error) => Err(error).context("cannot write the result"),
        _ => Ok(()),
    }
}

pub fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

/// Every file that a command writes goes through this.
pub fn write_file(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    saving::write(path, contents.as_ref())
        .with_context(|| format!("cannot write {}", path.display()))
}

/// Says before a long run if findings cannot go in `folder`. The default only gets a warning, so
/// that a run which finds nothing can pass in a read-only checkout.
pub fn check_findings(folder: &Path) -> Result<()> {
    match saving::check_folder(folder).context(format!("cannot write in {}", folder.display())) {
        Err(error) if folder == "qomn-findings" => remark("warning", format_args!("{error:#}")),
        checked => checked?,
    }
    Ok(())
}

/// Writes a finding's case into `folder`, and returns the file.
pub fn write_finding(finding: &Finding, folder: &Path) -> Result<PathBuf> {
    let path = folder.join(format!("{}.toml", finding.id));
    std::fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    write_file(&path, &finding.toml).map(|()| path)
}

pub fn error(message: impl Display) {
    remark("error", message);
}

pub fn remark(kind: &str, message: impl Display) {
    let lines: Vec<_> = message.to_string().lines().map(one_line).collect();
    let _ = writeln!(io::stderr(), "{kind}: {}", lines.join("\n  "));
}

/// In colour, unless stderr is no terminal or `NO_COLOR` is set.
pub fn diagnostics(diagnostics: &Diagnostics, path: &str) {
    let _ = anstream::stderr().write_all(diagnostics.render(&one_line(path), true).as_bytes());
}

/// `1 row`, `2 rows`.
pub fn counted<N: Display + PartialEq + From<u8>>(count: N, noun: &str) -> String {
    format!("{count} {noun}{}", if count == N::from(1) { "" } else { "s" })
}
