//! Which model each mnemonic has. A vector instruction's name is a stem and a suffix for its elements,
//! and has the same model with a `v` before it.

use std::sync::LazyLock;

use iced_x86::Mnemonic;

use super::floats::Float;
use super::integer::Integer;
use super::lanes::Lanewise;
use super::masks::Mask;
use super::operands::Operands;
use super::vector::Move;
use crate::machine::Fault;

#[derive(Clone, Copy)]
pub(super) enum Model {
    Integer(Integer),
    /// With the width of an element, and whether it takes only the first.
    Float(Float, u32, bool),
    /// With the width of an element, as the rest have.
    Lanewise(Lanewise, u32),
    Move(Move, u32),
    Mask(Mask, u32),
}

/// By the number of the mnemonic: its name without a leading `v`.
static NAMES: LazyLock<Vec<String>> = LazyLock::new(|| {
    let name = |mnemonic| format!("{mnemonic:?}").to_lowercase().trim_start_matches('v').into();
    Mnemonic::values().map(name).collect()
});
static MODELS: LazyLock<Vec<Option<Model>>> =
    LazyLock::new(|| NAMES.iter().map(|name| Model::named(name)).collect());

impl Model {
    pub fn of(mnemonic: Mnemonic) -> Option<Self> {
        MODELS[mnemonic as usize]
    }

    pub fn execute(self, operands: &mut Operands<'_, '_, '_>) -> Result<(), Fault> {
        match self {
            Self::Integer(model) => operands.integer(model),
            Self::Float(model, width, is_scalar) => operands.float(model, width, is_scalar),
            Self::Lanewise(model, width) => operands.lanewise(model, width),
            Self::Move(model, width) => operands.moved(model, width),
            Self::Mask(model, width) => operands.on_masks(model, width),
        }
    }

    fn named(name: &str) -> Option<Self> {
        if let Some(model) = Integer::named(name) {
            return Some(Self::Integer(model));
        }
        let floats = [("pd", 64, false), ("ps", 32, false), ("sd", 64, true), ("ss", 32, true)];
        let of_floats = floats.into_iter().find_map(|(suffix, width, is_scalar)| {
            let stem = name.strip_suffix(suffix)?;
            let packed = || Lanewise::bitwise(stem).map(|it| Self::Lanewise(it, width));
            let packed = packed().or(Move::of_floats(stem).map(|it| Self::Move(it, width)));
            Float::named(stem, width)
                .map(|it| Self::Float(it, width, is_scalar))
                .or(packed.filter(|_| !is_scalar))
        });
        let of_integers =
            [("b", 8), ("w", 16), ("d", 32), ("q", 64)].into_iter().find_map(|(suffix, width)| {
                let stem = name.strip_suffix(suffix)?;
                let lanewise = stem.strip_prefix('p').and_then(Lanewise::named);
                let mask = stem.strip_prefix('k').and_then(Mask::named);
                let moved = Move::of_integers(stem).map(|it| Self::Move(it, width));
                lanewise
                    .map(|it| Self::Lanewise(it, width))
                    .or(mask.map(|it| Self::Mask(it, width)))
                    .or(moved)
            });
        let whole =
            name.strip_prefix('p').and_then(Lanewise::bitwise).map(|it| Self::Lanewise(it, 64));
        let moved = Move::named(name).map(|(it, width)| Self::Move(it, width));
        let converted =
            Float::conversion(name).map(|(it, is_scalar)| Self::Float(it, 64, is_scalar));
        moved.or(converted).or(whole).or(of_floats).or(of_integers)
    }
}

/// Of a move that says so by its name. Any other vector must be aligned just if it has no VEX.
pub(super) fn must_align(mnemonic: Mnemonic) -> Option<bool> {
    let starts = |starts: &[&str]| starts.iter().any(|it| NAMES[mnemonic as usize].starts_with(it));
    starts(&["movap", "movdqa"]).then_some(true).or(starts(&["movup", "movdqu"]).then_some(false))
}
