//! Units in and under a header. They are recognised, and never converted.

use crate::number::{CURRENCIES, is_number};

/// What may stand after an SI prefix.
const SYMBOLS: &str = "m g s A K mol cd Hz N Pa J W C V F Ω ohm S Wb T H lm lx Bq Gy Sv rad sr \
    l L t bar Wh VA var VAr Ah eV cal B bit bps b gf Nm";
const PREFIXES: [&str; 13] = ["p", "n", "µ", "μ", "u", "m", "c", "d", "da", "h", "k", "M", "G"];
/// In any case, and with or without a plural's `s`.
const WORDS: &str = "% ‰ ° °c °f ºc ºf ℃ deg degc degf degree percent pct ppm ppb ratio fraction \
    unit unitless dimensionless count pc ea each pu db dba rpm sec second min minute h hr hour d \
    day week month y yr year in inch inche ft foot feet yd mi mile mil meter metre ha acre sqft \
    sf gal gallon liter litre lt cc bbl oz lb lbf lbm kip ton tonne psi psig psia psf ksi ksf pcf \
    plf atm barg mmhg inhg mca mh2o inh2o gpm gph gpd mgd cfm cfs lp lpm lph fpm mph kph kmh kt \
    hp btu btuh therm kw kwh kva kpa mpa kg kn km mm cm amp volt watt awg kcmil bpm iu meq person \
    people usd eur gbp pen jpy";
#[rustfmt::skip]
const BRACKETS: [[char; 2]; 9] = [
    ['[', ']'], ['(', ')'], ['{', '}'], ['<', '>'], ['（', '）'], ['［', '］'], ['【', '】'], ['〔', '〕'],
    ['⟨', '⟩'],
];
const PLACEHOLDERS: [&str; 12] =
    ["n/a", "na", "n.a.", "nan", "null", "none", "nil", "nd", "tbd", "blank", "missing", "?"];

/// `x [m]` or `k (-)` without its unit. One on a line of its own needs no brackets.
pub(crate) fn strip(title: &str) -> Option<&str> {
    let bracketed = title.find(is_bracket).map(|at| title.split_at(at));
    let below = || title.trim_end().rsplit_once(['\n', '\r']);
    let (name, _) = bracketed
        .filter(|(_, unit)| in_brackets(unit.trim_end()).is_some())
        .or_else(|| below().filter(|(_, unit)| unit.trim() == "-" || is_unit(unit.trim())))?;
    Some(name.trim_end().trim_end_matches(['_', ',']))
}

pub(crate) fn is_bracket(c: char) -> bool {
    BRACKETS.as_flattened().contains(&c)
}

/// Whether a row under the header holds units. `cells` has those of the parameters that are no
/// `str`, each with its parameter's name, and `others` has the rest.
///
/// A row of `n/a` or other words is data that is wrong, and must fail. So one cell has to be a unit
/// for sure, and none may be a value.
pub(crate) fn is_row(cells: &[(&str, &str)], others: &[&str]) -> bool {
    let bare = |cell: &'_ str| in_brackets(cell.trim()).unwrap_or(cell).trim().to_lowercase();
    let is_value = |cell: &str| {
        let bare = bare(cell);
        let has_number = bare.trim_start_matches(|c: char| !c.is_alphanumeric());
        has_number.starts_with(|c: char| c.is_ascii_digit()) && !is_unit(cell.trim())
            || [&PLACEHOLDERS[..], &["true", "false", "yes", "no"]].concat().contains(&&*bare)
    };
    let is_sure = |(name, cell): &(&str, &str)| {
        let is_in_name = name.to_lowercase().ends_with(&format!("_{}", bare(cell)));
        in_brackets(cell.trim()).is_some() || is_unit(cell.trim()) || is_in_name
    };
    // A dash is also a missing value, so dashes count only in a row with nothing else.
    let mut all = cells.iter().map(|(_, cell)| cell).chain(others).map(|cell| cell.trim());
    let is_all_dashes = !cells.is_empty() && all.all(|cell| ["", "-", "–", "—"].contains(&cell));
    (is_all_dashes || cells.iter().any(is_sure))
        && !cells.iter().any(|(_, cell)| is_value(cell))
        && others.iter().all(|cell| !is_number(cell))
}

/// Such as `m`, `kN/m2`, `W/(m²·K)` or `1/s`.
pub(crate) fn is_unit(text: &str) -> bool {
    let text = in_brackets(text).unwrap_or(text);
    let mut text = text.strip_prefix("1/").unwrap_or(text).replace("^-", "^").replace('⁻', "");
    for power in ["-1", "-2", "-3", "^1", "^2", "^3", "^4"] {
        text = text.replace(power, "²");
    }
    let is_factor = |it: &str| {
        let base = it.strip_suffix(['2', '3', '4', '¹', '²', '³', '⁴']).unwrap_or(it);
        is_symbol(base) || it.strip_prefix(CURRENCIES) == Some("")
    };
    let mut factors = text.split(|c| "/·⋅*.-() ".contains(c));
    factors.next().is_some_and(is_factor) && factors.all(|it| it.is_empty() || is_factor(it))
}

fn is_symbol(factor: &str) -> bool {
    let is_among = |list: &str, word: &str| list.split(' ').any(|known| known == word);
    let word = factor.to_lowercase();
    let unprefixed = PREFIXES.iter().filter_map(|prefix| factor.strip_prefix(prefix));
    unprefixed.chain([factor]).any(|symbol| is_among(SYMBOLS, symbol))
        || is_among(WORDS, &word)
        || word.strip_suffix('s').is_some_and(|one| is_among(WORDS, one))
}

fn in_brackets(text: &str) -> Option<&str> {
    BRACKETS.iter().find_map(|[open, close]| text.strip_prefix(*open)?.strip_suffix(*close))
}
