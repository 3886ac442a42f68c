//! What a run of proofs prints and saves.

use anyhow::Result;
use qomn_conformance::prove::{Attempt, Verdict};
use serde_json::json;

use super::Args;
use crate::Status;
use crate::showing::output::{self, counted};
use crate::showing::table::table;

pub struct Report {
    /// `None` for an engine's code.
    pub configurations: Option<Vec<&'static str>>,
    /// How many were to be tried.
    pub plans: usize,
    pub tried: Vec<Tried>,
    pub aborted: Option<String>,
}

pub struct Tried {
    pub plan: String,
    pub file: Option<String>,
    pub number: u64,
    /// One for each configuration.
    pub attempts: Vec<Attempt>,
}

impl Report {
    pub fn show(&self, args: &Args) -> Result<Status> {
        let mut results = Vec::new();
        for Tried { plan, file, number, attempts } in &self.tried {
            let number = args.plans.map(|_| number);
            let place = file.clone().or(number.map(|number| format!("generated plan {number}")));
            let place = place.map_or(String::new(), |place| format!("{place}: "));
            for (configuration, attempt) in self.names().iter().zip(attempts) {
                let Attempt { verdict, reason, finding, reproduced, .. } = attempt;
                let case = finding.as_ref().map(|it| output::write_finding(it, &args.out));
                let case = case.transpose()?.map(|path| path.display().to_string());
                if let Some(reason) = reason {
                    let of = self.configurations.as_ref().map(|_| format!(" in {configuration}"));
                    let case = case.as_ref().map(|case| format!("\nthe case is {case}"));
                    let [of, case] = [of, case].map(Option::unwrap_or_default);
                    output::remark(
                        verdict.name(),
                        format_args!("{place}{plan}{of}: {reason}{case}"),
                    );
                }
                if args.json {
                    let mut result = json!({
                        "plan": plan, "configuration": configuration, "verdict": verdict.name(),
                        "file": file, "number": number, "reason": reason, "case": case,
                        "reproduced": reproduced,
                    });
                    result.as_object_mut().expect("it is one").retain(|_, value| !value.is_null());
                    results.push(result);
                }
            }
        }
        self.aborted
            .iter()
            .for_each(|why| output::error(format_args!("the run ended badly: {why}")));
        let (passed, conclusion) = self.conclusion(args.allow_unsupported);
        match args.json {
            true => output::print(format_args!("{:#}\n", json!({ "results": results })))?,
            false => output::print(format_args!("{}\n{conclusion}\n", self.counts()))?,
        }
        Ok(Status::of(passed && self.aborted.is_none()))
    }

    fn names(&self) -> &[&'static str] {
        self.configurations.as_deref().unwrap_or(&["engine"])
    }

    fn count(&self, configuration: usize, verdict: Verdict) -> usize {
        self.tried.iter().filter(|tried| tried.attempts[configuration].verdict == verdict).count()
    }

    fn counts(&self) -> String {
        let cell =
            |index, verdict: Verdict| format!("{} {}", self.count(index, verdict), verdict.name());
        let rows = self.names().iter().enumerate().map(|(index, name)| {
            let [proved, refuted, unknown] =
                [Verdict::Proved, Verdict::Refuted, Verdict::Unknown].map(|it| cell(index, it));
            let rest = self.configurations.is_none().then(|| {
                let errors = counted(self.count(index, Verdict::Error), "error");
                format!("{}  {errors}", cell(index, Verdict::Unsupported))
            });
            [name.to_string(), proved, refuted, unknown, rest.unwrap_or_default()]
        });
        table("", rows)
    }

    /// Whether the verdicts pass, and the last line.
    fn conclusion(&self, allow_unsupported: bool) -> (bool, String) {
        let proved: usize = (0..self.names().len()).map(|it| self.count(it, Verdict::Proved)).sum();
        let (unproved, plans) =
            (self.plans * self.names().len() - proved, counted(self.plans, "plan"));
        if self.configurations.is_some() {
            let configurations = counted(self.names().len(), "configuration");
            return match unproved {
                0 => (true, format!("{plans} proved for all inputs in {configurations}")),
                _ => (false, format!("{unproved} NOT proved, of {plans} in {configurations}")),
            };
        }
        let are_unsupported = unproved == self.count(0, Verdict::Unsupported);
        match unproved {
            0 => (true, format!("the code offered for {plans} is proved for all inputs")),
            _ if are_unsupported && proved > 0 => (
                allow_unsupported,
                format!(
                    "the code offered for {proved} of {plans} is proved for all inputs; \
                     {unproved} unsupported, and NOT proved{}",
                    if allow_unsupported { "" } else { " (see --allow-unsupported)" }
                ),
            ),
            _ => (false, format!("{unproved} NOT proved, of {plans}")),
        }
    }
}
