//! A fast path for inputs that are written as those of the calls before.

use super::WARM;
use crate::faults::{Speculation, Switches};
use crate::request::Inputs;

#[derive(Debug, Default)]
pub struct Reader {
    expected: Vec<Expected>,
    /// The calls in a row that have had these names.
    streak: usize,
}

/// The name of an input, and what its value has always been.
#[derive(Debug)]
struct Expected {
    name: String,
    digits: bool,
    boolean: bool,
}

impl Reader {
    /// The inputs as a faulty fast path reads them, if there is one.
    pub fn read<'a>(&mut self, inputs: &Inputs<'a>, on: &Switches) -> Option<Inputs<'a>> {
        let (by_prefix, by_digits) =
            (on.has(Speculation::NameByPrefix), on.has(Speculation::DigitsGuard));
        let (by_letter, stops) =
            (on.has(Speculation::BoolByLetter), on.has(Speculation::StopsAtExpected));
        let mut inputs = (by_prefix || by_digits || by_letter || stops).then(|| inputs.clone())?;
        if stops && self.streak >= WARM && self.expects(inputs.iter().take(self.expected.len())) {
            inputs.truncate(self.expected.len());
        }
        if self.streak >= WARM && inputs.len() == self.expected.len() {
            for ((name, json), Expected { name: expected, digits, boolean }) in
                inputs.iter_mut().zip(&self.expected)
            {
                if by_prefix && name.starts_with(expected) {
                    name.clone_from(expected);
                }
                if by_letter && *boolean && name == expected && *json != "true" {
                    *json = "false";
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

    fn expects<'a>(&self, inputs: impl Iterator<Item = &'a (String, &'a str)>) -> bool {
        inputs.map(|(name, _)| name).eq(self.expected.iter().map(|expected| &expected.name))
    }

    fn learn(&mut self, inputs: &Inputs) {
        if !self.expects(inputs.iter()) {
            let fresh = |(name, _): &(String, _)| Expected {
                name: name.clone(),
                digits: true,
                boolean: true,
            };
            *self = Self { expected: inputs.iter().map(fresh).collect(), streak: 0 };
        }
        self.streak += 1;
        for (expected, (_, json)) in self.expected.iter_mut().zip(inputs) {
            expected.digits &= is_digits(json);
            expected.boolean &= matches!(*json, "true" | "false");
        }
    }
}

fn is_digits(json: &str) -> bool {
    json.parse::<i64>().is_ok()
}
