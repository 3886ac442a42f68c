//! Keeps the latest sources, checked and with their plans' code.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use super::{bind::Binder, speculation::Speculator, tiers::Tiers};
use crate::back::code::Program;
use crate::failure::{Failure, Outcome, crash_if, parse_error, within};
use crate::faults::{Calls, Host, Size, State, Switches};
use crate::front::{self, lexer, plan::Plan};
use crate::host;

const SLOTS: usize = 64;
/// Bounds the keys that a faulty eviction leaves behind.
const MOST_KEYS: usize = 4096;

#[derive(Debug)]
pub struct Source {
    key: Arc<str>,
    pub serial: usize,
    /// The normalised text, which error sites point into.
    pub text: String,
    pub plans: Vec<Entry>,
    plan_index: HashMap<String, usize>,
}

#[derive(Debug, Default)]
pub struct Entry {
    pub plan: Plan,
    pub binder: Binder,
    pub tiers: Tiers,
    pub speculator: Speculator,
    /// The code that batches run and speculation falls back on, once either has needed it.
    pub baseline: Option<Program>,
    /// For each parameter, whether the first batch omitted it.
    pub omitted: Option<Vec<bool>>,
}

#[derive(Debug, Default)]
pub struct Cache {
    pub sources: Vec<Source>,
    slots: HashMap<Arc<str>, usize>,
    loaded: usize,
    parser_depth: usize,
    last_miss: Option<String>,
}

impl Cache {
    /// The slot of a source and the index of a plan in it.
    pub fn find(&mut self, source: &str, plan: &str, on: &Switches) -> Outcome<(usize, usize)> {
        within("source_bytes", source.len(), 8 << 20)?;
        let key = key(source, on);
        let slot = match self.slots.get(&*key) {
            Some(&slot) => slot,
            None => self.load(key.into(), source, on)?,
        };
        crash_if(on.has(Host::PrototypePlan) && host::is_object_member(plan))?;
        let look =
            |slot: usize, name: &str| Some((slot, *self.sources[slot].plan_index.get(name)?));
        let mut found = look(slot, plan);
        if on.has(Calls::PrefixOptional) {
            found = found.or_else(|| look(slot, &format!("plan_{plan}")));
        }
        if on.has(State::PlansOutliveSource) {
            found = found.or_else(|| (0..self.sources.len()).find_map(|slot| look(slot, plan)));
        }
        if on.has(State::MissOutlivesSource) {
            found = found.filter(|_| self.last_miss.as_deref() != Some(plan));
            if found.is_none() {
                self.last_miss = Some(plan.to_owned());
            }
        }
        found.ok_or(Failure::PlanNotFound)
    }

    fn load(&mut self, key: Arc<str>, source: &str, on: &Switches) -> Outcome<usize> {
        crash_if(on.has(State::CodeNeverFreed) && self.loaded >= 2000)?;
        if !on.has(State::DepthSurvivesError) {
            self.parser_depth = 0;
        }
        if on.has(State::BomOnce) && self.loaded > 0 && source.starts_with('\u{feff}') {
            return parse_error("this character starts no token", 0);
        }
        let text = lexer::normalise(source, on);
        match front::plans(&text, &mut self.parser_depth, on) {
            Ok(mut plans) => {
                if on.has(State::SignatureReused) {
                    plans.iter_mut().for_each(|plan| self.reuse_signature(plan));
                }
                let text = if on.has(Calls::ExcerptFromRaw) { source.to_owned() } else { text };
                Ok(self.insert(key, text, plans, on))
            }
            Err(failure) => {
                if on.has(State::RejectedSourceCached) {
                    self.insert(key, text, Vec::new(), on);
                }
                Err(failure)
            }
        }
    }

    /// Gives a plan the defaults of its like in the source that was loaded last.
    fn reuse_signature(&self, plan: &mut Plan) {
        let Some(last) = self.sources.get((self.loaded + SLOTS - 1) % SLOTS) else { return };
        let Some(&index) = last.plan_index.get(&plan.name) else { return };
        let old = &last.plans[index].plan.parameters;
        let alike = old.len() == plan.parameters.len()
            && old
                .iter()
                .zip(&plan.parameters)
                .all(|(old, new)| old.name == new.name && old.ty == new.ty);
        if alike {
            for (new, old) in plan.parameters.iter_mut().zip(old) {
                new.default.clone_from(&old.default);
            }
        }
    }

    /// Puts a source in the oldest slot.
    fn insert(&mut self, key: Arc<str>, text: String, plans: Vec<Plan>, on: &Switches) -> usize {
        let register = |(index, plan): (usize, &Plan)| {
            let name = on.cut(Size::PlanNameBuffer, &plan.name, 255);
            (name.to_owned(), on.wrap(Size::PlanIndex, index, 256))
        };
        let plan_index = plans.iter().enumerate().map(register).collect();
        let entry = |plan| Entry { plan, ..Entry::default() };
        let plans = plans.into_iter().map(entry).collect();
        let source = Source { key: key.clone(), serial: self.loaded, text, plans, plan_index };
        let slot = self.loaded % SLOTS;
        self.loaded += 1;
        if let Some(oldest) = self.sources.get_mut(slot) {
            let evicted = std::mem::replace(oldest, source);
            if !on.has(State::EvictionKeepsKey) || self.slots.len() > MOST_KEYS {
                self.slots.remove(&evicted.key);
            }
        } else {
            self.sources.push(source);
        }
        self.slots.insert(key, slot);
        slot
    }
}

fn key<'a>(source: &'a str, on: &Switches) -> Cow<'a, str> {
    let length = source.len();
    Cow::Owned(if on.has(State::CacheByEnds) {
        let head = &source[..source.floor_char_boundary(256)];
        let tail = &source[source.floor_char_boundary(length.saturating_sub(256))..];
        format!("{length} {head}{tail}")
    } else if on.has(State::CacheByChecksum) {
        format!("{length} {}", source.bytes().map(u64::from).sum::<u64>())
    } else if on.has(State::CacheCollapsesBlanks) {
        source.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
    } else if on.has(State::CacheOmitsStrings) {
        source.split('"').step_by(2).collect::<Vec<_>>().join("\"")
    } else {
        return Cow::Borrowed(source);
    })
}
