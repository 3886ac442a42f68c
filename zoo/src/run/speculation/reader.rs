//! A fast path for inputs that are written as those of the calls before.

use super::WARM;
use crate::faults::{Speculation, Switches};
use crate::request::Inputs;

#[derive(Debug, Default)]
pub struct Reader {
    /// The name of each input, and whether its value has always been plain digits.
    expected: Vec<(String, bool)>,
    /// The calls in a row that have had these names.
    streak: usize,
}

impl Reader {
    /// The inputs as a faulty fast path reads them, if there is one.
    pub fn read<'a>(&mut self, inputs: &Inputs<'a>, on: &Switches) -> Option<Inputs<'a>> {
        let (by_prefix, by_digits) =
            (on.has(Speculation::NameByPrefix), on.has(Speculation::DigitsGuard));
        let mut inputs = (by_prefix || by_digits).then(|| inputs.clone())?;
        if self.streak >= WARM && inputs.len() == self.expected.len() {
            for ((name, json), (expected, digits)) in inputs.iter_mut().zip(&self.expected) {
                if by_prefix && name.starts_with(expected) {
                    name.clone_from(expected);
                }
                if by_digits
                    && *digits
                    && name == expected
                    && !json.contains('.')
                    && let Some((mantissa, _)) = json.split_once(['e', 'E'])
                    && is_digits(mantissa)
                {
                    *json = mantissa;
                }
            }
        }
        self.learn(&inputs);
        Some(inputs)
    }

    fn learn(&mut self, inputs: &Inputs) {
        let names = inputs.iter().map(|(name, _)| name);
        if !names.clone().eq(self.expected.iter().map(|(name, _)| name)) {
            *self = Self { expected: names.map(|name| (name.clone(), true)).collect(), streak: 0 };
        }
        self.streak += 1;
        for ((_, digits), (_, json)) in self.expected.iter_mut().zip(inputs) {
            *digits &= is_digits(json);
        }
    }
}

fn is_digits(json: &str) -> bool {
    json.parse::<i64>().is_ok()
}
