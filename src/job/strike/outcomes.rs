//! Follows real faults on a study, and puts their outcomes into a report.

use super::findings::Drawn;
use crate::base::random::Random;
use crate::base::{Context, Diagnostic, Result, physical};
use crate::engine::outcomes::{Bench, Campaign, Finish, OutcomeStory, Reference, Refusal};
use crate::engine::{Class, Intervals, Progress, SiteWindows, outcomes};
use crate::fault::Strike;
use crate::job::Method;
use crate::job::run::study::Study;
use crate::render::outcome_story::OutcomeExplanation;
use crate::results::{Report, Sample};
use crate::sim::{Ticks, Time};
use std::ops::Range;

/// A study that asks for outcomes, with its circuit wired to its channels.
pub struct OutcomeStudy<'a> {
    study: &'a Study,
    bench: Bench<'a>,
    reference: &'a Reference,
}

impl Study {
    /// Makes the fault-free run under inertial gates, and gives a pulse its width.
    pub(crate) fn asking_for_outcomes(mut self, context: &mut Context) -> Result<Self> {
        if self.fault.width() == Some(physical::Time::default()) {
            self.choose_pulse_width()?;
        }
        self.finish = Finish::find(
            &self.circuit,
            &self.plan.environment,
            self.end,
            self.effect(),
        );
        let bench = self.bench();
        let reference =
            Reference::new(&bench, self.span.start).map_err(|refusal| refuse(&self, refusal))?;
        self.reference = Some(reference);
        // An input race only slows the analysis with X down.
        context
            .warnings
            .retain(|warning| warning.code() != "input-race");
        if !self.finish.drains() {
            self.warn_of_short_lookahead(context);
        }
        self.warn_of_equal_tokens(context);
        self.warn_of_mutexes(context);
        Ok(self)
    }

    /// The way to follow real faults, if the study asks for outcomes.
    pub fn outcomes(&self) -> Option<OutcomeStudy<'_>> {
        Some(OutcomeStudy {
            study: self,
            reference: self.reference.as_ref()?,
            bench: self.bench(),
        })
    }

    /// Whether the circuit is proven to make the events of its fault-free run under any delays.
    pub(crate) fn is_speed_independent(&self) -> bool {
        outcomes::is_speed_independent(&self.bench(), self.span.start)
    }

    pub(crate) fn bench(&self) -> Bench<'_> {
        let mut bench = Bench::new(&self.circuit, &self.plan.environment, self.finish);
        bench.is_all_judged = self.unread_monitors().is_empty();
        bench
    }

    fn choose_pulse_width(&mut self) -> Result<()> {
        if let Some(node) = self.setup.get("pulse_width") {
            let error = Diagnostic::new("bad-value", "a real pulse with no width does nothing");
            return Err(error
                .at(node.span)
                .help("make `pulse_width` larger, or leave it out for a default"));
        }
        let width = self.circuit.longest_delay().max(Ticks::ONE);
        self.fault = self
            .fault
            .with_width(physical::Time(self.circuit.time_base.length(width)));
        let shown = self.setup.unit.show(self.circuit.time_base.length(width));
        let why = "the longest delay of a gate, so that it passes any one gate";
        self.plan
            .assumptions
            .push(format!("pulse_width: {shown}, {why}"));
        Ok(())
    }

    /// A run that is cut off hides the errors of the tokens that are under way. The first token's way
    /// through the empty circuit is a measure of how long they need.
    fn warn_of_short_lookahead(&self, context: &mut Context) {
        let (unit, time_base) = (self.setup.unit, self.circuit.time_base);
        let Some(period) = self.period() else { return };
        let firsts = self
            .channels
            .iter()
            .filter_map(|channel| channel.tokens.first());
        let latency = firsts.map(|token| token.time).max().unwrap_or_default();
        let needed = latency.saturating_add(unit.nearest(2.0 * period));
        let lookahead = time_base.length(self.end - self.span.end);
        if lookahead < needed {
            let message = format!(
                "a lookahead of {} may hide late errors",
                unit.show(lookahead)
            );
            let help = format!(
                "raise `lookahead` to at least {} {unit}, the time for a token to pass and two more to follow",
                unit.number(needed).ceil()
            );
            let warning =
                Diagnostic::new("short-lookahead", message).at(self.setup.span("lookahead"));
            context.warn(warning.help(help));
        }
    }

    pub fn explain_outcome<'s>(&'s self, story: &'s OutcomeStory) -> OutcomeExplanation<'s> {
        OutcomeExplanation {
            design: &self.design,
            unit: self.setup.unit,
            time_base: self.circuit.time_base,
            fault: self.fault_name(),
            ending: self.describe_ending(story),
            story,
        }
    }
}

impl OutcomeStudy<'_> {
    fn campaign(&self) -> Campaign<'_> {
        Campaign {
            bench: &self.bench,
            reference: self.reference,
            victims: &self.study.victims,
            fault: self.study.effect(),
            span: self.study.span.clone(),
        }
    }

    /// Each victim's windows within `span`.
    pub(crate) fn windows(
        &self,
        method: Method,
        span: Range<Time>,
        progress: Progress,
    ) -> Result<Vec<SiteWindows>> {
        let campaign = Campaign {
            span,
            ..self.campaign()
        };
        Ok(match method {
            Method::Sweep => outcomes::sweep(&campaign, progress)?,
            Method::Exhaustive => outcomes::exhaustive(&campaign, progress)?,
            Method::Quick => return Err(Method::no_quick_outcomes()),
        })
    }

    /// Completes an outline from `samples` random strikes.
    pub(crate) fn estimate(
        &self,
        report: &mut Report,
        samples: usize,
        progress: Progress,
    ) -> Result<()> {
        let (study, seed) = (self.study, self.study.setup.seed()?);
        let candidates = self.candidates(progress)?;
        let population: Ticks = candidates.iter().map(Intervals::length).sum();
        let drawn = draw(&candidates, population, samples, seed);
        let strike = |drawn: &Drawn| Strike {
            tick: drawn.tick,
            net: study.victims[drawn.victim],
        };
        let found = outcomes::sample(
            &self.campaign(),
            &Vec::from_iter(drawn.iter().map(strike)),
            progress,
        )?;
        let samples = drawn.iter().zip(found).map(|(drawn, outcome)| Sample {
            site: drawn.victim,
            class: outcome.map(Class::Outcome),
        });
        report.complete_from_samples(
            &Vec::from_iter(samples),
            Some(&Vec::from_iter(
                candidates.iter().map(|net| net.length().count() as f64),
            )),
            seed,
            &study.scale(),
        );
        Ok(())
    }

    pub fn follow(&self, strike: Strike) -> OutcomeStory {
        outcomes::follow(&self.campaign(), strike)
    }

    /// For each victim, the strikes that can have an outcome. Those of a pulse or an upset lie in
    /// the windows in which X from the same fault reaches a monitored net. A design that drains runs on
    /// after the lookahead, so there the latent windows count too.
    fn candidates(&self, progress: Progress) -> Result<Vec<Intervals>> {
        let study = self.study;
        // Where an input spoils an action that is due, the two models have other fault-free runs.
        if study.effect().is_permanent() || !study.trace.spoilt.is_empty() {
            return Ok(vec![
                Intervals::from_iter([study.span.clone()]);
                study.victims.len()
            ]);
        }
        let campaign = study.campaign(study.span.clone())?;
        let windows = study.sweep(
            &campaign,
            Progress {
                advance: &|_| {},
                ..progress
            },
        )?;
        Ok(windows
            .into_iter()
            .map(|windows| {
                SiteWindows::from(windows)
                    .union(|class| class.is_failure() || study.finish.drains())
            })
            .collect())
    }
}

/// Draws strikes evenly from the `candidates`, which have `population` ticks, and sorts them by time.
fn draw(candidates: &[Intervals], population: Ticks, samples: usize, seed: u64) -> Vec<Drawn> {
    let mut random = Random::new(seed);
    let offset = |_| Ticks::new(random.below(population.count() as u64) as i64);
    let mut offsets: Vec<Ticks> = (0..samples).map(offset).collect();
    offsets.sort_unstable();
    let mut offsets = offsets.into_iter().peekable();
    let (mut drawn, mut passed) = (Vec::new(), Ticks::ZERO);
    for (victim, windows) in candidates.iter().enumerate() {
        drawn.extend(
            windows
                .ticks_at(&mut offsets, &mut passed)
                .into_iter()
                .map(|tick| Drawn { tick, victim }),
        );
    }
    drawn.sort_unstable();
    drawn
}

fn refuse(study: &Study, refusal: Refusal) -> Diagnostic {
    let design = &study.design;
    let show = |time| study.setup.unit.show(study.circuit.time_base.femtos(time));
    let (net, message, help) = match refusal {
        Refusal::Unknown(net) => (
            net,
            format!(
                "`{}` can reach a monitored net, and is still X at {}, when faults begin",
                design.name(design.undelayed(net)),
                show(study.span.start)
            ),
            "give it a value with `reset`, `init` or `init_default`, or raise `from` until it has one",
        ),
        Refusal::Error { time, error } => {
            let message = format!(
                "the fault-free run has a {} error at {}, on the {}",
                error.outcome.name(),
                show(time),
                study.plan.channel_name(study.place_of_lane(error.lane).0)
            );
            (
                design.undelayed(error.net),
                message,
                "check that channel's `ack` and `ack_active`, and the start values; `qdiscope simulate` shows the run",
            )
        }
    };
    Diagnostic::new("no-reference", message)
        .at(design.net(net).span)
        .help(help)
}
