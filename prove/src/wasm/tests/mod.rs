//! The models against wasmi. Each trial is a C function of some words, run on both.

mod control;

use fastrand::Rng;
use wasmi::{Engine, Instance, Store};

use super::Linked;
use super::flatten::spelled;
use crate::machine::world::{World, telling_bits};
use crate::{Convention, Module, Success};

const TYPES: [&str; 4] = ["i32", "i64", "f32", "f64"];
/// Where the buffers lie on wasmi. No trial has these addresses of its own.
const BUFFERS: [usize; 2] = [0x4000, 0x5000];
const WORDS: usize = 4;

struct Trial {
    text: String,
    module: Module,
    compiled: wasmi::Module,
}

impl Trial {
    /// `None` if it is invalid. `body` has the pointers `$in` and `$out`, and `rest` follows it.
    fn new(body: &str, rest: &str) -> Option<Self> {
        let text = format!(
            r#"(module (memory (export "memory") 1)
                 (func (export "plan") (param $in i32) (param $out i32) (result i32) {body} i32.const 0) {rest})"#
        );
        let mut module = Module::emitted(wat::parse_str(&text).unwrap());
        module.entry = "plan".into();
        module.convention = Some(Convention { success: Success::Int(0), ..Convention::default() });
        wasmparser::validate(&module.bytes).ok()?;
        let compiled = wasmi::Module::new(&Engine::default(), &module.bytes).unwrap();
        Some(Self { text, module, compiled })
    }

    /// The outputs, unless it traps.
    fn run(&self, inputs: [u64; WORDS]) -> Option<Vec<u64>> {
        let mut store = Store::new(self.compiled.engine(), ());
        let instance = Instance::new(&mut store, &self.compiled, &[]).unwrap();
        let memory = instance.get_memory(&store, "memory").unwrap();
        memory.write(&mut store, BUFFERS[0], inputs.map(u64::to_le_bytes).as_flattened()).unwrap();
        let plan = instance.get_typed_func::<(i32, i32), i32>(&store, "plan").unwrap();
        plan.call(&mut store, BUFFERS.map(|it| it as i32).into()).ok()?;
        let (words, _) = memory.data(&store)[BUFFERS[1]..][..8 * WORDS].as_chunks();
        Some(words.iter().map(|&it| u64::from_le_bytes(it)).collect())
    }

    /// The model must object just where wasmi traps, and else agree. It gives the number of traps.
    fn compare(&self, random: &mut Rng, turns: usize, draw: impl Fn(&mut Rng) -> u64) -> usize {
        let meta = r#"meta { standard: "s", source: "s", domain: "civil", version: "2.2", }"#;
        let program = qomn_interp::compile(&format!("plan_t() {{ {meta} }}")).unwrap();
        let linked = Linked::new(&program.plans()[0], &self.module).unwrap();
        let traps = |_: &usize| {
            let (mut world, inputs) = (World::new(), std::array::from_fn(|_| draw(random)));
            let words = inputs.map(|it| world.word(random, it));
            let model = linked.call(&mut world.terms, &words, WORDS);
            let objection = model.objections.iter().find(|it| world.value(it.reached) == 1);
            let (actual, text) = (self.run(inputs), &self.text);
            assert_eq!(
                objection.is_some(),
                actual.is_none(),
                "{objection:?} on {inputs:x?} in {text}"
            );
            for (index, &actual) in actual.iter().flatten().enumerate() {
                assert_eq!(world.value(model.succeeds), 1, "on {inputs:x?} in {text}");
                let word = model.outputs[index];
                assert!(
                    world.allows(word, actual),
                    "{:x} for {actual:x} on {inputs:x?} in {text}",
                    world.value(word)
                );
            }
            actual.is_none()
        };
        (0..turns).filter(traps).count()
    }
}

/// The instructions of WebAssembly 2.0 that are named for a type of number, constants aside.
fn instructions() -> Vec<String> {
    macro_rules! listed {
        ($(@$proposal:ident $variant:ident $({ $($field:tt)* })? => $visit:ident $notes:tt)*) => {
            [$((stringify!($proposal), stringify!($visit))),*]
        };
    }
    let all = wasmparser::for_each_operator!(listed).into_iter();
    let names =
        all.filter(|it| ["mvp", "sign_extension", "saturating_float_to_int"].contains(&it.0));
    let is_wanted = |name: &String| {
        name.split_once('.').is_some_and(|it| TYPES.contains(&it.0) && it.1 != "const")
    };
    names.map(|it| spelled(it.1)).filter(is_wanted).collect()
}

fn input(ty: &str, index: usize) -> String {
    format!("({ty}.load offset={} (local.get $in))", 8 * index)
}

/// Writes the whole word of a value, which shows any stray bit above it.
fn output(ty: &str, index: usize, value: &str) -> String {
    let widened = match ty {
        "i32" => "i64.extend_i32_u",
        "f32" => "i32.reinterpret_f32 i64.extend_i32_u",
        "f64" => "i64.reinterpret_f64",
        _ => "",
    };
    format!("local.get $out {value} {widened} i64.store offset={} ", 8 * index)
}

/// Often at the end of a conversion's range, or where rounding twice would go wrong.
fn operand(random: &mut Rng) -> u64 {
    let end =
        [0.5, 1.0, 1.5, 2e0_f64.powi(31), 2e0_f64.powi(32), 2e0_f64.powi(63), 2e0_f64.powi(64)];
    let end = (end[random.usize(..end.len())] + f64::from(random.i8(-1..=1)))
        .copysign(random.f64() - 0.5);
    let (nudge, top) = (random.i64(-1..=1), random.u32(53..64));
    match random.u8(..8) {
        0 | 1 => end.to_bits().wrapping_add_signed(nudge),
        2 => u64::from((end as f32).to_bits()).wrapping_add_signed(nudge),
        3 => {
            let tie = (1_u64 << top | 1 << (top - [24, 53][random.usize(..2)]))
                .wrapping_add_signed(nudge);
            if random.bool() { tie } else { tie.wrapping_neg() }
        }
        4 => [0, u64::MAX, 1 << 31, 1 << 63][random.usize(..4)],
        _ => telling_bits(random),
    }
}

#[test]
fn each_numeric_instruction_agrees_with_wasmi() {
    let (mut random, mut names) = (Rng::with_seed(0), instructions());
    names.retain(|name| !name.contains("load") && !name.contains("store"));
    // The opcodes from 0x45 to 0xc4, and the eight that saturate.
    assert_eq!(names.len(), 136);
    for name in names {
        let from = TYPES.into_iter().max_by_key(|ty| name.rfind(ty)).unwrap();
        let shapes = [&name[..3], "i32"].into_iter().flat_map(|to| [(to, 1), (to, 2)]);
        let mut trials = shapes.filter_map(|(to, arity)| {
            let operands: String = (0..arity).map(|index| input(from, index)).collect();
            Trial::new(&output(to, 0, &format!("(block (result {to}) {operands} {name})")), "")
        });
        let traps = trials.next().expect(&name).compare(&mut random, 300, operand);
        let can_trap = ["div_", "rem_", "trunc_f"].iter().any(|it| name.contains(it));
        assert_eq!(traps > 0, can_trap, "{name}");
    }
}

/// A base and an offset. They are near either end of the memory, or their sum wraps around.
fn address(random: &mut Rng) -> (u32, u32) {
    let (sum, offset) = (random.u32(..24) + [0, 0, 0xffec][random.usize(..3)], random.u32(..12));
    match random.u8(..10) {
        0 => (offset + 24, sum.wrapping_sub(offset + 24)),
        _ => (sum.wrapping_sub(offset), offset),
    }
}

/// Runs `work` between filling both ends of the memory and reading one back.
fn in_memory(random: &mut Rng, work: &str) -> Trial {
    let (ends, mut body) = ([0, 0xffe8], String::new());
    for (start, index) in ends.into_iter().flat_map(|start| (0..3).map(move |it| (start, it))) {
        body += &format!("(i64.store (i32.const {}) {})", start + 8 * index, input("i64", index));
    }
    body += work;
    let start = ends[random.usize(..2)];
    body.extend(
        (0..3).map(|it| output("i64", it, &format!("(i64.load (i32.const {}))", start + 8 * it))),
    );
    Trial::new(&body, "").unwrap()
}

#[test]
fn each_load_and_store_agrees_with_wasmi() {
    let (mut random, mut names) = (Rng::with_seed(0), instructions());
    names.retain(|name| name.contains("load") || name.contains("store"));
    // The opcodes from 0x28 to 0x3e.
    assert_eq!(names.len(), 23);
    for name in names {
        let trial = |_| {
            let ((base, offset), ty) = (address(&mut random), &name[..3]);
            // The model objects to both sides of a choice if one is outside.
            let is_inside = base < 24 && offset < 24;
            let mut base = format!("(i32.const {base})");
            if is_inside && random.bool() {
                let other = random.u32(..24);
                base = format!(
                    "(select {base} (i32.const {other}) (i32.and {} (i32.const 1)))",
                    input("i32", 0)
                );
            }
            let work = match name.contains("load") {
                true => output(ty, 3, &format!("({name} offset={offset} {base})")),
                false => format!("({name} offset={offset} {base} {})", input(ty, 3)),
            };
            in_memory(&mut random, &work).compare(&mut random, 2, |it| it.u64(..))
        };
        let traps: usize = (0..50).map(trial).sum();
        assert!((1..80).contains(&traps), "{name} has {traps} traps");
    }
}

#[test]
fn fills_and_copies_agree_with_wasmi() {
    let mut random = Rng::with_seed(0);
    for name in ["memory.fill", "memory.copy"] {
        let trial = |_| {
            let [target, source] = [(); 2].map(|()| address(&mut random).0);
            let source = if name == "memory.fill" {
                input("i32", 3)
            } else {
                format!("(i32.const {source})")
            };
            let work =
                format!("({name} (i32.const {target}) {source} (i32.const {}))", random.u8(1..20));
            in_memory(&mut random, &work).compare(&mut random, 2, |it| it.u64(..))
        };
        let traps: usize = (0..150).map(trial).sum();
        assert!((1..250).contains(&traps), "{name} has {traps} traps");
    }
}
