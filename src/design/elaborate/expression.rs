//! Expressions to bits, by Verilog's rules for width and sign.

use super::Elaborator;
use super::logic::{Bit, X, ZERO};
use super::operator::Sign::{Signed, Unsigned};
use super::operator::{Sign, Toward, Word, resize, word};
use crate::base::{Diagnostic, Result, limits};
use crate::read::hdl::{Expr, Kind};

/// The width of an expression or of its context, and how its bits are read.
#[derive(Clone, Copy)]
pub struct Size {
    pub width: usize,
    pub sign: Sign,
}

impl Size {
    fn signed(width: usize) -> Self {
        Self {
            width,
            sign: Signed,
        }
    }

    fn unsigned(width: usize) -> Self {
        Self {
            width,
            sign: Unsigned,
        }
    }

    /// The size at which two operands meet. It is signed only if both are.
    pub fn common(self, other: Self) -> Self {
        Self {
            width: self.width.max(other.width),
            sign: self.sign.min(other.sign),
        }
    }

    pub fn at_least(self, width: usize) -> Self {
        Self {
            width: self.width.max(width),
            ..self
        }
    }
}

fn is_comparison(operator: &str) -> bool {
    matches!(
        operator,
        "==" | "!=" | "===" | "!==" | "<" | "<=" | ">" | ">="
    )
}

impl Elaborator<'_> {
    /// The size that an expression has by itself, whatever its context.
    pub fn size(&mut self, expr: &Expr) -> Result<Size> {
        if let Some(place) = self.place(expr)? {
            return Ok(Size {
                width: place.shape.width(),
                sign: place.sign,
            });
        }
        let size = match &expr.kind {
            _ if self.is_real(expr) => Size::signed(64),
            Kind::Int(value) if i32::try_from(*value).is_ok() => Size::signed(32),
            Kind::Number(number) => Size {
                width: number.digits.len(),
                sign: Sign::signed_if(number.signed),
            },
            Kind::Concat(parts) => {
                let widths = parts.iter().map(|part| Ok(self.size(part)?.width));
                Size::unsigned(widths.sum::<Result<usize>>()?)
            }
            Kind::Repeat(parts) => {
                let count = self.integer(&parts[0])?.max(0) as usize;
                Size::unsigned(count.saturating_mul(self.size(&parts[1])?.width))
            }
            Kind::Unary("~" | "-" | "+", operand) => self.size(operand)?,
            Kind::Unary(..) | Kind::Binary("&&" | "||", _) => Size::unsigned(1),
            Kind::Binary(operator, _) if is_comparison(operator) => Size::unsigned(1),
            Kind::Binary("<<" | ">>" | "<<<" | ">>>" | "**", parts) => self.size(&parts[0])?,
            Kind::Binary(_, parts) => self.size(&parts[0])?.common(self.size(&parts[1])?),
            Kind::Choice(parts) => match (self.size(&parts[1]), self.size(&parts[2])) {
                (Ok(high), Ok(low)) => high.common(low),
                (high, low) => high.or(low)?,
            },
            Kind::Corners(parts) => self.size(&parts[self.options.corner as usize])?,
            Kind::Call(call) => match (&*call.name, &call.arguments[..]) {
                ("$signed" | "$unsigned", [operand]) => Size {
                    sign: Sign::signed_if(*call.name == *"$signed"),
                    ..self.size(operand)?
                },
                (name, _) if name.starts_with('$') => Size::signed(32),
                _ => self.result_size(&call.name, expr.span)?,
            },
            _ => Size::signed(64),
        };
        limits::WIDTH
            .check(size.width)
            .map_err(|error| error.at(expr.span))?;
        Ok(size)
    }

    /// The bits of an expression at its own width.
    pub fn own_bits(&mut self, expr: &Expr) -> Result<Word> {
        let size = self.size(expr)?;
        Ok(Word {
            bits: self.bits(expr, size)?,
            sign: size.sign,
        })
    }

    /// The bits that an assignment to `width` bits takes from `expr`.
    pub fn assigned(&mut self, expr: &Expr, width: usize) -> Result<Vec<Bit>> {
        let size = self.size(expr)?;
        let bits = self.bits(expr, size.at_least(width))?;
        Ok(resize(bits, width, size.sign))
    }

    /// Whether an expression is not zero, as a condition asks.
    pub fn truth(&mut self, expr: &Expr) -> Result<Bit> {
        if let Some(real) = self.real(expr)? {
            return Ok((real != 0.0).into());
        }
        let bits = self.own_bits(expr)?.bits;
        Ok(self.logic.any(&bits))
    }

    /// The bits of an expression in a context that is at least as wide.
    pub fn bits(&mut self, expr: &Expr, size: Size) -> Result<Vec<Bit>> {
        let bits = match self.place(expr)? {
            // Reals are computed as such, and only the result is rounded.
            _ if self.is_real(expr) => self
                .as_real(expr)
                .map(|real| word(real.round() as i128, size.width)),
            Some(place) => Ok(self.read(&place)),
            None => self.operate(expr, size),
        };
        let bits = self.logic.spend(size.width / 16).and(bits);
        let bits = bits.map_err(|error| error.at(expr.span))?;
        Ok(resize(bits, size.width, size.sign))
    }

    /// The bits of an expression that is neither a name nor a real number.
    fn operate(&mut self, expr: &Expr, size: Size) -> Result<Vec<Bit>> {
        let Size { width, sign } = size;
        // A one-bit result is unsigned, and then so is its context. The caller thus pads it with
        // zeros.
        Ok(match &expr.kind {
            Kind::Int(value) => word((*value).into(), width),
            Kind::Number(number) => {
                let bits: Vec<Bit> = number
                    .digits
                    .iter()
                    .map(|digit| match digit {
                        b'x' => X,
                        b'z' => Bit::Floating,
                        _ => (*digit == b'1').into(),
                    })
                    .collect();
                resize(bits, width, if number.fills { Signed } else { sign })
            }
            Kind::Concat(parts) => parts
                .iter()
                .rev()
                .map(|part| Ok(self.own_bits(part)?.bits))
                .collect::<Result<Vec<_>>>()?
                .concat(),
            Kind::Repeat(parts) => self
                .own_bits(&parts[1])?
                .bits
                .repeat(self.integer(&parts[0])?.max(0) as usize),
            Kind::Unary(operator @ ("~" | "-" | "+"), operand) => {
                let operand = self.bits(operand, size)?;
                if *operator == "~" {
                    self.logic.invert(&operand)
                } else {
                    self.logic
                        .arithmetic(operator, &word(0, width), &operand, sign)?
                }
            }
            Kind::Unary(operator, operand) if self.is_real(operand) => {
                let truth = self.truth(operand)?;
                vec![self.logic.reduction(operator, &[truth])]
            }
            Kind::Unary(operator, operand) => {
                let operand = self.own_bits(operand)?.bits;
                vec![self.logic.reduction(operator, &operand)]
            }
            Kind::Binary(operator, parts) => self.binary(operator, &parts[0], &parts[1], size)?,
            Kind::Choice(parts) => match self.truth(&parts[0])? {
                // The other side need not make sense, as in `i == 0 ? first : chain[i - 1]`.
                condition @ Bit::Const(_) if condition != X => self.bits(
                    if condition == ZERO {
                        &parts[2]
                    } else {
                        &parts[1]
                    },
                    size,
                )?,
                condition => {
                    let (high, low) = (self.bits(&parts[1], size)?, self.bits(&parts[2], size)?);
                    self.logic.select(condition, &high, &low)
                }
            },
            Kind::Corners(parts) => {
                let part = self.corner(parts);
                self.bits(part, size)?
            }
            Kind::Call(call) => {
                match (&*call.name, &call.arguments[..]) {
                    ("$signed" | "$unsigned", [operand]) => self.own_bits(operand)?.bits,
                    ("$bits", [operand]) => word(self.size(operand)?.width as i128, width),
                    ("$clog2", [operand]) => word(
                        (self.integer(operand)?.max(1) as u64)
                            .next_power_of_two()
                            .ilog2()
                            .into(),
                        width,
                    ),
                    ("$urandom_range", bounds @ ([_] | [_, _])) => {
                        word(self.fixed_random(bounds, expr)?.into(), width)
                    }
                    (name, _) if name.starts_with('$') => {
                        let error = Diagnostic::new(
                            "unsupported",
                            format!("`{name}` has no value that an analysis can repeat"),
                        );
                        return Err(error.help("put a fixed number or a parameter here; `qdiscope sweep` can try several"));
                    }
                    (_, arguments) => self.call(&call.name, arguments, expr.span)?,
                }
            }
            _ => return Err(self.not_constant(expr)),
        })
    }

    fn binary(
        &mut self,
        operator: &str,
        left: &Expr,
        right: &Expr,
        size: Size,
    ) -> Result<Vec<Bit>> {
        Ok(match operator {
            "&&" | "||" => {
                let (left, right) = (self.truth(left)?, self.truth(right)?);
                vec![if operator == "&&" {
                    self.logic.and(left, right)
                } else {
                    self.logic.or(left, right)
                }]
            }
            "<<" | "<<<" | ">>" | ">>>" => {
                let bits = self.bits(left, size)?;
                let amount = self.own_bits(right)?.bits;
                let fill = if operator == ">>>" {
                    size.sign.bit_of(&bits)
                } else {
                    ZERO
                };
                let toward = if operator.starts_with('<') {
                    Toward::Top
                } else {
                    Toward::Bottom
                };
                self.logic.shift(bits, &amount, 1, toward, fill)?
            }
            "**" => {
                let base = Word {
                    bits: self.bits(left, size)?,
                    sign: size.sign,
                };
                let exponent = self.own_bits(right)?;
                self.logic.power(&base, &exponent)?
            }
            _ if is_comparison(operator) && (self.is_real(left) || self.is_real(right)) => {
                let (a, b) = (self.as_real(left)?, self.as_real(right)?);
                // Two single bits that are ordered as the two numbers are stand in for them.
                let (a, b) = (Bit::from(a > b), Bit::from(a < b));
                vec![self.logic.compare(operator, &[a], &[b], Unsigned)]
            }
            _ if is_comparison(operator) => {
                let size = self.size(left)?.common(self.size(right)?);
                let (left, right) = (self.bits(left, size)?, self.bits(right, size)?);
                vec![self.logic.compare(operator, &left, &right, size.sign)]
            }
            _ => {
                let (left, right) = (self.bits(left, size)?, self.bits(right, size)?);
                self.logic.arithmetic(operator, &left, &right, size.sign)?
            }
        })
    }
}
