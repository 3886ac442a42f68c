//! A request as a person would read it: the source, and then the plan and inputs as written.

use std::collections::BTreeSet;

use serde::Deserialize;
use serde_json::Value as Json;
use serde_json::value::RawValue;

use super::compare::Mismatch;
use crate::report::clip;

/// For the listing of a failure.
pub(crate) fn full(request: &str, about: Option<&Mismatch>) -> String {
    within(request, about, 30, 1_000)
}

/// For the example of a cause.
pub(crate) fn brief(request: &str, about: Option<&Mismatch>) -> String {
    within(request, about, 7, 200)
}

/// Of a source with more than `most` lines, the first and those that bear on the mismatch.
fn within(request: &str, about: Option<&Mismatch>, most: usize, width: usize) -> String {
    #[derive(Deserialize)]
    struct Request {
        source: String,
        plan: Json,
        inputs: Box<RawValue>,
    }
    let Ok(Request { source, plan, inputs }) = serde_json::from_str(request) else {
        return clip(request, 4 * width);
    };
    let lines: Vec<_> = source.trim_end().lines().collect();
    let mut kept =
        if lines.len() > most { bearing_on(&lines, about, most / 2) } else { BTreeSet::new() };
    if kept.len() <= 1 {
        kept.extend(0..if lines.len() > most { most - 1 } else { lines.len() });
    }

    let (mut text, mut next) = (String::new(), 0);
    for index in kept.into_iter().chain([lines.len()]) {
        match index - next {
            0 => {}
            1 => text += &(clip(lines[next], width) + "\n"),
            gap => text += &format!("// … {gap} more lines\n"),
        }
        text.extend(lines.get(index).map(|line| clip(line, width) + "\n"));
        next = index + 1;
    }
    format!(
        "{text}// call {} with {}",
        clip(&plan.to_string(), width),
        clip(inputs.get(), 2 * width)
    )
}

/// The first line, the one that has what is wrong, and those that bind the names in it.
fn bearing_on(lines: &[&str], about: Option<&Mismatch>, most: usize) -> BTreeSet<usize> {
    let binding = |name: &str| {
        let declarations = [format!("let {name} "), format!("const {name} ")];
        lines.iter().position(|line| declarations.iter().any(|it| line.contains(it)))
    };
    let quoting = |text: &Json| {
        lines.iter().position(|line| text.as_str().is_some_and(|it| line.contains(it)))
    };
    let start = about.and_then(|Mismatch { path, expected, actual, .. }| match &path[..] {
        [_, name, ..] => binding(name).or_else(|| quoting(&name.as_str().into())),
        _ => [expected, actual].into_iter().flatten().find_map(quoting),
    });
    let mut found: Vec<_> = start.into_iter().collect();
    let mut next = 0;
    while let Some(&index) = found.get(next) {
        let names = lines[index].split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        for bound in names.filter(|name| !name.is_empty()).take(50).filter_map(binding) {
            if found.len() < most && !found.contains(&bound) {
                found.push(bound);
            }
        }
        next += 1;
    }
    found.into_iter().chain([0]).collect()
}
