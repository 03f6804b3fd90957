//! The study of what real faults do.

use super::clues::{codes, name_rails};
use super::glitches;
use super::judging::Ends;
use super::refusal::refuse;
use super::sampler::first_estimate;
use super::study::{Judged, Study, for_each_fault, strike_at};
use crate::base::rules::{Net, Trit};
use crate::base::{Context, Diagnostic, Femtos, Result, TiVec, physical};
use crate::engine::outcomes::{Bench, Campaign, Finish, Logbook, OutcomeStory, Reference, Traces};
use crate::engine::{
    Class, Fate, Intervals, Outcome, Progress, Question, SafetyClass, SiteWindows, Tuning,
    outcomes, susceptibility,
};
use crate::fault::{Fault, FaultIndex, FaultModel, FaultPart, Strike, Victim};
use crate::job::Method;
use crate::job::load::Loaded;
use crate::job::run::{Purpose, Simulated};
use crate::job::saved_work::SavedWork;
use crate::job::waiting::{Wait, Watcher, Work, step, step_with_forecast};
use crate::results::{AlarmNet, Clue, Detection, Findings, Judging, Report, Silence};
use crate::sim::{Level, Ticks, Time};
use std::ops::Range;

pub struct RealFaults {
    run: Simulated,
    faults: FaultModel,
    /// For each fault, how its runs end, and the fault-free run to that end under inertial gates.
    ends: TiVec<FaultIndex, (Finish, Reference)>,
    alarm_within: Ticks,
    noticed: Vec<Outcome>,
}

/// One strike that was followed to its end.
pub struct Followed {
    pub fault: Fault,
    pub story: OutcomeStory,
    pub class: Option<SafetyClass>,
    /// For a silent error, the rails of the digits in which a checker could have seen it.
    pub broken: Vec<Vec<String>>,
}

pub fn no_quick_outcomes() -> Diagnostic {
    Diagnostic::new(
        "usage",
        "the quick method does not find the outcomes of real faults",
    )
    .help("for an estimate of those, leave out --method and pass --sample 10000")
}

impl RealFaults {
    pub fn new(loaded: Loaded, context: &mut Context) -> Result<Self> {
        let mut run = Simulated::new(loaded, Purpose::Asking(Question::Outcomes), context)?;
        give_pulses_a_width(&mut run)?;
        let faults = run.fault_model(context)?;
        let (circuit, environment) = (&run.circuit, &run.plan.environment);
        let ends = |part: &FaultPart| {
            let finish = Finish::find(
                circuit,
                environment,
                run.end,
                part.fault.effect(circuit.time_base),
            );
            let reference =
                Reference::new(&Bench::new(circuit, environment, finish), run.span.start);
            Ok((finish, reference.map_err(|refusal| refuse(&run, refusal))?))
        };
        // An input race only slows the analysis with X down.
        context
            .warnings
            .retain(|warning| warning.code() != "input-race");
        // With no two tokens there is no period, and every alarm counts.
        let usual = || run.period_in_ticks().unwrap_or(run.end - Time::ZERO);
        let study = Self {
            ends: faults.parts.iter().map(ends).collect::<Result<_>>()?,
            alarm_within: run
                .setup
                .time("alarm_within")?
                .map_or_else(usual, |time| circuit.time_base.ticks(time)),
            noticed: run.setup.noticed()?,
            run,
            faults,
        };
        study.longest_ends().warn(context);
        Ok(study)
    }

    fn ends(&self, part: FaultIndex) -> Ends<'_> {
        let (finish, reference) = &self.ends[part];
        Ends {
            run: &self.run,
            finish: *finish,
            reference,
        }
    }

    /// The ends of the faults differ only by their widths, so the latest stand for all.
    fn longest_ends(&self) -> Ends<'_> {
        let latest = self.ends.keys().max_by_key(|&part| self.ends[part].0.last);
        self.ends(latest.expect("every setup has a fault"))
    }

    /// Lends `work` a campaign for each of the `parts`.
    fn with_campaigns<T>(
        &self,
        parts: &[FaultIndex],
        span: Range<Time>,
        work: impl FnOnce(&[Campaign]) -> T,
    ) -> T {
        let own = |&part: &FaultIndex| {
            (
                self.ends(part).bench(),
                Vec::from_iter(self.faults.sites_of(part).map(|(_, victim)| victim)),
            )
        };
        let owned = Vec::from_iter(parts.iter().map(own));
        let campaigns = parts
            .iter()
            .zip(&owned)
            .map(|(&part, (bench, victims))| Campaign {
                bench,
                reference: self.ends(part).reference,
                victims,
                fault: self.faults.parts[part]
                    .fault
                    .effect(self.run.circuit.time_base),
                alarm_within: self.alarm_within,
                span: span.clone(),
                tuning: Tuning::default(),
            });
        work(&Vec::from_iter(campaigns))
    }

    fn with_campaign<T>(&self, part: FaultIndex, work: impl FnOnce(&Campaign) -> T) -> T {
        self.with_campaigns(&[part], self.run.span.clone(), |only| work(&only[0]))
    }

    /// Follows all strikes within `span`, but for those whose fates are `saved`.
    fn follow_all(
        &self,
        method: Method,
        span: Range<Time>,
        saved: Option<&SavedWork>,
        watcher: &dyn Watcher,
        progress: Progress,
    ) -> Result<Findings> {
        let parts = Vec::from_iter(self.faults.parts.keys());
        self.with_campaigns(&parts, span.clone(), |campaigns| {
            let logbook = Logbook::new(campaigns);
            let exhaustive = |(place, campaign): (usize, &Campaign)| {
                let share = campaign.victims.len() as f64 / self.faults.sites.len() as f64;
                progress.part(share, |progress| {
                    outcomes::exhaustive(campaign, logbook.of(place), progress)
                })
            };
            let work = || match method {
                Method::Sweep => Ok(outcomes::sweep(campaigns, &logbook, progress)?),
                Method::Exhaustive => Ok(campaigns.iter().enumerate().try_for_each(exhaustive)?),
                Method::Quick => Err(no_quick_outcomes()),
            };
            match saved {
                Some(saved) => saved.go_on(&logbook, &span, watcher, work)??,
                None => work()?,
            }
            Ok(self.by_site(logbook.windows()))
        })
    }

    /// Puts what was found for each victim of each fault into the order of the sites.
    fn by_site<T>(&self, found: Vec<Vec<T>>) -> Vec<T> {
        let mut found: TiVec<FaultIndex, _> = found.into_iter().map(Vec::into_iter).collect();
        self.faults
            .sites
            .iter()
            .filter_map(|site| found[site.part].next())
            .collect()
    }

    /// Whether the circuit is proven to make the events of its fault-free run under any delays.
    pub fn is_speed_independent(&self) -> bool {
        outcomes::is_speed_independent(&self.longest_ends().bench(), self.run.span.start)
    }

    /// Follows the strike of one fault on the victim called `name`, in the tick that holds `time`.
    pub fn follow(&self, part: FaultIndex, name: &str, time: Femtos) -> Result<Followed> {
        let strike = strike_at(&self.run, name, time)?;
        self.with_campaign(part, |campaign| {
            let story = outcomes::follow(campaign, strike);
            let (class, mut broken) = (story.fate().safety_class(&self.noticed), Vec::new());
            if class == Some(SafetyClass::Silent) {
                let codes = codes(&self.run);
                let traces = outcomes::traces(campaign, &codes, &[strike], Progress::unwatched())?;
                broken = name_rails(&self.run, &traces[0]);
            }
            Ok(Followed {
                fault: self.faults.parts[part].fault,
                story,
                class,
                broken,
            })
        })
    }

    /// A fault that passes can only have an outcome or raise an alarm in the windows in which X from it
    /// reaches a monitored net or an alarm. A design that drains runs on after the lookahead, so there the
    /// latent windows count too.
    fn candidates_of(&self, part: FaultIndex, progress: Progress) -> Result<Vec<Intervals>> {
        let (run, span) = (&self.run, self.run.span.clone());
        let victims = Vec::from_iter(self.faults.sites_of(part).map(|(_, victim)| victim));
        let nets = Vec::from_iter(victims.iter().map(|victim| victim.first()));
        let alarms = Vec::from_iter(run.plan.environment.alarms.iter().map(|alarm| alarm.net));
        let mut monitored = run.plan.environment.monitored.clone();
        alarms.iter().for_each(|&alarm| monitored[alarm] = true);
        let campaign = susceptibility::Campaign {
            monitored: &monitored,
            ..glitches::campaign(run, self.faults.parts[part].fault, &nets, span.clone())
        };
        let has_x = run
            .trace
            .waveforms(&alarms, run.end)
            .iter()
            .flatten()
            .any(|level| level.value == Trit::X);
        // Two nets together can do what neither does alone. And where an input spoils an action that is
        // due, or an alarm has a hazard, the two models have other fault-free runs.
        if campaign.fault.is_permanent()
            || victims[0].is_pair()
            || !run.trace.spoilt.is_empty()
            || has_x
        {
            return Ok(vec![Intervals::from_iter([span]); victims.len()]);
        }
        let windows =
            glitches::with_sweep(run, &campaign, |prepared| Ok(prepared.sweep(progress)?))?;
        let may_matter = |class: Class| class.is_failure() || self.ends[part].0.drains();
        Ok(windows
            .into_iter()
            .map(|site| SiteWindows::from(site).union(may_matter))
            .collect())
    }
}

impl Study for RealFaults {
    fn run(&self) -> &Simulated {
        &self.run
    }

    fn faults(&self) -> &FaultModel {
        &self.faults
    }

    fn question(&self) -> Question {
        Question::Outcomes
    }

    fn judging(&self) -> Option<Judging> {
        Some(self.longest_ends().judging())
    }

    fn finish(&self, part: FaultIndex) -> Finish {
        self.ends[part].0
    }

    fn alarm_rules(&self) -> (Ticks, &[Outcome]) {
        (self.alarm_within, &self.noticed)
    }

    fn detection(&self) -> Option<Detection> {
        let run = &self.run;
        let alarms = run.plan.environment.alarms.iter().map(|alarm| AlarmNet {
            net: run.name(alarm.net).into(),
            active: if alarm.level { "high" } else { "low" }.into(),
        });
        Some(Detection {
            alarms: alarms.collect(),
            alarm_within: run
                .setup
                .unit
                .number(run.circuit.time_base.length(self.alarm_within)),
            noticed: self.noticed.clone(),
        })
    }

    fn clues(&self, silences: &[Silence], progress: Progress) -> Result<Vec<Clue>> {
        let (run, codes) = (&self.run, codes(&self.run));
        let strikes = Vec::from_iter(
            silences
                .iter()
                .map(|silence| (silence.site, silence.tick())),
        );
        let traces = for_each_fault(
            &self.faults,
            &strikes,
            progress,
            |part, strikes, progress| {
                Ok(self.with_campaign(part, |campaign| {
                    outcomes::traces(campaign, &codes, strikes, progress)
                })?)
            },
        )?;
        let clue = |((site, tick), traces): ((usize, Time), Traces)| Clue {
            site,
            tick,
            broken: name_rails(run, &traces),
            late_alarm: traces
                .late_alarm
                .map(|after| run.setup.unit.number(run.circuit.time_base.length(after))),
        };
        Ok(strikes.into_iter().zip(traces).map(clue).collect())
    }

    fn windows(&self, method: Method, span: Range<Time>, progress: Progress) -> Result<Findings> {
        self.follow_all(method, span, None, &(), progress)
    }

    fn awaited_windows(
        &self,
        method: Method,
        span: Range<Time>,
        saved: Option<&SavedWork>,
        watcher: &dyn Watcher,
    ) -> Result<Findings> {
        let work =
            |progress: Progress| self.follow_all(method, span.clone(), saved, watcher, progress);
        if span != self.run.span {
            return step_with_forecast(watcher, Work::Shard, work);
        } else if !watcher.wants_a_preview() {
            return step_with_forecast(watcher, Work::Outcomes, work);
        }
        let tell = |news: &str| watcher.tell(news);
        step(watcher, Work::Outcomes.doing(), |progress| {
            let preview = |progress: Progress| first_estimate(self, progress);
            Wait::new(Work::Outcomes, progress, &tell).accompany(preview, work)
        })
    }

    fn complete_quickly(&self, _: &mut Report, _: Progress) -> Result<Findings> {
        Err(no_quick_outcomes())
    }

    fn candidates(&self, progress: Progress) -> Result<Vec<Intervals>> {
        let of_part = |part| progress.part(0.0, |progress| self.candidates_of(part, progress));
        Ok(self.by_site(
            self.faults
                .parts
                .keys()
                .map(of_part)
                .collect::<Result<_>>()?,
        ))
    }

    fn judge(
        &self,
        part: FaultIndex,
        strikes: &[Strike<Victim>],
        progress: Progress,
    ) -> Result<Vec<Judged>> {
        let found = self.with_campaign(part, |campaign| {
            outcomes::sample(campaign, strikes, progress)
        })?;
        let judged = |fate: Fate| Judged {
            class: fate.outcome.map(Class::Outcome),
            is_alarmed: fate.is_alarmed,
            reached: Vec::new(),
        };
        Ok(found.into_iter().map(judged).collect())
    }

    /// Where the run with X has a hazard, inertial gates have a value.
    fn waveforms(&self, nets: &[Net], end: Time) -> Vec<Vec<Level>> {
        outcomes::waveforms(&self.longest_ends().bench(), nets, end)
    }
}

/// Gives a width to each real pulse for which the setup has none. The run notes it as an assumption.
fn give_pulses_a_width(run: &mut Simulated) -> Result<()> {
    let width = run
        .circuit
        .time_base
        .length(run.circuit.longest_delay().max(Ticks::ONE));
    let why = "the longest delay of a gate, so that it passes any one gate";
    let assumption = format!("pulse_width: {}, {why}", run.setup.unit.show(width));
    for given in &mut run.given_faults {
        if given.lengths().all(Femtos::is_positive) {
            continue;
        }
        if let Some(node) = &given.width {
            let error = Diagnostic::new("bad-value", "a real pulse with no width does nothing");
            return Err(error
                .at(node.span)
                .help("make `pulse_width` larger, or leave it out for a default"));
        }
        given.widths[0].fault = given.widths[0].fault.with_width(physical::Time(width));
        if !run.plan.assumptions.contains(&assumption) {
            run.plan.assumptions.push(assumption.clone());
        }
    }
    Ok(())
}
