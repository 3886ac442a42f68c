//! Generated plans on a back end against the interpreter, bit for bit and error for error.

use std::ops::ControlFlow;

use qomn_interp::{Backend, Interpreter, Response, to_json};

use crate::Finding;
use crate::generate::{Reach, Settings, composed};
use crate::searching::parallel::in_order;
use crate::searching::sample::Sample;

/// Twice the period of large plans, so that a composed plan never takes the turn of one.
const COMPOSED_EVERY: u64 = 22;

/// Runs generated plans on every core, and returns their reach or the first difference, shrunk.
pub fn run(backend: &dyn Backend, settings: &Settings) -> Result<Reach, Box<Finding>> {
    let work = |shard| {
        samples(&Settings { shard, ..settings.clone() }).map(|(number, calls, sample)| {
            let expected = sample.responses(&Interpreter);
            let differs = first_difference(&expected, &sample.responses(backend)).is_some();
            let mut reach = Reach::default();
            sample.model.iter().for_each(|model| reach.record(model, &expected[..calls]));
            if differs {
                ControlFlow::Break((number, sample))
            } else {
                ControlFlow::Continue(reach)
            }
        })
    };

    let mut reach = Reach::default();
    let differing = in_order(settings.shard, work, |flow| flow.map_continue(|it| reach.add(it)));
    differing.map_or(Ok(reach), |(number, sample)| {
        let id = format!("differential.seed-{}.plan-{number}", settings.seed);
        Err(Box::new(Finding::shrunk(id, sample, |sample| {
            first_difference(&sample.responses(&Interpreter), &sample.responses(backend))
        })))
    })
}

/// Whether [`run`] would find no difference on any of `backends`. It is quicker, since it generates
/// each plan once, stays on one core and shrinks nothing.
pub fn all_agree(backends: &[&dyn Backend], settings: &Settings) -> bool {
    samples(settings).all(|(_, _, sample)| {
        let expected = sample.responses(&Interpreter);
        backends
            .iter()
            .all(|backend| first_difference(&expected, &sample.responses(*backend)).is_none())
    })
}

/// Each with its number, and how many calls come before its repeats. Those make a long batch.
fn samples(settings: &Settings) -> impl Iterator<Item = (u64, usize, Sample)> + use<> {
    let Settings { seed, level, .. } = *settings;
    Settings { invalid_percent: 0, ..settings.clone() }.models().map(move |(number, model)| {
        let is_composed = number % COMPOSED_EVERY == 4;
        let model =
            if is_composed { composed(seed, number / COMPOSED_EVERY, level, 30) } else { model };
        (number, model.calls.len(), Sample::of_model(model.unrolled()))
    })
}

/// JSON tells any two finite f64s apart, both zeros included.
fn first_difference(expected: &[Response], actual: &[Response]) -> Option<(usize, String)> {
    let pairs = expected.iter().zip(actual).enumerate();
    pairs.filter(|(_, pair)| !is_same_success(*pair)).find_map(|(call, (expected, actual))| {
        let (expected, actual) = (to_json(expected), to_json(actual));
        (expected != actual)
            .then(|| (call, format!("interpreter: {expected}\nback end:    {actual}")))
    })
}

/// It spares writing most responses out. Values compare by their bits.
fn is_same_success(pair: (&Response, &Response)) -> bool {
    let (Ok(one), Ok(other)) = pair else { return false };
    std::ptr::eq(one.plan(), other.plan())
        && one.outputs().map(|it| it.value).eq(other.outputs().map(|it| it.value))
}
