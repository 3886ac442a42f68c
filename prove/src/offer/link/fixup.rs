//! What a relocation computes, and the bits that take the result.

/// It writes `target + addend - origin` into `field`.
#[derive(Clone, Copy)]
pub(super) struct Fixup(pub Target, pub Origin, pub Field);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target {
    Symbol,
    /// The entry of the global offset table that holds the symbol's address.
    Slot,
    /// That table.
    Table,
}

#[derive(Clone, Copy)]
pub(super) enum Origin {
    Zero,
    /// The address of the field.
    Here,
    /// The start of its 4 KiB page.
    Page,
    Table,
}

#[derive(Clone, Copy)]
pub(super) enum Field {
    Word,
    Signed32,
    Unsigned32,
    /// The rest are in AArch64 instructions. This is a signed count of instructions, in so many
    /// bits from that one up.
    Branch(u32, u32),
    /// That of `adr`, or with a shift of 12 that of `adrp`.
    Adr(u32),
    /// The offset in a page, for an access of 2^n bytes.
    Low12(u32),
    /// An offset of whole slots.
    Slots,
    /// The 16 bits from this one up, and whether there must be none above them.
    Move(u32, bool),
}

impl Field {
    pub fn width(self) -> usize {
        if matches!(self, Self::Word) { 8 } else { 4 }
    }

    pub fn is_in_instruction(self) -> bool {
        !matches!(self, Self::Word | Self::Signed32 | Self::Unsigned32)
    }

    /// `old` with `value` in it. `None` if that does not fit, or if the instruction's field is not
    /// empty, since linkers differ on what that means.
    pub fn filled(self, old: u64, value: u64) -> Option<u64> {
        let fits = |bits: u32| (value as i64) << (64 - bits) >> (64 - bits) == value as i64;
        let is_aligned = |shift: u32| value.trailing_zeros() >= shift;
        let put = |old: u64, part: u64, bits: u32, from: u32| {
            let mask = ((1 << bits) - 1) << from;
            (old & mask == 0).then_some(old | ((part << from) & mask))
        };
        match self {
            Self::Word => Some(value),
            Self::Signed32 if fits(32) => Some(value),
            Self::Unsigned32 if value >> 32 == 0 => Some(value),
            Self::Branch(bits, from) if fits(bits + 2) && is_aligned(2) => {
                put(old, value >> 2, bits, from)
            }
            Self::Adr(shift) if fits(21 + shift) => {
                put(put(old, value >> shift, 2, 29)?, value >> (shift + 2), 19, 5)
            }
            Self::Low12(shift) if is_aligned(shift) => put(old, (value & 0xfff) >> shift, 12, 10),
            Self::Slots if value >> 15 == 0 && is_aligned(3) => put(old, value >> 3, 12, 10),
            Self::Move(shift, is_last) if !is_last || value >> shift >> 16 == 0 => {
                put(old, value >> shift, 16, 5)
            }
            _ => None,
        }
    }
}
