//! Real compilers' objects and libraries. What the linker makes of them is run, to check it apart
//! from the prover.

use std::fs::File;
use std::path::Path;
use std::process::Command;

use qomn_interp::math::Operation;
use qomn_prove::offer::{Offer, read};
use qomn_prove::{Architecture, Entry, Native};
use serde_json::{Value as Json, json};
use tempfile::TempDir;

use crate::{PLAN, assert_refused, native, offer};

const SOURCE: &str = include_str!("plan.c");
const CLANG: &str = "python3 -m ziglang cc -fno-sanitize=all -target";

const OBJECTS: [&str; 7] = [
    "-c -O0",
    "-c -O2 -fno-pic",
    "-c -O2 -fPIC -g -fstack-protector-all",
    "-c -O2 -fPIC -fno-plt -fcommon",
    "-c -O2 -fpic -ffunction-sections -fdata-sections",
    "-c -O2 -fno-pic -mcmodel=large",
    "-c -Os -fPIE",
];
const LIBRARIES: [&str; 4] = [
    "-shared -fPIC -O2 -g",
    "-shared -fPIC -O2 -s -Wl,-z,now",
    "-shared -fPIC -O2 -fno-plt -nostdlib -Wl,--hash-style=sysv",
    "-shared -fPIC -O2 -Wl,-Bsymbolic",
];

fn compile(command: &str, source: &str, output: &Path) {
    let path = output.with_extension("c");
    std::fs::write(&path, source).unwrap();
    let (command, libraries) = command.split_once(" + ").unwrap_or((command, ""));
    let words: Vec<_> = command.split(' ').collect();
    let mut compiler = Command::new(words[0]);
    compiler.args(&words[1..]).arg("-ffp-contract=off").arg(path).arg("-o").arg(output);
    let ran = compiler.args(libraries.split_whitespace()).output().unwrap();
    assert!(ran.status.success(), "{command}: {}", String::from_utf8_lossy(&ran.stderr));
}

/// What follows ` + ` in `command` goes after the source.
fn compiled(command: &str, source: &str) -> Vec<u8> {
    let folder = TempDir::new().unwrap();
    compile(command, source, &folder.path().join("plan.o"));
    std::fs::read(folder.path().join("plan.o")).unwrap()
}

fn offer_of(file: &[u8]) -> Json {
    let symbols = json!({ "outside_rem": "fmod", "outside_floor": "floor", "floor": "floor" });
    offer(
        if file.starts_with(b"\x7fELF") { "elf" } else { "macho" },
        file,
        json!({ "symbols": symbols }),
    )
}

fn linked(command: &str, source: &str) -> Native {
    native(&offer_of(&compiled(command, source)))
}

/// The outputs of plan.c for each call of runner.c.
fn expected() -> Vec<f64> {
    let (x, weights) = (7.75_f64, [0.5, 1.25, -3.0, 1e10]);
    let chosen = [x + 0.1, x * 0.2, x - 0.3, x / 0.4, -x, x % 0.6];
    let step = |n: usize| [15.5, x / 3.0, 7.0][n % 3];
    let call =
        |n: usize| [weights[n % 4] * x - 3.0, step(n), chosen[n], 14.0, x * 0.7, n as f64 * 0.9];
    (0..6).flat_map(call).collect()
}

fn check_all(architecture: Architecture, commands: impl IntoIterator<Item = String>) {
    let folder = TempDir::new().unwrap();
    let (runner, input) = (folder.path().join("runner"), folder.path().join("input"));
    let (compiler, emulator) = match architecture {
        Architecture::X86_64 => ("cc -pie -fPIE + -lm", "env"),
        _ => ("aarch64-linux-gnu-gcc -static-pie -fPIE + -lm", "qemu-aarch64"),
    };
    compile(compiler, include_str!("runner.c"), &runner);
    for command in commands {
        println!("{command}");
        let native = linked(&command, SOURCE);
        assert_eq!(native.architecture, architecture);
        for name in ["counter", "unlisted"] {
            assert!(native.strangers.iter().any(|(_, it)| it == name), "{name} is no stranger");
        }
        let Entry::Call(entry) = native.code.entry else { panic!("it is no single call") };
        let address = |meaning| native.code.symbols.iter().find(|it| it.1 == meaning).unwrap().0;
        let head = [entry, address(Operation::Remainder), address(Operation::Floor)];
        let mut bytes = head.map(u64::to_le_bytes).concat();
        for piece in native.code.functions.iter().chain(&native.constants) {
            let end = piece.address + piece.bytes.len() as u64;
            assert!(
                native.strangers.iter().all(|(it, _)| it.end <= piece.address || it.start >= end)
            );
            bytes.extend([piece.address, end - piece.address].map(u64::to_le_bytes).concat());
            bytes.extend(&piece.bytes);
        }
        std::fs::write(&input, bytes).unwrap();
        let ran = Command::new(emulator).arg(&runner).stdin(File::open(&input).unwrap()).output();
        let written = ran.unwrap().stdout;
        let outputs = written.as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes));
        assert_eq!(outputs.collect::<Vec<_>>(), expected());
    }
}

fn each<'a>(compiler: &str, flags: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    flags.into_iter().map(|flags| format!("{compiler} {flags}")).collect()
}

#[test]
fn objects_and_libraries_run_as_they_are_linked() {
    let more = ["-c -O2 -fPIC -mcmodel=large", "-shared -fPIC -O2 -fcf-protection"];
    check_all(Architecture::X86_64, each("cc", OBJECTS.into_iter().chain(LIBRARIES).chain(more)));
}

#[test]
#[ignore = "needs ziglang, aarch64-linux-gnu-gcc and qemu-aarch64"]
fn so_do_those_of_other_compilers_and_machines() {
    let all = || OBJECTS.into_iter().chain(LIBRARIES);
    // zig cc makes nothing but position-independent code for most targets.
    let portable = || all().filter(|flags| !flags.contains("-fno-pic"));
    let macho = ["-c -O0", "-c -O2 -g", "-c -Os -fstack-protector-all"];
    let x86 = [
        each(&format!("{CLANG} x86_64-linux-gnu"), portable()),
        each(&format!("{CLANG} x86_64-macos"), macho),
        each("cc", ["-shared -fPIC -O2 -Wl,-z,pack-relative-relocs"]),
    ];
    check_all(Architecture::X86_64, x86.concat());
    let arm = [
        each("aarch64-linux-gnu-gcc", all().chain(["-c -O2 -fno-pic -mcmodel=tiny"])),
        each(&format!("{CLANG} aarch64-linux-gnu"), portable()),
        each(&format!("{CLANG} aarch64-freestanding"), ["-c -O2 -fno-pic -mcmodel=large"]),
    ];
    check_all(Architecture::Aarch64, arm.concat());
    check_all(Architecture::Aarch64Apple, each(&format!("{CLANG} aarch64-macos"), macho));
}

#[test]
fn a_section_has_its_alignment_and_no_more() {
    for alignment in [8, 16, 64, 4096] {
        let source =
            format!("_Alignas({alignment}) const char table[] = \"here\"; void plan() {{}}");
        let native = linked("cc -c", &source);
        let table = native.constants.iter().find(|piece| piece.bytes.starts_with(b"here")).unwrap();
        assert_eq!(1 << table.address.trailing_zeros(), alignment);
    }
}

#[test]
fn what_can_change_or_may_be_absent_is_no_constant() {
    let source =
        "char text[] = \"changes\"; char *pointer = text; char plan() { return *pointer; }";
    for command in ["cc -c", "cc -shared -fPIC", "cc -shared -fPIC -Wl,-z,norelro"] {
        let native = linked(command, source);
        let holds_text = |bytes: &[u8]| bytes.windows(7).any(|window| window == b"changes");
        assert!(
            !native.constants.iter().chain(&native.code.functions).any(|it| holds_text(&it.bytes))
        );
        assert!(native.strangers.iter().any(|(_, name)| name == "pointer"));
    }
    let weak = "__attribute__((weak)) void maybe(void); _Bool plan() { return maybe; }";
    assert_refused(&offer_of(&compiled("cc -c -fPIC", weak)), "\"maybe\" is weak");
    // Its slot is the only one, and is read by `cmpq $0, slot(%rip)`.
    let native = linked("cc -shared -fPIC -O2 -nostdlib", weak);
    let code = &native.code.functions[0];
    let start = code.bytes.windows(3).position(|it| it == [0x48, 0x83, 0x3d]).unwrap();
    let offset = u32::from_le_bytes(code.bytes[start + 3..start + 7].try_into().unwrap());
    let slot = code.address + start as u64 + 8 + u64::from(offset);
    assert!(native.strangers.iter().any(|(range, _)| range.contains(&slot)));
}

#[test]
fn a_listed_function_may_have_a_version_or_be_the_objects_own() {
    let call = "double floor(double); double plan(double x) { return floor(x) + 1.0; }";
    let versioned = format!("__asm__(\".symver floor, floor@GLIBC_2.2.5\"); {call}");
    for (command, source) in [("cc -c", &*versioned), ("cc -shared -fPIC + -lm", call)] {
        let native = linked(&command.replace("cc", "cc -fno-builtin"), source);
        assert!(matches!(native.code.symbols[..], [(_, Operation::Floor)]), "{command}");
    }
    let own = "static double outside_floor(double x) { return x; }
        double plan(double x) { return outside_floor(x); }";
    for command in ["cc -c", "cc -shared -fPIC"] {
        let code = linked(command, own).code;
        let [(address, Operation::Floor)] = code.symbols[..] else { panic!("{command}") };
        let text = &code.functions[0];
        assert!((text.address..text.address + text.bytes.len() as u64).contains(&address));
    }
}

#[test]
fn what_the_linker_does_not_understand_is_refused() {
    let constructor = "int n; __attribute__((constructor)) void start() { n = 1; } void plan() {}";
    let thread_local = "_Thread_local int n; int plan() { return n; }";
    let ifunc = "static void real() {} static void *pick() { return real; }
        __attribute__((ifunc(\"pick\"))) void chosen(); void plan() { chosen(); }";
    let assembly = |text: &str| format!("void plan() {{ __asm__(\"{text}\"); }}");
    let shared = "cc -shared -fPIC";
    for (command, source, words) in [
        ("cc -c", constructor, "has a constructor"),
        (shared, constructor, "has a constructor"),
        ("cc -shared -fPIC -nostdlib", constructor, "has a constructor"),
        ("cc -c", thread_local, "thread-local"),
        (shared, thread_local, "thread-local"),
        ("cc -c", ifunc, "\"chosen\" is an ifunc"),
        (shared, ifunc, "ifunc"),
        ("cc -c", "void other() {}", "\"plan\", which the object does not export"),
        (shared, "static void plan() {} void *kept = plan;", "does not export"),
        ("cc -c", "int plan = 1;", "does not lie in read-only code"),
        ("cc -c", "char huge[1 << 25]; void plan() {}", "more than 32 MiB"),
        ("cc -c", &assembly(".short far"), "\"far\" has the unknown type 12"),
        ("cc -c", &assembly(".long far + 0xffffffff"), "\"far\" does not fit"),
        ("cc -c", &assembly(".reloc .+4, R_X86_64_32, far; .quad far"), "overlap"),
        ("cc -shared -Wl,-z,notext", &assembly(".quad far"), "relocates its own code"),
        ("cc -c", &assembly(".rept 1000001; .long far; .endr"), "more than 1000000 relocations"),
        ("cc -c", &assembly(&format!(".long {}", "n".repeat(4097))), "over 4096 bytes long"),
        ("cc -no-pie", "int main() {}", "neither an object nor a shared library"),
    ] {
        println!("{command}: {source}");
        assert_refused(&offer_of(&compiled(command, source)), words);
    }
    // The second program header is that of a segment, and this moves it into the first one's page.
    let mut file = compiled(shared, "void plan() {}");
    file[64 + 56 + 16..][..8].copy_from_slice(&0xff0_u64.to_le_bytes());
    assert_refused(&offer_of(&file), "two segments of the library overlap");
}

fn damage(commands: &[&str], tries: usize) {
    let mut random = fastrand::Rng::with_seed(0);
    for command in commands {
        let file = compiled(command, SOURCE);
        // Most of a library is padding.
        let used: Vec<_> = (0..file.len()).filter(|at| file[*at & !7] != 0).collect();
        let mut refused = 0;
        for turn in 0..tries {
            let mut file = file.clone();
            for _ in 0..random.usize(1..4) {
                let at = used[random.usize(..used.len())];
                match random.u8(..4) {
                    0 => file[at] ^= 1 << random.u8(..8),
                    1 => file[at] = random.u8(..),
                    _ => {
                        file[at & !3..].iter_mut().take(4 << random.u8(..2)).for_each(|it| *it = !0)
                    }
                }
            }
            match read(&PLAN, &offer_of(&file)) {
                // That plan is another one, so no damage makes this code right. Proofs are slow.
                Ok(Offer::Code(code)) if turn % 25 == 0 => {
                    assert_ne!(qomn_prove::prove_code(&PLAN, &code).name(), "proved");
                }
                read => refused += usize::from(read.is_err()),
            }
        }
        assert!((tries / 20..tries * 19 / 20).contains(&refused), "{command}: {refused}");
    }
}

#[test]
fn a_damaged_file_is_read_or_refused() {
    damage(&["cc -c -O2 -fPIC", "cc -shared -O2 -fPIC"], 500);
}

#[test]
#[ignore = "needs ziglang"]
fn so_is_one_for_another_machine() {
    let targets = ["aarch64-linux-gnu", "aarch64-macos", "x86_64-macos"];
    let commands = targets.map(|target| format!("{CLANG} {target} -c -O2 -g0"));
    damage(&commands.each_ref().map(String::as_str), 3_000);
}
