//! Telling what kind of thing was typed, by its brackets and its first words.

use super::pending::Blanker;

pub enum Entry<'t> {
    Nothing,
    Command(&'t str, &'t str),
    Plans,
    Binding(&'t str, &'t str),
    /// A plan's name, and each argument with the name that it is given for, if any.
    Call(&'t str, Vec<(Option<&'t str>, &'t str)>),
    Expression(&'t str),
    /// More than one of the above, with `;` between.
    Several,
}

pub fn classify(text: &str) -> Entry<'_> {
    if let Some(command) = text.trim().strip_prefix(':') {
        let (name, argument) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
        return Entry::Command(name, argument.trim());
    }
    let blanked = Blanker::default().blank(text);
    let (start, end) = (
        blanked.len() - blanked.trim_start().len(),
        blanked.trim_end().trim_end_matches(';').len(),
    );
    let Some((text, code)) =
        text.get(start..end).zip(blanked.get(start..end)).filter(|_| start < end)
    else {
        return Entry::Nothing;
    };

    let is_plan = code.starts_with("plan_");
    let declared = code
        .split_once(char::is_whitespace)
        .filter(|(keyword, _)| ["let", "const"].contains(keyword));
    if is_plan && code.contains(['{', ':']) {
        Entry::Plans
    } else if code.contains(';') {
        Entry::Several
    } else if let Some((Some(name), expression)) =
        declared.map(|(keyword, _)| named(&text[keyword.len()..]))
    {
        Entry::Binding(name, expression)
    } else if let Some(open) = code
        .find('(')
        .filter(|&open| is_plan && is_name(code[..open].trim()) && code.ends_with(')'))
    {
        let inside = open + 1..code.len() - 1;
        Entry::Call(text[..open].trim(), arguments(&text[inside.clone()], &code[inside]))
    } else {
        Entry::Expression(text)
    }
}

fn arguments<'t>(text: &'t str, code: &str) -> Vec<(Option<&'t str>, &'t str)> {
    let (mut arguments, mut start, mut nesting) = (Vec::new(), 0, 0);
    for (index, c) in code.char_indices().chain([(code.len(), ',')]) {
        nesting += i32::from(c == '(') - i32::from(c == ')');
        if c == ','
            && (nesting == 0 || index == code.len())
            && !code[start..index].trim().is_empty()
        {
            let skipped = code[start..index].len() - code[start..index].trim_start().len();
            arguments.push(named(&text[start + skipped..index]));
            start = index + 1;
        }
    }
    arguments
}

/// `name = expression`, or an expression alone.
fn named(text: &str) -> (Option<&str>, &str) {
    match text.split_once('=') {
        Some((name, expression)) if is_name(name.trim()) && !expression.starts_with('=') => {
            (Some(name.trim()), expression.trim())
        }
        _ => (None, text.trim()),
    }
}

fn is_name(word: &str) -> bool {
    word.starts_with(char::is_alphabetic) && word.chars().all(|c| c.is_alphanumeric() || c == '_')
}
