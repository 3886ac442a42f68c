//! The result cache of §12.4 of the 2.2 text.

use std::hash::Hasher;
use std::num::NonZero;
use std::sync::{Arc, Mutex, PoisonError};

use fnv::FnvHasher;
use qomn_interp::{Arguments, Backend, Error, Executable, Outcome, Plan, Value};

/// Calls with more text than this are not kept, so that the entries bound the memory.
const MAX_TEXT_BYTES: usize = 1_024;

/// A [`Backend`] that remembers recent outcomes of another one.
///
/// Each prepared plan has a table of its own, so a plan that is loaded again starts with an empty
/// one. An entry is found by the FNV-1a hash of the arguments, and used only if all their bits match.
///
/// A look-up costs more than most compiled plans do, so nothing turns this on by default.
pub struct OracleCache {
    backend: Arc<dyn Backend>,
    entries: NonZero<usize>,
}

qomn_interp::opaque_debug!(OracleCache);

impl OracleCache {
    /// Keeps at most `entries` outcomes per plan.
    pub fn new(backend: Arc<dyn Backend>, entries: NonZero<usize>) -> Self {
        Self { backend, entries }
    }
}

impl Backend for OracleCache {
    fn prepare(&self, plan: &Arc<Plan>) -> Result<Arc<dyn Executable>, Error> {
        let table = (0..self.entries.get()).map(|_| Mutex::default()).collect();
        Ok(Arc::new(Cached { inner: self.backend.prepare(plan)?, table }))
    }
}

struct Cached {
    inner: Arc<dyn Executable>,
    table: Vec<Mutex<Option<Entry>>>,
}

struct Entry {
    arguments: Vec<Value>,
    outcome: Outcome,
}

impl Executable for Cached {
    fn plan(&self) -> &Arc<Plan> {
        self.inner.plan()
    }

    fn execute(&self, arguments: &Arguments) -> Outcome {
        let values = arguments.values_for(self.plan());
        let Some(hash) = hash(values) else { return self.inner.execute(arguments) };
        // The high bits of FNV-1a are the well mixed ones.
        let place = (u128::from(hash) * self.table.len() as u128) >> 64;
        let mut entry = self.table[place as usize].lock().unwrap_or_else(PoisonError::into_inner);
        match &*entry {
            // Values compare by their bits, so 0.0 does not find the entry of -0.0.
            Some(entry) if entry.arguments == values => entry.outcome.clone(),
            _ => {
                let outcome = self.inner.execute(arguments);
                entry.insert(Entry { arguments: values.to_vec(), outcome }).outcome.clone()
            }
        }
    }
}

fn hash(arguments: &[Value]) -> Option<u64> {
    let (mut hasher, mut room) = (FnvHasher::default(), MAX_TEXT_BYTES);
    for argument in arguments {
        match argument {
            Value::Float(float) => hasher.write_u64(float.to_bits()),
            Value::Integer(integer) => hasher.write_i64(*integer),
            Value::Bool(flag) => hasher.write_u8(u8::from(*flag)),
            Value::Str(text) => {
                room = room.checked_sub(text.len())?;
                hasher.write(text.as_bytes());
            }
        }
    }
    Some(hasher.finish())
}
