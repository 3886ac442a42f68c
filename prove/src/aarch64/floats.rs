//! The models of instructions on vectors of floats.

use qomn_interp::math::Operation::{Add, Divide, Max, Min, Multiply, Sqrt, Subtract};

use super::arithmetic::{Float, Integer, ROUNDINGS};
use super::form::{Done, Form, form, only_if};
use super::operands::Operands;
use crate::machine::Fault;
use crate::machine::outcome::{EQUAL, GREATER, LESS};
use crate::trusted::{Term, ZERO};

pub(super) const FORMS: &[Form] = &[
    form("0quc1110 pz1 mmmmm 11ooo 1 nnnnn ddddd", |it| it.of_two_floats()),
    form("0quc1110 pz 10000 11ooo 10 nnnnn ddddd", |it| it.rounded_floats()),
    form("0quc1110 1z 10000 011oo 10 nnnnn ddddd", |it| it.signs_of_floats()),
    // fcvtn and fcvtl
    form("0q001110 01 10000 10110 10 nnnnn ddddd", |it| {
        let words = it.elements('n', 64, 2);
        let singles = it.each(Float::Convert(32), 64, words.into_iter().map(|it| [it]))?;
        it.write_half(32, &singles)
    }),
    form("0q001110 01 10000 10111 10 nnnnn ddddd", |it| {
        let words = it.half_of('n', 32);
        let doubles = it.each(Float::Convert(64), 32, words.into_iter().map(|it| [it]))?;
        it.write_elements(64, &doubles)
    }),
    form("01111110 pz 11000 011oo 10 nnnnn ddddd", |it| it.of_both_floats()),
    form("0quc1111 1z l mmmmm oo01 h0 nnnnn ddddd", |it| it.by_one_float()),
];

impl Operands<'_, '_, '_> {
    fn each<const N: usize>(
        &mut self,
        model: Float,
        width: u32,
        operands: impl IntoIterator<Item = [Term; N]>,
    ) -> Result<Vec<Term>, Fault> {
        operands.into_iter().map(|words| model.apply(self.step.terms, &words, width)).collect()
    }

    /// Fills `d`, whose own elements are the addends of a fused product.
    fn write_floats(&mut self, model: Float, pairs: Vec<[Term; 2]>) -> Done {
        let width = self.precision();
        let results = if let Float::Fused(..) = model {
            let addends = self.elements('d', width, pairs.len());
            self.each(model, width, pairs.into_iter().zip(addends).map(|([a, b], c)| [a, b, c]))?
        } else {
            self.each(model, width, pairs)?
        };
        self.write_elements(width, &results)
    }

    /// Each element of `n`, beside one word.
    fn beside(&mut self, other: Term) -> Result<Vec<[Term; 2]>, Fault> {
        let width = self.precision();
        Ok(self
            .elements('n', width, self.count(width)?)
            .into_iter()
            .map(|it| [it, other])
            .collect())
    }

    fn of_two_floats(&mut self) -> Done {
        let (u, p, operation) = (self.is('u'), self.is('p'), self.field('o'));
        let (extreme, order) = if p { (Min, GREATER) } else { (Max, GREATER | EQUAL) };
        let model = match (operation, u, p) {
            (0, _, _) => Float::OfNumbers(extreme),
            (1, false, _) => Float::Fused(p, false),
            (2, _, false) => Float::Math(Add),
            (2, false, true) => Float::Math(Subtract),
            (2, true, true) => Float::Distance,
            (3, false, false) => Float::ExtendedProduct,
            (3, true, false) => Float::Math(Multiply),
            (4, false, false) => Float::Compare(EQUAL, false),
            (4 | 5, true, _) => Float::Compare(order, operation == 5),
            (6, _, _) => Float::Math(extreme),
            (7, true, false) => Float::Math(Divide),
            _ => return Err(Fault::NotModelled),
        };
        let has_scalar_form =
            matches!(model, Float::Compare(..) | Float::Distance | Float::ExtendedProduct);
        only_if(has_scalar_form || !self.is('c'))?;
        let of_neighbours = u && matches!((operation, p), (0 | 6, _) | (2, false));
        let pairs = self.pairs(self.precision(), of_neighbours)?;
        self.write_floats(model, pairs)
    }

    fn rounded_floats(&mut self) -> Done {
        let (u, p, operation) = (self.is('u'), self.is('p'), self.register('o'));
        let integer = Integer { width: self.precision(), is_signed: !u };
        let rounding = ROUNDINGS[2 * (operation % 2) + usize::from(p)];
        let model = match (operation, u, p) {
            (0 | 1, false, _) => Float::Round(rounding),
            (0, true, false) => Float::Round(None),
            (1, true, _) => Float::Round(ROUNDINGS[0]),
            (2 | 3, _, _) => Float::ToInteger(integer, rounding),
            (4, _, false) => Float::ToInteger(integer, None),
            (5, _, false) => Float::FromInteger(integer),
            (7, true, true) => Float::Math(Sqrt),
            _ => return Err(Fault::NotModelled),
        };
        only_if((2..=5).contains(&operation) || !self.is('c'))?;
        self.beside(ZERO).and_then(|pairs| self.write_floats(model, pairs))
    }

    /// Comparisons with zero, `fabs` and `fneg`.
    fn signs_of_floats(&mut self) -> Done {
        let model = match (self.field('o'), self.is('u')) {
            (0, false) => Float::Compare(GREATER, false),
            (0, true) => Float::Compare(GREATER | EQUAL, false),
            (1, false) => Float::Compare(EQUAL, false),
            (1, true) => Float::Compare(LESS | EQUAL, false),
            (2, false) => Float::Compare(LESS, false),
            (3, false) if !self.is('c') => Float::Abs,
            (3, true) if !self.is('c') => Float::Negate,
            _ => return Err(Fault::NotModelled),
        };
        self.beside(ZERO).and_then(|pairs| self.write_floats(model, pairs))
    }

    /// A scalar from the first two elements.
    fn of_both_floats(&mut self) -> Done {
        let extreme = if self.is('p') { Min } else { Max };
        let model = match self.field('o') {
            0 => Float::OfNumbers(extreme),
            1 if !self.is('p') => Float::Math(Add),
            3 => Float::Math(extreme),
            _ => return Err(Fault::NotModelled),
        };
        let both = self.elements('n', self.precision(), 2);
        self.write_floats(model, vec![[both[0], both[1]]])
    }

    /// Products with one element of `m`.
    fn by_one_float(&mut self) -> Done {
        let model = match (self.field('o'), self.is('u')) {
            (operation @ (0 | 1), false) => Float::Fused(operation == 1, false),
            (2, false) => Float::Math(Multiply),
            (2, true) => Float::ExtendedProduct,
            _ => return Err(Fault::NotModelled),
        };
        only_if(!self.is('z') || !self.is('l'))?;
        let index = (2 * self.register('h') + self.register('l')) >> self.field('z');
        let factor = self.element(self.register('m'), self.precision(), index);
        self.beside(factor).and_then(|pairs| self.write_floats(model, pairs))
    }
}
