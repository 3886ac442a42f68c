//! The conditions that change how a request is written, and with it the wording of its response.

use serde_json::Value as Json;

use super::json::{self, Members};
use super::respelled::{Part, Respelling};
use super::tokens::PlanText;
use super::{Condition, Subject, buried, carried, spelling};
use crate::Call;

/// A longer request is near some capacity already, and is not respelled.
const MAX_RESPELLED: usize = 60_000;

pub(super) struct Dress {
    /// Both as JSON.
    source: String,
    name: String,
    respellings: Vec<Respelling>,
    /// What the response gains.
    asserts: u64,
    formulas: Vec<(String, Json)>,
    /// The size that lines end around.
    pub size: Option<usize>,
}

impl Dress {
    /// `longest` is the longest of the inputs that it will get. A source that is not valid stays as it is.
    pub fn new(
        subject: &Subject,
        conditions: &[Condition],
        remark: &str,
        longest: &Members,
    ) -> Self {
        let (mut source, mut name) = (subject.source.to_string(), subject.name.to_string());
        let (mut respellings, mut asserts) = (Vec::new(), 0);
        let inputs = json::object(longest);
        let strings = source.matches('"').count() + inputs.matches('"').count();
        let is_short = source.len() + inputs.len() + 50 * strings <= MAX_RESPELLED;
        for condition in conditions {
            let &Condition::Respelled(part, seed) = condition else { continue };
            let is_new = respellings.iter().all(|it: &Respelling| it.part != part);
            let mut respelling = Respelling::new(part, seed);
            if let Some(plan) = subject.plan.as_ref().filter(|_| is_short && is_new) {
                let mut text = PlanText::new(&source, &name);
                respelling.source(&mut text, plan, &mut name);
                source = text.source();
            } else if !is_short || !matches!(part, Part::Numbers | Part::Json) {
                continue;
            }
            respellings.push(respelling);
        }
        for condition in conditions.iter().filter(|_| subject.plan.is_some()) {
            let &Condition::Buried(place, amount) = condition else { continue };
            let mut text = PlanText::new(&source, &name);
            asserts += buried::bury(&mut text, place, amount as usize);
            source = text.source();
        }
        if subject.plan.is_some() {
            source += remark;
        }

        let (formulas, size) = Default::default();
        let (quoted, name_as_json) = (json::quoted(&source), json::quoted(&name));
        let mut dress =
            Self { source: quoted, name: name_as_json, respellings, asserts, formulas, size };
        if let Some(Condition::Carried(size)) =
            conditions.iter().find(|it| matches!(it, Condition::Carried(_)))
        {
            // Escapes would make the length of the filler vary from line to line.
            dress.respellings.retain(|respelling| respelling.part != Part::Json);
            let line = dress.request(&dress.inputs(&inputs), &[], false).len();
            let size = carried::size(*size as usize, line);
            dress.size = Some(size).filter(|size| *size <= carried::MAX_LINE);
            if subject.plan.is_some() && dress.size.is_some() {
                let mut text = PlanText::new(&source, &name);
                dress.formulas = carried::stuff(&mut text, size - line - carried::LENGTHS);
                dress.source = json::quoted(&text.source());
            }
        }
        dress
    }

    pub fn inputs(&self, plain: &str) -> String {
        let Some(mut inputs) = json::members(plain).filter(|_| !self.respellings.is_empty()) else {
            return plain.into();
        };
        self.respellings.iter().for_each(|respelling| respelling.inputs(&mut inputs));
        json::object(&inputs)
    }

    /// A line with these `inputs` and `more` keys, all dressed already. If it `is_fresh`, each repeat has
    /// a source that the engine has not seen.
    pub fn request(&self, inputs: &str, more: &[(&str, &str)], is_fresh: bool) -> String {
        let fresh = is_fresh
            .then(|| format!("{}\\n// {}\"", &self.source[..self.source.len() - 1], Call::COUNT));
        let source = fresh.as_ref().unwrap_or(&self.source);
        let mut keys =
            [&[("source", &**source), ("plan", &self.name), ("inputs", inputs)], more].concat();
        let line = |keys: &[(&str, &str)]| {
            let members = keys.iter().flat_map(|(key, value)| [",\"", key, "\":", value]);
            format!("{{{}}}", &members.collect::<String>()[1..])
        };
        let plain = line(&keys);
        let Some(respelling) = self.respellings.iter().find(|it| it.part == Part::Json) else {
            return plain;
        };
        let chance = &mut respelling.chance(inputs);
        chance.shuffle(&mut keys);
        let spelled = spelling::json(&line(&keys), chance);
        if spelled.len() < carried::MAX_LINE { spelled } else { plain }
    }

    pub fn response(&self, mut plain: Json) -> Json {
        if plain.get("plan").is_some() {
            self.respellings.iter().for_each(|respelling| respelling.response(&mut plain));
        }
        if let Some(passed) = plain.get_mut("assertions_passed") {
            *passed = (passed.as_u64().unwrap_or(0) + self.asserts).into();
        }
        if let Some(Json::Object(formulas)) = plain.get_mut("formulas") {
            formulas.extend(self.formulas.iter().cloned());
        }
        plain
    }
}
