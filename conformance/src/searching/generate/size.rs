//! How large a plan is, in each way that the capacities of `spec/calls.md` count.

use super::model::{Declaration, Model, Node, inputs_json};

/// The capacity for plans, parameters, each kind of declaration, operations and a token's length.
const COUNT: usize = 300;
const LITERALS: usize = 1_000;
const NESTING: usize = 72;
/// An engine that escapes all but ASCII writes three times the bytes, and still stays within 1 MiB.
const MESSAGE_BYTES: usize = (1 << 20) / 3;

/// Of the called plan. Its siblings are small.
pub(super) struct Size {
    pub plans: usize,
    pub parameters: usize,
    pub consts: usize,
    pub lets: usize,
    pub asserts: usize,
    pub outputs: usize,
    pub formulas: usize,
    pub meta_fields: usize,
    /// In one declaration.
    pub operations: usize,
    pub nesting: usize,
    pub longest_text: usize,
    longest_number: usize,
    numbers: usize,
    strings: usize,
    /// No request and no response is longer.
    message_bytes: usize,
}

impl Size {
    pub fn of(model: &Model) -> Self {
        let count = |is: fn(&Declaration) -> bool| {
            model.declarations.iter().filter(|declaration| is(declaration)).count()
        };
        let roots = || model.declarations.iter().filter_map(Declaration::node);
        let written = model.nodes().filter_map(|node| match node {
            Node::Literal(text) => Some(text),
            _ => None,
        });
        let defaults = model.parameters.iter().flat_map(|parameter| &parameter.default);
        let (strings, numbers): (Vec<_>, Vec<_>) =
            written.chain(defaults).partition(|text| text.starts_with('"'));
        let inputs = model.calls.iter().flatten().map(|(_, json)| json);
        let longest_value = strings.iter().copied().chain(inputs.clone()).map(String::len).max();
        let prose = model.declarations.iter().flat_map(Declaration::strings);
        let prose: Vec<_> = prose.chain(model.meta_fields.iter().map(|(_, text)| text)).collect();

        let outputs = count(|it| matches!(it, Declaration::Output { .. }));
        let longest_call = model.calls.iter().map(|call| inputs_json(call).len()).max();
        let aliases = roots().filter(|root| root.children().is_empty()).count();
        let str_outputs = outputs.min(aliases + model.parameters.len());
        let tokens = numbers.iter().copied().chain(inputs.filter(|json| !json.starts_with('"')));
        Self {
            plans: 1 + model.siblings.len(),
            parameters: model.parameters.len(),
            consts: count(|it| matches!(it, Declaration::Const(..))),
            lets: count(|it| matches!(it, Declaration::Let(..))),
            asserts: count(|it| matches!(it, Declaration::Assert(..))),
            outputs,
            formulas: count(|it| matches!(it, Declaration::Formula(..))),
            meta_fields: 4 + model.meta_fields.len(),
            operations: roots().map(Node::operations).max().unwrap_or(0),
            nesting: roots().map(Node::nesting).max().unwrap_or(0),
            longest_text: prose.iter().map(|it| it.len()).chain(longest_value).max().unwrap_or(0),
            longest_number: tokens.map(String::len).max().unwrap_or(0),
            numbers: numbers.len(),
            strings: 4 + strings.len() + prose.len(),
            message_bytes: model.source().len()
                + longest_call.unwrap_or(0).max(str_outputs * longest_value.unwrap_or(0)),
        }
    }

    pub fn is_within_capacities(&self) -> bool {
        let Self { plans, parameters, consts, lets, asserts, outputs, formulas, .. } = *self;
        let Self { meta_fields, operations, longest_number, .. } = *self;
        let declarations = [consts, lets, asserts, outputs, formulas, meta_fields];
        let mut counts = [plans, parameters, operations, longest_number].into_iter();
        counts.all(|count| count <= COUNT)
            && declarations.iter().all(|count| *count <= COUNT)
            && self.numbers.max(self.strings) <= LITERALS
            && self.nesting <= NESTING
            && self.message_bytes <= MESSAGE_BYTES
    }
}
