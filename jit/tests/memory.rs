//! What a compiled plan does with memory. The allocator is counted, so this has a process to itself.

use allocation_counter::measure;
use qomn_interp::{Arguments, Inputs, Value, compile};
use qomn_jit::{CompiledPlan, Jit};

const SOURCE: &str = r#"plan_t(x: f64, n: i64 = 2, mode: str = "a", on: bool = true) {
    meta { standard: "s", source: "s", domain: "civil", version: "2.2", }
    let y = round(x ^ 1.5 % 7.0 + 0.0 * sin(x), n);
    assert mode == "b" || on msg "m";
    output y label "y"; output n label "n"; output mode label "mode"; output on label "on";
}"#;

#[test]
fn a_successful_call_allocates_nothing() {
    let plan = compile(SOURCE).unwrap().plans()[0].clone();
    let compiled = Jit::new().unwrap().compile(&plan).unwrap();
    let mut arguments = Arguments::bind(&plan, &Inputs::new().with("x", 1.0)).unwrap();
    let mut frame = compiled.frame();
    let expected =
        [Value::Float(6.0), Value::Integer(2), Value::Str("a".into()), Value::Bool(true)];

    assert!(measure(|| drop(compiled.frame())).count_total > 0, "the allocator is not counting");
    let allocations = measure(|| {
        arguments.set("x", 9.0).unwrap();
        assert_eq!(frame.run(&arguments).unwrap(), expected);
    });
    assert_eq!(allocations.count_total, 0);
}

#[test]
fn a_compiled_plan_can_be_shared_and_sent() {
    fn is_send_and_sync<T: Send + Sync>() {}
    is_send_and_sync::<CompiledPlan>();

    let plan = compile(SOURCE).unwrap().plans()[0].clone();
    let compiled = Jit::new().unwrap().compile(&plan).unwrap();
    std::thread::scope(|scope| {
        for (x, y) in [(4.0, 1.0), (9.0, 6.0)] {
            let (arguments, compiled) =
                (Arguments::bind(&plan, &Inputs::new().with("x", x)).unwrap(), &compiled);
            scope.spawn(move || {
                assert_eq!(compiled.frame().run(&arguments).unwrap()[0], Value::Float(y))
            });
        }
    });
}

#[cfg(target_os = "linux")]
#[test]
fn dropping_a_plan_frees_its_code() {
    let executable_bytes = || -> u64 {
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
        let executable = maps.lines().filter(|line| line.contains(" r-xp "));
        let ranges =
            executable.map(|line| line.split(' ').next().unwrap().split_once('-').unwrap());
        ranges
            .map(|(start, end)| {
                u64::from_str_radix(end, 16).unwrap() - u64::from_str_radix(start, 16).unwrap()
            })
            .sum()
    };
    let (plan, jit) = (compile(SOURCE).unwrap().plans()[0].clone(), Jit::new().unwrap());

    let before = executable_bytes();
    let compiled: Vec<_> = (0..200).map(|_| jit.compile(&plan).unwrap()).collect();
    let held = executable_bytes() - before;
    drop(compiled);
    // The other tests of this file may hold a plan or two meanwhile.
    assert!(executable_bytes().saturating_sub(before) < held / 20, "{held} bytes were held");
}
