//! Parses sums and conditions as one language, by precedence climbing.

use super::ast::{Form, Node};
use super::lexer::{self, Class};
use super::parser::Parser;
use super::plan::Span;
use crate::failure::{Outcome, crash_if, parse_error, within};
use crate::faults::{Host, Size, Syntax};
use crate::math::{Comparison, Op};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Or,
    And,
    Not,
    Compare,
    Sum,
    Product,
    Signed,
    Power,
    Operand,
}

impl<'a> Parser<'a, '_> {
    pub fn condition(&mut self) -> Outcome<Node<'a>> {
        self.expression(Level::Or)
    }

    /// An expression whose operators bind at least as tightly as `lowest`.
    fn expression(&mut self, lowest: Level) -> Outcome<Node<'a>> {
        let start = self.next.at;
        let mut left = self.prefixed(lowest)?;
        while let Some((form, level, right)) = self.infix().filter(|infix| infix.1 >= lowest) {
            self.take_operation()?;
            let right = if level == Level::Power {
                self.nested(|parser| parser.expression(right))?
            } else {
                self.expression(right)?
            };
            left = self.node(form, vec![left, right], start);
        }
        Ok(left)
    }

    /// The next token as an infix operator, with its level and that of its right side.
    fn infix(&self) -> Option<(Form<'a>, Level, Level)> {
        let compare = |comparison| (Form::Compare(comparison), Level::Compare, Level::Sum);
        let sum = |op| (Form::Operator(op), Level::Sum, Level::Product);
        let product = |op| (Form::Operator(op), Level::Product, Level::Signed);
        let power = |right| (Form::Operator(Op::Pow), Level::Power, right);
        Some(match self.next.text.as_bytes() {
            b"||" if self.on.has(Syntax::LogicOneLevel) => {
                (Form::Logic(true), Level::And, Level::Not)
            }
            b"||" => (Form::Logic(true), Level::Or, Level::And),
            b"&&" => (Form::Logic(false), Level::And, Level::Not),
            b"<" => compare(Comparison::Less),
            b"<=" => compare(Comparison::AtMost),
            b">" => compare(Comparison::Greater),
            b">=" => compare(Comparison::AtLeast),
            b"==" => compare(Comparison::Equal),
            b"!=" => compare(Comparison::Unequal),
            b"+" => sum(Op::Add),
            b"-" => sum(Op::Sub),
            b"*" => product(Op::Mul),
            b"/" => product(Op::Div),
            b"%" => product(Op::Rem),
            b"^" if self.on.has(Syntax::PowerGroupsLeft) => power(Level::Operand),
            b"^" => power(Level::Signed),
            _ => return None,
        })
    }

    fn prefixed(&mut self, lowest: Level) -> Outcome<Node<'a>> {
        let start = self.next.at;
        let (form, level) = match self.next.text {
            "!" if lowest <= Level::Not => (Form::Not, Level::Compare),
            "-" if self.on.has(Syntax::MinusBindsTightest) => {
                (Form::Operator(Op::Neg), Level::Operand)
            }
            "-" => (Form::Operator(Op::Neg), Level::Signed),
            _ => return self.operand(),
        };
        self.take_operation()?;
        let operand = self.nested(|parser| parser.expression(level))?;
        Ok(self.node(form, vec![operand], start))
    }

    fn operand(&mut self) -> Outcome<Node<'a>> {
        let start = self.next.at;
        if self.eat("(")? {
            let inner = self.nested(Self::condition)?;
            self.expect(")")?;
            return Ok(self.node(Form::Group, vec![inner], start));
        }
        if self.next.class != Class::Word || matches!(self.next.text, "true" | "false") {
            return self.literal();
        }
        let name = self.name()?.text;
        if self.on.has(Host::FloatWords) && name.parse::<f64>().is_ok() {
            return parse_error("number out of range", start);
        }
        if self.next.text != "(" {
            return Ok(self.node(Form::Name(name), Vec::new(), start));
        }
        self.take_operation()?;
        let arguments = self.nested(Self::arguments)?;
        Ok(self.node(Form::Call(name), arguments, start))
    }

    fn arguments(&mut self) -> Outcome<Vec<Node<'a>>> {
        let mut arguments = Vec::new();
        while !self.eat(")")? {
            if !arguments.is_empty() {
                self.expect(",")?;
                if self.on.has(Syntax::TrailingArgumentComma) && self.eat(")")? {
                    break;
                }
            }
            arguments.push(self.condition()?);
        }
        Ok(arguments)
    }

    pub fn literal(&mut self) -> Outcome<Node<'a>> {
        let token = self.next;
        let form = match (token.class, token.text) {
            (Class::Str, _) => Form::Str(lexer::string(token, self.on)?),
            (Class::Number, text) => Form::Number(lexer::number(token, self.on)?, text),
            (_, "true") => Form::Bool(true),
            (_, "false") => Form::Bool(false),
            _ => return parse_error("expected a value", token.at),
        };
        self.take()?;
        Ok(self.node(form, Vec::new(), token.at))
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        *self.depth += 1;
        within("nesting", *self.depth, if self.on.has(Size::NestingLimit) { 64 } else { 128 })?;
        crash_if(self.on.has(Size::ParserStack) && *self.depth > 100)?;
        let parsed = parse(self)?;
        *self.depth -= 1;
        Ok(parsed)
    }

    fn take_operation(&mut self) -> Outcome<()> {
        self.take()?;
        self.operations += 1;
        self.all_operations += 1;
        if self.on.has(Size::OperationsPerSource) {
            within("operations", self.all_operations, 20_000)?;
        }
        within("operations", self.operations, 1000)
    }

    fn node(&self, form: Form<'a>, children: Vec<Node<'a>>, start: usize) -> Node<'a> {
        Node { form, children, span: Span { start, end: self.end } }
    }
}
