//! What a name with selects and members refers to.

use super::Elaborator;
use super::constant::Value;
use super::logic::{Bit, X};
use super::operator::{number, resize, word};
use super::scope::Symbol;
use crate::base::{Diagnostic, Result, Span};
use crate::hdl::{Expr, Kind};
use crate::netlist::{Shape, Wire};
use std::rc::Rc;

/// Some adjacent bits of a signal or of a value.
pub struct Place {
    /// A signal's first wire, or the value's bits.
    whole: std::result::Result<Wire, Rc<[Bit]>>,
    offset: usize,
    pub shape: Rc<Shape>,
    pub signed: bool,
}

fn bad_select(message: String, span: Span) -> Diagnostic {
    Diagnostic::new("bad-select", message).at(span).help("compare it with the declaration")
}

impl Elaborator<'_> {
    /// The generate block that `path` names, as `stage[2]` does in `stage[2].ack`.
    fn block(&mut self, path: &Expr) -> Result<Option<usize>> {
        let (path, index) = match &path.kind {
            Kind::Index(parts) => (&parts[0], Some(&parts[1])),
            _ => (path, None),
        };
        let (outer, name) = match &path.kind {
            Kind::Name(name) if !matches!(self.lookup(name), Some(Symbol::Signal(_) | Symbol::Constant(_))) => {
                (None, name)
            }
            Kind::Member(member) => match self.block(&member.0)? {
                Some(outer) => (Some(outer), &member.1),
                None => return Ok(None),
            },
            _ => return Ok(None),
        };
        let name = match index.map(|index| self.integer(index)) {
            Some(Ok(index)) => format!("{name}[{index}]"),
            Some(Err(_)) => return Ok(None),
            None => name.to_string(),
        };
        Ok(match outer.map_or(self.lookup(&name), |outer| self.frames[outer].symbols.get(&*name)) {
            Some(Symbol::Block(frame)) => Some(*frame),
            _ => None,
        })
    }

    /// `None` if `expr` is not a name, a select or a member.
    pub fn place(&mut self, expr: &Expr) -> Result<Option<Place>> {
        let span = expr.span;
        let base = |this: &mut Self, base: &Expr| match &base.kind {
            Kind::Name(name) if this.lookup(name).is_none() => Err(this.unknown(name, span)),
            _ => this.place(base)?.ok_or_else(|| bad_select("only a name can have a select".into(), span)),
        };
        let symbol = match &expr.kind {
            Kind::Name(name) => match self.lookup(name) {
                Some(symbol) => symbol.clone(),
                None => Symbol::Signal(self.declare_implicit(name, span)?),
            },
            Kind::Member(member) => match self.block(&member.0)? {
                Some(frame) => {
                    self.frames[frame].symbols.get(&member.1).cloned().ok_or_else(|| self.unknown(&member.1, span))?
                }
                None => return base(self, &member.0)?.member(&member.1, span).map(Some),
            },
            Kind::Index(parts) => {
                return base(self, &parts[0]).and_then(|base| self.part(base, &parts[1], None)).map(Some);
            }
            Kind::Range(form, parts) => {
                return base(self, &parts[0])
                    .and_then(|base| self.part(base, &parts[1], Some((form, &parts[2]))))
                    .map(Some);
            }
            _ => return Ok(None),
        };
        Ok(Some(match symbol {
            Symbol::Signal(signal) => {
                Place { whole: Ok(signal.first), offset: 0, shape: signal.shape, signed: signal.signed }
            }
            Symbol::Constant(Value::Bits(bits, shape, signed)) => Place { whole: Err(bits), offset: 0, shape, signed },
            Symbol::Constant(Value::Real(real)) => Place {
                whole: Err(word(real.round() as i128, 64).into()),
                offset: 0,
                shape: Shape::vector(64),
                signed: true,
            },
            _ => return Err(bad_select("this is not a net or a value".into(), span)),
        }))
    }

    /// One element of an array, or with `rest` a range of them.
    fn part(&mut self, base: Place, first: &Expr, rest: Option<(&str, &Expr)>) -> Result<Place> {
        let (left, right, element) = match &*base.shape {
            Shape::Array { left, right, element } => (*left, *right, element.clone()),
            other => (other.width() as i64 - 1, 0, self.bit.clone()),
        };
        let second = rest.map_or(Ok(1), |(_, second)| self.integer(second))?;
        let form = rest.map_or("+:", |(form, _)| form);
        let index = match first.kind {
            Kind::Int(index) => Ok(index),
            _ => {
                let (bits, signed) = self.own_bits(first)?;
                number(&bits, signed).and_then(|index| i32::try_from(index).ok()).map(i64::from).ok_or((bits, signed))
            }
        };
        let (start, stride) = (index.as_ref().map_or(0, |&index| index.clamp(-1 << 40, 1 << 40)), element.width());
        let (a, b) = match form {
            ":" => (start, second),
            _ if (form == "+:") == (left >= right) => {
                (if form == "+:" { start + second - 1 } else { start - second + 1 }, start)
            }
            _ => (start, if form == "+:" { start + second - 1 } else { start - second + 1 }),
        };
        let position = |index: i64| if left >= right { index - right } else { right - index };
        let (low, count) = (position(b), position(a) - position(b) + 1);
        let outside = || bad_select(format!("this select does not fit the range [{left}:{right}]"), first.span);
        if count < 1 || count > position(left) + 1 && index.is_ok() || count > 1 << 16 {
            return Err(outside());
        }
        let shape = if rest.is_none() { element } else { Rc::new(Shape::Array { left: count - 1, right: 0, element }) };
        match index {
            Ok(_) if low < 0 || low + count > position(left) + 1 => Err(outside()),
            Ok(_) => Ok(Place { offset: base.offset + low as usize * stride, shape, signed: false, ..base }),
            Err(_) if form == ":" => Err(self.not_constant(first)),
            Err((bits, signed)) => {
                // A variable index is a shift, with room below for a range that hangs over the end.
                let (bits, margin) = (resize(bits, 34, signed), shape.width());
                let amount = self.logic.arithmetic(
                    if left >= right { "+" } else { "-" },
                    &word((low + count).into(), 34),
                    &bits,
                    true,
                )?;
                let padded = [vec![X; margin], self.read(&base)].concat();
                let moved = self.logic.shift(padded, &amount, stride, false, X)?;
                Ok(Place { whole: Err(moved[..margin].into()), offset: 0, shape, signed: false })
            }
        }
    }

    /// The bits at a place, as the running procedure has left them.
    pub fn read(&self, place: &Place) -> Vec<Bit> {
        let range = place.offset..place.offset + place.shape.width();
        match &place.whole {
            Ok(first) => range.map(|offset| self.values.read(first + offset as Wire)).collect(),
            Err(bits) => bits[range].to_vec(),
        }
    }

    /// The wires that an assignment or an output drives.
    pub fn target(&mut self, expr: &Expr) -> Result<Vec<Wire>> {
        if let Kind::Concat(parts) = &expr.kind {
            return Ok(parts.iter().rev().map(|part| self.target(part)).collect::<Result<Vec<_>>>()?.concat());
        }
        match self.place(expr)? {
            Some(Place { whole: Ok(first), offset, shape, .. }) => {
                Ok((first + offset as Wire..).take(shape.width()).collect())
            }
            _ => Err(Diagnostic::new("bad-connection", "this cannot be driven")
                .at(expr.span)
                .help("put a net here, with constant selects")),
        }
    }
}

impl Place {
    fn member(self, name: &str, span: Span) -> Result<Self> {
        let members = if let Shape::Struct(members) = &*self.shape { &members[..] } else { &[] };
        let place = members
            .iter()
            .position(|member| *member.0 == *name)
            .ok_or_else(|| bad_select(format!("this has no member `{name}`"), span))?;
        let offset = self.offset + members[..place].iter().map(|member| member.1.width()).sum::<usize>();
        Ok(Self { offset, shape: members[place].1.clone(), signed: false, whole: self.whole })
    }
}
