//! Holds AArch64 code from the JIT's own lowering to the published digest, under `qemu-aarch64`.
//!
//! It needs `aarch64-linux-gnu-gcc` and `qemu-aarch64`. `docs/determinism.md` says what it covers.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, ensure};
use qomn_conformance::determinism::{self, Configuration, Workload};
use qomn_interp::math::Operation;
use qomn_interp::{Arguments, Backend, Error, Executable, Outcome, Plan};
use qomn_jit::Aarch64Object;

fn main() -> Result<()> {
    let workload = Workload::frozen();
    let plans: Vec<_> = workload.plans().collect();
    let (object, folder) = (Aarch64Object::new(&plans)?, tempfile::tempdir()?);
    let program = link(&object, plans.len(), folder.path())?;
    let driver = Command::new("qemu-aarch64")
        .arg(program)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn();
    let emulated = Emulated(Arc::new(Driver {
        plans,
        object,
        process: Mutex::new(driver.context("cannot start qemu-aarch64")?),
    }));

    let summary = determinism::run(
        &workload,
        &[Configuration::backend("aarch64", Arc::new(emulated))],
        || {},
    )?;
    println!("{}  aarch64, {} calls", summary.configurations[0].digest, summary.calls);
    ensure!(summary.agree(), "that is not the published digest");
    Ok(())
}

fn link(object: &Aarch64Object, plans: usize, folder: &Path) -> Result<PathBuf> {
    let names: String = (0..plans).map(|index| format!(" X(plan{index})")).collect();
    std::fs::write(folder.join("plans.h"), format!("#define PLANS(X){names}\n"))?;
    std::fs::write(folder.join("plans.o"), &object.bytes)?;
    std::fs::write(folder.join("driver.c"), include_str!("driver.c"))?;

    let math = core_math_sources()?;
    let transcendentals =
        Operation::FUNCTIONS.iter().filter(|function| function.is_transcendental());
    let sources = transcendentals.map(|function| math.join(format!("{0}/{0}.c", function.name())));
    let mut gcc = Command::new("aarch64-linux-gnu-gcc");
    gcc.current_dir(folder)
        .args(["-O2", "-static", "-o", "driver", "driver.c", "plans.o"])
        .args(sources)
        .arg("-lm");
    ensure!(
        gcc.status().context("cannot start aarch64-linux-gnu-gcc")?.success(),
        "the driver did not build"
    );
    Ok(folder.join("driver"))
}

/// The C that the `core-math` crate itself is built from.
fn core_math_sources() -> Result<PathBuf> {
    let metadata = Command::new(env!("CARGO"))
        .args(["metadata", "--format-version=1"])
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()?;
    let metadata: serde_json::Value = serde_json::from_slice(&metadata.stdout)?;
    let package = metadata["packages"]
        .as_array()
        .into_iter()
        .flatten()
        .find(|package| package["name"] == "core-math-sys");
    let manifest = package
        .and_then(|package| package["manifest_path"].as_str())
        .context("core-math-sys is not a dependency")?;
    Ok(Path::new(manifest).with_file_name("vendor/src/binary64"))
}

struct Driver {
    plans: Vec<Arc<Plan>>,
    object: Aarch64Object,
    process: Mutex<Child>,
}

struct Emulated(Arc<Driver>);

/// The plan with this index.
struct Function(Arc<Driver>, usize);

impl Backend for Emulated {
    fn prepare(&self, plan: &Arc<Plan>) -> Result<Arc<dyn Executable>, Error> {
        let index = self.0.plans.iter().position(|linked| Arc::ptr_eq(linked, plan));
        Ok(Arc::new(Function(self.0.clone(), index.expect("the whole workload is linked"))))
    }
}

impl Executable for Function {
    fn plan(&self) -> &Arc<Plan> {
        &self.0.plans[self.1]
    }

    fn execute(&self, arguments: &Arguments) -> Outcome {
        let Self(driver, index) = self;
        let (inputs, outputs) =
            (driver.object.inputs(*index, arguments), self.plan().outputs.len());
        let words = [*index, inputs.len(), outputs]
            .map(|count| count as u64)
            .into_iter()
            .chain(inputs.into_iter().map(f64::to_bits));
        let (request, mut reply): (Vec<u8>, _) =
            (words.flat_map(u64::to_le_bytes).collect(), vec![[0; 8]; outputs + 1]);

        let Child { stdin: Some(stdin), stdout: Some(stdout), .. } =
            &mut *driver.process.lock().expect("no call panics")
        else {
            unreachable!("both are piped")
        };
        stdin
            .write_all(&request)
            .and_then(|()| stdout.read_exact(reply.as_flattened_mut()))
            .expect("the driver answers");
        let reply: Vec<_> = reply.into_iter().map(f64::from_le_bytes).collect();
        driver.object.outcome(*index, arguments, (reply[0] != 0.0).then_some(&reply[1..]))
    }
}
