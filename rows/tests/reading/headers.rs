//! Headers as their authors meant them, and what is said when a column may have been missed.

use qomn_rows::Reader;

use crate::{plan, pump, read, scaled, seen};

#[test]
fn a_header_is_read_in_each_form() {
    for file in [
        "# k,x\n0.5,10",
        "#k;x\n0,5;10",
        "// k|x\n0.5|10",
        "## k\tx\n0,5\t10",
        "# Made today, by hand\n# k, x\n# ---\n0.5, 10\n# the end",
        "# k x\n5.0e-01 1.0e+01\n# 7 8",
        "#   k     x\r\n  0.5 \t 10  \r\n",
        "% k x\n0.5 10",
        "k x\n0.5 10",
        "# k,x\n0.5 10",
        "# k, x\n0.5 10",
        "# k x\n0.5,10",
        "# k x\n0.5\t10",
        "# x and k\nx,k\n10,0.5",
        "# k,x\nx,k\n10,0.5",
        "\"x\", \"k\"\n10, 0.5",
        " \"x\" ;\t\"k\"\n \"10\" ; \"0,5\"",
        "x, k\n10, \"0.5\"",
        "'x','k'\n10,0.5",
        "x,Duty\n,k\n10,0.5",
        "Title\nDuty,k\nx,\n10,0.5",
        "Duty,k\nRated,\nx,\n10,0.5",
    ] {
        let seen = seen(&scaled(), file);
        assert_eq!((&*seen.rows, &seen.warnings[..]), ("10.0 0.5", &[][..]), "{file}");
    }
    for (file, header) in [
        ("Site,Duty,k\n,x,\nA,10,0.5", "Site,x,k"),
        ("Site,Duty,k\nname,x,-\nA,10,0.5", "Site name,x,k"),
        ("# id,x,k\n#1,10,0.5", "# id,x,k"),
        ("# id x [m] k\n\"A 1\" 10 0.5", "id,x,k"),
        ("\"at\", \"x\", \"k\"\n\"a, b\", 10, 0.5", "at,x,k"),
        ("x {m},k（-）\n10,0.5", "x,k"),
        ("x <m>,\"k\nkg\"\n10,0.5", "x,k"),
        ("Pumps\n,x,k\n0,10,0.5", ",x,k"),
    ] {
        let seen = seen(&scaled(), file);
        assert_eq!((&*seen.header, &*seen.rows), (header, "10.0 0.5"), "{file}");
    }
    assert!(seen(&scaled(), "% k,x\n75,1").warnings[0].contains("read as a comment mark"));
}

#[test]
fn what_stands_near_a_header_is_not_taken_for_it() {
    let reader = Reader::new(&plan("x: f64, z: f64, k: f64 = 1"));
    for file in ["k,0.5\n,x,z\n7,2,3", "k,below\nid,x,z\n7,2,3"] {
        assert_eq!(seen(&reader, file).rows, "2.0 3.0 1.0", "{file}");
    }
    for file in ["Both x and k\nid,x\n7,10", "k',x\n7,10"] {
        assert_eq!(seen(&scaled(), file).rows, "10.0 1.0", "{file}");
    }
    assert!(seen(&scaled(), "# x,k\n#N/A,1").rows.contains("`x` has type f64"));
    assert!(seen(&scaled(), "id k x\n1 2 3\n4  6 ").rows.contains("row 3: it has fewer cells"));
}

#[test]
fn a_title_with_the_words_of_a_name_is_for_it() {
    for (name, title, is_for_it) in [
        ("d_in", "d (in)", true),
        ("d_in", "D[in]", true),
        ("d_in", "d {in}", true),
        ("d_in", "\"d\r\n(in)\"", true),
        ("d_in", "d.in.", true),
        ("load_factor", "\"Load \r\nfactor\"", true),
        ("diameter", "\"Dia-\nmeter\"", true),
        ("Q_m3h", "Q (m³/h)", true),
        ("Q_lps", "Q [L/s]", true),
        ("T_C", "T (°C)", true),
        ("eff_pct", "eff (%)", true),
        ("d_in", "d (mm)", false),
        ("I_d", "ID", false),
        ("dt", "d/t", false),
    ] {
        let reader = Reader::new(&plan(&format!("x: f64, {name}: f64 = 1")));
        let seen = seen(&reader, format!("x,{title}\n2,3"));
        let expected = if is_for_it { ("2.0 3.0", 0) } else { ("2.0 1.0", 1) };
        assert_eq!((&*seen.rows, seen.warnings.len()), expected, "{title}");
    }
    let bores = plan("d_in: f64 = 1, d_out: f64 = 1");
    assert_eq!(read(&bores, "d,\nin,out\n2,3"), ["2.0 3.0"]);
    assert_eq!(read(&bores, "d (in),d_in\n9,2"), ["2.0 1.0"]);
}

#[test]
fn row_names_are_read_or_refused_and_never_shift_a_row() {
    for (file, rows) in [
        ("\"x\",\"k\"\n\"1\",10,0.5\n\"2\",20,", "10.0 0.5, 20.0 1.0"),
        ("\"x\";\"k\"\n\"7\";10;\n\"9\";20;", "10.0 1.0, 20.0 1.0"),
        ("\"x\" \"k\"\n\"a b\" 10 0.5", "10.0 0.5"),
        ("\"id\",\"x\"\n\"A\",10,\n\"B\",20,", "10.0 1.0, 20.0 1.0"),
        ("\"x\",\"k\"\n\"10\",\"2\",\n\"3\",\"4\",", "10.0 2.0, 3.0 4.0"),
    ] {
        assert_eq!(seen(&scaled(), file).rows, rows, "{file}");
    }
    for file in ["x,k\n1,10,0.5\n2,20,", "k\tx\n1\t10\t\n2\t20\t5"] {
        assert_eq!(seen(&scaled(), file).rows.matches("as R writes it").count(), 2, "{file}");
    }
    assert!(seen(&scaled(), "x,k\n1,10,\n2,20,").warnings[0].contains("as R writes it"));
}

#[test]
fn a_default_in_every_row_beside_a_column_left_over_is_said_once() {
    let long = "1,,2\n".repeat(30_000);
    for file in [
        "x,Load\n1,2\n3,4",
        &format!("x,k,Load\n{long}"),
        "{\"x\": 1}\n{\"x\": 1, \"Load\": 2}\n{\"Load\": 2, \"x\": 1}",
    ] {
        let mut warnings = seen(&scaled(), file).warnings;
        warnings.retain(|warning| warning.contains("default"));
        assert_eq!(
            warnings,
            ["`k` takes its default in every row, while the column `Load` is left over; \
              if one is meant for the other, add `--column k=\"Load\"`"]
        );
    }
    for file in [
        "x\n1",
        "x,,\n1,,",
        &format!("x,k,Load\n{long}1,5,2"),
        "{\"x\": 1, \"Load\": 2}\n{\"x\": 1, \"k\": 2}",
    ] {
        assert_eq!(seen(&scaled(), file).warnings, [""; 0]);
    }
    assert!(seen(&Reader::new(&pump()), "flow,,a,site\n1,2,3,A").warnings[0].starts_with(
        "`eff`, `on`, `n` take their defaults in every row, while the columns 2 (untitled), `a` are"
    ));
}

#[test]
fn a_chosen_title_gives_its_parameter_a_column() {
    let with = |columns: &[(&str, &str)], file: &str| {
        let mut reader = scaled();
        reader.columns = columns.iter().map(|it| (it.0.into(), it.1.into())).collect();
        let seen = seen(&reader, file);
        format!("{}: {}", seen.header, seen.rows)
    };
    let load = [("k", "Load factor")];
    for (columns, file, expected) in [
        (&load[..], "Title\nx,LOAD FACTOR (-)\n2,3", "x,k: 2.0 3.0"),
        (&load, "x,Load\n,factor\n2,3", "x,k: 2.0 3.0"),
        (&load, "x,k,Load factor\n2,9,3", "x,k (unused),k: 2.0 3.0"),
        (&load, r#"{"x": 2, "Load factor": 3, "k": 9}"#, "x,k,k (unused): 2.0 3.0"),
        (&load, "{\"x\": 2}\n{\"x\": 2, \"Load factor\": 3}", "x,k: 2.0 1.0, 2.0 3.0"),
        (&[("x", "k"), ("k", "x")], "x,k\n2,3", "k,x: 3.0 2.0"),
        (&[("x", "x [ft]")], "x [m],x [ft]\n2,3", "x [m],x: 3.0 1.0"),
        (&[("x", "a"), ("k", "A")], "A,a\n2,3", "k,x: 3.0 2.0"),
        (&load, "x,k\n2,3", "there is no column `Load factor`, which `--column` names"),
        (&load, r#"{"x": 2}"#, "there is no column `Load factor`, which `--column` names"),
        (&[("K", "a")], "x", "`K`, which is no parameter; did you mean `k`?"),
        (&[("k", "a"), ("k", "b")], "x", "names `k` twice"),
        (&[("k", "a"), ("x", "a")], "x", "names `a` twice"),
    ] {
        assert!(with(columns, file).ends_with(expected), "{}", with(columns, file));
    }
}

#[test]
fn a_last_row_that_looks_like_a_total_is_run_with_a_warning() {
    let rows = "A,1,1\n".repeat(30_000);
    for (last, warns) in [
        ("Total,3,", true),
        ("Grand total:,3,\n\nSource: a survey", true),
        ("SUMME,3,", true),
        ("Totality,3,", false),
        ("Total,3,\nB,1,", false),
    ] {
        let warnings = seen(&scaled(), format!("id,x,k\n{rows}{last}")).warnings.concat();
        assert_eq!(warnings.starts_with("row 30002: it looks like a total"), warns, "{last}");
    }
    assert_eq!(seen(&scaled(), "kind,x,k\nsum,1,1\nmean,2,1").warnings, [""; 0]);
}

#[test]
fn yes_and_no_are_bools() {
    assert_eq!(read(&plan("on: bool"), "on\nyes\n No \nYES"), ["true", "false", "true"]);
}
