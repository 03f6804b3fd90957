//! Runs the analyses on a study, and puts their results into a report.

use crate::base::random::Random;
use crate::base::{Diagnostic, Femtos, Result, memory};
use crate::engine::susceptibility::{Campaign, Verdict, Windows};
use crate::engine::{Cancelled, Progress, susceptibility};
use crate::fault::{Effect, Strike};
use crate::job::Method;
use crate::job::run::check::in_design;
use crate::job::run::study::Study;
use crate::results::{Findings, Reach, Report, Sample};
use crate::sim::{Ticks, Time};
use std::collections::BTreeMap;
use std::ops::Range;

/// The memory that a report takes for each victim and each window, as measured. Its text takes as
/// much again.
pub(crate) const VICTIM_BYTES: usize = 500;
const WINDOW_BYTES: usize = 80;

/// A strike on the victim that has this place in the study, and so in the report.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Drawn {
    pub tick: Time,
    pub victim: usize,
}

impl From<Cancelled> for Diagnostic {
    fn from(_: Cancelled) -> Self {
        Diagnostic::new("cancelled", "the analysis was cancelled")
            .help("run it again, and let it finish")
    }
}

impl Study {
    /// The strikes of X on all victims within `span`.
    pub fn campaign(&self, span: Range<Time>) -> Result<Campaign<'_>> {
        Ok(Campaign {
            circuit: &self.circuit,
            trace: &self.trace,
            monitored: &self.plan.environment.monitored,
            victims: &self.victims,
            fault: self.fault_as_x()?,
            span,
            end: self.end,
            watched_at_end: None,
        })
    }

    /// Each victim's exact windows within `span`.
    pub fn find(&self, method: Method, span: Range<Time>, progress: Progress) -> Result<Findings> {
        let by_class = |windows: Vec<Windows>| windows.into_iter().map(Into::into).collect();
        let findings: Findings = match (self.outcomes(), method) {
            (Some(study), _) => study.windows(method, span, progress)?,
            (None, Method::Sweep) => by_class(self.sweep(&self.campaign(span)?, progress)?),
            (None, Method::Exhaustive) => {
                by_class(susceptibility::exhaustive(&self.campaign(span)?, progress)?)
            }
            (None, Method::Quick) => return Err(Self::no_quick_shards()),
        };
        let sets = findings.iter().flat_map(|site| site.iter());
        self.afford_report(
            findings.len(),
            sets.map(|(_, set)| set.iter().count()).sum(),
        )?;
        Ok(findings)
    }

    /// Completes an outline by any method. Returns the windows that the report lists.
    pub fn complete(
        &self,
        report: &mut Report,
        method: Method,
        progress: Progress,
    ) -> Result<Findings> {
        if method == Method::Quick && self.outcomes().is_none() {
            return self.complete_quickly(report, progress);
        }
        let findings = self.find(method, self.span.clone(), progress)?;
        report.complete(&findings, &self.scale());
        Ok(findings)
    }

    /// An error unless there is memory for a report of so many `victims` and `windows`.
    pub fn afford_report(&self, victims: usize, windows: usize) -> Result<()> {
        self.afford(
            victims * VICTIM_BYTES + windows * WINDOW_BYTES,
            format!("a report of {windows} windows"),
        )
    }

    pub(crate) fn sweep(&self, campaign: &Campaign, progress: Progress) -> Result<Vec<Windows>> {
        self.afford_analysis(susceptibility::sweep_bytes(campaign))?;
        Ok(susceptibility::sweep(campaign, progress)?)
    }

    pub(crate) fn afford_analysis(&self, bytes: usize) -> Result<()> {
        let what = format!(
            "analyzing {} nets and {} events",
            self.circuit.len(),
            self.trace.events()
        );
        self.afford(bytes, what)
    }

    /// The setup's fault as X, or an error if it has no such form.
    pub(crate) fn fault_as_x(&self) -> Result<Effect> {
        if !self.effect().is_permanent() {
            return Ok(self.effect());
        }
        let error = Diagnostic::new("bad-value", "a stuck fault has no windows of X");
        Err(error
            .at(self.setup.span("fault"))
            .help("use `qdiscope outcomes`, or choose the fault `pulse` or `upset`"))
    }

    pub(crate) fn effect(&self) -> Effect {
        self.fault.effect(self.circuit.time_base)
    }

    /// An error unless there are `bytes` of memory left for `what` is to be done next.
    pub(crate) fn afford(&self, bytes: usize, what: String) -> Result<()> {
        memory::afford(bytes, what).map_err(|error| in_design(error, &self.design))
    }

    /// Completes an outline from `samples` strikes, each on a random victim at a random tick.
    pub fn estimate(&self, report: &mut Report, samples: usize, progress: Progress) -> Result<()> {
        if let Some(study) = self.outcomes() {
            return study.estimate(report, samples, progress);
        }
        let seed = self.setup.seed()?;
        let mut random = Random::new(seed);
        let ticks = Ticks::of(&self.span).count() as u64;
        let draw = |_| Drawn {
            tick: self.span.start + Ticks::new(random.below(ticks) as i64),
            victim: random.below(self.victims.len() as u64) as usize,
        };
        let mut drawn: Vec<Drawn> = (0..samples).map(draw).collect();
        let judged = self.judge(&mut drawn, progress)?;
        let samples = drawn.iter().zip(judged).map(|(drawn, judged)| Sample {
            site: drawn.victim,
            class: judged.verdict.class(),
        });
        report.complete_from_samples(&Vec::from_iter(samples), None, seed, &self.scale());
        Ok(())
    }

    /// Shares out each net's failures among the monitored nets that X reaches first, from at most
    /// `most` evenly spaced strikes in its windows.
    pub fn add_reach(
        &self,
        report: &mut Report,
        windows: &Findings,
        most: usize,
        progress: Progress,
    ) -> Result<()> {
        let (mut drawn, mut reaches) = (Vec::new(), Vec::new());
        for (victim, windows) in windows.iter().enumerate() {
            let failing = windows.union(crate::engine::Class::is_failure);
            let ticks = failing.evenly_spaced(most);
            let exact = ticks.len() as i64 == failing.length().count();
            reaches.push(Reach {
                strikes: ticks.len(),
                exact,
                shares: BTreeMap::new(),
            });
            drawn.extend(ticks.into_iter().map(|tick| Drawn { tick, victim }));
        }
        let judged = self.judge(&mut drawn, progress)?;
        for (drawn, judged) in drawn.iter().zip(judged) {
            debug_assert_eq!(judged.verdict, Verdict::Susceptible);
            let reached = self.design.undelayed_names(&judged.reached);
            for &name in &reached {
                *reaches[drawn.victim].shares.entry(name.into()).or_default() +=
                    1.0 / reached.len() as f64;
            }
        }
        for (net, mut reach) in report.nets.iter_mut().zip(reaches) {
            reach
                .shares
                .values_mut()
                .for_each(|share| *share /= reach.strikes as f64);
            net.reach = Some(reach);
        }
        Ok(())
    }

    /// Sorts strikes by time, which makes them quick to judge, and judges each.
    fn judge(
        &self,
        drawn: &mut [Drawn],
        progress: Progress,
    ) -> Result<Vec<susceptibility::Judged>> {
        drawn.sort_unstable();
        let strike = |drawn: &Drawn| Strike {
            tick: drawn.tick,
            net: self.victims[drawn.victim],
        };
        let strikes: Vec<Strike> = drawn.iter().map(strike).collect();
        Ok(susceptibility::sample(
            &self.campaign(self.span.clone())?,
            &strikes,
            progress,
        )?)
    }

    /// The strike on the net called `name`, in the tick that holds `time`.
    pub fn strike(&self, name: &str, time: Femtos) -> Result<Strike> {
        let design = &self.design;
        let net = design.find_one(name)?;
        // X on a monitored net leaves nothing to follow, but a real fault there does.
        let has_story = self.reference.is_some() || !self.plan.environment.monitored[net];
        if self.plan.may_strike(design, net) && has_story {
            return Ok(Strike {
                tick: self.tick_at(time)?,
                net,
            });
        }
        Err(if self.plan.may_strike(design, net) {
            let message =
                format!("`{name}` is monitored, so every strike on it is a failure at once");
            Diagnostic::new("usage", message).help("choose a net that is not monitored")
        } else {
            let help =
                "monitored nets, constants, folded nets and nodes inside cells are not struck";
            Diagnostic::new("usage", format!("`{name}` is not a victim")).help(help)
        })
    }

    /// The start of the tick that holds a time, which must be one at which faults strike.
    fn tick_at(&self, femtos: Femtos) -> Result<Time> {
        let (time_base, unit) = (self.circuit.time_base, self.setup.unit);
        let analyzed = time_base.span(&self.span);
        if analyzed.contains(&femtos) {
            return Ok(time_base.time(femtos));
        }
        let [from, until, given] =
            [analyzed.start, analyzed.end, femtos].map(|time| unit.show(time));
        let message = format!("faults strike from {from} up to {until}, not at {given}");
        Err(Diagnostic::new("bad-time", message)
            .help("choose a time within those, or change --from and --until"))
    }
}
