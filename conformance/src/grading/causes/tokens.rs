//! A rough reading of a source, which need not be valid.

/// What is counted in a source: in words, and the rule that says how many an engine must accept.
pub(super) const COUNTED: [(&str, &str); 9] = [
    ("plans", "capacity.plans"),
    ("parameters", "capacity.parameters"),
    ("consts and lets", "capacity.variables"),
    ("outputs", "capacity.declarations"),
    ("asserts", "capacity.declarations"),
    ("meta fields and formulas", "capacity.declarations"),
    ("levels of parentheses", "capacity.expression"),
    ("operations in a declaration", "capacity.expression"),
    ("characters in a name or number", "capacity.token"),
];
pub(super) const OPERATORS: [&str; 14] =
    ["+", "-", "*", "/", "%", "^", "<", "<=", ">", ">=", "==", "!=", "&&", "||"];

/// Gives `seen` each token, and whether it is called, and returns the counts of [`COUNTED`].
pub(super) fn scan<'s>(
    source: &'s str,
    mut seen: impl FnMut(&'s str, bool),
) -> [usize; COUNTED.len()] {
    let [mut plans, mut parameters, mut variables, mut outputs, mut asserts, mut fields] = [0; 6];
    let [mut depth, mut deepest, mut operations, mut most_operations, mut longest] = [0_usize; 5];
    let mut tokens = tokens(source).peekable();
    while let Some(token) = tokens.next() {
        let is_called = tokens.peek() == Some(&"(") && token.starts_with(char::is_alphabetic);
        match token {
            "meta" => plans += 1,
            ":" if depth > 0 => parameters += 1,
            ":" => fields += 1,
            "let" | "const" => variables += 1,
            "output" => outputs += 1,
            "assert" => asserts += 1,
            "(" => depth += 1,
            ")" => depth = depth.saturating_sub(1),
            ";" => operations = 0,
            _ => {
                operations +=
                    usize::from(is_called || (token.len() < 3 && OPERATORS.contains(&token)))
            }
        }
        (deepest, most_operations) = (deepest.max(depth), most_operations.max(operations));
        longest = longest.max(token.len());
        seen(token, is_called);
    }
    let [a, b, c, d, e] =
        [parameters, variables, outputs, asserts, fields].map(|all| all / plans.max(1));
    [plans, a, b, c, d, e, deepest, most_operations, longest]
}

/// Words, numbers and signs. A string is `"`, and a comment `//`.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        rest = rest.trim_ascii_start();
        let first = rest.chars().next()?;
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '.';
        let (length, skipped) = if is_word(first) {
            (rest.find(|c| !is_word(c)).unwrap_or(rest.len()), 0)
        } else if first == '"' {
            (1, string_length(rest))
        } else if rest.starts_with("//") {
            (2, rest.find(['\n', '\r']).unwrap_or(rest.len()))
        } else if matches!(rest.get(..2), Some("<=" | ">=" | "==" | "!=" | "&&" | "||")) {
            (2, 0)
        } else {
            (first.len_utf8(), 0)
        };
        let token = &rest[..length];
        rest = &rest[length.max(skipped)..];
        Some(token)
    })
}

fn string_length(text: &str) -> usize {
    let mut bytes = text.bytes().enumerate().skip(1);
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => return at + 1,
            b'\\' => _ = bytes.next(),
            _ => {}
        }
    }
    text.len()
}
