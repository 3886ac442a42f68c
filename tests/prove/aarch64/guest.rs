//! Runs AArch64 [`MachineCode`] under qemu, through `guest.c`, with no help from the JIT.

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use qomn_interp::math::{self, Operation};
use qomn_prove::{Entry, MachineCode, Operand, Stage};

/// Where `guest.c` has a stub of 16 bytes for each math function, and where the code follows.
const STUBS: u64 = 0x10_0000_0000;
const CODE: u64 = STUBS + 16 * 64;
const ROWS: usize = 4096;

pub struct Guest {
    child: Child,
    functions: Vec<Operation>,
}

/// Compiles `guest.c` into a folder.
pub fn build(folder: &Path) {
    std::fs::write(folder.join("guest.c"), include_str!("guest.c")).unwrap();
    let mut compiler = Command::new("aarch64-linux-gnu-gcc");
    compiler.args(["-O1", "-static", "guest.c", "-o", "guest"]).current_dir(folder);
    assert!(compiler.status().expect("aarch64-linux-gnu-gcc is installed").success());
}

/// The code at the guest's addresses. It holds each address as a whole word.
pub fn moved(mut code: MachineCode) -> MachineCode {
    let (mut new, mut next) = (BTreeMap::new(), CODE);
    let mut put = |address: &mut u64, to: u64| new.insert(std::mem::replace(address, to), to);
    for (number, (address, _)) in (0..).zip(&mut code.symbols) {
        put(address, STUBS + 16 * number);
    }
    for function in &mut code.functions {
        put(&mut function.address, next);
        next += function.bytes.len().next_multiple_of(64) as u64;
    }
    for bytes in code.functions.iter_mut().map(|function| &mut function.bytes) {
        for start in (0..bytes.len().saturating_sub(7)).step_by(4) {
            let word = bytes[start..].first_chunk_mut().unwrap();
            *word = new.get(&u64::from_le_bytes(*word)).map_or(*word, |it| it.to_le_bytes());
        }
    }
    match &mut code.entry {
        Entry::Call(entry) => *entry = new[entry],
        Entry::Batch { stages, .. } => stages.iter_mut().for_each(|stage| {
            if let Stage::Kernel(entry) = stage {
                *entry = new[entry];
            }
        }),
    }
    code
}

fn image(code: &MachineCode) -> Vec<u8> {
    code.functions.iter().fold(Vec::new(), |mut image, function| {
        image.resize((function.address - CODE) as usize, 0);
        image.extend(&function.bytes);
        image
    })
}

impl Guest {
    /// For code that has been [`moved`], and has three inputs and three outputs.
    pub fn new(folder: &Path, code: &MachineCode, rows: &[Vec<f64>]) -> Self {
        assert_eq!(rows.len(), ROWS);
        let mut qemu = Command::new("qemu-aarch64");
        qemu.args(["-cpu", "max,sve=off,sme=off,pauth-impdef=on"]).arg(folder.join("guest"));
        qemu.stdin(Stdio::piped()).stdout(Stdio::piped());
        let functions: Vec<_> = code.symbols.iter().map(|symbol| symbol.1).collect();
        let operand = |operand| match operand {
            Operand::Constant(constant) => [0, f64::to_bits(constant)],
            Operand::Column(column) => [1, column as u64],
        };
        let stage = |stage: &Stage| match *stage {
            Stage::Kernel(entry) => [1, entry, 0, 0, 0, 0, 0],
            Stage::Math { operation, operands, result } => {
                let number = functions.iter().position(|&it| it == operation).unwrap();
                let [[a, b], [c, d]] = operands.map(operand);
                [2, number as u64, result as u64, a, b, c, d]
            }
        };
        let (stages, scratch) = match &code.entry {
            &Entry::Call(entry) => (vec![[0, entry, 0, 0, 0, 0, 0]], 0),
            Entry::Batch { stages, scratch } => (stages.iter().map(stage).collect(), *scratch),
        };
        let sizes = [image(code).len(), scratch, stages.len()].map(|it| it as u64);
        let inputs = rows.iter().flatten().map(|it| it.to_bits());
        let job = sizes.into_iter().chain(inputs).chain(stages.into_iter().flatten());
        let mut guest = Self { child: qemu.spawn().expect("qemu-aarch64 is installed"), functions };
        guest.send(&job.flat_map(u64::to_le_bytes).collect::<Vec<_>>());
        guest
    }

    /// The outputs of each row that succeeds, unless the code crashes or does not end.
    pub fn run(&mut self, code: &MachineCode) -> Option<Vec<Option<Vec<f64>>>> {
        self.send(&image(code));
        loop {
            match self.receive(1)[0] {
                0 => {
                    let question = self.receive(3);
                    let operands = [question[1], question[2]].map(f64::from_bits);
                    // A mutant may jump past the place where a stub names its function.
                    let function = self.functions.get((question[0] as usize).wrapping_sub(1));
                    let answer = function.map_or(f64::NAN, |&it| math::unchecked(it, &operands));
                    self.send(&answer.to_le_bytes());
                }
                1 => break,
                _ => return None,
            }
        }
        let row = |words: &[u64]| {
            (words[0] != 0).then(|| words[1..].iter().copied().map(f64::from_bits).collect())
        };
        Some(self.receive(4 * ROWS).chunks(4).map(row).collect())
    }

    fn send(&mut self, bytes: &[u8]) {
        self.child.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    fn receive(&mut self, words: usize) -> Vec<u64> {
        let mut bytes = vec![[0; 8]; words];
        self.child.stdout.as_mut().unwrap().read_exact(bytes.as_flattened_mut()).unwrap();
        bytes.into_iter().map(u64::from_le_bytes).collect()
    }
}

impl Drop for Guest {
    /// Waiting closes its input, at whose end it stops.
    fn drop(&mut self) {
        _ = self.child.wait();
    }
}
