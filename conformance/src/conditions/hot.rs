//! Hot: a warm-up whose inputs all keep to a profile, for an engine that compiles what it has seen.

use qomn_interp::plan::Parameter;
use qomn_interp::{Error, Type};

use super::json::{self, Members};
use super::{Subject, Word};
use crate::Call;

/// A warm-up goes in stages of so many calls, in which `$count` runs from 1.
pub(super) const STAGE: u32 = 59;
/// Finding out how an input may vary takes a few calls of the plan, so the rest stay as they are.
const VARIED_INPUTS: usize = 80;

/// What the inputs of a warm-up have in common. One that would make the call fail stays near its value
/// in the first call that succeeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Profile {
    /// Nothing: every input varies.
    Varying,
    /// Small whole numbers, from 0.
    Whole,
    /// Whole numbers from 1, which do not repeat.
    Counts,
    /// Whole numbers of both signs.
    Signed,
    Positive,
    Negative,
    /// Between 0 and 1.
    Fractions,
    /// Exact as f32s.
    Halves,
    /// So near one call that each comparison goes the same way.
    Branch,
    /// All but one input are constant.
    Steady,
    /// Optional inputs are left out.
    Omitted,
    /// Near the first call that fails as it is evaluated.
    Failing,
    /// Two inputs in three are 0.
    Zeros,
}

impl Word for Profile {
    const ALL: &[Self] = {
        use Profile::*;
        &[
            Varying, Whole, Counts, Signed, Positive, Negative, Fractions, Halves, Branch, Steady,
            Omitted, Failing, Zeros,
        ]
    };
}

impl Profile {
    /// Inputs as JSON, with `#` for the count within a stage and `@` for a number of the stage.
    fn forms(self, ty: Type) -> &'static [&'static str] {
        match (self, ty) {
            (Self::Varying, Type::Bool) => &["true", "false"],
            (Self::Varying, Type::Str) => &["\"s#\""],
            (Self::Branch | Self::Steady | Self::Failing, _) | (_, Type::Bool | Type::Str) => &[],
            (Self::Whole, _) => &["#", "1#", "#", "@", "#", "0"],
            (Self::Signed, _) | (Self::Varying, Type::I64) => &["#", "-#", "-@#"],
            (Self::Zeros, _) => &["0"],
            (Self::Counts, _) => &["@#"],
            (Self::Negative, Type::I64) => &["-#"],
            (_, Type::I64) => &["#"],
            (Self::Varying, _) => &["#.@7", "-0.#@3", "@#.9", "-#.@1"],
            (Self::Positive | Self::Omitted, _) => &["#.@7", "0.@#3"],
            (Self::Negative, _) => &["-#.@7", "-0.@#3"],
            (Self::Fractions, _) => &["0.#@7"],
            (Self::Halves, _) => &["@#.5", "#.25"],
        }
    }
}

/// For each input that is given, the forms that it takes in turn.
pub(crate) struct WarmUp(Vec<(String, Vec<String>)>);

impl WarmUp {
    pub fn new(subject: &Subject, profile: Profile, calls: &[Members]) -> Self {
        // The kind of response, and which assert or operation fails.
        let outcome = |inputs: &Members| match subject.respond(&json::object(inputs))? {
            Ok(_) => Some(None),
            Err(Error::AssertionFailed { message, .. }) => Some(Some(message)),
            Err(Error::Math { expression, .. }) => Some(Some(expression)),
            Err(_) => None,
        };
        let first =
            |fails| calls.iter().find(|it| outcome(it).is_some_and(|it| it.is_some() == fails));
        let wants_failure = profile == Profile::Failing;
        let base = first(wants_failure).or_else(|| first(!wants_failure)).or(calls.first());
        let base = base.cloned().unwrap_or_default();
        let wanted = outcome(&base);

        // The first and the last call of a stage, as far as it has been chosen.
        let mut ends = [base.clone(), base.clone()];
        let mut inputs: Vec<_> = base.into_iter().map(|(name, json)| (name, vec![json])).collect();
        let parameters = subject.plan.iter().flat_map(|plan| &plan.parameters);
        for (place, parameter) in parameters.take(VARIED_INPUTS).enumerate() {
            let profile = if profile == Profile::Zeros && place % 3 == 0 {
                Profile::Positive
            } else {
                profile
            };
            let name = &parameter.variable.name;
            let with = |form: Option<&str>| {
                [(&ends[0], 1), (&ends[1], STAGE)].map(|(inputs, count)| {
                    json::with(
                        inputs,
                        name,
                        form.map(|it| filled(it, 1, &count.to_string())).as_deref(),
                    )
                })
            };
            let fits = |form: Option<&str>| with(form).iter().all(|it| outcome(it) == wanted);
            if profile == Profile::Omitted && parameter.default.is_some() && fits(None) {
                ends = with(None);
                inputs.retain(|(other, _)| other != name);
                continue;
            }
            let own = profile.forms(parameter.variable.ty).iter().map(|&form| form.to_owned());
            let mut forms: Vec<_> = own.filter(|form| fits(Some(form))).collect();
            if forms.is_empty() {
                forms.extend(near(parameter, &ends[0]).filter(|form| fits(Some(form))));
            }
            let Some(first) = forms.first() else { continue };
            ends = with(Some(first));
            match inputs.iter_mut().find(|(other, _)| other == name) {
                Some((_, old)) => *old = forms,
                None => inputs.push((name.clone(), forms)),
            }
            if profile == Profile::Steady {
                break;
            }
        }
        Self(inputs)
    }

    /// The inputs of each stage, and how many calls it has. A longer warm-up starts like a shorter one.
    pub fn stages(&self, calls: u32) -> impl Iterator<Item = (Members, u32)> {
        (0..calls.div_ceil(STAGE)).map(move |stage| {
            let times = STAGE.min(calls - stage * STAGE);
            (self.inputs(stage, if times == 1 { "1" } else { Call::COUNT }), times)
        })
    }

    pub fn inputs(&self, stage: u32, count: &str) -> Members {
        let input = |((name, forms), place): (&(String, Vec<String>), u32)| {
            let form = &forms[(stage + place * (stage / 6 + 1)) as usize % forms.len()];
            // A small number where it stands alone, and otherwise one that keeps the calls apart.
            let number = if form == "@" { (stage * 7 + place) % STAGE } else { stage + place % 3 };
            (name.clone(), filled(form, number + 1, count))
        };
        self.0.iter().zip(0..).map(input).collect()
    }
}

fn filled(form: &str, number: u32, count: &str) -> String {
    // The strings and lists of a case may hold either sign.
    match form.starts_with(['"', '[', '{']) && form != "\"s#\"" {
        true => form.into(),
        false => form.replace('@', &number.to_string()).replace('#', count),
    }
}

/// The value that a float has, with the stage and the count in its late digits.
fn near(parameter: &Parameter, inputs: &Members) -> Option<String> {
    let given = json::get(inputs, &parameter.variable.name).map(str::to_owned);
    let value: f64 = given.or(parameter.default.as_ref().map(ToString::to_string))?.parse().ok()?;
    let is_float = matches!(parameter.variable.ty, Type::F64 | Type::F32);
    (is_float && value.is_normal()).then(|| format!("{value:.4e}").replace('e', "@#1e"))
}
