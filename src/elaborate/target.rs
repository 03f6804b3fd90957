//! The wires that an assignment or an output pin drives.

use super::Elaborator;
use super::logic::{Bit, ONE, ZERO};
use super::operator::{resize, word};
use super::place::Place;
use crate::base::{Diagnostic, Result};
use crate::hdl::{Expr, Kind, RangeForm};
use crate::netlist::{Wire, Wires};

impl Elaborator<'_> {
    /// For each bit of a procedure's target, the wires that it may be, each with its condition.
    /// There are several if an index is not constant.
    pub fn choices(&mut self, target: &Expr) -> Result<Vec<Vec<(Bit, Wire)>>> {
        let (base, index) = match &target.kind {
            Kind::Concat(parts) => {
                return Ok(parts
                    .iter()
                    .rev()
                    .map(|part| self.choices(part))
                    .collect::<Result<Vec<_>>>()?
                    .concat());
            }
            Kind::Index(parts) => (&parts[0], &parts[1]),
            Kind::Range(RangeForm::Upward | RangeForm::Downward, parts) => (&parts[0], &parts[1]),
            _ => (target, target),
        };
        let whole = self.place(base)?;
        let (bits, signed) = if std::ptr::eq(base, target) {
            Default::default()
        } else {
            self.own_bits(index)?
        };
        let Some(Place {
            whole: Ok(first),
            offset,
            shape,
            ..
        }) = whole.filter(|_| !bits.iter().all(|bit| bit.is_constant()))
        else {
            return Ok(self
                .target(target)?
                .into_iter()
                .map(|wire| vec![(ONE, wire)])
                .collect());
        };
        let (left, right, element) = self.as_array(&shape);
        let stride = element.width();
        let count = (self.size(target)?.0 / stride) as i64;
        self.logic.spend(shape.width() * count as usize)?;
        // The index names the range's least significant element, or else its most significant one.
        let from_top = matches!(target.kind, Kind::Range(form, _) if (form == RangeForm::Upward) != (left >= right));
        let (step, width) = (if left >= right { 1 } else { -1 }, bits.len().max(64) + 1);
        let (bits, mut choices) = (
            resize(bits, width, signed),
            vec![Vec::new(); count as usize * stride],
        );
        for (position, place) in (0..=left.abs_diff(right) as i64)
            .flat_map(|position| (0..count).map(move |place| (position, place)))
        {
            let index = right + step * (position - place + if from_top { count - 1 } else { 0 });
            let condition = self.logic.equal(&bits, &word(index.into(), width), false);
            for bit in (0..stride).filter(|_| condition != ZERO) {
                choices[place as usize * stride + bit].push((
                    condition,
                    first.plus(offset + position as usize * stride + bit),
                ));
            }
        }
        Ok(choices)
    }

    /// The wires that an assignment or an output drives.
    pub fn target(&mut self, expr: &Expr) -> Result<Vec<Wire>> {
        if let Kind::Concat(parts) = &expr.kind {
            return Ok(parts
                .iter()
                .rev()
                .map(|part| self.target(part))
                .collect::<Result<Vec<_>>>()?
                .concat());
        }
        match self.place(expr)? {
            Some(Place {
                whole: Ok(first),
                offset,
                shape,
                ..
            }) => Ok(Wires::new(first.plus(offset), shape.width()).collect()),
            _ => Err(Diagnostic::new("bad-connection", "this cannot be driven")
                .at(expr.span)
                .help("put a net here, with constant selects")),
        }
    }
}
