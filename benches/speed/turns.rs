//! Timing two routines against each other.
//!
//! A shared machine changes speed from one moment to the next, so two benchmarks that run one after
//! the other give no steady ratio. Here they take short turns, and each pair of turns gives a ratio.

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::Criterion;

/// Long enough for the clock, and short enough that both turns of a pair meet the same machine.
pub const SHORT_TURN: Duration = Duration::from_micros(200);

const LEAST_TIME: Duration = Duration::from_secs(2);
const LEAST_PAIRS: u32 = 30;

/// A routine with its name.
pub type Side<'a, R> = (&'a str, R);

pub struct Turns {
    criterion: Criterion,
    table: String,
}

impl Turns {
    pub fn new() -> Self {
        let criterion = Criterion::default()
            .sample_size(10)
            .nresamples(1_001)
            .warm_up_time(Duration::from_millis(100));
        Self { criterion: criterion.configure_from_args(), table: String::new() }
    }

    /// Has criterion time `a`, with a turn of `b` after each of its own. Both do `items` things.
    pub fn compare<A, B>(
        &mut self,
        (group, items, turn): (&str, usize, Duration),
        (a_name, mut a): Side<'_, impl FnMut() -> A>,
        (b_name, mut b): Side<'_, impl FnMut() -> B>,
    ) {
        let (mut pairs, mut repeats) = (Vec::new(), None);
        let mut benchmarks = self.criterion.benchmark_group(group);
        benchmarks.measurement_time(LEAST_TIME.max(turn * 2 * LEAST_PAIRS));
        benchmarks.bench_function(a_name, |bencher| {
            let (a_repeats, b_repeats) =
                *repeats.get_or_insert_with(|| (to_fill(turn, &mut a), to_fill(turn, &mut b)));
            bencher.iter_custom(|turns| {
                let mut pair = || [seconds(a_repeats, &mut a), seconds(b_repeats, &mut b)];
                let sample: Vec<_> = (0..turns).map(|_| pair()).collect();
                pairs.extend(&sample);
                Duration::from_secs_f64(sample.iter().map(|[a, _]| a).sum())
            });
        });
        // A filter on the command line may have left this one out.
        if !pairs.is_empty() {
            let nanoseconds = |side: usize| {
                quartiles(pairs.iter().map(|pair: &[f64; 2]| pair[side] * 1e9 / items as f64))[1]
            };
            let [low, ratio, high] = quartiles(pairs.iter().map(|[a, b]| a / b));
            self.table += &format!(
                "| {group} | {a_name} / {b_name} | {:.2} | {:.2} | {ratio:.2} | {low:.2} to {high:.2} |\n",
                nanoseconds(0),
                nanoseconds(1),
            );
        }
    }

    pub fn print(&self) {
        println!("\n| benchmark | A / B | A, ns | B, ns | ratio | its middle half |");
        print!("|---|---|--:|--:|--:|--:|\n{}", self.table);
    }
}

/// How many repeats make a turn.
fn to_fill<T>(turn: Duration, routine: &mut impl FnMut() -> T) -> u32 {
    // The first run pays for cold caches.
    let once = seconds(1, routine).min(seconds(1, routine));
    (turn.as_secs_f64() / once).ceil().min(1e6) as u32
}

/// The time of one repeat.
#[inline(never)]
fn seconds<T>(repeats: u32, routine: &mut impl FnMut() -> T) -> f64 {
    let started = Instant::now();
    (0..repeats).for_each(|_| _ = black_box(routine()));
    started.elapsed().as_secs_f64() / f64::from(repeats)
}

fn quartiles(values: impl Iterator<Item = f64>) -> [f64; 3] {
    let mut sorted: Vec<_> = values.collect();
    sorted.sort_by(f64::total_cmp);
    [1, 2, 3].map(|quarter| sorted[sorted.len() * quarter / 4])
}
