//! Physical time, as whole femtoseconds, read exactly from decimal text.

use super::{Diagnostic, Result, limits};
use derive_more::{Add, AddAssign, Neg, Sub, SubAssign, Sum};
use serde::{Deserialize, Serialize};
use std::fmt;

/// A physical time or delay, in whole femtoseconds.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Add,
    Sub,
    Neg,
    Sum,
    AddAssign,
    SubAssign,
    Serialize,
    Deserialize,
)]
#[serde(transparent)]
pub struct Femtos(i64);

impl Femtos {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);
    pub const MAX: Self = Self(i64::MAX);

    pub const fn new(femtoseconds: i64) -> Self {
        Self(femtoseconds)
    }

    /// The bare number of femtoseconds.
    pub const fn get(self) -> i64 {
        self.0
    }

    pub fn is_positive(self) -> bool {
        self > Self::ZERO
    }

    pub fn saturating_add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }

    pub fn saturating_mul(self, factor: i64) -> Self {
        Self(self.0.saturating_mul(factor))
    }

    /// The sum, if it is within the limit on times.
    pub fn bounded_add(self, other: Self) -> Result<Self> {
        bounded(i128::from(self.0) + i128::from(other.0))
    }

    /// The nearest multiple of `step`. A time that is halfway goes up.
    pub fn rounded_to(self, step: Self) -> Self {
        Self((self.0 + step.0 / 2) / step.0 * step.0)
    }

    /// How often `step` fits into this time.
    pub fn steps_of(self, step: Self) -> i64 {
        self.0 / step.0
    }

    /// This time as a share of `whole`.
    pub fn share_of(self, whole: Self) -> f64 {
        self.0 as f64 / whole.0 as f64
    }

    /// The longest time that divides both.
    pub fn gcd(self, other: Self) -> Self {
        Self(num_integer::gcd(self.0, other.0))
    }

    /// The largest of 1, 2, 5, 10, 20 fs and so on that is not above this time, and at least the first.
    pub fn round_below(self) -> Self {
        let power = 10_i64.pow(self.get().max(1).ilog10());
        let digit = [5, 2]
            .into_iter()
            .find(|&digit| digit <= self.get() / power);
        Self::new(digit.unwrap_or(1) * power)
    }
}

const SECOND: i64 = 1_000_000_000_000_000;
const UNITS: [(&str, Unit); 6] = [
    ("s", Unit(Femtos(SECOND))),
    ("ms", Unit(Femtos(SECOND / 1_000))),
    ("us", Unit(Femtos(1_000_000_000))),
    ("ns", Unit::NANOSECOND),
    ("ps", Unit::PICOSECOND),
    ("fs", Unit::FEMTOSECOND),
];

/// A unit of time, such as `ns` or `10ps`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit(pub Femtos);

impl Default for Unit {
    fn default() -> Self {
        Self::NANOSECOND
    }
}

impl Unit {
    pub const NANOSECOND: Self = Self(Femtos(1_000_000));
    pub const PICOSECOND: Self = Self(Femtos(1_000));
    pub const FEMTOSECOND: Self = Self(Femtos::ONE);

    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim();
        let whole = if text.starts_with(char::is_alphabetic) {
            format!("1{text}")
        } else {
            text.to_string()
        };
        match Self::FEMTOSECOND.time(&whole) {
            Ok(femtos) if femtos.is_positive() && text.ends_with(char::is_alphabetic) => {
                Ok(Self(femtos))
            }
            _ => Err(
                Diagnostic::new("bad-time", format!("`{text}` is not a unit of time"))
                    .help("write s, ms, us, ns, ps or fs, or a multiple such as 10ps"),
            ),
        }
    }

    /// A time that is not negative: a number in this unit, or a number with its own unit.
    pub fn time(self, text: &str) -> Result<Femtos> {
        let bad = |why: &str| {
            Diagnostic::new("bad-time", format!("`{text}` {why}"))
                .help("write a time such as 12, 0.25 or 250ps")
        };
        let number = text.trim().trim_end_matches(char::is_alphabetic);
        let unit = match text.trim()[number.len()..]
            .to_lowercase()
            .replace(['µ', 'μ'], "u")
            .as_str()
        {
            "" => self,
            suffix => {
                UNITS
                    .iter()
                    .find(|(name, _)| *name == suffix)
                    .ok_or_else(|| bad("is not a time"))?
                    .1
            }
        };
        match unit
            .scale(number.trim_end())
            .ok_or_else(|| bad("is not a time"))??
        {
            (femtos, _) if femtos < Femtos::ZERO => Err(bad("is negative")),
            (femtos, true) => Ok(femtos),
            _ => Err(bad("is finer than a femtosecond")),
        }
    }

    /// A signed decimal number of this unit, to the nearest femtosecond, and whether that is exact.
    /// `None` if the text is no number.
    pub fn scale(self, number: &str) -> Option<Result<(Femtos, bool)>> {
        let (mantissa, exponent) = match number.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, i64::from(exponent.parse::<i32>().ok()?)),
            None => (number, 0),
        };
        let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        // The number is `digits` times ten to the `exponent`.
        let mut digits = 0_i128;
        let mut exponent = exponent - fraction.len() as i64;
        let mut exact = true;
        let mut has_digits = false;
        for c in whole.chars().chain(fraction.chars()) {
            has_digits |= c != '_';
            if c == '_' && whole.contains('_') && !fraction.contains('_') {
                continue;
            }
            let digit = c.to_digit(10)?;
            if digits < 10_i128.pow(19) {
                digits = digits * 10 + i128::from(digit);
            } else {
                exponent += 1;
                exact &= digit == 0;
            }
        }
        let power = 10_i128.pow(exponent.unsigned_abs().min(38) as u32);
        let scaled = digits.saturating_mul(self.0.get().into());
        let femtos = if exponent >= 0 {
            scaled.saturating_mul(power)
        } else {
            scaled / power + i128::from(scaled % power >= (power + 1) / 2)
        };
        exact &= exponent >= 0 || scaled % power == 0;
        let sign = if mantissa.starts_with('-') { -1 } else { 1 };
        has_digits.then(|| Ok((bounded(sign * femtos)?, exact)))
    }

    /// `femtos` as a number of this unit, for showing.
    pub fn number(self, femtos: Femtos) -> f64 {
        femtos.share_of(self.0)
    }

    /// The time nearest to a `number` of this unit.
    pub fn nearest(self, number: f64) -> Femtos {
        Femtos((number * self.0.get() as f64).round() as i64)
    }

    /// The largest power of ten, up to a second, of which all `times` are multiples.
    pub fn dividing(times: impl IntoIterator<Item = Femtos>) -> Self {
        let grain = times.into_iter().fold(Femtos(SECOND), Femtos::gcd);
        let powers = std::iter::successors(Some(SECOND), |power| Some(power / 10));
        let mut dividing = powers.filter(|power| grain.0 % power == 0);
        Self(Femtos(dividing.next().unwrap_or(1)))
    }

    /// A time with its unit, such as `12.5 ns`.
    pub fn show(self, femtos: Femtos) -> String {
        let (name, size) = self.base();
        format!("{} {name}", size.number(femtos))
    }

    /// The largest named unit that divides this one, with its name.
    fn base(self) -> (&'static str, Self) {
        UNITS
            .into_iter()
            .find(|(_, size)| self.0.get() % size.0.get() == 0)
            .unwrap_or(UNITS[5])
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.base() {
            (name, size) if size == *self => f.write_str(name),
            (name, size) => write!(f, "{}{name}", self.0.get() / size.0.get()),
        }
    }
}

/// `femtos`, if it is within the limit on times. Sums of a few such times cannot overflow.
pub fn bounded(femtos: i128) -> Result<Femtos> {
    if femtos.unsigned_abs() > limits::SECONDS.most as u128 * SECOND as u128 {
        return Err(limits::SECONDS.exceeded());
    }
    Ok(Femtos(femtos as i64))
}

/// Which of a `min:typ:max` triple is used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Corner {
    Min,
    #[default]
    Typ,
    Max,
}

impl Corner {
    /// This corner's value, or failing that the nearest one's, and the slower of two that are equally near.
    pub fn pick<T: Copy>(self, triple: [Option<T>; 3]) -> Option<T> {
        let order = match self {
            Self::Min => [Self::Min, Self::Typ, Self::Max],
            Self::Typ => [Self::Typ, Self::Max, Self::Min],
            Self::Max => [Self::Max, Self::Typ, Self::Min],
        };
        order.into_iter().find_map(|corner| triple[corner as usize])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_exactly() {
        let ns = Unit::default();
        for (text, femtos) in [
            ("32", 32_000_000),
            ("32000 ps", 32_000_000),
            ("0.1", 100_000),
            ("1e-3us", 1_000_000),
            ("1_000fs", 1_000),
        ] {
            assert_eq!(ns.time(text).unwrap().get(), femtos, "{text}");
        }
        for text in [
            "",
            "ns",
            "-1",
            "1e99",
            "0.1fs",
            "1 parsec",
            "1.2.3",
            "1e99999999999",
        ] {
            assert!(ns.time(text).is_err(), "{text}");
        }
    }

    #[test]
    fn units_show_as_they_are_written() {
        for text in ["ns", "10ps", "100us", "s"] {
            assert_eq!(Unit::parse(text).unwrap().to_string(), text);
        }
        assert_eq!(Unit::parse("1.0 NS").unwrap(), Unit::default());
    }
}
