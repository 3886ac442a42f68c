//! Loading cases: the built-in corpus, or a folder in the same format.

pub(crate) mod expand;
pub(crate) mod expected;
pub(crate) mod file;
mod fill;
pub(crate) mod request;
pub(crate) mod written;

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};

use crate::Case;

static WRITTEN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/corpus");
static DERIVED: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/derived");
static VECTORS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/vectors");

/// Why cases could not be loaded.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{file}: {cause}")]
pub struct CorpusError {
    file: String,
    cause: String,
}

/// Every case of the built-in corpus: the written ones, the rows of the vector tables, and then
/// those that a script derives.
pub fn builtin() -> Vec<Case> {
    builtin_where(|_| true)
}

/// The cases of those built-in files whose text is `wanted`.
pub(crate) fn builtin_where(wanted: impl Fn(&str) -> bool) -> Vec<Case> {
    let mut cases = Vec::new();
    for file in WRITTEN.files().chain(VECTORS.files()).chain(DERIVED.files()) {
        let text = file.contents_utf8().expect("the corpus is UTF-8");
        if wanted(text) {
            cases.extend(
                parse(&file.path().to_string_lossy(), text)
                    .unwrap_or_else(|error| panic!("{error}")),
            );
        }
    }
    cases
}

/// The cases of one TOML text. `name` is for errors.
pub fn parse(name: &str, text: &str) -> Result<Vec<Case>, CorpusError> {
    file::cases(text).map_err(|cause| CorpusError { file: name.to_owned(), cause })
}

/// The cases of a `.toml` file, or of all those in a folder, in the order of their names.
pub fn load(path: &Path) -> Result<Vec<Case>, CorpusError> {
    let (mut cases, mut ids) = (Vec::new(), HashSet::new());
    for file in &files(path)? {
        let bytes = fs::read(file).map_err(|cause| error(file, cause.to_string()))?;
        let text = String::from_utf8(bytes).ok().filter(|text| !text.contains('\0'));
        let text = text.ok_or_else(|| error(file, "a TOML file must be saved as UTF-8".into()))?;
        for case in parse(&file.display().to_string(), &text)? {
            if !ids.insert(case.id.clone()) {
                return Err(error(file, format!("the id `{}` is used twice", case.id)));
            }
            cases.push(case);
        }
    }
    if cases.is_empty() { Err(error(path, "there is no case here".into())) } else { Ok(cases) }
}

/// The files that [`load`] reads.
#[doc(hidden)] // For the project's own commands.
pub fn files(path: &Path) -> Result<Vec<PathBuf>, CorpusError> {
    let mut files = vec![path.to_owned()];
    if path.is_dir() {
        let entries =
            fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        files = entries.map_err(|cause| error(path, cause.to_string()))?;
        files.retain(|file| {
            file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
        });
        files.sort();
    }
    Ok(files)
}

fn error(path: &Path, cause: String) -> CorpusError {
    CorpusError { file: path.display().to_string(), cause }
}
