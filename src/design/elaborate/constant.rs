//! Constant expressions: parameters, indices and delays.

use super::Elaborator;
use super::operator::{number, resize, word};
use super::scope::{FrameId, Symbol};
use super::value::{Layout, Value};
use crate::base::rules::PerEdge;
use crate::base::time::{Corner, bounded};
use crate::base::{Diagnostic, Femtos, Result, Unit};
use crate::design::netlist::Mention;
use crate::read::hdl::{Base, Expr, Instance, Kind, Timescale, Type};

impl Elaborator<'_> {
    pub fn not_constant(&self, expr: &Expr) -> Diagnostic {
        Diagnostic::new("not-constant", "this must be a constant number")
            .at(expr.span)
            .help("use numbers, parameters and genvars only")
    }

    /// The value of an index, a count or a bound.
    pub fn integer(&mut self, expr: &Expr) -> Result<i64> {
        let value = match expr.kind {
            Kind::Int(value) => Some(value.into()),
            _ => self.own_bits(expr)?.number(),
        };
        // The bounds are far beyond every limit, and keep sums of indices from overflowing.
        Ok(value
            .ok_or_else(|| self.not_constant(expr))?
            .clamp(-1 << 50, 1 << 50) as i64)
    }

    /// The value of `expr`, computed with at least `width` bits.
    pub fn constant(&mut self, expr: &Expr, width: usize) -> Result<Value> {
        if let Some(real) = self.real(expr)? {
            return Ok(Value::Real(real));
        }
        let size = self.size(expr)?;
        let bits = self.bits(expr, size.at_least(width))?;
        if !bits.iter().all(|bit| bit.is_constant()) {
            return Err(self.not_constant(expr));
        }
        Ok(Value::Bits {
            layout: Layout::vector(bits.len(), size.sign),
            bits: bits.into(),
        })
    }

    /// The value of a parameter of type `ty`. Names in `expr` are those of `frame`.
    pub fn parameter(&mut self, ty: &Type, expr: &Expr, frame: FrameId) -> Result<Value> {
        let declared = self.layout(ty)?;
        let width = declared.shape.width();
        let own_frame = std::mem::replace(&mut self.frame, frame);
        let value = self.constant(expr, width);
        self.frame = own_frame;
        Ok(match (&ty.base, value?) {
            (Base::Real, Value::Bits { bits, layout }) => {
                Value::Real(number(&bits, layout.sign).map_or(f64::NAN, |value| value as f64))
            }
            (Base::Real, real) => real,
            // A parameter without a type or a range takes those of its value.
            (Base::Implicit, Value::Bits { bits, mut layout }) if ty.dimensions.is_empty() => {
                layout.sign = layout.sign.max(declared.sign);
                Value::Bits { bits, layout }
            }
            (Base::Implicit, real) if ty.dimensions.is_empty() => real,
            (_, Value::Real(real)) => Value::Bits {
                bits: word(real.round() as i128, width).into(),
                layout: declared,
            },
            (_, Value::Bits { bits, layout }) => Value::Bits {
                bits: resize(bits.to_vec(), width, layout.sign).into(),
                layout: declared,
            },
        })
    }

    /// The chosen one of min:typ:max.
    pub fn corner<'e>(&mut self, parts: &'e [Expr; 3]) -> &'e Expr {
        self.context.consulted.insert("corner");
        &parts[self.options.corner as usize]
    }

    /// The one value that `$urandom_range` has throughout, as an analysis must be repeatable.
    pub fn fixed_random(&mut self, bounds: &[Expr], call: &Expr) -> Result<i64> {
        let Some(pick) = self.options.random else {
            let error = Diagnostic::new(
                "unsupported",
                "`$urandom_range` has no value that an analysis can repeat",
            );
            return Err(error.help(
                "choose one from each range with --set random_values=middle, or `low` or `high`",
            ));
        };
        let first = self.integer(&bounds[0])?;
        let second = bounds.get(1).map_or(Ok(0), |bound| self.integer(bound))?;
        let (low, high) = (first.min(second), first.max(second));
        let value = match pick {
            Corner::Min => low,
            Corner::Typ => low.midpoint(high),
            Corner::Max => high,
        };
        self.context.consulted.insert("random_values");
        self.notes
            .fixed
            .push(Mention::new(format!("{low}..{high} to {value}"), call.span));
        Ok(value)
    }

    fn timescale(&self) -> Timescale {
        self.directives().timescale.unwrap_or(Timescale {
            unit: self.options.unit,
            precision: Unit::FEMTOSECOND,
        })
    }

    /// Whether `expr` is a real number, as it is if any of its operands is.
    pub fn is_real(&self, expr: &Expr) -> bool {
        match &expr.kind {
            Kind::Real(_) | Kind::Time(_) => true,
            Kind::Name(name) => matches!(self.lookup(name), Some(Symbol::Constant(Value::Real(_)))),
            Kind::Corners(parts) => self.is_real(&parts[self.options.corner as usize]),
            Kind::Choice(parts) => parts[1..].iter().any(|part| self.is_real(part)),
            Kind::Unary("-" | "+", operand) => self.is_real(operand),
            Kind::Binary("+" | "-" | "*" | "/" | "**", parts) => {
                parts.iter().any(|part| self.is_real(part))
            }
            _ => false,
        }
    }

    /// The value of `expr` if it is a real number. A time is counted in the module's unit.
    pub fn real(&mut self, expr: &Expr) -> Result<Option<f64>> {
        self.is_real(expr).then(|| self.as_real(expr)).transpose()
    }

    /// The value of a constant as a real number. Parts with only integers in them are computed as
    /// integers.
    pub fn as_real(&mut self, expr: &Expr) -> Result<f64> {
        if !self.is_real(expr) {
            return Ok(self.integer(expr)? as f64);
        }
        Ok(match &expr.kind {
            Kind::Real(real) => *real,
            Kind::Time(femtos) => self.timescale().unit.number(*femtos),
            Kind::Name(name)
                if let Some(Symbol::Constant(Value::Real(real))) = self.lookup(name) =>
            {
                *real
            }
            Kind::Corners(parts) => {
                let part = self.corner(parts);
                self.as_real(part)?
            }
            Kind::Choice(parts) => {
                let condition = self
                    .truth(&parts[0])?
                    .known()
                    .ok_or_else(|| self.not_constant(&parts[0]))?;
                self.as_real(if condition { &parts[1] } else { &parts[2] })?
            }
            Kind::Unary(sign, operand) => {
                self.as_real(operand)? * if *sign == "-" { -1.0 } else { 1.0 }
            }
            Kind::Binary(operator, parts) => {
                let (a, b) = (self.as_real(&parts[0])?, self.as_real(&parts[1])?);
                match *operator {
                    "+" => a + b,
                    "-" => a - b,
                    "*" => a * b,
                    "/" => a / b,
                    _ => a.powf(b),
                }
            }
            _ => return Err(self.not_constant(expr)),
        })
    }

    /// The delays of `#(rise, fall, ...)`, rounded to the precision of the timescale as IEEE 1364
    /// asks.
    pub fn delays<'e>(
        &mut self,
        delays: impl IntoIterator<Item = &'e Expr>,
    ) -> Result<PerEdge<Option<Femtos>>> {
        let mut delays = delays
            .into_iter()
            .map(|delay| self.delay(delay).map_err(|error| error.at(delay.span)));
        let rise = delays.next().transpose()?;
        let fall = delays.next().transpose()?;
        Ok([fall.or(rise), rise])
    }

    /// The delays after the `#` of an instance of a primitive or a UDP.
    pub fn instance_delays(&mut self, instance: &Instance) -> Result<PerEdge<Option<Femtos>>> {
        let values = instance.parameters.iter();
        self.delays(values.filter_map(|delay| delay.value.as_ref()))
    }

    fn delay(&mut self, expr: &Expr) -> Result<Femtos> {
        let Timescale { unit, precision } = self.timescale();
        let femtos = match self.real(expr)? {
            // The number is scaled as decimal text, so that 0.15 is exactly halfway between 0.1 and
            // 0.2.
            Some(real) => {
                let scaled = unit.scale(&format!("{real:e}"));
                let (femtos, _is_exact) = scaled.ok_or_else(|| self.not_constant(expr))??;
                femtos
            }
            None => bounded(i128::from(self.integer(expr)?) * i128::from(unit.0.get()))?,
        };
        if femtos < Femtos::ZERO {
            return Err(Diagnostic::new("bad-time", "this delay is negative")
                .help("write a delay above zero"));
        }
        let rounded = femtos.rounded_to(precision.0);
        if rounded != femtos {
            self.notes.rounded.push(Mention::new(
                format!("{} to {}", unit.show(femtos), unit.show(rounded)),
                expr.span,
            ));
        }
        Ok(rounded)
    }
}
