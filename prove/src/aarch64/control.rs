//! The models of branches, calls and hints, with the signing of return addresses.

use super::form::{Done, Encoding, Form, Model, form, only_if};
use super::operands::{LINK, Operands, STACK_POINTER};
use crate::machine::{Edges, Fault, Flow};
use crate::trusted::{Term, ZERO};

/// A signature takes the place of bits above these.
const ADDRESS_BITS: u32 = 47;

pub(super) const FORMS: &[Form] = &[
    control("000101 iiiiiiiiiiiiiiiiiiiiiiiiii", Control::Jump),
    control("100101 iiiiiiiiiiiiiiiiiiiiiiiiii", Control::Call),
    control("01010100 iiiiiiiiiiiiiiiiiii 0 kkkk", Control::If(|it| it.condition())),
    control("s 011010 o iiiiiiiiiiiiiiiiiii ttttt", Control::If(|it| Ok(it.tests_zero()))),
    control("b 011011 o bbbbb iiiiiiiiiiiiii ttttt", Control::If(|it| Ok(it.tests_bit()))),
    control("1101011 0000 11111 000000 nnnnn 00000", Control::JumpToRegister),
    control("1101011 0001 11111 000000 nnnnn 00000", Control::CallRegister),
    control("1101011 0010 11111 000000 nnnnn 00000", Control::Return),
    control("1101011 0010 11111 00001 p 11111 11111", Control::SignedReturn),
    // udf and brk
    control("0000000000000000 iiiiiiiiiiiiiiii", Control::Trap),
    control("11010100 001 iiiiiiiiiiiiiiii 00000", Control::Trap),
    // nop and bti
    form("11010101 00000011 0010 0000 000 11111", |_| Ok(())),
    form("11010101 00000011 0010 0100 oo0 11111", |_| Ok(())),
    // The key is `p`, and `u` says whether the signature covers the stack pointer.
    form("11010101 00000011 0010 0011 0pu 11111", |it| it.sign()),
    form("11010101 00000011 0010 0011 1pu 11111", |it| it.authenticate()),
];

#[derive(Clone, Copy)]
pub(super) enum Control {
    Jump,
    Call,
    If(fn(&mut Operands<'_, '_, '_>) -> Result<Term, Fault>),
    JumpToRegister,
    CallRegister,
    Return,
    SignedReturn,
    Trap,
}

const fn control(pattern: &str, control: Control) -> Form {
    Form::new(pattern, Model::Control(control))
}

impl Control {
    pub fn edges(self, encoding: Encoding) -> Result<Edges, Fault> {
        let (next, target) = (Some(encoding.next()), Some(encoding.target()));
        Ok(match self {
            Self::Jump => Edges { next: None, target },
            Self::If(_) => Edges { next, target },
            Self::Call | Self::CallRegister => Edges { next, target: None },
            Self::JumpToRegister | Self::Return | Self::SignedReturn => Edges::default(),
            Self::Trap => return Err(Fault::Traps),
        })
    }
}

impl Operands<'_, '_, '_> {
    pub fn control(&mut self, control: Control) -> Result<Flow, Fault> {
        let target = match control {
            Control::JumpToRegister | Control::CallRegister => {
                let word = self.whole('n');
                self.step.terms.value(word).ok_or(Fault::Leaves)?
            }
            _ => self.encoding.target(),
        };
        Ok(match control {
            Control::Jump | Control::JumpToRegister => Flow::Jump(target),
            Control::Call | Control::CallRegister => {
                let back = self.step.terms.word(self.encoding.next());
                self.step.set(LINK, back);
                Flow::Call(target)
            }
            Control::If(condition) => Flow::Branch(condition(self)?, target),
            Control::Return => Flow::Return(Some(self.whole('n'))),
            Control::SignedReturn => {
                self.needs("paca");
                Flow::Return(Some(self.authentic(true)?))
            }
            Control::Trap => return Err(Fault::Traps),
        })
    }

    fn tests_zero(&mut self) -> Term {
        let word = self.read('t');
        self.step.terms.same(word, ZERO).negated_if(self.is('o'))
    }

    fn tests_bit(&mut self) -> Term {
        let word = self.whole('t');
        self.step.terms.bit(word, self.field('b')).negated_if(!self.is('o'))
    }

    /// The signed address may be any word, which covers a CPU that takes this for `nop`. Only a
    /// true address comes back unchanged.
    fn sign(&mut self) -> Done {
        let address = self.step.get(LINK);
        let is_near = self.step.terms.value(address).is_some_and(|it| it >> ADDRESS_BITS == 0);
        only_if(is_near || Some(address) == self.step.memory.caller)?;
        let [key, salt] = self.seal(self.is('u'));
        let signed = self.step.memory.signed.entry([address, key, salt]);
        let signed = *signed.or_insert_with(|| self.step.terms.junk());
        self.step.set(LINK, signed);
        Ok(())
    }

    fn authenticate(&mut self) -> Done {
        self.authentic(self.is('u')).map(|address| self.step.set(LINK, address))
    }

    /// The address that the link register holds, if it was signed in the same way.
    fn authentic(&mut self, covers_stack: bool) -> Result<Term, Fault> {
        let (link, seal) = (self.step.get(LINK), self.seal(covers_stack));
        let found = self.step.memory.signed.iter().find(|it| *it.1 == link && it.0[1..] == seal);
        found.map(|it| it.0[0]).ok_or(Fault::Return)
    }

    fn seal(&mut self, covers_stack: bool) -> [Term; 2] {
        let salt = if covers_stack { self.step.get(STACK_POINTER) } else { ZERO };
        [self.step.terms.word(self.field('p').into()), salt]
    }
}
