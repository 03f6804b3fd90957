//! Verilog's operators on words of bits, least significant first.

use super::logic::{Bit, Logic, ONE, X, ZERO};
use crate::base::Result;
use Sign::{Signed, Unsigned};

/// How the top bit of a word is read. The lesser of two signs is that of an operation on both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sign {
    Unsigned,
    Signed,
}

impl Sign {
    pub fn signed_if(signed: bool) -> Self {
        if signed { Signed } else { Unsigned }
    }

    /// The bit that says whether `bits` is negative, and that fills it when it is widened.
    pub fn bit_of(self, bits: &[Bit]) -> Bit {
        bits.last()
            .copied()
            .filter(|_| self == Signed)
            .unwrap_or(ZERO)
    }
}

/// The bits of an expression, and how they are read.
pub struct Word {
    pub bits: Vec<Bit>,
    pub sign: Sign,
}

impl Word {
    pub fn number(&self) -> Option<i128> {
        number(&self.bits, self.sign)
    }
}

/// The end of a word that a shift moves its bits toward.
#[derive(Clone, Copy)]
pub enum Toward {
    Top,
    Bottom,
}

/// The result of a division.
struct Division {
    quotient: Vec<Bit>,
    remainder: Vec<Bit>,
}

/// The number in `bits`, if all are known and it fits.
pub fn number(bits: &[Bit], sign: Sign) -> Option<i128> {
    let negative = sign == Signed && bits.last()?.known()?;
    bits.iter()
        .rev()
        .try_fold(-i128::from(negative), |sum, bit| {
            sum.checked_mul(2)?.checked_add(bit.known()?.into())
        })
}

/// The constant `value` in `width` bits.
pub fn word(value: i128, width: usize) -> Vec<Bit> {
    (0..width)
        .map(|bit| (value >> bit.min(127) & 1 == 1).into())
        .collect()
}

/// `bits`, cut or widened to `width`.
pub fn resize(mut bits: Vec<Bit>, width: usize, sign: Sign) -> Vec<Bit> {
    bits.resize(width, sign.bit_of(&bits));
    bits
}

impl Logic {
    pub fn any(&mut self, bits: &[Bit]) -> Bit {
        self.reduce(bits, ZERO, Self::or)
    }

    pub fn invert(&mut self, bits: &[Bit]) -> Vec<Bit> {
        bits.iter().map(|&bit| self.not(bit)).collect()
    }

    /// `condition ? high : low`.
    pub fn select(&mut self, condition: Bit, high: &[Bit], low: &[Bit]) -> Vec<Bit> {
        high.iter()
            .zip(low)
            .map(|(&high, &low)| self.choose(condition, high, low))
            .collect()
    }

    /// A reduction such as `~&`, or `!`.
    pub fn reduction(&mut self, operator: &str, bits: &[Bit]) -> Bit {
        let value = match operator.trim_matches('~') {
            "&" => self.reduce(bits, ONE, Self::and),
            "^" => self.reduce(bits, ZERO, Self::xor),
            _ => self.any(bits),
        };
        if operator.contains(['~', '!']) {
            self.not(value)
        } else {
            value
        }
    }

    /// `a == b`, which is X where a bit is X.
    pub fn equal(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let differences: Vec<Bit> = a.iter().zip(b).map(|(&a, &b)| self.xor(a, b)).collect();
        self.reduction("~|", &differences)
    }

    /// `a === b`, as a `case` compares too. No wire is identical to x, as guards are for binary
    /// inputs.
    pub fn identical(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let differ = |(&a, &b): (&Bit, &Bit)| {
            if a.driven() == X || b.driven() == X {
                (a != b).into()
            } else {
                self.xor(a, b)
            }
        };
        let differences: Vec<Bit> = a.iter().zip(b).map(differ).collect();
        self.reduction("~|", &differences)
    }

    pub fn compare(&mut self, operator: &str, a: &[Bit], b: &[Bit], sign: Sign) -> Bit {
        let (holds, invert) = match operator {
            "<" | ">=" => (self.less(a, b, sign), operator == ">="),
            ">" | "<=" => (self.less(b, a, sign), operator == "<="),
            "===" | "!==" => (self.identical(a, b), operator == "!=="),
            _ => (self.equal(a, b), operator == "!="),
        };
        if invert { self.not(holds) } else { holds }
    }

    fn less(&mut self, a: &[Bit], b: &[Bit], sign: Sign) -> Bit {
        if let (Some(a), Some(b)) = (number(a, sign), number(b, sign)) {
            return (a < b).into();
        }
        (0..a.len()).fold(ZERO, |less, place| {
            let differ = self.xor(a[place], b[place]);
            self.choose(
                differ,
                if sign == Signed && place == a.len() - 1 {
                    a[place]
                } else {
                    b[place]
                },
                less,
            )
        })
    }

    fn add(&mut self, a: &[Bit], b: &[Bit], mut carry: Bit) -> Vec<Bit> {
        let sum = |(&a, &b): (&Bit, &Bit)| {
            let differ = self.xor(a, b);
            let sum = self.xor(differ, carry);
            carry = self.choose(differ, carry, a);
            sum
        };
        a.iter().zip(b).map(sum).collect()
    }

    /// An operator whose operands and result have one width.
    pub fn arithmetic(
        &mut self,
        operator: &str,
        a: &[Bit],
        b: &[Bit],
        sign: Sign,
    ) -> Result<Vec<Bit>> {
        let width = a.len();
        let constant = number(a, sign)
            .zip(number(b, sign))
            .and_then(|(a, b)| match operator {
                "+" => a.checked_add(b),
                "-" => a.checked_sub(b),
                "*" => a.checked_mul(b),
                "/" => a.checked_div(b),
                "%" => a.checked_rem(b),
                _ => None,
            });
        if let Some(value) = constant {
            return Ok(word(value, width));
        }
        self.afford(if matches!(operator, "*" | "/" | "%") {
            6 * width * width
        } else {
            6 * width
        })?;
        let mut bitwise = |combine: fn(&mut Self, Bit, Bit) -> Bit| -> Vec<Bit> {
            a.iter()
                .zip(b)
                .map(|(&a, &b)| combine(self, a, b))
                .collect()
        };
        Ok(match operator {
            "&" => bitwise(Self::and),
            "|" => bitwise(Self::or),
            "^" => bitwise(Self::xor),
            "~^" | "^~" => {
                let differences = bitwise(Self::xor);
                self.invert(&differences)
            }
            "+" => self.add(a, b, ZERO),
            "-" => {
                let inverted = self.invert(b);
                self.add(a, &inverted, ONE)
            }
            "*" => (0..width).fold(vec![ZERO; width], |sum, place| {
                let partial: Vec<Bit> = (0..width)
                    .map(|bit| {
                        bit.checked_sub(place)
                            .map_or(ZERO, |bit| self.and(b[place], a[bit]))
                    })
                    .collect();
                self.add(&sum, &partial, ZERO)
            }),
            _ => {
                let Division {
                    quotient,
                    remainder,
                } = self.divide(a, b, sign)?;
                let by_zero = self.reduction("~|", b);
                self.select(
                    by_zero,
                    &vec![X; width],
                    if operator == "/" {
                        &quotient
                    } else {
                        &remainder
                    },
                )
            }
        })
    }

    fn negate_if(&mut self, condition: Bit, bits: &[Bit]) -> Result<Vec<Bit>> {
        let negated = self.arithmetic("-", &word(0, bits.len()), bits, Unsigned)?;
        Ok(self.select(condition, &negated, bits))
    }

    /// Long division, toward zero. The remainder has the sign of `a`.
    fn divide(&mut self, a: &[Bit], b: &[Bit], sign: Sign) -> Result<Division> {
        let width = a.len();
        let dividend = self.negate_if(sign.bit_of(a), a)?;
        let divisor = resize(self.negate_if(sign.bit_of(b), b)?, width + 1, Unsigned);
        let mut quotient = vec![ZERO; width];
        let mut remainder = vec![ZERO; width + 1];
        for place in (0..width).rev() {
            remainder.insert(0, dividend[place]);
            remainder.pop();
            quotient[place] = self.compare(">=", &remainder, &divisor, Unsigned);
            let less = self.arithmetic("-", &remainder, &divisor, Unsigned)?;
            remainder = self.select(quotient[place], &less, &remainder);
        }
        let signs_differ = self.xor(sign.bit_of(a), sign.bit_of(b));
        Ok(Division {
            quotient: self.negate_if(signs_differ, &quotient)?,
            remainder: self.negate_if(sign.bit_of(a), &remainder[..width])?,
        })
    }

    /// `base ** exponent`, at the width of `base`. Each has its own sign.
    pub fn power(&mut self, base: &Word, exponent: &Word) -> Result<Vec<Bit>> {
        let negative = exponent.sign.bit_of(&exponent.bits);
        let exponent = &exponent.bits;
        let width = base.bits.len();
        let mut power = word(1, width);
        let mut square = base.bits.clone();
        let used = exponent
            .iter()
            .rposition(|&bit| bit != ZERO)
            .map_or(0, |last| last + 1);
        for (place, &bit) in exponent[..used]
            .iter()
            .enumerate()
            .filter(|_| negative != ONE)
        {
            if place > 0 {
                square = self.arithmetic("*", &square, &square, Unsigned)?;
            }
            let product = self.arithmetic("*", &power, &square, Unsigned)?;
            power = self.select(bit, &product, &power);
        }
        // With a negative exponent, only the powers of 1 and -1 are whole, and those of 0 have no
        // value.
        let mut inverse = word(0, width);
        let odd = self.select(
            exponent.first().copied().unwrap_or(ZERO),
            &word(-1, width),
            &word(1, width),
        );
        for (value, result) in [(0, vec![X; width]), (1, word(1, width)), (-1, odd)] {
            let is_it = self.equal(&base.bits, &word(value, width));
            inverse = self.select(
                if value < 0 && base.sign == Unsigned {
                    ZERO
                } else {
                    is_it
                },
                &result,
                &inverse,
            );
        }
        Ok(self.select(negative, &inverse, &power))
    }

    /// Moves `bits` by `amount` times `stride` places, and fills the gap with `fill`.
    pub fn shift(
        &mut self,
        mut bits: Vec<Bit>,
        amount: &[Bit],
        stride: usize,
        toward: Toward,
        fill: Bit,
    ) -> Result<Vec<Bit>> {
        for (place, &bit) in amount.iter().enumerate().filter(|(_, bit)| **bit != ZERO) {
            self.afford(bits.len())?;
            let by = stride << place.min(32);
            let from = |to: usize| match toward {
                Toward::Top => to.checked_sub(by),
                Toward::Bottom => Some(to + by),
            };
            let moved: Vec<Bit> = (0..bits.len())
                .map(|to| {
                    from(to)
                        .and_then(|from| bits.get(from))
                        .copied()
                        .unwrap_or(fill)
                })
                .collect();
            bits = self.select(bit, &moved, &bits);
        }
        Ok(bits)
    }
}
