//! Cutting a failing plan down to a few lines.
//!
//! proptest's own shrinking can only undo the choices it made, and so cannot drop a variable that
//! later choices refer to, or lift an operand out of its expression. This edits the plan itself,
//! and lets the front end say which edits leave it valid.

use qomn_interp::{Dialect, Type, compile_as};

use super::model::{Declaration, Model, Node};
use crate::Level;

/// Against an engine that hangs, each try that still fails costs a timeout.
const MAX_TRIES: usize = 5_000;
const SIMPLE_NUMBERS: [&str; 4] = ["1.0", "0.0", "2.0", "3.0"];

/// The smallest plan found that `still_fails`, and is as valid as `model` and fair to `level`.
pub(crate) fn shrink(
    mut model: Model,
    level: Level,
    dialect: Dialect,
    mut still_fails: impl FnMut(&Model) -> bool,
) -> Model {
    let mut tries = 0;
    // Going on from the place of the last success avoids trying the same failed edits each time.
    let (mut place, mut improved) = (0, false);
    while tries < MAX_TRIES {
        let accepted =
            edits(&model, level).enumerate().skip(place).take(MAX_TRIES).find(|(_, candidate)| {
                is_sound(candidate, level, dialect) && {
                    tries += 1;
                    still_fails(candidate)
                }
            });
        match accepted {
            Some((index, smaller)) => (model, place, improved) = (smaller, index, true),
            None if improved => (place, improved) = (0, false),
            None => break,
        }
    }
    model
}

pub(crate) fn is_sound(model: &Model, level: Level, dialect: Dialect) -> bool {
    let Ok(program) = compile_as(&model.mended().source(), dialect) else { return false };
    let plan = &program.plans()[0];
    // How any other type is returned is a clarified rule.
    let is_fair = level > Level::Core
        || plan.outputs.iter().all(|output| plan.variable(output.variable).ty == Type::F64);
    is_fair && (model.fault.is_none() || compile_as(&model.source(), dialect).is_err())
}

/// Every plan that is one step simpler, the biggest steps first.
fn edits(model: &Model, level: Level) -> impl Iterator<Item = Model> + use<'_> {
    let edit = |change: &dyn Fn(&mut Model)| {
        let mut edited = model.clone();
        change(&mut edited);
        edited
    };
    let calls = if model.calls.len() > 1 { model.calls.len() } else { 0 };
    let declarations = || (0..model.declarations.len()).rev();
    let is_plain = model.gaps.is_empty() && model.meta_fields.is_empty();

    (0..calls)
        .map(move |index| edit(&|model| model.calls = vec![model.calls[index].clone()]))
        .chain((0..calls).map(move |index| edit(&|model| _ = model.calls.remove(index))))
        .chain(
            (!is_plain)
                .then(|| edit(&|model| (model.gaps, model.meta_fields) = Default::default())),
        )
        .chain(declarations().map(move |index| edit(&|model| remove_declaration(model, index))))
        .chain(
            (0..model.parameters.len())
                .map(move |index| edit(&|model| remove_parameter(model, index))),
        )
        .chain(declarations().filter_map(move |index| inlined(model, index)))
        .chain(declarations().flat_map(move |index| {
            let simpler = simpler_declarations(&model.declarations[index], level);
            simpler
                .into_iter()
                .map(move |simpler| edit(&|model| model.declarations[index] = simpler.clone()))
        }))
        .chain(model.calls.iter().enumerate().flat_map(move |(call, inputs)| {
            inputs.iter().enumerate().flat_map(move |(input, (_, json))| {
                let simpler = simpler_numbers(json).into_iter();
                simpler.map(move |json| edit(&|model| model.calls[call][input].1 = json.clone()))
            })
        }))
}

/// A binding goes together with its output.
fn remove_declaration(model: &mut Model, index: usize) {
    if let Declaration::Const(name, _) | Declaration::Let(name, _) =
        model.declarations.remove(index)
    {
        model
            .declarations
            .retain(|other| !matches!(other, Declaration::Output(output, _) if *output == name));
    }
}

/// The plan with a binding written out where it is used, unless that would repeat an expression.
fn inlined(model: &Model, index: usize) -> Option<Model> {
    let (Declaration::Const(name, node) | Declaration::Let(name, node)) =
        &model.declarations[index]
    else {
        return None;
    };
    let variable = Node::Variable(name.clone());
    let uses = model.nodes().filter(|node| **node == variable).count();
    (uses == 1 || (uses > 1 && node.children().is_empty())).then(|| {
        let mut edited = model.clone();
        remove_declaration(&mut edited, index);
        let mut pending: Vec<_> =
            edited.declarations.iter_mut().filter_map(Declaration::node_mut).collect();
        while let Some(next) = pending.pop() {
            if *next == variable {
                *next = node.clone()
            } else {
                pending.extend(next.children_mut())
            }
        }
        edited
    })
}

fn remove_parameter(model: &mut Model, index: usize) {
    let name = model.parameters.remove(index).name;
    model.calls.iter_mut().for_each(|call| call.retain(|(input, _)| *input != name));
}

fn simpler_declarations(declaration: &Declaration, level: Level) -> Vec<Declaration> {
    let with = |node: Node| {
        let mut simpler = declaration.clone();
        simpler.node_mut().into_iter().for_each(|old| *old = node.clone());
        simpler
    };
    let mut simpler: Vec<_> = declaration
        .node()
        .map(|node| simpler_nodes(node, level))
        .into_iter()
        .flatten()
        .map(with)
        .collect();
    match declaration {
        Declaration::Assert(node, message) if message != "\"m\"" => {
            simpler.push(Declaration::Assert(node.clone(), "\"m\"".into()))
        }
        Declaration::Output(name, rest) if *rest != format!("label \"{name}\"") => {
            simpler.push(Declaration::Output(name.clone(), format!("label \"{name}\"")));
        }
        _ => {}
    }
    simpler
}

fn simpler_nodes(node: &Node, level: Level) -> Vec<Node> {
    // What the generator did to be fair to a level must stay done.
    let keeps_its_children = match node {
        Node::Tamed(..) => level < Level::Exact,
        _ => level == Level::Core && node.is_comparison(),
    };
    let mut simpler = if keeps_its_children { Vec::new() } else { node.children().to_vec() };
    match node {
        Node::Literal(text) => simpler.extend(simpler_numbers(text).into_iter().map(Node::Literal)),
        Node::Variable(_) => simpler.push(Node::Literal("1.0".into())),
        _ if level > Level::Core => simpler.push(Node::Literal("1.0".into())),
        _ => {}
    }
    for (index, child) in node.children().iter().enumerate() {
        simpler.extend(simpler_nodes(child, level).into_iter().map(|child| {
            let mut node = node.clone();
            node.children_mut()[index] = child;
            node
        }));
    }
    simpler
}

/// Numbers that are plainer than `text`, if it is one. Each step is shorter, so shrinking ends.
fn simpler_numbers(text: &str) -> Vec<String> {
    let Ok(number) = text.parse::<f64>() else { return Vec::new() };
    let plain = SIMPLE_NUMBERS.into_iter().take_while(|simple| *simple != text).map(str::to_owned);
    let rounded = (1..=3)
        .map(|places| format!("{number:.places$}"))
        .filter(|rounded| rounded.len() < text.len());
    plain.chain(rounded).collect()
}
