//! Drops dead nodes, and encodes the rest with their places, constants and error sites.

use std::collections::HashMap;

use super::allocate;
use super::code::{Code, Instruction, Program, REGISTERS};
use super::graph::Node;
use crate::failure::{Outcome, crash_if};
use crate::faults::{Rewrite, Size, State, Switches};
use crate::front::plan::Span;

pub fn program(nodes: &[Node], on: &Switches) -> Outcome<Program> {
    let live = liveness(nodes);
    let places = allocate::places(nodes, &live, on);
    let mut addresses = vec![0; nodes.len() + 1];
    for id in 0..nodes.len() {
        addresses[id + 1] = addresses[id] + usize::from(live[id]);
    }
    crash_if(on.has(Size::CodeBuffer) && addresses[nodes.len()] > 16_384)?;

    let (mut pool, mut sites) = (Pool::default(), Vec::new());
    let mut instructions = Vec::with_capacity(addresses[nodes.len()]);
    for (id, node) in nodes.iter().enumerate().filter(|&(id, _)| live[id]) {
        let site = on.wrap(Size::SiteIndex, sites.len(), 256);
        let code = match node.code {
            Code::Constant(bits) => Code::Constant(pool.index(f64::from_bits(bits), on) as u64),
            Code::Jump { when, skip } => {
                let skip = addresses[id + 1 + skip] - addresses[id + 1];
                Code::Jump { when, skip: on.wrap(Size::JumpOffset, skip, 256) }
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
        let unchecked =
            on.has(State::HotUnchecked) || on.has(Rewrite::CheckAtBindings) && !node.named;
        instructions.push(Instruction {
            code,
            target: places[id],
            operands,
            site,
            checks_overflow: !unchecked,
        });
    }
    let places = places.iter().fold(REGISTERS, |count, place| count.max(place + 1));
    Ok(Program { instructions, pool: pool.numbers, sites, places, on: *on })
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
