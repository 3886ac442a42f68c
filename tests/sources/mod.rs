//! Sources of any size, for seeing how time and memory grow.

const META: &str = r#"meta { standard: "s", source: "s", domain: "civil", version: "2.2", }"#;

/// One plan, in which a variable in ten stays alive to the end.
pub fn long_plan(declarations: usize) -> String {
    plan(0, declarations)
}

pub fn many_plans(plans: usize) -> String {
    (0..plans).map(|number| plan(number, 20)).collect()
}

/// Each let uses a name that does not exist, and that is close to many which do.
pub fn long_plan_of_errors(declarations: usize) -> String {
    long_plan(declarations).replace("= v", "= w")
}

/// Each let has a syntax error.
pub fn many_plans_with_errors(plans: usize) -> String {
    many_plans(plans).replace(" * ", " × ")
}

fn plan(number: usize, declarations: usize) -> String {
    let step = |n: usize| format!("let v{n} = v{} * 0.999 + v{} / (y + {n}.0);\n", n - 1, n / 10);
    let (lets, last) = ((1..declarations).map(step).collect::<String>(), declarations - 1);
    format!("plan_n{number}(v0: f64, y: f64) {{ {META}\n{lets}output v{last} label \"v\"; }}\n")
}
