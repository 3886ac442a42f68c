//! Writes a response as one line of JSON.

use std::fmt::Write;
use std::sync::Arc;

use crate::failure::Failure;
use crate::faults::{Calls, Host, Numbers, Size, Switches};
use crate::front::{lexer, plan::Plan};
use crate::host;
use crate::value::Value;

pub fn success(plan: &Plan, values: &[Value], passed: usize, on: &Switches) -> String {
    let mut json = Writer::new(on);
    json.text("plan", &plan.name).text("status", "ok").open("outputs");
    for (output, value) in plan.outputs.iter().zip(values) {
        json.open(&plan.variables[output.variable].name);
        json.value("value", value).text("label", &output.label);
        match output.unit.as_deref() {
            Some("") if on.has(Calls::EmptyUnitDropped) => json.close(),
            Some(unit) => json.text("unit", unit).close(),
            None if on.has(Calls::UnitNull) => json.raw("unit", format_args!("null")).close(),
            None => json.close(),
        };
    }
    json.close().table("formulas", &plan.formulas).table("meta", &plan.meta);
    // A constant time keeps whole responses comparable.
    json.count("execution_ms", 0);
    json.count("assertions_passed", on.wrap(Size::AssertCount, passed, 256)).finish()
}

pub fn batch(responses: &[String], threads: Option<usize>, on: &Switches) -> String {
    let mut json = Writer::new(on);
    json.raw("responses", format_args!("[{}]", responses.join(",")));
    if let Some(threads) = threads {
        json.count("threads", threads);
    }
    json.finish()
}

/// The error response, or nothing for a crash.
pub fn error(failure: &Failure, plan: &str, source: &str, on: &Switches) -> Option<String> {
    let mut json = Writer::new(on);
    match failure {
        Failure::Crash => return None,
        Failure::InvalidRequest => {
            json.text("error", "invalid_request").text("message", "not a request")
        }
        Failure::Limit(limit) => {
            json.text("error", "limit_exceeded").text("limit", limit).text("message", "too large")
        }
        Failure::Static { error, message, at } => {
            let (line, column) = lexer::position(&lexer::normalise(source, on), *at);
            json.text("error", error).text("code", error).text("message", message);
            json.count("line", line).count("column", column)
        }
        Failure::PlanNotFound => json.failed("plan_not_found", plan),
        Failure::UnknownInput(name) => json.failed("unknown_input", plan).text("parameter", name),
        Failure::MissingInput(name) => json.failed("missing_input", plan).text("parameter", name),
        Failure::Mistyped { parameter, expected, received } => {
            json.failed("type_error", plan).text("parameter", parameter);
            json.text("expected", expected.name()).text("received", received)
        }
        Failure::Math { expression, reason, value } => {
            json.failed("math_error", plan).text("expression", expression);
            json.text("reason", reason).number("value", *value)
        }
        Failure::Assertion { message, blame } => {
            let printed = on.has(Host::MessageAsFormat).then(|| host::printf(message));
            json.failed("assertion_failed", plan);
            json.text("message", printed.as_deref().unwrap_or(message));
            match blame {
                Some((name, value)) => json.text("input", name).value("value", value),
                None => &mut json,
            }
        }
    };
    if on.has(Calls::ErrorHasStatus) {
        json.text("status", "error");
    }
    Some(json.finish())
}

struct Writer<'a> {
    json: String,
    on: &'a Switches,
}

impl<'a> Writer<'a> {
    fn new(on: &'a Switches) -> Self {
        let mut json = String::with_capacity(512);
        json.push('{');
        Self { json, on }
    }

    fn finish(&mut self) -> String {
        self.close();
        self.json.truncate(self.on.cut(Size::ResponseBuffer, &self.json, 262_144).len());
        if self.on.has(Size::EscapeAcrossFlush) {
            for last in (8191..self.json.len()).step_by(8192).rev() {
                if self.json.as_bytes()[last] == b'\\' {
                    self.json.remove(last);
                }
            }
        }
        std::mem::take(&mut self.json)
    }

    fn failed(&mut self, error: &str, plan: &str) -> &mut Self {
        self.text("error", error).text("plan", plan)
    }

    fn open(&mut self, key: &str) -> &mut Self {
        self.raw(key, format_args!("{{"))
    }

    fn close(&mut self) -> &mut Self {
        self.json.push('}');
        self
    }

    fn table(&mut self, key: &str, entries: &[(Arc<str>, Arc<str>)]) -> &mut Self {
        if self.on.has(Host::ListKeys)
            && !entries.is_empty()
            && host::is_list(entries.iter().map(|(key, _)| &**key))
        {
            let list: serde_json::Value = entries.iter().map(|(_, text)| &**text).collect();
            return self.raw(key, format_args!("{list}"));
        }
        self.open(key);
        for (key, text) in entries {
            self.text(key, text);
        }
        self.close()
    }

    fn value(&mut self, key: &str, value: &Value) -> &mut Self {
        match value {
            Value::Number(number) => self.number(key, *number),
            Value::Integer(integer) => self.raw(key, format_args!("{integer}")),
            Value::Bool(flag) => self.raw(key, format_args!("{flag}")),
            Value::Str(text) => self.text(key, text),
        }
    }

    fn count(&mut self, key: &str, count: usize) -> &mut Self {
        self.raw(key, format_args!("{count}"))
    }

    fn number(&mut self, key: &str, number: f64) -> &mut Self {
        if !number.is_finite() {
            self.raw(key, format_args!("null"))
        } else if number == 0.0 && self.on.has(Host::StringifyZero) {
            self.count(key, 0)
        } else if self.on.has(Numbers::WholeAsLong)
            && number.fract() == 0.0
            && (1.0..1e19).contains(&number.abs())
        {
            self.raw(key, format_args!("{}", number as i64))
        } else if self.on.has(Numbers::EvenGaps) && seems_to_need_only_16_digits(number.abs()) {
            self.raw(key, format_args!("{number:.15e}"))
        } else if self.on.has(Numbers::FifteenDigits) {
            self.raw(key, format_args!("{number:.14e}"))
        } else if let Some(digits) = tidied(number, self.on) {
            self.raw(key, format_args!("{digits}"))
        } else if self.on.has(Size::DigitsBuffer) {
            self.raw(key, format_args!("{:.23}", format!("{number:?}")))
        } else {
            self.raw(key, format_args!("{number:?}"))
        }
    }

    fn text(&mut self, key: &str, text: &str) -> &mut Self {
        if self.on.has(Host::DebugEscapes) {
            return self.raw(key, format_args!("{text:?}"));
        }
        let expanded = self.on.has(Host::DollarPatterns).then(|| host::expand_dollars(text));
        self.key(key);
        self.quote(expanded.as_deref().unwrap_or(text));
        self
    }

    fn raw(&mut self, key: &str, json: std::fmt::Arguments) -> &mut Self {
        self.key(key);
        self.json.write_fmt(json).expect("a string takes any text");
        self
    }

    fn key(&mut self, key: &str) {
        if !self.json.ends_with('{') {
            self.json.push(',');
        }
        if self.on.has(Calls::TitleEscapes) {
            let escaped = key
                .replace('\\', r"\\")
                .replace('"', "\\\"")
                .replace('\n', r"\n")
                .replace('\t', r"\t");
            self.json.extend(["\"", &escaped, "\""]);
        } else {
            self.quote(key);
        }
        self.json.push(':');
    }

    fn quote(&mut self, text: &str) {
        if text.bytes().any(|byte| matches!(byte, ..b' ' | b'"' | b'\\')) {
            let escaped = serde_json::to_string(text).expect("any string is JSON");
            self.json += self.on.cut(Size::EscapeBuffer, &escaped, 2 * text.len() + 2);
        } else {
            self.json.push('"');
            self.json.push_str(text);
            self.json.push('"');
        }
    }
}

/// The digits of a number, if a fault tidies them as though they had no exponent.
fn tidied(number: f64, on: &Switches) -> Option<String> {
    let (pads, trims) = (on.has(Numbers::PointAfterExponent), on.has(Numbers::TrimsExponent));
    let digits = (pads || trims).then(|| format!("{number:?}"))?;
    if digits.contains('.') {
        (trims && digits.contains('e')).then(|| digits.trim_end_matches('0').to_owned())
    } else {
        pads.then(|| digits + ".0")
    }
}

/// Whether 16 digits of a power of two fall short of it by less than half the gap above it.
fn seems_to_need_only_16_digits(number: f64) -> bool {
    number.is_normal() && number.to_bits().trailing_zeros() >= 52 && {
        let (digits, below) = (format!("{number:.15e}"), number.next_down());
        digits.parse() == Ok(below) && digits[..17] > format!("{below:.40e}")[..17]
    }
}
