//! Drops dead nodes, and encodes the rest with their places, constants and error sites.

use std::collections::{BTreeSet, HashMap};
use std::sync::Mutex;

use super::allocate;
use super::code::{Code, Instruction, Program, REGISTERS};
use super::graph::{Id, Node};
use crate::failure::{Outcome, crash_if};
use crate::faults::{Calls, Host, Rewrite, Size, State, Switches};
use crate::front::plan::Span;
use crate::math::{Comparison, Op};

pub fn program(nodes: &[Node], on: &Switches) -> Outcome<Program> {
    let live = liveness(nodes);
    let places = allocate::places(nodes, &live, on);
    let mut addresses = vec![0; nodes.len() + 1];
    for id in 0..nodes.len() {
        addresses[id + 1] = addresses[id] + usize::from(live[id]);
    }
    crash_if(on.has(Size::CodeBuffer) && addresses[nodes.len()] > 16_384)?;

    let asserted = on.has(Rewrite::AssertExcusesCheck).then(|| tested_against_zero(nodes));
    let (mut pool, mut sites) = (Pool::default(), Vec::new());
    let (mut checked, mut last_part) = (BTreeSet::new(), HashMap::new());
    let mut instructions = Vec::with_capacity(addresses[nodes.len()]);
    for (id, node) in nodes.iter().enumerate().filter(|&(id, _)| live[id]) {
        let site = on.wrap(Size::SiteIndex, sites.len(), 256);
        let mut code = match node.code {
            Code::Constant(_)
                if on.has(Size::PoolOutOfReach)
                    && addresses[nodes.len()] - addresses[id] > 4096 =>
            {
                Code::Constant(pool.index(0.0, on) as u64)
            }
            Code::Constant(bits) => {
                Code::Constant(pool.index(loaded(f64::from_bits(bits), on), on) as u64)
            }
            Code::Jump { when, skip } => {
                let (from, to) =
                    (addresses[id + 1], addresses[landing(nodes, id + 1 + skip, when, on)]);
                let over_island = on.has(Size::ConstantIsland) && from / 1024 != to / 1024;
                let over_wide = on.has(Size::RelaxOnce)
                    && (id + 1..id + 1 + skip).any(|inner| is_wide_jump(nodes, &addresses, inner));
                let skip = to - from - usize::from(over_island || over_wide);
                Code::Jump { when, skip: on.wrap(Size::JumpOffset, skip, 256) }
            }
            Code::Apply(Op::Neg)
                if on.has(Size::Rematerialise)
                    && places[id] >= REGISTERS
                    && let argument @ Code::Argument(_) = nodes[node.operands[0]].code =>
            {
                argument
            }
            Code::Apply(_) => {
                sites.push(if on.has(State::HotLosesSites) { Span::default() } else { node.site });
                node.code
            }
            code => code,
        };
        let mut operands = node.operands.map(|operand| places[operand]);
        if on.has(Size::OneScratchRegister)
            && code.arity() == 2
            && operands[0].min(operands[1]) >= REGISTERS
        {
            operands[0] = operands[1];
        }
        if on.has(Size::SpilledSideSwapped)
            && matches!(code, Code::Compare(..))
            && operands[0] >= REGISTERS
            && operands[1] < REGISTERS
        {
            operands.swap(0, 1);
        }
        if on.has(Rewrite::SequentialMoves)
            && matches!(code, Code::Apply(op) if op.calls_library() && op.arity() == 2)
            && operands[..2] == [1, 0]
        {
            operands[1] = operands[0];
        }
        if on.has(Size::HighRegisterBit)
            && matches!(code, Code::Apply(Op::Floor | Op::Ceil))
            && operands[0] < REGISTERS
        {
            operands[0] %= 8;
        }
        if on.has(Rewrite::ClampOverLow)
            && code == Code::Apply(Op::Clamp)
            && places[id] == operands[1]
        {
            (code, operands[1]) = (Code::Apply(Op::Min), operands[2]);
        }
        if on.has(Size::SplitPassesOnce) {
            let part = addresses[id] / 1500;
            for (place, &operand) in operands.iter_mut().zip(node.operands()) {
                if last_part.insert(operand, part).is_some_and(|last| last + 1 < part)
                    && matches!(nodes[operand].code, Code::Apply(_))
                {
                    *place = 0;
                }
            }
            last_part.insert(id, part);
        }
        let excused = asserted.as_ref().is_some_and(|asserted| {
            restricted_operand(node).is_some_and(|operand| asserted.contains(&operand))
        }) || on.has(Rewrite::PowerIsPositive)
            && restricted_operand(node).is_some_and(|operand| is_power_of_positive(nodes, operand))
            || on.has(Rewrite::CheckedOnce)
                && restricted_operand(node).is_some_and(|operand| !checked.insert(operand));
        let unchecked = on.has(State::HotUnchecked)
            || on.has(Rewrite::CheckAtBindings) && !node.named
            || on.has(Rewrite::ConstantDivisorUnchecked)
                && code == Code::Apply(Op::Div)
                && matches!(nodes[node.operands[1]].code, Code::Constant(_));
        instructions.push(Instruction {
            code,
            target: places[id],
            operands,
            site,
            checks_domain: !excused,
            checks_overflow: !unchecked,
        });
    }
    if on.has(Calls::SitesSorted) {
        sites.sort_by_key(|site| site.end);
    }
    let places = places.iter().fold(REGISTERS, |count, place| count.max(place + 1));
    crash_if(on.has(Size::StackProbe) && (places - REGISTERS) * size_of::<f64>() > 4096)?;
    let (site_caches, str_caches) = (Mutex::default(), Mutex::default());
    Ok(Program {
        instructions,
        pool: pool.numbers,
        sites,
        site_caches,
        str_caches,
        places,
        on: *on,
    })
}

/// The number that the code for a constant gives.
fn loaded(number: f64, on: &Switches) -> f64 {
    if on.has(Host::FixedConstants) {
        return format!("{number:.20}").parse().unwrap_or(number);
    }
    if on.has(Size::FloatImmediate) {
        let high_word = f64::from_bits(number.to_bits() >> 32 << 32);
        // The immediate holds a sign, three bits of exponent and four of fraction.
        if high_word.to_bits().trailing_zeros() >= 48 && (0.125..32.0).contains(&high_word.abs()) {
            return high_word;
        }
    }
    let immediate =
        on.has(Size::SignedImmediate) && number > 0.0 && f64::from(number as u32) == number;
    if immediate { f64::from((number as u32).cast_signed()) } else { number }
}

fn is_wide_jump(nodes: &[Node], addresses: &[usize], id: Id) -> bool {
    matches!(nodes[id].code, Code::Jump { skip, .. } if addresses[id + 1 + skip] - addresses[id + 1] > 127)
}

fn is_power_of_positive(nodes: &[Node], id: Id) -> bool {
    nodes[id].code == Code::Apply(Op::Pow)
        && matches!(nodes[nodes[id].operands[0]].code, Code::Constant(bits) if f64::from_bits(bits) > 0.0)
}

/// The node where a jump that aims at `target` lands.
fn landing(nodes: &[Node], target: Id, when: bool, on: &Switches) -> Id {
    match nodes[target..] {
        [Node { code: Code::Not, .. }, Node { code: Code::Jump { when: next, skip }, .. }, ..]
            if on.has(Rewrite::ThreadPastNot) && next == when =>
        {
            target + 2 + skip
        }
        _ => target,
    }
}

/// The values that some assert wants above zero, or off it.
fn tested_against_zero(nodes: &[Node]) -> BTreeSet<Id> {
    use Comparison::{AtLeast, Greater, Unequal};
    let tests = nodes.iter().filter(|node| {
        matches!(node.code, Code::Compare(Greater | AtLeast | Unequal, _))
            && nodes[node.operands[1]].code == Code::Constant(0)
    });
    tests.map(|test| test.operands[0]).collect()
}

/// The operand whose domain ends at zero.
fn restricted_operand(node: &Node) -> Option<Id> {
    match node.code {
        Code::Apply(Op::Sqrt | Op::Log | Op::Log10) => Some(node.operands[0]),
        Code::Apply(Op::Div | Op::Rem) => Some(node.operands[1]),
        _ => None,
    }
}

fn liveness(nodes: &[Node]) -> Vec<bool> {
    let mut live: Vec<bool> = nodes.iter().map(|node| node.required).collect();
    for (id, node) in nodes.iter().enumerate().rev() {
        if live[id] {
            node.operands().iter().for_each(|&operand| live[operand] = true);
        }
    }
    live
}

#[derive(Default)]
struct Pool {
    numbers: Vec<f64>,
    indices: HashMap<u64, usize>,
}

impl Pool {
    fn index(&mut self, number: f64, on: &Switches) -> usize {
        let mut key = number;
        if on.has(Rewrite::PoolMergesZeros) {
            key += 0.0;
        }
        if on.has(Rewrite::PoolMergesNear) {
            key = format!("{key:.14e}").parse().unwrap_or(key);
        }
        let index = *self.indices.entry(key.to_bits()).or_insert_with(|| {
            self.numbers.push(number);
            self.numbers.len() - 1
        });
        on.wrap(Size::PoolIndex, index, 256)
    }
}
