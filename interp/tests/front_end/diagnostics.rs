use qomn_interp::{Code, Error, compile};

use crate::{codes, errors, plan};

#[test]
fn a_fault_is_named_with_its_fix() {
    for (body, words) in [
        ("let y = flow − 1.0;", "minus sign `−` (U+2212); write `-`"),
        ("let y = flow × 2.0;", "multiplication sign `×` (U+00D7); write `*`"),
        ("let y = flow²;", "write `^ 2`"),
        ("let y =\u{a0}flow;", "non-breaking space (U+00A0)"),
        ("output flow label “Flow”;", "curly quote"),
        ("assert flow ≤ 1.0 msg \"m\";", "write `<=`"),
        ("assert flow = 1.0 msg \"m\";", "write `==`"),
        ("let y = exp(flow);", "write `pow(e(), x)`"),
        ("let y = sqr(flow);", "did you mean `sqrt`?"),
        ("let y = flwo;", "did you mean `flow`?"),
        ("let y = Flow;", "did you mean `flow`?"),
        ("let y = 2.0 * pi;", "write `pi()`"),
        ("let y = flow ** 2.0;", "`a ^ b`"),
        ("let y = 0,5;", "a decimal point is written `.`"),
        ("let y = .5;", "write `0.5`"),
        ("let y = 1_000;", "write `1000`"),
        ("let y = 1.68e-8;", "write `0.0000000168`, or run with `--compat`"),
        ("let y = atan2(flow);", "takes 2 arguments, not 1; write `atan2(y, x)`"),
        ("ouptut flow label \"f\";", "did you mean `output`?"),
    ] {
        let response = Error::from(compile(&plan("flow: f64", body)).unwrap_err()).to_string();
        assert!(response.contains(words), "{body}: {response}");
    }
}

#[test]
fn an_error_shows_its_line_with_a_caret() {
    let rendered =
        errors(&plan("flow: f64", "let área = 1.0; let y = flwo;")).render("tank.qomn", false);
    let expected = "\
error[unknown-name]: there is no variable `flwo`
 --> tank.qomn:3:25
  |
3 | let área = 1.0; let y = flwo;
  |                         ^^^^
  |
  = help: did you mean `flow`?
";
    assert!(rendered.contains(expected), "{rendered}");
}

#[test]
fn an_error_far_along_a_line_keeps_its_column_and_shows_little_of_the_line() {
    let rendered =
        errors(&plan("", &format!("{}let y = nope;", " ".repeat(100_000)))).render("f", false);
    assert!(rendered.contains("f:3:100009") && rendered.len() < 1_000, "{rendered}");
}

#[test]
fn one_pass_reports_errors_in_several_declarations_and_plans() {
    let source =
        plan("", "let a = ;\nlet b = 1.;") + &plan("", "let c = nope;\nlet d = \"s\" + 1.0;");
    let source = source.replacen("plan_t", "plan_first", 1);
    assert_eq!(
        codes(&errors(&source)),
        ["unexpected-token", "malformed-number", "unknown-name", "str-operand"]
    );
}

#[test]
fn a_source_cannot_send_escapes_to_the_terminal() {
    let rendered = errors(&plan("", "let y = \u{1b}[2J; // \u{1b}[31m")).render("f", false);
    assert!(rendered.contains("U+001B") && !rendered.contains('\u{1b}'), "{rendered:?}");
    let reordering = Error::from(compile(&plan("", "let y = \u{202e}1;")).unwrap_err()).to_string();
    assert!(reordering.contains("`\\u{202e}`"), "{reordering:?}");
}

#[test]
fn the_specification_explains_exactly_these_codes() {
    let explained: Vec<_> = qomn_spec::diagnostics().map(|(code, _)| code).collect();
    assert_eq!(explained, Code::ALL.iter().map(|code| code.name()).collect::<Vec<_>>());
}
