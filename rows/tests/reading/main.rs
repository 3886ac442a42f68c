//! Files as people save them, and sweeps.

mod archive;
mod blocks;
mod cells;
mod files;
mod headers;
mod units;
mod workbooks;

use std::sync::Arc;

use qomn_interp::{Plan, compile};
use qomn_rows::{Decimal, ReadError, Reader, Table, sweep};

fn plan(parameters: &str) -> Arc<Plan> {
    let source = format!(
        r#"plan_t({parameters}) {{ meta {{ standard: "s", source: "s", domain: "civil", version: "2.2", }} }}"#
    );
    compile(&source).unwrap().plans()[0].clone()
}

fn pump() -> Arc<Plan> {
    plan(r#"flow: f64, site: str = "none", eff: f64 = 0.7, on: bool = false, n: i64 = 1"#)
}

/// Each row's arguments or error, or the error that ends the table.
fn shown(table: Result<Table<'_>, ReadError>) -> Vec<String> {
    let rows = table.map_or_else(|error| vec![Err(error)], Iterator::collect);
    let show = |row: Result<qomn_rows::Row, ReadError>| match row.map(|row| row.arguments) {
        Ok(Ok(arguments)) => {
            arguments.values().iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
        }
        Ok(Err(error)) => error.to_string(),
        Err(error) => format!("stopped: {error}"),
    };
    rows.into_iter().map(show).collect()
}

fn read(plan: &Arc<Plan>, bytes: impl AsRef<[u8]>) -> Vec<String> {
    shown(Reader::new(plan).read(bytes.as_ref()))
}

fn scaled() -> Reader {
    Reader::new(&plan("x: f64, k: f64 = 1.0"))
}

/// A table's header, its rows as [`shown`] has them, and all its warnings.
#[derive(Default)]
struct Seen {
    header: String,
    rows: String,
    warnings: Vec<String>,
}

fn seen(reader: &Reader, file: impl AsRef<[u8]>) -> Seen {
    let rows = shown(reader.read(file.as_ref())).join(", ");
    let Ok(table) = reader.read(file.as_ref()) else { return Seen { rows, ..Seen::default() } };
    let (header, first) = (table.header.join(","), table.warnings.clone());
    let warnings = first.into_iter().chain(table.flatten().flat_map(|row| row.warnings)).collect();
    Seen { header, rows, warnings }
}

#[test]
fn every_way_to_save_a_file_gives_the_clean_files_rows() {
    let clean = "site,flow,eff,on\nCañete,1234.5,0.755,true\nIca,-2,,false\n";
    let expected = [r#"1234.5 "Cañete" 0.755 true 1"#, r#"-2.0 "Ica" 0.7 false 1"#];
    let utf16 = |bytes: fn(u16) -> [u8; 2], text: &str| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let european = clean.replace(',', ";").replace('.', ",");
    for variant in [
        clean.into(),
        format!("\u{feff}{}", clean.replace('\n', "\r\n")).into(),
        clean.replace('\n', "\r").trim_end().into(),
        utf16(u16::to_le_bytes, &format!("\u{feff}{}", clean.replace(',', "\t"))),
        utf16(u16::to_be_bytes, clean),
        clean.chars().map(|c| c as u8).collect(),
        european.clone().into(),
        format!("sep=;\n{}", european.replace("1234,5", "1.234,5")).into(),
        european.replace("1234,5", "1\u{a0}234,5").replace('-', "−").into(),
        clean.replace("1234.5", "\"1,234.5\"").replace("true", "TRUE").into(),
        clean.replace(',', ", ").into(),
        clean.replacen("site,flow,eff", " SITE ,Flow\u{a0},EFF", 1).into(),
        format!("Pumps, by flow\nflow\n\n,,,\n{}\n\n", clean.replace('\n', "\n,,,\n")).into(),
        format!("Site,Lima\nYear,2026\n{clean}").into(),
        clean.replace('\n', ",\n").into(),
        br#"{"site": "Ca\u00f1ete", "flow": 1234.5, "eff": 0.755, "on": true}

            {"flow": -2, "site": "Ica", "tag": [1]}"#
            .into(),
    ] {
        assert_eq!(read(&pump(), &variant), expected, "{}", String::from_utf8_lossy(&variant));
    }
}

#[test]
fn a_number_is_read_only_where_the_file_shows_its_decimal_mark() {
    let plan = plan("a: f64, b: f64 = 0");
    for (file, first_row) in [
        ("a,b\n1.234,1", "1.234 1.0"),
        ("a;b\n1,234;1", "1.234 1.0"),
        ("a\tb\n1,234\t0,5", "1.234 0.5"),
        ("a\n0,75", "0.75 0.0"),
        ("a,b\n\"1,234,567\",1", "1234567.0 1.0"),
        ("a,b\n\n\"1,234\",1", "row 3: a: `1,234` is ambiguous"),
        ("a\n1,234", "row 2: a: `1,234` is ambiguous"),
        ("a;b\n1,234;0.5", "row 2: a: `1,234` is ambiguous"),
        ("a;b\n1.234;0,5", "row 2: a: `1.234` is ambiguous"),
        ("a;b\n1.500;100", "row 2: a: `1.500` is ambiguous"),
        ("a;b\n1.500;7,125", "row 2: a: `1.500` is ambiguous"),
        ("a;b\n1.500;0.5", "1.5 0.5"),
        ("a,b\n1,500,", "row 2: it has more cells than the header"),
        ("a,b\n1,500,\n2,3", "row 2: it has more cells than the header"),
        ("a,b\n1,500,\n2,3,", "1.0 500.0"),
        ("a,b\n1,500,,,, \n2,3", "1.0 500.0"),
        ("b,a\n1,500,", "500.0 1.0"),
        ("a,b\n0,75,1", "row 2: it has more cells than the header"),
        ("a,b\n75%,1", "`a` has type f64, and cannot take this string"),
        ("a,b\n1 2,1", "`a` has type f64"),
        ("a,b\nnan,1", "`a` has type f64"),
        ("a,b\n,1", "`plan_t` needs a value for `a`"),
    ] {
        let rows = read(&plan, file);
        assert!(rows[0].starts_with(first_row), "{file}: {rows:?}");
    }
    for (decimal, rows) in [
        (Decimal::Point, ["1234.0 0.0", "row 3: a: `0,5` has the other decimal mark"]),
        (Decimal::Comma, ["1.234 0.0", "0.5 0.0"]),
    ] {
        let mut reader = Reader::new(&plan);
        reader.decimal = Some(decimal);
        assert_eq!(shown(reader.read(&b"a\n1,234\n0,5"[..])), rows);
    }
}

#[test]
fn a_file_that_is_no_table_is_refused_with_its_row_and_cause() {
    for (plan, file, cause) in [
        (
            plan("Qa: f64, qA: f64"),
            "title\nQa,qa\n",
            "row 2: the column `qa` could be `Qa` or `qA`, which differ only in case",
        ),
        (pump(), "flow,FLOW\n", "row 1: the columns `flow` and `FLOW` are both for `flow`"),
        (pump(), "flwo,eff\n", "row 1: there is no column `flow`; is `flwo` meant?"),
        (pump(), "1,2\n", "row 1: the header has no column `flow`"),
        (
            pump(),
            "flow,site\n1,\"a\nb\"\r\n2,\"open\n3,c\n",
            "row 4: a quote is opened and never closed",
        ),
        (plan("x: f64 = 1"), "5\n6\n", "row 1: there is no header that names a parameter"),
        (pump(), " \n", "it is empty"),
        (pump(), "[{\"flow\": 1}]", "it is a JSON array"),
        (pump(), "# Pumps\n{\"flow\": 1}", "it looks like JSON Lines"),
        (pump(), "PK\u{3}\u{4}", "it is a workbook"),
    ] {
        let rows = read(&plan, file);
        assert!(rows.last().unwrap().starts_with(&format!("stopped: {cause}")), "{file}: {rows:?}");
    }
    assert_eq!(read(&plan("Qa: f64, qA: f64"), "qA,Qa\n1,2"), ["2.0 1.0"]);
}

#[test]
fn a_header_may_have_spaces_for_underscores_and_a_delimiter_at_its_end() {
    let table = Reader::new(&plan("Q_gpm: f64")).read(&b"Q Gpm,,note,\n1,,a,\n"[..]).unwrap();
    assert_eq!(table.header, ["Q_gpm", "", "note"]);
}

#[test]
fn a_fuller_header_further_down_does_not_make_titles_of_the_rows_above_it() {
    let rows = read(&plan("a: f64, b: f64 = 0"), "a\n1\n2\na,b\n3,4");
    assert_eq!((&rows[..2], rows.len()), (&["1.0 0.0", "2.0 0.0"].map(String::from)[..], 4));
    let rows = read(&plan("s: str, b: f64 = 0"), "s\nfirst\nColumns:,s,b");
    assert_eq!(rows[0], r#""first" 0.0"#);
}

#[test]
fn stray_quotes_that_swallow_rows_get_a_warning() {
    let warnings = |file: &str| -> Vec<_> {
        let table = Reader::new(&pump()).read(file.as_bytes()).unwrap();
        table.flat_map(|row| row.unwrap().warnings).collect()
    };
    assert_eq!(
        warnings("site,flow\n\"North,5\nEast,6\n\"South\",7")[0],
        "row 2: a quoted cell has lines that look like rows; is a quote misplaced?"
    );
    assert_eq!(warnings("site,flow\n\"two\nlines\",5\n\"a, b\",6"), [""; 0]);
}

#[test]
fn one_bad_byte_does_not_garble_the_utf8_around_it() {
    let damaged = ["flow,site\n1,añejo ñu".as_bytes(), b"\xe9"].concat();
    assert_eq!(read(&plan("flow: f64, site: str"), &damaged), ["1.0 \"añejo ñu\u{fffd}\""]);
    assert_eq!(
        qomn_rows::internal::decode(&damaged).unwrap_err().to_string(),
        "it is UTF-8, but line 2 has a byte that is not"
    );
}

#[test]
fn an_endless_row_is_refused_without_being_held() {
    use std::io::Read;
    for start in ["flow\n\"", "{\"flow\": 1}\n"] {
        let rows = shown(Reader::new(&pump()).read(start.as_bytes().chain(std::io::repeat(b'x'))));
        assert!(rows.last().unwrap().contains("a row is longer than 16 MiB"), "{rows:?}");
    }
}

#[test]
fn a_column_that_looks_like_an_optional_parameter_gets_a_warning() {
    for (title, warns) in [
        ("ef", true),
        ("efficiency", true),
        ("Eff (%)", true),
        ("sites", true),
        ("notes", false),
        ("owner", false),
    ] {
        let file = format!("flow,{title}\n");
        let warnings = Reader::new(&pump()).read(file.as_bytes()).unwrap().warnings;
        let specific = warnings.iter().filter(|warning| !warning.contains("left over"));
        assert_eq!(specific.count(), usize::from(warns), "{title}");
    }
}

#[test]
fn a_sweep_has_no_step_error_and_varies_the_last_name_fastest() {
    let plan = plan("x: f64, n: i64 = 0");
    let grid = |texts: &[_]| shown(sweep(&plan, texts));
    assert_eq!(grid(&[("x", "0:0.3:0.1")]), ["0.0 0", "0.1 0", "0.2 0", "0.3 0"]);
    assert_eq!(
        grid(&[("x", "1e2:-1:-60"), ("n", "1,9007199254740993")]),
        ["100.0 1", "100.0 9007199254740993", "40.0 1", "40.0 9007199254740993"]
    );
    assert_eq!(grid(&[("x", "0:1000:0.1")])[10_000], "1000.0 0");
    for (text, cause) in [
        ("0:1:0", "step is zero"),
        ("0:1:-1", "leads away"),
        ("0:1", "three numbers"),
        ("0:1:1e-999999999", "three numbers"),
        ("0:1:1e-30", "too many steps"),
    ] {
        assert!(grid(&[("x", text)])[0].contains(cause), "{text}");
    }
}
