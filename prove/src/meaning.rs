//! What a plan means, as terms. It reads like the evaluator, and follows `spec/` as that does.

use qomn_interp::math::Operation;
use qomn_interp::plan::{Comparison, Condition, Expr, Relation, Test};
use qomn_interp::{Plan, Type, Value};

use crate::Text;
use crate::inputs::{Inputs, Symbolic};
use crate::machine::outcome::{ANY, EQUAL, GREATER, LESS};
use crate::trusted::{NAN, Node, Op, Sort, TRUE, Term, Terms};

pub(crate) struct Meaning {
    /// That each float input is finite.
    pub finite_inputs: Vec<Term>,
    /// With finite inputs, a call succeeds if and only if all of these hold.
    pub conditions: Vec<Term>,
    pub outputs: Vec<Symbolic>,
    /// The result of each operation.
    pub results: Vec<Term>,
}

impl Meaning {
    pub fn of(plan: &Plan, terms: &mut Terms, inputs: &mut Inputs<'_>) -> Self {
        let mut finite_inputs = Vec::new();
        for (parameter, value) in plan.parameters.iter().zip(&inputs.parameters) {
            if let (Type::F64 | Type::F32, &Symbolic::Number(number, _)) =
                (parameter.variable.ty, value)
            {
                finite_inputs.push(terms.is_finite(number));
            }
        }
        let variables = inputs.parameters.clone();
        let (requirements, results) = Default::default();
        let mut walk = Walk { terms, inputs, variables, reached: TRUE, requirements, results };
        for binding in plan.bindings() {
            let value = walk.value(&binding.expr); // num.finite: whether it is used or not
            walk.variables.push(value);
        }
        for assert in &plan.asserts {
            let holds = walk.condition(&assert.condition);
            walk.require(holds); // eval.assert
        }
        let conditions = walk.requirements.iter().map(|&(reached, it)| walk.terms.or(!reached, it));
        let outputs = plan.outputs.iter().map(|output| walk.variables[output.variable.0].clone());
        Self {
            finite_inputs,
            outputs: outputs.collect(),
            conditions: conditions.collect(),
            results: walk.results,
        }
    }
}

struct Walk<'a, 'f> {
    terms: &'a mut Terms,
    inputs: &'a mut Inputs<'f>,
    variables: Vec<Symbolic>,
    /// Whether short circuits let evaluation get here.
    reached: Term,
    /// Where the first holds, the second must.
    requirements: Vec<(Term, Term)>,
    results: Vec<Term>,
}

impl Walk<'_, '_> {
    fn require(&mut self, condition: Term) {
        // All that lies behind one short circuit is one goal, which spares the solver repeating itself.
        match self.requirements.last_mut() {
            Some((reached, all)) if *reached == self.reached && *reached != TRUE => {
                *all = self.terms.and(*all, condition)
            }
            _ => self.requirements.push((self.reached, condition)),
        }
    }

    fn value(&mut self, expr: &Expr) -> Symbolic {
        let number = match expr {
            Expr::Literal(Value::Str(text)) => return Symbolic::Text(Text::Literal(text.clone())),
            &Expr::Literal(Value::Float(number)) => self.terms.number(number),
            &Expr::Literal(Value::Bool(flag)) => {
                return Symbolic::flag(self.terms, TRUE.negated_if(!flag));
            }
            &Expr::Literal(Value::Integer(integer)) => {
                let word = self.terms.word(integer as u64);
                return Symbolic::Number(self.terms.make(Op::FromInteger, &[word]), Some(word)); // type.promotion
            }
            Expr::Variable(id) => return self.variables[id.0].clone(),
            Expr::Negate(operand) => {
                let operand = self.number(operand);
                self.terms.make(Op::Negate, &[operand]) // num.signed-zero
            }
            Expr::Apply { operation, operands, .. } => {
                let operands: Vec<_> = operands.iter().map(|it| self.number(it)).collect();
                self.apply(*operation, &operands)
            }
            Expr::Condition(condition) => {
                let holds = self.condition(condition);
                return Symbolic::flag(self.terms, holds);
            }
        };
        Symbolic::Number(number, None)
    }

    fn number(&mut self, expr: &Expr) -> Term {
        self.value(expr).number(self.terms)
    }

    /// Outside its domain, an operation has no finite result.
    fn apply(&mut self, operation: Operation, x: &[Term]) -> Term {
        let result = if operation == Operation::Clamp {
            let capped = self.terms.math(Operation::Min, &[x[0], x[2]]);
            self.terms.math(Operation::Max, &[x[1], capped]) // fn.clamp
        } else {
            self.terms.math(operation, x) // num.one-rounding
        };
        let finite = self.terms.is_finite(result);
        self.require(finite); // num.finite
        let result = self.unless_nan(result).unwrap_or(result);
        self.results.push(result);
        result
    }

    /// `x - x` and `x * 0` choose NaN where `x` is not finite. The call has then failed, so what follows
    /// may take the other side.
    fn unless_nan(&self, result: Term) -> Option<Term> {
        let Node(Op::If, [condition, number, other]) = self.terms[result] else { return None };
        let is_nan = self.terms[other].0 == Op::Constant(Sort::Float, NAN);
        let mut tests = [condition].into_iter().chain(self.terms[condition].1);
        (is_nan && tests.any(|it| self.terms[it].0 == Op::Finite)).then_some(number)
    }

    fn condition(&mut self, condition: &Condition) -> Term {
        let (is_or, left, right) = match condition {
            Condition::Test(test) => return self.test(test),
            Condition::Not(operand) => return !self.condition(operand),
            Condition::And(left, right) => (false, left, right),
            Condition::Or(left, right) => (true, left, right),
        };
        let (left, outer) = (self.condition(left), self.reached);
        self.reached = self.terms.and(outer, left.negated_if(is_or)); // cond.short-circuit
        let right = self.condition(right);
        self.reached = outer;
        if is_or { self.terms.or(left, right) } else { self.terms.and(left, right) }
    }

    fn test(&mut self, test: &Test) -> Term {
        match (test.relation, self.value(&test.left), self.value(&test.right)) {
            (Relation::Numbers(comparison), left, right) => {
                let outcomes = match comparison {
                    Comparison::Less => LESS, // cond.compare
                    Comparison::LessOrEqual => LESS | EQUAL,
                    Comparison::Greater => GREATER,
                    Comparison::GreaterOrEqual => GREATER | EQUAL,
                    Comparison::Equal => EQUAL,
                    Comparison::NotEqual => ANY ^ EQUAL,
                };
                let [left, right] = [left, right].map(|side| side.number(self.terms));
                self.terms.compare_ordered(outcomes, left, right)
            }
            (relation, Symbolic::Text(left), Symbolic::Text(right)) => {
                let same = self.inputs.same_text(self.terms, [left, right]);
                same.negated_if(relation == Relation::DifferentText)
            }
            _ => unreachable!("the front end lets a str be compared with a str only"),
        }
    }
}
