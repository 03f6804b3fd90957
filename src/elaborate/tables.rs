//! Variables that get a value at the start and never another, such as the truth table of a LUT.
//! They are read as constants, so that their bits do not count as inputs of a gate.

use super::Elaborator;
use super::generate::Expanded;
use crate::base::{Name, Result, Set};
use crate::hdl::{Expr, Item, Storage};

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

impl<'a> Elaborator<'a> {
    /// Runs the initializers and `initial` blocks that fill tables, and takes them out of `items`.
    pub fn read_tables(&mut self, items: &mut Expanded<'a>) -> Result<()> {
        let is_variable = |item: &Item| matches!(item, Item::Declare(nets) if nets.storage == Storage::Variable && nets.direction.is_none());
        if !items.iter().any(|item| is_variable(item.1)) {
            return Ok(());
        }
        // A name stands for its namesakes in other generate blocks too, which errs on the safe side.
        let changing: Set<Name> = items.iter().flat_map(|item| later_writes(item.1)).collect();
        let fills = |item: &Item| matches!(item, Item::Initial(body, _) if !body.takes_time() && body.writes().iter().all(|name| !changing.contains(name)));
        let other_initials = items.iter().filter(|item| !fills(item.1));
        let mut changing = changing.clone();
        changing.extend(other_initials.flat_map(|item| {
            if let Item::Initial(body, _) = item.1 {
                body.writes()
            } else {
                Vec::new()
            }
        }));
        let mut early: Expanded = items
            .extract_if(.., |item| is_variable(item.1) || fills(item.1))
            .collect();
        early.sort_by_key(|item| !is_variable(item.1));
        let (own, initialized, unmodelled) = (
            self.frame,
            self.netlist.initialized.len(),
            self.netlist.unmodelled.len(),
        );
        let mut steady = Set::default();
        for (frame, item) in early {
            self.frame = frame;
            self.item(item)?;
            let names = if let Item::Declare(nets) = item {
                &nets.names[..]
            } else {
                &[]
            };
            // A single bit stays a net that is tied, which a setup may name.
            let wires = names
                .iter()
                .filter(|net| !changing.contains(&net.name))
                .map(|net| self.wires_of(&net.name));
            steady.extend(wires.filter(|wires| wires.len() > 1).flatten());
        }
        self.frame = own;
        self.netlist.unmodelled[unmodelled..]
            .iter()
            .flat_map(|part| &part.wires)
            .for_each(|wire| _ = steady.remove(wire));
        let values = self.netlist.initialized[initialized..]
            .iter()
            .filter(|start| steady.contains(&start.wire));
        self.fixed
            .extend(values.map(|start| (start.wire, start.value.into())));
        Ok(())
    }
}
