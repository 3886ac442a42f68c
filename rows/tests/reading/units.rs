//! Units in a header, and under it.

use qomn_rows::Reader;

use crate::{plan, seen, shown};

/// The warnings, and then the rows.
fn read(file: &str) -> (Vec<String>, Vec<String>) {
    let reader = Reader::new(&plan("x: f64, k: f64 = 2.0"));
    (seen(&reader, file).warnings, shown(reader.read(file.as_bytes())))
}

#[test]
fn a_title_with_a_unit_names_its_parameter_with_one_warning() {
    for file in [
        "x [m],k (-)\n1,3",
        "X[m]; K (W/(m²·K)) \n1;3",
        "\"x\n(m)\",k_(%)\n1,3",
        "X (March)\nx [m],k\n1,3",
        "name,x [m],k\nx,1,3",
        r#"{"x [m]": 1, "k (-)": 3}"#,
    ] {
        let (warnings, rows) = read(file);
        assert_eq!(rows, ["1.0 3.0"], "{file}");
        assert!(
            matches!(&warnings[..], [it] if it.starts_with("units are not converted")),
            "{file}"
        );
    }
}

#[test]
fn a_title_with_brackets_gives_way_to_the_bare_name() {
    for file in ["x (old),x\n7,1", "x,x (old),x (older)\n1,7,8", "X (March)\nsite,x\nA,1"] {
        let (warnings, rows) = read(file);
        assert_eq!(rows, ["1.0 2.0"], "{file}");
        assert!(matches!(&warnings[..], [it] if it.starts_with("`k` takes its default")), "{file}");
    }
    let mut reader = Reader::new(&plan("x: f64, k: f64 = 2.0"));
    let refused = shown(reader.read(&b"x [m],x [ft]\n1,3"[..]));
    assert_eq!(refused, ["stopped: row 1: the columns `x [m]` and `x [ft]` are both for `x`"]);
    reader.fixed.insert("k", 5.0);
    assert_eq!(shown(reader.read(&b"x,k (old)\n1,3"[..])), ["1.0 5.0"]);
}

#[test]
fn a_row_of_units_is_passed_over_and_a_wrong_row_is_not() {
    for units in [
        "m,-,",
        "-,-,",
        "kg m-3,$/h,",
        "[m],[-],",
        "(widgets),,",
        "kN/m2,%,unit",
        "°C,ratio,",
        "1/s,apples,",
        "GPM,psi,",
    ] {
        let (warnings, rows) = read(&format!("x,k,note\n{units}\n1,3,a\n"));
        assert_eq!(rows, ["1.0 3.0"], "{units}");
        assert_eq!(
            warnings,
            ["row 2: it holds units, which are not converted, and is passed over"]
        );
    }
    for data in [
        "n/a,n/a,",
        "N/A,,",
        "abc,,",
        "$2,,",
        "A1,,",
        "m 5,,",
        "-,-,A1",
        "12 m,,",
        "75%,%,",
        "m,3,",
        "(5),,",
        "m,-,7",
        "[blank],,",
    ] {
        let (warnings, rows) = read(&format!("x,k,note\n{data}\n1,3,a\n"));
        assert_eq!((warnings.len(), rows.len()), (0, 2), "{data}");
    }
    assert_eq!(read("x,k\n1,3\nm,-\n").1.len(), 2);
}
