//! Writing outputs from their columns, spelled as a response has them.

use qomn_interp::{Plan, Type};

use super::outcomes::{Outcomes, output_types};

/// Room for the digits of a block. `serde_json` writes floats with the same crate.
pub type Digits = Vec<zmij::Buffer>;

/// The outputs of one block.
pub struct Outputs<'a> {
    pub outcomes: &'a dyn Outcomes,
    pub succeeded: &'a [bool],
    /// Each with its floats spelled out, which goes quicker by columns than by rows.
    columns: Vec<(Type, Vec<&'a str>)>,
}

impl<'a> Outputs<'a> {
    pub fn new(plan: &Plan, outcomes: &'a dyn Outcomes, digits: &'a mut Digits) -> Self {
        let succeeded = outcomes.succeeded();
        digits
            .resize_with(digits.len().max(plan.outputs.len() * succeeded.len()), zmij::Buffer::new);
        let mut digits = &mut digits[..];
        let column = |(output, ty)| {
            let count = if matches!(ty, Type::F64 | Type::F32) { succeeded.len() } else { 0 };
            let buffers = digits.split_off_mut(..count).expect("there is room").iter_mut();
            let numbers = buffers.zip(outcomes.numbers(output)).zip(succeeded);
            let spelled = numbers.map(|((buffer, number), succeeded)| match succeeded {
                true => buffer.format_finite(*number),
                false => "",
            });
            (ty, spelled.collect())
        };
        Self { outcomes, succeeded, columns: output_types(plan).enumerate().map(column).collect() }
    }

    pub fn len(&self) -> usize {
        self.columns.len()
    }

    /// Writes those of one call, and has `after` follow each. A str is left to `write_text`, since
    /// each format quotes it in its own way.
    #[inline]
    pub fn write(
        &self,
        call: usize,
        bytes: &mut Vec<u8>,
        write_text: impl Fn(&str, &mut Vec<u8>),
        after: impl Fn(usize, &mut Vec<u8>),
    ) {
        for (output, (ty, floats)) in self.columns.iter().enumerate() {
            match ty {
                Type::F64 | Type::F32 => bytes.extend_from_slice(floats[call].as_bytes()),
                Type::Str => write_text(self.outcomes.text(output, call), bytes),
                Type::I64 | Type::Bool => json(&self.outcomes.value(output, call), bytes),
            }
            after(output, bytes);
        }
    }
}

pub fn json<T: serde::Serialize + ?Sized>(value: &T, bytes: &mut Vec<u8>) {
    serde_json::to_writer(bytes, value).expect("memory takes any value");
}
