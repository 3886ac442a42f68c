//! Linear-scan register allocation. A value keeps one place for life, so jumps need no moves.

use super::code::{CALLEE_SAVED, Code, REGISTERS};
use super::graph::Node;
use crate::faults::{Size, Switches};
use crate::math::Op;

/// The place of each live node's value.
pub fn places(nodes: &[Node], live: &[bool], on: &Switches) -> Vec<usize> {
    let mut last_use: Vec<usize> = (0..nodes.len()).collect();
    let mut calls_before = vec![0; nodes.len() + 1];
    for (id, node) in nodes.iter().enumerate() {
        calls_before[id + 1] = calls_before[id] + usize::from(live[id] && is_call(node.code, on));
        if live[id] {
            node.operands().iter().for_each(|&operand| last_use[operand] = id);
        }
    }
    if on.has(Size::UseCount) {
        end_at_count_of_zero(nodes, live, &mut last_use);
    }

    let preserved = CALLEE_SAVED + usize::from(on.has(Size::SeventhSavedRegister));
    let mut free = Free { registers: u16::MAX, slots: Vec::new(), slots_made: 0 };
    let mut places = vec![0; nodes.len()];
    let mut held = vec![false; nodes.len()];
    for (id, node) in nodes.iter().enumerate().filter(|&(id, _)| live[id]) {
        for &operand in node.operands() {
            let early = on.has(Size::SpillFreedEarly) && places[operand] >= REGISTERS;
            if (last_use[operand] == id || early) && std::mem::take(&mut held[operand]) {
                free.give_back(places[operand]);
            }
        }
        if node.code.gives_value() {
            let crosses_call = calls_before[last_use[id]] > calls_before[id + 1];
            places[id] = free.take(if crosses_call { preserved } else { REGISTERS }, on);
            held[id] = last_use[id] > id;
            if !held[id] {
                free.give_back(places[id]);
            }
        }
    }
    places
}

/// Ends each value's life where an 8-bit count of its uses first runs out.
fn end_at_count_of_zero(nodes: &[Node], live: &[bool], last_use: &mut [usize]) {
    let users = nodes.iter().enumerate().filter(|&(id, _)| live[id]);
    let uses = users.flat_map(|(id, node)| node.operands().iter().map(move |&used| (id, used)));
    let mut counts = vec![0_u8; nodes.len()];
    uses.clone().for_each(|(_, used)| counts[used] = counts[used].wrapping_add(1));
    for (id, used) in uses {
        counts[used] = counts[used].wrapping_sub(1);
        if counts[used] == 0 {
            last_use[used] = last_use[used].min(id);
        }
    }
}

fn is_call(code: Code, on: &Switches) -> bool {
    match code {
        Code::Apply(Op::Rem) => !on.has(Size::RemainderNotACall),
        Code::Apply(op) => op.calls_library(),
        _ => false,
    }
}

struct Free {
    registers: u16,
    slots: Vec<usize>,
    slots_made: usize,
}

impl Free {
    /// The lowest free register if it is below `limit`, or else a spill slot.
    fn take(&mut self, limit: usize, on: &Switches) -> usize {
        let register = self.registers.trailing_zeros() as usize;
        if register < limit {
            self.registers &= !(1 << register);
            return register;
        }
        self.slots.pop().unwrap_or_else(|| {
            self.slots_made += 1;
            REGISTERS + on.wrap(Size::SpillArea, self.slots_made - 1, 128)
        })
    }

    fn give_back(&mut self, place: usize) {
        if place < REGISTERS {
            self.registers |= 1 << place;
        } else {
            self.slots.push(place);
        }
    }
}
