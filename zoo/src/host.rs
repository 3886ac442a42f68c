//! What other languages do with names and text, for the faults that inherit it.

use std::ops::RangeInclusive;

use crate::faults::{Host, Switches};

const PYTHON_KEYWORDS: &str = "False None True and as async await break class continue def del \
    elif else except finally for from global if import in is lambda nonlocal not or pass raise \
    return try while with yield";
const JAVASCRIPT_KEYWORDS: &str = "arguments await break case catch class continue debugger \
    default delete do else enum eval export extends finally for function if import in instanceof \
    new null return static super switch this throw try typeof var void while with yield";
const C_NAMES: &str = "auto break case char continue default do double else enum extern float for \
    goto if inline int long register restrict return short signed sizeof static struct switch \
    typedef union unsigned void volatile while EOF INFINITY M_E M_PI NAN NULL errno";
const OBJECT_MEMBERS: &str = "__proto__ constructor hasOwnProperty isPrototypeOf \
    propertyIsEnumerable toLocaleString toString valueOf";

fn among(words: &str, name: &str) -> bool {
    words.split(' ').any(|word| word == name)
}

/// Whether translated code that declares `name` would not compile.
pub fn refuses_variable(name: &str, on: &Switches) -> bool {
    on.has(Host::PythonKeywords) && among(PYTHON_KEYWORDS, name)
        || on.has(Host::JavaScriptKeywords) && among(JAVASCRIPT_KEYWORDS, name)
        || on.has(Host::CNames) && among(C_NAMES, name)
}

/// Whether every JavaScript object seems to have this key.
pub fn is_object_member(name: &str) -> bool {
    among(OBJECT_MEMBERS, name)
}

/// What Go prints for a format that has no arguments.
pub fn printf(format: &str) -> String {
    let mut printed = String::new();
    let mut characters = format.chars();
    while let Some(character) = characters.next() {
        printed.push(character);
        if character == '%' {
            match characters.next() {
                Some('%') => {}
                Some(verb) => printed += &format!("!{verb}(MISSING)"),
                None => printed += "!(NOVERB)",
            }
        }
    }
    printed
}

/// `json` with the replacement character for each escape of a code unit that is `lost`.
pub fn replace_escapes(json: &str, lost: RangeInclusive<u16>) -> String {
    let mut replaced = json.to_owned();
    let mut escaped = usize::MAX;
    for (at, _) in json.match_indices('\\') {
        if at == escaped {
            continue;
        }
        escaped = at + 1;
        let digits = json.get(at + 1..at + 6).and_then(|escape| escape.strip_prefix('u'));
        if digits.is_some_and(|digits| {
            u16::from_str_radix(digits, 16).is_ok_and(|unit| lost.contains(&unit))
        }) {
            replaced.replace_range(at + 2..at + 6, "fffd");
        }
    }
    replaced
}

/// Whether Java would refuse `text` for a `\u` without four hexadecimal digits.
pub fn has_malformed_unicode_escape(text: &str) -> bool {
    text.replace("\\\\", " ").split("\\u").skip(1).any(|rest| {
        let digits = rest.trim_start_matches('u').get(..4);
        !digits.is_some_and(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()))
    })
}

/// What JavaScript makes of the template `{}` when `text` replaces all of it.
pub fn expand_dollars(text: &str) -> String {
    let expand = |part: &str| part.replace("$&", "{}").replace("$`", "").replace("$'", "");
    text.split("$$").map(expand).collect::<Vec<_>>().join("$")
}

/// The number that PHP's `==` sees in a string.
pub fn numeric_string(text: &str) -> Option<f64> {
    text.trim_ascii().parse().ok().filter(|number: &f64| number.is_finite())
}

/// Java's hash of an ASCII string.
pub fn hash_code(text: &str) -> u32 {
    text.bytes().fold(0, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()))
}

/// The bytes of a string that Lua 5.1 hashes.
pub fn sample(text: &str) -> impl Iterator<Item = u8> {
    text.bytes().step_by(text.len() / 32 + 1)
}

/// `text` as ISO C reads it, but for the trigraph of a backslash.
pub fn replace_trigraphs(text: &str) -> String {
    let pairs = "=()'<>!-".chars().zip("#[]^{}|~".chars());
    pairs.fold(text.to_owned(), |text, (last, meant)| {
        text.replace(&format!("??{last}"), &meant.to_string())
    })
}

/// How deep the arrays and objects of `json` nest.
pub fn json_depth(json: &str) -> usize {
    let unescaped = json.replace("\\\\", "").replace("\\\"", "");
    let (mut depth, mut deepest) = (0_usize, 0);
    for byte in unescaped.split('"').step_by(2).flat_map(str::bytes) {
        match byte {
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

/// Whether PHP takes an array with these keys for a list.
pub fn is_list<'a>(keys: impl Iterator<Item = &'a str>) -> bool {
    keys.enumerate().all(|(index, key)| key == index.to_string())
}
