//! The functions of Liberty cells. Their delay tables need loads, and so are left to SDF.

use super::expression::{self, Dialect, NewNames};
use super::liberty_syntax::{Group, parse};
use super::{Cell, Cells, Delays, Origin, Output, PinOrder, SupplyPin};
use crate::base::{Diagnostic, Name, Result, Span, Text, limits};
use crate::hdl::{flip_flop, no_rule_form};
use crate::rules::{Drive, Function, Guard, Trit};
use std::sync::Arc;

pub fn read(text: &Text) -> Result<Cells> {
    let root = parse(text)?;
    let named = root
        .all("library")
        .flat_map(|library| library.all("cell"))
        .filter_map(|group| Some((*group.names.first()?, group)));
    let cell = |(name, group): (&str, &Group)| {
        let span = text.span_of(name).unwrap_or(text.span(0..0));
        (
            Name::from(name),
            Reader {
                text,
                span,
                group,
                pins: group.pins(),
            }
            .cell()
            .map(Arc::new)
            .map_err(|error| error.at(span)),
        )
    };
    Ok(named.map(cell).collect())
}

struct Reader<'a> {
    text: &'a Text,
    span: Span,
    group: &'a Group<'a>,
    pins: Vec<Group<'a>>,
}

/// The next state, from the inputs and the present state in the bits of a row.
type Next<'a> = Box<dyn Fn(usize) -> Trit + 'a>;

fn ends_name(c: char) -> bool {
    !c.is_alphanumeric() && !"_$.[]<>".contains(c)
}

fn mentions(function: &str, name: &str) -> bool {
    function.split(ends_name).any(|word| word == name)
}

fn function_of<'t>(pin: &Group<'t>) -> Option<&'t str> {
    pin.attribute("function")
        .or(pin.attribute("state_function"))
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

    /// The internal pins that have a function, by name.
    fn internal(&self) -> impl Iterator<Item = (&str, &str)> {
        let pins = self
            .pins
            .iter()
            .filter(|pin| pin.attribute("direction") == Some("internal"));
        pins.filter(|pin| pin.attribute("internal_node").is_none())
            .filter_map(|pin| Some((pin.names[0], function_of(pin)?)))
    }

    /// `text` with each internal pin replaced by its function. One that reads itself holds state, and stays.
    /// `within` are the pins whose functions led here.
    fn expand(&self, text: &str, within: &[&str]) -> Result<String> {
        limits::NESTING.check(within.len())?;
        let mut expanded = String::new();
        for piece in text.split_inclusive(ends_name) {
            let word = piece.trim_end_matches(ends_name);
            match self
                .internal()
                .find(|&(name, function)| name == word && !mentions(function, name))
            {
                Some(_) if within.contains(&word) => {
                    return Err(no_rule_form("a loop of several internal pins"));
                }
                Some((_, function)) => {
                    let inner = self.expand(function, &[within, &[word]].concat())?;
                    expanded += &format!("({inner}){}", &piece[word.len()..]);
                }
                None => expanded += piece,
            }
            limits::GUARD_SIZE.check(expanded.len() / 2)?;
        }
        Ok(expanded)
    }

    /// A function of the inputs, then of the state, then of its complement.
    fn guard(&self, text: &str, inputs: &[Name], states: &[&str]) -> Result<Guard> {
        let mut names: Vec<Name> = inputs
            .iter()
            .cloned()
            .chain(states.iter().map(|&state| state.into()))
            .collect();
        let span = self.text.span_of(text).unwrap_or(self.span);
        let guard = expression::parse(
            &self.expand(text, &[])?,
            span,
            Dialect::Liberty,
            &mut names,
            NewNames::Refuse,
        )?;
        Ok(guard.substitute(&|variable| {
            Guard::Is(variable.min(inputs.len()), variable <= inputs.len())
        }))
    }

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
        let (states, next) = self.state(name, pin, &self.expand(text, &[])?, inputs)?;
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
        let table = Drive::table_with_state(inputs.len(), step)
            .ok_or_else(|| no_rule_form(&format!("the state behind `{name}`")))?;
        Ok(Function::from_table(&table.0))
    }

    /// The names of the cell's state and its complement, and how it changes. If nothing else
    /// holds state, the output's own function does, by reading its pin.
    fn state<'s>(
        &'s self,
        name: &'s str,
        pin: &Group,
        function: &str,
        inputs: &[Name],
    ) -> Result<(Vec<&'s str>, Option<Next<'s>>)> {
        if let Some((holder, next)) = self
            .internal()
            .find(|(holder, _)| mentions(function, holder))
        {
            let next = self.guard(next, inputs, &[holder])?;
            return Ok((
                vec![holder],
                Some(Box::new(move |row| next.holds(row).into())),
            ));
        }
        let is_shown = |latch: &&Group| latch.names.iter().any(|state| mentions(function, state));
        if let Some(latch) = self.group.all("latch").find(is_shown) {
            return Ok((
                latch.names.clone(),
                Some(self.latch(latch, function, inputs)?),
            ));
        }
        match self
            .group
            .all("statetable")
            .next()
            .map(|table| (table, &table.names[..]))
        {
            Some((table, [columns, nodes])) if nodes.split_whitespace().count() == 1 => {
                let mut columns: Vec<&str> = columns.split_whitespace().collect();
                // The node belongs to this pin, or to another one that the function may name instead.
                let owners = || {
                    self.pins
                        .iter()
                        .filter(|other| other.attribute("internal_node").is_some())
                };
                let named =
                    owners().find(|other| other.names.iter().any(|name| mentions(function, name)));
                let owner = named
                    .or(owners().next())
                    .filter(|_| pin.attribute("internal_node").is_none());
                let map = pin
                    .attribute("input_map")
                    .or_else(|| owner?.attribute("input_map"));
                let node = named
                    .and_then(|owner| owner.names.first().copied())
                    .unwrap_or(nodes.trim());
                let mapped = map.unwrap_or_default().split_whitespace();
                columns
                    .iter_mut()
                    .zip(mapped)
                    .filter(|(_, pin)| *pin != "-")
                    .for_each(|(column, pin)| *column = pin);
                Ok((vec![node], Some(self.statetable(table, &columns, inputs)?)))
            }
            Some(_) => Err(no_rule_form("a state table with several nodes")),
            None => Ok((vec![name], None)),
        }
    }

    fn latch(&self, latch: &Group, function: &str, inputs: &[Name]) -> Result<Next<'_>> {
        let guard = |key| {
            latch
                .attribute(key)
                .map_or(Ok(Guard::Const(false)), |text| {
                    self.guard(text, inputs, &latch.names)
                })
        };
        if latch.attribute("enable_also").is_some() {
            return Err(flip_flop("this cell"));
        }
        if latch.attribute("enable").is_some() != latch.attribute("data_in").is_some() {
            return Err(no_rule_form(
                "a latch with only one of `enable` and `data_in`",
            ));
        }
        let (enable, data, clear, preset) = (
            guard("enable")?,
            guard("data_in")?,
            guard("clear")?,
            guard("preset")?,
        );
        // Under both clear and preset the two variables need not be complements: follow the one shown.
        let second = latch
            .names
            .get(1)
            .is_some_and(|name| mentions(function, name));
        let both = latch
            .attribute(if second {
                "clear_preset_var2"
            } else {
                "clear_preset_var1"
            })
            .map(String::from);
        let state = Guard::var(inputs.len());
        Ok(Box::new(move |row| {
            match (clear.holds(row), preset.holds(row), both.as_deref()) {
                (true, true, Some(level @ ("L" | "H"))) => ((level == "H") != second).into(),
                (true, true, Some("N")) => state.holds(row).into(),
                (true, true, _) => Trit::X,
                (false, false, _) => if enable.holds(row) { &data } else { &state }
                    .holds(row)
                    .into(),
                (_, preset, _) => preset.into(),
            }
        }))
    }

    fn statetable(&self, table: &Group, columns: &[&str], inputs: &[Name]) -> Result<Next<'_>> {
        let state = Guard::var(inputs.len());
        let columns = columns
            .iter()
            .map(|column| self.guard(column, inputs, &[]))
            .chain([Ok(state.clone())])
            .collect::<Result<Vec<_>>>()?;
        let mut rows: Vec<(Guard, Option<Guard>)> = Vec::new();
        for line in table.attribute("table").unwrap_or_default().split(',') {
            let symbols: Vec<&str> = line
                .split([' ', '\t', '\n', '\\', ':'])
                .filter(|symbol| !symbol.is_empty())
                .collect();
            let bad = || {
                let error = Diagnostic::new("syntax", "cannot read this row of the state table")
                    .at(self.text.span_of(line.trim()));
                error.help("write `inputs : state : next` with L, H, -, L/H, H/L, N and X")
            };
            let Some((next, tests)) = symbols.split_last() else {
                continue;
            };
            // `L/H` and `H/L` stand for two rows.
            for half in [0, 2] {
                let pick = |symbol: &'_ str| {
                    if symbol.contains('/') {
                        symbol.as_bytes().get(half).copied()
                    } else {
                        symbol.bytes().last()
                    }
                };
                let test = |(symbol, column): (&&str, &Guard)| match pick(symbol) {
                    Some(level @ (b'L' | b'H')) => Ok(column.clone().equals(level == b'H')),
                    Some(b'-') => Ok(Guard::Const(true)),
                    Some(b'R' | b'F') => Err(flip_flop("this cell")),
                    _ => Err(bad()),
                };
                let next = match pick(next).filter(|_| tests.len() == columns.len()) {
                    Some(level @ (b'L' | b'H')) => Some(Guard::Const(level == b'H')),
                    Some(b'N') => Some(state.clone()),
                    Some(b'X' | b'-') => None,
                    _ => return Err(bad()),
                };
                rows.push((
                    Guard::all(
                        tests
                            .iter()
                            .zip(&columns)
                            .map(test)
                            .collect::<Result<Vec<_>>>()?,
                    ),
                    next,
                ));
            }
        }
        Ok(Box::new(move |row| {
            let first = rows.iter().find(|(test, _)| test.holds(row));
            first
                .and_then(|(_, next)| next.as_ref())
                .map_or(Trit::X, |next| next.holds(row).into())
        }))
    }
}
