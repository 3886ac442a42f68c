//! The least and the greatest of a column, in loops that the compiler turns into vectors.

/// Enough independent lanes to keep the vector units busy.
const LANES: usize = 8;

/// Which numbers of a column count.
pub struct Counted<'a> {
    succeeded: &'a [bool],
    /// Empty if all do. Else what makes the others NaN, which no comparison picks, when it is added.
    spoilers: &'a [f64],
}

impl<'a> Counted<'a> {
    pub fn new(succeeded: &'a [bool], any_failed: bool, room: &'a mut Vec<f64>) -> Self {
        room.clear();
        if any_failed {
            // All ones are a NaN.
            room.extend(succeeded.iter().map(|it| f64::from_bits(u64::from(*it).wrapping_sub(1))));
        }
        Self { succeeded, spoilers: room }
    }

    /// The least and the greatest, unless none counts.
    pub fn bounds(&self, numbers: &[f64]) -> Option<[f64; 2]> {
        let mut bounds =
            Bounds { least: [f64::INFINITY; LANES], greatest: [f64::NEG_INFINITY; LANES] };
        let (vectors, rest) = numbers.as_chunks::<LANES>();
        if self.spoilers.is_empty() {
            vectors.iter().for_each(|vector| bounds.widen(*vector));
        } else {
            for (vector, spoilers) in vectors.iter().zip(self.spoilers.as_chunks::<LANES>().0) {
                bounds.widen(std::array::from_fn(|lane| vector[lane] + spoilers[lane]));
            }
        }
        for (number, _) in rest.iter().rev().zip(self.succeeded.iter().rev()).filter(|it| *it.1) {
            bounds.widen([*number; LANES]);
        }
        let least = bounds.least.into_iter().fold(f64::INFINITY, f64::min);
        least.is_finite().then(|| [least, bounds.greatest.into_iter().fold(least, f64::max)])
    }

    /// The places that count and hold `wanted`, in order.
    pub fn places(&self, numbers: &[f64], wanted: f64) -> impl Iterator<Item = usize> {
        const STRETCH: usize = 64;
        let has_it =
            move |it: &[f64]| it.iter().fold(false, |any, number| any | (*number == wanted));
        let stretches = numbers.chunks(STRETCH).enumerate().filter(move |(_, it)| has_it(it));
        stretches
            .flat_map(|(index, stretch)| (index * STRETCH..).take(stretch.len()))
            .filter(move |place| numbers[*place] == wanted && self.succeeded[*place])
    }
}

struct Bounds {
    least: [f64; LANES],
    greatest: [f64; LANES],
}

impl Bounds {
    #[inline]
    fn widen(&mut self, vector: [f64; LANES]) {
        for (lane, number) in vector.into_iter().enumerate() {
            self.least[lane] = if number < self.least[lane] { number } else { self.least[lane] };
            self.greatest[lane] =
                if number > self.greatest[lane] { number } else { self.greatest[lane] };
        }
    }
}
