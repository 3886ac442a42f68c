//! Reading files of cases, faulty and hostile ones included.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use qomn_conformance::{InProcess, Level, check, corpus};
use qomn_interp::Interpreter;
use serde_json::Value as Json;

#[test]
fn a_faulty_case_is_refused_with_its_cause() {
    let valid = "[[case]]\nid = \"a\"\nrules = [\"fn.abs\"]\nlevel = \"core\"\nexpr = \"1.0\"\nvalue = 1.0\n";
    assert_eq!(corpus::parse("f", valid).unwrap().len(), 1);
    for (from, to, cause) in [
        ("fn.abs", "fn.absolute", "there is no rule \"fn.absolute\""),
        ("\"fn.abs\"", "", "`rules` is empty"),
        ("level = \"core\"", "", "`level` is missing"),
        ("\"a\"", "\"../a\"", "lower-case letters"),
        ("value =", "valeu =", "unknown field `valeu`"),
        ("value = 1.0", "value = nan", "JSON has no nan"),
        ("value = 1.0", "", "give one of `value`"),
        ("value = 1.0", "expect = { error = \"oops\" }", "there is no error \"oops\""),
        ("value = 1.0", "expect = { output = 1.0 }", "\"output\" is not a key"),
        ("expr =", "body = \"\"\nexpr =", "give one of `expr`"),
        (
            "expr = \"1.0\"",
            "expr = \"$x\"\nfill.x = { text = \"1\", times = 9000000000000 }",
            "more than 256 MiB",
        ),
    ] {
        let error = corpus::parse("f", &valid.replace(from, to)).unwrap_err().to_string();
        assert!(error.contains(cause), "{to}: {error}");
    }
}

#[test]
fn a_request_that_is_not_json_is_exported_as_text_whatever_it_expects() {
    let case =
        "[[case]]\nid = \"a\"\nrules = [\"fn.abs\"]\nlevel = \"core\"\nrequest = '{'\nvalue = 1.0";
    let line = corpus::parse("f", case).unwrap()[0].to_json_line(Level::Exact);
    assert_eq!(serde_json::from_str::<Json>(&line).unwrap()["request_text"], "{");
}

#[test]
fn a_small_file_cannot_expand_without_bound() {
    let head = "id = \"a\"\nrules = [\"fn.abs\"]\nlevel = \"core\"\n";
    let case = |expr: &str, fill: &str| {
        format!("[[case]]\n{head}expr = \"{expr}\"\nvalue = 1.0\nfill.p = {fill}\n")
    };
    let table =
        format!("[[vectors]]\n{head}columns = []\nexpr = \"$p\"\nrows = [{}]\n", "[1],".repeat(99));
    // A note counts and is not expanded, so this takes nearly all the room and no memory.
    let filler = case("$p", r#"{ text = "1111", times = 67000000 }"#)
        .replace("expr = \"$p\"", "expr = \"\"\nnote = \"$p\"");
    for file in [
        case(&"$p".repeat(100), r#"{ text = "1", times = 3000000 }"#),
        case("$p", "{ text = '########', times = 30000000 }"),
        filler.clone() + &case("$p", r#"{ text = "1", times = 1000000 }"#),
        filler + &table.replace("$p", &"1".repeat(10_000)),
    ] {
        let error = corpus::parse("f", &file).unwrap_err().to_string();
        assert!(error.contains("expands to more than 256 MiB"), "{error}");
    }
}

const VALID: &str = r##"[[case]]
id = "a"
rules = ["error.reason"]
level = "full"
expr = "($ones) / b"
inputs = { b = 0.0 }
folded = true
fill.ones = { text = "#", times = 3, join = " + " }
expect = { error = "math_error", expression = "($ones) / b", reason = "division by zero", value = 0.0 }

[[vectors]]
id = "b"
rules = ["num.ieee"]
level = "core"
expr = "a * 2.0"
columns = ["a"]
rows = [[1.0, 2.0], [2, 4.0]]
"##;

/// Whole lines and values, since most edits of single characters are no TOML.
const LINES: &[&str] = &[
    "",
    "[[case]]",
    "holds = true",
    "value = 1979-05-27",
    "value = [1, {}]",
    "request = '{\"a\"'",
    "source = '$meta$'",
    "body = '$ones$'",
    "params = 'é'",
    "inputs_json = '[1,'",
    "inputs_json = '1'",
    "inputs = { b = inf }",
    "inputs = { 'a b' = [] }",
    "expect = {}",
    "expect = { error = 1 }",
    "expect = { outputs = 1 }",
    "expect = { outputs = { y = [] }, meta = 2 }",
    "ulps = 0",
    "plan = ''",
    "fill.ones = { text = '', times = 0 }",
    "rows = [[]]",
    "columns = ['a', 'a']",
    "level = 'reference'",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 2_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_file_is_refused_or_its_cases_run_and_export(
        edits in prop::collection::vec((any::<prop::sample::Index>(), prop::sample::select(LINES)), 0..3),
    ) {
        let mut lines: Vec<_> = VALID.lines().collect();
        for (place, line) in &edits {
            *place.get_mut(&mut lines) = line;
        }
        let parsed = corpus::parse("f", &lines.join("\n"));
        prop_assert!(parsed.is_ok() || !edits.is_empty(), "{:?}", parsed);
        for case in parsed.iter().flatten() {
            let checked = check(&mut InProcess::new(Arc::new(Interpreter)), case, Level::Reference);
            prop_assert!(checked.map_err(|failure| failure.to_string()).is_ok() || !edits.is_empty());
            let exported: Json = serde_json::from_str(&case.to_json_line(Level::Exact))?;
            prop_assert_eq!(&exported["id"], &case.id);
        }
    }
}
