//! Types and declarations: the layout of each signal, and its wires.

use super::Elaborator;
use super::scope::{Declared, Symbol};
use crate::base::{Diagnostic, Name, Result, Span, limits};
use crate::hdl::{Base, Declaration, Declarator, Dimension, Direction, MemberType, Storage, Type};
use crate::netlist::{Field, Shape, Tie};
use std::sync::Arc;

impl Elaborator<'_> {
    /// A type's layout, and whether it is signed.
    pub fn shape(&mut self, ty: &Type) -> Result<(Arc<Shape>, bool)> {
        let (base, signed) = match &ty.base {
            Base::Implicit | Base::Real => (self.bit.clone(), false),
            Base::Named(name, span) => match (self.lookup(name), &**name) {
                (Some(Symbol::Type(layout)), _) => layout.clone()?,
                (Some(Symbol::Refused(error)), _) => return Err(error.clone().at(*span)),
                (_, "logic" | "bit") => (self.bit.clone(), false),
                (_, "integer" | "int") => (Shape::vector(32), true),
                (_, "byte") => (Shape::vector(8), true),
                (_, "shortint") => (Shape::vector(16), true),
                (_, "longint") => (Shape::vector(64), true),
                (_, "time") => (Shape::vector(64), false),
                _ => {
                    return Err(self.unknown(name, *span).help(
                        "declare it as a packed type, or add the missing `(...)` if it is a cell",
                    ));
                }
            },
            Base::Struct(members) => {
                let member = |MemberType { name, ty }: &MemberType| match self.shape(ty)? {
                    (shape, false) => Ok(Field {
                        name: name.clone(),
                        shape,
                    }),
                    (_, true) => Err(Diagnostic::new(
                        "unsupported",
                        format!("the member `{name}` is signed"),
                    )
                    .help("declare it as `logic`, and read it with `$signed`")),
                };
                let shape = Shape::Struct(members.iter().rev().map(member).collect::<Result<_>>()?);
                limits::WIDTH.check(shape.width().wrapping_sub(1))?;
                (Arc::new(shape), false)
            }
        };
        Ok((
            self.array(base, &ty.dimensions, &limits::WIDTH)?,
            ty.signed.unwrap_or(signed),
        ))
    }

    fn array(
        &mut self,
        element: Arc<Shape>,
        dimensions: &[Dimension],
        limit: &limits::Limit,
    ) -> Result<Arc<Shape>> {
        dimensions
            .iter()
            .rev()
            .try_fold(element, |element, Dimension { left, right }| {
                let shape = Shape::Array {
                    left: self.integer(left)?,
                    right: self.integer(right)?,
                    element,
                };
                limits::NESTING
                    .check(dimensions.len())
                    .and(limit.check(shape.width()))
                    .map_err(|error| error.at(left.span))?;
                Ok(Arc::new(shape))
            })
    }

    pub fn declare(&mut self, declaration: &Declaration, named: bool) -> Result<()> {
        let span = declaration.names.first().map(|net| net.span);
        let (base, signed) = self
            .shape(&declaration.ty)
            .map_err(|error| error.at(span))?;
        for net in &declaration.names {
            if matches!(declaration.ty.base, Base::Real) {
                let error = Diagnostic::new(
                    "unsupported",
                    "a variable of type `real` has no form as production rules",
                );
                self.bind(
                    &net.name,
                    Symbol::Refused(error.help("make it a `localparam`")),
                );
                continue;
            }
            let shape = self.array(base.clone(), &net.dimensions, &limits::WIRES)?;
            let declared = self.declare_one(net, shape, signed, declaration.direction, named)?;
            if let Storage::Supply(level) = declaration.storage {
                for wire in declared.wires() {
                    self.netlist.ties.push(Tie {
                        wire,
                        value: level,
                        span: net.span,
                    });
                    self.netlist.supply_nets.insert(wire);
                }
            }
        }
        Ok(())
    }

    fn declare_one(
        &mut self,
        net: &Declarator,
        shape: Arc<Shape>,
        signed: bool,
        direction: Option<Direction>,
        named: bool,
    ) -> Result<Declared> {
        let (scope, names, unpacked) =
            (self.scope(), &mut self.netlist.names, net.dimensions.len());
        let declared = match self.frames[self.frame].symbols.get(&net.name) {
            // A port is declared once for its direction, and may be again for its kind.
            Some(Symbol::Signal(old))
                if old.shape == shape && old.direction.and(direction).is_none()
                    || *shape == Shape::Bit && direction.is_none() =>
            {
                Declared {
                    signed: signed || old.signed,
                    direction: direction.or(old.direction),
                    ..old.clone()
                }
            }
            Some(_) => {
                let error = Diagnostic::new(
                    "duplicate",
                    format!("`{}` is declared twice, in different ways", net.name),
                );
                return Err(error
                    .at(net.span)
                    .help("keep one declaration, or give both the same range"));
            }
            None if named => {
                let index = names.add_signal(scope, net.name.clone(), shape.clone(), net.span)?;
                Declared {
                    first: names.signals[index].first,
                    shape,
                    signed,
                    unpacked,
                    direction,
                    index: Some(index),
                }
            }
            None => Declared {
                first: names.add_wires(shape.width())?,
                shape,
                signed,
                unpacked,
                direction,
                index: None,
            },
        };
        self.bind(&net.name, Symbol::Signal(declared.clone()));
        Ok(declared)
    }

    /// Declares a one-bit net that is used without a declaration.
    pub fn declare_implicit(&mut self, name: &Name, span: Span) -> Result<Declared> {
        if self.directives().no_implicit_nets {
            return Err(self.unknown(name, span));
        }
        let net = Declarator {
            name: name.clone(),
            span,
            dimensions: Vec::new(),
            value: None,
        };
        self.declare_one(&net, self.bit.clone(), false, None, true)
    }
}
