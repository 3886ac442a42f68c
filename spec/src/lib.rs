//! The QOMN specification as data, read from the same pages that people read.
//!
//! ```
//! use qomn_spec::{Basis, rule};
//!
//! let negation = rule("expr.negation").unwrap();
//! assert_eq!(negation.basis, Basis::Clarified);
//! assert!(negation.text.contains("MUST"));
//! ```

#![forbid(unsafe_code)]

use std::sync::LazyLock;

macro_rules! files {
    ($folder:literal: $($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../", $folder, $name)))),*]
    };
}

/// The JSON Schemas by file name. `response.json` refers to the others by those names.
pub const SCHEMAS: &[(&str, &str)] = files!("schemas/":
    "request.json",
    "response.json",
    "success.json",
    "plan_not_found.json",
    "unknown_input.json",
    "missing_input.json",
    "input_type_error.json",
    "math_error.json",
    "assertion_failed.json",
    "parse_error.json",
    "static_type_error.json",
    "limit_exceeded.json",
    "invalid_request.json",
    "code.json",
);

/// The frozen workload of `determinism.md`, as JSON Lines.
pub const WORKLOAD: &str = include_str!("../workload.jsonl");

/// The SHA-256 digest that `determinism.md` publishes for [`WORKLOAD`], in hexadecimal.
pub fn workload_digest() -> &'static str {
    let is_digest =
        |line: &&str| line.len() == 64 && line.bytes().all(|byte| byte.is_ascii_hexdigit());
    include_str!("../determinism.md")
        .lines()
        .find(is_digest)
        .expect("the page has the digest on a line of its own")
}

const PAGES_WITH_RULES: &[(&str, &str)] =
    files!("": "language.md", "numbers.md", "calls.md", "protocol.md");

/// One normative rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rule {
    /// Permanent, such as `expr.negation`.
    pub id: &'static str,
    /// The rule itself, as Markdown on one line.
    pub text: String,
    /// Where the rule comes from.
    pub basis: Basis,
    /// The sections of the 2.2 text that state it, or the reason it was clarified so.
    pub grounds: String,
    /// The file of the specification that holds it.
    pub page: &'static str,
}

/// Where a rule comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// The 2.2 text says so.
    Stated,
    /// The 2.2 text is silent or says two things.
    Clarified,
    /// Clarified, and binding on the reference implementation only.
    ReferenceOnly,
}

impl Basis {
    /// The words that mark such a rule.
    pub const fn mark(self) -> &'static str {
        match self {
            Self::Stated => "Stated",
            Self::Clarified => "Clarified",
            Self::ReferenceOnly => "Clarified, reference only",
        }
    }
}

/// Every rule, in reading order.
pub fn rules() -> &'static [Rule] {
    static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
        let of_page = |&(page, markdown)| {
            entries(markdown).map(move |(id, body)| parse_rule(page, id, &body))
        };
        PAGES_WITH_RULES.iter().flat_map(of_page).collect()
    });
    &RULES
}

/// The rule with this id.
pub fn rule(id: &str) -> Option<&'static Rule> {
    rules().iter().find(|rule| rule.id == id)
}

/// Each diagnostic code of the reference implementation, with what it means.
pub fn diagnostics() -> impl Iterator<Item = (&'static str, String)> {
    entries(include_str!("../diagnostics.md"))
}

/// The list items that open with a bold id, each as that id and its text on one line.
fn entries(markdown: &'static str) -> impl Iterator<Item = (&'static str, String)> {
    markdown.split("\n- **`").skip(1).map(|item| {
        let (id, rest) = item.split_once("`**").expect("an id ends in a backtick and two stars");
        let lines = rest.lines().take_while(|line| line.starts_with(' '));
        (id, lines.map(str::trim).collect::<Vec<_>>().join(" "))
    })
}

fn parse_rule(page: &'static str, id: &'static str, body: &str) -> Rule {
    let marked = |basis: Basis| {
        let (text, grounds) =
            body.strip_suffix('*')?.split_once(&format!(" *{}: ", basis.mark()))?;
        Some(Rule { id, text: text.to_owned(), basis, grounds: grounds.to_owned(), page })
    };
    let rule = [Basis::Stated, Basis::Clarified, Basis::ReferenceOnly].into_iter().find_map(marked);
    rule.unwrap_or_else(|| panic!("the rule `{id}` does not end in a mark"))
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn every_rule_is_unique_binding_and_grounded() {
        let mut ids = HashSet::new();
        for rule in rules() {
            assert!(ids.insert(rule.id), "{} is repeated", rule.id);
            assert!(
                rule.text.contains("MUST") || rule.text.contains("MAY"),
                "{} binds nobody",
                rule.id
            );
            assert!(
                rule.basis != Basis::Stated || rule.grounds.starts_with('§'),
                "{} has no section",
                rule.id
            );
        }
        let marks = |(_, page): &(_, &str)| {
            page.matches("*Stated").count() + page.matches("*Clarified").count()
        };
        assert_eq!(
            ids.len(),
            PAGES_WITH_RULES.iter().map(marks).sum::<usize>(),
            "a rule was not picked up"
        );
    }
}
