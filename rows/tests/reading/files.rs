//! Other encodings, and files that are not text.

use qomn_rows::Reader;

use crate::{plan, read};

#[test]
fn a_named_encoding_is_read_and_a_guess_names_the_flag() {
    let with = |name: Option<&str>, file: &[u8]| {
        let mut reader = Reader::new(&plan("s: str"));
        reader.encoding = name.map(|name| name.parse().unwrap());
        let row = reader.read(file).unwrap().next().unwrap().unwrap();
        (row.cells[0].clone(), row.warnings.concat())
    };
    // The second byte of ポ is `|`, and that of 表 a backslash.
    for (name, file, text) in [
        ("windows-1251", &b"s\n\xcc\xe8\xf0"[..], "Мир"),
        ("CP1250", b"s\n\xa3\xf3d\x9f", "Łódź"),
        ("shift_jis", b"s|t\n\x83\x7c\x95\x5c|1", "ポ表"),
        ("cp936", b"s\n\xcb\xae", "水"),
        ("utf-16-le", b"s\0\n\0\x34\x6c", "水"),
        ("windows-1251", "\u{feff}s\nМир".as_bytes(), "Мир"),
        ("koi8-r", b"{\"s\": \"\xed\xc9\xd2\"}", "Мир"),
    ] {
        assert_eq!(with(Some(name), file), (text.into(), String::new()), "{name}");
    }
    for (name, text) in [(None, "Ìèð"), (Some("utf-8"), "\u{fffd}\u{fffd}\u{fffd}")] {
        let (cell, warning) = with(name, b"s\n\xcc\xe8\xf0");
        assert!(cell == text && warning.contains("`--encoding`"), "{cell} {warning}");
    }
    assert!(
        "klingon".parse::<qomn_rows::Encoding>().unwrap_err().to_string().contains("shift_jis")
    );
}

#[test]
fn a_binary_file_is_refused_as_such() {
    let noise: Vec<_> =
        (0..9_000_u32).map(|it| (it.wrapping_mul(0x9e37_79b9) >> 24) as u8).collect();
    for (file, kind) in [
        (b"PAR1\x15\x04\x15\nx\n1\n".into(), "a binary file (Parquet)"),
        (b"SQLite format 3\0".into(), "a binary file (SQLite)"),
        (b"\xd0\xcf\x11\xe0".into(), "in an old format"),
        (b"\x7fELF\x02\x01\x01\0\0".into(), "a binary file, not text"),
        ([&noise[..], b"\nx\n1\n"].concat(), "a binary file, not text"),
    ] {
        let rows = read(&plan("x: f64"), file);
        assert!(rows[0].starts_with("stopped: it is") && rows[0].contains(kind), "{rows:?}");
    }
    assert_eq!(read(&plan("PAR1: f64"), "PAR1,s\n1,a\0b\n"), ["1.0"]);
}
