//! Conditions over the variables in scope.

use qomn_interp::Type;

use super::builder::Builder;
use super::expressions::DEPTH;
use super::fairness::is_stated_condition;
use super::model::Node;
use crate::Level;

const COMPARISONS: &[&str] = &["<", "<=", ">", ">=", "==", "!="];

impl Builder<'_> {
    /// The condition of an assert. It is left to chance `risky` times in a hundred, and otherwise
    /// holds on most inputs.
    pub fn assertion(&mut self, depth: usize, risky: usize) -> Node {
        let is_risky = self.dice.percent(risky);
        let draw = |builder: &mut Self| match is_risky {
            true if builder.mix.level == Level::Core => builder.about_one_parameter(),
            true => builder.condition(depth),
            false if builder.dice.percent(30) => builder.likely(),
            false => Node::infix("||", builder.condition(depth), builder.likely()),
        };
        let is_good = |builder: &Self, node: &Node| {
            builder.witness.holds(node) == Ok(true)
                && (builder.mix.level > Level::Core
                    || is_stated_condition(node, &|name| builder.type_of(name)))
        };
        let certain = || Node::infix(">", Node::literal("1.0"), Node::literal("0.0"));
        self.first_good(draw, is_good).unwrap_or_else(certain)
    }

    pub fn condition(&mut self, depth: usize) -> Node {
        if self.dice.percent(self.mix.idioms) {
            return self.condition_idiom();
        }
        self.logic(depth, &mut |builder| match builder.dice.percent(12) {
            true => builder.number(depth - 1),
            false => builder.comparison(depth - 1),
        })
    }

    pub fn logic(&mut self, depth: usize, test: &mut dyn FnMut(&mut Self) -> Node) -> Node {
        match if depth == 0 { 0 } else { self.dice.within(0..=10) } {
            0..=4 => test(self),
            5..=6 => Node::prefix("!", self.logic(depth - 1, test)),
            choice => {
                let symbol = if choice <= 8 { "&&" } else { "||" };
                Node::infix(symbol, self.logic(depth - 1, test), self.logic(depth - 1, test))
            }
        }
    }

    /// A comparison of operands of this depth.
    pub fn comparison(&mut self, depth: usize) -> Node {
        if self.dice.percent(self.mix.reuse)
            && let Some(test) = self.reused_test()
        {
            return test;
        }
        let has_text = self.mix.types.iter().any(|(_, ty)| *ty == Type::Str);
        let test = if self.dice.percent(if has_text { 30 } else { 3 }) {
            Node::infix(self.dice.pick::<&str>(&["==", "!="]), self.text(), self.text())
        } else {
            let left = self.number(depth);
            let edge = if self.dice.percent(25) { self.brink_of(&left) } else { None };
            let right = edge.unwrap_or_else(|| self.number(depth));
            Node::infix(self.dice.pick::<&str>(COMPARISONS), left, right)
        };
        self.remember(&test);
        test
    }

    /// The value of `node` in the first call, or nearly, which tells `<` from `<=`.
    fn brink_of(&mut self, node: &Node) -> Option<Node> {
        let value = self.witness.of(node).ok()?.value;
        let magnitude = self.near(value.abs());
        Some(if value < 0.0 { Node::prefix("-", magnitude) } else { magnitude })
    }

    fn text(&mut self) -> Node {
        let variable = self.variable(|ty| ty == Type::Str).filter(|_| self.dice.percent(70));
        variable.unwrap_or_else(|| Node::Literal(self.literal(Type::Str)))
    }

    fn likely(&mut self) -> Node {
        let symbol = *self.dice.pick(&[">=", ">", "!=", "<", "<="]);
        let bound = Node::literal(if self.mix.is_large() { "1000000000000.0" } else { "1000.0" });
        let bound = if symbol.starts_with('<') { bound } else { Node::prefix("-", bound) };
        Node::infix(symbol, self.number(1), bound)
    }

    /// The one kind of assert whose failure the 2.2 text shows in full.
    fn about_one_parameter(&mut self) -> Node {
        let first = self.variables.iter().find(|it| it.ty == Type::F64);
        let subject = first.map_or(Node::literal("1.0"), |it| Node::Variable(it.name.clone()));
        self.logic(DEPTH, &mut |builder| {
            let edge = builder.brink_of(&subject).filter(|_| builder.dice.percent(25));
            let right = edge.unwrap_or_else(|| builder.number_literal());
            Node::infix(builder.dice.pick::<&str>(COMPARISONS), subject.clone(), right)
        })
    }
}
