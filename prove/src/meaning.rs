//! What a plan means, as terms. It reads like the evaluator, and follows `spec/` as that does.

use qomn_interp::math::Operation;
use qomn_interp::plan::{Comparison, Condition, Expr, Relation, Test};
use qomn_interp::{Plan, Type, Value};
use rustc_hash::FxHashMap;

use crate::Text;
use crate::terms::outcome::{ANY, EQUAL, GREATER, LESS};
use crate::terms::{Op, TRUE, Term, Terms, ZERO, truth};

pub(crate) struct Meaning {
    /// What holds of every call.
    pub givens: Vec<Term>,
    /// A call succeeds if and only if all of these hold.
    pub conditions: Vec<Term>,
    pub outputs: Vec<Term>,
}

/// The unknowns of a call.
pub(crate) struct Inputs {
    parameters: Vec<Symbolic>,
    /// Each test of two strs is taken to be independent of the others, which only adds cases.
    text_tests: FxHashMap<[Text; 2], Term>,
}

#[derive(Clone)]
enum Symbolic {
    Number(Term),
    Text(Text),
}

impl Inputs {
    pub fn new(terms: &mut Terms, plan: &Plan) -> Self {
        let parameters =
            plan.parameters.iter().enumerate().map(|(index, parameter)| {
                match parameter.variable.ty {
                    Type::F64 | Type::F32 | Type::I64 => {
                        Symbolic::Number(terms.make(Op::Input(index), &[]))
                    }
                    Type::Bool => {
                        let flag = terms.make(Op::Flag(index), &[]);
                        Symbolic::Number(as_number(terms, flag))
                    }
                    Type::Str => Symbolic::Text(Text::Parameter(index)),
                }
            });
        Self { parameters: parameters.collect(), text_tests: FxHashMap::default() }
    }

    /// The numbers that compiled code is given, unless a test names something that is no str.
    pub fn of_code(&mut self, terms: &mut Terms, text_tests: &[[Text; 2]]) -> Option<Vec<Term>> {
        let mut numbers: Vec<_> = self.parameters.iter().map(Symbolic::number).collect();
        for sides in text_tests {
            for side in sides {
                if let Text::Parameter(index) = side
                    && !matches!(self.parameters.get(*index), Some(Symbolic::Text(_)))
                {
                    return None;
                }
            }
            let same = self.same_text(terms, sides.clone());
            numbers.push(as_number(terms, same));
        }
        Some(numbers)
    }

    fn same_text(&mut self, terms: &mut Terms, mut sides: [Text; 2]) -> Term {
        sides.sort();
        if sides[0] == sides[1] || matches!(sides, [Text::Literal(_), Text::Literal(_)]) {
            return truth(sides[0] == sides[1]); // cond.compare-str
        }
        let next = self.parameters.len() + self.text_tests.len();
        *self.text_tests.entry(sides).or_insert_with(|| terms.make(Op::Flag(next), &[]))
    }
}

impl Symbolic {
    fn number(&self) -> Term {
        match self {
            Self::Number(number) => *number,
            Self::Text(_) => ZERO,
        }
    }
}

impl Meaning {
    pub fn of(plan: &Plan, terms: &mut Terms, inputs: &mut Inputs) -> Self {
        let (mut givens, mut conditions) = (Vec::new(), Vec::new());
        for (parameter, value) in plan.parameters.iter().zip(&inputs.parameters) {
            // A caller may pass raw floats, so the code must refuse infinity and NaN itself.
            let is_float = matches!(parameter.variable.ty, Type::F64 | Type::F32);
            if is_float { &mut conditions } else { &mut givens }.push(terms.finite(value.number()));
        }
        let variables = inputs.parameters.clone();
        let mut walk = Walk { terms, inputs, variables, reached: TRUE, requirements: Vec::new() };
        for binding in plan.bindings() {
            let value = walk.value(&binding.expr); // num.finite: whether it is used or not
            walk.variables.push(value);
        }
        for assert in &plan.asserts {
            let holds = walk.condition(&assert.condition);
            walk.require(holds); // eval.assert
        }
        conditions
            .extend(walk.requirements.iter().map(|&(reached, it)| walk.terms.implies(reached, it)));
        let outputs = plan.outputs.iter().map(|output| walk.variables[output.variable.0].number());
        Self { givens, outputs: outputs.collect(), conditions }
    }
}

struct Walk<'a> {
    terms: &'a mut Terms,
    inputs: &'a mut Inputs,
    variables: Vec<Symbolic>,
    /// Whether short circuits let evaluation get here.
    reached: Term,
    /// Where the first holds, the second must.
    requirements: Vec<(Term, Term)>,
}

impl Walk<'_> {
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
        Symbolic::Number(match expr {
            Expr::Literal(Value::Str(text)) => return Symbolic::Text(Text::Literal(text.clone())),
            Expr::Literal(value) => {
                self.terms.constant(value.number().expect("it is no str").to_bits()) // type.promotion
            }
            Expr::Variable(id) => return self.variables[id.0].clone(),
            Expr::Negate(operand) => {
                let operand = self.value(operand).number();
                self.terms.make(Op::Negate, &[operand]) // num.signed-zero
            }
            Expr::Apply { operation, operands, .. } => {
                let operands: Vec<_> = operands.iter().map(|it| self.value(it).number()).collect();
                self.apply(*operation, &operands)
            }
            Expr::Condition(condition) => {
                let holds = self.condition(condition);
                as_number(self.terms, holds)
            }
        })
    }

    /// Outside its domain, a function of the library gives no finite result.
    fn apply(&mut self, operation: Operation, x: &[Term]) -> Term {
        let outside_domain = match operation {
            Operation::Divide => Some(self.terms.make(Op::Zero, &[x[1]])), // op.divide
            Operation::Sqrt => Some(self.terms.make(Op::Compare(LESS), &[x[0], ZERO])), // fn.sqrt
            _ => None,
        };
        let result = if operation == Operation::Clamp {
            let capped = self.terms.make(Op::Math(Operation::Min), &[x[0], x[2]]);
            self.terms.make(Op::Math(Operation::Max), &[x[1], capped]) // fn.clamp
        } else {
            self.terms.make(Op::Math(operation), x) // num.one-rounding
        };
        let finite = self.terms.finite(result);
        self.require(finite); // num.finite
        if let Some(outside) = outside_domain {
            let inside = self.terms.not(outside);
            self.require(inside);
        }
        result
    }

    fn condition(&mut self, condition: &Condition) -> Term {
        let (op, left, right) = match condition {
            Condition::Test(test) => return self.test(test),
            Condition::Not(operand) => {
                let holds = self.condition(operand);
                return self.terms.not(holds);
            }
            Condition::And(left, right) => (Op::And, left, right),
            Condition::Or(left, right) => (Op::Or, left, right),
        };
        let (left, outer) = (self.condition(left), self.reached);
        let goes_on = if op == Op::And { left } else { self.terms.not(left) };
        self.reached = self.terms.and(outer, goes_on); // cond.short-circuit
        let right = self.condition(right);
        self.reached = outer;
        self.terms.make(op, &[left, right])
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
                self.terms.make(Op::Compare(outcomes), &[left.number(), right.number()])
            }
            (relation, Symbolic::Text(left), Symbolic::Text(right)) => {
                let same = self.inputs.same_text(self.terms, [left, right]);
                if relation == Relation::SameText { same } else { self.terms.not(same) }
            }
            _ => unreachable!("the front end lets a str be compared with a str only"),
        }
    }
}

fn as_number(terms: &mut Terms, condition: Term) -> Term {
    let one = terms.constant(1.0_f64.to_bits());
    terms.make(Op::If, &[condition, one, ZERO])
}
