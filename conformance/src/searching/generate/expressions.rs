//! Well-typed expressions and conditions over the variables in scope.
//!
//! Below `exact` an engine may be a few ulps off on a transcendental and may lose the sign of zero.
//! Further arithmetic could blow either up, so there a transcendental is only ever the last step to
//! an output. At `core`, everything that the 2.2 text leaves open is avoided as well.

use proptest::prelude::*;
use proptest::sample::select;
use qomn_interp::Type;
use qomn_interp::math::Operation;

use super::model::Node;
use super::{one_of, values, weighted};
use crate::Level;

const DEPTH: usize = 3;
const COMPARISONS: &[&str] = &["<", "<=", ">", ">=", "==", "!="];
const POSITIVE: (&str, &str) = ("(abs(", ") + 0.5)");

type Nodes = BoxedStrategy<Node>;

#[derive(Clone)]
pub(super) struct Scope {
    pub variables: Vec<(String, Type)>,
    pub level: Level,
    pub compat: bool,
}

impl Scope {
    /// An expression that is an f64 by its form, since its outermost step is an operation.
    pub fn computed(&self) -> Nodes {
        self.operation(&self.number(DEPTH - 1))
    }

    /// A transcendental of other arithmetic, whose tolerance a negation cannot widen.
    pub fn transcendental(&self) -> Nodes {
        let call = self.transcendental_of(&self.number(DEPTH - 2));
        weighted([
            (4, call.clone()),
            (self.from(Level::Full), call.prop_map(|call| Node::prefix("-", call)).boxed()),
        ])
    }

    /// The condition of an assert, which holds more often than not.
    pub fn assertion(&self) -> Nodes {
        let condition = self.condition();
        let operand = self.number(1);
        let likely = (operand, select(&[">=", ">", "!="][..])).prop_map(|(x, symbol)| {
            Node::infix(symbol, x, Node::prefix("-", Node::Literal("1000.0".into())))
        });
        let rescued = (condition.clone(), likely.clone())
            .prop_map(|(left, right)| Node::infix("||", left, right));
        weighted([
            (1, condition),
            (self.from(Level::Full), likely.boxed()),
            (2 * self.from(Level::Full), rescued.boxed()),
        ])
    }

    pub fn condition(&self) -> Nodes {
        if self.level == Level::Core {
            // The text shows which variable is blamed only where there is one, on the left.
            let literal = values::number(self.level).prop_map(Node::Literal).boxed();
            let about = move |variable| {
                logic(comparison(Just(variable).boxed(), literal.clone(), COMPARISONS))
            };
            return self.leaf_of(Type::F64).prop_flat_map(about).boxed();
        }
        let (operand, text) = (self.number(DEPTH - 1), self.leaf_of(Type::Str));
        let (numbers, texts) = (
            comparison(operand.clone(), operand.clone(), COMPARISONS),
            comparison(text.clone(), text, &["==", "!="]),
        );
        logic(weighted([(6, numbers), (1, texts), (1, operand)]))
    }

    fn from(&self, level: Level) -> u32 {
        u32::from(self.level >= level)
    }

    /// A variable that `fits`, most of the time, and otherwise `literal`.
    fn leaf(&self, fits: impl Fn(Type) -> bool, literal: BoxedStrategy<String>) -> Nodes {
        let literal = literal.prop_map(Node::Literal).boxed();
        let variables = self.variables.iter().filter(|(_, ty)| fits(*ty));
        match variables.map(|(name, _)| Node::Variable(name.clone())).collect::<Vec<_>>() {
            none if none.is_empty() => literal,
            variables => weighted([(1, literal), (2, select(variables).boxed())]),
        }
    }

    fn leaf_of(&self, ty: Type) -> Nodes {
        self.leaf(|other| other == ty, values::literal(ty, self.level))
    }

    pub fn number(&self, depth: usize) -> Nodes {
        let literal = weighted([
            (30, values::number(self.level)),
            (1, values::literal(Type::Bool, self.level)),
        ]);
        let leaf = self.leaf(|ty| ty != Type::Str, literal);
        (0..depth).fold(leaf.clone(), |inner, _| {
            let grouped = inner.clone().prop_map(|node| Node::Group(Box::new(node))).boxed();
            let as_value = logic(comparison(inner.clone(), leaf.clone(), COMPARISONS));
            weighted([
                (8, leaf.clone()),
                (12, self.operation(&inner)),
                (1, grouped),
                (u32::from(self.compat), as_value),
            ])
        })
    }

    fn operation(&self, x: &Nodes) -> Nodes {
        use Operation::*;
        let remainder = match self.level {
            Level::Core => infix("%", &self.tamed(x, ("abs(", ")")), &self.tamed(x, POSITIVE)),
            _ => infix("%", x, x),
        };
        let places =
            self.leaf(|ty| ty == Type::I64, one_of(&["0", "1", "2", "3", "15", "308", "323"]));
        let places =
            prop_oneof![3 => places.clone(), 1 => places.prop_map(|n| Node::prefix("-", n))]
                .boxed();
        weighted([
            (5, infix("+", x, x)),
            (5, infix("-", x, x)),
            (6, infix("*", x, x)),
            (5, infix("/", x, x)),
            (2, remainder),
            (3, x.clone().prop_map(|operand| Node::prefix("-", operand)).boxed()),
            (2, call(Sqrt, [&self.tamed(x, ("abs(", ")"))])),
            (3, weighted([Abs, Floor, Ceil].map(|function| (1, call(function, [x]))))),
            (3, weighted([Min, Max].map(|function| (1, call(function, [x, x]))))),
            (1, call(Clamp, [x, x, x])),
            (2 * self.from(Level::Full), call(Round, [x, &places])),
            (self.from(Level::Full), weighted([Pi, E].map(|function| (1, call(function, []))))),
            (12 * self.from(Level::Exact), self.transcendental_of(x)),
        ])
    }

    fn transcendental_of(&self, x: &Nodes) -> Nodes {
        use Operation::*;
        let (positive, unit) = (self.tamed(x, POSITIVE), self.tamed(x, ("clamp(", ", -1.0, 1.0)")));
        let usual =
            one_of(&["2.0", "2", "3.0", "0.5", "1.0", "1.852", "0.0"]).prop_map(Node::Literal);
        let negative = usual.clone().prop_map(|n| Node::prefix("-", n));
        let exponent =
            prop_oneof![4 => usual, 2 => negative, 3 => self.tamed(x, ("clamp(", ", -4.5, 4.5)"))]
                .boxed();
        // The sign of a zero decides between π and -π, and adding 0.0 removes it.
        let coordinate = match self.level {
            Level::Core => positive.clone(),
            Level::Full => wrapped(x, ("(", " + 0.0)")),
            Level::Exact | Level::Reference => x.clone(),
        };
        weighted([
            (3, infix("^", &positive, &exponent)),
            (2, call(Pow, [&positive, &exponent])),
            (2, weighted([Log, Log10].map(|function| (1, call(function, [&positive]))))),
            (4, weighted([Sin, Cos, Tan, Atan].map(|function| (1, call(function, [x]))))),
            (2, weighted([Asin, Acos].map(|function| (1, call(function, [&unit]))))),
            (1, call(Atan2, [&coordinate, &coordinate])),
        ])
    }

    /// `x`, usually kept within a function's domain. At `core`, always.
    fn tamed(&self, x: &Nodes, wrapping: (&'static str, &'static str)) -> Nodes {
        weighted([(2, wrapped(x, wrapping)), (self.from(Level::Full), x.clone())])
    }
}

fn wrapped(x: &Nodes, (before, after): (&'static str, &'static str)) -> Nodes {
    x.clone().prop_map(move |inner| Node::Tamed(before, Box::new(inner), after)).boxed()
}

fn infix(symbol: &'static str, left: &Nodes, right: &Nodes) -> Nodes {
    (left.clone(), right.clone())
        .prop_map(move |(left, right)| Node::infix(symbol, left, right))
        .boxed()
}

fn call<const N: usize>(function: Operation, arguments: [&Nodes; N]) -> Nodes {
    Vec::from(arguments.map(Nodes::clone))
        .prop_map(move |arguments| Node::Call(function, arguments))
        .boxed()
}

fn comparison(left: Nodes, right: Nodes, symbols: &'static [&'static str]) -> Nodes {
    (left, select(symbols), right)
        .prop_map(|(left, symbol, right)| Node::infix(symbol, left, right))
        .boxed()
}

fn logic(test: Nodes) -> Nodes {
    (0..DEPTH).fold(test.clone(), |inner, _| {
        let not = inner.clone().prop_map(|operand| Node::prefix("!", operand)).boxed();
        weighted([
            (5, test.clone()),
            (2, infix("&&", &inner, &inner)),
            (2, infix("||", &inner, &inner)),
            (2, not),
        ])
    })
}
