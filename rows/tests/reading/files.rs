//! Workbooks, other encodings, and files that are not text.

use std::io::{Cursor, Write};

use qomn_rows::{Decimal, Reader};
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::{plan, pump, read, shown};

/// A workbook with sheets of these names, states and rows. Style 1 is a date, and 2 a percentage.
fn workbook(sheets: &[(&str, &str, &str)]) -> Vec<u8> {
    const KINDS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut listed, mut targets, mut parts) = (String::new(), String::new(), Vec::new());
    for (id, (name, state, rows)) in sheets.iter().enumerate() {
        listed += &format!(r#"<sheet name="{name}" sheetId="{id}" state="{state}" r:id="r{id}"/>"#);
        targets += &format!(
            r#"<Relationship Id="r{id}" Type="{KINDS}/worksheet" Target="worksheets/{id}.xml"/>"#
        );
        let sheet = format!("<worksheet><sheetData>{rows}</sheetData></worksheet>");
        parts.push((format!("xl/worksheets/{id}.xml"), sheet));
    }
    let root =
        format!(r#"<Relationship Id="r" Type="{KINDS}/officeDocument" Target="xl/workbook.xml"/>"#);
    let styles = r#"<xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="9"/>"#;
    for (name, text) in [
        ("[Content_Types].xml", "<Types/>".into()),
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml",
            format!(r#"<workbook xmlns:r="{KINDS}"><sheets>{listed}</sheets></workbook>"#),
        ),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{targets}</Relationships>")),
        ("xl/styles.xml", format!("<styleSheet><cellXfs>{styles}</cellXfs></styleSheet>")),
    ] {
        parts.push((name.into(), text));
    }
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        let options =
            SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        archive.start_file(name, options).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A cell that starts with `<` is XML, and any other is text.
fn row(number: u32, cells: &[&str]) -> String {
    let cell = |cell: &&str| match cell.starts_with('<') {
        true => (*cell).into(),
        false => format!(r#"<c t="inlineStr"><is><t>{cell}</t></is></c>"#),
    };
    format!(r#"<row r="{number}">{}</row>"#, cells.iter().map(cell).collect::<String>())
}

#[test]
fn a_sheet_is_read_like_a_file_and_its_numbers_are_never_ambiguous() {
    let rows = [
        row(1, &["Pumps"]),
        row(3, &["Site", "flow [l/s]", "eff", "on", "since"]),
        row(
            4,
            &[
                "Ica",
                "<c><v>1.234</v></c>",
                r#"<c s="2"><v>0.75</v></c>"#,
                r#"<c t="b"><v>1</v></c>"#,
                r#"<c s="1"><v>45000.5</v></c>"#,
            ],
        ),
        row(6, &["<c><v>7</v></c>", "0,5", "<c/>", "<c/>", "<c/>", "a remark"]),
        row(7, &["a", "<c><f>1+1</f><v>2</v></c>", r#"<c t="e"><v>#DIV/0!</v></c>"#]),
        row(8, &["b", "<c><v>1e-300</v></c>", "<c><f>1+1</f></c>"]),
    ];
    let file = workbook(&[("Old", "hidden", ""), ("Pumps", "visible", &rows.concat())]);
    for decimal in [None, Some(Decimal::Comma)] {
        let mut reader = Reader::new(&pump());
        reader.decimal = decimal;
        let values = shown(reader.read(&file[..]));
        assert_eq!(values[..2], [r#"1.234 "Ica" 0.75 true 1"#, r#"0.5 "7" 0.7 false 1"#]);
        assert!(values[2..].iter().all(|error| error.starts_with("`eff` has type f64")));
    }
    let table = Reader::new(&pump()).read(&file[..]).unwrap();
    assert_eq!((table.header.join(","), table.length), ("site,flow,eff,on,since,".into(), Some(4)));
    let lines: Vec<_> =
        table.flatten().map(|it| format!("{} {}", it.line, it.cells.join("|"))).collect();
    assert_eq!(
        lines,
        [
            "4 Ica|1.234|0.75|true|2023-03-15 12:00:00|",
            "6 7|0.5||||a remark",
            "7 a|2|#DIV/0!|||",
            "8 b|1e-300|#NOT CALCULATED|||"
        ]
    );
}

#[test]
fn a_sheet_is_picked_by_name_and_a_wrong_one_lists_the_others() {
    let rows = row(1, &["x"]) + &row(2, &["<c><v>5</v></c>"]);
    let file = workbook(&[("Notes", "visible", &row(1, &["Read me"])), ("Data", "visible", &rows)]);
    let on = |sheet: Option<&str>, file: &[u8]| {
        let mut reader = Reader::new(&plan("x: f64"));
        reader.sheet = sheet.map(Into::into);
        shown(reader.read(file)).concat()
    };
    assert_eq!(on(Some("data"), &file), "5.0");
    assert_eq!(on(Some("Dta"), &file), "stopped: it has no sheet `Dta`, only `Notes`, `Data`");
    assert_eq!(
        on(None, &file),
        "stopped: sheet `Notes`, row 1: the header has no column `x`; \
         `--sheet` picks another of `Notes`, `Data`"
    );
    assert!(on(Some("Data"), b"x\n5").contains("only a workbook has sheets"));
    assert!(on(None, &file[..file.len() / 2]).contains("no `.xlsx` that can be read"));
}

#[test]
fn a_workbook_past_a_limit_is_refused() {
    use std::io::Read;
    let plan = plan("x: f64");
    let endless = shown(Reader::new(&plan).read((&b"PK\x03\x04"[..]).chain(std::io::repeat(0))));
    assert!(endless[0].contains("at most 100 MiB"), "{endless:?}");
    let far = |number| row(number, &[&format!(r#"<c r="XFD{number}"><v>1</v></c>"#)]);
    let sparse = workbook(&[("S", "visible", &(1..1_300).map(far).collect::<String>())]);
    assert!(read(&plan, sparse)[0].contains("at most 20 million cells"));
}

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
