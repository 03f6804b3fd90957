//! Expands calls of functions in place.

use super::Elaborator;
use super::expression::Size;
use super::logic::{Bit, X, ZERO};
use super::procedure::{Returned, Values};
use super::scope::{FrameId, ScopedFunction, Symbol};
use super::value::Layout;
use crate::base::{Diagnostic, Name, Result, Span, limits};
use crate::read::hdl::{Declaration, Direction, Expr, Function, Item};

fn declarations(function: &Function) -> impl Iterator<Item = &Declaration> {
    function.locals.iter().filter_map(|item| match item {
        Item::Declare(declaration) => Some(declaration),
        _ => None,
    })
}

fn side_effect(name: &str) -> Diagnostic {
    Diagnostic::new(
        "unsupported",
        format!("the function `{name}` assigns more than its result and its own variables"),
    )
    .help("return the value, and assign it where the function is called")
}

impl<'a> Elaborator<'a> {
    /// Looks up a function. It is bound as `name()`, because `name` is also the variable for its
    /// result.
    fn function(&self, name: &Name, span: Span) -> Result<ScopedFunction<'a>> {
        match self.lookup(&format!("{name}()")) {
            Some(&Symbol::Function(function)) => Ok(function),
            _ => Err(self.unknown(name, span)),
        }
    }

    pub fn result_size(&mut self, name: &Name, span: Span) -> Result<Size> {
        let ScopedFunction { function, frame } = self.function(name, span)?;
        let ty = declarations(function)
            .next()
            .map(|result| result.ty.clone())
            .unwrap_or_default();
        let Layout { shape, sign } = self.in_function(frame, span, |this| this.layout(&ty))?;
        Ok(Size {
            width: shape.width(),
            sign,
        })
    }

    /// Does `work` in `frame`, one call deeper.
    fn in_function<T>(
        &mut self,
        frame: FrameId,
        span: Span,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        limits::NESTING
            .check(self.calls)
            .map_err(|error| error.at(span))?;
        let caller = std::mem::replace(&mut self.frame, frame);
        self.calls += 1;
        let result = work(self);
        self.frame = caller;
        self.calls -= 1;
        result
    }

    /// The bits that a function gives for these arguments.
    pub fn call(&mut self, name: &Name, arguments: &[Expr], span: Span) -> Result<Vec<Bit>> {
        let ScopedFunction { function, frame } = self.function(name, span)?;
        self.count_iteration(span)?;
        if declarations(function).any(|argument| {
            argument
                .direction
                .is_some_and(|direction| direction != Direction::Input)
        }) {
            return Err(side_effect(name));
        }
        let inputs: Vec<_> = declarations(function)
            .filter(|local| local.direction.is_some())
            .flat_map(|input| &input.names)
            .collect();
        if inputs.len() != arguments.len() {
            let message = format!(
                "`{name}` takes {} arguments, not {}",
                inputs.len(),
                arguments.len()
            );
            return Err(
                Diagnostic::new("bad-connection", message).help("give one for each of its inputs")
            );
        }
        self.logic.spend(self.values.now.len() / 16)?;
        let inside = Values {
            now: self.values.now.clone(),
            ..Values::default()
        };
        let outer = std::mem::replace(&mut self.values, inside);
        let caller = self.frame;
        let result = self.in_function(frame, span, |this| {
            this.enter(this.scope());
            this.declare_locals(&function.locals)?;
            for (input, argument) in inputs.into_iter().zip(arguments) {
                let wires = this.wires_of(&input.name);
                let bits =
                    this.in_function(caller, span, |this| this.assigned(argument, wires.len()))?;
                this.values.write(wires, bits);
            }
            this.run_function(function)
        });
        self.values = outer;
        result
    }

    /// Runs the body of a function whose names are declared in the present frame, and returns its
    /// result.
    fn run_function(&mut self, function: &Function) -> Result<Vec<Bit>> {
        let result = self.target(&Expr::new(
            function.span,
            crate::read::hdl::Kind::Name(function.name.clone()),
        ))?;
        self.values.returned = Some(Returned {
            done: ZERO,
            result: vec![X; result.len()],
        });
        self.run(&function.body)?;
        let Values {
            last,
            locals,
            counters,
            returned,
            ..
        } = &self.values;
        if last
            .keys()
            .any(|wire| !locals.contains(wire) && !counters.contains(wire))
        {
            return Err(side_effect(&function.name));
        }
        let assigned: Vec<Bit> = result
            .into_iter()
            .map(|wire| self.values.read(wire))
            .collect();
        let bits = match returned {
            Some(returned) => self
                .logic
                .select(returned.done, &returned.result, &assigned),
            None => assigned,
        };
        // A variable that is read before it is assigned has no value.
        Ok(bits
            .into_iter()
            .map(|bit| self.logic.forgetting(bit, |wire| locals.contains(&wire)))
            .collect())
    }
}
