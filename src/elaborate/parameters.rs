//! The values that an instance gives to the parameters of its module.

use super::Elaborator;
use super::logic::{Bit, ONE, X, ZERO};
use super::operator::Sign::Signed;
use super::scope::FrameId;
use super::value::Value;
use crate::base::{Diagnostic, Name, Result};
use crate::hdl::{Base, Connection, Definition, Expr, Item, Kind, Module};

/// A value for one of a module's parameters. It is computed once the parameter's width is known.
pub struct Override<'a> {
    pub name: Name,
    pub expr: &'a Expr,
    /// Where its names are looked up.
    pub frame: FrameId,
    /// Text that is equal for equal values.
    digest: String,
}

pub type Overrides<'a> = [Override<'a>];

impl<'a> Elaborator<'a> {
    /// Matches the `given` values, by name or by position, to the parameters of `module`.
    pub fn overrides(
        &mut self,
        definition: &Definition,
        module: &Module,
        given: &'a [Connection],
    ) -> Result<Vec<Override<'a>>> {
        let settable = || {
            module.items.iter().filter_map(|item| match item {
                Item::Parameter(parameter) if !parameter.local => Some(&parameter.name),
                _ => None,
            })
        };
        let mut overrides = Vec::new();
        for (place, connection) in given.iter().enumerate() {
            let found = connection
                .name
                .as_ref()
                .map_or(settable().nth(place), |name| {
                    settable().find(|known| *known == name)
                });
            let Some(name) = found else {
                let name = connection
                    .name
                    .as_deref()
                    .map_or(format!("number {}", place + 1), |name| format!("`{name}`"));
                let error = Diagnostic::new(
                    "unknown-parameter",
                    format!("`{}` has no parameter {name}", definition.name),
                )
                .at(connection.span);
                return Err(error.suggest(
                    connection.name.as_deref().unwrap_or_default(),
                    settable(),
                    "remove it; `#` on a module sets parameters, not delays",
                ));
            };
            if let Some(expr) = &connection.value {
                let mut digest = digest(&self.constant(expr, 0)?);
                // `~1'b0` and `1'b1` are equal, but not once a wider parameter takes them. Its width
                // is not known yet, so such an instance shares its cell with no other.
                let is_plain = match &expr.kind {
                    Kind::Number(number) => !number.fills,
                    other => matches!(other, Kind::Int(_) | Kind::Name(_)),
                };
                let has_width = |item: &Item| {
                    matches!(item, Item::Parameter(own) if own.name == *name
                        && (!own.ty.dimensions.is_empty() || !matches!(own.ty.base, Base::Implicit)))
                };
                if !is_plain && module.items.iter().any(has_width) {
                    digest += &format!("#{}", self.instances);
                }
                overrides.push(Override {
                    name: name.clone(),
                    expr,
                    frame: self.frame,
                    digest,
                });
            }
        }
        Ok(overrides)
    }
}

/// Text that is equal for equal parameter values.
pub fn describe(overrides: &Overrides) -> String {
    overrides
        .iter()
        .map(|given| format!("{}={} ", given.name, given.digest))
        .collect()
}

/// Text that only equal values share.
fn digest(value: &Value) -> String {
    let digit = |&bit: &Bit| match bit {
        ZERO => '0',
        ONE => '1',
        X => 'x',
        _ => 'z',
    };
    match value {
        Value::Real(real) => format!("{real}r"),
        Value::Bits { bits, layout } => bits
            .iter()
            .map(digit)
            .chain([if layout.sign == Signed { 's' } else { 'u' }])
            .collect(),
    }
}
