use serde_json::Value as Json;

use crate::{Folder, own_engine, qomn};

/// A case that no right engine passes, and one that all do.
pub const CASES: &str = r#"
[[case]]
id = "mine.wrong"
rules = ["fn.abs"]
level = "full"
expr = "abs(-1.0)"
value = -1.0

[[case]]
id = "mine.right"
rules = ["fn.abs"]
level = "core"
expr = "abs(-1.0)"
value = 1.0
"#;

#[test]
fn the_jit_passes_everything_through_a_real_subprocess() {
    let report =
        qomn(&format!("conform --format json -- {} --backend jit", own_engine())).exits(0).json();
    let exact = &report["levels"][2];
    assert_eq!((&report["level"], &exact["passed"]), (&Json::from("exact"), &exact["total"]));
    assert!(exact["total"].as_u64() > Some(10_000));
    assert!(report["cases"].as_array().unwrap().iter().all(|case| case["level"] != "reference"));
}

#[test]
fn the_text_opens_with_verdicts_and_ends_each_failure_with_a_line_that_reproduces_it() {
    let folder = Folder::new().with("my cases.toml", CASES);
    let ran = folder.qomn("conform --cases 'my cases.toml' --level full --backend jit").exits(1);
    assert!(
        ran.stdout.starts_with("core       pass  1 of 1 cases\nfull       FAIL  1 of 2 cases\n"),
        "{ran:?}"
    );
    let ran = ran.prints("== fn.abs: 1 failed\n`abs(x)` MUST be").prints("+      \"value\": 1.0");
    let line =
        ran.stdout.lines().find_map(|line| line.strip_prefix("   reproduce: qomn ")).unwrap();
    folder.qomn(line).exits(1).prints("0 passed, 1 failed");
}

#[test]
fn filters_choose_cases_and_one_that_matches_nothing_is_an_error() {
    let folder = Folder::new().with("a.toml", CASES);
    folder.qomn("conform --cases . --id mine.right").exits(0).prints("1 passed, 0 failed");
    folder.qomn("conform --cases . --level core").exits(0).prints("1 passed, 0 failed");
    folder.qomn("conform --cases . --id mine --rule fn").exits(1).prints("1 passed, 1 failed");
    folder
        .qomn("conform --cases . --id mine.right --id min")
        .exits(2)
        .remarks("`--id min` matches no case");
    folder.qomn("conform --cases . --rule fn.asb").exits(2).remarks("did you mean `fn.abs`?");
    folder.qomn("conform --cases . --level core --id mine.wrong").exits(2);
    qomn("conform --cases .").exits(2).remarks("there is no case here");
}

#[test]
fn known_failures_are_written_honoured_and_reported_when_they_pass() {
    let folder = Folder::new().with("a.toml", CASES);
    folder.qomn("conform --cases . --write-known-failures known.txt").exits(1);
    assert!(folder.read("known.txt").ends_with("\nmine.wrong\n"));
    folder
        .qomn("conform --cases . --known-failures known.txt")
        .exits(0)
        .prints("FAIL")
        .prints("1 known to fail");

    let folder = folder
        .with("known.txt", crate::utf16("mine.wrong # a comment\r\nmine.right\r\nmine.gone\r\n"));
    let line = "conform --cases . --known-failures known.txt --write-known-failures known.txt --id mine.right";
    folder.qomn(line).exits(0).prints("now passing: mine.right").remarks("no case's id: mine.gone");
    assert_eq!(folder.read("known.txt"), "mine.wrong # a comment\nmine.gone\n");
}

#[test]
fn the_export_holds_requests_that_get_their_expected_responses() {
    let export = qomn("corpus export --rule error.blame --rule type.arity").exits(0).stdout;
    let cases: Vec<Json> = export.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let requests: String = cases.iter().map(|case| format!("{}\n", case["request"])).collect();
    let answers = Folder::new().piped("engine", requests).stdout;
    assert!(cases.len() > 20 && answers.lines().count() == cases.len());
    for (case, answer) in cases.iter().zip(answers.lines()) {
        let answer: Json = serde_json::from_str(answer).unwrap();
        case["expected"]
            .as_object()
            .unwrap()
            .iter()
            .for_each(|(key, value)| assert_eq!(&answer[key], value, "{}", case["id"]));
    }
}

#[test]
fn fuzzing_a_right_engine_finds_nothing_and_writes_nothing() {
    let folder = Folder::new();
    folder
        .qomn(&format!("fuzz --plans 90 --shard 2/3 -- {}", own_engine()))
        .exits(0)
        .prints("30 plans")
        .prints(" 0 differences");
    assert!(!folder.0.path().join("qomn-findings").exists());
    folder.qomn("fuzz --shard 0/3").exits(2).remarks("i from 1 to n");
}

#[test]
fn fuzzing_for_a_time_ends_by_itself_and_says_what_was_offered() {
    qomn(&format!("fuzz --time 0.2s -- {}", own_engine()))
        .exits(0)
        .prints("rows and threads: offered")
        .prints(" 0 differences");
    qomn("fuzz --time 1h --plans 2").exits(0).prints(" 2 plans");
    for time in ["0", "soon", "1e400m"] {
        qomn(&format!("fuzz --time {time}")).exits(2).remarks("such as 90, 10m");
    }
}

#[test]
fn a_fuzz_finding_is_a_case_that_conform_loads() {
    let (folder, lax) = (Folder::new(), own_engine() + " --compat");
    folder
        .qomn(&format!("fuzz --max-findings 1 --out found -- {lax}"))
        .exits(1)
        .prints(", 1 difference\n");
    folder.qomn(&format!("conform --cases found -- {lax}")).exits(1).prints("0 passed, 1 failed");
    folder.qomn("conform --cases found").exits(0);
}
