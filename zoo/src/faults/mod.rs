//! The catalogue of faults, and the switches that turn them on.

use std::sync::LazyLock;

/// Declares one kind's switches and their entries, each as `Switch "name" "rule" "summary";`,
/// under the `[round N]` that added it.
macro_rules! catalogue {
    ($kind:ident: $([round $round:literal]
        $($switch:ident $name:literal $rule:literal $summary:literal;)*
    )*) => {
        #[derive(Clone, Copy, Debug)]
        pub(crate) enum $kind { $($($switch,)*)* }

        impl From<$kind> for super::Switch {
            #[inline]
            fn from(switch: $kind) -> Self {
                Self { kind: super::Kind::$kind, bit: switch as u8 }
            }
        }

        pub(super) const FAULTS: &[super::Fault] = &[$($(super::Fault {
            name: $name,
            kind: super::Kind::$kind,
            rule: $rule,
            summary: $summary,
            round: $round,
            bit: $kind::$switch as u8,
        },)*)*];

        const _: () = assert!(FAULTS.len() <= u128::BITS as usize, "a kind has one word of switches");
    };
}

mod batch;
mod calls;
mod host;
mod numbers;
mod rewrite;
mod size;
mod speculation;
mod state;
mod syntax;
mod threads;

pub(crate) use {
    batch::Batch, calls::Calls, host::Host, numbers::Numbers, rewrite::Rewrite, size::Size,
    speculation::Speculation, state::State, syntax::Syntax, threads::Threads,
};

/// One mistake that an engine can be told to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    /// The name of its switch, in kebab-case.
    pub name: &'static str,
    /// The family that it belongs to.
    pub kind: Kind,
    /// The id of the rule that it most directly breaks.
    pub rule: &'static str,
    /// What goes wrong, in a sentence.
    pub summary: &'static str,
    /// The set of faults that it was written with, counted from 0.
    pub round: u8,
    bit: u8,
}

/// A family of faults.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    /// Tokens, grammar, scopes and types.
    Syntax,
    /// Arithmetic, built-in functions and digits.
    Numbers,
    /// Inputs, errors and the shape of a response.
    Calls,
    /// Tables, indices and buffers that are too small.
    Size,
    /// Optimisations that change an answer.
    Rewrite,
    /// Answers that depend on earlier calls.
    State,
    /// Habits of the language that an engine is written in or translates to.
    Host,
    /// Guesses from a profile, their guards and deoptimisation.
    Speculation,
    /// Rows that run together.
    Batch,
    /// Rows that are shared among threads.
    Threads,
}

impl Kind {
    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::Numbers => "numbers",
            Self::Calls => "calls",
            Self::Size => "size",
            Self::Rewrite => "rewrite",
            Self::State => "state",
            Self::Host => "host",
            Self::Speculation => "speculation",
            Self::Batch => "batch",
            Self::Threads => "threads",
        }
    }
}

/// Every fault, kind by kind.
pub fn faults() -> &'static [Fault] {
    static ALL: LazyLock<Vec<Fault>> = LazyLock::new(|| {
        [
            syntax::FAULTS,
            numbers::FAULTS,
            calls::FAULTS,
            size::FAULTS,
            rewrite::FAULTS,
            state::FAULTS,
            host::FAULTS,
            speculation::FAULTS,
            batch::FAULTS,
            threads::FAULTS,
        ]
        .concat()
    });
    &ALL
}

/// Where a fault's bit is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Switch {
    kind: Kind,
    bit: u8,
}

impl From<&Fault> for Switch {
    fn from(fault: &Fault) -> Self {
        Self { kind: fault.kind, bit: fault.bit }
    }
}

/// The faults that are on, one word to a kind.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Switches([u128; 10]);

impl Switches {
    #[inline(always)]
    pub fn has(&self, switch: impl Into<Switch>) -> bool {
        let Switch { kind, bit } = switch.into();
        self.0[kind as usize] & (1 << bit) != 0
    }

    pub fn has_any(&self, kind: Kind) -> bool {
        self.0[kind as usize] != 0
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    pub fn set(&mut self, switch: impl Into<Switch>, on: bool) {
        let Switch { kind, bit } = switch.into();
        let word = &mut self.0[kind as usize];
        *word = *word & !(1 << bit) | u128::from(on) << bit;
    }

    /// `index`, which the fault keeps in a field of only `size` values.
    pub fn wrap(&self, switch: impl Into<Switch>, index: usize, size: usize) -> usize {
        if self.has(switch) { index % size } else { index }
    }

    /// `text`, which the fault keeps in a buffer of only `bytes`.
    pub fn cut<'a>(&self, switch: impl Into<Switch>, text: &'a str, bytes: usize) -> &'a str {
        if self.has(switch) { &text[..text.floor_char_boundary(bytes)] } else { text }
    }
}
