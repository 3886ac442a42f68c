use crate::{Folder, qomn};

#[test]
fn each_stage_of_the_jit_can_be_shown() {
    // The product and the quotient need one check between them; the divisor needs its own.
    let bytecode =
        qomn("compile tank.qomn --emit bytecode").exits(0).prints("r1 = divide r0, in1").stdout;
    assert_eq!(
        bytecode.lines().filter(|line| line.starts_with("finite")).collect::<Vec<_>>(),
        ["finite in1", "finite r1"]
    );
    qomn("compile tank.qomn --emit clif").exits(0).prints("fdiv");
    qomn("compile plan_pump_sizing --emit asm").exits(0).prints("div");
}

#[test]
fn a_module_and_its_loader_are_written() {
    let folder = Folder::new();
    folder.qomn("compile tank.qomn --emit wasm -o tank.wasm --loader qomn.mjs").exits(0);
    assert!(std::fs::read(folder.0.path().join("tank.wasm")).unwrap().starts_with(b"\0asm"));
    assert!(folder.read("qomn.mjs").contains("export async function load"));
    folder.qomn("compile tank.qomn volume=1 --emit wasm").exits(2);
}

#[test]
fn bench_gives_its_four_figures_and_refuses_a_call_that_fails() {
    let figures = qomn("bench tank.qomn 30 --rows 100 --json").exits(0).json();
    for key in ["interp_ns", "jit_ns", "batch_ns", "compile_us"] {
        assert!(figures[key].as_f64() > Some(0.0), "{key}");
    }
    qomn("bench tank.qomn -1").exits(1).remarks("volume must be positive");
}

#[test]
fn bench_times_only_the_chosen_back_ends() {
    let keys = |backends: &str| {
        let figures =
            qomn(&format!("bench tank.qomn 30 --json --backend {backends}")).exits(0).json();
        figures.as_object().unwrap().keys().cloned().collect::<Vec<_>>().join(" ")
    };
    assert_eq!(keys("wasm,interp"), "plan interp_ns wasm_ns wasm_compile_us varied");
    assert_eq!(keys("jit"), "plan jit_ns batch_ns compile_us rows tier varied");
}

#[test]
fn bench_varies_the_inputs_that_the_asserts_leave_free() {
    let source = r#"plan_t(free: f64, most: f64, whole: f64, fixed: f64, count: i64) {
        meta { standard: "s", source: "s", domain: "civil", version: "2.2", }
        assert most <= 1.0 && floor(whole) == whole && fixed == 3.0 msg "out of range";
    }"#;
    let folder = Folder::new().with("t.qomn", source);
    let figures = folder.qomn("bench t.qomn 5 1 10 3 7 --backend interp --json").exits(0).json();
    assert_eq!(figures["varied"], serde_json::json!(["free", "most"]));
}
