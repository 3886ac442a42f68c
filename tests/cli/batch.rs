use serde_json::{Value as Json, json};

use crate::{Folder, qomn};

const ROWS: &str = "site,volume,flow\n=cmd(),30,\n\"a, b\",-1,2\n@x,8,0\nlast,1e1,4\n";

#[test]
fn every_row_keeps_its_place_and_a_formula_stays_text() {
    let expected = "\
site,volume,flow,time,error
'=cmd(),30,,60.0,
\"a, b\",-1,2,,assertion_failed: volume must be positive (volume = -1.0)
'@x,8,0,,math_error: division by zero in `tanks * volume / flow` (value 0.0)
last,1e1,4,2.5,
";
    for backend in ["interp", "jit", "wasm"] {
        let ran =
            Folder::new().piped(&format!("batch tank.qomn --input - --backend {backend}"), ROWS);
        assert_eq!(
            ran.exits(1)
                .remarks("row 3: volume must be positive")
                .remarks("2 of 4 rows failed")
                .stdout,
            expected
        );
    }
}

#[test]
fn json_lines_go_in_and_come_out() {
    let rows = "{\"volume\": 1, \"flwo\": 9}\nnot json\n{\"volume\": null}\n{\"volume\": 1, \"volume\": 2}\n";
    let ran = Folder::new()
        .piped("batch tank.qomn -i - --format jsonl tanks=3", rows)
        .exits(1)
        .remarks("looks like the optional parameter `flow`");
    let responses: Vec<Json> =
        ran.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(responses[0]["outputs"]["time"]["value"], 6.0);
    let errors: Vec<_> = responses[1..].iter().map(|response| &response["error"]).collect();
    assert_eq!(errors, ["invalid_request", "type_error", "invalid_request"]);
}

#[test]
fn a_sweep_is_streamed_or_summed_up() {
    let grid = qomn("batch tank.qomn volume=1:2:1 flow=0.5,4").exits(0).stdout;
    assert_eq!(grid, "volume,flow,time,error\n1,0.5,2.0,\n1,4,0.25,\n2,0.5,4.0,\n2,4,0.5,\n");

    let line = "batch tank.qomn volume=-2:5000:1 flow=0.5,4 --summary";
    qomn(line)
        .exits(1)
        .prints("time  max  10000.0  s  at volume=5000 flow=0.5")
        .prints("6  assertion_failed: volume must be positive");
    let summary = qomn(&format!("{line} --format jsonl")).json();
    assert_eq!((&summary["rows"], &summary["failed"]), (&json!(10_006), &json!(6)));
    assert_eq!(
        summary["outputs"]["time"]["min"],
        json!({ "value": 0.25, "inputs": { "volume": "1", "flow": "4" } })
    );
}

#[test]
fn a_wrong_call_says_what_to_type() {
    qomn("batch tank.qomn").exits(2).remarks("give `--input ROWS`, or a sweep");
    qomn("batch tank.qomn volmue=1,2").exits(2).remarks("did you mean `volume`?");
    qomn("batch tank.qomn flow=1,2").exits(2).remarks("add `volume=…`");
    qomn("batch tank.qomn volume=1,000").remarks("write `volume=1.000` or `volume=1000`");
    assert_eq!(qomn("batch tank.qomn volume=100,125").exits(0).stderr, "");
    qomn("batch tank.qomn -i - flow=1:2:1").exits(2).remarks("it cannot be a sweep");
    let folder = Folder::new().with("rows.csv", ROWS);
    folder.qomn("batch tank.qomn rows.csv").exits(2).remarks("write `--input rows.csv`");
    qomn("batch tank.qomn volume=1 flow=0,75").remarks("for one number write `flow=0.75`");
    Folder::new()
        .piped("batch tank.qomn -i - flow=0,75", "volume\n1\n")
        .exits(2)
        .remarks("write `flow=0.75`");
    Folder::new()
        .piped("batch tank.qomn -i - volume=1", "volume\n1\n")
        .exits(2)
        .remarks("is also given a value");
}

#[test]
fn rows_before_an_unreadable_one_are_still_written() {
    let ran = Folder::new().piped("batch tank.qomn -i -", "volume\n1\n\"2\n3\n");
    assert_eq!(
        ran.exits(2).remarks("row 3: a quote is opened").stdout,
        "volume,time,error\n1,2.0,\n"
    );
}
