//! Names, text and JSON, drawn from their grammars.

use std::fmt::Write;

use super::Chance;
use super::json::tokens;
use crate::Call;

pub(super) const RESERVED: &[&str] = &[
    "plan_", "const", "let", "formula", "assert", "msg", "output", "label", "unit", "meta", "true",
    "false", "version",
];
/// Words that are no keywords, and that a lexer or a table of names could take for something else.
const LOADED: &[&str] = &[
    "plan", "f64", "f32", "i64", "bool", "str", "sqrt", "abs", "min", "max", "pow", "log", "log10",
    "sin", "atan", "atan2", "round", "floor", "pi", "e", "E", "inf", "nan", "NaN", "infinity",
    "null", "x0", "value", "error", "inputs", "source", "rows", "standard", "note",
];
const IN_NAMES: &[u8] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789___";
/// The ends of ranges that encoders treat apart, and characters that mean something to one.
const MARKED: &str = "\0\u{1}\u{8}\t\n\u{b}\u{c}\u{1b}\u{1f} \"'/\\u{}[]%<&;\u{7f}\u{80}\u{85}\u{9f}\u{a0}\u{ad}\
    \u{ff}\u{100}\u{301}\u{7ff}\u{800}\u{200d}\u{2028}\u{2029}\u{202e}\u{d7ff}\u{e000}\u{fdd0}\u{feff}\u{fffd}\
    \u{fffe}\u{ffff}\u{10000}\u{103ff}\u{10400}\u{1ffff}\u{20000}\u{fffff}\u{100000}\u{10ffff}";
/// Within `capacity.token`.
const MAX_DIGITS: usize = 290;

/// A word, which may be a reserved one.
pub(super) fn name(chance: &mut Chance) -> String {
    let word = *if chance.percent(60) { chance.pick(RESERVED) } else { chance.pick(LOADED) };
    let mut letters = |count: usize, of: usize| -> String {
        (0..count).map(|_| char::from(*chance.pick(&IN_NAMES[..of]))).collect()
    };
    let (letter, tail) = (letters(1, 52), letters(290, IN_NAMES.len()));
    match chance.below(12) {
        0 => word.into(),
        1 => format!("{word}_{}", &tail[..chance.below(3)]),
        2 => format!("{word}{}", chance.below(100)),
        3 => format!("{word}{}", &tail[..1]),
        4 => format!("{letter}{}{word}", &"_"[..chance.below(2)]),
        5 => word[..1 + chance.below(word.len())].into(),
        6 => word.to_uppercase(),
        7 => word[..1].to_uppercase() + &word[1..],
        8 => format!("{word}{}", chance.pick(RESERVED)),
        9 => {
            let at = chance.below(word.len());
            format!("{}{letter}{}", &word[..at], &word[at + 1..])
        }
        10 => letter + &tail[..chance.below(4)],
        _ => letter + &tail[..chance.pick(&[7, 15, 23, 31, 63, 127, 255]) + chance.below(3) - 1],
    }
}

/// Any character but CR, which a source cannot keep, and `$`, which a case could take for a shorthand.
pub(super) fn character(chance: &mut Chance) -> char {
    let (first, count) = match chance.below(6) {
        0 | 1 => return *chance.pick(&MARKED.chars().collect::<Vec<_>>()),
        2 => (0, 0x100),
        3 => (0, 0x1_0000),
        _ => (0x1_0000, 0x10_0000),
    };
    let drawn = char::from_u32((first + chance.below(count)) as u32);
    drawn.filter(|c| !matches!(c, '\r' | '$')).unwrap_or('\\')
}

/// A JSON number with the same value in other digits, or `None` to keep it.
pub(super) fn number(json: &str, chance: &mut Chance) -> Option<String> {
    let (sign, unsigned) = json.split_at(usize::from(json.starts_with('-')));
    let (decimal, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = decimal.split_once('.').unwrap_or((decimal, ""));
    let digits = [whole, fraction].concat();
    // Only `exact` reads a long integer as it is written.
    let is_long_integer = decimal == unsigned && fraction.is_empty() && whole.len() > 15;
    if is_long_integer || digits.len() > 40 || !digits.bytes().all(|it| it.is_ascii_digit()) {
        return None;
    }
    let exponent = exponent.parse::<i32>().ok()? as i64 - fraction.len() as i64;
    let digits = digits.trim_start_matches('0');
    let (e, plus) = (chance.pick(&["e", "E"]), chance.pick(&["", "+"]));
    if digits.is_empty() {
        let absurd = ["1", "400", "2147483648", "4294967296", "99999999999999999999999"];
        let exponent_sign = if chance.percent(50) { "-" } else { plus };
        return Some(format!("{sign}0.0{e}{exponent_sign}{}", chance.pick(&absurd)));
    }
    let zeros =
        (*chance.pick(&[0, 0, 1, 3, 20, 60, MAX_DIGITS])).min(MAX_DIGITS - 30 - digits.len());
    let (padding, moved) = ("0".repeat(zeros), (zeros + digits.len()) as i64);
    let (decimal, exponent) = match chance.below(3) {
        0 => (format!("{digits}{padding}"), exponent - zeros as i64),
        1 => (format!("0.{padding}{digits}"), exponent + moved),
        _ => (format!("{digits}.0{padding}"), exponent),
    };
    let exponent_sign = if exponent < 0 { "-" } else { plus };
    let width = *chance.pick(&[1, 1, 3, 12, 24]);
    Some(format!("{sign}{decimal}{e}{exponent_sign}{:0width$}", exponent.abs()))
}

/// An array or an object inside more of its kind, beside strings that look like their ends.
pub(super) fn nested(json: &str, chance: &mut Chance) -> String {
    let depth = *chance.pick(&[1, 2, 9, 33, 66]);
    let (open, close) = match json.starts_with('[') {
        true => (r#"["]\\",{},"#, r#",-1e-7,"\"]"]"#),
        false => (r#"{"}\\":[],"inputs":"#, r#","\"}":null}"#),
    };
    [&open.repeat(depth), json, &close.repeat(depth)].concat()
}

/// The same JSON, with other white space and other escapes.
pub(super) fn json(plain: &str, chance: &mut Chance) -> String {
    // Of a thousand characters, how many are escaped. Each takes six bytes or twelve.
    let most = if plain.len() > 4_000 { 20 } else { 1_000 };
    let (in_ascii, beyond) =
        (most.min(*chance.pick(&[0, 20, 100, 1_000])), *chance.pick(&[0, 1_000]));
    let beyond = if plain.len() > 20_000 { most } else { beyond };
    let mut spelled = String::new();
    for token in tokens(plain) {
        spelled += *chance.pick(&["", "", "", " ", "\t", " \t  "]);
        if !token.starts_with('"') || token.contains(Call::COUNT) {
            spelled += token;
            continue;
        }
        spelled.push('"');
        let text: String = serde_json::from_str(token).expect("a request is Unicode");
        for c in text.chars() {
            let is_escaped = chance.below(1_000) < if c.is_ascii() { in_ascii } else { beyond };
            let short = "\"\\/\u{8}\u{c}\n\r\t".find(c).map(|at| char::from(b"\"\\/bfnrt"[at]));
            match short {
                Some(short) if !is_escaped && (c != '/' || in_ascii > 0) => {
                    spelled.extend(['\\', short])
                }
                _ if !is_escaped && c >= ' ' => spelled.push(c),
                _ => c.encode_utf16(&mut [0; 2]).iter().for_each(|unit| {
                    _ = match chance.percent(50) {
                        true => write!(spelled, "\\u{unit:04x}"),
                        false => write!(spelled, "\\u{unit:04X}"),
                    }
                }),
            }
        }
        spelled.push('"');
    }
    spelled + *chance.pick(&["", "", " ", "\t"])
}
