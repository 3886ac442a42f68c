//! About how many bytes of source a served plan has, which bounds the work and reply of a call.

use qomn_interp::plan::{Condition, Expr};
use qomn_interp::{Plan, Value};

pub fn of(plan: &Plan) -> usize {
    let pairs = plan.meta.iter().chain(&plan.formulas).map(|(key, text)| key.len() + text.len());
    let parameters = plan.parameters.iter().map(|parameter| {
        parameter.variable.name.len() + parameter.default.as_ref().map_or(0, of_value)
    });
    let bindings = plan.bindings().map(|it| it.variable.name.len() + of_expr(&it.expr));
    let asserts = plan.asserts.iter().map(|it| it.message.len() + of_condition(&it.condition));
    let outputs = plan.outputs.iter().map(|output| {
        r#"output  label "";"#.len()
            + output.label.len()
            + output.unit.as_ref().map_or(0, String::len)
    });
    pairs.chain(parameters).chain(bindings).chain(asserts).chain(outputs).sum()
}

fn of_value(value: &Value) -> usize {
    if let Value::Str(text) = value { text.len() } else { 0 }
}

fn of_expr(expr: &Expr) -> usize {
    1 + match expr {
        Expr::Literal(value) => of_value(value),
        Expr::Variable(_) => 0,
        Expr::Negate(operand) => of_expr(operand),
        Expr::Apply { operands, .. } => operands.iter().map(of_expr).sum(),
        Expr::Condition(condition) => of_condition(condition),
    }
}

fn of_condition(condition: &Condition) -> usize {
    1 + match condition {
        Condition::Test(test) => of_expr(&test.left) + of_expr(&test.right),
        Condition::Not(operand) => of_condition(operand),
        Condition::And(left, right) | Condition::Or(left, right) => {
            of_condition(left) + of_condition(right)
        }
    }
}
