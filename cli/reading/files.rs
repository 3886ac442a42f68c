//! The files that commands are given, where `-` is stdin.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use qomn_rows::internal::{GUESSED, decode};

use crate::Status;
use crate::showing::output;
use crate::showing::saving::{self, Place};

/// Has `work` say whether each file is in order, going on past those that it cannot read or write.
pub fn for_each(files: &[PathBuf], mut work: impl FnMut(&Path) -> Result<bool>) -> Result<Status> {
    let results: Vec<_> = files
        .iter()
        .map(|path| work(path).map_err(|error| output::error(format_args!("{error:#}"))))
        .collect();
    match results.iter().filter(|result| result.is_err()).count() {
        0 => Ok(Status::of(!results.contains(&Ok(false)))),
        failed => {
            bail!("{failed} of {} could not be handled", output::counted(files.len(), "file"))
        }
    }
}

pub fn open(path: &Path) -> io::Result<Box<dyn Read>> {
    Ok(if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
}

/// A whole file that a shell or an editor may have saved in any common encoding.
pub fn read_text(path: &Path) -> Result<String> {
    let decoded = std::fs::read(path).map_err(Into::into).and_then(|bytes| decode(&bytes));
    let (text, found) = decoded.with_context(|| format!("cannot read {}", path.display()))?;
    if found == Some(GUESSED) {
        warn_of_encoding(path, GUESSED);
    }
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}

pub fn warn_of_encoding(path: &Path, found: &str) {
    output::remark("warning", format_args!("{} is not UTF-8, and is read as {found}", name(path)));
}

/// Whether a word that stands among values is the name of a file, such as `rows.csv`.
pub fn is_named_by(word: &str) -> bool {
    let extension = Path::new(word).extension().unwrap_or_default();
    let is_known = ["qomn", "csv", "tsv", "jsonl", "xlsx"]
        .iter()
        .any(|known| extension.eq_ignore_ascii_case(known));
    is_known && !word.contains('=') && Path::new(word).is_file()
}

/// The file that `--output` names, unless it is `-` or another name for stdout.
pub fn destination(flag: &Option<PathBuf>) -> Option<&Path> {
    flag.as_deref().filter(|path| *path != "-" && !matches!(Place::of(path), Place::Stdout))
}

/// Makes the folders of a file that a long run will write, and refuses now if it cannot be written.
/// What the file holds stays until then.
pub fn prepare(path: &Path) -> Result<()> {
    let made = path.parent().map_or(Ok(()), std::fs::create_dir_all);
    made.and_then(|()| saving::check(path))
        .with_context(|| format!("cannot write {}", path.display()))
}

/// Refuses to write one of `written` over another, or over a file that the command reads.
pub fn keep_apart<'a>(
    written: impl IntoIterator<Item = Option<&'a Path>>,
    read: impl IntoIterator<Item = &'a Path>,
) -> Result<()> {
    let mut taken: Vec<_> = read.into_iter().filter_map(saving::identity).collect();
    // A device such as /dev/null can take any number.
    for path in written.into_iter().flatten().filter(|path| path.is_file() || !path.exists()) {
        if saving::identity(path).is_some_and(|file| taken.contains(&file)) {
            bail!("{} is named twice, and writing to it would lose what it holds", path.display());
        }
        taken.extend(saving::identity(path));
    }
    Ok(())
}

/// What messages call a file.
pub fn name(path: &Path) -> String {
    if path == "-" { "<stdin>".into() } else { path.display().to_string() }
}
