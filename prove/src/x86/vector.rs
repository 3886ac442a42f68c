//! The models of vector instructions that move elements and compute nothing.

use super::operands::{Operands, lane};
use crate::machine::{Fault, Flags};
use crate::trusted::{FALSE, Op, Term, ZERO};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Move {
    Whole,
    /// `movsd` and `movss`.
    Scalar,
    /// Between the first element and a general register, memory or another first element.
    First,
    /// Between memory and this word of a vector.
    Half(usize),
    /// The words of a 128-bit result: which source, and which word of it.
    Pair([(usize, usize); 2]),
    Broadcast,
    /// Each even element, or each odd one, twice.
    Duplicate(usize),
    /// The low halves of each 128 bits of two sources, or the high ones.
    Interleave(usize),
    /// Within each 128 bits, by the immediate. Whether the upper half comes from a second source.
    Shuffle(bool),
    /// The same within the low or the high word of each 128 bits.
    ShuffleHalf(usize),
    /// Within each 128 bits, by whole bytes, towards the top or else from it.
    Slide(bool),
    /// The 128 bits that start so many bytes into each pair of two sources.
    Align,
    /// To half the width, saturating. Whether the result is signed.
    Pack(bool),
    /// From elements of so many bits. Whether they are signed.
    Widen(u32, bool),
    /// Within each 256 bits.
    Permute,
    /// By the bits of the immediate, or of the mask.
    Blend,
    /// By the top bit of each element of a third source.
    BlendBySigns,
    /// So many bits, or else one element, at the place that the immediate gives.
    Insert(u32),
    Extract(u32),
    SignsToBits,
    BitsToElements,
    /// Of every bit, or of the signs alone.
    Test(bool),
    ZeroUpper,
}

impl Move {
    /// With the width of an element.
    pub fn named(name: &str) -> Option<(Self, u32)> {
        Some(match name {
            "movdqa" | "movdqu" | "movdqa64" | "movdqu64" => (Self::Whole, 64),
            "movdqa32" | "movdqu32" => (Self::Whole, 32),
            "movsd" => (Self::Scalar, 64),
            "movss" => (Self::Scalar, 32),
            "movlpd" | "movlps" => (Self::Half(0), 64),
            "movhpd" | "movhps" => (Self::Half(1), 64),
            "movlhps" => (Self::Pair([(0, 0), (1, 0)]), 64),
            "movhlps" => (Self::Pair([(1, 1), (0, 1)]), 64),
            "movddup" => (Self::Duplicate(0), 64),
            "movsldup" => (Self::Duplicate(0), 32),
            "movshdup" => (Self::Duplicate(1), 32),
            "broadcastsd" => (Self::Broadcast, 64),
            "broadcastss" => (Self::Broadcast, 32),
            "punpcklbw" | "punpckhbw" => (Self::Interleave(name.contains('h').into()), 8),
            "punpcklwd" | "punpckhwd" => (Self::Interleave(name.contains('h').into()), 16),
            "punpckldq" | "punpckhdq" => (Self::Interleave(name.contains('h').into()), 32),
            "punpcklqdq" | "punpckhqdq" => (Self::Interleave(name.contains('h').into()), 64),
            "pshufd" => (Self::Shuffle(false), 32),
            "pshuflw" | "pshufhw" => (Self::ShuffleHalf((name == "pshufhw").into()), 16),
            "pslldq" | "psrldq" => (Self::Slide(name == "pslldq"), 8),
            "palignr" => (Self::Align, 8),
            "packsswb" | "packuswb" => (Self::Pack(name == "packsswb"), 8),
            "packssdw" | "packusdw" => (Self::Pack(name == "packssdw"), 16),
            "permpd" | "permq" => (Self::Permute, 64),
            "insertf128" | "inserti128" | "insertf64x2" | "inserti64x2" => (Self::Insert(128), 64),
            "insertf32x4" | "inserti32x4" => (Self::Insert(128), 32),
            "insertf64x4" | "inserti64x4" => (Self::Insert(256), 64),
            "extractf128" | "extracti128" | "extractf64x2" | "extracti64x2" => {
                (Self::Extract(128), 64)
            }
            "extractf32x4" | "extracti32x4" => (Self::Extract(128), 32),
            "extractf64x4" | "extracti64x4" => (Self::Extract(256), 64),
            "pmovq2m" => (Self::SignsToBits, 64),
            "pmovd2m" => (Self::SignsToBits, 32),
            "ptest" => (Self::Test(true), 64),
            "zeroupper" => (Self::ZeroUpper, 64),
            _ => return None,
        })
    }

    pub fn of_floats(stem: &str) -> Option<Self> {
        Some(match stem {
            "mova" | "movu" => Self::Whole,
            "unpckl" => Self::Interleave(0),
            "unpckh" => Self::Interleave(1),
            "shuf" => Self::Shuffle(true),
            "permil" => Self::Shuffle(false),
            "blend" | "blendm" => Self::Blend,
            "blendv" => Self::BlendBySigns,
            "movmsk" => Self::SignsToBits,
            "test" => Self::Test(false),
            _ => return None,
        })
    }

    pub fn of_integers(stem: &str) -> Option<Self> {
        Some(match stem {
            "mov" => Self::First,
            "pbroadcast" => Self::Broadcast,
            "pblend" | "pblendm" => Self::Blend,
            "pblendv" => Self::BlendBySigns,
            "pinsr" => Self::Insert(0),
            "pextr" => Self::Extract(0),
            "pmovmsk" => Self::SignsToBits,
            "pmovm2" => Self::BitsToElements,
            "pmovsxb" | "pmovzxb" => Self::Widen(8, stem.contains('s')),
            "pmovsxw" | "pmovzxw" => Self::Widen(16, stem.contains('s')),
            "pmovsxd" | "pmovzxd" => Self::Widen(32, stem.contains('s')),
            _ => return None,
        })
    }
}

impl Operands<'_, '_, '_> {
    pub fn moved(&mut self, model: Move, width: u32) -> Result<(), Fault> {
        if model == Move::ZeroUpper {
            (0..16).for_each(|vector| (2..8).for_each(|it| self.step.set(lane(vector, it), ZERO)));
            return Ok(());
        }
        let ([first, last], immediate) = (self.sources(), self.immediate().map(usize::from));
        let (count, group) = ((self.vector_width()? / width) as usize, (128 / width) as usize);
        let (each, given) = (0..count, immediate.ok_or(Fault::NotModelled));
        let elements: Vec<Term> = match model {
            Move::Whole => self.elements(1, width, count)?,
            Move::Scalar if !self.is_memory(0) && !self.is_memory(last) => {
                return self
                    .elements(last, width, 1)
                    .and_then(|it| self.set_first(it[0], width, first));
            }
            Move::Scalar | Move::First => self.elements(1, width, 1)?,
            Move::Half(word) if self.is_memory(0) => vec![self.words(1)?[word]],
            Move::Half(word) => {
                let mut words = self.words(first)?;
                words[word] = self.read(last)?;
                words
            }
            Move::Pair(picks) => {
                let sources = [self.words(first)?, self.words(last)?];
                picks.iter().map(|&(source, word)| sources[source][word]).collect()
            }
            Move::Broadcast => self.elements(1, width, 1)?.repeat(count),
            Move::Duplicate(odd) => {
                let source = self.elements(1, width, count - 1 + odd)?;
                each.map(|n| source[n & !1 | odd]).collect()
            }
            Move::Interleave(half) => {
                let sources =
                    [self.elements(first, width, count)?, self.elements(last, width, count)?];
                each.map(|n| sources[n % 2][n - n % group + (half * group + n % group) / 2])
                    .collect()
            }
            Move::Shuffle(has_two) => {
                let low = if has_two { first } else { last };
                let (order, sources) = (
                    given?,
                    [self.elements(low, width, count)?, self.elements(last, width, count)?],
                );
                let pick =
                    |n: usize| if width == 64 { order >> n & 1 } else { order >> (n % 4 * 2) & 3 };
                each.map(|n| sources[n % group * 2 / group][n - n % group + pick(n)]).collect()
            }
            Move::ShuffleHalf(half) => {
                let (order, source) = (given?, self.elements(last, width, count)?);
                let pick =
                    |n: usize| if n / 4 % 2 == half { order >> (n % 4 * 2) & 3 } else { n % 4 };
                each.map(|n| source[n - n % 4 + pick(n)]).collect()
            }
            Move::Slide(_) | Move::Align => {
                let (by, zeros, source) =
                    (given?, vec![ZERO; count], self.elements(last, width, count)?);
                let (sources, by) = match model {
                    Move::Slide(true) => ([zeros, source], 16_usize.saturating_sub(by)),
                    Move::Slide(false) => ([source, zeros], by),
                    _ => ([source, self.elements(first, width, count)?], by),
                };
                let byte =
                    |n: usize| Some(sources.get((n % 16 + by) / 16)?[n - n % 16 + (n + by) % 16]);
                each.map(|n| byte(n).unwrap_or(ZERO)).collect()
            }
            Move::Pack(is_signed) => {
                let sources = [
                    self.elements(first, 2 * width, count / 2)?,
                    self.elements(last, 2 * width, count / 2)?,
                ];
                let terms = &mut *self.step.terms;
                let narrowed = |n: usize| {
                    let wide =
                        sources[n % group * 2 / group][(n - n % group) / 2 + n % (group / 2)];
                    let wide = terms.signed(wide, 2 * width);
                    super::lanes::saturated(terms, wide, width, is_signed)
                };
                each.map(narrowed).collect()
            }
            Move::Widen(from, is_signed) => {
                let narrow = self.elements(1, from, count)?.into_iter();
                narrow
                    .map(|it| if is_signed { self.step.terms.signed(it, from) } else { it })
                    .collect()
            }
            Move::Permute => {
                let (order, source) = (given?, self.elements(last, width, count)?);
                each.map(|n| source[n - n % 4 + (order >> (n % 4 * 2) & 3)]).collect()
            }
            Move::Blend => {
                let (mut no, yes) =
                    (self.elements(first, width, count)?, self.elements(last, width, count)?);
                let chosen = self.chosen(count);
                for n in each.filter(|n| immediate.is_none_or(|it| it >> (n % 8) & 1 == 1)) {
                    no[n] = self.step.terms.choose(chosen[n], yes[n], no[n]);
                }
                // The mask has done its work, unless it asks for zeros.
                return self.set_elements(
                    &no,
                    width,
                    if self.instruction.zeroing_masking() { count } else { 0 },
                );
            }
            Move::BlendBySigns => return self.blended(width),
            Move::Insert(bits) => {
                let (part, mut whole) =
                    ((bits / width).max(1) as usize, self.elements(first, width, count)?);
                whole[given? * part % count..][..part]
                    .copy_from_slice(&self.elements(last, width, part)?);
                whole
            }
            Move::Extract(bits) => {
                let (part, count) =
                    ((bits / width).max(1) as usize, (self.width(1) / width) as usize);
                self.elements(1, width, count)?[given? * part % count..][..part].to_vec()
            }
            Move::SignsToBits => {
                let signs = self.signs(1, width)?;
                let word = self.step.terms.of_bits(&signs);
                return self.write(0, word);
            }
            Move::BitsToElements => {
                let word = self.read(1)?;
                let bits: Vec<_> = each.map(|n| self.step.terms.bit(word, n as u32)).collect();
                return self.set_truths(&bits, width);
            }
            Move::Test(every_bit) => return self.tested(every_bit, width),
            Move::ZeroUpper => unreachable!("it has no operand"),
        };
        self.set_elements(&elements, width, elements.len())
    }

    fn signs(&mut self, operand: u32, width: u32) -> Result<Vec<Term>, Fault> {
        let words = self.words(operand)?;
        let places = words
            .into_iter()
            .flat_map(|it| (width - 1..64).step_by(width as usize).map(move |n| (it, n)));
        Ok(places.map(|(word, place)| self.step.terms.bit(word, place)).collect())
    }

    /// By whole words, so that a mask of whole words makes a plain choice.
    fn blended(&mut self, width: u32) -> Result<(), Fault> {
        let (no, yes, selector) = match self.is_legacy() {
            true => {
                (self.words(0)?, self.words(1)?, [0, 1].map(|it| self.step.get(lane(0, it))).into())
            }
            false => (self.words(1)?, self.words(2)?, self.words(3)?),
        };
        let terms = &mut *self.step.terms;
        let word = |n: usize| {
            let spread = |place: u32| {
                let sign = terms.bit(selector[n], place);
                terms.value_if(sign, u64::MAX)
            };
            let elements: Vec<_> = (width - 1..64).step_by(width as usize).map(spread).collect();
            let mask = terms.joined(&elements, width)[0];
            let parts = [[mask, yes[n]], [terms.inverted(mask), no[n]]]
                .map(|it| terms.make(Op::BitAnd, &it));
            terms.make(Op::BitOr, &parts)
        };
        let words: Vec<_> = (0..no.len()).map(word).collect();
        self.set_elements(&words, 64, 0)
    }

    fn tested(&mut self, every_bit: bool, width: u32) -> Result<(), Fault> {
        let signs = if width == 64 { 1 << 63 } else { 1 << 63 | 1 << 31 };
        let (a, b) = (self.words(0)?, self.words(1)?);
        let terms = &mut *self.step.terms;
        let [zero, borrow] = [0, u64::MAX].map(|flipped| {
            let is_clear = |(&a, &b): (&Term, &Term)| {
                let a = terms.with(Op::BitXor, a, flipped);
                let shared = terms.make(Op::BitAnd, &[a, b]);
                let shared =
                    terms.with(Op::BitAnd, shared, if every_bit { u64::MAX } else { signs });
                terms.same(shared, ZERO)
            };
            let clear: Vec<_> = a.iter().zip(&b).map(is_clear).collect();
            Some(terms.all(&clear))
        });
        self.step.state.flags =
            Flags::Each { zero, borrow, sign: Some(FALSE), overflow: Some(FALSE) };
        Ok(())
    }
}
