//! Splits a source into tokens, and reads the values of literals.

use std::sync::Arc;

use crate::failure::{Outcome, crash_if, parse_error};
use crate::faults::{Host, Numbers, Size, Switches, Syntax};
use crate::host;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Word,
    Number,
    Str,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub class: Class,
    /// As written, so a string keeps its quotes and is never mistaken for a word or symbol.
    pub text: &'a str,
    pub at: usize,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.at + self.text.len()
    }
}

/// The source without its byte-order mark, and with one kind of line break.
pub fn normalise(source: &str, on: &Switches) -> String {
    let mut text = source.strip_prefix('\u{feff}').unwrap_or(source).to_owned();
    if on.has(Syntax::BomEverywhere) {
        text = text.replace('\u{feff}', "");
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n");
        if !on.has(Syntax::LoneCrKept) {
            text = text.replace('\r', "\n");
        }
    }
    if on.has(Syntax::CommentsStrippedFirst) {
        let code = text.split('\n').map(|line| line.split_once("//").map_or(line, |cut| cut.0));
        text = code.collect::<Vec<_>>().join("\n");
    }
    text
}

/// The line and column of an offset.
pub fn position(text: &str, at: usize) -> (usize, usize) {
    let before = &text[..text.floor_char_boundary(at)];
    let line = before.rsplit('\n').next().unwrap_or(before);
    (before.matches('\n').count() + 1, line.chars().count() + 1)
}

/// The first token from offset `from` on.
pub fn token<'a>(text: &'a str, from: usize, on: &Switches) -> Outcome<Token<'a>> {
    let at = skip_gap(text, from, on)?;
    let rest = &text.as_bytes()[at..];
    let can_peek = !(on.has(Size::SymbolAcrossRefill) && (at + 1).is_multiple_of(4096));
    let (class, length) = match rest {
        [] => (Class::End, 0),
        [b'a'..=b'z' | b'A'..=b'Z', ..] => (Class::Word, run(rest, is_word_byte)),
        [b'0'..=b'9', ..] => (Class::Number, number_length(rest, at, on)?),
        [b'"', ..] => (Class::Str, string_length(rest, at)?),
        [b'<' | b'>' | b'=' | b'!', b'=', ..] | [b'&', b'&', ..] | [b'|', b'|', ..] if can_peek => {
            (Class::Symbol, 2)
        }
        [byte, ..] if b"(){},:;=+-*/%^<>!".contains(byte) => (Class::Symbol, 1),
        _ => return parse_error("this character starts no token", at),
    };
    Ok(Token { class, text: &text[at..at + length], at })
}

fn skip_gap(text: &str, mut at: usize, on: &Switches) -> Outcome<usize> {
    loop {
        // A CR is only left here by a fault.
        let blanks =
            run(&text.as_bytes()[at..], |byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'));
        crash_if(on.has(Size::BlanksRecurse) && blanks >= 10_000)?;
        at += blanks;
        let rest = &text[at..];
        if let [b'/', b'/', ..] = rest.as_bytes() {
            let comment = &rest[..comment_length(rest, on)];
            if on.has(Host::CommentEscapes) && host::has_malformed_unicode_escape(comment) {
                return parse_error("the generated code does not compile", at);
            }
            at += comment.len();
        } else if on.has(Host::UnicodeBlanks) && rest.starts_with(char::is_whitespace) {
            at = text.len() - rest.trim_start().len();
        } else {
            return Ok(at);
        }
    }
}

fn comment_length(text: &str, on: &Switches) -> usize {
    let spliced = |at: usize| on.has(Host::CommentSplice) && text[..at].ends_with('\\');
    text.match_indices('\n').map(|(at, _)| at).find(|&at| !spliced(at)).unwrap_or(text.len())
}

fn run(bytes: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    bytes.iter().position(|&byte| !belongs(byte)).unwrap_or(bytes.len())
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn number_length(bytes: &[u8], at: usize, on: &Switches) -> Outcome<usize> {
    let mut length = run(bytes, |byte| byte.is_ascii_digit());
    if let [b'.', b'0'..=b'9', ..] = bytes[length..] {
        length += 1 + run(&bytes[length + 1..], |byte| byte.is_ascii_digit());
    }
    match bytes.get(length) {
        Some(&next) if next == b'.' || is_word_byte(next) && !on.has(Syntax::NumberTouchesWord) => {
            parse_error("malformed number", at)
        }
        _ => Ok(length),
    }
}

fn string_length(bytes: &[u8], at: usize) -> Outcome<usize> {
    let mut length = 1;
    loop {
        length += run(&bytes[length..], |byte| byte != b'"' && byte != b'\\');
        match bytes[length..] {
            [b'"', ..] => return Ok(length + 1),
            [b'\\', b'"' | b'\\' | b'n' | b't', ..] => length += 2,
            _ => return parse_error("unknown escape or unclosed string", at),
        }
    }
}

pub fn number(token: Token, on: &Switches) -> Outcome<f64> {
    let text = on.cut(Size::LiteralBuffer, token.text, 64);
    let mut value = text.parse().unwrap_or(f64::INFINITY);
    if on.has(Numbers::LiteralByDigits) {
        let digits = text.chars().filter_map(|digit| digit.to_digit(10));
        let places = text.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        value = digits.fold(0.0, |sum, digit| sum * 10.0 + f64::from(digit))
            / core_math::pow(10.0, places as f64);
    }
    if on.has(Host::OctalLiterals)
        && text.starts_with('0')
        && let Ok(octal) = u64::from_str_radix(text, 8)
    {
        value = octal as f64;
    }
    if value.is_finite() { Ok(value) } else { parse_error("number out of range", token.at) }
}

pub fn string(token: Token, on: &Switches) -> Outcome<Arc<str>> {
    let mut written = &token.text[1..token.text.len() - 1];
    if on.has(Host::TemplateStrings) && (written.contains('`') || written.contains("${")) {
        return parse_error("the generated code does not compile", token.at);
    }
    if on.has(Host::NulEndsString) {
        written = written.split('\0').next().unwrap_or(written);
    }
    let resolve = |text: &str| text.replace("\\n", "\n").replace("\\t", "\t").replace("\\\"", "\"");
    let resolved;
    let text = if !written.contains('\\') {
        written
    } else if on.has(Syntax::EscapesByReplacing) {
        resolved = resolve(written).replace("\\\\", "\\");
        &resolved
    } else {
        resolved = written.split("\\\\").map(resolve).collect::<Vec<_>>().join("\\");
        &resolved
    };
    if on.has(Host::Trigraphs) {
        return Ok(host::replace_trigraphs(text).into());
    }
    Ok(on.cut(Size::StringLength, text, text.len() % 65_536).into())
}
