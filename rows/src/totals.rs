//! Telling a row of totals by its label.

const WORDS: &str = "total totals subtotal subtotals sum average avg mean totales totale totaal \
    totalt totaux suma soma somme somma summe gesamt gesamtsumme promedio moyenne mittelwert razem \
    итого всего σ ∑ 合計 合计 総計 总计 합계";

/// Such as `Total`, `Grand total:` or `Sum of all pumps`.
pub(crate) fn is_label(cell: &str) -> bool {
    let is_gap = |c: char| c.is_whitespace() || c.is_ascii_punctuation();
    let words = || cell.split(is_gap).filter(|word| !word.is_empty());
    let is_known = |word: &str| {
        let lowered = || word.chars().flat_map(char::to_lowercase);
        !word.starts_with(|c: char| c.is_ascii_digit())
            && WORDS.split(' ').any(|known| known.chars().eq(lowered()))
    };
    words().nth(4).is_none() && words().next().into_iter().chain(words().next_back()).any(is_known)
}
