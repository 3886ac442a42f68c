//! Words for a command that the user may paste into a POSIX shell.

use std::ffi::OsStr;
use std::path::Path;

use qomn_interp::internal::one_line;

/// One word, on one line and in characters that every report shows as they are.
pub fn quoted(word: impl AsRef<OsStr>) -> String {
    let word = word.as_ref();
    let is_seen = |c: char| c == ' ' || !c.is_whitespace();
    if let Some(text) = word.to_str().filter(|it| it.chars().all(is_seen) && one_line(it) == *it) {
        return shlex::try_quote(text).expect("NUL is not shown as it is").into_owned();
    }
    // Not `$'…'`, which dash lacks.
    let bytes = word.as_encoded_bytes();
    let last_breaks = bytes.iter().rev().take_while(|byte| **byte == b'\n').count();
    let format = bytes[..bytes.len() - last_breaks].iter().enumerate().map(|at| match at {
        (_, b'\n') => r"\n".into(),
        (_, b'%') => "%%".into(),
        (0, byte @ b'-') | (_, byte @ (b'\'' | b'\\' | b'!' | ..=0x1f | 0x7f..)) => {
            format!(r"\{byte:03o}")
        }
        (_, byte) => char::from(*byte).to_string(),
    });
    // `$(…)` drops line feeds at the end. `IFS` holds a space, a tab and one of them.
    format!(r#""$(printf '{}'){}""#, format.collect::<String>(), "${IFS#??}".repeat(last_breaks))
}

/// As [`quoted`], and not to be taken for a flag.
pub fn quoted_path(path: &Path) -> String {
    let is_like_a_flag = path.as_os_str().as_encoded_bytes().starts_with(b"-");
    quoted(Path::new(if is_like_a_flag { "." } else { "" }).join(path))
}
