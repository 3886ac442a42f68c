//! Writing outputs from their columns, spelled as a response has them.

use std::io::Write;

use qomn_interp::Type;

use super::outcomes::Outcomes;

/// The outputs of one block.
pub struct Outputs<'a> {
    pub outcomes: &'a dyn Outcomes,
    pub succeeded: &'a [bool],
    columns: Vec<(Type, &'a [f64])>,
}

impl<'a> Outputs<'a> {
    pub fn new(types: impl Iterator<Item = Type>, outcomes: &'a dyn Outcomes) -> Self {
        let columns = types.enumerate().map(|(output, ty)| (ty, outcomes.numbers(output)));
        Self { outcomes, succeeded: outcomes.succeeded(), columns: columns.collect() }
    }

    pub fn len(&self) -> usize {
        self.columns.len()
    }

    /// A str is left to `write_text`, since each format quotes it in its own way.
    #[inline]
    pub fn write(
        &self,
        (output, call): (usize, usize),
        bytes: &mut Vec<u8>,
        write_text: impl FnOnce(&str, &mut Vec<u8>),
    ) {
        match self.columns[output] {
            // What `serde_json` writes floats with.
            (Type::F64 | Type::F32, numbers) => {
                bytes.extend_from_slice(zmij::Buffer::new().format_finite(numbers[call]).as_bytes())
            }
            (Type::Str, _) => write_text(self.outcomes.text(output, call), bytes),
            (Type::I64 | Type::Bool, _) => {
                let value = self.outcomes.value(output, call);
                serde_json::to_writer(bytes.by_ref(), &value).expect("memory takes any value")
            }
        }
    }
}
