//! The state of a plan that is being generated.

use qomn_interp::Type;

use super::dice::Dice;
use super::estimate::Estimator;
use super::mix::Mix;
use super::model::Node;
use super::text::Texts;

/// How often a part is drawn again before it stands as it is.
const TRIES: usize = 8;

pub(super) struct Builder<'a> {
    pub dice: &'a mut Dice,
    pub mix: &'a Mix,
    pub texts: Texts,
    /// The first so many variables are the parameters.
    pub parameters: usize,
    pub variables: Vec<Variable>,
    /// Whether only consts are in scope.
    pub in_const: bool,
    /// The first call. Parts are chosen so that it gets through them, or no large plan would ever
    /// give an output.
    pub witness: Estimator,
    /// Small subtrees and number literals so far, to be used again.
    pub subtrees: Vec<Node>,
    pub tests: Vec<Node>,
    pub numbers: Vec<f64>,
}

pub(super) struct Variable {
    pub name: String,
    pub ty: Type,
    pub is_const: bool,
}

impl Builder<'_> {
    pub fn in_scope(&self) -> impl Iterator<Item = &Variable> {
        self.variables.iter().filter(|variable| variable.is_const || !self.in_const)
    }

    pub fn type_of(&self, name: &str) -> Option<Type> {
        self.in_scope().find(|variable| variable.name == name).map(|variable| variable.ty)
    }

    /// A variable in scope whose type `fits`, if there is one.
    pub fn variable(&mut self, fits: impl Fn(Type) -> bool) -> Option<Node> {
        let (all, in_const) = (&self.variables, self.in_const);
        let start = self.dice.within(0..=all.len().checked_sub(1)?);
        let mut from_there = all[start..].iter().chain(&all[..start]);
        let found = from_there.find(|it| fits(it.ty) && (it.is_const || !in_const))?;
        Some(Node::Variable(found.name.clone()))
    }

    /// The first draw that `is_good`, if one of a few is.
    pub fn first_good(
        &mut self,
        mut draw: impl FnMut(&mut Self) -> Node,
        is_good: impl Fn(&Self, &Node) -> bool,
    ) -> Option<Node> {
        (0..TRIES).find_map(|_| Some(draw(self)).filter(|node| is_good(self, node)))
    }
}
