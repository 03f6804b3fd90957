//! The functions of Liberty cells. Their delay tables need loads, and so are left to SDF.

use super::liberty_function::{Reader, function_of};
use super::liberty_state::State;
use super::liberty_syntax::{Group, parse};
use super::{Cell, Cells, Delays, Origin, Output, PinOrder, SupplyPin};
use crate::base::rules::{Drive, Function, Guard};
use crate::base::{Diagnostic, Name, Result, Text, limits};
use crate::read::hdl::{flip_flop, no_rule_form};
use std::sync::Arc;

pub fn read(text: &Text) -> Result<Cells> {
    let root = parse(text)?;
    let named = root
        .all("library")
        .flat_map(|library| library.all("cell"))
        .filter_map(|group| Some((*group.names.first()?, group)));
    let cell = |(name, group): (&str, &Group)| {
        let span = text.span_of(name).unwrap_or(text.span(0..0));
        let reader = Reader {
            text,
            span,
            group,
            pins: group.pins(),
        };
        let cell = reader.cell().map_err(|error| error.at(span));
        (Name::from(name), cell.map(Arc::new))
    };
    Ok(named.map(cell).collect())
}

/// Whether the cell drives the pin. Supplies are often `inout` too, but have no function.
fn is_output(pin: &Group) -> bool {
    match pin.attribute("direction") {
        Some("inout") | None => function_of(pin)
            .or(pin.attribute("internal_node"))
            .is_some(),
        direction => direction == Some("output"),
    }
}

impl Reader<'_> {
    fn cell(&self) -> Result<Cell> {
        let has = |kinds: &[&str]| {
            self.group
                .groups
                .iter()
                .any(|group| kinds.contains(&group.kind))
        };
        if has(&["ff", "ff_bank"]) {
            return Err(flip_flop("this cell"));
        }
        if has(&["bus", "bundle", "latch_bank"]) {
            return Err(no_rule_form(
                "a Liberty cell with a bus, a bundle or a bank",
            ));
        }
        limits::PINS.check(self.pins.len())?;
        let mut directions = self
            .pins
            .iter()
            .filter_map(|pin| pin.attribute("direction"));
        if let Some(other) =
            directions.find(|word| !["input", "output", "inout", "internal"].contains(word))
        {
            let error = Diagnostic::new("syntax", format!("`{other}` is not a direction"))
                .at(self.text.span_of(other));
            return Err(error.help("write input, output, inout or internal, and end it with `;`"));
        }
        let pins = self.pins.iter().map(|pin| (Name::from(pin.names[0]), pin));
        let pins = pins.filter(|(_, pin)| pin.attribute("direction") != Some("internal"));
        let (outputs, inputs): (Vec<_>, Vec<_>) = pins.partition(|(_, pin)| is_output(pin));
        let inputs: Vec<Name> = inputs.into_iter().map(|(name, _)| name).collect();
        let mut names: Vec<Name> = inputs
            .iter()
            .chain(outputs.iter().map(|(name, _)| name))
            .cloned()
            .collect();
        let output = |(place, (name, pin)): (usize, &(Name, &Group))| {
            let mut function = self.function(name, pin, &inputs)?;
            if let Some(unknown) = pin.attribute("x_function") {
                function.undefined =
                    Guard::any([function.undefined, self.guard(unknown, &inputs, &[])?]);
            }
            let variables: Vec<usize> = (0..inputs.len()).collect();
            Ok(Output::new(
                inputs.len() + place,
                &function,
                &variables,
                &names,
                &Delays::default(),
                Origin::Library,
            ))
        };
        let outputs = outputs
            .iter()
            .enumerate()
            .map(output)
            .collect::<Result<_>>()?;
        let first_supply = names.len();
        names.extend(
            self.group
                .all("pg_pin")
                .flat_map(|pin| &pin.names)
                .map(|&name| Name::from(name)),
        );
        let supplies = (first_supply..names.len())
            .map(|bit| SupplyPin { bit, level: None })
            .collect();
        Ok(Cell {
            supplies,
            ..Cell::of_scalars(&names, PinOrder::Unknown, outputs)
        })
    }

    /// The function of the output pin `name`, over `inputs`.
    fn function(&self, name: &str, pin: &Group, inputs: &[Name]) -> Result<Function> {
        if pin.attribute("three_state").is_some() {
            return Err(no_rule_form("a three-state output"));
        }
        if pin
            .attribute("driver_type")
            .is_some_and(|kind| kind.contains("open_"))
        {
            return Err(no_rule_form("an open-drain or open-source output"));
        }
        let text = function_of(pin).or(pin.attribute("internal_node"));
        let text =
            text.ok_or_else(|| no_rule_form(&format!("the pin `{name}`, which has no function,")))?;
        let State {
            names: states,
            next,
        } = self.state(name, pin, &self.expand(text, &[])?, inputs)?;
        let shown = self.guard(text, inputs, &states)?;
        if shown
            .literals()
            .iter()
            .all(|&(variable, _)| variable < inputs.len())
        {
            return Function::combinational(inputs.len(), shown).derived();
        }
        limits::TABLE_INPUTS.check(inputs.len())?;
        let step = |row: usize, state: bool| {
            let row = row | usize::from(state) << inputs.len();
            next.as_ref()
                .map_or([shown.holds(row).into(), state.into()], |next| {
                    [next(row), shown.holds(row).into()]
                })
        };
        let (table, _) = Drive::table_with_state(inputs.len(), step)
            .ok_or_else(|| no_rule_form(&format!("the state behind `{name}`")))?;
        Ok(Function::from_table(&table))
    }
}
