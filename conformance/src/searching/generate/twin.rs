//! A request that a cache of compiled plans could take for another.

use super::model::{Declaration, Model, Node};

/// How a twin differs. Each way undoes itself, so a plan is the twin of its twin.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Twin {
    /// In the last digit of a late number.
    Digit,
    /// In the last digit of a default.
    Default,
    /// In a late operator.
    Operator,
    /// In the order of two operands, so that the source keeps the same bytes.
    Operands,
    /// In which plan of the same source is called.
    Sibling,
}

impl Twin {
    pub const EDITS: &[Self] = &[Self::Digit, Self::Default, Self::Operator, Self::Operands];
}

impl Model {
    /// `None` if it is to have none, or has nothing to change.
    pub fn twin(&self) -> Option<Self> {
        let (way, mut twin) = (self.twin?, self.clone());
        let is_changed = match way {
            Twin::Sibling => return self.calling_sibling(),
            Twin::Default => {
                twin.parameters.iter_mut().rev().flat_map(|it| &mut it.default).any(flip_digit)
            }
            _ => {
                let mut roots = twin.declarations.iter_mut().rev().flat_map(Declaration::node_mut);
                roots.any(|root| change(root, way))
            }
        };
        is_changed.then_some(twin)
    }

    fn calling_sibling(&self) -> Option<Self> {
        let mut all = self.siblings.clone();
        all.insert(self.place, Self { siblings: Vec::new(), ..self.clone() });
        let place = Some(self.place ^ 1).filter(|place| *place < all.len())?;
        let called = all.remove(place);
        Some(Self { siblings: all, place, twin: self.twin, ..called })
    }
}

/// Changes the first node that can be changed in this way.
fn change(node: &mut Node, way: Twin) -> bool {
    match (way, &mut *node) {
        (Twin::Digit, Node::Literal(text)) => return flip_digit(text),
        (Twin::Operator, Node::Infix(symbol @ "+", _)) => *symbol = "-",
        (Twin::Operator, Node::Infix(symbol @ "-", _)) => *symbol = "+",
        (Twin::Operator, Node::Infix(symbol @ "*", _)) => *symbol = "/",
        (Twin::Operator, Node::Infix(symbol @ "/", _)) => *symbol = "*",
        (Twin::Operands, Node::Infix("-" | "/", sides)) => sides.reverse(),
        _ => return node.children_mut().iter_mut().any(|child| change(child, way)),
    }
    true
}

fn flip_digit(literal: &mut String) -> bool {
    let Some(digit) = literal.bytes().last().filter(u8::is_ascii_digit) else { return false };
    literal.pop();
    literal.push(char::from(digit ^ 1));
    true
}
