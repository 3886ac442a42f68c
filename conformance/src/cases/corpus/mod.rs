//! Loading cases: the built-in corpus, or a folder in the same format.

pub(crate) mod expand;
pub(crate) mod expected;
pub(crate) mod file;
mod fill;
mod multiplied;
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

/// Every case of the built-in corpus: the written ones, the rows of the vector tables, those that a
/// script derives, and then a sample of them all under conditions.
pub fn builtin() -> Vec<Case> {
    let mut cases: Vec<_> = builtin_texts().flat_map(parse_builtin).collect();
    cases.extend(multiplied::all(&cases));
    cases
}

/// The built-in case or table that `name` is, or is a twin or a row of. Only its own text is parsed.
pub(crate) fn builtin_named(name: &str) -> Vec<Case> {
    if let Some(case) = multiplied::named(name, builtin_named) {
        return vec![case];
    }
    let id = format!("\nid = \"{}\"", name.split('/').next().unwrap_or_default());
    let entry = |text: &'static str| {
        let at = text.find(&id)?;
        let headers = ["[[case]]", "[[vectors]]"];
        let start = headers.iter().filter_map(|header| text[..=at].rfind(header)).max()?;
        let end = headers.iter().filter_map(|header| text[at..].find(header)).min();
        Some(&text[start..end.map_or(text.len(), |end| at + end)])
    };
    builtin_texts().find_map(entry).map(parse_builtin).unwrap_or_default()
}

fn builtin_texts() -> impl Iterator<Item = &'static str> {
    let files = WRITTEN.files().chain(VECTORS.files()).chain(DERIVED.files());
    files.map(|file| file.contents_utf8().expect("the corpus is UTF-8"))
}

fn parse_builtin(text: &str) -> Vec<Case> {
    file::cases(text).unwrap_or_else(|cause| panic!("the built-in corpus: {cause}"))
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

#[cfg(test)]
mod tests {
    use super::{builtin, builtin_named};

    #[test]
    fn each_case_can_be_loaded_by_itself() {
        let all = builtin();
        for group in all.chunk_by(|a, b| a.id.split('/').next() == b.id.split('/').next()) {
            assert_eq!(format!("{:?}", builtin_named(&group[0].id)), format!("{group:?}"));
        }
        assert!(builtin_named("no.such-case").is_empty());
    }
}
