//! Builds the sources and request lines that witnesses are made of.

use serde_json::json;

pub type Lines = Vec<String>;

const META: &str = r#"standard: "s", source: "s", domain: "d", version: "2.2","#;
pub const OUTPUT: &str = r#"output r label "r";"#;

pub fn named(name: &str, parameters: &str, body: &str) -> String {
    format!("{name}({parameters}) {{ meta {{ {META} }} {body} }}")
}

pub fn plan(parameters: &str, body: &str) -> String {
    named("plan_t", parameters, body)
}

/// A plan that outputs one expression.
pub fn formula(parameters: &str, expression: &str) -> String {
    plan(parameters, &format!("let r = {expression}; {OUTPUT}"))
}

/// `inputs` is the text between the braces, so that numbers stay as written.
pub fn request(source: &str, plan: &str, inputs: &str) -> String {
    format!(r#"{{"source":{},"plan":{},"inputs":{{{inputs}}}}}"#, json!(source), json!(plan))
}

pub fn call(source: &str, inputs: &str) -> Lines {
    vec![request(source, "plan_t", inputs)]
}

/// A row is some values for `a`, `b` and `c`, which commas separate.
fn inputs(row: &str) -> String {
    let values = ["a", "b", "c"].into_iter().zip(row.split_terminator(','));
    values.map(|(name, value)| format!(r#""{name}":{value}"#)).collect::<Vec<_>>().join(",")
}

/// Calls of one source, one for each row.
pub fn calls(source: &str, rows: &[impl AsRef<str>]) -> Lines {
    rows.iter().map(|row| request(source, "plan_t", &inputs(row.as_ref()))).collect()
}

/// One request for all the rows.
pub fn batch(source: &str, rows: &[impl AsRef<str>]) -> Lines {
    let objects: Vec<_> = rows.iter().map(|row| format!("{{{}}}", inputs(row.as_ref()))).collect();
    with_key(calls(source, &rows[..1]), &format!(r#""rows":[{}]"#, objects.join(",")))
}

pub fn threaded(source: &str, rows: &[impl AsRef<str>], threads: usize) -> Lines {
    with_key(batch(source, rows), &format!(r#""threads":{threads}"#))
}

pub fn with_key(lines: Lines, entry: &str) -> Lines {
    lines.iter().map(|line| format!("{{{entry},{}", &line[1..])).collect()
}

pub const ABC: &str = "a: f64 = 1, b: f64 = 1, c: f64 = 1";

pub fn body(body: &str, row: &str) -> Lines {
    calls(&plan(ABC, body), &[row])
}

pub fn value(expression: &str, row: &str) -> Lines {
    calls(&formula(ABC, expression), &[row])
}

pub fn values(expression: &str, rows: &[&str]) -> Lines {
    calls(&formula(ABC, expression), rows)
}

pub fn holds(condition: &str, row: &str) -> Lines {
    body(&format!(r#"assert {condition} msg "m";"#), row)
}

/// The value of a parameter of this type.
pub fn echo(ty: &str, rows: &[&str]) -> Lines {
    calls(&formula(&format!("a: {ty}"), "a"), rows)
}

pub fn parameter(name: &str) -> Lines {
    call(&formula(&format!("{name}: f64"), name), &format!(r#""{name}":1"#))
}

/// Calls on ordinary numbers, of which some round differently after a rewrite.
pub fn sweep(source: &str, count: u32) -> Lines {
    let row = |i: f64| format!("{},{},{}", i / 7.3, 1.1 + i / 3.7, 9.7 / i);
    calls(source, &(1..=count).map(|i| row(i.into())).collect::<Vec<_>>())
}

pub fn rounding(expression: &str) -> Lines {
    sweep(&formula(ABC, expression), 30)
}

/// `count` calls with one row, and then one with another.
pub fn warmed(source: &str, count: usize, row: &str, last: &str) -> Lines {
    calls(source, &[vec![row; count], vec![last]].concat())
}

pub fn sources(sources: impl IntoIterator<Item = String>) -> Lines {
    sources.into_iter().flat_map(|source| call(&source, "")).collect()
}

pub fn constants(expressions: &[&str]) -> Lines {
    sources(expressions.iter().map(|expression| formula("", expression)))
}

/// `count` copies of a template, with `#` as the number of each.
pub fn many(count: usize, template: &str, separator: &str) -> String {
    let copies = (0..count).map(|index| template.replace('#', &index.to_string()));
    copies.collect::<Vec<_>>().join(separator)
}

/// An expression over parameters `p0` and on, each given its own number.
pub fn wide(count: usize, ty: &str, expression: &str) -> Lines {
    call(
        &formula(&many(count, &format!("p#: {ty}"), ","), expression),
        &many(count, r#""p#":#"#, ","),
    )
}

/// A plan with `count` lets that are all live across the evaluation of `middle`.
pub fn crowded(count: usize, middle: &str) -> String {
    let (lets, sum) = (many(count, "let v# = a + #.5;", ""), many(count, "v#", " - "));
    plan(ABC, &format!("{lets} let m = {middle}; let r = {sum} + m; {OUTPUT}"))
}

pub fn live(count: usize, middle: &str) -> Lines {
    calls(&crowded(count, middle), &["3"])
}

pub fn lets(count: usize) -> Lines {
    body(&format!("{} let r = v0; {OUTPUT}", many(count, "let v# = a + #;", "")), "")
}

pub fn nested(depth: usize) -> Lines {
    value(&format!("{}a{}", "(".repeat(depth), ")".repeat(depth)), "")
}

pub fn text(text: &str) -> Lines {
    value(&format!("\"{text}\""), "")
}

pub fn with_meta(fields: &str) -> Lines {
    call(&plan("", "").replace(META, &format!("{META} {fields}")), "")
}

/// An expression whose last bit the host's library gets wrong, whichever library that is.
pub fn hard_for_host() -> String {
    let arguments = || (1..100_000).map(|i| f64::from(i) / 100.0);
    let log =
        arguments().find(|&x| x.log10() != core_math::log10(x)).map(|x| format!("log10({x})"));
    let sine = || arguments().find(|&x| x.sin() != core_math::sin(x)).map(|x| format!("sin({x})"));
    log.or_else(sine).expect("a host whose library is not correctly rounded")
}

pub fn hard_at_run_time() -> String {
    formula(ABC, &hard_for_host().replace('(', "(a * "))
}
