//! Rows around the given inputs. Equal rows would let the CPU predict every branch.

use std::time::{Duration, Instant};

use qomn_interp::{Arguments, Type, evaluate};

const MOST_ROWS: usize = 8_192;
/// A huge plan gets fewer rows.
const MOST_TIME: Duration = Duration::from_secs(1);
/// They are not round, so that an input that must be whole is seen not to vary.
const SPREADS: [f64; 3] = [0.199_731, 0.019_973_1, 0.001_997_31];
const DRAWS_PER_ROW: usize = 8;

/// Rows on which the plan succeeds.
pub struct Rows {
    pub all: Vec<Arguments>,
    /// The inputs that differ among them.
    pub varied: Vec<String>,
}

impl Rows {
    /// Each float moves by up to a fifth, as far as the plan's asserts allow.
    pub fn around(given: &Arguments) -> Self {
        let (started, parameters) = (Instant::now(), &given.plan().parameters);
        let in_time = || started.elapsed() < MOST_TIME;
        let inputs = || parameters.iter().map(|parameter| &parameter.variable).enumerate();
        let ranges: Vec<_> = inputs()
            .filter(|(_, input)| matches!(input.ty, Type::F64 | Type::F32))
            .take_while(|_| in_time())
            .filter_map(|(index, input)| {
                let (name, value) = (input.name.as_str(), given.values()[index].number()?);
                let [from, to] = [-1.0, 1.0].map(|side| farthest(given, name, value, side));
                (from != to).then_some((name, from, to))
            })
            .collect();

        let mut random = fastrand::Rng::with_seed(0);
        let mut draw = || {
            let inputs =
                ranges.iter().map(|&(name, from, to)| (name, from + (to - from) * random.f64()));
            succeeding(given, inputs)
        };
        let drawn = (1..MOST_ROWS).take_while(|_| in_time());
        let drawn = drawn.filter_map(|_| (0..DRAWS_PER_ROW).find_map(|_| draw()));
        let all: Vec<_> = std::iter::once(given.clone()).chain(drawn).collect();

        let differs = |index: usize| {
            all.iter().any(|row| row.values()[index].number() != given.values()[index].number())
        };
        let varied = inputs().filter(|&(index, _)| differs(index));
        Self { varied: varied.map(|(_, input)| input.name.clone()).collect(), all }
    }
}

/// How far one input can go to a side while the others stay.
fn farthest(given: &Arguments, name: &str, value: f64, side: f64) -> f64 {
    let mut tries = SPREADS.into_iter().map(|spread| value * (1.0 + side * spread));
    tries.find(|&tried| succeeding(given, [(name, tried)]).is_some()).unwrap_or(value)
}

fn succeeding<'n>(
    given: &Arguments,
    changes: impl IntoIterator<Item = (&'n str, f64)>,
) -> Option<Arguments> {
    let mut row = given.clone();
    changes.into_iter().try_for_each(|(name, value)| row.set(name, value)).ok()?;
    evaluate(&row).is_ok().then_some(row)
}
