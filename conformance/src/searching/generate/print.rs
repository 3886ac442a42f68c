//! A model as source text.
//!
//! The printer has its own idea of precedence and writes no more parentheses than that needs, so
//! generated plans test parsers too.

use super::model::{Declaration, Model, Node, Parameter};
use crate::corpus::request::{META, with_meta};

// Precedence, from the loosest.
const NOT: u8 = 3;
const COMPARISON: u8 = 4;
const SIGNED: u8 = 7;
const OPERAND: u8 = 9;

impl Model {
    /// The source, with `$meta` for the usual meta block.
    pub fn short_source(&self) -> String {
        let (before, after) = self.siblings.split_at(self.place);
        let print = |model| {
            let mut printer = Printer { model, text: String::new(), gaps: 0 };
            printer.plan();
            printer.text
        };
        before.iter().chain([self]).chain(after).map(print).collect()
    }

    pub fn source(&self) -> String {
        with_meta(&self.short_source())
    }
}

impl Node {
    pub fn is_comparison(&self) -> bool {
        self.precedence() == COMPARISON
    }

    /// How deep it nests once it is printed, as `capacity.expression` counts.
    pub fn nesting(&self) -> usize {
        let of_child = |(index, child): (usize, &Node)| {
            let opens = match self {
                Self::Infix(symbol, _) => *symbol == "^" && index == 1,
                _ => true,
            };
            child.nesting()
                + usize::from(opens)
                + usize::from(child.precedence() < self.wants(index))
        };
        let of_no_argument = usize::from(matches!(self, Self::Call(..)));
        self.children().iter().enumerate().map(of_child).max().unwrap_or(of_no_argument)
    }

    /// The least precedence that the grammar allows the child with this index.
    fn wants(&self, child: usize) -> u8 {
        match (self, self.precedence()) {
            (Self::Prefix(..), NOT) => COMPARISON,
            (Self::Prefix(..), _) => SIGNED,
            (Self::Infix("^", _), _) => [OPERAND, SIGNED][child],
            (Self::Infix(..), COMPARISON) => COMPARISON + 1,
            (Self::Infix(..), own) => [own, own + 1][child],
            _ => 0,
        }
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
        let Model { parameters, meta_fields, declarations, padding, .. } = self.model;
        let parameter = |Parameter { name, ty, default }: &Parameter| match default {
            Some(default) => format!("{name}: {ty} = {default}"),
            None => format!("{name}: {ty}"),
        };
        let parameters: Vec<_> = parameters.iter().map(parameter).collect();
        let fields: String =
            meta_fields.iter().map(|(key, text)| format!("{key}: {text}, ")).collect();
        let meta =
            if fields.is_empty() { "$meta".into() } else { META.replace('}', &(fields + "}")) };
        let (name, parameters) = (self.model.name(), parameters.join(", "));
        self.text = format!("{padding}{name}({parameters}) {{\n    {meta}\n");
        declarations.iter().for_each(|declaration| self.declaration(declaration));
        self.text += "}\n";
    }

    fn declaration(&mut self, declaration: &Declaration) {
        self.text += "    ";
        self.text += &match declaration {
            Declaration::Const(name, _) => format!("const {name} = "),
            Declaration::Let(name, _) => format!("let {name} = "),
            Declaration::Assert(..) => "assert ".into(),
            Declaration::Output { name, label, unit: None } => {
                format!("output {name} label {label};")
            }
            Declaration::Output { name, label, unit: Some(unit) } => {
                format!("output {name} label {label} unit {unit};")
            }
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
        if node.precedence() < wanted {
            return self.grouped(node);
        }
        match node {
            Node::Literal(text) | Node::Variable(text) => self.text += text,
            Node::Faulty => self.text += self.model.fault.map_or("1.0", |fault| fault.text),
            Node::Group(inner) => self.grouped(inner),
            Node::Prefix(symbol, operand) => {
                self.text += symbol;
                self.gap("");
                self.node(operand, node.wants(0));
            }
            Node::Infix(symbol, sides) => {
                self.node(&sides[0], node.wants(0));
                self.gap(" ");
                self.text += symbol;
                self.gap(" ");
                self.node(&sides[1], node.wants(1));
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

    fn grouped(&mut self, inner: &Node) {
        self.text += "(";
        self.gap("");
        self.node(inner, 0);
        self.text += ")";
    }

    fn gap(&mut self, tidy: &str) {
        let gaps = &self.model.gaps;
        self.text += if gaps.is_empty() { tidy } else { gaps[self.gaps % gaps.len()] };
        self.gaps += 1;
    }
}
