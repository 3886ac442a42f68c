//! Plans in which the search can mistake one number for another.

use crate::{assert_proved, plan, plans_of};

/// `z` is a long chain around `inner`. A short one would be put to the solver whole.
#[track_caller]
fn assert_proved_in_a_chain(lets: &str, inner: &str) {
    let link = |rest, n: u32| format!("sin(b + {n}.5) * c - ({rest})");
    let chain = (0..24).fold(inner.to_owned(), link);
    let body = format!(r#"{lets} let z = {chain}; output z label "z";"#);
    assert_proved(vec![plan("a: f64, b: f64, c: f64, flag: bool", &body)]);
}

#[test]
fn a_root_that_the_plan_comes_to_again() {
    let lets = "let root = (abs(a) + 0.5) ^ 0.5; let again = clamp(b, root, root);";
    assert_proved_in_a_chain(lets, "1.0 / root + min(root, c) + again");
}

#[test]
fn min_and_max_of_one_pair_in_both_orders() {
    let lets = "let r = sqrt(abs(b)); let q = a / 2.5; let least = min(r, q) * min(q, r);";
    assert_proved_in_a_chain(lets, "max(q, r) + (max(r, q) + least)");
}

#[test]
fn a_product_with_a_zero_that_fails_for_one_value_of_a_bool() {
    let lets = "let zero = 2 % flag; let rest = a % 2;";
    assert_proved_in_a_chain(lets, "zero + (zero * rest - rest * c) % b");
}

#[test]
fn the_deepest_chain_of_bounds() {
    for bound in ["min", "max"] {
        let chain = (0..127).fold("a".to_owned(), |rest, _| format!("{bound}(1.0, {rest})"));
        assert_proved(vec![plan("a: f64", &format!(r#"let z = {chain}; output z label "z";"#))]);
    }
}

#[test]
fn bounds_that_have_the_values_of_other_terms() {
    let sources = [
        include_str!("plans/zero_bound.qomn"),
        include_str!("plans/idle_bounds.qomn"),
        include_str!("plans/nested_clamps.qomn"),
    ];
    assert_proved(sources.into_iter().flat_map(plans_of).collect());
}
