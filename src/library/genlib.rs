//! genlib, as SIS, ABC and Workcraft use it.

use super::expression::{self, Dialect};
use super::{Cell, Cells, Delays, Output, with_state};
use crate::base::{Name, Result, Span, Text, Unit, peg};
use crate::hdl::flip_flop;
use crate::rules::Guard;
use pest::iterators::Pair;
use std::rc::Rc;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/genlib.pest"]
struct Grammar;

pub fn read(text: &Text, unit: Unit) -> Result<Cells> {
    let help = "an entry is `GATE name area Y=function;` and its `PIN` lines, of eight fields each";
    let library = peg::parse::<Grammar, _>(Rule::library, text, |at| text.span(at..at), help)?;
    let span = |pair: &Pair<Rule>| text.span(pair.as_span().start()..pair.as_span().end());
    let mut cells = Cells::new();
    for gate in library.into_inner() {
        if let [name, _area, output, function, details @ ..] = &gate.into_inner().collect::<Vec<_>>()[..] {
            let cell = cell(output.as_str(), (function.as_str(), span(function)), details, unit);
            cells.insert(
                name.as_str().trim_matches('"').into(),
                cell.map(Rc::new).map_err(|error| error.at(span(name))),
            );
        }
    }
    Ok(cells)
}

fn cell(output: &str, function: (&str, Span), details: &[Pair<Rule>], unit: Unit) -> Result<Cell> {
    let fields =
        |rule| details.iter().filter(move |detail| detail.as_rule() == rule).map(|detail| detail.clone().into_inner());
    let words = |rule| fields(rule).map(|fields| fields.map(|field| field.as_str()).collect::<Vec<_>>());
    let mut names: Vec<Name> = vec![output.into()];
    let mut next = expression::parse(function.0, function.1, Dialect::Liberty, &mut names, true)?;
    if let Some(seq) = words(Rule::seq).next() {
        // The name that the function gives to the state is no pin: it is the output itself.
        if let Some(state) = names.iter().position(|name| **name == *seq[1]).filter(|&state| state > 0) {
            names.remove(state);
            next = next.substitute(&|v| Guard::var(if v == state { 0 } else { v - usize::from(v > state) }));
        }
        match (seq[2], words(Rule::control).next()) {
            ("ASYNCH", _) => {}
            (level @ ("ACTIVE_HIGH" | "ACTIVE_LOW"), Some(control)) => {
                let open = Guard::Is(names.len(), level == "ACTIVE_HIGH");
                names.push(control[0].into());
                next = Guard::any([Guard::all([open.clone(), next]), Guard::all([!open, Guard::var(0)])]);
            }
            _ => return Err(flip_flop("this `LATCH`")),
        }
    }
    let mut delays = Delays::default();
    for line in words(Rule::pin).chain(words(Rule::control)) {
        // Only the block delays count: the others are per unit of a load that a netlist does not give.
        let [fall, rise] = [2, 4].map(|from_end| unit.time(line[line.len() - from_end]));
        let delay = [Some(fall?), Some(rise?)];
        (1..names.len())
            .filter(|&pin| line[0] == "*" || *names[pin] == *line[0])
            .for_each(|pin| delays.add(pin, None, delay));
    }
    let function = with_state(names.len(), &next, 0);
    function.refuse_overlap(output, &names)?;
    Ok(Cell::of_scalars(&names, false, vec![Output::of_pins(0, &function.derived()?, &names, &delays)]))
}
