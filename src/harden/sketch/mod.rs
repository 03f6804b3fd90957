//! A flat netlist of cells that can be changed, and what it can be changed with.
//!
//! [`copy`] makes a sketch of a design, whose parts are of a [`cell`] and have a [`timing`]. The [`stock`] has each [`item`]
//! that may be added, and a [`blueprint`] is a small circuit of them. [`retime`] follows the changed loads,
//! and a [`rater`] foresees them.

mod blueprint;
mod cell;
mod copy;
mod item;
mod rater;
mod retime;
mod stock;
mod timing;

pub use blueprint::{Blueprint, Signal};
pub use cell::{Cell, CellIndex, Kind, Output};
pub use item::Item;
pub use rater::Rater;
pub use retime::Retimer;
pub use stock::Stock;
pub use timing::Timing;

use crate::base::electrical::{Capacitance, Slew};
use crate::base::rules::{Net, PerEdge, PerNet};
use crate::base::{Femtos, Name, Set, TiVec, index_type, ti_vec};
use crate::design::netlist::InstanceId;
use crate::read::hdl::Direction;
use std::sync::Arc;

index_type! {
    /// A place in [`Sketch::parts`].
    pub struct PartIndex;
}

#[derive(Clone, Default)]
pub struct Sketch {
    pub top: String,
    pub ports: Vec<Port>,
    /// The design's nets keep their numbers, and new ones follow. So it is with the `parts`.
    pub nets: PerNet<SketchNet>,
    pub cells: TiVec<CellIndex, Cell>,
    pub parts: TiVec<PartIndex, Part>,
    /// The two copies of each doubled cell, and those of the checks of each net that has two.
    pub twins: Vec<[PartIndex; 2]>,
    /// The output of the added checkers. It is on the last port.
    pub alarm: Option<Net>,
    pub changes: Changes,
    /// The names of ports, nets and parts, which share one namespace in Verilog.
    taken: Set<String>,
    /// The names of the user's cells and modules, which no new cell may have.
    reserved: Arc<Set<Name>>,
}

/// How much of each kind of change a sketch has had.
#[derive(Clone, Copy, Default)]
pub struct Changes {
    pub doubled: usize,
    pub checks: usize,
    pub interlocked: usize,
    pub strengthened: usize,
    pub tuned: usize,
    /// The digits that have got a checker.
    pub watched: usize,
}

#[derive(Clone)]
pub struct Port {
    pub name: String,
    /// Such as `[3:0]`, or empty for one bit.
    pub dimensions: String,
    pub direction: Direction,
    /// Whether the environment drives it, as it does an `inout` that no gate drives.
    pub is_input: bool,
    /// The Verilog for each bit, with the net that it is on.
    pub bits: Vec<(String, Net)>,
}

#[derive(Clone)]
pub struct SketchNet {
    /// Its name in a flat netlist.
    pub name: String,
    /// The net of the design whose signal it carries, or beside which it was added.
    pub original: Net,
    /// What tells it from that net, such as `b` or `raw`. It is empty for the net itself.
    pub label: String,
    /// Whether it carries the signal of that net.
    pub is_copy: bool,
    pub purpose: Purpose,
    pub place: Place,
    /// Whether its driver has been slowed, so that pulses end there.
    pub is_filtered: bool,
    /// This and the `slew` are known if the sketch is timed by tables.
    pub load: PerEdge<Capacitance>,
    pub slew: PerEdge<Slew>,
}

/// What doubling has made of a net.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Its driver is not doubled.
    Single,
    /// It is the output of one of two copies of a gate.
    Twin,
    /// It is of one of two checks on a doubled gate.
    TwinCheck,
    /// It is of the only check on a doubled gate, because something that is not doubled reads it.
    SoleCheck,
}

/// Where a net lies among the gates that the designer thinks of, of which one may be several cells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// It is an input, or the output of plain logic.
    Logic,
    /// It is the output of a gate that holds state.
    State,
    /// It is inside such a gate.
    Inner,
    /// It is the output of a load, and so is connected to nothing.
    Open,
}

/// An instance of a cell.
#[derive(Clone)]
pub struct Part {
    /// Its name in a flat netlist.
    pub name: String,
    pub cell: CellIndex,
    /// The net on each pin.
    pub pins: Vec<Net>,
    /// For each output.
    pub timing: Vec<Timing>,
    pub origin: Origin,
    /// What tells it from the design's part that it copies or stands beside. It is empty for that part itself.
    pub label: String,
    /// Whether it must stay as it is.
    pub is_fixed: bool,
    /// Whether synthesis would undo its purpose, and so must be told to leave it alone.
    pub is_kept: bool,
}

/// How a part relates to the design's netlist.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// It is this instance, or a gate of it.
    Design(InstanceId),
    /// It is the second copy of a part of the design.
    Twin(PartIndex),
    /// It is new, and belongs beside a part of the design.
    Beside(PartIndex),
    /// It belongs to the top module: a new checker, or a constant.
    Top,
}

impl Part {
    pub fn outputs(&self) -> &[Net] {
        &self.pins[..self.timing.len()]
    }

    pub fn inputs(&self) -> &[Net] {
        &self.pins[self.timing.len()..]
    }
}

/// Two labels, one after the other.
pub fn joined(first: &str, second: &str) -> String {
    let both = [first, second]
        .into_iter()
        .filter(|label| !label.is_empty());
    Vec::from_iter(both).join("_")
}

impl Sketch {
    pub fn is_taken(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// `wanted`, or that with a number if it is taken. It is taken from now on.
    pub fn new_name(&mut self, wanted: &str) -> String {
        // An escaped name in Verilog ends at white space.
        let wanted = wanted.replace(|c: char| !c.is_ascii_graphic(), "_");
        let name = numbered(&wanted, |name| !self.is_taken(name));
        self.taken.insert(name.clone());
        name
    }

    /// The place of `cell`, which is added if it is new. Another cell of its name makes it take a number.
    pub fn add_cell(&mut self, cell: Cell) -> CellIndex {
        let is_free = |name: &str| {
            name != self.top
                && (cell.definition.is_some() || !self.reserved.contains(name))
                && self
                    .cells
                    .iter()
                    .all(|old| old.name != name || old.is_like(&cell))
        };
        let name = numbered(&cell.name, is_free);
        let old = self.cells.position(|old| old.name == name);
        old.unwrap_or_else(|| self.cells.push_and_get_key(Cell { name, ..cell }))
    }

    /// Adds a net like `net`, whose name ends in a `label`.
    pub fn add_net_like(&mut self, net: Net, label: &str) -> Net {
        let old = self.nets[net].clone();
        let name = self.new_name(&joined(&old.name, label));
        self.nets.push_and_get_key(SketchNet {
            name,
            label: joined(&old.label, label),
            is_filtered: false,
            ..old
        })
    }

    /// Adds a part of the stock beside `neighbour`, or else in the top module.
    pub fn add_part(
        &mut self,
        item: &Item,
        pins: Vec<Net>,
        neighbour: Option<PartIndex>,
        label: &str,
    ) -> PartIndex {
        let (name, own_label, origin) = match neighbour.map(|index| (index, &self.parts[index])) {
            None => ("", "", Origin::Top),
            Some((index, part)) => (
                &*part.name,
                &*part.label,
                self.anchor(index).map_or(Origin::Top, Origin::Beside),
            ),
        };
        let (name, label) = (joined(name, label), joined(own_label, label));
        let part = Part {
            name: self.new_name(&name),
            cell: self.add_cell(item.cell.clone()),
            pins,
            timing: vec![item.timing.clone()],
            origin,
            label,
            is_fixed: false,
            is_kept: false,
        };
        self.parts.push_and_get_key(part)
    }

    /// Makes a part one of the cell of `item`, which must be [like](Stock::like) its own.
    pub fn replace_cell(&mut self, index: PartIndex, item: &Item) {
        let (part, cell) = (&self.parts[index], self.cell(&self.parts[index]));
        let net = |pin: &String| Some(part.pins[cell.pins.iter().position(|old| old == pin)?]);
        let pins = item.cell.pins.iter().filter_map(net).collect();
        let cell = self.add_cell(item.cell.clone());
        let part = &mut self.parts[index];
        (part.cell, part.pins, part.timing, part.is_kept) =
            (cell, pins, vec![item.timing.clone()], true);
    }

    /// Keeps each part that has the cell and the inputs of a kept one. Yosys would merge the two, and it stops with an
    /// error if the kept one is a load, whose output is open.
    pub fn keep_likes(&mut self) {
        let kept = self.parts.iter().filter(|part| part.is_kept);
        let kept = Set::from_iter(kept.map(|part| (part.cell, part.inputs().to_vec())));
        for part in self.parts.iter_mut().filter(|part| !part.is_fixed) {
            part.is_kept |= kept.contains(&(part.cell, part.inputs().to_vec()));
        }
    }

    /// The part of the design that a part is, copies or stands beside.
    pub fn anchor(&self, part: PartIndex) -> Option<PartIndex> {
        match self.parts[part].origin {
            Origin::Design(_) => Some(part),
            Origin::Twin(anchor) | Origin::Beside(anchor) => Some(anchor),
            Origin::Top => None,
        }
    }

    pub fn cell(&self, part: &Part) -> &Cell {
        &self.cells[part.cell]
    }

    /// The slews at the pin of a part that the user's cell calls `pin`.
    pub fn slew_on(&self, part: &Part, pin: &str) -> PerEdge<Slew> {
        let place = (0..part.pins.len()).find(|&place| self.cell(part).given_pin(place) == pin);
        place
            .map(|place| self.nets[part.pins[place]].slew)
            .unwrap_or_default()
    }

    /// The part that drives each net, if one does.
    pub fn drivers(&self) -> PerNet<Option<PartIndex>> {
        let mut drivers = ti_vec![None; self.nets.len()];
        for (index, part) in self.parts.iter_enumerated() {
            part.outputs()
                .iter()
                .for_each(|&net| drivers[net] = Some(index));
        }
        drivers
    }

    /// The nets that are on some pin, in order. The others were only hidden buffers or names, or are open.
    pub fn used_nets(&self) -> Vec<Net> {
        let used: Set<Net> = self
            .parts
            .iter()
            .flat_map(|part| part.pins.iter().copied())
            .collect();
        let is_used = |net: &Net| used.contains(net) && self.nets[*net].place != Place::Open;
        self.nets.keys().filter(is_used).collect()
    }

    /// How many of its parts are gates with a delay.
    pub fn gates(&self) -> usize {
        self.parts
            .iter()
            .filter(|part| self.cell(part).kind != Kind::Instant)
            .count()
    }

    /// How many of its parts only load a net.
    pub fn loads(&self) -> usize {
        self.nets
            .iter()
            .filter(|net| net.place == Place::Open)
            .count()
    }

    /// How many of its gates have been slowed.
    pub fn filters(&self) -> usize {
        self.nets.iter().filter(|net| net.is_filtered).count()
    }

    /// Of the parts that `is_wanted`, the one with the median delay.
    pub fn typical(&self, is_wanted: impl Fn(&Part) -> bool) -> Option<&Part> {
        let mut parts: Vec<&Part> = self.parts.iter().filter(|part| is_wanted(part)).collect();
        parts.sort_by_key(|part| part.timing[0].fastest().into_iter().sum::<Femtos>());
        parts.get(parts.len() / 2).copied()
    }
}

/// The first of `name`, `name_2`, `name_3` and so on that is free.
pub fn numbered(name: &str, is_free: impl Fn(&str) -> bool) -> String {
    let mut candidate = name.to_string();
    for number in 2.. {
        if is_free(&candidate) {
            break;
        }
        candidate = format!("{name}_{number}");
    }
    candidate
}

/// A name that needs no quoting in a library or in Verilog, or `otherwise` if there is none.
pub fn plain(name: &str, otherwise: &str) -> String {
    let plain = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    match plain.chars().next() {
        None => otherwise.into(),
        Some(first) if first.is_ascii_digit() => format!("_{plain}"),
        Some(_) => plain,
    }
}
