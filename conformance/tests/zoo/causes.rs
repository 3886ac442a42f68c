//! The report on a wrong engine is short, and opens with the rule that it breaks.

use qomn_conformance::{Level, Report, Runner};

use crate::{CASES, Wrong, each, faults};

fn report(faults: &[&'static str]) -> Report {
    Runner::new("zoo", Level::Exact).run(&CASES, vec![Box::new(Wrong::new(faults))])
}

#[test]
#[ignore = "grades each engine on the whole corpus, which takes minutes; CI runs it"]
fn the_first_cause_names_the_planted_rule() {
    let faults = faults();
    let graded = each(&faults, |fault| {
        let report = report(&[fault.name]);
        let text = report.to_text(false);
        assert!(text.lines().count() <= 150, "{}\n{text}", fault.name);
        let rules = report.causes.first().map(|cause| cause.rules.clone()).unwrap_or_default();
        let place = rules.iter().position(|rule| rule == fault.rule);
        let causes = report
            .causes
            .iter()
            .take(4)
            .map(|it| format!("\n    {} {:?} {}", it.cases, it.rules, it.summary));
        println!(
            "{place:?} {} [{}] {} causes{}",
            fault.name,
            fault.rule,
            report.causes.len(),
            causes.collect::<String>()
        );
        place
    });
    let (named, first) =
        (graded.iter().flatten().count(), graded.iter().filter(|it| **it == Some(0)).count());
    println!(
        "of {}, the first cause names the rule for {named}, and as the likeliest for {first}",
        faults.len()
    );
    assert!(10 * first >= 9 * faults.len());
}
