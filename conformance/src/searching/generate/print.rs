//! A model as source text.
//!
//! The printer has its own idea of precedence and writes no more parentheses than that needs, so
//! generated plans test parsers too.

use super::model::{Declaration, Model, Node, PLAN, Parameter};
use crate::corpus::request::META;

// Precedence, from the loosest.
const NOT: u8 = 3;
const COMPARISON: u8 = 4;
const SIGNED: u8 = 7;
const OPERAND: u8 = 9;

impl Model {
    /// The source, with `$meta` for the usual meta block.
    pub fn short_source(&self) -> String {
        let mut printer = Printer { model: self, text: String::new(), gaps: 0 };
        printer.plan();
        printer.text
    }

    pub fn source(&self) -> String {
        self.short_source().replacen("$meta", META, 1)
    }
}

impl Node {
    pub fn is_comparison(&self) -> bool {
        self.precedence() == COMPARISON
    }

    fn precedence(&self) -> u8 {
        match self {
            Self::Infix("||", _) => 1,
            Self::Infix("&&", _) => 2,
            Self::Prefix("!", _) => NOT,
            Self::Infix("+" | "-", _) => 5,
            Self::Infix("*" | "/" | "%", _) => 6,
            Self::Prefix(..) => SIGNED,
            Self::Infix("^", _) => 8,
            Self::Infix(..) => COMPARISON,
            _ => OPERAND,
        }
    }
}

struct Printer<'m> {
    model: &'m Model,
    text: String,
    gaps: usize,
}

impl Printer<'_> {
    fn plan(&mut self) {
        let Model { parameters, meta_fields, declarations, .. } = self.model;
        let parameter = |Parameter { name, ty, default }: &Parameter| match default {
            Some(default) => format!("{name}: {ty} = {default}"),
            None => format!("{name}: {ty}"),
        };
        let parameters: Vec<_> = parameters.iter().map(parameter).collect();
        let fields: String =
            meta_fields.iter().map(|(key, text)| format!("{key}: {text}, ")).collect();
        let meta =
            if fields.is_empty() { "$meta".into() } else { META.replace('}', &(fields + "}")) };
        self.text = format!("{PLAN}({}) {{\n    {meta}\n", parameters.join(", "));
        declarations.iter().for_each(|declaration| self.declaration(declaration));
        self.text += "}\n";
    }

    fn declaration(&mut self, declaration: &Declaration) {
        self.text += "    ";
        self.text += &match declaration {
            Declaration::Const(name, _) => format!("const {name} = "),
            Declaration::Let(name, _) => format!("let {name} = "),
            Declaration::Assert(..) => "assert ".into(),
            Declaration::Output(name, rest) => format!("output {name} {rest};"),
            Declaration::Formula(title, text) => format!("formula {title}: {text};"),
            Declaration::Faulty => self.model.fault.map_or("", |fault| fault.text).into(),
        };
        if let Some(node) = declaration.node() {
            self.node(node, 0);
            if let Declaration::Assert(_, message) = declaration {
                self.text += &format!(" msg {message}");
            }
            self.text += ";";
        }
        self.text += "\n";
    }

    /// Writes `node` where the grammar wants a precedence of at least `wanted`.
    fn node(&mut self, node: &Node, wanted: u8) {
        let own = node.precedence();
        if own < wanted {
            return self.wrapped("(", node, 0, ")");
        }
        match node {
            Node::Literal(text) | Node::Variable(text) => self.text += text,
            Node::Faulty => self.text += self.model.fault.map_or("1.0", |fault| fault.text),
            Node::Group(inner) => self.wrapped("(", inner, 0, ")"),
            Node::Tamed(before, inner, after) => self.wrapped(before, inner, COMPARISON + 1, after),
            Node::Prefix(symbol, operand) => {
                self.text += symbol;
                self.gap("");
                self.node(operand, if own == NOT { COMPARISON } else { SIGNED });
            }
            Node::Infix(symbol, sides) => {
                let (left, right) = match *symbol {
                    "^" => (OPERAND, SIGNED),
                    _ if own == COMPARISON => (own + 1, own + 1),
                    _ => (own, own + 1),
                };
                self.node(&sides[0], left);
                self.gap(" ");
                self.text += symbol;
                self.gap(" ");
                self.node(&sides[1], right);
            }
            Node::Call(function, arguments) => {
                self.text += function.name();
                self.gap("");
                self.text += "(";
                for (index, argument) in arguments.iter().enumerate() {
                    if index > 0 {
                        self.text += ",";
                        self.gap(" ");
                    }
                    self.node(argument, 0);
                }
                self.text += ")";
            }
        }
    }

    fn wrapped(&mut self, before: &str, inner: &Node, wanted: u8, after: &str) {
        self.text += before;
        self.gap("");
        self.node(inner, wanted);
        self.text += after;
    }

    fn gap(&mut self, tidy: &str) {
        let gaps = &self.model.gaps;
        self.text += if gaps.is_empty() { tidy } else { gaps[self.gaps % gaps.len()] };
        self.gaps += 1;
    }
}
