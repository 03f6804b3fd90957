//! The drive strengths that a Liberty file has of each cell. The netlist is timed again after every change.

use super::change::Change;
use super::guide::{Guide, Pull};
use super::search::{BOLDEST, Knobs, Written};
use super::{Lessen, Limits};
use crate::base::rules::{Net, PerEdge};
use crate::base::{Femtos, Map, Result, Set};
use crate::harden::Original;
use crate::harden::sketch::{Item, PartIndex, Rater, Sketch};
use crate::harden::trial::{Conditions, Trial};
use crate::read::hdl::Edge;

pub struct Sizes<'a> {
    original: &'a Original,
    /// The netlist whose delays the limits go by.
    start: &'a Sketch,
    limits: &'a Limits,
    conditions: Conditions,
    /// Whether a netlist is small enough.
    fits: &'a dyn Fn(&Trial) -> bool,
}

#[derive(Clone)]
pub struct Sizing {
    pub sketch: Sketch,
    /// What the files call each net. It is empty until they are written.
    names: Map<Net, String>,
}

/// Another cell for a part, and how that shifts its own delays and those of its drivers.
struct Swap<'a> {
    part: PartIndex,
    item: &'a Item,
    shifts: Vec<(PartIndex, PerEdge<Femtos>)>,
    pull: Pull,
}

impl<'a> Sizes<'a> {
    pub fn new(
        original: &'a Original,
        start: &'a Sketch,
        limits: &'a Limits,
        conditions: Conditions,
        fits: &'a dyn Fn(&Trial) -> bool,
    ) -> Self {
        let conditions = Conditions {
            widening: (limits.lessen != Lessen::Exposure).then_some(1.0),
            ..conditions
        };
        Self {
            original,
            start,
            limits,
            conditions,
            fits,
        }
    }

    fn allows(&self, part: PartIndex, delays: PerEdge<Femtos>) -> bool {
        let given = self.start.parts[part].timing[0].fastest();
        Edge::BOTH
            .into_iter()
            .all(|edge| self.limits.range(given[edge]).contains(&delays[edge]))
    }

    fn swap<'s>(
        &self,
        from: &Sizing,
        rater: &Rater,
        part: PartIndex,
        item: &'s Item,
        guide: &Guide,
    ) -> Option<Swap<'s>> {
        let (parts, own) = (
            &from.sketch.parts,
            rater
                .own(part)
                .filter(|own| !own.cell.is_like(&item.cell))?,
        );
        let (now, then) = (rater.delays(part, own)?, rater.delays(part, item)?);
        let own_shift = (part, Edge::BOTH.map(|edge| then[edge] - now[edge]));
        let shifts = Vec::from_iter([own_shift].into_iter().chain(rater.losses(part, item)));
        let is_allowed = |&(part, shift): &(PartIndex, PerEdge<Femtos>)| {
            self.allows(
                part,
                Edge::BOTH.map(|edge| parts[part].timing[0].fastest()[edge] + shift[edge]),
            )
        };
        let pulls = |&(part, shift): &(PartIndex, PerEdge<Femtos>)| {
            let name = from
                .names
                .get(&parts[part].pins[0])
                .map_or("", String::as_str);
            Edge::BOTH.map(|edge| guide.pull(name, edge, shift[edge]))
        };
        let pull = shifts.iter().flat_map(pulls).sum();
        shifts.iter().all(is_allowed).then_some(Swap {
            part,
            item,
            shifts,
            pull,
        })
    }
}

impl Knobs for Sizes<'_> {
    type Setting = Sizing;

    fn start(&self) -> Sizing {
        Sizing {
            sketch: self.start.clone(),
            names: Map::default(),
        }
    }

    fn leaps(&self) -> usize {
        0
    }

    fn leap(&self, _: &Sizing, _: usize) -> Option<(String, Sizing)> {
        None
    }

    fn step(
        &self,
        from: &Sizing,
        guide: &Guide,
        price: f64,
        boldness: f64,
    ) -> Option<(Sizing, Pull)> {
        let rater = Rater::new(&from.sketch, &self.original.stock);
        // The twins and the filters of a hardened netlist are kept as they are.
        let free = from
            .sketch
            .parts
            .iter_enumerated()
            .filter(|&(index, part)| !part.is_fixed && !self.start.parts[index].is_kept);
        let swaps =
            free.flat_map(|(part, _)| rater.alternatives(part).map(move |item| (part, item)));
        let mut swaps = Vec::from_iter(
            swaps.filter_map(|(part, item)| self.swap(from, &rater, part, item, guide)),
        );
        swaps.retain(|swap| swap.pull.cost(price) < 0.0);
        swaps.sort_by(|a, b| a.pull.cost(price).total_cmp(&b.pull.cost(price)));
        // Two swaps that shift the same gate were each foreseen without the other.
        let mut touched = Set::default();
        swaps.retain(|swap| {
            let is_apart = swap.shifts.iter().all(|(part, _)| !touched.contains(part));
            touched.extend(swap.shifts.iter().map(|shift| shift.0).filter(|_| is_apart));
            is_apart
        });
        swaps.truncate((swaps.len() as f64 * boldness / BOLDEST).ceil() as usize);
        let mut setting = swaps.first().map(|_| from.clone())?;
        swaps
            .iter()
            .for_each(|swap| setting.sketch.replace_cell(swap.part, swap.item));
        Some((setting, swaps.iter().map(|swap| swap.pull).sum()))
    }

    fn write(&self, setting: Sizing) -> Result<Written<Sizing>> {
        Ok(self
            .original
            .write_out(setting.sketch, self.conditions)?
            .and_then(|(trial, _)| {
                let mut parts = trial.sketch.parts.iter_enumerated();
                if let Some((_, part)) =
                    parts.find(|(index, part)| !self.allows(*index, part.timing[0].fastest()))
                {
                    return Err(format!(
                        "moves a delay of `{}` beyond the limits",
                        part.name
                    ));
                } else if !(self.fits)(&trial) {
                    return Err("is beyond the budget".into());
                }
                let names = trial
                    .nets
                    .into_iter()
                    .map(|(name, net)| (net, name))
                    .collect();
                Ok((
                    Sizing {
                        sketch: trial.sketch,
                        names,
                    },
                    trial.files,
                ))
            }))
    }

    fn changes(&self, setting: &Sizing) -> Vec<Change> {
        let (old, new) = (self.start, &setting.sketch);
        let change = |index: PartIndex| {
            let (cells, net) = (
                [old, new].map(|sketch| &*sketch.cell(&sketch.parts[index]).original),
                old.parts[index].pins[0],
            );
            let name = setting.names.get(&net).unwrap_or(&old.nets[net].name);
            let delays = [old, new].map(|sketch| sketch.parts[index].timing[0].fastest());
            (cells[0] != cells[1])
                .then(|| Change::new(name, cells, delays, self.original.loaded.setup.unit))
        };
        old.parts.keys().filter_map(change).collect()
    }
}
