//! Random structured control. Every value is an `i32`, so a stack is known by its height.

use fastrand::Rng;

use super::{Trial, WORDS, input, output};

const FUNCTIONS: usize = 3;
const MOST_DEPTH: usize = 3;
/// Each function has three parameters, two results and one more local, and a counter for each depth.
const LOCALS: usize = 4;

struct Writer<'a> {
    random: &'a mut Rng,
    text: String,
    function: usize,
    /// How many values a branch to each open block carries. Only its own end goes back to a loop.
    labels: Vec<Option<usize>>,
}

impl Writer<'_> {
    fn say(&mut self, words: &str) {
        self.text.extend([words, "\n"]);
    }

    fn value(&mut self) {
        let words = match self.random.u8(..6) {
            0 => format!("i32.const {}", self.random.i8(..)),
            1 => "global.get $fixed".into(),
            2 => "global.get $changing".into(),
            _ => format!("local.get {}", self.random.usize(..LOCALS)),
        };
        self.say(&words);
    }

    fn condition(&mut self) {
        let words =
            format!("local.get {} i32.const {} i32.and", self.random.u8(..3), self.random.u8(1..4));
        self.say(&words);
    }

    /// Pushes or combines values until there are `wanted`.
    fn level(&mut self, height: usize, wanted: usize) {
        (height..wanted).for_each(|_| self.value());
        for left in (wanted..height).rev() {
            self.say(if left == 0 { "local.set 3" } else { "i32.sub" });
        }
    }

    /// The depth of a label that takes no more than `height` values, and how many it takes.
    fn label(&mut self, fits: impl Fn(usize) -> bool) -> Option<(usize, usize)> {
        let open = self.labels.iter().rev().enumerate();
        let fitting: Vec<_> =
            open.filter_map(|(depth, it)| Some((depth, it.filter(|&it| fits(it))?))).collect();
        self.random.choice(fitting)
    }

    /// From `height` values to `results`.
    fn sequence(&mut self, mut height: usize, results: usize) {
        for _ in 0..self.random.u8(2..7) {
            self.value();
            height = self.step(height + 1);
        }
        self.level(height, results);
    }

    /// Gives the new height, which was at least 1.
    fn step(&mut self, height: usize) -> usize {
        let (local, label) = (self.random.usize(..LOCALS), self.label(|count| count <= height));
        let (words, height) = match (self.random.u8(..24), label) {
            (0, _) => (format!("local.set {local}"), height - 1),
            (1, _) => (format!("local.tee {local}"), height),
            (2, _) => ("global.set $changing".into(), height - 1),
            (3, _) => ("drop nop".into(), height - 1),
            (4 | 5, _) if height >= 2 => {
                self.condition();
                (["select", "select (result i32)"][local % 2].into(), height - 1)
            }
            (6 | 7, _) if height >= 3 && self.function + 1 < FUNCTIONS => {
                (format!("call $f{}", self.function + 1), height - 1)
            }
            (8..=10, Some((depth, _))) => {
                self.condition();
                (format!("br_if {depth}"), height)
            }
            // What follows these is dead code, in which the stack has any height.
            (11, Some((depth, _))) => (format!("br {depth}"), height + local),
            (12, Some((_, count))) => {
                let depths =
                    (0..=local).map(|_| format!(" {}", self.label(|it| it == count).unwrap().0));
                let depths: String = depths.collect();
                self.condition();
                (format!("br_table{depths}"), height + local)
            }
            (13, _) if height >= 2 && self.labels.len() > 1 => {
                (if local == 0 { "unreachable" } else { "return" }.into(), height + local)
            }
            (14..=20, _) if self.labels.len() <= MOST_DEPTH => return self.block(height),
            _ => return height,
        };
        self.say(&words);
        height
    }

    fn block(&mut self, height: usize) -> usize {
        let (parameters, results) = (self.random.usize(..=height.min(2)), self.random.usize(..3));
        let ty = format!("(param{}) (result{})", " i32".repeat(parameters), " i32".repeat(results));
        let (kind, counter) = (self.random.u8(..4), LOCALS + self.labels.len() - 1);
        self.labels.push(Some(results).filter(|_| kind != 0));
        match kind {
            0 => {
                self.say(&format!("(local.set {counter} (i32.const 0)) loop {ty}"));
                self.sequence(parameters, parameters + 1);
                let turns =
                    format!("(local.tee {counter} (i32.add (local.get {counter}) (i32.const 1)))");
                self.say(&format!("(br_if 0 (i32.lt_u {turns} (i32.const 2)))"));
                self.level(parameters + 1, results);
            }
            1 => {
                self.say(&format!("block {ty}"));
                self.sequence(parameters, results);
            }
            _ => {
                self.condition();
                self.say(&format!("if {ty}"));
                self.sequence(parameters, results);
                if parameters != results || kind == 2 {
                    self.say("else");
                    self.sequence(parameters, results);
                }
            }
        }
        self.labels.pop();
        self.say("end");
        height - parameters + results
    }
}

#[test]
fn random_control_agrees_with_wasmi() {
    const PROGRAMS: usize = 300;
    const TURNS: usize = 6;
    let (mut random, mut traps, mut all) = (Rng::with_seed(0), 0, String::new());
    // The first mutable `i32` is the stack pointer.
    let globals = "(global (mut i32) (i32.const 0)) (global $fixed i32 (i32.const 77))
                   (global $changing (mut i32) (i32.const 0))";
    let arguments: String = (1..WORDS).map(|index| input("i32", index)).collect();
    let results = ["local.get $one", "local.get $two", "global.get $changing"].iter().enumerate();
    let body = format!(
        "(local $one i32) (local $two i32) (global.set $changing {})
         {arguments} call $f0 local.set $one local.set $two {}",
        input("i32", 0),
        results.map(|(index, value)| output("i32", index, value)).collect::<String>()
    );
    for _ in 0..PROGRAMS {
        let mut rest = globals.to_owned();
        for function in 0..FUNCTIONS {
            let mut writer = Writer {
                random: &mut random,
                text: String::new(),
                function,
                labels: vec![Some(2)],
            };
            writer.sequence(0, 2);
            let locals = " i32".repeat(1 + MOST_DEPTH);
            rest += &format!(
                "(func $f{function} (param i32 i32 i32) (result i32 i32) (local{locals}) {})",
                writer.text
            );
        }
        traps +=
            Trial::new(&body, &rest).expect(&rest).compare(&mut random, TURNS, |it| it.u64(..));
        all += &rest;
    }
    assert!((1..PROGRAMS * TURNS / 4).contains(&traps), "{traps} traps");
    let names = "block loop if else br br_if br_table return call unreachable nop drop select
                 local.get local.set local.tee global.get global.set";
    for name in names.split_whitespace() {
        assert!(all.split_whitespace().filter(|&it| it == name).count() > 10, "{name}");
    }
}
