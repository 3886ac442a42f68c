//! Whole plans. The variables and their types are chosen first, and then what defines each.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use qomn_interp::Type;

use super::expressions::Scope;
use super::model::{Declaration, Model, Node, Parameter};
use super::{Settings, faults, values, weighted};
use crate::Level;

/// The last two are a function and a type, which only a clarified rule frees for use.
const PARAMETER_NAMES: [&str; 5] = ["a", "B", "c_1", "e", "str"];
const GAPS: &[&str] = &["", "", " ", " ", "  ", "\t", "\n", "\r\n", " // note\n"];

#[derive(Clone, Debug)]
struct Binding {
    is_const: bool,
    form: Form,
}

#[derive(Clone, Debug)]
enum Form {
    Computed,
    /// Returned, and used by nothing.
    Transcendental,
    Literal(Type),
    Alias(Index),
    Condition,
}

pub(super) fn model(settings: &Settings) -> BoxedStrategy<Model> {
    let Settings { level, compat, calls, invalid_percent, .. } = *settings;
    // The rare long plan is what overflows an engine's registers or its segments.
    let binding = binding(level, compat);
    let bindings = prop_oneof![49 => vec(binding.clone(), 1..=5), 1 => vec(binding, 20..=50)];
    let valid = (parameters(level), bindings).prop_flat_map(move |(parameters, bindings)| {
        let body = body(&parameters, &bindings, Scope { variables: Vec::new(), level, compat });
        let calls = vec(values::call(&parameters, level), 1..=calls.max(1));
        let gaps = weighted([
            (2, Just(Vec::new()).boxed()),
            (u32::from(level > Level::Core), vec(select(GAPS), 1..8).boxed()),
        ]);
        let note = prop::option::weighted(
            0.1,
            values::string().prop_map(|text| ("note".to_owned(), text)),
        );
        (Just(parameters), note, body, gaps, calls).prop_map(
            |(parameters, note, declarations, gaps, calls)| Model {
                parameters,
                meta_fields: Vec::from_iter(note),
                declarations,
                gaps,
                calls,
                fault: None,
            },
        )
    });
    let (valid, invalid_percent) = (valid.boxed(), invalid_percent.min(100));
    weighted([
        (100 - invalid_percent, valid.clone()),
        (invalid_percent, faults::with_fault(valid, level)),
    ])
}

fn any_type(level: Level) -> impl Strategy<Value = Type> + Clone {
    let f32 = if level == Level::Core { Type::F64 } else { Type::F32 };
    prop_oneof![10 => Just(Type::F64), 1 => Just(f32), 2 => Just(Type::I64), 1 => Just(Type::Bool), 1 => Just(Type::Str)]
}

fn parameters(level: Level) -> BoxedStrategy<Vec<Parameter>> {
    let typed = any_type(level).prop_flat_map(move |ty| {
        (Just(ty), prop::option::weighted(0.2, values::literal(ty, level)))
    });
    let most = if level == Level::Core { 3 } else { PARAMETER_NAMES.len() };
    let name = |mut typed: Vec<(Type, Option<String>)>| {
        typed.sort_by_key(|(_, default)| default.is_some());
        let named = typed.into_iter().zip(PARAMETER_NAMES);
        named.map(|((ty, default), name)| Parameter { name: name.into(), ty, default }).collect()
    };
    prop_oneof![1 => Just(Vec::new()), 19 => vec(typed, 1..=most)].prop_map(name).boxed()
}

fn binding(level: Level, compat: bool) -> BoxedStrategy<Binding> {
    let bind = |is_const, form: BoxedStrategy<Form>| {
        form.prop_map(move |form| Binding { is_const, form }).boxed()
    };
    let beyond_core = u32::from(level > Level::Core);
    let any_form = weighted([
        (16, Just(Form::Computed).boxed()),
        (if level < Level::Exact { 4 } else { 0 }, Just(Form::Transcendental).boxed()),
        (beyond_core, any_type(level).prop_map(Form::Literal).boxed()),
        (beyond_core, any::<Index>().prop_map(Form::Alias).boxed()),
        (u32::from(compat), Just(Form::Condition).boxed()),
    ]);
    // The text does not say when a const that fails is reported, so at `core` none can.
    let const_form = if level == Level::Core {
        Just(Form::Literal(Type::F64)).boxed()
    } else {
        any_form.clone()
    };
    weighted([(1, bind(true, const_form)), (5, bind(false, any_form))])
}

fn body(
    parameters: &[Parameter],
    bindings: &[Binding],
    empty: Scope,
) -> BoxedStrategy<Vec<Declaration>> {
    let level = empty.level;
    let inputs = Scope {
        variables: parameters.iter().map(|p| (p.name.clone(), p.ty)).collect(),
        ..empty.clone()
    };
    let (mut all, mut consts) = (inputs.clone(), empty);
    let mut ordered = Vec::new();
    for Parameter { name, ty, .. } in
        parameters.iter().filter(|p| level > Level::Core || p.ty == Type::F64)
    {
        ordered.push(output(name, if *ty == Type::F64 { 10 } else { 40 }));
    }

    for (index, Binding { is_const, form }) in bindings.iter().enumerate() {
        let name = format!("{}{index}", if *is_const { "K" } else { "v" });
        let (node, ty) = definition(form, if *is_const { &consts } else { &all });
        let declare = if *is_const { Declaration::Const } else { Declaration::Let };
        ordered.push(
            (Just(name.clone()), node)
                .prop_map(move |(name, node)| Some(declare(name, node)))
                .boxed(),
        );
        ordered.push(output(&name, if index + 1 == bindings.len() { 95 } else { 70 }));
        if !matches!(form, Form::Transcendental) {
            all.variables.push((name.clone(), ty));
            consts.variables.extend(is_const.then_some((name, ty)));
        }
    }

    let condition = if level == Level::Core { inputs.assertion() } else { all.assertion() };
    let asserts = vec(
        (condition, values::string()).prop_map(|(node, text)| Declaration::Assert(node, text)),
        0..=2,
    );
    let formula = prop::option::weighted(0.3, (values::string(), values::string()));
    let assemble = |(ordered, asserts, formula, places): (
        Vec<Option<_>>,
        Vec<_>,
        Option<(_, _)>,
        [Index; 3],
    )| {
        let mut declarations: Vec<_> = ordered.into_iter().flatten().collect();
        let anywhere = asserts
            .into_iter()
            .chain(formula.map(|(title, text)| Declaration::Formula(title, text)));
        for (declaration, place) in anywhere.zip(places) {
            declarations.insert(place.index(declarations.len() + 1), declaration);
        }
        declarations
    };
    (ordered, asserts, formula, any::<[Index; 3]>()).prop_map(assemble).boxed()
}

fn definition(form: &Form, scope: &Scope) -> (BoxedStrategy<Node>, Type) {
    match form {
        Form::Alias(index) if !scope.variables.is_empty() => {
            let (name, ty) = index.get(&scope.variables);
            (Just(Node::Variable(name.clone())).boxed(), *ty)
        }
        Form::Computed | Form::Alias(_) => (scope.computed(), Type::F64),
        Form::Transcendental => (scope.transcendental(), Type::F64),
        Form::Literal(ty) => {
            let ty = if matches!(ty, Type::Bool | Type::Str) { *ty } else { Type::F64 };
            (values::literal(ty, scope.level).prop_map(Node::Literal).boxed(), ty)
        }
        Form::Condition => {
            (scope.condition().prop_map(|node| Node::prefix("!", node)).boxed(), Type::Bool)
        }
    }
}

fn output(name: &str, percent: u32) -> BoxedStrategy<Option<Declaration>> {
    let name = name.to_owned();
    let declare = move |(label, unit)| match unit {
        Some(unit) => Declaration::Output(name.clone(), format!("label {label} unit {unit}")),
        None => Declaration::Output(name.clone(), format!("label {label}")),
    };
    let parts = (values::string(), prop::option::of(values::string())).prop_map(declare);
    weighted([(percent, parts.prop_map(Some).boxed()), (100 - percent, Just(None).boxed())])
}
