//! Our modules are proved. With one instruction changed, they are run on wasmi and held to the oracle.

use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;
use qomn_interp::{Plan, Type, math};
use qomn_prove::{Code, Module, Verdict, prove_code};
use rayon::prelude::*;
use wasmi::{Config, Engine, Linker, Store};
use wasmparser::{Parser, Payload};

use crate::oracle::{Oracle, Seen, Trial, assert_sound_and_sharp, mutants};
use crate::{plans_of, sources};

const NOP: u8 = 1;
/// Far more than a call of any of the plans takes.
const FUEL: u64 = 1_000_000;

fn verdict(plan: &Arc<Plan>, bytes: Vec<u8>) -> Verdict {
    prove_code(plan, &Code::Wasm(Module::emitted(bytes)))
}

/// The bytes of each instruction of each function.
fn instructions(bytes: &[u8]) -> Vec<Vec<Range<usize>>> {
    let of_function = |payload: wasmparser::Result<_>| {
        let Payload::CodeSectionEntry(body) = payload.unwrap() else { return None };
        let operators = body.get_operators_reader().unwrap().into_iter_with_offsets();
        let starts: Vec<_> = operators.map(|it| it.unwrap().1 as usize).collect();
        Some(starts.windows(2).map(|pair| pair[0]..pair[1]).collect())
    };
    Parser::new(0).parse_all(bytes).filter_map(of_function).collect()
}

/// Removes an instruction, or changes a bit or a byte of one, so that the module is still valid.
fn mutant(random: &mut Rng, original: &[u8], places: &[Range<usize>]) -> (String, Vec<u8>) {
    loop {
        let (mut bytes, place) = (original.to_vec(), places[random.usize(..places.len())].clone());
        match (random.u8(..8), random.usize(place.clone())) {
            (0, _) => bytes[place.clone()].fill(NOP),
            (1..=3, index) => bytes[index] ^= random.u8(1..),
            (_, index) => bytes[index] ^= 1 << random.u8(..8),
        }
        // The checker's parser and wasmi's are of different versions.
        if wasmparser::validate(&bytes).is_ok()
            && wasmi::Module::validate(&Engine::default(), &bytes).is_ok()
        {
            let [old, new] = [original, &bytes].map(|it| &it[place.clone()]);
            return (format!("{new:02x?} for {old:02x?} at byte {}", place.start), bytes);
        }
    }
}

/// Calls one instance on each row in turn, as a host does.
fn seen(oracle: &Oracle, bytes: &[u8]) -> Seen {
    let engine = Engine::new(Config::default().consume_fuel(true));
    let (mut store, mut linker) = (Store::new(&engine, ()), Linker::new(&engine));
    for (name, operation) in Module::emitted(Vec::new()).symbols {
        match operation.arity() {
            1 => linker.func_wrap("math", &name, move |a: f64| math::unchecked(operation, &[a])),
            _ => linker.func_wrap("math", &name, move |a: f64, b: f64| {
                math::unchecked(operation, &[a, b])
            }),
        }
        .unwrap();
    }
    let instance = linker
        .instantiate_and_start(&mut store, &wasmi::Module::new(&engine, bytes).unwrap())
        .unwrap();
    let call = instance.get_typed_func::<(f64, f64, f64), i32>(&store, "call").unwrap();
    let memory = instance.get_memory(&store, "memory").unwrap();
    let (mut actual, mut keeps_the_abi) = (Vec::new(), true);
    for row in &oracle.rows {
        if !row.iter().all(|it| it.is_finite()) {
            actual.push(None);
            continue;
        }
        store.set_fuel(FUEL).unwrap();
        let Ok(status) = call.call(&mut store, (row[0], row[1], row[2])) else {
            return Seen::Crashes;
        };
        keeps_the_abi &= (0..=2).contains(&status);
        let words =
            memory.data(&store)[16..].as_chunks().0.iter().map(|&it| u64::from_le_bytes(it));
        let outputs = oracle.plan.outputs.iter().zip(words).map(|(output, word)| {
            match oracle.plan.variable(output.variable).ty {
                Type::Bool => f64::from(word as u32),
                _ => f64::from_bits(word),
            }
        });
        actual.push((status != 1 && status != 2).then(|| outputs.collect()));
    }
    match oracle.judge(actual) {
        Seen::Agrees if !keeps_the_abi => Seen::Crashes,
        seen => seen,
    }
}

#[test]
fn no_mutant_that_behaves_differently_is_proved() {
    let of_plan = |(seed, oracle): (usize, Oracle)| {
        let (original, mut random) = (qomn_wasm::emit(&oracle.plan), Rng::with_seed(seed as u64));
        assert_eq!(seen(&oracle, &original), Seen::Agrees);
        assert_eq!(verdict(&oracle.plan, original.clone()).name(), "proved");
        let places = instructions(&original).concat();
        (0..mutants(80)).map(move |_| {
            let (change, bytes) = mutant(&mut random, &original, &places);
            let seen = seen(&oracle, &bytes);
            (format!("{change} of plan {seed}"), verdict(&oracle.plan, bytes), seen)
        })
    };
    let trials: Vec<Trial> =
        Oracle::all().into_par_iter().enumerate().flat_map_iter(of_plan).collect();
    assert_sound_and_sharp("wasm", &trials);
}

#[test]
fn a_module_of_several_functions_is_proved() {
    let plan = &plans_of(&sources::long_plan(600))[0];
    assert!(instructions(&qomn_wasm::emit(plan)).len() > 2);
    let verdict = verdict(plan, qomn_wasm::emit(plan));
    assert!(matches!(verdict, Verdict::Proved), "{verdict:?}");
}
