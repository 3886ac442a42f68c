//! Cells keep their meaning, and one that does not fit says what to type.

use qomn_rows::internal::is_spreadsheet_number;
use qomn_rows::{Reader, Row, sweep};

use crate::{plan, pump};

fn rows(file: &str) -> Vec<Row> {
    Reader::new(&pump()).read(file.as_bytes()).unwrap().map(Result::unwrap).collect()
}

#[test]
fn a_quoted_cell_keeps_its_line_endings_and_each_counts_as_a_line() {
    let rows = rows("flow,site\r1,\"a\r\nb\rc\nd\"\r\n\r\n2,\"\r\"\n3,e");
    let seen: Vec<_> = rows.iter().map(|row| (row.line, &*row.cells[1])).collect();
    assert_eq!(seen, [(2, "a\r\nb\rc\nd"), (7, "\r"), (9, "e")]);
}

#[test]
fn a_stray_quote_stays_in_its_cell_with_a_warning() {
    for (written, meant, warns) in [
        (r#""a 5" pipe""#, r#"a 5" pipe"#, true),
        (r#""say "hi" now""#, r#"say "hi" now"#, true),
        (r#""North" wing"#, r#""North" wing"#, true),
        (r#""2"" or 3" bore""#, r#"2" or 3" bore"#, true),
        (r#""a 5"" pipe""#, r#"a 5" pipe"#, false),
        (r#"a 5" pipe"#, r#"a 5" pipe"#, false),
        (r#""padded" "#, "padded ", false),
    ] {
        let rows = rows(&format!("flow,site,n\n\"1\",{written},\"2\"\n3,{written},4\n"));
        assert_eq!([&rows[0].cells, &rows[1].cells], [&["1", meant, "2"], &["3", meant, "4"]]);
        assert_eq!([rows[0].warnings.len(), rows[1].warnings.len()], [usize::from(warns), 0]);
    }
    assert!(rows("flow\n\"5\"0\n")[0].arguments.is_err());
}

#[test]
fn a_cell_that_does_not_fit_is_quoted_with_what_to_type() {
    for (file, advice) in [
        ("flow\n75%", "`75%`; write `0.75` for a ratio, or `75` for a percentage"),
        ("flow\n-0,5 %", "write `-0.005` for a ratio, or `-0.5` for a percentage"),
        ("flow\n12 m3/h", "`12 m3/h`; write `12`, if that is in the unit that the plan takes"),
        ("flow\n$1 200.5", "write `1200.5`, if"),
        ("flow\n1/2", "`1/2`; write a plain number such as"),
        ("flow\n1e999", "below about 1.8e308"),
        ("flow,eff\n1,n/a", "`eff` has type f64, and cannot take `n/a`; write a plain number"),
        ("flow,n\n1,2.5", "`2.5`; write a whole number, or leave it empty"),
        ("flow,n\n1,5%", "`5%`; write `5`"),
        ("flow,on\n1,maybe", "`maybe`; write `true` or `false`"),
        (r#"{"flow": "5"}"#, r#"`"5"`; write `5`, without quotes"#),
        (r#"{"flow": 5, "site": 7}"#, "`7`; write text, in double quotes"),
        (r#"{"flow": 5, "n": null}"#, "`null`; write a whole number, or leave the key out"),
    ] {
        let row = &rows(file)[0];
        assert_eq!(row.arguments.as_ref().unwrap_err().kind(), "type_error");
        assert!(row.advice.as_ref().unwrap().contains(advice), "{file}: {:?}", row.advice);
    }
    assert!(rows(&format!("flow\n{}", "é".repeat(9_000)))[0].advice.as_ref().unwrap().len() < 250);
    let swept = sweep(&plan("x: f64"), &[("x", "1,5%")]).unwrap().last().unwrap().unwrap();
    assert!(swept.advice.unwrap().contains("write `0.05`"));
}

#[test]
fn a_signed_number_is_told_from_a_formula() {
    let numbers =
        "-1,234.50|-5%|-4.|+.5|-1.234,5|-1 234,5 €|-$5|-1'000|-12,34,567.8|-1e-3| -5 |-5 %";
    assert!(numbers.split('|').all(is_spreadsheet_number));
    for formula in
        ["-1+A1", "-", "--5", "-5%%", "-1-2", "+A1", "-e5", "-inf", "-$A$1", "-1 2", "-$"]
    {
        assert!(!is_spreadsheet_number(formula), "{formula}");
    }
}
