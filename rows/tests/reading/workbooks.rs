//! Workbooks.

use qomn_rows::{Decimal, Reader};

use crate::archive::{Parts, relationship, relationships, row};
use crate::{plan, pump, read, scaled, seen, shown};

const SHEET: &str = "xl/worksheets/0.xml";

fn workbook(sheets: &[(&str, &str, &str)]) -> Vec<u8> {
    Parts::new(sheets).zipped()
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
        "stopped: sheet `Notes`, row 1: the header has no column `x`; `--column x=\"TITLE\"` names one; \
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
fn a_merged_cell_stands_in_each_cell_that_it_covers() {
    for (lines, areas, header, rows) in [
        ("x|k\n10|0.5\n20", "B2:B3", "x,k", "10.0 0.5, 20.0 0.5"),
        ("x|k\n10|0.5\n20|9", "B3:B2", "x,k", "10.0 0.5, 20.0 0.5"),
        ("x|k\n3\n4|5", "A2:B2", "x,k", "3.0 3.0, 4.0 5.0"),
        ("x|k|id\n3||a\n||b", "A2:B3", "x,k,id", "3.0 3.0, 3.0 3.0"),
        ("x|k\n3|4\n\n5", "A2:A3 B2:B1048576", "x,k", "3.0 4.0, 5.0 4.0"),
        ("x||k\n3||4", "A1:B1 A2:B2", "x,,k", "3.0 4.0"),
        ("k\nx|k\n3|4", "A1:XFD1", "x,k", "3.0 4.0"),
        ("Site|Duty|k\n|x\nA|3|4", "A1:A2 C1:C2", "Site,x,k", "3.0 4.0"),
        ("Site|Duty\n|x|k\nA|3|4", "A1:A2 B1:C1", "Site,x,k", "3.0 4.0"),
        ("x|k|Size\n||a|b\n3|4", "A1:A2 B1:B2 C1:D1", "x,k,Size,", "3.0 4.0"),
        ("Site|x|k\n||-\nA|3|4", "A1:A2 B1:B2", "Site,x,k", "3.0 4.0"),
    ] {
        let merged: String =
            areas.split(' ').map(|it| format!(r#"<mergeCell ref="{it}"/>"#)).collect();
        let file = Parts::of(lines).add(SHEET, &format!("<mergeCells>{merged}</mergeCells>"));
        let seen = seen(&scaled(), file.zipped());
        assert_eq!((&*seen.header, &*seen.rows), (header, rows), "{lines}");
    }
}

#[test]
fn a_formula_that_was_not_calculated_is_no_value() {
    let outcomes = |parameters, lines: &str, awaits| {
        let flag = format!(r#"<calcPr fullCalcOnLoad="{awaits}"/>"#);
        let file = Parts::of(lines).add("xl/workbook.xml", &flag).zipped();
        let table = Reader::new(&plan(parameters)).read(&file[..]).unwrap();
        let outcome = |row: qomn_rows::Row| match row.arguments {
            Ok(_) => row.cells[1].clone(),
            Err(error) => {
                assert!(row.advice.unwrap_or(error.to_string()).contains("recalculate it"));
                "?".into()
            }
        };
        table.flatten().map(outcome).collect::<Vec<_>>().join(" ")
    };
    let array = |value| format!(r#"<c><f t="array" ref="B2:B3">A2:A3</f><v>{value}</v></c>"#);
    for (first, second, awaits, expected) in [
        ("<c><f>5*2</f><v>0</v></c>", "0", "1", "? 0"),
        ("<c><f>5*0</f><v>0</v></c>", "0", "0", "0 0"),
        ("<c><f>5*2</f><v>10</v></c>", r#"<c><f t="shared" si="0"/><v>0</v></c>"#, "true", "10 ?"),
        (r#"<c s="1"><f>NOW()</f><v>0.0</v></c>"#, r#"<c t="str"><f>A1</f><v/></c>"#, "1", "? ?"),
        (&array("0"), "0", "1", "? ?"),
        (&array(""), "", "0", "? ?"),
        (&array("4"), "5", "1", "4 5"),
        (&array("0"), "0", "0", "0 0"),
    ] {
        for parameters in ["x: f64, k: f64 = 1", r#"x: f64, k: str = "a""#] {
            let lines = format!("x|k\n1|{first}\n2|{second}");
            assert_eq!(outcomes(parameters, &lines, awaits), expected, "{lines}");
        }
    }
}

#[test]
fn a_format_makes_a_date_only_of_a_date() {
    let cell = |code: &str, number: &str, epoch: &str| {
        let code = code.replace('"', "&quot;").replace('<', "&lt;");
        let styles = format!(
            r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="{code}"/></numFmts>
            <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf/><xf numFmtId="164"/></cellXfs>
            <dxfs><dxf><numFmt numFmtId="164" formatCode="yy"/></dxf></dxfs></styleSheet>"#
        );
        let file = Parts::of(&format!("x\n<c s=\"1\"><v>{number}</v></c>"));
        let file = file.with("xl/styles.xml", styles).add("xl/workbook.xml", epoch).zipped();
        scaled().read(&file[..]).unwrap().next().unwrap().unwrap().cells.concat()
    };
    let numbers = r##"0.0 kg|0 m|0.0 "days"|0.0\ \m|0.0 [mm]|#,##0 h|General kg|General" m"|0.0 m/s|
        [Red][<5]0.0 s|Rs. 0.00|S/ 0.00|Mass 0.0|[$€-2] 0|0.00E+00|# ?/? yd|0_m|0*s|0;yy|"h"|@"##;
    for code in numbers.split('|') {
        assert_eq!(cell(code.trim(), "12.5", ""), "12.5", "{code}");
    }
    for code in ["[$-409]d-mmm", "h AM/PM", "mm:ss.000", "yyyy-mm-dd 00:00", "h:00", "\"on\" d;@"] {
        assert_eq!(cell(code, "45000.5", ""), "2023-03-15 12:00:00", "{code}");
    }
    for (code, number, text) in [
        ("[h]:mm", "1.5", "36:00:00"),
        ("[s].00", "-0.00001", "-00:00:00.864"),
        ("d", "59", "1900-02-28"),
        ("d", "61", "1900-03-01"),
        ("d", "45000.9999999999", "2023-03-16 00:00:00"),
    ] {
        assert_eq!(cell(code, number, ""), text);
    }
    assert_eq!(cell("d", "1", r#"<workbookPr date1904="1"/>"#), "1904-01-02");
}

#[test]
fn each_part_is_where_the_relationships_say() {
    let rows =
        row(1, &[r#"<c t="s"><v>1</v></c>"#, "on"]) + &row(2, &["5", r#"<c s="0"><v>61</v></c>"#]);
    let strings = "<sst><si/><si><r><t>_x0058_</t></r><rPh><t>no</t></rPh></si></sst>";
    for (folder, target) in [
        ("book/", ""),
        ("book/parts/", "./parts/"),
        ("other/", "/other/"),
        ("", "../"),
        ("Two Words/", "..\\two%20words\\"),
    ] {
        let to = |kind: &str| relationship(kind, &format!("{target}{kind}1.xml"));
        let sheet = format!(r#"<x:sheet name="S" r:id="{target}worksheet1.xml"/>"#);
        let targets = ["worksheet", "sharedStrings", "styles"].map(to).concat();
        let file = Parts::new(&[])
            .with("_rels/.rels", relationships(&relationship("officeDocument", "/book/main.xml")))
            .with("book/main.xml", format!("<x:workbook><x:sheets>{sheet}</x:sheets></x:workbook>"))
            .with("book/_rels/main.xml.rels", relationships(&targets))
            .with(&format!("{folder}worksheet1.xml"), format!("<sheetData>{rows}</sheetData>"))
            .with(&format!("{folder}sharedStrings1.xml"), strings)
            .with(&format!("{folder}styles1.xml"), r#"<cellXfs><xf numFmtId="14"/></cellXfs>"#);
        let mut table = scaled().read(std::io::Cursor::new(file.zipped())).unwrap();
        assert_eq!(table.next().unwrap().unwrap().cells, ["5", "1900-03-01"], "{target}");
    }
    let cut = Parts::of("x").with(SHEET, format!("<sheetData>{}", row(1, &["x"])));
    assert!(seen(&scaled(), cut.zipped()).rows.contains("cut short"));
}

#[test]
fn a_declared_totals_row_is_passed_over_and_one_that_adds_up_gets_a_warning() {
    let with = |table: &str| {
        let file = Parts::of("x|k||other\n1|2\n3|4\n<c><f>SUBTOTAL(109,A2:A3)</f><v>4</v></c>")
            .with(
                "xl/worksheets/_rels/0.xml.rels",
                relationships(&relationship("table", "../t.xml")),
            )
            .with("xl/t.xml", format!("<table {table}/>"));
        let seen = seen(&scaled(), file.zipped());
        (seen.rows, seen.warnings.concat())
    };
    assert_eq!(
        with(r#"ref="A1:B4" totalsRowCount="1""#),
        ("1.0 2.0, 3.0 4.0".into(), "row 4: it is a table's totals row, and is passed over".into())
    );
    for table in [r#"ref="A1:B4" totalsRowShown="1""#, r#"ref="D1:D3" totalsRowCount="1""#] {
        let (rows, warning) = with(table);
        assert_eq!(rows, "1.0 2.0, 3.0 4.0, 4.0 1.0");
        assert!(warning.starts_with("row 4: it looks like a total"), "{warning}");
    }
    let sideways = Parts::of("x|k|a|b\n1|2\n<c><f>SUM(C3:D3)</f><v>4</v></c>|1|2|2");
    assert_eq!(seen(&scaled(), sideways.zipped()).warnings, [""; 0]);
}

#[test]
fn a_blank_in_a_far_column_is_no_column() {
    for blank in [" ", "\u{a0}", "\u{200b}", "\n"] {
        let far = |line| format!(r#"<c r="XFD{line}" t="str"><v>{blank}</v></c>"#);
        let rows = (2..1_500).map(|line| row(line, &["3", &far(line)])).collect::<String>();
        let seen = seen(&scaled(), workbook(&[("S", "", &(row(1, &["x", &far(1)]) + &rows))]));
        assert_eq!((&*seen.header, seen.rows.matches("3.0 1.0").count()), ("x", 1_498));
    }
}

#[test]
fn the_sheet_that_is_read_is_named_if_another_would_fit() {
    let (data, notes) = (row(1, &["x"]) + &row(2, &["5"]), row(1, &["Read me"]));
    let mut sheets = vec![("A", "", &*data), ("Notes", "", &notes), ("Old", "hidden", &data)];
    assert_eq!(seen(&scaled(), workbook(&sheets)).warnings, [""; 0]);
    sheets.push(("B", "", &data));
    let mut reader = scaled();
    assert_eq!(
        seen(&reader, workbook(&sheets)).warnings,
        ["sheet `A` is read; `B` would fit too, with `--sheet`"]
    );
    reader.sheet = Some("A".into());
    assert_eq!(seen(&reader, workbook(&sheets)).warnings, [""; 0]);
}
