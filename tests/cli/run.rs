use serde_json::json;

use crate::{Folder, TANK, qomn, utf16};

#[test]
fn the_table_has_labels_units_and_the_standard() {
    qomn("run tank.qomn volume=30")
        .exits(0)
        .prints("Time to fill  time  60.0  s")
        .prints("standard:  Continuity");
}

#[test]
fn inputs_go_by_name_or_position_on_each_back_end() {
    for words in ["30 2 3", "plan_tank tanks=3.0 +30 flow=2.", "30 .2e1 003 --backend jit"] {
        let response = qomn(&format!("run tank.qomn {words} --json")).exits(0).json();
        assert_eq!(
            response["outputs"]["time"],
            json!({ "value": 45.0, "label": "Time to fill", "unit": "s" }),
            "{words}"
        );
    }
    Folder::new().piped("run - 30", TANK).exits(0).prints("60.0");
}

#[test]
fn a_failed_call_exits_1_with_its_error() {
    for (words, error) in [
        ("tank.qomn -3", "assertion_failed"),
        ("tank.qomn", "missing_input"),
        ("tank.qomn 1 flwo=2", "unknown_input"),
        ("tank.qomn nan", "type_error"),
        ("tank.qomn 1e999", "type_error"),
        ("tank.qomn 1 0", "math_error"),
        ("tank.qomn plan_other", "plan_not_found"),
        ("plan_other", "plan_not_found"),
        ("bad.qomn", "parse_error"),
    ] {
        let folder = Folder::new().with("bad.qomn", "plan_t(");
        assert_eq!(folder.qomn(&format!("run {words} --json")).exits(1).json()["error"], error);
        assert_eq!(folder.qomn(&format!("run {words}")).exits(1).remarks("error").stdout, "");
    }
}

#[test]
fn a_math_error_names_the_assert_that_it_hides() {
    qomn("run tank.qomn 1 0")
        .remarks("division by zero in `tanks * volume / flow`")
        .remarks("flow must be positive (flow = 0.0)");
}

#[test]
fn a_mistyped_input_is_told_what_to_type() {
    qomn("run tank.qomn 1 flow=0,75").remarks("write `flow=0.75`\n");
    qomn("run tank.qomn 1,234").remarks("write `volume=1.234` or `volume=1234`");
    qomn("run tank.qomn 1 tanks=2.5").remarks("takes a whole number");
    qomn("run tank.qomn 1 flwo=2").remarks("did you mean `flow`?");
    qomn("run plan_pump_sizng").remarks("did you mean `plan_pump_sizing`?");
}

#[test]
fn a_wrong_call_exits_2() {
    let folder =
        Folder::new().with("two.qomn", TANK.to_owned() + &TANK.replace("plan_tank", "plan_twin"));
    folder.qomn("run two.qomn 1").exits(2).remarks("plan_tank, plan_twin");
    folder.qomn("run absent.qomn").exits(2).remarks("cannot read absent.qomn");
    folder.qomn("run tank.qomn 1 2 3 4").exits(2).remarks("one value too many");
    folder.qomn("run tank.qomn 1 volume=2").exits(2).remarks("given twice");
    folder.qomn("run pump_sizing").exits(2).remarks("did you mean `plan_pump_sizing`?");
}

#[test]
fn compat_runs_what_strict_rejects() {
    let folder = Folder::new().with("v1.qomn", "plan_a(x: f64) { return { y: x * 1e3 }; }");
    folder.qomn("run v1.qomn 2").exits(1).remarks("error[return-block]").remarks("--compat");
    for backend in ["interp", "jit", "wasm"] {
        folder
            .qomn(&format!("run v1.qomn 2 --compat --backend {backend}"))
            .exits(0)
            .prints("2000.0")
            .remarks("warning[missing-meta]");
    }
}

#[test]
fn another_encoding_is_named_and_read_only_under_compat() {
    let source = TANK.replace("Time to fill", "Duración");
    let latin: Vec<u8> = source.chars().map(|c| c as u8).collect();
    for (bytes, name) in [
        (utf16(&source), "UTF-16LE"),
        (utf16(&source)[2..].to_vec(), "UTF-16LE"),
        (latin, "Windows-1252"),
    ] {
        let folder = Folder::new().with("a.qomn", bytes);
        folder.qomn("run a.qomn 1").exits(2).remarks(name);
        folder.qomn("run a.qomn 1 --compat").exits(0).prints("Duración").remarks(name);
    }
}

#[test]
fn a_label_cannot_send_escapes_to_the_terminal() {
    let folder = Folder::new().with("a.qomn", TANK.replace("Time to fill", "\u{1b}[2J"));
    folder.qomn("run a.qomn 1").prints("\\u{1b}[2J");
}

#[test]
fn the_engine_answers_every_line() {
    let request =
        json!({ "source": TANK, "plan": "plan_tank", "inputs": { "volume": 1 } }).to_string();
    let input = [b"\n\xff\n", request.as_bytes(), b"\r\n", request.as_bytes()].concat();
    let ran = Folder::new().piped("engine", input).exits(0);
    let kinds: Vec<_> = ran.stdout.lines().map(|line| line.split('"').nth(3).unwrap()).collect();
    assert_eq!(kinds, ["invalid_request", "invalid_request", "plan_tank", "plan_tank"]);
}

#[test]
fn any_negative_number_can_be_a_bare_value() {
    for (word, value) in [("-1e-3", -0.001), ("-.5", -0.5), ("-2e+1", -20.0), ("-3", -3.0)] {
        assert_eq!(qomn(&format!("run tank.qomn {word} --json")).exits(1).json()["value"], value);
    }
    let echo = Folder::new().with("echo.qomn", "plan_echo(s: str) { output s; }");
    assert_eq!(
        echo.qomn("run --compat echo.qomn -.5 --json").json()["outputs"]["s"]["value"],
        "-.5"
    );
}

#[test]
fn a_file_in_the_wrong_place_or_that_is_no_text_is_named_as_the_cause() {
    qomn("run plan_tank tank.qomn 1").exits(2).remarks("write `tank.qomn plan_tank`");
    Folder::new().with("a.qomn", b"\x7fELF\xff\0").qomn("run a.qomn").exits(2).remarks("not text");
}

#[test]
fn an_engine_shows_its_compat_warnings_on_stderr() {
    let request =
        r#"{"source": "plan_t() { let x = 1e3; output x; }", "plan": "plan_t", "inputs": {}}"#;
    let ran =
        Folder::new().piped("engine --compat", request).remarks("warning[scientific-notation]");
    assert_eq!(ran.json()["outputs"]["x"]["value"], 1000.0);
}
