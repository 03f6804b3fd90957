//! Tries one setting of some knobs after another, and keeps the best that endures.

use super::Limits;
use super::change::Change;
use super::endurance::{Check, Endurance};
use super::guide::{Guide, Pull};
use super::measure::Posed;
use crate::base::table::{percent, printable, rounded};
use crate::base::{Diagnostic, Result};
use crate::harden::File;
use crate::harden::checks::{Flaw, Scratch};
use crate::harden::wishes::unfit;
use crate::job::waiting::Watcher;
use crate::results::Report;

const MOST_STEPS: u64 = 24;
/// The search ends after so many steps in a row that gain less than this share.
const MOST_FAILURES: usize = 5;
const WORTH_A_STEP: f64 = 0.002;
/// The first step moves delays by this share of themselves, and none moves them further.
pub const BOLDEST: f64 = 0.16;
/// What a longer period may cost in a step. The lowest price that keeps its bound is taken.
const PRICES: [f64; 8] = [0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 16.0, 256.0];
/// A smaller gain could come from where `until` cuts a handshake.
const LEAST_GAIN: f64 = 0.01;
/// How many of the best tries are checked before the search gives up.
const FINALISTS: usize = 4;
/// The chips of the search are not those of the final checks.
const FIRST_SEED: u64 = 1000;

/// A setting as its files have it, and those files.
pub type Written<S> = Result<(S, Vec<File>), Flaw>;

/// What can be changed about a design.
pub trait Knobs {
    type Setting: Clone;

    /// The design as it is.
    fn start(&self) -> Self::Setting;

    /// How many changes there are that no slope would propose.
    fn leaps(&self) -> usize;

    /// One of those, with what it does in words.
    fn leap(&self, from: &Self::Setting, number: usize) -> Option<(String, Self::Setting)>;

    /// A step downhill for this `price` of the period, with what the `guide` foresees for it.
    fn step(
        &self,
        from: &Self::Setting,
        guide: &Guide,
        price: f64,
        boldness: f64,
    ) -> Option<(Self::Setting, Pull)>;

    fn write(&self, setting: Self::Setting) -> Result<Written<Self::Setting>>;

    /// How a setting differs from the start.
    fn changes(&self, setting: &Self::Setting) -> Vec<Change>;
}

pub struct Tried<S> {
    pub setting: S,
    pub files: Vec<File>,
    pub report: Report,
}

pub struct Found<S> {
    pub before: Report,
    pub winner: Tried<S>,
    pub checks: Vec<Check>,
    pub tries: usize,
}

struct Search<'a, K: Knobs> {
    knobs: &'a K,
    limits: &'a Limits,
    watcher: &'a dyn Watcher,
    original: Posed,
    /// The design as it is, and then each try that was better than all before it.
    best: Vec<Tried<K::Setting>>,
    tries: usize,
    /// Why the last try that failed did so.
    flaw: Option<Flaw>,
}

pub fn no_gain(message: String) -> Diagnostic {
    Diagnostic::new("no-gain", message).help("allow more with --faster, --slower or --period, or change the logic with `qdiscope harden`")
}

pub fn search<K: Knobs>(
    knobs: &K,
    limits: &Limits,
    watcher: &dyn Watcher,
) -> Result<Found<K::Setting>> {
    let refuse = |flaw: Flaw| {
        let help = "mend what `qdiscope simulate` shows, and let at least two tokens pass";
        unfit(format!("the design cannot be tuned, as it {flaw}"), help)
    };
    let (setting, files) = knobs.write(knobs.start())?.map_err(refuse)?;
    let original =
        Posed::new(&Scratch::of(&files)?.job(), limits.lessen.question(), None).map_err(refuse)?;
    let best = vec![Tried {
        setting,
        files,
        report: original.report(watcher)?,
    }];
    let mut search = Search {
        knobs,
        limits,
        watcher,
        original,
        best,
        tries: 0,
        flaw: None,
    };
    watcher.tell(&format!(
        "As it is: {}",
        search.figures(&search.last().report)
    ));
    if limits.lessen.per_token(&search.last().report) == 0.0 {
        let error = Diagnostic::new(
            "no-gain",
            format!("the design has no {} to lessen", limits.lessen.in_words()),
        );
        return Err(error.help("choose another figure with --minimize, or a wider pulse"));
    }
    for number in 0..knobs.leaps() {
        if let Some((what, setting)) = knobs.leap(&search.last().setting, number) {
            search.attempt(&what, setting)?;
        }
    }
    search.descend()?;
    search.winner()
}

impl<K: Knobs> Search<'_, K> {
    fn last(&self) -> &Tried<K::Setting> {
        &self.best[self.best.len() - 1]
    }

    fn figures(&self, report: &Report) -> String {
        let (unit, lessen) = (&report.time_unit, self.limits.lessen);
        let [figure, period] =
            [lessen.per_token(report), report.period.unwrap_or_default()].map(rounded);
        format!(
            "{figure} {unit} of {} per token, and a period of {period} {unit}",
            lessen.in_words()
        )
    }

    /// By what share the period of a `report` may still grow.
    fn room(&self, report: &Report) -> f64 {
        let period = |report: &Report| report.period.unwrap_or(f64::INFINITY);
        period(&self.best[0].report) * (1.0 + self.limits.period / 100.0) / period(report) - 1.0
    }

    /// The less, the better. A period that is too long comes before all else.
    fn merit(&self, report: &Report) -> (f64, f64) {
        (
            (-self.room(report)).max(0.0),
            self.limits.lessen.per_token(report),
        )
    }

    fn measured(&self, setting: K::Setting) -> Result<Result<Tried<K::Setting>, Flaw>> {
        let (setting, files) = match self.knobs.write(setting)? {
            Ok(written) => written,
            Err(flaw) => return Ok(Err(flaw)),
        };
        let job = Scratch::of(&files)?;
        Ok(
            match Posed::new(
                &job.job(),
                self.limits.lessen.question(),
                Some(self.original.study.run()),
            ) {
                Ok(posed) => Ok(Tried {
                    setting,
                    files,
                    report: posed.report(self.watcher)?,
                }),
                Err(flaw) => Err(flaw),
            },
        )
    }

    /// Returns whether the setting is the best so far.
    fn attempt(&mut self, what: &str, setting: K::Setting) -> Result<bool> {
        self.tries += 1;
        let tried = self.measured(setting)?;
        let news = tried.as_ref().map_or_else(
            |flaw| format!("it {flaw}"),
            |tried| self.figures(&tried.report),
        );
        self.watcher
            .tell(&printable(&format!("With {what}: {news}")));
        match tried {
            Ok(tried) if self.merit(&tried.report) < self.merit(&self.last().report) => {
                self.best.push(tried)
            }
            other => {
                self.flaw = other.err().or(self.flaw.take());
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn descend(&mut self) -> Result<()> {
        let (mut boldness, mut failures, mut guide) = (BOLDEST, 0, Guide::default());
        for number in 1..=MOST_STEPS {
            let last = self.last();
            let chip = ((50.0 * boldness).ceil(), FIRST_SEED + number);
            let earlier = std::mem::replace(
                &mut guide,
                Guide::on_a_chip(
                    &Scratch::of(&last.files)?.job(),
                    self.limits.lessen,
                    &last.report,
                    chip,
                    self.watcher,
                )?,
            );
            guide.blend(&earlier);
            let Some(setting) = self.first_step_that_fits(&guide, boldness) else {
                break;
            };
            let before = self.merit(&last.report);
            let is_better = self.attempt(&format!("step {number}"), setting)?;
            let after = self.merit(&self.last().report);
            boldness = if is_better {
                f64::min(1.25 * boldness, BOLDEST)
            } else {
                0.6 * boldness
            };
            failures = if after.0 < before.0 || after.1 < (1.0 - WORTH_A_STEP) * before.1 {
                0
            } else {
                failures + 1
            };
            if failures == MOST_FAILURES {
                break;
            }
        }
        Ok(())
    }

    /// The step for the lowest price of the period at which that keeps to its limit, or else for the highest.
    fn first_step_that_fits(&self, guide: &Guide, boldness: f64) -> Option<K::Setting> {
        let (last, mut chosen) = (self.last(), None);
        let step = |&price: &f64| self.knobs.step(&last.setting, guide, price, boldness);
        for (setting, pull) in PRICES.iter().filter_map(step) {
            chosen = Some(setting);
            if pull.period <= self.room(&last.report) {
                break;
            }
        }
        chosen
    }

    /// The error for a search in which no try both gains enough and keeps to the period.
    fn none_is_fit(&self) -> Diagnostic {
        let [now, best] = [&self.best[0], self.last()].map(|tried| self.figures(&tried.report));
        let wanted = if self.room(&self.last().report) < 0.0 {
            format!("change the period by {}%", rounded(self.limits.period))
        } else {
            "gain 1%".into()
        };
        let found = if self.best.len() == 1 {
            format!("no try is better than the design, which has {now}")
        } else {
            format!("the best have {best}, against {now}")
        };
        let flaw = self
            .flaw
            .as_ref()
            .map(|flaw| format!("; one try {flaw}"))
            .unwrap_or_default();
        no_gain(format!(
            "no delays were found that {wanted} within the limits: {found}{flaw}"
        ))
    }

    fn winner(mut self) -> Result<Found<K::Setting>> {
        let (lessen, before) = (self.limits.lessen, self.best[0].report.clone());
        let gain = |tried: &Tried<K::Setting>| {
            1.0 - lessen.per_token(&tried.report) / lessen.per_token(&before)
        };
        let is_fit = |&place: &usize| {
            gain(&self.best[place]) >= LEAST_GAIN && self.room(&self.best[place].report) >= 0.0
        };
        // Tries that follow each other are much alike, so the finalists are spread over all of them.
        let fit = Vec::from_iter((1..self.best.len()).rev().filter(is_fit));
        let Some(&first) = fit.first() else {
            return Err(self.none_is_fit());
        };
        let (endurance, mut failure) = (
            Endurance::new(
                &self.best[0].files,
                self.original.study.run(),
                lessen,
                self.watcher,
            )?,
            None,
        );
        let last = fit.last().filter(|_| fit.len() > 1);
        let others = fit[..fit.len() - usize::from(last.is_some())]
            .iter()
            .step_by(fit.len().div_ceil(FINALISTS - 1));
        for &place in others.chain(last) {
            match endurance.check(&self.best[place].files, gain(&self.best[place]))? {
                Ok(checks) => {
                    return Ok(Found {
                        before,
                        winner: self.best.swap_remove(place),
                        checks,
                        tries: self.tries,
                    });
                }
                Err(flaw) => failure = failure.or(Some(flaw)),
            }
        }
        let gain = percent(gain(&self.best[first]));
        Err(no_gain(format!(
            "the best try gains {gain}, but it {}",
            failure.unwrap_or_default()
        )))
    }
}
