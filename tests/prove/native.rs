//! Runs [`MachineCode`] on this CPU, with no help from the JIT.

#![allow(unsafe_code)]

use qomn_interp::{Arguments, math};
use qomn_prove::{Entry, MachineCode, Operand, Stage};

/// What a buffer holds before it is written.
const JUNK: f64 = -12345.678;
/// So many numbers lie on each side of a buffer, so that a near miss spoils nothing of the test's own.
const MARGIN: usize = 64;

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
                    let [mut inputs, mut written] =
                        [inputs.clone(), vec![JUNK; outputs]].map(with_margins);
                    let [from, to] =
                        [&mut inputs, &mut written].map(|it| it[MARGIN..].as_mut_ptr() as usize);
                    // SAFETY: the caller has promised it.
                    let succeeded = unsafe { enter(entry, [from, to, 0]) } != 0;
                    succeeded.then(|| written[MARGIN..][..outputs].to_vec())
                };
                return rows.iter().map(run).collect();
            }
        };
        let (inputs, padded) = (rows[0].len(), rows.len().next_multiple_of(8));
        let input = |column| rows.iter().cycle().take(padded).map(|row| row[column]).collect();
        let mut columns: Vec<Vec<f64>> = (0..inputs).map(input).collect();
        columns.resize(inputs + outputs + scratch, vec![JUNK; padded]);
        let mut columns: Vec<_> = columns.into_iter().map(with_margins).collect();
        let mut succeeded = vec![1_u8; padded + 2 * MARGIN];
        for stage in stages {
            match *stage {
                Stage::Kernel(entry) => {
                    let table: Vec<_> =
                        columns.iter_mut().map(|it| it[MARGIN..].as_mut_ptr()).collect();
                    let statuses = succeeded[MARGIN..].as_mut_ptr();
                    // SAFETY: the caller has promised it.
                    unsafe { enter(entry, [table.as_ptr() as usize, statuses as usize, padded]) };
                }
                Stage::Math { operation, operands, result } => {
                    let read = |row: usize, operand| match operand {
                        Operand::Constant(constant) => constant,
                        Operand::Column(column) => columns[column][MARGIN + row],
                    };
                    let apply = |row| math::unchecked(operation, &operands.map(|it| read(row, it)));
                    columns[result] = with_margins((0..padded).map(apply).collect());
                }
            }
        }
        let written = |row: usize| columns[inputs..][..outputs].iter().map(|it| it[row]).collect();
        (MARGIN..MARGIN + rows.len())
            .map(|row| (succeeded[row] != 0).then(|| written(row)))
            .collect()
    }
}

fn with_margins(numbers: Vec<f64>) -> Vec<f64> {
    [&[JUNK; MARGIN], &numbers[..], &[JUNK; MARGIN]].concat()
}

/// Calls a function that may not restore its caller's registers, and gives the low byte of its result.
unsafe fn enter(entry: u64, [first, second, third]: [usize; 3]) -> u8 {
    let result: u64;
    // SAFETY: the caller has promised that the code can run. Each register is restored or given up.
    unsafe {
        std::arch::asm!(
            "push rbx", "push rbp", "call rax", "pop rbp", "pop rbx",
            inout("rax") entry => result, in("rdi") first, in("rsi") second, in("rdx") third,
            out("r12") _, out("r13") _, out("r14") _, out("r15") _, clobber_abi("sysv64"),
        );
    }
    result as u8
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
