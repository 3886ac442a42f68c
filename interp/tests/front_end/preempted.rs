use qomn_interp::{Arguments, Inputs, compile, preempted_assertion};

use crate::plan;

#[test]
fn the_assert_behind_a_math_error_is_found_from_the_values_known_by_then() {
    for (asserts, d, expected) in [
        (r#"assert d > 0.0 msg "positive";"#, 0.0, Some("positive (d = 0.0)")),
        (r#"assert v < 9.0 && d > 0.0 msg "both";"#, 0.0, Some("both (d = 0.0)")),
        (
            r#"assert v < 9.0 msg "late"; assert half > 0.0 msg "early";"#,
            0.0,
            Some("early (half = 0.0)"),
        ),
        (
            r#"assert sqrt(d) < 9.0 msg "a"; assert d > 0.0 msg "next";"#,
            -4.0,
            Some("next (d = -4.0)"),
        ),
        (r#"assert d >= 0.0 msg "holds";"#, 0.0, None),
        (r#"assert d > 0.0 msg "nothing hides it";"#, -1.0, None),
    ] {
        let program =
            compile(&plan("d: f64", &format!("let half = d / 2.0; let v = 1.0 / d; {asserts}")))
                .unwrap();
        let arguments = Arguments::bind(&program.plans()[0], &Inputs::new().with("d", d)).unwrap();
        assert_eq!(
            preempted_assertion(&arguments).map(|error| error.to_string()).as_deref(),
            expected,
            "{asserts}"
        );
    }
}
