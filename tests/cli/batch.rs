use std::fs::File;

use serde_json::{Value as Json, json};

use crate::{Folder, qomn};

const ROWS: &str = "site,volume,flow\n=cmd(),30,\n\"a, b\",-1,2\n@x,8,0\nlast,1e1,4\n";

#[test]
fn every_row_keeps_its_place_and_a_formula_stays_text() {
    let expected = "\
site,volume,flow,time,error
'=cmd(),30,,60.0,
\"a, b\",-1,2,,assertion_failed: volume must be positive (volume = -1.0)
'@x,8,0,,math_error: division by zero in `tanks * volume / flow` (value 0.0); this assert fails too: flow must be positive (flow = 0.0)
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

#[test]
fn cells_come_out_as_they_went_in_and_read_the_same_again() {
    let rows = "note,volume\n\"a\r\nb\rc\",4.\n\"-1,234.50\",-4.\n-5%,1\n-1+A1,1\n";
    let first = Folder::new().piped("batch tank.qomn -i -", rows).exits(1).stdout;
    let failure = "assertion_failed: volume must be positive (volume = -4.0)";
    assert_eq!(
        first,
        format!(
            "note,volume,time,error\n\"a\r\nb\rc\",4.,8.0,\n\"-1,234.50\",-4.,,{failure}\n\
             -5%,1,2.0,\n'-1+A1,1,2.0,\n"
        )
    );
    let again = Folder::new().piped("batch tank.qomn -i -", first).stdout;
    assert!(again.contains(&format!("-4.,,{failure},,{failure}\n")), "{again}");
}

#[test]
fn the_error_column_names_the_cause_and_a_response_stays_as_specified() {
    let rows = "Q_lps,D_mm\n75%,50\n1,0\n";
    Folder::new()
        .piped("batch plan_pipe_velocity -i -", rows)
        .prints("cannot take `75%`; write `0.75` for a ratio")
        .prints("(value 0.0); this assert fails too: ")
        .prints("(D_mm = 0.0)")
        .remarks("row 2: `Q_lps` has type f64, and cannot take `75%`");
    let lines = Folder::new().piped("batch plan_pipe_velocity -i - --format jsonl", rows).stdout;
    let responses: Vec<Json> = lines.lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    assert_eq!(responses[0]["received"], "string");
    assert!(responses[1]["error"] == "math_error" && !lines.contains("assert"));
}

#[test]
fn the_flags_for_other_files_reach_the_reader() {
    let folder = Folder::new().with("rows.csv", b"site,volume\n\xcc\xe8\xf0,1\n");
    folder.qomn("batch tank.qomn -i rows.csv --encoding cp1251").exits(0).prints("Мир,1,2.0,");
    folder.qomn("batch tank.qomn -i rows.csv").exits(0).remarks("name another with `--encoding`");
    folder.qomn("batch tank.qomn -i rows.csv --encoding x").exits(2).remarks("`x` is not among");
    folder.qomn("batch tank.qomn -i rows.csv --sheet A").exits(2).remarks("only a workbook");
}

#[test]
fn long_rows_come_out_in_order_on_any_number_of_threads() {
    // Each chunk's text is then handed on in several pieces.
    let rows: String =
        (1..=12_000).map(|volume| format!("{volume},{}\n", "a".repeat(20))).collect();
    let source = format!(
        r#"plan_t(x: f64) {{ let s = "{}"; output x label "x"; output s label "s"; }}"#,
        "b".repeat(1_000)
    );
    let folder = Folder::new().with("rows.csv", format!("x,note\n{rows}")).with("t.qomn", source);
    for jobs in [1, 3] {
        let ran = folder.qomn(&format!("batch t.qomn --compat -i rows.csv -j {jobs}")).exits(0);
        let firsts = ran.stdout.lines().skip(1).map(|line| line.split(',').next().unwrap());
        assert!(firsts.map(|first| first.parse::<u32>().unwrap()).eq(1..=12_000));
    }
}

#[test]
fn a_row_past_the_limit_on_outputs_fails_as_a_call_does() {
    let outputs: String =
        (0..70).map(|n| format!(r#"let s{n} = s; output s{n} label "s";"#)).collect();
    let folder = Folder::new()
        .with("t.qomn", format!("plan_t(s: str) {{ {outputs} }}"))
        .with("rows.csv", format!("s\na\n{}\n", "b".repeat(1 << 20)));
    let ran = folder.qomn("batch t.qomn --compat -i rows.csv --summary");
    ran.exits(1).prints("2 rows").prints("1  limit_exceeded");
}

#[test]
fn a_column_that_is_left_over_is_named_and_can_be_chosen() {
    let folder = Folder::new().with("rows.csv", "id,volume,Rate of fill\nA,8,2\nTotal,8,2\n");
    folder
        .qomn("batch tank.qomn -i rows.csv tanks=1 --summary")
        .exits(0)
        .remarks("`flow` takes its default in every row, while the columns `id`, `Rate of fill`")
        .remarks("warning: row 3: it looks like a total");
    let line = "batch tank.qomn -i rows.csv --column";
    folder
        .qomn(&format!("{line} flow='Rate of fill'"))
        .exits(0)
        .prints("flow,time,error\nA,8,2,4.0,");
    folder.qomn(&format!("{line} flow")).exits(2).remarks("write a parameter and a title");
    folder.qomn(&format!("{line} flow=id flow=1")).exits(2).remarks("also given a value");
}

#[test]
fn rows_are_not_written_to_the_file_that_they_come_from() {
    let folder = Folder::new().with("a.csv", ROWS).with("other.csv", "");
    let path = |name: &str| folder.0.path().join(name);
    std::fs::hard_link(path("a.csv"), path("hard.csv")).unwrap();
    let mut inputs = vec!["a.csv", "-", "hard.csv"];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("a.csv", path("soft.csv")).unwrap();
        inputs.extend(["soft.csv", "/dev/stdin"]);
    }
    inputs.push("./a.csv");
    for (input, output) in inputs.iter().flat_map(|it| [(it, "a.csv"), (it, "other.csv")]) {
        // A summary ends even if the refusal does not come.
        let mut command = folder.command(["batch", "tank.qomn", "--summary", "-i", input]);
        command.stdin(File::open(path("a.csv")).unwrap());
        let ran = command.stdout(File::options().append(true).open(path(output)).unwrap()).output();
        let (ran, is_same) = (ran.unwrap(), output == "a.csv");
        let is_refused = String::from_utf8_lossy(&ran.stderr).contains("the input and the output");
        assert_eq!((is_refused, ran.status.code() == Some(2)), (is_same, is_same), "{input}");
        assert_eq!(folder.read("a.csv"), ROWS);
    }
}
