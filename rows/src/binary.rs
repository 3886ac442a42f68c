//! Telling files that are not text.

use crate::ReadError;

/// Enough for a signature, and for a byte after it that text does not have.
pub(crate) const SIGNATURE_BYTES: u64 = 32;

const SIGNATURES: &[(&[u8], &str)] = &[
    (b"PK\x03\x04", "a workbook, a document or an archive"),
    (b"\xd0\xcf\x11\xe0", "a workbook or a document in an old format, or with a password"),
    (b"\x1f\x8b", "compressed"),
    (b"\x28\xb5\x2f\xfd", "compressed"),
    (b"\x04\x22\x4d\x18", "compressed"),
    (b"\xfd7zXZ\0", "compressed"),
    (b"7z\xbc\xaf", "compressed"),
    (b"BZh91AY&SY", "compressed"),
    (b"PAR1\x15", "a binary file (Parquet)"),
    (b"ARROW1\0", "a binary file (Arrow)"),
    (b"Obj\x01", "a binary file (Avro)"),
    (b"\x89HDF", "a binary file (HDF5)"),
    (b"\x93NUMPY", "a binary file (NumPy)"),
    (b"SQLite format 3\0", "a binary file (SQLite)"),
    (b"MATLAB 5.0 MAT-file", "a binary file (MATLAB)"),
    (b"%PDF-", "a binary file (PDF)"),
    (b"\x89PNG", "a binary file (PNG)"),
    (b"\xff\xd8\xff", "a binary file (JPEG)"),
];

/// What a file is, if its first bytes say that it is not text.
pub(crate) fn kind(first: &[u8]) -> Option<&'static str> {
    SIGNATURES.iter().find(|(signature, _)| first.starts_with(signature)).map(|(_, kind)| *kind)
}

/// Refuses the start of a file with far more control characters than a damaged text would have.
/// Random bytes have one in ten, and would sooner or later spell a header.
pub(crate) fn refuse_unprintable(start: &[u8]) -> Result<(), ReadError> {
    // Some loggers fill the rest of a file with zeros.
    let padding = start.iter().rev().take_while(|byte| matches!(byte, 0 | b'\n')).count();
    let start = &start[..start.len() - padding];
    let controls = start.iter().filter(|byte| is_control(**byte)).count();
    if controls >= 16 && controls * 16 > start.len() { Err(not_text()) } else { Ok(()) }
}

/// Why a file has no header: `error`, unless a better reason is that it is not text.
pub(crate) fn explain(error: ReadError, start: &[u8]) -> ReadError {
    let first_line = start.split(|byte| *byte == b'\n').next().unwrap_or_default();
    let is_binary = start.contains(&0) || first_line.iter().any(|byte| is_control(*byte));
    if is_binary && matches!(error, ReadError::Unfit(_)) { not_text() } else { error }
}

fn is_control(byte: u8) -> bool {
    byte < b' ' && !byte.is_ascii_whitespace() && byte != 0x1b
}

fn not_text() -> ReadError {
    ReadError::Unfit("it is a binary file, not text; save it as CSV".into())
}
