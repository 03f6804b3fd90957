//! Three-valued logic.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitXor, Not};

/// The value of a net: 0, 1 or X.
///
/// One bit says "may be 0" and the other "may be 1", so OR-ing X into a packed word of trits works.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Trit {
    Zero = 0b01,
    One = 0b10,
    X = 0b11,
}

impl Trit {
    /// A word of packed trits that all have this value.
    pub fn on_every_pin(self) -> u16 {
        self as u16 * 0b0101_0101_0101_0101
    }

    /// The trit in the low two bits of `bits`.
    pub fn unpack(bits: u64) -> Self {
        match bits & 0b11 {
            0b01 => Self::Zero,
            0b10 => Self::One,
            _ => Self::X,
        }
    }

    /// The level, or `None` for X.
    pub fn known(self) -> Option<bool> {
        (self != Self::X).then_some(self == Self::One)
    }
}

impl From<bool> for Trit {
    fn from(value: bool) -> Self {
        if value { Self::One } else { Self::Zero }
    }
}

impl Not for Trit {
    type Output = Self;
    fn not(self) -> Self {
        self.known().map_or(Self::X, |value| Self::from(!value))
    }
}

impl BitAnd for Trit {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        match (self, other) {
            (Self::Zero, _) | (_, Self::Zero) => Self::Zero,
            (Self::One, Self::One) => Self::One,
            _ => Self::X,
        }
    }
}

impl BitOr for Trit {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        !(!self & !other)
    }
}

impl BitXor for Trit {
    type Output = Self;
    fn bitxor(self, other: Self) -> Self {
        self.known()
            .zip(other.known())
            .map_or(Self::X, |(a, b)| Self::from(a != b))
    }
}

impl fmt::Display for Trit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            self.known()
                .map_or("X", |value| if value { "1" } else { "0" }),
        )
    }
}
