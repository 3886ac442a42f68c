//! Resolves the names in expressions and checks their types.

use std::collections::HashMap;
use std::sync::Arc;

use super::ast::{Form, Node};
use super::lexer::Token;
use super::plan::{Condition, Expr, Origin, Plan, Role, Variable};
use crate::failure::{Outcome, parse_error, type_error};
use crate::faults::{Calls, Host, Size, Switches, Syntax};
use crate::host;
use crate::math::{Comparison, Op};
use crate::value::Type;

pub struct Scope<'a> {
    pub plan: Plan,
    names: HashMap<&'a str, usize>,
    hashes: HashMap<u32, usize>,
    strings: HashMap<Arc<str>, usize>,
    in_const: bool,
    on: &'a Switches,
}

impl<'a> Scope<'a> {
    pub fn new(on: &'a Switches) -> Self {
        let names = HashMap::with_capacity(14);
        Self {
            plan: Plan::default(),
            names,
            hashes: HashMap::new(),
            strings: HashMap::new(),
            in_const: false,
            on,
        }
    }

    pub fn declare(
        &mut self,
        name: Token<'a>,
        ty: Type,
        role: Role,
        origin: Origin,
    ) -> Outcome<()> {
        if host::refuses_variable(name.text, self.on) {
            return parse_error("the generated code does not compile", name.at);
        }
        let index = self.plan.variables.len();
        let grows = index >= 48 && index.is_multiple_of(3) && (index / 3).is_power_of_two();
        let lost = self.on.has(Size::SymbolTable) && self.names.len() == 512
            || self.on.has(Size::GrowthLosesName) && grows;
        if !lost && self.names.insert(self.key(name.text), index).is_some()
            || self.on.has(Syntax::PlanNameTaken) && name.text == self.plan.name
        {
            return parse_error("repeated variable", name.at);
        }
        if self.on.has(Size::NamesByHash) {
            self.hashes.insert(host::hash_code(name.text), index);
        }
        self.plan.variables.push(Variable { name: name.text.to_owned(), ty, role, origin });
        Ok(())
    }

    /// Declares a const or let, and gives its slot and expression if it has to be computed.
    pub fn bind(
        &mut self,
        name: Token<'a>,
        constant: bool,
        value: &Node,
    ) -> Outcome<Option<(usize, Expr)>> {
        self.in_const = constant;
        let (mut expr, mut ty) = self.typed(value)?;
        self.in_const = false;
        let role = if constant { Role::Const } else { Role::Let };
        if self.on.has(Syntax::AliasLosesType)
            && matches!(value.form, Form::Group)
            && ty != Type::Str
        {
            (expr, ty) = (
                Expr::Apply {
                    op: Op::Mul,
                    operands: vec![expr, Expr::Number(1.0)],
                    site: value.span,
                    depth: 1,
                },
                Type::F64,
            );
        }
        if let Expr::Read(origin) = expr {
            return self.declare(name, ty, role, origin).map(|()| None);
        }
        let slot = self.on.wrap(Size::VariableIndex, self.plan.shown.len(), 256);
        let slot = self.on.wrap(Size::SlotField, slot, 4096);
        self.plan.shown.push(false);
        self.declare(name, ty, role, Origin::Slot(slot))?;
        Ok(Some((slot, expr)))
    }

    /// Resolves a variable whose value a response can show.
    pub fn show(&mut self, name: &str, at: usize) -> Outcome<usize> {
        let variable = self.resolve(name, at)?;
        if let Origin::Slot(slot) = self.plan.variables[variable].origin {
            self.plan.shown[slot] = true;
        }
        Ok(variable)
    }

    pub fn condition(&mut self, node: &Node) -> Outcome<Condition> {
        let node = node.ungrouped();
        match (&node.form, node.children.as_slice()) {
            (Form::Not, [inner]) => Ok(Condition::Not(Box::new(self.condition(inner)?))),
            (&Form::Logic(decided_by), [left, _])
                if self.on.has(Syntax::DeadSideUnchecked)
                    && matches!(left.ungrouped().form, Form::Bool(flag) if flag == decided_by) =>
            {
                self.condition(left)
            }
            (&Form::Logic(decided_by), [left, right]) => {
                let sides = Box::new([self.condition(left)?, self.condition(right)?]);
                Ok(Condition::Logic { decided_by, sides })
            }
            _ => self.test(node),
        }
    }

    fn test(&mut self, node: &Node) -> Outcome<Condition> {
        let at = node.span.start;
        let (comparison, left, right) = match (&node.form, node.children.as_slice()) {
            (&Form::Compare(comparison), [left, right]) => {
                (comparison, self.typed(left)?, self.typed(right)?)
            }
            _ => (Comparison::Unequal, self.typed(node)?, (Expr::Number(0.0), Type::F64)),
        };
        let blame = node.leftmost_name().map(|name| self.show(name, at)).transpose()?;
        let blame = blame.map(|variable| match self.plan.variables[variable].origin {
            Origin::Argument(parameter) if self.on.has(Calls::BlameThroughAlias) => parameter,
            _ => variable,
        });
        match (left, right) {
            ((Expr::Read(left), Type::Str), (Expr::Read(right), Type::Str))
                if matches!(comparison, Comparison::Equal | Comparison::Unequal) =>
            {
                let equal = comparison == Comparison::Equal;
                Ok(Condition::Strs { equal, sides: [left, right], blame })
            }
            ((_, Type::Str), _) | (_, (_, Type::Str)) => {
                type_error("a str cannot be tested so", at)
            }
            ((left, _), (right, _)) => {
                Ok(Condition::Numbers { comparison, sides: [left, right], blame })
            }
        }
    }

    fn typed(&mut self, node: &Node) -> Outcome<(Expr, Type)> {
        let node = node.ungrouped();
        let op = match &node.form {
            Form::Operator(op) => *op,
            Form::Call(name) => self.function(name, node.span.start)?,
            _ => return self.leaf(node),
        };
        let mut operands = Vec::with_capacity(node.children.len());
        for child in &node.children {
            match self.typed(child)? {
                (_, Type::Str) => return type_error("a str is not a number", child.span.start),
                (operand, _) => operands.push(operand),
            }
        }
        if operands.len() != op.arity() {
            return type_error("wrong number of arguments", node.span.start);
        }
        if op == Op::Round && !self.is_integer_form(&node.children[1]) {
            return type_error("the places are not an i64", node.children[1].span.start);
        }
        let depth = 1 + operands.iter().map(Expr::depth).max().unwrap_or(0);
        Ok((Expr::Apply { op, operands, site: node.span, depth }, Type::F64))
    }

    fn leaf(&mut self, node: &Node) -> Outcome<(Expr, Type)> {
        Ok(match &node.form {
            Form::Number(number, _) => (Expr::Number(*number), Type::F64),
            Form::Bool(flag) => (Expr::Read(Origin::Bool(*flag)), Type::Bool),
            Form::Str(text) => (Expr::Read(Origin::Str(self.intern(text))), Type::Str),
            Form::Name(name) => {
                let variable = &self.plan.variables[self.resolve(name, node.span.start)?];
                (Expr::Read(variable.origin), variable.ty)
            }
            _ => return parse_error("a condition is not a value", node.span.start),
        })
    }

    fn function(&self, name: &str, at: usize) -> Outcome<Op> {
        if self.on.has(Host::VariableShadowsFunction) && self.names.contains_key(name) {
            return type_error("a number is not callable", at);
        }
        Op::function(name).map_or_else(|| parse_error("unknown function", at), Ok)
    }

    fn is_integer_form(&self, node: &Node) -> bool {
        match node.form {
            Form::Number(number, _) if self.on.has(Syntax::PlacesByValue) => number.fract() == 0.0,
            Form::Number(_, digits) => !digits.contains('.'),
            Form::Name(name) => self
                .resolve(name, node.span.start)
                .is_ok_and(|variable| self.plan.variables[variable].ty == Type::I64),
            Form::Group | Form::Operator(Op::Neg) => self.is_integer_form(&node.children[0]),
            _ => false,
        }
    }

    fn resolve(&self, name: &str, at: usize) -> Outcome<usize> {
        let visible = |&variable: &usize| match self.plan.variables[variable].role {
            Role::Const => true,
            Role::Parameter => !self.in_const || self.on.has(Syntax::ConstSeesParameters),
            Role::Let => !self.in_const,
        };
        let found = if self.on.has(Size::NamesByHash) {
            self.hashes.get(&host::hash_code(name))
        } else {
            self.names.get(self.key(name))
        };
        found.copied().filter(visible).map_or_else(|| parse_error("no such variable here", at), Ok)
    }

    fn key<'n>(&self, name: &'n str) -> &'n str {
        self.on.cut(Size::SignificantName, name, 63)
    }

    fn intern(&mut self, text: &Arc<str>) -> usize {
        let is_alike = |known: &Arc<str>| {
            known.len() == text.len() && host::sample(known).eq(host::sample(text))
        };
        if self.on.has(Size::SampledStrs)
            && let Some(index) = self.plan.strings.iter().position(is_alike)
        {
            return index;
        }
        let index = *self.strings.entry(text.clone()).or_insert_with(|| {
            self.plan.strings.push(text.clone());
            self.plan.strings.len() - 1
        });
        self.on.wrap(Size::StringIndex, index, 256)
    }
}
