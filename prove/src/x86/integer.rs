//! The models of instructions on general registers.
//!
//! A word is either an address, which can be added to and scaled, or bits, which can be masked and
//! moved apart. Any other result is unknown.

use iced_x86::{Mnemonic, OpKind};

use super::Fault;
use super::registers::Flags;
use super::step::Step;
use super::word::{Address, Base, Bit, CLEAR, Word, ZEROS, combine, untagged};
use crate::terms::{Op, Terms, truth};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Model {
    Move,
    LoadAddress,
    Push,
    Pop,
    Add,
    Subtract,
    Compare,
    Multiply,
    ShiftLeft,
    And,
    Or,
    Xor,
    Test,
    Set,
    Deposit,
}

pub(super) fn model(mnemonic: Mnemonic) -> Option<Model> {
    use Mnemonic::*;
    Some(match mnemonic {
        Mov | Movzx => Model::Move,
        Lea => Model::LoadAddress,
        Push => Model::Push,
        Pop => Model::Pop,
        Add => Model::Add,
        Sub => Model::Subtract,
        Cmp => Model::Compare,
        Imul => Model::Multiply,
        Shl => Model::ShiftLeft,
        And => Model::And,
        Or => Model::Or,
        Xor => Model::Xor,
        Test => Model::Test,
        Sete | Setne | Setb | Setae | Setbe | Seta | Setp | Setnp => Model::Set,
        Pdep => Model::Deposit,
        _ => return None,
    })
}

impl Step<'_, '_> {
    pub fn integer(&mut self, model: Model) -> Result<(), Fault> {
        let (instruction, count) = (self.instruction, self.instruction.op_count());
        let is_whole_register = instruction.op0_register().is_gpr64();
        let result = match model {
            Model::Move => self.read(1)?,
            Model::LoadAddress => Word::of_address(self.terms, self.address()),
            Model::Push if is_whole_register => {
                return self.read(0).and_then(|word| self.push(word));
            }
            Model::Pop if is_whole_register => self.pop()?,
            Model::Set => {
                let mut bits = [CLEAR; 64];
                bits[0] = self.registers.flags.test(self.terms, instruction.condition_code());
                Word::of_bits(self.terms, bits)
            }
            Model::Deposit => {
                let (source, mask) = (self.read(1)?, self.read(2)?);
                deposited(self.terms, &source, &mask)
            }
            Model::Push | Model::Pop => return Err(Fault::NotModelled),
            _ if count < 2 => return Err(Fault::NotModelled),
            _ => {
                let (a, b) = (self.read(count - 2)?, self.read(count - 1)?);
                let (result, flags) = self.arithmetic(model, &a, &b);
                self.registers.flags = flags;
                if matches!(model, Model::Compare | Model::Test) {
                    return Ok(());
                }
                result
            }
        };
        self.write(0, result)
    }

    fn arithmetic(&mut self, model: Model, a: &Word, b: &Word) -> (Word, Flags) {
        let (instruction, size) = (self.instruction, self.size(0));
        let terms = &mut *self.terms;
        let (x, y, factor) = (a.address(terms), b.address(terms), b.value(terms));
        let mut flags = Flags::default();
        let result = match model {
            Model::Add => Word::of_address(terms, x.zip(y).and_then(|(x, y)| x.plus(y))),
            Model::Subtract => {
                Word::of_address(terms, x.zip(y).and_then(|(x, y)| x.plus(y.times(-1)?)))
            }
            Model::Multiply => multiplied(terms, a, factor),
            Model::ShiftLeft => multiplied(
                terms,
                a,
                factor.map(|count| 1 << (count % if size == 8 { 64 } else { 32 })),
            ),
            Model::Compare => {
                if let Some((x, y)) = x.zip(y).filter(|_| size == 8) {
                    let is_comparable = (x.base, x.rows) == (y.base, y.rows);
                    flags.zero = is_comparable.then(|| untagged(truth(x.offset == y.offset)));
                    flags.against_rows = (y == Address::of(Base::RowCount)).then_some(x);
                }
                Word::Unknown
            }
            _ => {
                let with_itself = instruction.op0_kind() == OpKind::Register
                    && instruction.op0_register() == instruction.op1_register();
                let result = if model == Model::Xor && with_itself {
                    ZEROS
                } else {
                    bitwise(terms, model, a, b)
                };
                let bits = result.bits(terms);
                let any = bits[..8 * size]
                    .iter()
                    .fold(CLEAR, |any, &bit| combine(terms, Op::Or, &[any, bit]));
                (flags.zero, flags.carry) = (combine(terms, Op::Not, &[any]), CLEAR);
                result
            }
        };
        (result, flags)
    }
}

fn bitwise(terms: &mut Terms, model: Model, a: &Word, b: &Word) -> Word {
    let (a, b) = (a.bits(terms), b.bits(terms));
    let bits = std::array::from_fn(|n| match model {
        Model::Or => combine(terms, Op::Or, &[a[n], b[n]]),
        Model::Xor => {
            let flipped = combine(terms, Op::Not, &[a[n]]);
            combine(terms, Op::If, &[b[n], flipped, a[n]])
        }
        _ => combine(terms, Op::And, &[a[n], b[n]]),
    });
    Word::of_bits(terms, bits)
}

/// Of bits, it is known below the first place where two of the shifted copies might carry.
fn multiplied(terms: &mut Terms, word: &Word, factor: Option<u64>) -> Word {
    let Some(factor) = factor else { return Word::Unknown };
    if let Some(address) = word.address(terms) {
        return Word::of_address(terms, address.times(factor as i64));
    }
    let (bits, mut product) = (word.bits(terms), [None; 64]);
    for (place, product) in product.iter_mut().enumerate() {
        let shifts = (0..=place).filter(|shift| factor >> shift & 1 == 1);
        let mut addends = shifts.map(|shift| bits[place - shift]).filter(|&bit| bit != CLEAR);
        match (addends.next(), addends.next()) {
            (only, None) => *product = only.unwrap_or(CLEAR),
            _ => break,
        }
    }
    Word::of_bits(terms, product)
}

fn deposited(terms: &mut Terms, source: &Word, mask: &Word) -> Word {
    let Some(mask) = mask.value(terms) else { return Word::Unknown };
    let mut source = source.bits(terms).into_iter();
    let bit = |place: usize| -> Bit { if mask >> place & 1 == 1 { source.next()? } else { CLEAR } };
    Word::of_bits(terms, std::array::from_fn(bit))
}
