//! Verilog's operators on words of bits, least significant first.

use super::logic::{Bit, Logic, ONE, X, ZERO};
use crate::base::Result;

/// The number in `bits`, if all are known and it fits.
pub fn number(bits: &[Bit], signed: bool) -> Option<i128> {
    let negative = signed && bits.last()?.known()?;
    bits.iter()
        .rev()
        .try_fold(-i128::from(negative), |sum, bit| {
            sum.checked_mul(2)?.checked_add(bit.known()?.into())
        })
}

pub fn word(value: i128, width: usize) -> Vec<Bit> {
    (0..width)
        .map(|bit| (value >> bit.min(127) & 1 == 1).into())
        .collect()
}

pub fn resize(mut bits: Vec<Bit>, width: usize, signed: bool) -> Vec<Bit> {
    let padding = bits.last().copied().filter(|_| signed).unwrap_or(ZERO);
    bits.resize(width, padding);
    bits
}

impl Logic {
    pub fn any(&mut self, bits: &[Bit]) -> Bit {
        self.reduce(bits, ZERO, Self::or)
    }

    pub fn invert(&mut self, bits: &[Bit]) -> Vec<Bit> {
        bits.iter().map(|&bit| self.not(bit)).collect()
    }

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

    /// With `exact`, as for `===` and `case`, no wire equals x: guards are for binary inputs.
    pub fn equal(&mut self, a: &[Bit], b: &[Bit], exact: bool) -> Bit {
        let differ = |(&a, &b): (&Bit, &Bit)| {
            if exact && (a.driven() == X || b.driven() == X) {
                (a != b).into()
            } else {
                self.xor(a, b)
            }
        };
        let differences: Vec<Bit> = a.iter().zip(b).map(differ).collect();
        self.reduction("~|", &differences)
    }

    pub fn compare(&mut self, operator: &str, a: &[Bit], b: &[Bit], signed: bool) -> Bit {
        let (holds, invert) = match operator {
            "<" | ">=" => (self.less(a, b, signed), operator == ">="),
            ">" | "<=" => (self.less(b, a, signed), operator == "<="),
            _ => (
                self.equal(a, b, operator.len() == 3),
                operator.starts_with('!'),
            ),
        };
        if invert { self.not(holds) } else { holds }
    }

    fn less(&mut self, a: &[Bit], b: &[Bit], signed: bool) -> Bit {
        if let (Some(a), Some(b)) = (number(a, signed), number(b, signed)) {
            return (a < b).into();
        }
        (0..a.len()).fold(ZERO, |less, place| {
            let differ = self.xor(a[place], b[place]);
            self.choose(
                differ,
                if signed && place == a.len() - 1 {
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
        signed: bool,
    ) -> Result<Vec<Bit>> {
        let width = a.len();
        let constant = number(a, signed)
            .zip(number(b, signed))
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
                let [quotient, remainder] = self.divide(a, b, signed)?;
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
        let negated = self.arithmetic("-", &word(0, bits.len()), bits, false)?;
        Ok(self.select(condition, &negated, bits))
    }

    /// Long division, toward zero. The remainder has the sign of `a`.
    fn divide(&mut self, a: &[Bit], b: &[Bit], signed: bool) -> Result<[Vec<Bit>; 2]> {
        let (width, sign) = (a.len(), |bits: &[Bit]| {
            bits.last().copied().filter(|_| signed).unwrap_or(ZERO)
        });
        let (dividend, divisor) = (
            self.negate_if(sign(a), a)?,
            resize(self.negate_if(sign(b), b)?, width + 1, false),
        );
        let (mut quotient, mut remainder) = (vec![ZERO; width], vec![ZERO; width + 1]);
        for place in (0..width).rev() {
            remainder.insert(0, dividend[place]);
            remainder.pop();
            quotient[place] = self.compare(">=", &remainder, &divisor, false);
            let less = self.arithmetic("-", &remainder, &divisor, false)?;
            remainder = self.select(quotient[place], &less, &remainder);
        }
        let signs_differ = self.xor(sign(a), sign(b));
        Ok([
            self.negate_if(signs_differ, &quotient)?,
            self.negate_if(sign(a), &remainder[..width])?,
        ])
    }

    /// `base ** exponent`, at the width of `base`. Each has its own sign.
    pub fn power(
        &mut self,
        (base, base_signed): (&[Bit], bool),
        (exponent, signed): (&[Bit], bool),
    ) -> Result<Vec<Bit>> {
        let (width, negative) = (
            base.len(),
            exponent.last().copied().filter(|_| signed).unwrap_or(ZERO),
        );
        let (mut power, mut square) = (word(1, width), base.to_vec());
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
                square = self.arithmetic("*", &square, &square, false)?;
            }
            let product = self.arithmetic("*", &power, &square, false)?;
            power = self.select(bit, &product, &power);
        }
        // With a negative exponent, only the powers of 1 and -1 are whole, and those of 0 have no value.
        let mut inverse = word(0, width);
        let odd = self.select(
            exponent.first().copied().unwrap_or(ZERO),
            &word(-1, width),
            &word(1, width),
        );
        for (value, result) in [(0, vec![X; width]), (1, word(1, width)), (-1, odd)] {
            let is_it = self.equal(base, &word(value, width), false);
            inverse = self.select(
                if value < 0 && !base_signed {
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

    /// Moves `bits` by `amount` times `stride` places, toward the top if `left`, filling with `fill`.
    pub fn shift(
        &mut self,
        mut bits: Vec<Bit>,
        amount: &[Bit],
        stride: usize,
        left: bool,
        fill: Bit,
    ) -> Result<Vec<Bit>> {
        for (place, &bit) in amount.iter().enumerate().filter(|(_, bit)| **bit != ZERO) {
            self.afford(bits.len())?;
            let by = stride << place.min(32);
            let from = |to: usize| {
                if left {
                    to.checked_sub(by)
                } else {
                    Some(to + by)
                }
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
