//! What a name with selects and members refers to.

use super::Elaborator;
use super::logic::{Bit, X};
use super::operator::{number, resize, word};
use super::scope::{FrameId, Symbol};
use super::value::Value;
use crate::base::{Diagnostic, Result, Span};
use crate::hdl::{Expr, Kind, RangeForm};
use crate::netlist::{Shape, Wire};
use std::sync::Arc;

/// Some adjacent bits of a signal or of a value.
pub struct Place {
    /// A signal's first wire, or the value's bits.
    pub whole: std::result::Result<Wire, Arc<[Bit]>>,
    pub offset: usize,
    pub shape: Arc<Shape>,
    pub signed: bool,
    /// How many more selects leave it with its sign.
    unpacked: usize,
}

fn bad_select(message: String, span: Span) -> Diagnostic {
    Diagnostic::new("bad-select", message)
        .at(span)
        .help("compare it with the declaration")
}

/// The name that a reference starts with.
fn root(expr: &Expr) -> &str {
    match &expr.kind {
        Kind::Name(name) => name,
        Kind::Index(parts) => root(&parts[0]),
        Kind::Range(_, parts) => root(&parts[0]),
        Kind::Member(member) => root(&member.base),
        _ => "",
    }
}

fn hierarchical(expr: &Expr) -> Diagnostic {
    fn path(expr: &Expr) -> String {
        match &expr.kind {
            Kind::Member(member) => format!("{}.{}", path(&member.base), member.name),
            Kind::Index(parts) if let Kind::Int(index) = parts[1].kind => {
                format!("{}[{index}]", path(&parts[0]))
            }
            Kind::Index(parts) => format!("{}[...]", path(&parts[0])),
            _ => root(expr).into(),
        }
    }
    let message = format!(
        "`{}` is a hierarchical reference to a net outside this module",
        path(expr)
    );
    Diagnostic::new("unsupported", message)
        .at(expr.span)
        .help("pass that net through a port, or describe this module in a YAML library")
}

impl Elaborator<'_> {
    /// The generate block that `path` names, as `stage[2]` does in `stage[2].ack`.
    fn block(&mut self, path: &Expr) -> Result<Option<FrameId>> {
        let (path, index) = match &path.kind {
            Kind::Index(parts) => (&parts[0], Some(&parts[1])),
            _ => (path, None),
        };
        let (outer, name) = match &path.kind {
            Kind::Name(name)
                if !matches!(
                    self.lookup(name),
                    Some(Symbol::Signal(_) | Symbol::Constant(_))
                ) =>
            {
                (None, name)
            }
            Kind::Member(member) => match self.block(&member.base)? {
                Some(outer) => (Some(outer), &member.name),
                None => return Ok(None),
            },
            _ => return Ok(None),
        };
        let name = match index.map(|index| self.integer(index)) {
            Some(Ok(index)) => format!("{name}[{index}]"),
            Some(Err(_)) => return Ok(None),
            None => name.to_string(),
        };
        Ok(
            match outer.map_or(self.lookup(&name), |outer| {
                self.frames[outer].symbols.get(&*name)
            }) {
                Some(Symbol::Block(frame)) => Some(*frame),
                _ => None,
            },
        )
    }

    /// `None` if `expr` is not a name, a select or a member.
    pub fn place(&mut self, expr: &Expr) -> Result<Option<Place>> {
        let span = expr.span;
        let base = |this: &mut Self, base: &Expr| match &base.kind {
            Kind::Name(name) if this.lookup(name).is_none() => Err(this.unknown(name, span)),
            _ => this
                .place(base)?
                .ok_or_else(|| bad_select("only a name can have a select".into(), span)),
        };
        let symbol = match &expr.kind {
            Kind::Name(name) => match self.lookup(name) {
                Some(symbol) => symbol.clone(),
                None => Symbol::Signal(self.declare_implicit(name, span)?),
            },
            Kind::Member(member) => match self.block(&member.base)? {
                Some(frame) => {
                    let is_instance = self.frames[frame].instances.contains(&member.name);
                    let missing = || {
                        if is_instance {
                            hierarchical(expr)
                        } else {
                            self.unknown(&member.name, span)
                        }
                    };
                    self.frames[frame]
                        .symbols
                        .get(&member.name)
                        .cloned()
                        .ok_or_else(missing)?
                }
                None if self.lookup(root(expr)).is_none() => return Err(hierarchical(expr)),
                None => {
                    return base(self, &member.base)?
                        .member(&member.name, span)
                        .map(Some);
                }
            },
            Kind::Index(parts) => {
                return base(self, &parts[0])
                    .and_then(|base| self.part(base, &parts[1], None))
                    .map(Some);
            }
            Kind::Range(form, parts) => {
                return base(self, &parts[0])
                    .and_then(|base| self.part(base, &parts[1], Some((*form, &parts[2]))))
                    .map(Some);
            }
            _ => return Ok(None),
        };
        Ok(Some(match symbol {
            Symbol::Signal(signal) => Place {
                whole: Ok(signal.first),
                offset: 0,
                shape: signal.shape,
                signed: signal.signed,
                unpacked: signal.unpacked,
            },
            Symbol::Constant(Value::Bits(bits, shape, signed)) => Place {
                whole: Err(bits),
                offset: 0,
                shape,
                signed,
                unpacked: 0,
            },
            Symbol::Constant(Value::Real(real)) => Place {
                whole: Err(word(real.round() as i128, 64).into()),
                offset: 0,
                shape: Shape::vector(64),
                signed: true,
                unpacked: 0,
            },
            Symbol::Refused(error) => return Err(error.at(span)),
            _ => return Err(bad_select("this is not a net or a value".into(), span)),
        }))
    }

    /// The range and the element that a select sees. What is no array is a vector of its bits.
    pub fn as_array(&self, shape: &Shape) -> (i64, i64, Arc<Shape>) {
        match shape {
            Shape::Array {
                left,
                right,
                element,
            } => (*left, *right, element.clone()),
            other => (other.width() as i64 - 1, 0, self.bit.clone()),
        }
    }

    /// One element of an array, or with `rest` a range of them.
    fn part(
        &mut self,
        base: Place,
        first: &Expr,
        rest: Option<(RangeForm, &Expr)>,
    ) -> Result<Place> {
        let (left, right, element) = self.as_array(&base.shape);
        let second = rest.map_or(Ok(1), |(_, second)| self.integer(second))?;
        let form = rest.map_or(RangeForm::Upward, |(form, _)| form);
        let index = match first.kind {
            Kind::Int(index) => Ok(index),
            _ => {
                let (bits, signed) = self.own_bits(first)?;
                number(&bits, signed)
                    .and_then(|index| i32::try_from(index).ok())
                    .map(i64::from)
                    .ok_or((bits, signed))
            }
        };
        let (start, stride) = (
            index
                .as_ref()
                .map_or(0, |&index| index.clamp(-1 << 40, 1 << 40)),
            element.width(),
        );
        let (a, b) = match form {
            RangeForm::Bounds => (start, second),
            _ if (form == RangeForm::Upward) == (left >= right) => (
                if form == RangeForm::Upward {
                    start + second - 1
                } else {
                    start - second + 1
                },
                start,
            ),
            _ => (
                start,
                if form == RangeForm::Upward {
                    start + second - 1
                } else {
                    start - second + 1
                },
            ),
        };
        let position = |index: i64| {
            if left >= right {
                index - right
            } else {
                right - index
            }
        };
        let (low, count) = (position(b), position(a) - position(b) + 1);
        let outside = || {
            bad_select(
                format!("this select does not fit the range [{left}:{right}]"),
                first.span,
            )
        };
        if count < 1 || count > position(left) + 1 && index.is_ok() || count > 1 << 16 {
            return Err(outside());
        }
        let shape = if rest.is_none() {
            element
        } else {
            Arc::new(Shape::Array {
                left: count - 1,
                right: 0,
                element,
            })
        };
        let (keeps_sign, unpacked) = (
            base.signed && base.unpacked > 0,
            base.unpacked.saturating_sub(1),
        );
        match index {
            Ok(_) if low < 0 || low + count > position(left) + 1 => Err(outside()),
            Ok(_) => Ok(Place {
                offset: base.offset + low as usize * stride,
                shape,
                signed: keeps_sign,
                unpacked,
                ..base
            }),
            Err(_) if form == RangeForm::Bounds => Err(self.not_constant(first)),
            Err((bits, signed)) => {
                // A variable index is a shift, with room below for a range that hangs over the end.
                let (width, margin) = (bits.len().max(32) + 2, shape.width());
                let bits = resize(bits, width, signed);
                let amount = self.logic.arithmetic(
                    if left >= right { "+" } else { "-" },
                    &word((low + count).into(), width),
                    &bits,
                    true,
                )?;
                let padded = [vec![X; margin], self.read(&base)].concat();
                let moved = self.logic.shift(padded, &amount, stride, false, X)?;
                Ok(Place {
                    whole: Err(moved[..margin].into()),
                    offset: 0,
                    shape,
                    signed: keeps_sign,
                    unpacked,
                })
            }
        }
    }

    /// The bits at a place, as the running procedure has left them.
    pub fn read(&self, place: &Place) -> Vec<Bit> {
        let range = place.offset..place.offset + place.shape.width();
        match &place.whole {
            Ok(first) => {
                let read = |wire: Wire| {
                    self.fixed
                        .get(&wire)
                        .copied()
                        .unwrap_or_else(|| self.values.read(wire))
                };
                range.map(|offset| read(first.plus(offset))).collect()
            }
            Err(bits) => bits[range].to_vec(),
        }
    }
}

impl Place {
    fn member(self, name: &str, span: Span) -> Result<Self> {
        let members = if let Shape::Struct(members) = &*self.shape {
            &members[..]
        } else {
            &[]
        };
        let place = members
            .iter()
            .position(|member| *member.name == *name)
            .ok_or_else(|| bad_select(format!("this has no member `{name}`"), span))?;
        let offset = self.offset
            + members[..place]
                .iter()
                .map(|member| member.shape.width())
                .sum::<usize>();
        Ok(Self {
            offset,
            shape: members[place].shape.clone(),
            signed: false,
            unpacked: 0,
            whole: self.whole,
        })
    }
}
