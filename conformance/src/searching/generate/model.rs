//! A generated plan, as a tree that can be cut down.

use qomn_interp::Type;
use qomn_interp::math::Operation;

use super::twin::Twin;

pub(crate) const PLAN: &str = "plan_t";

pub(crate) const OPERATORS: [Operation; 5] = {
    use Operation::*;
    [Add, Subtract, Multiply, Divide, Remainder]
};

#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    /// [`PLAN`], if it has none.
    pub name: Option<String>,
    pub parameters: Vec<Parameter>,
    /// Written after the four required ones.
    pub meta_fields: Vec<(String, String)>,
    pub declarations: Vec<Declaration>,
    /// A comment or white space before the plan.
    pub padding: String,
    /// What stands between the tokens of expressions, in rotation. With none, it is tidy spacing.
    pub gaps: Vec<&'static str>,
    /// The other plans of the source, and how many of them come first.
    pub siblings: Vec<Model>,
    pub place: usize,
    pub calls: Vec<Call>,
    /// Made after `calls`, which are then made again.
    pub repeats: Option<Repeats>,
    pub twin: Option<Twin>,
    /// The fault that a `Faulty` node or declaration stands for.
    pub fault: Option<Fault>,
}

/// Names and JSON texts.
pub(crate) type Call = Vec<(String, String)>;

/// A call that is made many times, with [`crate::Call::COUNT`] in an input if it has a number.
#[derive(Clone, Debug)]
pub(crate) struct Repeats {
    pub call: Call,
    pub times: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub name: String,
    pub ty: Type,
    pub default: Option<String>,
}

/// Strings are literals, with their quotes.
#[derive(Clone, Debug)]
pub(crate) enum Declaration {
    Const(String, Node),
    Let(String, Node),
    Assert(Node, String),
    Output { name: String, label: String, unit: Option<String> },
    Formula(String, String),
    Faulty,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Literal(String),
    Variable(String),
    Group(Box<Node>),
    Prefix(&'static str, Box<Node>),
    Infix(&'static str, Box<[Node; 2]>),
    Call(Operation, Vec<Node>),
    Faulty,
}

/// Text that breaks exactly one rule.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fault {
    pub rule: &'static str,
    pub text: &'static str,
}

impl Model {
    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or(PLAN)
    }

    /// The same plan without its fault.
    pub fn mended(&self) -> Self {
        Self { fault: None, ..self.clone() }
    }

    /// The same plan with its repeats among its calls.
    pub fn unrolled(mut self) -> Self {
        if let Some(repeats) = self.repeats.take() {
            let checked = self.calls.clone();
            self.calls.extend(repeats.calls().chain(checked));
        }
        self
    }

    pub fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.declarations.iter().filter_map(Declaration::node).flat_map(Node::nodes)
    }
}

impl Repeats {
    pub fn calls(&self) -> impl Iterator<Item = Call> {
        (1..=self.times).map(|count| {
            let counted = |json: &str| json.replace(crate::Call::COUNT, &count.to_string());
            self.call.iter().map(|(name, json)| (name.clone(), counted(json))).collect()
        })
    }
}

pub(crate) fn inputs_json(call: &Call) -> String {
    let entries: Vec<_> = call.iter().map(|(name, json)| format!("\"{name}\": {json}")).collect();
    format!("{{{}}}", entries.join(", "))
}

impl Declaration {
    /// The variable that it declares.
    pub fn binds(&self) -> Option<&str> {
        match self {
            Self::Const(name, _) | Self::Let(name, _) => Some(name),
            _ => None,
        }
    }

    pub fn node(&self) -> Option<&Node> {
        match self {
            Self::Const(_, node) | Self::Let(_, node) | Self::Assert(node, _) => Some(node),
            Self::Output { .. } | Self::Formula(..) | Self::Faulty => None,
        }
    }

    pub fn node_mut(&mut self) -> Option<&mut Node> {
        match self {
            Self::Const(_, node) | Self::Let(_, node) | Self::Assert(node, _) => Some(node),
            Self::Output { .. } | Self::Formula(..) | Self::Faulty => None,
        }
    }

    /// Those outside its expression.
    pub fn strings(&self) -> Vec<&String> {
        match self {
            Self::Assert(_, message) => vec![message],
            Self::Output { label, unit, .. } => [label].into_iter().chain(unit).collect(),
            Self::Formula(title, text) => vec![title, text],
            Self::Const(..) | Self::Let(..) | Self::Faulty => Vec::new(),
        }
    }
}

impl Node {
    pub fn literal(text: &str) -> Self {
        Self::Literal(text.into())
    }

    pub fn infix(symbol: &'static str, left: Node, right: Node) -> Self {
        Self::Infix(symbol, Box::new([left, right]))
    }

    pub fn prefix(symbol: &'static str, operand: Node) -> Self {
        Self::Prefix(symbol, Box::new(operand))
    }

    /// An operator or a call, as `operation` is written.
    pub fn apply(operation: Operation, operands: impl Into<Vec<Node>>) -> Self {
        let operands = operands.into();
        match OPERATORS.contains(&operation) {
            true => Self::Infix(operation.name(), operands.try_into().expect("it has two sides")),
            false => Self::Call(operation, operands),
        }
    }

    pub fn operation(&self) -> Option<Operation> {
        match self {
            Self::Infix("^", _) => Some(Operation::Pow),
            Self::Infix(symbol, _) => OPERATORS.into_iter().find(|it| it.name() == *symbol),
            Self::Call(function, _) => Some(*function),
            _ => None,
        }
    }

    /// How many operators and calls it has.
    pub fn operations(&self) -> usize {
        let own = matches!(self, Self::Prefix(..) | Self::Infix(..) | Self::Call(..));
        self.children().iter().map(Self::operations).sum::<usize>() + usize::from(own)
    }

    /// Itself, and then the nodes of each child.
    pub fn nodes(&self) -> impl Iterator<Item = &Node> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending.pop().inspect(|node| pending.extend(node.children().iter().rev()))
        })
    }

    /// The node at this place of [`Self::nodes`].
    pub fn nth_mut(&mut self, place: usize) -> &mut Node {
        let mut pending = vec![self];
        for _ in 0..place {
            let node = pending.pop().expect("the place is within the tree");
            pending.extend(node.children_mut().iter_mut().rev());
        }
        pending.pop().expect("the place is within the tree")
    }

    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.nodes().filter_map(|node| match node {
            Self::Variable(name) => Some(name.as_str()),
            _ => None,
        })
    }

    pub fn children(&self) -> &[Node] {
        match self {
            Self::Literal(_) | Self::Variable(_) | Self::Faulty => &[],
            Self::Group(child) | Self::Prefix(_, child) => std::slice::from_ref(child),
            Self::Infix(_, children) => &**children,
            Self::Call(_, children) => children,
        }
    }

    pub fn children_mut(&mut self) -> &mut [Node] {
        match self {
            Self::Literal(_) | Self::Variable(_) | Self::Faulty => &mut [],
            Self::Group(child) | Self::Prefix(_, child) => std::slice::from_mut(child),
            Self::Infix(_, children) => &mut **children,
            Self::Call(_, children) => children,
        }
    }
}
