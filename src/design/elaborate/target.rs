//! The wires that an assignment or an output pin drives.

use super::Elaborator;
use super::logic::{Bit, ONE, ZERO};
use super::operator::{resize, word};
use super::place::{Place, Whole};
use crate::base::{Diagnostic, Result};
use crate::design::netlist::{Wire, Wires};
use crate::read::hdl::{Expr, Kind, RangeForm};

/// A wire that an assignment changes if `condition` holds.
#[derive(Clone, Copy)]
pub struct Choice {
    pub condition: Bit,
    pub wire: Wire,
}

impl Elaborator<'_> {
    /// For each bit of a procedure's target, the wires that it may be. There are several if an
    /// index is not constant.
    pub fn choices(&mut self, target: &Expr) -> Result<Vec<Vec<Choice>>> {
        let (base, index) = match &target.kind {
            Kind::Concat(parts) => {
                let parts = parts.iter().rev().map(|part| self.choices(part));
                return Ok(parts.collect::<Result<Vec<_>>>()?.concat());
            }
            Kind::Index(parts) => (&parts[0], &parts[1]),
            Kind::Range(RangeForm::Upward | RangeForm::Downward, parts) => (&parts[0], &parts[1]),
            _ => return self.fixed_choices(target),
        };
        let base = self.place(base)?;
        let index = self.own_bits(index)?;
        let is_variable = !index.bits.iter().all(|bit| bit.is_constant());
        let Some(Place {
            whole: Whole::Signal(first),
            offset,
            shape,
            ..
        }) = base.filter(|_| is_variable)
        else {
            return self.fixed_choices(target);
        };
        let array = self.as_array(&shape);
        let stride = array.element.width();
        let count = (self.size(target)?.width / stride) as i64;
        self.logic.spend(shape.width() * count as usize)?;
        // The index names the least significant of the selected elements, or else the most
        // significant.
        let named = match target.kind {
            Kind::Range(form, _) if (form == RangeForm::Upward) != array.descends() => count - 1,
            _ => 0,
        };
        let step = if array.descends() { 1 } else { -1 };
        let width = index.bits.len().max(64) + 1;
        let index = resize(index.bits, width, index.sign);
        let mut choices = vec![Vec::new(); count as usize * stride];
        for position in 0..=array.left.abs_diff(array.right) as i64 {
            for place in 0..count {
                // The index that puts the element `place` of the target at `position` in the array.
                let wanted = array.right + step * (position - place + named);
                let condition = self.logic.equal(&index, &word(wanted.into(), width));
                for bit in (0..stride).filter(|_| condition != ZERO) {
                    let wire = first.plus(offset + position as usize * stride + bit);
                    choices[place as usize * stride + bit].push(Choice { condition, wire });
                }
            }
        }
        Ok(choices)
    }

    /// The one choice for each bit of a target that has no variable index.
    fn fixed_choices(&mut self, target: &Expr) -> Result<Vec<Vec<Choice>>> {
        let only = |wire| {
            vec![Choice {
                condition: ONE,
                wire,
            }]
        };
        Ok(self.target(target)?.into_iter().map(only).collect())
    }

    /// The wires that an assignment or an output drives.
    pub fn target(&mut self, expr: &Expr) -> Result<Vec<Wire>> {
        if let Kind::Concat(parts) = &expr.kind {
            let parts = parts.iter().rev().map(|part| self.target(part));
            return Ok(parts.collect::<Result<Vec<_>>>()?.concat());
        }
        match self.place(expr)? {
            Some(Place {
                whole: Whole::Signal(first),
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
