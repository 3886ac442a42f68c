//! A source as parsed, with names not yet resolved.

use std::sync::Arc;

use super::lexer::Token;
use super::plan::Span;
use crate::math::{Comparison, Op};
use crate::value::Type;

#[derive(Debug)]
pub struct Plan<'a> {
    pub name: Token<'a>,
    pub parameters: Vec<Parameter<'a>>,
    pub meta: Vec<(Token<'a>, Arc<str>)>,
    pub declarations: Vec<Declaration<'a>>,
}

#[derive(Debug)]
pub struct Parameter<'a> {
    pub name: Token<'a>,
    pub ty: Type,
    pub default: Option<Node<'a>>,
}

#[derive(Debug)]
pub enum Declaration<'a> {
    Binding { constant: bool, name: Token<'a>, value: Node<'a> },
    Formula { written: Token<'a>, title: Arc<str>, text: Arc<str> },
    Assert { condition: Node<'a>, message: Arc<str> },
    Output { name: Token<'a>, label: Arc<str>, unit: Option<Arc<str>> },
}

/// A sum or a condition, which the checker tells apart.
#[derive(Debug)]
pub struct Node<'a> {
    pub form: Form<'a>,
    pub children: Vec<Node<'a>>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Form<'a> {
    Number(f64, &'a str),
    Bool(bool),
    Str(Arc<str>),
    Name(&'a str),
    Group,
    Call(&'a str),
    Operator(Op),
    Compare(Comparison),
    Not,
    /// `||` or `&&`, by the value of a left side that decides it.
    Logic(bool),
}

impl Node<'_> {
    pub fn ungrouped(&self) -> &Self {
        match self.form {
            Form::Group => self.children[0].ungrouped(),
            _ => self,
        }
    }

    pub fn leftmost_name(&self) -> Option<&str> {
        match self.form {
            Form::Name(name) => Some(name),
            _ => self.children.iter().find_map(Self::leftmost_name),
        }
    }
}
