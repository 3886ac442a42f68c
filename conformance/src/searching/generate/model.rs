//! A generated plan, as a tree that can be cut down.

use qomn_interp::Type;
use qomn_interp::math::Operation;

pub(crate) const PLAN: &str = "plan_t";

#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    pub parameters: Vec<Parameter>,
    /// Written after the four required ones.
    pub meta_fields: Vec<(String, String)>,
    pub declarations: Vec<Declaration>,
    /// What stands between the tokens of expressions, in rotation. With none, it is tidy spacing.
    pub gaps: Vec<&'static str>,
    pub calls: Vec<Call>,
    /// The fault that a `Faulty` node or declaration stands for.
    pub fault: Option<Fault>,
}

/// Names and JSON texts.
pub(crate) type Call = Vec<(String, String)>;

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub name: String,
    pub ty: Type,
    pub default: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) enum Declaration {
    Const(String, Node),
    Let(String, Node),
    /// With the message as a literal.
    Assert(Node, String),
    /// With what follows the name.
    Output(String, String),
    Formula(String, String),
    Faulty,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Node {
    Literal(String),
    Variable(String),
    Group(Box<Node>),
    Prefix(&'static str, Box<Node>),
    Infix(&'static str, Box<[Node; 2]>),
    Call(Operation, Vec<Node>),
    /// An operand wrapped in fixed text that keeps it in a safe range, such as `abs(` and `)`.
    Tamed(&'static str, Box<Node>, &'static str),
    Faulty,
}

/// Text that breaks exactly one rule.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fault {
    pub rule: &'static str,
    pub text: &'static str,
}

impl Model {
    /// The same plan without its fault.
    pub fn mended(&self) -> Self {
        Self { fault: None, ..self.clone() }
    }

    pub fn nodes(&self) -> impl Iterator<Item = &Node> {
        let mut pending: Vec<&Node> =
            self.declarations.iter().filter_map(Declaration::node).collect();
        std::iter::from_fn(move || pending.pop().inspect(|node| pending.extend(node.children())))
    }
}

pub(crate) fn inputs_json(call: &Call) -> String {
    let entries: Vec<_> = call.iter().map(|(name, json)| format!("\"{name}\": {json}")).collect();
    format!("{{{}}}", entries.join(", "))
}

impl Declaration {
    pub fn node(&self) -> Option<&Node> {
        match self {
            Self::Const(_, node) | Self::Let(_, node) | Self::Assert(node, _) => Some(node),
            Self::Output(..) | Self::Formula(..) | Self::Faulty => None,
        }
    }

    pub fn node_mut(&mut self) -> Option<&mut Node> {
        match self {
            Self::Const(_, node) | Self::Let(_, node) | Self::Assert(node, _) => Some(node),
            Self::Output(..) | Self::Formula(..) | Self::Faulty => None,
        }
    }
}

impl Node {
    pub fn infix(symbol: &'static str, left: Node, right: Node) -> Self {
        Self::Infix(symbol, Box::new([left, right]))
    }

    pub fn prefix(symbol: &'static str, operand: Node) -> Self {
        Self::Prefix(symbol, Box::new(operand))
    }

    pub fn children(&self) -> &[Node] {
        match self {
            Self::Literal(_) | Self::Variable(_) | Self::Faulty => &[],
            Self::Group(child) | Self::Prefix(_, child) | Self::Tamed(_, child, _) => {
                std::slice::from_ref(child)
            }
            Self::Infix(_, children) => &**children,
            Self::Call(_, children) => children,
        }
    }

    pub fn children_mut(&mut self) -> &mut [Node] {
        match self {
            Self::Literal(_) | Self::Variable(_) | Self::Faulty => &mut [],
            Self::Group(child) | Self::Prefix(_, child) | Self::Tamed(_, child, _) => {
                std::slice::from_mut(child)
            }
            Self::Infix(_, children) => &mut **children,
            Self::Call(_, children) => children,
        }
    }
}
