//! Variables that get a value at the start and never another, such as the truth table of a LUT.
//! They are read as constants, so that their bits do not count as inputs of a gate.

use super::Elaborator;
use super::generate::FramedItem;
use crate::base::{Name, Result, Set};
use crate::read::hdl::{Expr, Item, Storage};

/// The variables that an item may assign once time has begun.
fn later_writes(item: &Item) -> Vec<Name> {
    match item {
        Item::Assign(assign) => assign.target.variables(),
        Item::Instance(instance) => instance
            .connections
            .iter()
            .filter_map(|pin| pin.value.as_ref())
            .flat_map(Expr::variables)
            .collect(),
        Item::Always { body, .. } => body.writes(),
        Item::Initial(body, _) if body.takes_time() => body.writes(),
        Item::Process(refusal) | Item::Task(refusal) => refusal.writes.clone(),
        _ => Vec::new(),
    }
}

/// Whether an item declares variables that are not ports.
fn declares_variables(item: &Item) -> bool {
    match item {
        Item::Declare(nets) => nets.storage == Storage::Variable && nets.direction.is_none(),
        _ => false,
    }
}

impl<'a> Elaborator<'a> {
    /// Runs the initializers and `initial` blocks that fill tables, and takes them out of `items`.
    pub fn read_tables(&mut self, items: &mut Vec<FramedItem<'a>>) -> Result<()> {
        if !items.iter().any(|framed| declares_variables(framed.item)) {
            return Ok(());
        }
        // A name stands for its namesakes in other generate blocks too, which errs on the safe
        // side.
        let written_later: Set<Name> = items
            .iter()
            .flat_map(|framed| later_writes(framed.item))
            .collect();
        let fills_table = |item: &Item| match item {
            Item::Initial(body, _) => {
                !body.takes_time()
                    && body
                        .writes()
                        .iter()
                        .all(|name| !written_later.contains(name))
            }
            _ => false,
        };
        let mut changing = written_later.clone();
        for framed in items.iter().filter(|framed| !fills_table(framed.item)) {
            if let Item::Initial(body, _) = framed.item {
                changing.extend(body.writes());
            }
        }
        let is_early =
            |framed: &mut FramedItem| declares_variables(framed.item) || fills_table(framed.item);
        let mut early: Vec<FramedItem> = items.extract_if(.., is_early).collect();
        early.sort_by_key(|framed| !declares_variables(framed.item));

        let own_frame = self.frame;
        let first_initialized = self.netlist.initialized.len();
        let first_unmodelled = self.netlist.unmodelled.len();
        let mut steady = Set::default();
        for FramedItem { frame, item } in early {
            self.frame = frame;
            self.item(item)?;
            let Item::Declare(declaration) = item else {
                continue;
            };
            for net in &declaration.names {
                let wires = self.wires_of(&net.name);
                // A single bit stays a net that is tied, which a setup may name.
                if wires.len() > 1 && !changing.contains(&net.name) {
                    steady.extend(wires);
                }
            }
        }
        self.frame = own_frame;
        for part in &self.netlist.unmodelled[first_unmodelled..] {
            for wire in &part.wires {
                steady.remove(wire);
            }
        }
        for start in &self.netlist.initialized[first_initialized..] {
            if steady.contains(&start.wire) {
                self.fixed.insert(start.wire, start.value.into());
            }
        }
        Ok(())
    }
}
