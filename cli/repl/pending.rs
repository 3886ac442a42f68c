//! Gathering lines until they make a whole entry.

/// The lines so far. Each is read once, so a long plan can be pasted.
#[derive(Default)]
pub struct Pending {
    pub text: String,
    blanker: Blanker,
    /// The first line with any code, blanked and trimmed.
    first: String,
    open_brackets: isize,
    has_colon: bool,
    has_brace: bool,
}

impl Pending {
    pub fn push(&mut self, line: &str) {
        let line = format!("{line}\n");
        let code = self.blanker.blank(&line);
        self.text += &line;
        self.open_brackets += code.matches(['(', '{']).count() as isize;
        self.open_brackets -= code.matches([')', '}']).count() as isize;
        self.has_colon |= code.contains(':');
        self.has_brace |= code.contains('{');
        if self.first.is_empty() {
            self.first = code.trim().to_owned();
        }
    }

    /// Whether more lines must follow: a bracket is open, or a plan has its header and no body yet.
    pub fn is_unfinished(&self) -> bool {
        let lacks_body = self.first.starts_with("plan_") && self.has_colon && !self.has_brace;
        !self.first.starts_with(':') && (self.open_brackets > 0 || lacks_body)
    }
}

/// Hides what is not code, so that brackets and commas can be found by searching.
#[derive(Default)]
pub struct Blanker {
    in_string: bool,
    in_comment: bool,
    escaped: bool,
}

impl Blanker {
    /// More of the text, with comments as spaces and the insides of strings as `x`, byte for byte.
    pub fn blank(&mut self, text: &str) -> String {
        let Self { in_string, in_comment, escaped } = self;
        let mut code = String::new();
        for (index, c) in text.char_indices() {
            let starts_comment = !*in_string && text[index..].starts_with("//");
            *in_comment = c != '\n' && (*in_comment || starts_comment);
            *in_string ^= c == '"' && !*in_comment && !*escaped;
            *escaped = *in_string && c == '\\' && !*escaped;
            match (*in_comment, *in_string) {
                (true, _) => code += &" ".repeat(c.len_utf8()),
                (_, true) => code += &"x".repeat(c.len_utf8()),
                _ => code.push(c),
            }
        }
        code
    }
}
