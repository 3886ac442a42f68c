//! Arguments for each function, from each of the regions where its fast path could go wrong.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, LN_2, SQRT_2};

use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};
use qomn_interp::math::Operation;

const REGIONS: usize = 8;

/// Zeros, subnormals, and the ends of domains and of the fast paths' ranges.
const EDGES: [f64; 18] = [
    0.0,
    5e-324,
    f64::MIN_POSITIVE,
    6.223015277861142e-61, // 2^-200
    0.25,
    0.5,
    0.75,
    1.0,
    FRAC_PI_2,
    2.0,
    3.0,
    10.0,
    1073741824.0, // 2^30
    1e14,
    9007199254740992.0, // 2^53
    1e22,
    1.6069380442589903e60, // 2^200
    f64::MAX,
];

/// Every pair of edges, with either sign and with their neighbours.
pub fn edges() -> impl Iterator<Item = (f64, f64)> {
    let values = EDGES.into_iter().flat_map(|x| [x.next_down(), x, x.next_up()]);
    let values = values.filter(|x| x.is_finite()).flat_map(|x| [x, -x]);
    values.clone().flat_map(move |a| values.clone().map(move |b| (a, b)))
}

pub struct Samples(TestRng);

impl Samples {
    pub fn new() -> Self {
        Self(TestRng::deterministic_rng(RngAlgorithm::XorShift))
    }

    /// Finite arguments from a region. Region 0 has ordinary ones.
    pub fn draw(&mut self, operation: Operation, region: usize) -> (f64, f64) {
        let region = region % REGIONS;
        let (a, b) = match operation {
            Operation::Pow => self.pow(region),
            Operation::Log | Operation::Log10 => (self.log(region), 0.0),
            Operation::Sin | Operation::Cos | Operation::Tan => (self.angle(region), 0.0),
            Operation::Asin | Operation::Acos => (self.sine(region) * self.sign(), 0.0),
            Operation::Atan => (self.slope(region) * self.sign(), 0.0),
            Operation::Atan2 => self.point(region),
            Operation::Round => self.round(region),
            Operation::Remainder => self.remainder(region),
            other => unreachable!("{other:?} has no fast path"),
        };
        if a.is_finite() && b.is_finite() { (a, b) } else { self.draw(operation, region) }
    }

    fn pow(&mut self, region: usize) -> (f64, f64) {
        let reaching = |x: f64, t: f64| (x, t / x.ln());
        match region {
            0 => (self.between(0.0, 1000.0), self.between(-6.0, 6.0)),
            1 => reaching(self.any().abs(), self.between(-760.0, 720.0)),
            // The error of the logarithm peaks at √2 and 1/√2, and a large exponent magnifies it.
            2 => reaching(self.near(SQRT_2) / self.whole(1, 2), self.between(-660.0, 660.0)),
            3 => reaching(self.very_near(1.0), self.between(-660.0, 660.0)),
            // That of the exponential peaks at -ln √2.
            4 => reaching(self.between(0.1, 10.0), self.near(-LN_2 / 2.0)),
            5 => (self.between(-50.0, 50.0), self.whole(-40, 40) / 2.0),
            // Exact results and midpoints.
            6 => (self.whole(-300_000, 300_000), self.whole(-1, 5)),
            _ => (self.any(), self.any()),
        }
    }

    fn log(&mut self, region: usize) -> f64 {
        match region {
            0 => self.between(0.0, 1000.0),
            // The series ends at √2 and 1/√2, where its error peaks.
            1 | 2 => self.near(SQRT_2),
            3 | 4 => self.near(SQRT_2 / 2.0),
            5 => self.very_near(1.0),
            6 => self.power(10.0, -25, 25) * self.neighbour(1.0),
            _ => self.any(),
        }
    }

    fn angle(&mut self, region: usize) -> f64 {
        let multiple = (self.power(2.0, 0, 32) * self.between(-1.0, 1.0)).round();
        match region {
            0 => self.between(-10.0, 10.0),
            // The series end where a sine or a cosine peaks, and where a tangent is 1.
            1 | 2 => self.whole(-4, 4) * FRAC_PI_2 + self.between(-0.03, 0.03),
            3 | 4 => (2.0 * self.whole(-4, 4) + 1.0) * FRAC_PI_4 + self.between(-0.02, 0.02),
            // The reduction loses most near a zero or a pole.
            5 => self.very_near(multiple * FRAC_PI_2),
            6 => self.between(-1.0, 1.0) * self.power(2.0, -40, 34),
            _ => self.any(),
        }
    }

    fn sine(&mut self, region: usize) -> f64 {
        match region {
            0 => self.between(0.0, 1.0),
            // The series ends at 1/2 from either side.
            1..=3 => self.near(0.5),
            4 => self.very_near(0.5),
            5 => self.very_near(1.0),
            6 => self.between(0.5, 1.0) * self.power(2.0, -60, 0),
            _ => self.any(),
        }
    }

    fn slope(&mut self, region: usize) -> f64 {
        match region {
            0 => self.between(0.0, 4.0),
            // The series ends at 1/4, and the reduction changes there, at 3/4 and at 1.
            1..=3 => self.near(0.25),
            4 => self.near(4.0),
            5 => {
                let turning = [0.25, 0.5, 0.75, 1.0, 4.0 / 3.0, 2.0, 4.0];
                let slope = turning[self.0.random_range(0..turning.len())];
                self.very_near(slope)
            }
            6 => self.between(0.5, 1.0) * self.power(2.0, -70, 70),
            _ => self.any(),
        }
    }

    fn point(&mut self, region: usize) -> (f64, f64) {
        let scale = if region == 0 { 1.0 } else { self.power(2.0, -210, 210) };
        let x = self.between(-10.0, 10.0) * scale;
        if region == 7 {
            (self.any(), self.any())
        } else {
            (x * self.slope(region) * self.sign(), x)
        }
    }

    fn round(&mut self, region: usize) -> (f64, f64) {
        let places = self.whole(-24, 24);
        let decimal = |text: String| text.parse::<f64>().unwrap();
        let units = (self.power(10.0, 0, 17) * self.between(0.0, 1.0)) as u64;
        let (x, places) = match region {
            0 => (self.between(0.0, 10_000.0), 2.0),
            // A decimal half, and the numbers beside it.
            1 | 2 => (decimal(format!("{units}.5e{}", -places)), places),
            3 | 4 => (self.neighbour(decimal(format!("{units}.5e{}", -places))), places),
            5 => (self.neighbour(decimal(format!("{units}e{}", -places))), places),
            // At a power of two, the decimals that read back as it lie more to one side.
            6 => (self.power(2.0, -90, 130), places),
            _ => (self.any(), if self.sign() > 0.0 { places } else { self.whole(-400, 400) }),
        };
        (x * self.sign(), places)
    }

    fn remainder(&mut self, region: usize) -> (f64, f64) {
        let divisor = match region {
            1 | 2 => self.any(),
            3 => self.between(0.0, 4.0) * f64::MIN_POSITIVE * self.power(2.0, -52, 0),
            _ => self.between(-400.0, 400.0),
        };
        let quotient = (self.power(2.0, 0, 55) * self.between(-1.0, 1.0)).round();
        match region {
            0 => (self.between(-10_000.0, 10_000.0), divisor),
            // The rounded quotient is wrong only beside a multiple.
            1..=4 => (self.neighbour(quotient * divisor), divisor),
            5 => (self.whole(-1000, 1000), self.whole(-12, 12)),
            6 => (quotient, divisor),
            _ => (self.any(), self.any()),
        }
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        // A uniform draw leaves the last bits of a small number zero, so they are drawn apart.
        let rough: f64 = self.0.random_range(low..high);
        f64::from_bits(rough.to_bits() ^ self.0.random_range(0..4096_u64))
    }

    fn whole(&mut self, low: i32, high: i32) -> f64 {
        f64::from(self.0.random_range(low..=high))
    }

    fn power(&mut self, base: f64, low: i32, high: i32) -> f64 {
        base.powi(self.0.random_range(low..=high))
    }

    fn sign(&mut self) -> f64 {
        2.0 * self.whole(0, 1) - 1.0
    }

    fn any(&mut self) -> f64 {
        f64::from_bits(self.0.random())
    }

    /// Within 1%.
    fn near(&mut self, x: f64) -> f64 {
        x * self.between(0.99, 1.01)
    }

    /// Alike in any number of leading bits.
    fn very_near(&mut self, x: f64) -> f64 {
        x + x * self.between(-1.0, 1.0) * self.power(2.0, -54, -2)
    }

    /// Within two last places.
    fn neighbour(&mut self, x: f64) -> f64 {
        f64::from_bits(x.to_bits().wrapping_add_signed(self.0.random_range(-2..=2)))
    }
}
