//! The steps by which a plan gets simpler.

use std::collections::HashSet;
use std::ops::Range;

use super::model::{Declaration, Model, Node};

const SIMPLE_NUMBERS: [&str; 4] = ["1.0", "0.0", "2.0", "3.0"];
const SIMPLE_TEXT: &str = "\"m\"";
/// The inputs of more calls are left as they are.
const FEW_CALLS: usize = 4;

pub(super) enum Edit {
    Remove(List, Range<usize>),
    EmptySibling(usize),
    Unname,
    Unpad,
    Tidy,
    Inline(usize),
    PlainStrings(usize),
    /// The node at a place of a declaration becomes one of its children.
    Hoist {
        declaration: usize,
        place: usize,
        child: usize,
    },
    Replace {
        declaration: usize,
        place: usize,
        literal: String,
    },
    Default {
        parameter: usize,
        literal: String,
    },
    Input {
        call: usize,
        input: usize,
        json: String,
    },
}

#[derive(Clone, Copy)]
pub(super) enum List {
    Calls,
    Siblings,
    MetaFields,
    Declarations,
    Parameters,
}

/// Every step from `model`, the biggest first.
pub(super) fn edits(model: &Model) -> Vec<Edit> {
    let mut edits = Vec::new();
    edits.extend((!model.padding.is_empty()).then_some(Edit::Unpad));
    for (list, length) in [
        (List::Calls, model.calls.len()),
        (List::Siblings, model.siblings.len()),
        (List::MetaFields, model.meta_fields.len()),
        (List::Declarations, model.declarations.len()),
        (List::Parameters, model.parameters.len()),
    ] {
        edits.extend(runs(length).map(|run| Edit::Remove(list, run)));
    }
    edits.extend((0..model.siblings.len()).map(Edit::EmptySibling));
    edits.extend(model.name.is_some().then_some(Edit::Unname));
    edits.extend((!model.gaps.is_empty()).then_some(Edit::Tidy));

    let declarations = || model.declarations.iter().enumerate().rev();
    edits.extend(declarations().map(|(index, _)| Edit::PlainStrings(index)));
    edits.extend(declarations().map(|(index, _)| Edit::Inline(index)));
    for (declaration, root) in declarations().filter_map(|(at, it)| Some((at, it.node()?))) {
        for (place, node) in root.nodes().enumerate() {
            // Alone, a faulty operand could break another rule than its own.
            let children =
                (0..node.children().len()).filter(|it| node.children()[*it] != Node::Faulty);
            edits.extend(children.map(|child| Edit::Hoist { declaration, place, child }));
            let literals = match node {
                Node::Literal(text) => simpler_literals(text),
                _ => vec![SIMPLE_NUMBERS[0].into()],
            };
            let replace = |literal| Edit::Replace { declaration, place, literal };
            edits.extend(literals.into_iter().map(replace));
        }
    }
    for (parameter, it) in model.parameters.iter().enumerate() {
        let literals = it.default.iter().flat_map(|literal| simpler_literals(literal));
        edits.extend(literals.map(|literal| Edit::Default { parameter, literal }));
    }
    for (call, inputs) in model.calls.iter().enumerate().filter(|_| model.calls.len() <= FEW_CALLS)
    {
        for (input, (_, json)) in inputs.iter().enumerate() {
            let simpler = simpler_literals(json).into_iter();
            edits.extend(simpler.map(|json| Edit::Input { call, input, json }));
        }
    }
    edits
}

/// The whole of a list, then its halves, and so on down to single items, each from the end.
fn runs(length: usize) -> impl Iterator<Item = Range<usize>> {
    let halved = |size: &usize| (*size > 1).then(|| size.div_ceil(2));
    std::iter::successors((length > 0).then_some(length), halved).flat_map(move |size| {
        (0..length).step_by(size).rev().map(move |start| start..length.min(start + size))
    })
}

impl Edit {
    /// `None` if it changes nothing, or cannot be made.
    pub fn applied_to(&self, model: &Model) -> Option<Model> {
        let mut model = model.clone();
        match self {
            Self::Remove(list, run) => remove(&mut model, *list, run.clone())?,
            Self::EmptySibling(index) => {
                let sibling = &mut model.siblings[*index];
                sibling.declarations.first()?;
                let name = sibling.name.take();
                *sibling = Model { name, calls: vec![Vec::new()], ..Model::default() };
            }
            Self::Unname => model.name = None,
            Self::Unpad => model.padding.clear(),
            Self::Tidy => model.gaps.clear(),
            Self::Inline(index) => inline(&mut model, *index)?,
            Self::PlainStrings(index) => plain_strings(&mut model.declarations[*index])?,
            Self::Hoist { declaration, place, child } => {
                let node = model.declarations[*declaration].node_mut()?.nth_mut(*place);
                *node = node.children()[*child].clone();
            }
            Self::Replace { declaration, place, literal } => {
                *model.declarations[*declaration].node_mut()?.nth_mut(*place) =
                    Node::literal(literal);
            }
            Self::Default { parameter, literal } => {
                model.parameters[*parameter].default = Some(literal.clone());
            }
            Self::Input { call, input, json } => model.calls[*call][*input].1 = json.clone(),
        }
        Some(model)
    }
}

fn remove(model: &mut Model, list: List, run: Range<usize>) -> Option<()> {
    let mut gone = HashSet::new();
    match list {
        List::Calls if run.len() == model.calls.len() => return None,
        List::Calls => _ = model.calls.drain(run),
        List::Siblings => {
            model.place -= run.clone().filter(|index| *index < model.place).count();
            model.siblings.drain(run);
        }
        List::MetaFields => _ = model.meta_fields.drain(run),
        List::Declarations => {
            gone.extend(model.declarations.drain(run).flat_map(|it| it.binds().map(str::to_owned)));
        }
        List::Parameters => {
            gone.extend(model.parameters.drain(run).map(|parameter| parameter.name));
            model.calls.iter_mut().for_each(|call| call.retain(|(name, _)| !gone.contains(name)));
        }
    }
    substitute(model, &gone, &Node::literal(SIMPLE_NUMBERS[0]));
    Some(())
}

/// Writes a binding out where it is used, unless that would repeat an expression.
fn inline(model: &mut Model, index: usize) -> Option<()> {
    let declaration = model.declarations.remove(index);
    let (name, node) = (declaration.binds()?, declaration.node()?);
    let uses =
        model.nodes().filter(|it| matches!(it, Node::Variable(used) if used == name)).count();
    (uses == 1 || (uses > 1 && node.children().is_empty()))
        .then(|| substitute(model, &HashSet::from([name.to_owned()]), node))
}

/// Puts `node` in the place of variables that are `gone`, and drops their outputs.
fn substitute(model: &mut Model, gone: &HashSet<String>, node: &Node) {
    let declarations = &mut model.declarations;
    declarations
        .retain(|it| !matches!(it, Declaration::Output { name, .. } if gone.contains(name)));
    let mut pending: Vec<_> = declarations.iter_mut().filter_map(Declaration::node_mut).collect();
    while let Some(next) = pending.pop() {
        if matches!(next, Node::Variable(name) if gone.contains(name)) {
            *next = node.clone();
        } else {
            pending.extend(next.children_mut());
        }
    }
}

fn plain_strings(declaration: &mut Declaration) -> Option<()> {
    let before: Vec<String> = declaration.strings().into_iter().cloned().collect();
    match declaration {
        Declaration::Assert(_, text) | Declaration::Formula(_, text) => *text = SIMPLE_TEXT.into(),
        Declaration::Output { name, label, unit } => {
            (*label, *unit) = (format!("\"{name}\""), None)
        }
        _ => {}
    }
    before.iter().ne(declaration.strings()).then_some(())
}

/// Literals or inputs that are plainer than `text`. Each step is shorter, so shrinking ends.
fn simpler_literals(text: &str) -> Vec<String> {
    let Ok(number) = text.parse::<f64>() else {
        let is_long_text = text.starts_with('"') && text.len() > SIMPLE_TEXT.len();
        return Vec::from_iter(is_long_text.then(|| SIMPLE_TEXT.into()));
    };
    let plain = SIMPLE_NUMBERS.into_iter().take_while(|simple| *simple != text).map(str::to_owned);
    let rounded = (1..=3)
        .map(|places| format!("{number:.places$}"))
        .filter(|rounded| rounded.len() < text.len());
    plain.chain(rounded).collect()
}
