//! Names in scope: signals, parameters, types, functions and generate blocks.

use super::Elaborator;
use super::constant::Value;
use crate::base::{Diagnostic, Map, Name, Result, Set, Span, index_type, limits};
use crate::hdl::{
    Base, Declaration, Declarator, Dimension, Direction, Directives, Function, MemberType, Storage,
    Type,
};
use crate::netlist::{Field, Scope, ScopeId, Shape, SignalId, Tie, Wire, Wires};
use std::sync::Arc;

index_type! {
    /// A place in the elaborator's list of frames.
    pub struct FrameId;
}

/// What a name stands for.
#[derive(Clone)]
pub enum Symbol<'a> {
    Signal(Declared),
    Constant(Value),
    /// Its layout, and whether it is signed.
    Type(Result<(Arc<Shape>, bool)>),
    /// With the frame that it is declared in, whose names it sees.
    Function(&'a Function, FrameId),
    /// A name whose use is an error.
    Refused(Diagnostic),
    /// A generate block, by its frame.
    Block(FrameId),
}

#[derive(Clone)]
pub struct Declared {
    pub first: Wire,
    pub shape: Arc<Shape>,
    pub signed: bool,
    /// How many of its dimensions stand after its name. Selects in those keep the sign.
    pub unpacked: usize,
    pub direction: Option<Direction>,
    /// Its place among the netlist's signals. The variables of a function have none.
    pub index: Option<SignalId>,
}

pub struct Frame<'a> {
    pub parent: Option<FrameId>,
    pub symbols: Map<Name, Symbol<'a>>,
    pub instances: Set<Name>,
    /// Where its signals and instances go.
    pub scope: ScopeId,
    pub directives: Directives,
}

impl Frame<'_> {
    pub fn new(parent: Option<FrameId>, scope: ScopeId, directives: Directives) -> Self {
        Self {
            parent,
            symbols: Map::default(),
            instances: Set::default(),
            scope,
            directives,
        }
    }
}

impl<'a> Elaborator<'a> {
    pub fn scope(&self) -> ScopeId {
        self.frames[self.frame].scope
    }

    pub fn directives(&self) -> Directives {
        self.frames[self.frame].directives
    }

    /// Makes a scope called `name` inside the present one.
    pub fn add_scope(&mut self, name: &str, module: Option<&Name>, hidden: bool) -> ScopeId {
        let outer = &self.netlist.names.scopes[self.scope()];
        let module = module.unwrap_or(&outer.module).clone();
        let scope = Scope {
            prefix: format!("{}{name}.", outer.prefix),
            module,
            hidden: hidden || outer.hidden,
        };
        self.netlist.names.scopes.push_and_get_key(scope)
    }

    /// Enters a new frame inside the present one, and returns the present one.
    pub fn enter(&mut self, scope: ScopeId) -> FrameId {
        let inner = Frame::new(Some(self.frame), scope, self.directives());
        let inner = self.frames.push_and_get_key(inner);
        std::mem::replace(&mut self.frame, inner)
    }

    pub fn visible(&self) -> impl Iterator<Item = &Frame<'a>> {
        std::iter::successors(Some(&self.frames[self.frame]), |frame| {
            Some(&self.frames[frame.parent?])
        })
    }

    pub fn lookup(&self, name: &str) -> Option<&Symbol<'a>> {
        self.visible().find_map(|frame| frame.symbols.get(name))
    }

    /// The wires of the signal called `name`, or none.
    pub fn wires_of(&self, name: &str) -> Wires {
        if let Some(Symbol::Signal(signal)) = self.lookup(name) {
            signal.wires()
        } else {
            Wires::default()
        }
    }

    pub fn unknown(&self, name: &str, span: Span) -> Diagnostic {
        let known = self.visible().flat_map(|frame| frame.symbols.keys());
        Diagnostic::new("undeclared", format!("`{name}` is not declared"))
            .at(span)
            .suggest(name, known, "declare it in this module")
    }

    pub fn bind(&mut self, name: &Name, symbol: Symbol<'a>) {
        self.frames[self.frame].symbols.insert(name.clone(), symbol);
    }

    /// As `bind`, and notes in `clashes` if the frame has another value or type of that name.
    pub fn bind_once(&mut self, name: &Name, symbol: Symbol<'a>, clashes: &mut Vec<Name>) {
        let differs = match (self.frames[self.frame].symbols.get(name), &symbol) {
            (Some(Symbol::Constant(old)), Symbol::Constant(new)) => old != new,
            (Some(Symbol::Type(Ok(old))), Symbol::Type(Ok(new))) => old != new,
            _ => false,
        };
        clashes.extend(differs.then(|| name.clone()));
        self.bind(name, symbol);
    }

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

impl Declared {
    pub fn wires(&self) -> Wires {
        Wires::new(self.first, self.shape.width())
    }
}
