//! Foresees from the tables what another cell of the same function would do to the delays around a part.

use super::{Item, PartIndex, Sketch, Stock};
use crate::base::Femtos;
use crate::base::electrical::Capacitance;
use crate::base::rules::{PerEdge, PerNet};
use crate::read::hdl::Edge;

pub struct Rater<'a> {
    pub sketch: &'a Sketch,
    stock: &'a Stock,
    drivers: PerNet<Option<PartIndex>>,
}

impl<'a> Rater<'a> {
    pub fn new(sketch: &'a Sketch, stock: &'a Stock) -> Self {
        Self {
            sketch,
            stock,
            drivers: sketch.drivers(),
        }
    }

    pub fn own(&self, part: PartIndex) -> Option<&'a Item> {
        self.stock.item(self.sketch.cell(&self.sketch.parts[part]))
    }

    /// The cells that a part could be. Its own is among them.
    pub fn alternatives(&self, part: PartIndex) -> impl Iterator<Item = &'a Item> {
        self.stock.like(self.sketch.cell(&self.sketch.parts[part]))
    }

    /// The delays of a part, if it were an `item`.
    pub fn delays(&self, part: PartIndex, item: &Item) -> Option<PerEdge<Femtos>> {
        self.delays_with(part, item, [0.0; 2])
    }

    fn delays_with(
        &self,
        index: PartIndex,
        item: &Item,
        further: PerEdge<f64>,
    ) -> Option<PerEdge<Femtos>> {
        let part = &self.sketch.parts[index];
        let load = Edge::BOTH
            .map(|edge| self.sketch.nets[part.pins[0]].load[edge] + Capacitance(further[edge]));
        item.delay(&|pin| self.sketch.slew_on(part, pin), load)
    }

    /// The drivers of a part's inputs, and how much slower each gets if the part becomes an `item`.
    pub fn losses(
        &self,
        index: PartIndex,
        item: &Item,
    ) -> impl Iterator<Item = (PartIndex, PerEdge<Femtos>)> {
        let part = &self.sketch.parts[index];
        (1..part.pins.len()).filter_map(move |pin| {
            let [old, new] = [self.own(index)?, item]
                .map(|item| item.capacitance(self.sketch.cell(part).given_pin(pin)));
            let driver = self.drivers[part.pins[pin]]?;
            let further = Edge::BOTH.map(|edge| new[edge].0 - old[edge].0);
            let (loaded, now) = (
                self.delays_with(driver, self.own(driver)?, further)?,
                self.delays(driver, self.own(driver)?)?,
            );
            Some((driver, Edge::BOTH.map(|edge| loaded[edge] - now[edge])))
        })
    }
}
