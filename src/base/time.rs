//! Physical time, as whole femtoseconds, read exactly from decimal text.

use super::{Diagnostic, Result, limits};
use std::fmt;

pub type Femtos = i64;

const SECOND: Femtos = 1_000_000_000_000_000;
const UNITS: [(&str, Femtos); 6] = [
    ("s", SECOND),
    ("ms", SECOND / 1_000),
    ("us", 1_000_000_000),
    ("ns", 1_000_000),
    ("ps", 1_000),
    ("fs", 1),
];

/// A unit of time, such as `ns` or `10ps`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit(pub Femtos);

impl Default for Unit {
    fn default() -> Self {
        Self(1_000_000)
    }
}

impl Unit {
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim();
        let whole = if text.starts_with(char::is_alphabetic) {
            format!("1{text}")
        } else {
            text.to_string()
        };
        match Self(1).time(&whole) {
            Ok(femtos) if femtos > 0 && text.ends_with(char::is_alphabetic) => Ok(Self(femtos)),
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
            suffix => Self(
                UNITS
                    .iter()
                    .find(|(name, _)| *name == suffix)
                    .ok_or_else(|| bad("is not a time"))?
                    .1,
            ),
        };
        match unit
            .scale(number.trim_end())
            .ok_or_else(|| bad("is not a time"))??
        {
            (femtos, _) if femtos < 0 => Err(bad("is negative")),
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
        let (mut digits, mut exponent, mut exact, mut any) =
            (0_i128, exponent - fraction.len() as i64, true, false);
        for c in whole.chars().chain(fraction.chars()) {
            any |= c != '_';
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
        let scaled = digits.saturating_mul(self.0.into());
        let femtos = if exponent >= 0 {
            scaled.saturating_mul(power)
        } else {
            scaled / power + i128::from(scaled % power >= (power + 1) / 2)
        };
        exact &= exponent >= 0 || scaled % power == 0;
        let sign = if mantissa.starts_with('-') { -1 } else { 1 };
        any.then(|| Ok((sign * bounded(femtos)?, exact)))
    }

    /// `femtos` as a number of this unit, for showing.
    pub fn number(self, femtos: Femtos) -> f64 {
        femtos as f64 / self.0 as f64
    }

    /// `12.5 ns`.
    pub fn show(self, femtos: Femtos) -> String {
        let (name, size) = self.base();
        format!("{} {name}", Self(size).number(femtos))
    }

    fn base(self) -> (&'static str, Femtos) {
        UNITS
            .into_iter()
            .find(|(_, size)| self.0 % size == 0)
            .unwrap_or(UNITS[5])
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.base() {
            (name, size) if size == self.0 => f.write_str(name),
            (name, size) => write!(f, "{}{name}", self.0 / size),
        }
    }
}

/// `femtos`, if it is within the limit on times. Sums of a few such times cannot overflow.
pub fn bounded(femtos: i128) -> Result<Femtos> {
    if femtos.unsigned_abs() > limits::SECONDS.most as u128 * SECOND as u128 {
        return Err(limits::SECONDS.passed());
    }
    Ok(femtos as Femtos)
}

/// Which of a `min:typ:max` triple is used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Corner {
    Min,
    #[default]
    Typ,
    Max,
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
            assert_eq!(ns.time(text).unwrap(), femtos, "{text}");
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
