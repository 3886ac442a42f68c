//! The files that commands are given, where `-` is stdin.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::{Status, output};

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
    let decoded =
        std::fs::read(path).map_err(Into::into).and_then(|bytes| qomn_rows::decode(&bytes));
    let (text, _) = decoded.with_context(|| format!("cannot read {}", path.display()))?;
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}

/// What messages call a file.
pub fn name(path: &Path) -> String {
    if path == "-" { "<stdin>".into() } else { path.display().to_string() }
}
