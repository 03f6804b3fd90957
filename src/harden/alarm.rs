//! Decides which netlists get checkers for an alarm, and on which digits.

use super::Minimize;
use super::changes::{self, Digit};
use super::sketch::Sketch;
use super::trial::Trial;
use super::tries::Tries;
use crate::base::{Map, Result};
use std::sync::Arc;

/// How often the digits that lack a checker are looked for.
const ROUNDS_OF_CHECKERS: usize = 3;

impl Tries<'_> {
    /// Adds checkers to the best netlists that leave room for them.
    pub fn watched(&mut self, bases: &[Arc<Trial>], name: &str, most: f64) -> Result<()> {
        // Checkers remove no error, so they get much of the budget only if the silent ones are the aim.
        let shares: &[f64] = if self.goal.aim == Minimize::Silent {
            &[0.1, 0.4, 1.0]
        } else {
            &[0.1]
        };
        let mut chosen: Vec<Arc<Trial>> = Vec::new();
        for share in shares {
            let needed = share * self.room(&self.all[0], most);
            let leaves_room = |trial: &&Arc<Trial>| self.room(trial, most) >= needed;
            let roomy = self.best(self.all.iter().filter(leaves_room).cloned());
            // Doubling spends all that it is given, so it takes a try of its own to leave some of the budget.
            let is_crowded_out = self.best(self.all.clone()).is_some_and(|best| {
                best.sketch.changes.doubled > 0 && self.room(&best, most) < needed
            });
            let doubled = if is_crowded_out {
                self.doubled(bases, most - share * (most - 1.0))?
            } else {
                None
            };
            let base = self.best(roomy.into_iter().chain(doubled));
            chosen.extend(base.filter(|base| !chosen.iter().any(|other| Arc::ptr_eq(other, base))));
        }
        chosen
            .iter()
            .try_for_each(|base| self.watch(base, name, most))
    }

    fn watch(&mut self, base: &Arc<Trial>, name: &str, most: f64) -> Result<()> {
        let original = self.original;
        let valid = Map::from_iter(original.digits().map(|digit| (digit.rails[0], digit.valid)));
        let (mut last, mut digits) = (base.clone(), Vec::<Digit>::new());
        for _ in 0..ROUNDS_OF_CHECKERS {
            let mut affordable = None;
            for gap in last.report.gaps.iter().filter(|gap| !gap.rails.is_empty()) {
                let rails: Option<Vec<_>> = gap
                    .rails
                    .iter()
                    .map(|rail| last.nets.get(rail).copied())
                    .collect();
                let digit = rails.and_then(|rails| {
                    Some(Digit {
                        valid: *rails
                            .iter()
                            .find_map(|&rail| valid.get(&base.sketch.nets.get(rail)?.original))?,
                        rails,
                    })
                });
                let Some(digit) = digit.filter(|digit| !digits.contains(digit)) else {
                    continue;
                };
                digits.push(digit);
                let fits = |sketch: &Sketch| {
                    original.scale.room(
                        sketch,
                        base.report.victims() + sketch.parts.len() - base.sketch.parts.len(),
                        most,
                    ) >= 0.0
                };
                match changes::watch(&base.sketch, &digits, &original.stock, name).filter(fits) {
                    Some(sketch) => affordable = Some(sketch),
                    None => drop(digits.pop()),
                }
            }
            let Some(next) = self.attempt(affordable)? else {
                break;
            };
            last = next;
        }
        // Each checker is a victim and a load, so those of the last digits may cost more than they show.
        while self.goal.aim == Minimize::Silent && digits.len() > 1 {
            digits.truncate(digits.len() / 2);
            self.attempt(changes::watch(&base.sketch, &digits, &original.stock, name))?;
        }
        Ok(())
    }
}
