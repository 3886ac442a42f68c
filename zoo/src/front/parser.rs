//! Parses plans and declarations.

use std::collections::HashSet;
use std::sync::Arc;

use super::ast::{Declaration, Parameter, Plan};
use super::lexer::{self, Class, Token};
use crate::failure::{Outcome, parse_error, within};
use crate::faults::Switches;
use crate::value::Type;

pub struct Parser<'a, 'e> {
    text: &'a str,
    pub next: Token<'a>,
    /// Where the last token that was taken ends.
    pub end: usize,
    pub depth: &'e mut usize,
    /// The operators and calls of the current declaration.
    pub operations: usize,
    /// Those of the whole source.
    pub all_operations: usize,
    pub on: &'e Switches,
}

impl<'a, 'e> Parser<'a, 'e> {
    pub fn new(text: &'a str, depth: &'e mut usize, on: &'e Switches) -> Outcome<Self> {
        let next = lexer::token(text, 0, on)?;
        Ok(Self { text, next, end: 0, depth, operations: 0, all_operations: 0, on })
    }

    pub fn source(mut self) -> Outcome<Vec<Plan<'a>>> {
        let (mut plans, mut names) = (Vec::new(), HashSet::new());
        while plans.is_empty() || self.next.class != Class::End {
            if !names.insert(self.next.text) {
                return parse_error("repeated plan", self.next.at);
            }
            plans.push(self.plan()?);
        }
        Ok(plans)
    }

    fn plan(&mut self) -> Outcome<Plan<'a>> {
        let name = self.name()?;
        let suffix = name.text.strip_prefix("plan_").unwrap_or_default();
        if !suffix.starts_with(|first: char| first.is_ascii_alphabetic()) {
            return parse_error("expected a plan's name", name.at);
        }
        let parameters = self.parameters()?;
        self.expect("{")?;
        let meta = self.meta()?;
        let mut declarations = Vec::new();
        while !self.eat("}")? {
            declarations.push(self.declaration()?);
            within("declarations", declarations.len(), 20_000)?;
        }
        Ok(Plan { name, parameters, meta, declarations })
    }

    fn parameters(&mut self) -> Outcome<Vec<Parameter<'a>>> {
        let mut parameters: Vec<Parameter> = Vec::new();
        self.expect("(")?;
        while !self.eat(")")? {
            if !parameters.is_empty() {
                self.expect(",")?;
            }
            let name = self.name()?;
            self.expect(":")?;
            let Some(ty) = Type::named(self.take()?.text) else {
                return parse_error("expected a type", name.at);
            };
            let default = if self.eat("=")? { Some(self.literal()?) } else { None };
            if default.is_none() && parameters.last().is_some_and(|last| last.default.is_some()) {
                return parse_error("a required parameter follows an optional one", name.at);
            }
            parameters.push(Parameter { name, ty, default });
            within("parameters", parameters.len(), 1000)?;
        }
        Ok(parameters)
    }

    fn meta(&mut self) -> Outcome<Vec<(Token<'a>, Arc<str>)>> {
        let mut fields = Vec::new();
        self.expect("meta")?;
        self.expect("{")?;
        while !self.eat("}")? {
            let key = if self.next.text == "version" { self.take()? } else { self.name()? };
            fields.push((key, self.string_after(":")?));
            self.expect(",")?;
        }
        Ok(fields)
    }

    fn declaration(&mut self) -> Outcome<Declaration<'a>> {
        self.operations = 0;
        let Token { text: keyword, at, .. } = self.take()?;
        let declaration = match keyword {
            "const" | "let" => {
                let name = self.name()?;
                self.expect("=")?;
                Declaration::Binding {
                    constant: keyword == "const",
                    name,
                    value: self.condition()?,
                }
            }
            "formula" => Declaration::Formula {
                written: self.next,
                title: self.string()?,
                text: self.string_after(":")?,
            },
            "assert" => Declaration::Assert {
                condition: self.condition()?,
                message: self.string_after("msg")?,
            },
            "output" => Declaration::Output {
                name: self.name()?,
                label: self.string_after("label")?,
                unit: if self.eat("unit")? { Some(self.string()?) } else { None },
            },
            _ => return parse_error("expected a declaration", at),
        };
        self.expect(";")?;
        Ok(declaration)
    }

    pub fn take(&mut self) -> Outcome<Token<'a>> {
        self.end = self.next.end();
        Ok(std::mem::replace(&mut self.next, lexer::token(self.text, self.end, self.on)?))
    }

    pub fn eat(&mut self, text: &str) -> Outcome<bool> {
        let found = self.next.text == text;
        if found {
            self.take()?;
        }
        Ok(found)
    }

    pub fn expect(&mut self, text: &str) -> Outcome<()> {
        if self.eat(text)? { Ok(()) } else { parse_error("unexpected token", self.next.at) }
    }

    pub fn name(&mut self) -> Outcome<Token<'a>> {
        if self.next.class != Class::Word || is_reserved(self.next.text) {
            return parse_error("expected a name", self.next.at);
        }
        self.take()
    }

    pub fn string(&mut self) -> Outcome<Arc<str>> {
        if self.next.class != Class::Str {
            return parse_error("expected a string", self.next.at);
        }
        lexer::string(self.take()?, self.on)
    }

    fn string_after(&mut self, text: &str) -> Outcome<Arc<str>> {
        self.expect(text)?;
        self.string()
    }
}

fn is_reserved(word: &str) -> bool {
    matches!(word, "plan_" | "const" | "let" | "formula" | "assert" | "msg" | "output")
        || matches!(word, "label" | "unit" | "meta" | "true" | "false" | "version")
}
