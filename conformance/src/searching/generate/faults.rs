//! Making a valid plan invalid in exactly one way.

use qomn_interp::Type;

use super::dice::Dice;
use super::model::{Declaration, Fault, Model, Node};
use super::values;
use crate::Level::{self, Core, Full};

/// Each can stand wherever a number can.
const OPERANDS: &[(&str, Level, &str)] = &[
    ("token.number", Core, "1e3"),
    ("token.number", Core, "1."),
    ("token.number", Core, ".5"),
    ("token.number", Core, "1_000"),
    ("token.name", Core, "_x"),
    ("source.comments", Core, "/* c */ 1.0"),
    ("source.characters", Full, "\u{a0}1.0"),
    ("expr.unary-minus", Core, "(+1.0)"),
    ("name.defined", Core, "undefined_name"),
    ("name.defined", Core, "exp(1.0)"),
    ("plan.shape", Core, "min(1.0, 2.0,)"),
    ("plan.shape", Core, "(1.0 2.0)"),
    ("plan.shape", Core, "()"),
    ("cond.not-a-value", Core, "(1.0 < 2.0)"),
    ("type.str-arithmetic", Core, "\"text\""),
    ("type.arity", Full, "sqrt(1.0, 2.0)"),
    ("type.arity", Full, "max(1.0)"),
    ("type.round-places", Full, "round(1.5, 2.0)"),
];

/// Each can stand wherever a declaration can.
const DECLARATIONS: &[(&str, Level, &str)] = &[
    ("token.reserved", Core, "let unit = 1.0;"),
    ("token.reserved", Core, "const version = 1.0;"),
    ("token.string", Core, r#"formula "odd": "\q";"#),
    ("plan.shape", Core, "let unended = 1.0"),
    ("meta.first", Core, r#"meta { note: "again", }"#),
    ("name.unique", Core, "let twice = 1.0; let twice = 2.0;"),
    ("name.let-scope", Core, "let early = late; let late = 1.0;"),
    ("name.const-no-let", Core, "let varying = 1.0; const FIXED = varying;"),
    ("name.defined", Core, r#"output undefined_name label "u";"#),
    ("decl.formula", Core, r#"formula "untitled";"#),
    ("cond.assert-only", Core, "let truth = 1.0 < 2.0;"),
    ("cond.not-a-value", Core, r#"assert 1.0 < 2.0 < 3.0 msg "m";"#),
    ("cond.not-a-value", Core, r#"assert !!1.0 < 2.0 msg "m";"#),
    ("type.str-condition", Full, r#"assert "a" < "b" msg "m";"#),
    ("type.str-condition", Full, r#"assert "1" == 1.0 msg "m";"#),
    ("plan.no-repeats", Full, r#"formula "same": "a"; formula "same": "b";"#),
];

pub(super) fn plant(dice: &mut Dice, model: &mut Model, level: Level) {
    let is_operand = dice.percent(50);
    let table = if is_operand { OPERANDS } else { DECLARATIONS };
    let fair: Vec<_> = table.iter().filter(|(_, lowest, _)| *lowest <= level).collect();
    let &&(rule, _, text) = dice.pick(&fair);

    let other = Node::Literal(dice.draw(&values::literal(Type::F64, level)));
    let node = Node::infix(dice.pick::<&str>(&["+", "-", "*", "/", "%", "^"]), other, Node::Faulty);
    let declaration = match dice.within(0..=2) {
        _ if !is_operand => Declaration::Faulty,
        0 => Declaration::Const("FAULTY".into(), node),
        1 => Declaration::Let("faulty".into(), node),
        _ => Declaration::Assert(Node::infix(">", node, Node::literal("0.0")), "\"m\"".into()),
    };
    model.declarations.insert(dice.within(0..=model.declarations.len()), declaration);
    model.calls.truncate(1);
    model.fault = Some(Fault { rule, text });
}
