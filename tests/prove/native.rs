//! Runs [`MachineCode`] on this CPU, with no help from the JIT.

#![allow(unsafe_code)]

use qomn_interp::{Arguments, math};
use qomn_prove::{Entry, MachineCode, Operand, Stage};

type Call = unsafe extern "C" fn(*const f64, *mut f64) -> bool;
type Kernel = unsafe extern "C" fn(*const *mut f64, *mut bool, usize);

/// What a buffer holds before it is written.
const JUNK: f64 = -12345.678;

/// Executable memory, and code that lies in it.
pub struct Loaded {
    memory: region::Allocation,
    pub code: MachineCode,
}

impl Loaded {
    /// Moves the code, with each address of one of its functions that stands in it.
    pub fn new(mut code: MachineCode) -> Self {
        let room = |bytes: &[u8]| bytes.len().next_multiple_of(64);
        let size: usize = code.functions.iter().map(|function| room(&function.bytes)).sum();
        let memory = region::alloc(size.max(1), region::Protection::READ_WRITE_EXECUTE).unwrap();
        let (old, mut next) = (code.functions.clone(), memory.as_ptr::<u8>() as u64);
        for function in &mut code.functions {
            function.address = next;
            next += room(&function.bytes) as u64;
        }
        let new: Vec<_> = code.functions.iter().map(|function| function.address).collect();
        let moved = |address: u64| {
            old.iter().zip(&new).find_map(|(old, new)| {
                let offset =
                    address.checked_sub(old.address).filter(|&it| it < old.bytes.len() as u64);
                Some(new + offset?)
            })
        };
        for bytes in code.functions.iter_mut().map(|function| &mut function.bytes) {
            for start in 0..bytes.len().saturating_sub(7) {
                let word = bytes[start..].first_chunk_mut().unwrap();
                *word = moved(u64::from_le_bytes(*word)).map_or(*word, u64::to_le_bytes);
            }
        }
        entries(&mut code.entry).for_each(|entry| *entry = moved(*entry).unwrap());
        let mut loaded = Self { memory, code };
        loaded.flush();
        loaded
    }

    /// Copies the bytes of `self.code` to where they run.
    pub fn flush(&mut self) {
        let (start, size) = (self.memory.as_mut_ptr::<u8>(), self.memory.len());
        // SAFETY: that is the allocation, and none of it is running.
        let memory = unsafe { std::slice::from_raw_parts_mut(start, size) };
        for function in &self.code.functions {
            memory[function.address as usize - start as usize..][..function.bytes.len()]
                .copy_from_slice(&function.bytes);
        }
    }

    /// # Safety
    /// As for [`Self::rows`].
    pub unsafe fn call(&self, arguments: &Arguments) -> Option<Vec<f64>> {
        let inputs: Vec<_> =
            arguments.values().iter().map(|value| value.number().unwrap()).collect();
        // SAFETY: the caller has promised it.
        unsafe { self.rows(&[inputs], arguments.plan().outputs.len()).remove(0) }
    }

    /// The outputs of each row that succeeds.
    ///
    /// # Safety
    /// The checker can follow the code to its end, for that many inputs and outputs, and this CPU
    /// has its instructions.
    pub unsafe fn rows(&self, rows: &[Vec<f64>], outputs: usize) -> Vec<Option<Vec<f64>>> {
        let (stages, scratch) = match &self.code.entry {
            Entry::Batch { stages, scratch } => (stages, scratch),
            &Entry::Call(entry) => {
                let run = |inputs: &Vec<f64>| {
                    let mut written = vec![JUNK; outputs];
                    // SAFETY: the caller has promised it.
                    let succeeded = unsafe {
                        std::mem::transmute::<u64, Call>(entry)(
                            inputs.as_ptr(),
                            written.as_mut_ptr(),
                        )
                    };
                    succeeded.then_some(written)
                };
                return rows.iter().map(run).collect();
            }
        };
        let (inputs, padded) = (rows[0].len(), rows.len().next_multiple_of(8));
        let input = |column| rows.iter().cycle().take(padded).map(|row| row[column]).collect();
        let mut columns: Vec<Vec<f64>> = (0..inputs).map(input).collect();
        columns.resize(inputs + outputs + scratch, vec![JUNK; padded]);
        let mut succeeded = vec![true; padded];
        for stage in stages {
            match *stage {
                Stage::Kernel(entry) => {
                    let table: Vec<_> = columns.iter_mut().map(|it| it.as_mut_ptr()).collect();
                    // SAFETY: the caller has promised it.
                    unsafe {
                        std::mem::transmute::<u64, Kernel>(entry)(
                            table.as_ptr(),
                            succeeded.as_mut_ptr(),
                            padded,
                        )
                    }
                }
                Stage::Math { operation, operands, result } => {
                    let read = |row: usize, operand| match operand {
                        Operand::Constant(constant) => constant,
                        Operand::Column(column) => columns[column][row],
                    };
                    let apply = |row| math::unchecked(operation, &operands.map(|it| read(row, it)));
                    columns[result] = (0..padded).map(apply).collect();
                }
            }
        }
        let written = |row: usize| columns[inputs..][..outputs].iter().map(|it| it[row]).collect();
        (0..rows.len()).map(|row| succeeded[row].then(|| written(row))).collect()
    }
}

/// Each address at which the code is entered from outside.
pub fn entries(entry: &mut Entry) -> Box<dyn Iterator<Item = &mut u64> + '_> {
    match entry {
        Entry::Call(address) => Box::new([address].into_iter()),
        Entry::Batch { stages, .. } => {
            Box::new(stages.iter_mut().filter_map(|stage| match stage {
                Stage::Kernel(address) => Some(address),
                Stage::Math { .. } => None,
            }))
        }
    }
}
