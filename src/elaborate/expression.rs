//! Expressions to bits, by Verilog's rules for width and sign.

use super::Elaborator;
use super::logic::{Bit, X, ZERO};
use super::operator::{resize, word};
use crate::base::{Diagnostic, Result, limits};
use crate::hdl::{Expr, Kind};

/// An expression's own width, and whether it is signed.
pub type Size = (usize, bool);

pub fn wider(a: Size, b: Size) -> Size {
    (a.0.max(b.0), a.1 && b.1)
}

fn is_comparison(operator: &str) -> bool {
    matches!(
        operator,
        "==" | "!=" | "===" | "!==" | "<" | "<=" | ">" | ">="
    )
}

impl Elaborator<'_> {
    pub fn size(&mut self, expr: &Expr) -> Result<Size> {
        if let Some(place) = self.place(expr)? {
            return Ok((place.shape.width(), place.signed));
        }
        let size = match &expr.kind {
            _ if self.is_real(expr) => (64, true),
            Kind::Int(value) => (
                if i32::try_from(*value).is_ok() {
                    32
                } else {
                    64
                },
                true,
            ),
            Kind::Number(number) => (number.digits.len(), number.signed),
            Kind::Concat(parts) => (
                parts
                    .iter()
                    .map(|part| Ok(self.size(part)?.0))
                    .sum::<Result<usize>>()?,
                false,
            ),
            Kind::Repeat(parts) => (
                (self.integer(&parts[0])?.max(0) as usize).saturating_mul(self.size(&parts[1])?.0),
                false,
            ),
            Kind::Unary("~" | "-" | "+", operand) => self.size(operand)?,
            Kind::Unary(..) | Kind::Binary("&&" | "||", _) => (1, false),
            Kind::Binary(operator, _) if is_comparison(operator) => (1, false),
            Kind::Binary("<<" | ">>" | "<<<" | ">>>" | "**", parts) => self.size(&parts[0])?,
            Kind::Binary(_, parts) => wider(self.size(&parts[0])?, self.size(&parts[1])?),
            Kind::Choice(parts) => match (self.size(&parts[1]), self.size(&parts[2])) {
                (Ok(high), Ok(low)) => wider(high, low),
                (high, low) => high.or(low)?,
            },
            Kind::Corners(parts) => self.size(&parts[self.options.corner as usize])?,
            Kind::Call(call) => match (&*call.name, &call.arguments[..]) {
                ("$signed" | "$unsigned", [operand]) => {
                    (self.size(operand)?.0, *call.name == *"$signed")
                }
                (name, _) if name.starts_with('$') => (32, true),
                _ => self.result_size(&call.name, expr.span)?,
            },
            _ => (64, true),
        };
        limits::WIDTH
            .check(size.0)
            .map_err(|error| error.at(expr.span))?;
        Ok(size)
    }

    /// The bits of an expression at its own width, and whether it is signed.
    pub fn own_bits(&mut self, expr: &Expr) -> Result<(Vec<Bit>, bool)> {
        let size = self.size(expr)?;
        Ok((self.bits(expr, size)?, size.1))
    }

    /// The bits that an assignment to `width` bits takes from `expr`.
    pub fn assigned(&mut self, expr: &Expr, width: usize) -> Result<Vec<Bit>> {
        let (own, signed) = self.size(expr)?;
        Ok(resize(
            self.bits(expr, (own.max(width), signed))?,
            width,
            signed,
        ))
    }

    pub fn truth(&mut self, expr: &Expr) -> Result<Bit> {
        if let Some(real) = self.real(expr)? {
            return Ok((real != 0.0).into());
        }
        let (bits, _) = self.own_bits(expr)?;
        Ok(self.logic.any(&bits))
    }

    /// The bits of an expression in a context that is at least as wide.
    pub fn bits(&mut self, expr: &Expr, size: Size) -> Result<Vec<Bit>> {
        let bits = match self.place(expr)? {
            // Reals are computed as such, and only the result is rounded.
            _ if self.is_real(expr) => self
                .as_real(expr)
                .map(|real| word(real.round() as i128, size.0)),
            Some(place) => Ok(self.read(&place)),
            None => self.operate(expr, size),
        };
        Ok(resize(
            self.logic
                .spend(size.0 / 16)
                .and(bits)
                .map_err(|error| error.at(expr.span))?,
            size.0,
            size.1,
        ))
    }

    fn operate(&mut self, expr: &Expr, size: Size) -> Result<Vec<Bit>> {
        let (width, signed) = size;
        // One-bit results are unsigned, and so is then their context.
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
                resize(bits, width, signed || number.fills)
            }
            Kind::Concat(parts) => parts
                .iter()
                .rev()
                .map(|part| Ok(self.own_bits(part)?.0))
                .collect::<Result<Vec<_>>>()?
                .concat(),
            Kind::Repeat(parts) => self
                .own_bits(&parts[1])?
                .0
                .repeat(self.integer(&parts[0])?.max(0) as usize),
            Kind::Unary(operator @ ("~" | "-" | "+"), operand) => {
                let operand = self.bits(operand, size)?;
                if *operator == "~" {
                    self.logic.invert(&operand)
                } else {
                    self.logic
                        .arithmetic(operator, &word(0, width), &operand, signed)?
                }
            }
            Kind::Unary(operator, operand) if self.is_real(operand) => {
                let truth = self.truth(operand)?;
                vec![self.logic.reduction(operator, &[truth])]
            }
            Kind::Unary(operator, operand) => {
                let (operand, _) = self.own_bits(operand)?;
                vec![self.logic.reduction(operator, &operand)]
            }
            Kind::Binary(operator, parts) => self.binary(operator, &parts[0], &parts[1], size)?,
            Kind::Choice(parts) => match self.truth(&parts[0])? {
                // The other side need not make sense, as in `i == 0 ? first : chain[i - 1]`.
                condition @ Bit::Const(_) if condition != X => {
                    self.bits(&parts[1 + usize::from(condition == ZERO)], size)?
                }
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
                    ("$signed" | "$unsigned", [operand]) => self.own_bits(operand)?.0,
                    ("$bits", [operand]) => word(self.size(operand)?.0 as i128, width),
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
                let (bits, (amount, _)) = (self.bits(left, size)?, self.own_bits(right)?);
                let fill = bits
                    .last()
                    .copied()
                    .filter(|_| operator == ">>>" && size.1)
                    .unwrap_or(ZERO);
                self.logic
                    .shift(bits, &amount, 1, operator.starts_with('<'), fill)?
            }
            "**" => {
                let (base, (exponent, signed)) = (self.bits(left, size)?, self.own_bits(right)?);
                self.logic.power((&base, size.1), (&exponent, signed))?
            }
            _ if is_comparison(operator) && (self.is_real(left) || self.is_real(right)) => {
                let (a, b) = (self.as_real(left)?, self.as_real(right)?);
                vec![
                    self.logic
                        .compare(operator, &[(a > b).into()], &[(a < b).into()], false),
                ]
            }
            _ if is_comparison(operator) => {
                let size = wider(self.size(left)?, self.size(right)?);
                let (left, right) = (self.bits(left, size)?, self.bits(right, size)?);
                vec![self.logic.compare(operator, &left, &right, size.1)]
            }
            _ => {
                let (left, right) = (self.bits(left, size)?, self.bits(right, size)?);
                self.logic.arithmetic(operator, &left, &right, size.1)?
            }
        })
    }
}
