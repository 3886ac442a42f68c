//! Remembers the responses of small calls that succeeded.

use std::collections::HashMap;

use crate::faults::{State, Switches};
use crate::value::Value;

const ENTRIES: usize = 1024;
const ENTRY_BYTES: usize = 8192;

/// The code that a call runs.
#[derive(Clone, Copy)]
pub struct Callee<'a> {
    /// The source's number, which is never reused, and its slot in the cache, which is.
    pub serial: usize,
    pub slot: usize,
    pub plan: &'a str,
    pub tier: usize,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Key(Vec<u8>);

impl Key {
    pub fn new(callee: Callee, arguments: &[Value], on: &Switches) -> Self {
        let source = match callee {
            _ if on.has(State::MemoOmitsSource) => 0,
            Callee { slot, .. } if on.has(State::MemoBySlot) => slot,
            Callee { serial, .. } => serial,
        };
        let mut key = Vec::with_capacity(128);
        key.extend_from_slice(&source.to_le_bytes());
        key.push(callee.tier as u8);
        if !on.has(State::MemoOmitsPlan) {
            key.extend_from_slice(callee.plan.as_bytes());
        }
        key.push(0);
        let room = if on.has(State::MemoEightArguments) { 8 } else { usize::MAX };
        let mut mixed = 0;
        for argument in arguments.iter().take(room) {
            match argument {
                Value::Str(_) if on.has(State::MemoJoinsStrings) => {}
                _ if on.has(State::MemoUnordered) => mixed ^= word(argument, on),
                _ => key.extend_from_slice(&word(argument, on).to_le_bytes()),
            }
            if let Value::Str(text) = argument {
                key.extend_from_slice(text.as_bytes());
            }
        }
        key.extend_from_slice(&mixed.to_le_bytes());
        Self(key)
    }
}

/// A value's bits, or a str's length.
fn word(argument: &Value, on: &Switches) -> u64 {
    match *argument {
        Value::Number(0.0) if on.has(State::MemoMergesZeros) => 0,
        Value::Number(number) if on.has(State::MemoSingle) => (number as f32).to_bits().into(),
        Value::Number(number) => number.to_bits(),
        Value::Integer(integer) if on.has(State::MemoIntegersAsDoubles) => {
            (integer as f64).to_bits()
        }
        Value::Integer(integer) => integer.cast_unsigned(),
        Value::Bool(flag) => flag.into(),
        Value::Str(ref text) => text.len() as u64,
    }
}

#[derive(Debug, Default)]
pub struct Memo(HashMap<Key, String>);

impl Memo {
    pub fn get(&self, key: &Key) -> Option<&String> {
        self.0.get(key)
    }

    pub fn insert(&mut self, key: Key, response: &str) {
        if self.0.len() == ENTRIES {
            self.0.clear();
        }
        if key.0.len() + response.len() <= ENTRY_BYTES {
            self.0.insert(key, response.to_owned());
        }
    }
}
