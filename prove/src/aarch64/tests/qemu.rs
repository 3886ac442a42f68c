//! Runs instructions under qemu, through `runner.c`.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::aarch64::operands::REGISTERS;

/// Where the two instructions lie. The stack ends there.
pub const CODE: u64 = 0x10_0000_0000;
pub const STACK_WORDS: usize = 128;
const WORDS: usize = REGISTERS + 3 + STACK_WORDS;
/// Without SVE, a signal's frame holds the vectors just once.
const CPU: &str = "max,sve=off,sme=off,pauth-impdef=on";

#[derive(Clone)]
pub struct Snapshot {
    pub registers: Vec<u64>,
    /// N, Z, C and V, from the highest.
    pub flags: u64,
    /// Where it stopped, since nothing there could be run.
    pub pc: u64,
    pub instructions: [u32; 2],
    pub stack: Vec<u64>,
}

pub struct Qemu {
    folder: tempfile::TempDir,
}

impl Qemu {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("runner.c"), include_str!("runner.c")).unwrap();
        let mut compiler = Command::new("aarch64-linux-gnu-gcc");
        compiler.args(["-O1", "-static", "runner.c", "-o", "runner"]).current_dir(&folder);
        assert!(compiler.status().expect("aarch64-linux-gnu-gcc is installed").success());
        Self { folder }
    }

    /// What becomes of each.
    pub fn run<'a>(&self, snapshots: impl Iterator<Item = &'a Snapshot>) -> Vec<Snapshot> {
        let input: Vec<_> =
            snapshots.flat_map(Snapshot::words).flat_map(u64::to_le_bytes).collect();
        let mut qemu = Command::new("qemu-aarch64");
        qemu.args(["-cpu", CPU]).arg(self.folder.path().join("runner"));
        qemu.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = qemu.spawn().expect("qemu-aarch64 is installed");
        let (mut pipe, input) = (child.stdin.take().unwrap(), &input);
        let output = std::thread::scope(|scope| {
            scope.spawn(move || pipe.write_all(input));
            child.wait_with_output().unwrap()
        });
        assert!(output.status.success() && output.stdout.len() == input.len(), "{}", output.status);
        let words: Vec<_> =
            output.stdout.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect();
        words.chunks(WORDS).map(Snapshot::of).collect()
    }
}

impl Snapshot {
    fn words(&self) -> Vec<u64> {
        let [first, second] = self.instructions.map(u64::from);
        [&self.registers[..], &[self.flags, self.pc, second << 32 | first], &self.stack].concat()
    }

    fn of(words: &[u64]) -> Self {
        let (registers, rest) = words.split_at(REGISTERS);
        let (&[flags, pc, both], stack) = rest.split_first_chunk().unwrap();
        let instructions = [both as u32, (both >> 32) as u32];
        Self { registers: registers.to_vec(), flags, pc, instructions, stack: stack.to_vec() }
    }
}
