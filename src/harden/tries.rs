//! Decides which changed netlists to try. Each that works is measured and kept, and later tries build on the best.

use super::changes::{self, Check, Prospect};
use super::files::Form;
use super::goal::Goal;
use super::reserve::Reserve;
use super::robustness::Delays;
use super::sketch::{Kind, PartIndex, Place, Purpose, Sketch};
use super::trial::{Conditions, Trial};
use super::{Original, budget::Scale};
use crate::base::rules::{Net, PerNet};
use crate::base::table::{percent, printable};
use crate::base::{Result, count, ti_vec};
use crate::job::strike::{Effort, Study};
use crate::job::waiting::Watcher;
use crate::results::Report;
use std::sync::Arc;

/// More checks are tried if the nets that should be protected keep more than this share of the errors.
const TOLERATED_LEAK: f64 = 0.02;
/// Interlocks and other cells must bring the errors below this share of those without them.
const WORTH_A_CHANGE: f64 = 0.98;
/// Each inner net of a check has about this share of the errors of its output, as only one of a pulse's two kinds passes.
const SHARE_OF_AN_INNER_NET: f64 = 0.5;
/// Filters are added in rounds, each of which spends this share of the budget, but no more than a share of the design.
const SHARES_OF_A_ROUND: [f64; 2] = [0.25, 0.25];
const MOST_ROUNDS: usize = 12;
/// How often the last round for a target is halved.
const MOST_SMALLER_STEPS: usize = 2;
/// A netlist that is so many times as bad as the best gets no filters.
const HOPELESS: f64 = 2.0;

/// Which protected nets get checks of their own, from the cheapest choice to the safest.
#[derive(Clone, Copy)]
enum Checked {
    None,
    Latches,
    StateHolding,
    All,
}

pub struct Tries<'a> {
    pub original: &'a Original,
    pub watcher: &'a dyn Watcher,
    pub goal: Goal,
    /// The goal that decides which gates are worth doubling.
    guide: Goal,
    reserve: Reserve,
    pub conditions: Conditions,
    /// `None` if there is no budget for doubling.
    pub check: Option<Check>,
    /// The design as it is, and then every try that works.
    pub all: Vec<Arc<Trial>>,
    /// Why the last try failed, if one did.
    pub flaw: Option<String>,
}

impl Sketch {
    /// What has been done to it, in words.
    pub fn changes_in_words(&self) -> String {
        let changes = [
            (self.changes.strengthened, "stronger driver"),
            (self.changes.interlocked, "interlock"),
            (self.changes.doubled, "doubled gate"),
            (self.changes.checks, "check"),
            (self.filters(), "filter"),
            (self.changes.watched, "checker"),
            (self.changes.tuned, "tuned gate"),
        ];
        let made = Vec::from_iter(
            changes
                .into_iter()
                .filter(|change| change.0 > 0)
                .map(|(number, noun)| count(number, noun)),
        );
        if made.is_empty() {
            "none".into()
        } else {
            made.join(", ")
        }
    }
}

impl<'a> Tries<'a> {
    pub fn new(
        original: &'a Original,
        form: Form,
        effort: Effort,
        check: Option<Check>,
        watcher: &'a dyn Watcher,
    ) -> Result<Self> {
        let (mut start, goal) = (
            original.as_it_is(form, effort, watcher)?,
            Goal::of(&original.wishes),
        );
        let victims = Vec::from_iter(
            original
                .study
                .faults()
                .victims
                .iter()
                .map(|victim| victim.first()),
        );
        let may_filter = original.has_real_cells() && original.wishes.may_filter;
        let reserve = if may_filter {
            Reserve::new(&start.harms, &victims)
        } else {
            Reserve::default()
        };
        start.fragility = reserve.left_in(&start.sketch, &|net| original.is_exposed(net));
        let all = vec![Arc::new(start)];
        // A loop of gates has to settle in time, so no proof for any delays can cover a check that is one.
        let is_a_loop = check.as_ref().is_some_and(|check| check.needs_to_settle);
        let delays = if is_a_loop {
            original.delays.min(Delays::Varied)
        } else {
            original.delays
        };
        let tries = Self {
            original,
            watcher,
            goal,
            guide: goal,
            reserve,
            conditions: Conditions {
                form,
                effort,
                delays,
                widening: Some(1.0),
            },
            check,
            all,
            flaw: None,
        };
        watcher.tell(&printable(&format!(
            "As it is: {}",
            tries.figures(&tries.all[0])
        )));
        Ok(tries)
    }

    pub fn figures(&self, trial: &Trial) -> String {
        let size = match self.original.scale {
            Scale::Victims(_) => format!("{} victims", trial.report.victims()),
            Scale::Area(_) => format!("{} of the area", percent(self.size(trial))),
        };
        format!("{size}, {}", self.goal.aim.of(&trial.report))
    }

    /// How many times the original's size a netlist has.
    pub fn size(&self, trial: &Trial) -> f64 {
        self.original
            .scale
            .factor(&trial.sketch, trial.report.victims())
    }

    pub fn room(&self, trial: &Trial, most: f64) -> f64 {
        self.original
            .scale
            .room(&trial.sketch, trial.report.victims(), most)
    }

    /// The less, the better.
    pub fn merit(&self, trial: &Trial) -> f64 {
        (self.goal.harm_per_token(&trial.report) + trial.fragility)
            / if trial.sketch.changes.interlocked > 0 {
                WORTH_A_CHANGE
            } else {
                1.0
            }
    }

    /// Whether the other figure may be where it must be, as far as the samples can tell.
    pub fn may_win(&self, trial: &Trial) -> bool {
        let other = self.goal.aim.other();
        !self.goal.guards_the_other
            || other.interval(&trial.report)[0] <= other.interval(&self.all[0].report)[1]
    }

    /// If every try has raised the other figure, doubles against that one instead, which mostly lessens both.
    pub fn mind_the_other(&mut self, most: f64) -> Result<()> {
        let (goal, start) = (self.goal, self.all[0].clone());
        if self.all[1..]
            .iter()
            .all(|trial| !goal.allows(&trial.report, &start.report))
            && goal.guards_the_other
        {
            self.guide = Goal {
                aim: goal.aim.other(),
                ..goal
            };
            self.doubled(&[start], most)?;
        }
        Ok(())
    }

    pub(super) fn best(&self, tries: impl IntoIterator<Item = Arc<Trial>>) -> Option<Arc<Trial>> {
        tries
            .into_iter()
            .min_by(|a, b| self.merit(a).total_cmp(&self.merit(b)))
    }

    pub(super) fn attempt(&mut self, sketch: Option<Sketch>) -> Result<Option<Arc<Trial>>> {
        let Some(sketch) = sketch else {
            return Ok(None);
        };
        let what = sketch.changes_in_words();
        let trial = self
            .original
            .try_out(sketch, self.conditions, self.watcher)?;
        let fragility = |trial: &Trial| {
            self.reserve
                .left_in(&trial.sketch, &|net| self.original.is_exposed(net))
        };
        let trial = trial.map(|trial| {
            Arc::new(Trial {
                fragility: fragility(&trial),
                ..trial
            })
        });
        let news = trial
            .as_ref()
            .map_or_else(|flaw| format!("it {flaw}"), |trial| self.figures(trial));
        self.watcher
            .tell(&printable(&format!("With {what}: {news}")));
        match &trial {
            Ok(trial) => self.all.push(trial.clone()),
            Err(_) => self.flaw = Some(format!("with {what}, {news}")),
        }
        Ok(trial.ok())
    }

    /// The netlists that doubling starts from: the design, with stronger drivers if those help, and that with interlocks.
    pub fn bases(&mut self, most: f64) -> Result<Vec<Arc<Trial>>> {
        let (original, mut plain) = (self.original, self.all[0].clone());
        if original.has_real_cells() {
            let stronger = changes::strengthen(
                &plain.sketch,
                &original.stock,
                SHARES_OF_A_ROUND[0] * self.room(&plain, most),
            );
            plain = self
                .attempt(stronger)?
                .filter(|stronger| self.merit(stronger) < WORTH_A_CHANGE * self.merit(&plain))
                .unwrap_or(plain);
        }
        let digits = if original.wishes.may_interlock {
            original.latched_digits()
        } else {
            Vec::new()
        };
        let is_new_cell = |digit: &changes::LatchedDigit| {
            let holds_state = |parts: &[PartIndex]| {
                plain.sketch.cell(&plain.sketch.parts[parts[0]]).outputs[0]
                    .function
                    .holds_state
            };
            original.may_invent_cells()
                && digit.latches.iter().all(|latch| holds_state(&latch.parts))
        };
        let (new_cells, gated): (Vec<_>, Vec<_>) = digits.into_iter().partition(is_new_cell);
        let locked = changes::interlock_by_gates(
            &changes::interlock_by_new_cells(&plain.sketch, &new_cells),
            &gated,
            &original.stock,
        );
        let victims = plain.report.victims() + locked.parts.len() - plain.sketch.parts.len();
        let is_possible =
            locked.changes.interlocked > 0 && original.scale.room(&locked, victims, most) >= 0.0;
        let locked = self.attempt(is_possible.then_some(locked))?;
        // Gates before the latches take room, and are victims themselves.
        let locked =
            locked.filter(|locked| gated.is_empty() || self.merit(locked) < self.merit(&plain));
        Ok([plain].into_iter().chain(locked).collect())
    }

    /// Tries all that may help, up to `most` times the size, but adds no more filters once a try `is_enough`.
    pub fn within(
        &mut self,
        bases: &[Arc<Trial>],
        most: f64,
        is_enough: &dyn Fn(&Trial) -> bool,
    ) -> Result<()> {
        if !self.original.has_real_cells() {
            return self.doubled(bases, most).map(drop);
        }
        let best_base = self
            .best(bases.iter().cloned())
            .expect("the design itself is a base");
        self.filtered(bases[0].clone(), most, is_enough)?;
        if !Arc::ptr_eq(&best_base, &bases[0]) {
            self.filtered(best_base, most, is_enough)?;
        }
        // Filters stop only pulses, and only those up to some width. Doubling is tried unless they have left next to nothing.
        let best = self
            .best(self.all.clone())
            .expect("the design itself is a try");
        let [before, left] =
            [&self.all[0], &best].map(|trial| self.goal.harm_per_token(&trial.report));
        if left > TOLERATED_LEAK * before {
            let doubled = self
                .doubled(bases, most)?
                .filter(|doubled| self.merit(doubled) < HOPELESS * self.merit(&best));
            if let Some(doubled) = doubled.filter(|_| self.original.wishes.may_filter) {
                let half = f64::midpoint(1.0, self.size(&doubled));
                for base in self.doubled(bases, half)?.into_iter().chain([doubled]) {
                    self.filtered(base, most, is_enough)?;
                }
            }
        }
        Ok(())
    }

    /// Adds filters round by round, each against the errors that the last has left. A round that `is_enough` is tried
    /// again with less.
    fn filtered(
        &mut self,
        mut last: Arc<Trial>,
        most: f64,
        is_enough: &dyn Fn(&Trial) -> bool,
    ) -> Result<()> {
        let (original, start) = (self.original, self.all[0].clone());
        let [of_budget, of_design] = SHARES_OF_A_ROUND;
        let mut step = f64::min(
            of_budget * self.room(&start, most),
            self.room(&start, 1.0 + of_design),
        );
        let mut smaller_steps = 0;
        for _ in 0..MOST_ROUNDS {
            if !original.wishes.may_filter || is_enough(&last) || smaller_steps > MOST_SMALLER_STEPS
            {
                break;
            }
            let room = self.room(&last, most);
            let harms = [last.harms.clone(), self.reserve.harms(&last.sketch)].concat();
            let sketch = changes::filter(
                &last.sketch,
                &harms,
                &original.stock,
                &|net| original.is_exposed(net),
                step.min(room),
            );
            // A share of a small budget may not pay for one filter.
            if sketch.is_none() && step < room && smaller_steps == 0 {
                step *= 2.0;
                continue;
            }
            let Some(next) = self.attempt(sketch)? else {
                break;
            };
            if is_enough(&next) || smaller_steps > 0 {
                (step, smaller_steps) = (step / 2.0, smaller_steps + 1);
            }
            if !is_enough(&next) {
                last = next;
            }
        }
        Ok(())
    }

    /// The best doubling of any base with at most `most` times the size.
    pub fn doubled(&mut self, bases: &[Arc<Trial>], most: f64) -> Result<Option<Arc<Trial>>> {
        let Some(check) = self.check.clone() else {
            return Ok(None);
        };
        let (groups, mut found) = (self.original.composites(), Vec::new());
        for base in bases {
            let room = self.room(base, most) - self.original.scale.mergeable(&base.sketch);
            // Where a check is as large as the gate that it guards, it may be better to double more and check less.
            let mut last_purposes = None;
            let policies = [
                Checked::None,
                Checked::Latches,
                Checked::StateHolding,
                Checked::All,
            ];
            for checked in policies
                .into_iter()
                .skip(usize::from(!self.original.has_real_cells()))
            {
                let choice = changes::choose(
                    &base.sketch,
                    &self.prospects(base, checked, &check),
                    &groups,
                    room,
                );
                let is_new = last_purposes
                    .replace(choice.purposes.clone())
                    .is_none_or(|last| last != choice.purposes);
                let sketch = (is_new && choice.doubled.iter().any(|&is_doubled| is_doubled))
                    .then(|| changes::double(&base.sketch, &choice, &check));
                let trial = self
                    .attempt(sketch)?
                    .filter(|trial| self.room(trial, most) >= 0.0);
                let is_tight = trial.as_ref().is_some_and(|trial| {
                    leak(trial) <= TOLERATED_LEAK * errors_over_time(&base.report)
                        && self.may_win(trial)
                });
                found.extend(trial);
                if is_tight {
                    break;
                }
            }
        }
        Ok(self.best(found))
    }

    fn prospects(&self, base: &Trial, checked: Checked, check: &Check) -> PerNet<Prospect> {
        let (original, sketch, design) = (
            self.original,
            &base.sketch,
            &self.original.study.run().design,
        );
        let mut errors = ti_vec![0.0; sketch.nets.len()];
        for report in &base.report.nets {
            base.nets
                .get(&report.name)
                .into_iter()
                .for_each(|&net| errors[net] = self.guide.harm_on(report));
        }
        let drivers = sketch.drivers();
        let prospect = |index: Net| {
            let (net, driver) = (
                &sketch.nets[index],
                drivers[index].map(|driver| &sketch.parts[driver]),
            );
            let (is_timed, is_counted) = (
                index != net.original || design.has_value(index),
                original.is_counted[net.original],
            );
            let twin_price =
                driver.map_or(0.0, |part| match (&original.scale, sketch.cell(part)) {
                    (Scale::Victims(_), cell) => {
                        f64::from(cell.kind != Kind::Instant && is_counted)
                    }
                    (scale, cell) => scale.price(cell).unwrap_or(0.0) / cell.outputs.len() as f64,
                });
            let is_free = matches!(original.scale, Scale::Victims(_)) && !is_counted;
            Prospect {
                errors: errors[index],
                twin_price,
                check_price: if is_free {
                    0.0
                } else {
                    check.blueprint.price()
                },
                check_errors: errors[index]
                    * SHARE_OF_AN_INNER_NET
                    * (check.blueprint.gates.len() - 1) as f64,
                // An assignment in the user's text keeps its target.
                can_be_checked: base.form == Form::Flat
                    || driver.is_none_or(|part| !sketch.cell(part).original.is_empty()),
                is_counted,
                is_exposed: original.is_exposed(index),
                wants_checks: is_timed
                    && match checked {
                        Checked::None => false,
                        Checked::Latches => index == net.original && original.is_latched(index),
                        Checked::StateHolding => net.place == Place::State,
                        Checked::All => net.place != Place::Inner,
                    },
            }
        };
        sketch.nets.keys().map(prospect).collect()
    }
}

impl Original {
    /// Whether its cells have loads or sizes, so that it is worth choosing among them.
    pub(super) fn has_real_cells(&self) -> bool {
        self.retimer.is_some() || self.wishes.is_about_area()
    }
}

/// Each victim's P(error) times its weight, summed.
pub fn errors_over_time(report: &Report) -> f64 {
    report.risk.p_fail * report.nets.iter().map(|net| net.weight()).sum::<f64>()
}

/// The errors over time from strikes on the nets that doubling should have protected.
fn leak(trial: &Trial) -> f64 {
    let is_protected = |name: &str| {
        trial.nets.get(name).is_some_and(|&net| {
            matches!(
                trial.sketch.nets[net].purpose,
                Purpose::Twin | Purpose::TwinCheck
            )
        })
    };
    trial
        .report
        .nets
        .iter()
        .filter(|net| is_protected(&net.name))
        .map(|net| net.unbiased_errors())
        .sum()
}
