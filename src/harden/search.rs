//! Has changed netlists tried for an aim, and decides which of them wins.

use super::trial::{Conditions, Trial};
use super::tries::Tries;
use super::tune::{Limits, tune_winner};
use super::wishes::unfit;
use super::{Aim, Minimize, Original};
use crate::base::table::{printable, rounded};
use crate::base::{Diagnostic, Result};
use crate::job::strike::{Effort, Study};
use crate::job::waiting::Watcher;
use crate::results::Report;
use std::sync::Arc;

/// With so many times the victims, every gate can be doubled and have two checks.
const AMPLE_BUDGET: f64 = 8.0;
/// How often the range of budgets is halved for a target.
const HALVINGS: usize = 6;
/// A search with many tries takes so many samples of each for every victim, but keeps within these bounds.
const SAMPLES_PER_VICTIM: usize = 30;
const SAMPLES_OF_A_TRY: [usize; 2] = [4_000, 30_000];
/// How many of the best tries are measured again before the search gives up.
const FINALISTS: usize = 4;
/// Filters are also tried with pulses that are so many times as wide.
pub const WIDENING: f64 = 1.5;

/// What a search has found.
pub struct Found {
    pub before: Arc<Trial>,
    pub winner: Arc<Trial>,
    /// What the checks are made of, and whether that has to settle before its inputs answer.
    pub check: Option<(String, bool)>,
    /// The tries that no smaller one is as good as, by rising size. The design as it is comes first.
    pub curve: Vec<Arc<Trial>>,
    /// For a winner with filters, the design and the winner under wider pulses.
    pub widened: Option<[Report; 2]>,
    /// Why the design's own text could not be kept.
    pub why_flat: Option<String>,
    /// Why the winner lacks the alarm that was asked for.
    pub why_no_alarm: Option<&'static str>,
}

pub fn best(original: &Original, watcher: &dyn Watcher) -> Result<Found> {
    let (wishes, (form, why_flat)) = (&original.wishes, original.form()?);
    let most = match wishes.aim {
        Aim::Budget(most) => most.min(AMPLE_BUDGET),
        Aim::Area(most) => most,
        _ => AMPLE_BUDGET,
    };
    let check = (most > 1.0).then(|| original.check()).transpose()?;
    let [fewest, most_samples] = SAMPLES_OF_A_TRY;
    let samples = Effort::Samples(
        (SAMPLES_PER_VICTIM * original.study.faults().victims.len()).clamp(fewest, most_samples),
    );
    let is_scouted = wishes.samples.is_none() && original.has_real_cells();
    let before = is_scouted
        .then(|| original.as_it_is(form, original.effort, watcher))
        .transpose()?;
    let mut tries = Tries::new(
        original,
        form,
        if is_scouted { samples } else { original.effort },
        check,
        watcher,
    )?;
    let before = before.map_or(tries.all[0].clone(), Arc::new);
    let (aim, now) = (tries.goal.aim, tries.goal.aim.per_token(&before.report));
    if now == 0.0 {
        let help =
            "an error needs a channel that sees it: describe the channels, or try a wider pulse";
        return Err(unfit(
            format!(
                "no strike on this design ends in {}",
                if aim == Minimize::Silent {
                    "a silent error"
                } else {
                    "an error"
                }
            ),
            help,
        ));
    }
    let target = match wishes.aim {
        Aim::ErrorsPerToken(target) => Some(target),
        Aim::ShareOfErrors(share) => Some(share * now),
        _ => None,
    };
    if let Some(target) = target.filter(|&target| now <= target) {
        let message = format!(
            "the design meets the target of {} {} as it is",
            rounded(target),
            before.report.time_unit
        );
        return Err(Diagnostic::new("no-gain", message).help("ask for fewer errors per token"));
    }

    let meets =
        |trial: &Trial| target.is_some_and(|target| aim.interval(&trial.report)[1] <= target);
    let bases = tries.bases(most)?;
    if !bases.iter().any(|base| meets(base)) {
        tries.within(&bases, most, &meets)?;
        tries.mind_the_other(most)?;
        if let Some(name) = &wishes.alarm {
            tries.watched(&bases, name, most)?;
        }
        shrink(&mut tries, &bases, &meets)?;
    }
    let mut search = Search {
        tries,
        before,
        target,
        most,
        is_scouted,
    };
    let (scouted, mut winner) = search.winner()?;
    if let Some(limits) = &wishes.tune {
        let limits = Limits {
            untouched: wishes.untouched.clone(),
            ..limits.clone()
        };
        let tuned = tune_winner(&search.tries, &winner, &limits, most)?;
        let is_allowed = |tuned: &Trial| {
            search
                .tries
                .goal
                .allows(&tuned.report, &search.before.report)
        };
        winner = tuned.filter(is_allowed).map_or(winner, Arc::new);
    }
    let why_no_alarm = (wishes.alarm.is_some() && winner.sketch.alarm.is_none())
        .then(|| search.why_no_alarm(&winner));
    // Tuned delays that only the setup has would be missing from a new try of the sketch.
    let is_in_its_sketch = winner.sketch.changes.tuned == 0 || original.retimer.is_some();
    let widened = if winner.sketch.filters() > 0 && is_in_its_sketch {
        search.widened(&winner, wishes.samples.map_or(samples, Effort::Samples))?
    } else {
        None
    };
    let Search { tries, before, .. } = search;
    let curve = curve(&tries, &scouted, [&before, &winner]);
    let check = tries
        .check
        .filter(|_| winner.sketch.changes.checks > 0)
        .map(|check| (check.name, check.needs_to_settle));
    Ok(Found {
        before,
        winner,
        check,
        curve,
        widened,
        why_flat,
        why_no_alarm,
    })
}

/// Looks for less doubling that still `meets` a target, by halving the range of budgets.
fn shrink(tries: &mut Tries, bases: &[Arc<Trial>], meets: &dyn Fn(&Trial) -> bool) -> Result<()> {
    // Interlocks that are kept never cost more than they save, so only the last base can give the smallest netlist.
    let (bases, mut too_small) = (&bases[bases.len() - 1..], 1.0);
    for _ in 0..HALVINGS {
        let enough = tries
            .all
            .iter()
            .filter(|trial| meets(trial) && trial.sketch.changes.doubled > 0);
        let Some(enough) = enough.map(|trial| tries.size(trial)).min_by(f64::total_cmp) else {
            break;
        };
        let budget = f64::midpoint(too_small, enough);
        if !tries
            .doubled(bases, budget)?
            .is_some_and(|trial| meets(&trial))
        {
            too_small = budget;
        }
    }
    Ok(())
}

/// The tries that no smaller one is as good as. The design and the `scouted` winner have their `settled` figures.
fn curve(tries: &Tries, scouted: &Arc<Trial>, settled: [&Arc<Trial>; 2]) -> Vec<Arc<Trial>> {
    let others = tries.all[1..].iter().filter(|trial| {
        !Arc::ptr_eq(trial, scouted) && tries.goal.allows(&trial.report, &tries.all[0].report)
    });
    let mut curve = Vec::from_iter([settled[1]].into_iter().chain(others).cloned());
    let figure = |trial: &Trial| tries.goal.aim.per_token(&trial.report);
    curve.sort_by(|a, b| {
        tries
            .size(a)
            .total_cmp(&tries.size(b))
            .then(figure(a).total_cmp(&figure(b)))
    });
    let mut least = figure(settled[0]);
    curve.retain(|trial| {
        let is_better = figure(trial) < least;
        least = least.min(figure(trial));
        is_better || Arc::ptr_eq(trial, settled[1])
    });
    curve.insert(0, settled[0].clone());
    curve
}

struct Search<'a> {
    tries: Tries<'a>,
    before: Arc<Trial>,
    target: Option<f64>,
    most: f64,
    /// Whether the tries were only sampled, although the user wants exact figures.
    is_scouted: bool,
}

impl Search<'_> {
    /// The best try within the budget, or the smallest that meets the target: as it was tried, and with its final figures.
    fn winner(&mut self) -> Result<(Arc<Trial>, Arc<Trial>)> {
        let (tries, goal) = (&self.tries, self.tries.goal);
        let mut ranked = Vec::from_iter(
            tries.all[1..]
                .iter()
                .filter(|trial| tries.room(trial, self.most) >= 0.0),
        );
        // A user who asks for an alarm gets one, unless there is no silent error left that it could show.
        let is_watched = |trial: &Trial| {
            trial.sketch.alarm.is_some() || Minimize::Silent.per_token(&trial.report) == 0.0
        };
        let lacks_alarm =
            |trial: &Trial| tries.original.wishes.alarm.is_some() && !is_watched(trial);
        ranked.sort_by(|a, b| {
            lacks_alarm(a)
                .cmp(&lacks_alarm(b))
                .then(tries.merit(a).total_cmp(&tries.merit(b)))
                .then(tries.size(a).total_cmp(&tries.size(b)))
        });
        let mut best = ranked.first().copied().cloned();
        let meets = |trial: &Trial| {
            self.target
                .is_none_or(|target| goal.aim.interval(&trial.report)[1] <= target)
        };
        let is_allowed = |trial: &Trial| {
            if self.is_scouted {
                tries.may_win(trial)
            } else {
                goal.allows(&trial.report, &self.before.report)
            }
        };
        ranked.retain(|trial| meets(trial) && is_allowed(trial));
        if self.target.is_some() {
            ranked.sort_by(|a, b| tries.size(a).total_cmp(&tries.size(b)));
        }
        for &scouted in ranked.iter().take(FINALISTS) {
            let Some(trial) = self.settled(scouted)? else {
                continue;
            };
            if meets(&trial)
                && goal.is_better(&trial.report, &self.before.report)
                && goal.allows(&trial.report, &self.before.report)
            {
                return Ok((scouted.clone(), trial));
            }
            best = best.map(|best| {
                if Arc::ptr_eq(&best, scouted) {
                    trial
                } else {
                    best
                }
            });
        }
        Err(self.no_gain(best.as_deref()))
    }

    fn why_no_alarm(&self, winner: &Trial) -> &'static str {
        if Minimize::Silent.per_token(&winner.report) == 0.0 {
            "no silent error is left"
        } else if self.target.is_some() {
            "this is the smallest netlist that meets the target"
        } else if self
            .tries
            .all
            .iter()
            .all(|trial| trial.sketch.alarm.is_none())
        {
            "no checker that fits the budget would see a silent error"
        } else {
            "each netlist with checkers gains nothing, or raises the other figure"
        }
    }

    /// A try with the figures that the user wants.
    fn settled(&self, trial: &Arc<Trial>) -> Result<Option<Arc<Trial>>> {
        if !self.is_scouted {
            return Ok(Some(trial.clone()));
        }
        let Tries {
            original,
            watcher,
            conditions,
            ..
        } = self.tries;
        let exact = original
            .try_out(
                trial.sketch.clone(),
                Conditions {
                    effort: original.effort,
                    ..conditions
                },
                watcher,
            )?
            .ok();
        exact.iter().for_each(|exact| {
            watcher.tell(&printable(&format!(
                "Exactly, with {}: {}",
                exact.sketch.changes_in_words(),
                self.tries.figures(exact)
            )))
        });
        Ok(exact.map(Arc::new))
    }

    fn widened(&self, winner: &Trial, effort: Effort) -> Result<Option<[Report; 2]>> {
        let Tries {
            original,
            watcher,
            conditions,
            ..
        } = self.tries;
        let conditions = Conditions {
            effort,
            widening: Some(WIDENING),
            ..conditions
        };
        let report = |trial: &Trial| {
            Ok::<_, Diagnostic>(
                original
                    .try_out(trial.sketch.clone(), conditions, watcher)?
                    .ok()
                    .map(|trial| trial.report),
            )
        };
        Ok(report(&self.before)?.zip(report(winner)?).map(Into::into))
    }

    fn no_gain(&self, best: Option<&Trial>) -> Diagnostic {
        let (tries, goal, before) = (&self.tries, self.tries.goal, &self.before.report);
        let wishes = &tries.original.wishes;
        let others = [
            (before.estimate.is_some(), ", or take more samples"),
            (!wishes.untouched.is_empty(), ", or exclude fewer instances"),
            (
                wishes.may_interlock && !tries.original.may_invent_cells(),
                ", or allow --new-cells",
            ),
            (
                wishes.alarm.is_none() && goal.aim == Minimize::Silent,
                ", or allow checkers with --add-alarm",
            ),
        ];
        let others = String::from_iter(others.iter().filter(|other| other.0).map(|other| other.1));
        let help = format!("raise the budget{others}");
        let none = format!(
            "no netlist was found that has fewer {} per token",
            goal.aim.in_words()
        );
        let (message, help) = match (best, self.target) {
            (Some(best), _) if !goal.allows(&best.report, before) => {
                let other = goal.aim.other();
                (
                    format!(
                        "{none} and no more {}: the best has {}, against {}",
                        other.in_words(),
                        other.of(&best.report),
                        other.of(before)
                    ),
                    &*help,
                )
            }
            (Some(best), Some(target)) => {
                let message = format!(
                    "the target of {} {} is out of reach: the best netlist has {}",
                    rounded(target),
                    before.time_unit,
                    tries.figures(best)
                );
                match goal.aim.per_token(&best.report) <= target {
                    true => (
                        message,
                        "take more samples, as the whole interval must meet the target",
                    ),
                    false => (
                        message,
                        "raise the target; strikes on the inputs remain whatever is done inside",
                    ),
                }
            }
            (Some(best), None) => (
                format!(
                    "{none}: the best has {}, against {}",
                    tries.figures(best),
                    tries.figures(&self.before)
                ),
                &*help,
            ),
            (None, _) => (
                format!(
                    "{none}: {}",
                    tries
                        .flaw
                        .as_deref()
                        .unwrap_or("no net that has errors can be protected within the budget")
                ),
                &*help,
            ),
        };
        Diagnostic::new("no-gain", message).help(help)
    }
}
