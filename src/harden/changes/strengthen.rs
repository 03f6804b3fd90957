//! Gives faster cells of the same function to the gates that drive much. A token then takes less time, and so is
//! struck less often.

use crate::base::Femtos;
use crate::base::rules::PerEdge;
use crate::harden::sketch::{Item, PartIndex, Rater, Sketch, Stock};

/// A change must save this share of a gate's delay, after what its inputs' drivers lose by it.
const WORTHWHILE: f64 = 0.1;

/// Changes cells for at most `budget`, and first those that save the most. `None` if no change is worthwhile.
pub fn strengthen(sketch: &Sketch, stock: &Stock, mut budget: f64) -> Option<Sketch> {
    let rater = Rater::new(sketch, stock);
    let mut changes = Vec::from_iter(
        sketch
            .parts
            .keys()
            .filter_map(|part| Some((part, best(&rater, part)?))),
    );
    changes.sort_by_key(|(_, (saved, ..))| std::cmp::Reverse(*saved));
    let mut changed = None;
    for (part, (_, item, price)) in changes {
        if price <= budget {
            budget -= price;
            let changed = changed.get_or_insert_with(|| sketch.clone());
            changed.replace_cell(part, item);
            changed.changes.strengthened += 1;
        }
    }
    changed
}

/// The time that the best other cell saves, that cell, and how much more it costs.
fn best<'a>(rater: &Rater<'a>, index: PartIndex) -> Option<(Femtos, &'a Item, f64)> {
    let (part, cycle) = (&rater.sketch.parts[index], |delays: PerEdge<Femtos>| {
        delays.into_iter().sum::<Femtos>()
    });
    let own = rater.own(index).filter(|_| !part.is_fixed)?;
    // A gate whose load is beyond its tables is slow by any measure.
    let now = cycle(rater.delays(index, own).unwrap_or(part.timing[0].fastest()));
    let rate = |item: &'a Item| {
        let lost = rater
            .losses(index, item)
            .map(|(_, loss)| cycle(loss))
            .max()
            .unwrap_or_default();
        Some((
            now - cycle(rater.delays(index, item)?) - lost,
            item,
            item.price - own.price,
        ))
    };
    let best = rater
        .alternatives(index)
        .filter_map(rate)
        .min_by_key(|(saved, ..)| std::cmp::Reverse(*saved));
    best.filter(|(saved, ..)| saved.share_of(now) > WORTHWHILE)
}
