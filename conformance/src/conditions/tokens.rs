//! A valid source as pieces that can be changed and put together again.

use super::json::string_length;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Word,
    Number,
    String,
    Symbol,
}

pub(super) struct Token {
    /// The white space and comments before it.
    pub gap: String,
    pub text: String,
    pub kind: Kind,
}

/// The tokens of one plan, and the text around them.
pub(super) struct PlanText {
    before: String,
    /// From the plan's name to its closing brace.
    pub tokens: Vec<Token>,
    after: String,
}

/// The last token is empty, and holds the last gap.
pub(super) fn tokens(mut text: &str) -> Vec<Token> {
    let mut tokens = Vec::new();
    loop {
        let mut rest = text.trim_start_matches([' ', '\t', '\n', '\r', '\u{feff}']);
        while rest.starts_with("//") {
            rest = rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..].trim_ascii_start();
        }
        let is_in_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '.';
        let word = rest.find(|c| !is_in_word(c)).unwrap_or(rest.len());
        let is_pair = ["<=", ">=", "==", "!=", "&&", "||"].iter().any(|it| rest.starts_with(it));
        let (kind, length) = match rest.chars().next() {
            Some('"') => (Kind::String, string_length(rest)),
            Some('0'..='9') => (Kind::Number, word),
            _ if word > 0 => (Kind::Word, word),
            first => (Kind::Symbol, first.map_or(0, char::len_utf8) + usize::from(is_pair)),
        };
        let gap = text[..text.len() - rest.len()].into();
        tokens.push(Token { gap, text: rest[..length].into(), kind });
        if length == 0 {
            return tokens;
        }
        text = &rest[length..];
    }
}

pub(super) fn joined(tokens: &[Token]) -> String {
    tokens.iter().flat_map(|token| [token.gap.as_str(), &token.text]).collect()
}

impl PlanText {
    /// `source` must be valid, and have the plan `name`.
    pub fn new(source: &str, name: &str) -> Self {
        let mut tokens = tokens(source);
        // No function's name starts with `plan_`, and the second closing brace is the body's.
        let start = tokens.windows(2).position(|it| it[0].text == name && it[1].text == "(");
        let start = start.expect("the source has the plan");
        let end = (start..tokens.len()).filter(|at| tokens[*at].text == "}").nth(1);
        let after = joined(&tokens.split_off(end.expect("a plan has a body") + 1));
        let own = tokens.split_off(start);
        Self { before: joined(&tokens), tokens: own, after }
    }

    pub fn source(&self) -> String {
        [&self.before, joined(&self.tokens).as_str(), &self.after].concat()
    }

    /// The place of the first token with this text, which every plan has.
    pub fn first(&self, text: &str) -> usize {
        self.tokens.iter().position(|token| token.text == text).expect("every plan has it")
    }

    /// How many tokens are one of these.
    pub fn count(&self, texts: &[&str]) -> usize {
        self.tokens.iter().filter(|token| texts.contains(&token.text.as_str())).count()
    }

    /// Adds declarations after the last one.
    pub fn append(&mut self, declarations: &str) {
        self.tokens.last_mut().expect("a plan ends in a brace").gap += declarations;
    }
}
