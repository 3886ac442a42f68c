//! Filling in the forms of one pair, and reading the text as declarations.

use qomn_interp::math::Operation;
use qomn_interp::{Type, compile};

use super::forms::{CONTROLS, Fact, GATES, listed};
use crate::Level;
use crate::corpus::request::META;
use crate::generate::dice::Dice;
use crate::generate::lift;
use crate::generate::model::{Declaration, Node, Parameter};

/// The variables that `T` and `C` are, until [`Draft::finish`].
const INNER: &str = "inner";
const LIMIT: &str = "limit";
const PARAMETERS: [(char, Type); 5] =
    [('X', Type::F64), ('I', Type::I64), ('P', Type::Bool), ('U', Type::F32), ('K', Type::F64)];

pub(super) struct Draft<'a> {
    pub dice: &'a mut Dice,
    pub level: Level,
    /// It makes the names unlike those of other pairs.
    pub index: u64,
    pub fact: &'a Fact,
    pub parameters: Vec<Parameter>,
    pub premises: Vec<String>,
}

impl Draft<'_> {
    /// The inner operation, and the declarations that use it. A gated pair is all in one assert.
    pub fn write(&mut self, inner: &str, outer: &str, is_gated: bool) -> (Node, Vec<Declaration>) {
        let (inner, outer) = (self.fill(inner), self.fill(outer));
        let (index, is_condition) = (self.index, outer.contains(['<', '>', '=']));
        let assert = |condition: &str| format!("assert {condition} msg \"{index}\";");
        let mut body = String::new();
        if is_condition || is_gated {
            let bound = self.dice.pick(&["0", "0.75", "1", "2.25", "-0.75"]);
            let test = if is_condition { outer } else { format!("{outer} < {bound}") };
            let mut form = self.pick(CONTROLS).to_owned();
            if is_gated || self.dice.percent(50) {
                let guarded = |form, premise| format!("!({premise}) || {form}");
                form = self.premises.drain(..).fold(form, guarded);
            }
            if is_gated {
                form = self.pick(GATES).replace('Q', &format!("({form})"));
            }
            body = assert(&self.fill(&form.replace('Q', &format!("({test})"))));
        } else {
            body += &format!("let y{index} = {outer}; output y{index} label \"y\";");
        }
        let premises: String = self.premises.iter().map(|premise| assert(premise)).collect();
        let parameters: String =
            self.parameters.iter().map(|it| format!("{}: {}, ", it.name, it.ty)).collect();
        let source = format!(
            "plan_t({parameters}{LIMIT}: f64) {{ {META} let {INNER} = {inner}; {premises} {body} }}"
        );
        let program = compile(&source).unwrap_or_else(|error| panic!("{source}\n{error}"));
        let mut declarations = lift::declarations(&program.plans()[0]);
        (declarations.remove(0).node().expect("the first is a let").clone(), declarations)
    }

    /// Puts the inner operation and the limit in their places, and varies the spelling.
    pub fn finish(&mut self, node: &mut Node, inner: &Node, limit: &Node) {
        match node {
            Node::Variable(name) if name == INNER => *node = inner.clone(),
            Node::Variable(name) if name == LIMIT => *node = limit.clone(),
            _ => {}
        }
        let is_round = node.operation() == Some(Operation::Round);
        for child in node.children_mut().iter_mut().take(if is_round { 1 } else { usize::MAX }) {
            self.finish(child, inner, limit);
        }
        match node {
            _ if self.level == Level::Core || self.dice.percent(40) => {}
            Node::Literal(digits) if !digits.contains('.') => *digits += ".0",
            Node::Call(Operation::Pow, x) => *node = Node::infix("^", x[0].clone(), x[1].clone()),
            Node::Infix("!=", x) if x[1] == Node::literal("0") => *node = x[0].clone(),
            _ => {}
        }
    }

    fn pick(&mut self, forms: &'static str) -> &'static str {
        self.dice.pick::<&str>(&listed(forms))
    }

    fn fill(&mut self, form: &str) -> String {
        let mut text = form.replace('T', INNER).replace('C', LIMIT);
        for (capital, ty) in PARAMETERS.into_iter().filter(|(capital, _)| form.contains(*capital)) {
            let (letter, count) = (capital.to_ascii_lowercase(), self.parameters.len());
            let name = format!("{letter}{}_{count}", self.index);
            text = text.replace(capital, &name);
            self.parameters.push(Parameter { name, ty, default: None });
        }
        for capital in ['A', 'B', 'D'].into_iter().filter(|capital| form.contains(*capital)) {
            let is_literal = capital != 'A' && self.dice.percent(50);
            let operand =
                self.pick(if is_literal { self.fact.literals } else { self.fact.sources });
            let operand = self.fill(operand);
            let (value, premise) = operand.split_once(" if ").unzip();
            self.premises.extend(premise.map(str::to_owned));
            text = text.replace(capital, &format!("({})", value.unwrap_or(&operand)));
        }
        let huge = if self.level == Level::Core { 1e6 } else { 1e200 };
        text.replace('H', &f64::to_string(&huge)).replace('S', &f64::to_string(&(1.0 / huge)))
    }
}
