//! From one saved report to the next.

use crate::causes::{tampered, with_null_unit};
use crate::conform::CASES;
use crate::{Folder, qomn};

#[test]
fn only_what_failed_is_run_again() {
    let folder = Folder::new().with("a.toml", CASES);
    folder.qomn("conform --cases a.toml --level full --format json -o r.json").exits(1);
    let again = folder.qomn("conform --cases a.toml --failed-in r.json").exits(1);
    assert!(!again.prints("0 passed, 1 failed").stdout.contains("\nexact "));
    folder.qomn("conform --failed-in r.json").exits(2).remarks("not here").remarks("mine.wrong");
    folder.qomn("conform --failed-in a.toml").exits(2).remarks("a.toml is not a report");

    folder.qomn("conform --cases a.toml --level core --format json -o r.json").exits(0);
    folder.qomn("conform --cases a.toml --failed-in r.json").exits(0).remarks("nothing failed");
}

#[test]
fn a_comparison_fails_only_when_something_got_worse() {
    let folder = Folder::new().with("a.toml", CASES);
    let save = |name: &str, flags: &str| {
        folder.qomn(&format!("conform --cases . --format json -o {name} {flags}"))
    };
    save("right.json", "");
    save("null.json", &format!("--url {}", tampered(with_null_unit)));
    save("core.json", &format!("--level core --url {}", tampered(with_null_unit)));

    folder
        .qomn("compare right.json null.json")
        .exits(1)
        .prints("Newly failing:\n  fn.abs: mine.right\n")
        .prints("at exact: 1 newly failing, 0 newly passing, 1 still failing\n");
    let better = folder.qomn("compare null.json right.json --json").exits(0).json();
    assert_eq!(better["newly_passing"], serde_json::json!(["mine.right"]));
    folder.qomn("compare null.json null.json").exits(0);
    // `core` allows a null unit, so a run at another level is no change.
    folder.qomn("compare core.json null.json").exits(0).prints("at core: 0 newly failing");
    folder.qomn("compare right.json absent.json").exits(2);
}

#[test]
fn an_unwritable_output_is_refused_before_any_case_runs() {
    let url = tampered(|_| panic!("a case was run"));
    for flag in ["--output", "--write-known-failures"] {
        for path in ["tank.qomn/out", "."] {
            let ran = qomn(&format!("conform {flag} {path} --url {url}")).exits(2);
            assert_eq!(ran.remarks("cannot write").stdout, "");
        }
    }
}

#[test]
fn a_long_list_of_ids_is_cut_short_or_broken_into_lines() {
    let export = qomn("corpus export --rule expr").stdout;
    let id = |line| {
        serde_json::from_str::<serde_json::Value>(line).unwrap()["id"].as_str().unwrap().to_owned()
            + "\n"
    };
    let folder = Folder::new().with("known.txt", export.lines().map(id).collect::<String>());
    for flag in ["", "--all"] {
        let ran = folder.qomn(&format!("conform --rule expr --known-failures known.txt {flag}"));
        assert!(ran.prints("now passing").stdout.lines().all(|line| line.len() < 600));
    }
}
