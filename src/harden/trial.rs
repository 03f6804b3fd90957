//! Reads the files of a changed netlist as a user would, and checks that it does the original's job.

use super::Original;
use super::changes::Harm;
use super::checks::{Flaw, Scratch, check_run, does_not_run};
use super::files::{File, Form};
use super::goal::Goal;
use super::robustness::{self, Delays};
use super::setup::Stretch;
use super::sketch::Sketch;
use super::wishes::unfit;
use super::write::Netlist;
use crate::base::rules::{Net, Trit};
use crate::base::{Context, Map, Result};
use crate::engine::{Class, Fate, SafetyClass};
use crate::job::Job;
use crate::job::load::{Loaded, Retiming};
use crate::job::run::{ChannelLog, Simulated};
use crate::job::strike::{Effort, RealFaults, Study, complete_for, estimate, outline};
use crate::job::waiting::{Watcher, Work, step_with_forecast};
use crate::read::hdl::Edge;
use crate::results::{Report, Samples};

/// A first run of a changed netlist, whose period is not known yet, is this much longer than the original's.
const FIRST_SLOWDOWN: f64 = 3.0;

/// A filter is made for pulses that are so much wider, as another timing tool gives slightly other delays.
const MARGIN: f64 = 1.06;

/// A netlist that works, and what faults do to it.
#[derive(Clone)]
pub struct Trial {
    pub sketch: Sketch,
    pub form: Form,
    /// The design as it is has none.
    pub files: Vec<File>,
    pub report: Report,
    /// The net of the sketch for each name in the report.
    pub nets: Map<String, Net>,
    /// What the pulses among the samples did, per token. An exact report has none.
    pub harms: Vec<Harm>,
    /// What the search counts on top of its errors, for filters that have little to spare.
    pub fragility: f64,
    /// The delays under which it is known to work.
    pub delays: Delays,
}

/// How a changed netlist is tried.
#[derive(Clone, Copy)]
pub struct Conditions {
    pub form: Form,
    pub effort: Effort,
    /// The delays under which it must work.
    pub delays: Delays,
    /// Its pulses are so many times as wide as the setup says. With `None`, a pulse that has no width gets none.
    pub widening: Option<f64>,
}

/// A netlist that has run without a fault.
struct Run {
    study: RealFaults,
    outline: Report,
    delays: Delays,
}

impl Original {
    /// What faults do to the design as it is.
    pub(super) fn as_it_is(
        &self,
        form: Form,
        effort: Effort,
        watcher: &dyn Watcher,
    ) -> Result<Trial> {
        let design = &self.loaded.design;
        let nets = design
            .all()
            .map(|net| (design.name(net).into(), net))
            .collect();
        let (report, harms) =
            self.measure(&self.study, self.outline.clone(), &nets, effort, watcher)?;
        Ok(Trial {
            sketch: self.sketch.clone(),
            form,
            files: Vec::new(),
            report,
            nets,
            harms,
            fragility: 0.0,
            delays: self.delays,
        })
    }

    fn measure(
        &self,
        study: &RealFaults,
        mut report: Report,
        nets: &Map<String, Net>,
        effort: Effort,
        watcher: &dyn Watcher,
    ) -> Result<(Report, Vec<Harm>)> {
        let Effort::Samples(count) = effort else {
            complete_for(watcher, study, &mut report, effort, None)?;
            return Ok((report, Vec::new()));
        };
        let samples = step_with_forecast(watcher, Work::Samples, |progress| {
            estimate(study, &mut report, count, progress)
        })?;
        let harms = harms(study, &report, &samples, nets, Goal::of(&self.wishes));
        Ok((report, harms))
    }

    /// The form in which the files of the unchanged netlist give the very run of the original, and why that is flat if it
    /// is. Without one, the figures before and after would be of different designs.
    pub(super) fn form(&self) -> Result<(Form, Option<String>)> {
        let why = match &self.source {
            Err(why) => why.clone(),
            Ok(_) => match self.flaw_of_copy(Form::Patched)? {
                None => return Ok((Form::Patched, None)),
                Some(flaw) => format!("a copy of its text {flaw}"),
            },
        };
        let help =
            "give every gate a delay, and name only ports in `channels`, `reset` and `inputs`";
        match self.flaw_of_copy(Form::Flat)? {
            None => Ok((Form::Flat, Some(why))),
            Some(flaw) => Err(unfit(
                format!("the design cannot be written as a netlist of cells: such a copy {flaw}"),
                help,
            )),
        }
    }

    fn flaw_of_copy(&self, form: Form) -> Result<Option<Flaw>> {
        let times = |study: &RealFaults| {
            Vec::from_iter(
                study
                    .run()
                    .channels
                    .iter()
                    .flat_map(|log| &log.tokens)
                    .map(|token| token.time),
            )
        };
        let victims = |study: &RealFaults| study.faults().victims.len();
        let Some(netlist) = self.netlist(&self.sketch, form) else {
            return Ok(Some("cannot be written".into()));
        };
        Ok(
            match self.run(
                &self.files(
                    &self.sketch,
                    &netlist,
                    Stretch {
                        run: 1.0,
                        pulses: Some(1.0),
                    },
                )?,
                Delays::AsGiven,
            )? {
                Err(flaw) => Some(flaw),
                Ok(copy) if times(&copy.study) != times(&self.study) => {
                    Some("delivers its tokens at other times".into())
                }
                Ok(copy) if victims(&copy.study) != victims(&self.study) => Some(format!(
                    "has {} victims, not {}",
                    victims(&copy.study),
                    victims(&self.study)
                )),
                Ok(_) => None,
            },
        )
    }

    /// Measures a changed netlist, if it works.
    pub(super) fn try_out(
        &self,
        sketch: Sketch,
        conditions: Conditions,
        watcher: &dyn Watcher,
    ) -> Result<Result<Trial, Flaw>> {
        let (trial, study) = match self.write_out(sketch, conditions)? {
            Ok(written) => written,
            Err(flaw) => return Ok(Err(flaw)),
        };
        let (report, harms) = self.measure(
            &study,
            trial.report,
            &trial.nets,
            conditions.effort,
            watcher,
        )?;
        Ok(Ok(Trial {
            report,
            harms,
            ..trial
        }))
    }

    /// Writes a changed netlist and checks its files. One that cannot be written as the user's text is written flat.
    /// The trial's report is still an outline.
    pub(super) fn write_out(
        &self,
        mut sketch: Sketch,
        conditions: Conditions,
    ) -> Result<Result<(Trial, RealFaults), Flaw>> {
        sketch.keep_likes();
        if let Some(Err(error)) = self
            .retimer
            .as_ref()
            .map(|retimer| retimer.retime(&mut sketch, &self.untimed().library))
        {
            return Ok(Err(format!("cannot be timed: {}", error.message())));
        }
        let files = |netlist: &Netlist, run: f64| {
            self.files(
                &sketch,
                netlist,
                Stretch {
                    run,
                    pulses: conditions.widening,
                },
            )
        };
        let (mut first, mut flaws) = (None, Vec::new());
        for form in [Form::Patched, Form::Flat]
            .into_iter()
            .skip_while(|&form| form != conditions.form)
        {
            let Some(netlist) = self.netlist(&sketch, form) else {
                continue;
            };
            match self.run(&files(&netlist, FIRST_SLOWDOWN)?, Delays::AsGiven)? {
                Ok(run) => {
                    first = Some((
                        form,
                        files(&netlist, slowdown(run.study.run(), self.study.run()))?,
                        netlist,
                    ));
                    break;
                }
                Err(flaw) => flaws.push(flaw),
            }
        }
        let Some((form, files, netlist)) = first else {
            return Ok(Err(flaws.swap_remove(0)));
        };
        let Run {
            study,
            outline,
            delays,
        } = match self.run(&files, conditions.delays)? {
            Ok(run) => run,
            Err(flaw) => return Ok(Err(flaw)),
        };
        let design = &study.run().design;
        // To look for a name that is not there would take long, as that suggests another.
        let found = |net: Net| {
            Some((
                design
                    .name(design.net_of(*design.names.find(&netlist.nets[net]).first()?)?)
                    .into(),
                net,
            ))
        };
        let nets = sketch
            .used_nets()
            .into_iter()
            .filter(|&net| !netlist.nets[net].is_empty())
            .filter_map(found)
            .collect();
        let trial = Trial {
            sketch,
            form,
            files,
            report: outline,
            nets,
            harms: Vec::new(),
            fragility: 0.0,
            delays,
        };
        Ok(Ok((trial, study)))
    }

    /// The fault-free run of these files, if they work under the `delays`.
    fn run(&self, files: &[File], delays: Delays) -> Result<Result<Run, Flaw>> {
        Ok(self.check_job(&Scratch::of(files)?.job(), delays))
    }

    fn check_job(&self, job: &Job, delays: Delays) -> Result<Run, Flaw> {
        let context = &mut Context::default();
        let loaded = Loaded::new(job, Retiming::Expected, context).map_err(does_not_run)?;
        let study = RealFaults::new(loaded.clone(), context).map_err(does_not_run)?;
        check_run(study.run(), self.study.run(), context)?;
        let tolerated = if delays > Delays::AsGiven {
            robustness::tolerated(job, &loaded, &study, context)
        } else {
            delays
        };
        if tolerated < delays {
            return Err("relies on its delays more than the original does".into());
        }
        Ok(Run {
            outline: outline(&study, context).map_err(does_not_run)?,
            study,
            delays: tolerated,
        })
    }
}

/// The errors among the `samples`, by the net, the edge and the width of their pulses.
fn harms(
    study: &RealFaults,
    report: &Report,
    samples: &Samples,
    nets: &Map<String, Net>,
    goal: Goal,
) -> Vec<Harm> {
    let (run, faults) = (study.run(), study.faults());
    let struck = Vec::from_iter(faults.sites.iter().map(|site| site.victim.first()));
    let victims = Vec::from_iter(faults.victims.iter().map(|victim| victim.first()));
    let waves = Map::from_iter(victims.iter().zip(study.waveforms(&victims, run.span.end)));
    let (mut all, mut harms) = (0.0, indexmap::IndexMap::<_, f64>::new());
    for sample in samples.weighted() {
        let fate = Fate {
            outcome: sample.class.and_then(Class::outcome),
            is_alarmed: sample.is_alarmed,
        };
        let is_silent = fate.safety_class(report.noticed()) == Some(SafetyClass::Silent);
        let (net, fault) = (
            struck[sample.site],
            faults.parts[faults.sites[sample.site].part].fault,
        );
        let amount = goal.harm(
            f64::from(sample.class.is_some_and(Class::is_failure)),
            f64::from(is_silent),
        );
        all += amount;
        if let (Some(width), Some(&own), true) =
            (fault.width(), nets.get(run.design.name(net)), amount > 0.0)
        {
            let wave = &waves[&net];
            let was_high = wave[..wave.partition_point(|level| level.from <= sample.tick)]
                .last()
                .is_some_and(|level| level.value == Trit::One);
            *harms
                .entry((own, Edge::to(!was_high), width.0))
                .or_default() += amount;
        }
    }
    harms
        .into_iter()
        .map(|((net, edge, width), amount)| Harm {
            net,
            edge,
            width,
            margin: MARGIN,
            amount: amount / all * goal.harm_per_token(report),
        })
        .collect()
}

/// How much longer `new` takes than `old` for the same tokens, on the channel that it slows most.
fn slowdown(new: &Simulated, old: &Simulated) -> f64 {
    let of_channel = |(new, old): (&ChannelLog, &ChannelLog)| {
        let (new, old) = new.tokens.iter().zip(&old.tokens).next_back()?;
        old.time.is_positive().then(|| new.time.share_of(old.time))
    };
    new.channels
        .iter()
        .zip(&old.channels)
        .filter_map(of_channel)
        .fold(1.0, f64::max)
}
