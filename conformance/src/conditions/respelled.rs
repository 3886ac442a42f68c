//! Respelled: the same plan and inputs in other words.

use std::collections::{HashMap, HashSet};

use qomn_interp::Plan;
use serde_json::Value as Json;

use super::json::{self, Members};
use super::spelling::{self, RESERVED};
use super::tokens::{Kind, PlanText, Token, joined, tokens};
use super::{Chance, Word};
use crate::Call;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    /// Of the plan and its variables.
    Names,
    /// Each string gets more characters, from any plane.
    Strings,
    /// The white space and comments of the source.
    Gaps,
    /// The numbers of the source.
    Literals,
    /// The numbers of the inputs.
    Numbers,
    /// The request's white space, escapes, nesting and order of keys.
    Json,
}

impl Word for Part {
    const ALL: &[Self] =
        &[Self::Names, Self::Strings, Self::Gaps, Self::Literals, Self::Numbers, Self::Json];
}

impl Part {
    pub(super) fn rule(self) -> &'static str {
        match self {
            Self::Names => "token.unreserved",
            Self::Strings => "source.utf8",
            Self::Gaps => "source.comments",
            Self::Literals => "token.number-value",
            Self::Numbers => "input.f64",
            Self::Json => "protocol.request",
        }
    }

    pub(super) fn phrase(self) -> &'static str {
        match self {
            Self::Names => "with other names",
            Self::Strings => "with other characters in its strings",
            Self::Gaps => "with other comments and white space",
            Self::Literals => "with more zeros in its numbers",
            Self::Numbers => "with its inputs in other digits",
            Self::Json => "with its JSON spelled otherwise",
        }
    }
}

/// One part, changed alike in a source, in its inputs and in its responses.
pub(super) struct Respelling {
    pub part: Part,
    seed: u64,
    /// Each name and its new one, both ways round, so that an unknown input stays unknown.
    swapped: HashMap<String, String>,
}

impl Respelling {
    pub fn new(part: Part, seed: u32) -> Self {
        Self { part, seed: seed.into(), swapped: HashMap::new() }
    }

    pub fn chance(&self, text: &str) -> Chance {
        Chance::of(self.seed, text)
    }

    /// Respells `text`, which was checked as `plan` and is now called `name`.
    pub fn source(&mut self, text: &mut PlanText, plan: &Plan, name: &mut String) {
        if self.part == Part::Names {
            self.choose_names(text, plan);
            *name = self.name(name);
            text.tokens[0].text.clone_from(name);
        }
        let (meta, end_of_meta) = (text.first("{"), text.first("}"));
        self.tokens(&mut text.tokens, |at| (meta..end_of_meta).contains(&at));
    }

    pub fn inputs(&self, inputs: &mut Members) {
        for (name, value) in inputs.iter_mut() {
            let mut chance = self.chance(&format!("{name}{value}"));
            let changed = match (self.part, value.as_bytes().first()) {
                (Part::Strings, Some(b'"')) => serde_json::from_str(value)
                    .ok()
                    .map(|it: String| json::quoted(&self.string(&it))),
                (Part::Numbers, Some(b'-' | b'0'..=b'9')) => spelling::number(value, &mut chance),
                (Part::Json, Some(b'[' | b'{')) if value.matches(['[', '{']).count() < 3 => {
                    Some(spelling::nested(value, &mut chance))
                }
                _ => None,
            };
            (*name, *value) = (self.name(name), changed.unwrap_or_else(|| value.clone()));
        }
        if self.part == Part::Json {
            self.chance(&json::object(inputs)).shuffle(inputs);
        }
    }

    /// `response` is one of the plan's own, and no static error.
    pub fn response(&self, response: &mut Json) {
        let change = |json: Option<&mut Json>, change: &dyn Fn(&str) -> String| {
            if let Some(Json::String(text)) = json {
                *text = change(text);
            }
        };
        let rekey = |json: Option<&mut Json>, change: &dyn Fn(&str) -> String| {
            if let Some(Json::Object(object)) = json {
                *object =
                    std::mem::take(object).into_iter().map(|(k, v)| (change(&k), v)).collect();
            }
        };
        change(response.get_mut("expression"), &|expression| {
            let mut tokens = tokens(expression);
            self.tokens(&mut tokens, |_| false);
            if self.part == Part::Gaps { expression.into() } else { joined(&tokens) }
        });
        if self.part == Part::Names {
            for key in ["plan", "parameter", "input"] {
                change(response.get_mut(key), &|name| self.name(name));
            }
            rekey(response.get_mut("outputs"), &|name| self.name(name));
        } else if self.part == Part::Strings {
            rekey(response.get_mut("formulas"), &|title| self.string(title));
            let mut pending: Vec<&mut Json> = Vec::new();
            for (key, value) in response.as_object_mut().into_iter().flatten() {
                let is_the_plans =
                    ["outputs", "formulas", "meta", "message", "value"].contains(&&**key);
                pending.extend(is_the_plans.then_some(value));
            }
            while let Some(json) = pending.pop() {
                match json {
                    Json::Object(object) => pending.extend(object.values_mut()),
                    json => change(Some(json), &|text| self.string(text)),
                }
            }
        }
    }

    fn choose_names(&mut self, text: &PlanText, plan: &Plan) {
        let words = tokens(&text.source()).into_iter().map(|token| token.text);
        let mut taken: HashSet<_> = words.chain(RESERVED.iter().map(|&it| it.into())).collect();
        let parameters = plan.parameters.iter().map(|it| &it.variable.name);
        let variables = parameters.chain(plan.bindings().map(|it| &it.variable.name));
        let named =
            [("plan_", &text.tokens[0].text)].into_iter().chain(variables.map(|it| ("", it)));
        for (prefix, old) in named {
            let mut chance = self.chance(old);
            let mut drawn =
                std::iter::repeat_with(|| prefix.to_owned() + &spelling::name(&mut chance));
            let new = drawn.find(|new| taken.insert(new.clone())).expect("names do not run out");
            // A variable may be called as its plan is.
            if !self.swapped.contains_key(old) {
                self.swapped.extend([(old.clone(), new.clone()), (new, old.clone())]);
            }
        }
    }

    fn name(&self, name: &str) -> String {
        self.swapped.get(name).map_or(name, String::as_str).into()
    }

    /// What goes before and after `text`. By the seed, all strings get one long start, or one long end, which
    /// leaves them hard to tell apart, or each gets an end of its own.
    fn affixes(&self, text: &str) -> (String, String) {
        let drawn =
            |chance: &mut Chance, count| (0..count).map(|_| spelling::character(chance)).collect();
        let length = [9, 17, 33, 70][self.seed as usize / 4 % 4];
        match self.seed % 4 {
            0 => (drawn(&mut self.chance(""), length), String::new()),
            1 => (String::new(), drawn(&mut self.chance(""), length)),
            // Digits do not decide it, since `$count` may stand for them.
            _ => {
                let chance =
                    &mut self.chance(&text.replace(Call::COUNT, "").replace(char::is_numeric, ""));
                (String::new(), drawn(chance, 4))
            }
        }
    }

    fn string(&self, text: &str) -> String {
        let (start, end) = self.affixes(text);
        [&start, text, &end].concat()
    }

    fn tokens(&self, tokens: &mut [Token], is_in_meta: impl Fn(usize) -> bool) {
        let mut chance = self.chance("");
        for at in 0..tokens.len() {
            let is_called = tokens.get(at + 1).is_some_and(|next| next.text == "(");
            let is_type = at > 0 && tokens[at - 1].text == ":";
            let Token { gap, text, kind } = &mut tokens[at];
            match (self.part, kind) {
                (Part::Names, Kind::Word) if !is_called && !is_type && !is_in_meta(at) => {
                    *text = self.name(text);
                }
                (Part::Strings, Kind::String) => {
                    let escaped = |it: String| {
                        it.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n")
                    };
                    let (start, end) = self.affixes(&content(text));
                    text.insert_str(text.len() - 1, &escaped(end));
                    text.insert_str(1, &escaped(start));
                }
                (Part::Literals, Kind::Number) if text.len() < 100 => {
                    let mut chance = self.chance(text);
                    let mut zeros = || "0".repeat(*chance.pick(&[0, 0, 1, 2, 17, 24, 99]));
                    let trailing = if text.contains('.') { zeros() } else { String::new() };
                    *text = [zeros(), text.clone(), trailing].concat();
                }
                (Part::Gaps, _) if at > 0 && !gap.is_empty() => *gap = drawn_gap(&mut chance),
                _ => {}
            }
        }
    }
}

/// What a string of a source stands for.
fn content(literal: &str) -> String {
    let literal = literal[1..literal.len() - 1].replace("\r\n", "\n").replace('\r', "\n");
    let unescaped =
        |part: &str| part.replace("\\n", "\n").replace("\\t", "\t").replace("\\\"", "\"");
    literal.split("\\\\").map(unescaped).collect::<Vec<_>>().join("\\")
}

fn drawn_gap(chance: &mut Chance) -> String {
    let line_break = *chance.pick(&["\n", "\n", "\r\n", "\r"]);
    match chance.below(8) {
        0 => line_break.into(),
        1 => "\t".into(),
        2 => {
            let characters: String = (0..3).map(|_| spelling::character(chance)).collect();
            let code = chance.pick(&["", "\"", "*/ + 1", "; }", "let x = 1;", "//", "plan_t() {"]);
            let end = chance.pick(&["", "", "\\"]);
            format!(" //{} {code}{end}{line_break}", characters.replace('\n', "/"))
        }
        _ => " ".into(),
    }
}
