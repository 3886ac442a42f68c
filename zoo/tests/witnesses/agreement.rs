//! With no fault, hot calls, batches and threads answer as single cold calls do.

use qomn_zoo::Engine;

use crate::requests::*;

const WHOLE: &[&str] = &["1", "2", "3", "7", "40"];
const SIGNED: &[&str] = &["-3", "-1", "0", "2", "5", "100000", "-2147483648", "2147483647"];
const FRACTIONS: &[&str] = &["0.1", "0.25", "0.7"];
const WILD: &[&str] =
    &["0", "-0.0", "1", "-0.5", "2.5", "-6", "3e9", "1e200", "-1e200", "1e-320", "null", "\"x\""];

/// A linear congruential generator, so that every run tests the same plans.
struct Random(u64);

impl Random {
    fn below(&mut self, count: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % count
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }

    /// One of the forms, with each `#` made by `part`.
    fn fill(&mut self, forms: &[&str], part: impl Fn(&mut Self) -> String) -> String {
        let mut pieces = self.pick(forms).split('#');
        let first = pieces.next().unwrap().to_owned();
        pieces.fold(first, |text, piece| text + &part(self) + piece)
    }

    fn sum(&mut self, depth: usize) -> String {
        let forms = "(# + #);(# - #);(# * #);(# * #);(# / #);(# % #);-#;#;abs(#);sqrt(#);log(#);\
            floor(#);ceil(#);sin(#);cos(#);min(#, #);max(#, #);round(#, 1)";
        match depth {
            0 => self.pick(&["a", "b", "c", "a", "b", "0", "2", "0.5"]).to_owned(),
            _ => self.fill(&forms.split(';').collect::<Vec<_>>(), |random| random.sum(depth - 1)),
        }
    }

    fn condition(&mut self, depth: usize) -> String {
        if depth == 0 {
            let forms = ["# < #", "# >= #", "# != #", "# == #", "# > 0", "r <= #", "s == \"x\""];
            return self.fill(&forms, |random| random.sum(1));
        }
        self.fill(&["(# || #)", "(# || #)", "(# && #)", "!(#)"], |random| {
            random.condition(depth - 1)
        })
    }

    fn source(&mut self) -> String {
        let (x, r, first, second) =
            (self.sum(1), self.sum(2), self.condition(2), self.condition(1));
        let body = format!(
            r#"let x = {x}; let r = {r}; assert {first} msg "1"; assert {second} msg "2";
            output x label "x"; output b label "b"; {OUTPUT}"#
        );
        plan(r#"a: f64, b: f64 = 0, c: i64 = 3, s: str = "x""#, &body)
    }

    /// Rows that have at least `least` inputs.
    fn rows(&mut self, count: usize, values: &[&str], least: usize) -> Vec<String> {
        let row = |_| {
            let length = least + self.below(4 - least);
            (0..length).map(|_| self.pick(values)).collect::<Vec<_>>().join(",")
        };
        (0..count).map(row).collect()
    }
}

fn cold(line: &str) -> String {
    Engine::new(&[]).unwrap().answer(line).unwrap()
}

#[test]
fn hot_calls_answer_as_cold_ones() {
    let mut random = Random(1);
    for steady in [WHOLE, SIGNED, FRACTIONS].repeat(20) {
        let source = random.source();
        let phases = [(730, steady, 2), (30, SIGNED, 2), (130, steady, 2), (60, WILD, 0)];
        let rows = phases.map(|(count, values, least)| random.rows(count, values, least)).concat();
        // A fault that these calls cannot show leaves them to the tiers that do not speculate.
        let mut engines = [&[][..], &["prefix-optional"]].map(|names| Engine::new(names).unwrap());
        for line in calls(&source, &rows) {
            let expected = cold(&line);
            for engine in &mut engines {
                assert_eq!(engine.answer(&line).unwrap(), expected, "{line}");
            }
        }
    }
}

#[test]
fn batches_and_threads_answer_as_single_calls() {
    let (mut random, mut engine) = (Random(2), Engine::new(&[]).unwrap());
    for count in [1, 2, 5, 8, 9, 127, 128, 129, 256, 300].repeat(4) {
        let source = random.source();
        let values = [WHOLE, SIGNED, WILD].concat();
        let rows = random.rows(count, &values, 0);
        let singles: Vec<_> = calls(&source, &rows).iter().map(|line| cold(line)).collect();
        let expected = format!(r#"{{"responses":[{}]"#, singles.join(","));
        assert_eq!(engine.answer(&batch(&source, &rows)[0]).unwrap(), format!("{expected}}}"));
        for threads in [1, 2, 4, 7] {
            let answer = engine.answer(&threaded(&source, &rows, threads)[0]).unwrap();
            assert_eq!(answer, format!(r#"{expected},"threads":{threads}}}"#));
        }
    }
}

#[test]
fn a_batch_may_be_empty_or_have_a_bad_row_or_source() {
    let answer = |source: &str, keys| cold(&with_key(call(source, ""), keys)[0]);
    let source = plan("", "");
    assert_eq!(answer(&source, r#""rows":[],"threads":2"#), r#"{"responses":[],"threads":2}"#);
    let expected = format!(r#"{{"responses":[{},{}]}}"#, cold(&call(&source, "")[0]), cold(""));
    assert_eq!(answer(&source, r#""rows":[{},7]"#), expected);
    assert_eq!(answer("?", r#""rows":[{}]"#), cold(&call("?", "")[0]));
}
