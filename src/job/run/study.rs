//! A design with its environment, its times and its checked fault-free run.

use super::check;
use super::check::Checker;
use super::stall::{Liveness, Seen};
use super::times::{GivenTimes, Schedule};
use crate::base::rules::Net;
use crate::base::{Context, Diagnostic, Result, some_of};
use crate::design::netlist::{Chip, Coverage, Design};
use crate::design::recognize::{Graph, recognize};
use crate::engine::Question;
use crate::engine::outcomes::{Finish, Reference};
use crate::fault::Fault;
use crate::job::load::loaded::Loaded;
use crate::job::setup;
use crate::job::setup::{Binder, Plan, Setup, Watching, find_correction, infer};
use crate::render::simulate::{ChannelLog, LoggedToken};
use crate::results::Scale;
use crate::sim::{Circuit, Run, Time, TimeBase, Trace};
use std::ops::Range;
use std::sync::Arc;

/// Everything that the analysis and the reports start from.
pub struct Study {
    pub setup: Setup,
    pub design: Arc<Design>,
    pub graph: Arc<Graph>,
    /// How much of the design the SDF files cover, if there are any.
    pub coverage: Option<Coverage>,
    /// How the delays were varied, if they were.
    pub chip: Option<Chip>,
    pub plan: Plan,
    pub circuit: Circuit,
    pub fault: Fault,
    /// From `from` to `until`.
    pub span: Range<Time>,
    /// The end of every run with X, which is `until` plus the lookahead.
    pub end: Time,
    /// The fault-free run, up to `end`.
    pub trace: Trace,
    pub channels: Vec<ChannelLog>,
    /// How the circuit fails to run, if the user allows that.
    pub stalled: Option<String>,
    /// Empty unless the study was made `with_victims`.
    pub victims: Vec<Net>,
    /// How the runs with real faults end. They are cut off at `end` unless it asks for outcomes.
    pub finish: Finish,
    /// The fault-free run under inertial gates. A study has it just if it asks for outcomes.
    pub reference: Option<Reference>,
}

impl Study {
    /// Binds the setup, makes the fault-free run, and refuses it if it is wrong or stalls.
    pub fn new(loaded: Loaded, context: &mut Context) -> Result<Self> {
        Self::build(loaded, None, None, context)
    }

    /// A study that is ready for faults, unless it must refuse the `question`.
    pub fn asking(question: Question, loaded: Loaded, context: &mut Context) -> Result<Self> {
        let study = Self::build(loaded, None, Some(question), context)?.with_victims(context)?;
        match question {
            Question::Susceptibility => study.fault_as_x().map(|_| study),
            Question::Outcomes => study.asking_for_outcomes(context),
        }
    }

    /// A study with its victims, for a plan that [`Loaded::plan`] gave without a question.
    pub fn of_plan(loaded: Loaded, plan: Plan, context: &mut Context) -> Result<Self> {
        Self::build(loaded, Some(plan), Some(Question::Susceptibility), context)?
            .with_victims(context)
    }

    /// The plan is inferred here, unless the caller has `inferred` it already.
    fn build(
        loaded: Loaded,
        inferred: Option<Plan>,
        asked: Option<Question>,
        context: &mut Context,
    ) -> Result<Self> {
        let (setup, design) = (&loaded.setup, &loaded.design);
        let own_tick = loaded.circuit()?;
        let binder = Binder::new(setup, design, &loaded.graph, &own_tick, context)?;
        // A setup file that has no channels keeps its victims, as long as something is monitored.
        let watching = if asked == Some(Question::Outcomes) && setup.folder.is_none() {
            Watching::ToJudgeTokens
        } else {
            Watching::AsALastResort
        };
        let (mut plan, question) = match inferred {
            Some(plan) => (plan, None),
            None => infer(&binder, &loaded.cross_coupled, watching)?,
        };

        // In a design that has digits, the likelier reason why none is watched is that it stalls.
        if asked.is_some()
            && plan.monitored.is_empty()
            && recognize(design, &loaded.graph, &plan.known)
                .digits
                .is_empty()
        {
            return Err(no_monitors(design, &loaded.graph));
        }
        raise_question(question, &binder, &plan, context)?;
        let given = GivenTimes::read(setup)?;
        let circuit = own_tick
            .clone()
            .with_common_tick(&plan.environment, given.all())
            .map_err(|error| check::in_design(error, design))?;
        let schedule = Schedule::new(setup, &given, &circuit, &plan)?;
        let checker = Checker {
            setup,
            design,
            cross_coupled: &loaded.cross_coupled,
            binder: &binder,
            plan: &plan,
            circuit: &circuit,
        };
        let record = Record::of_checked_run(&checker, schedule.end, context)?;
        if let Some(error) = schedule.shortfall {
            return Err(error);
        }
        plan.assumptions.extend(schedule.assumptions);
        let varied = loaded.chip.map(|chip| chip.describe(setup.unit));
        plan.assumptions.extend(varied);
        let study = Self {
            setup: loaded.setup,
            design: loaded.design,
            graph: loaded.graph,
            coverage: loaded.coverage,
            chip: loaded.chip,
            plan,
            circuit,
            fault: schedule.fault,
            span: schedule.span,
            end: schedule.end,
            trace: record.trace,
            channels: record.channels,
            stalled: record.stalled,
            victims: Vec::new(),
            finish: Finish::cut_off(schedule.end),
            reference: None,
        };
        study.warn_of_unused_keys(context)?;
        Ok(study)
    }

    fn with_victims(self, context: &mut Context) -> Result<Self> {
        if self.plan.monitored.is_empty() {
            return Err(no_monitors(&self.design, &self.graph));
        }
        self.warn_of_unused_patterns(context)?;
        Ok(Self {
            victims: self.plan.victims(&self.setup, &self.design)?,
            ..self
        })
    }

    /// What reports need to turn the simulator's times into physical ones.
    pub fn scale(&self) -> Scale {
        Scale {
            tick: self.circuit.time_base.tick,
            unit: self.setup.unit.0,
            span: self.span.clone(),
        }
    }
}

/// Makes an error of a question that inference left open, or a warning if stalls are allowed.
fn raise_question(
    question: Option<setup::Question>,
    binder: &Binder,
    plan: &Plan,
    context: &mut Context,
) -> Result<()> {
    let allow_stall = binder.setup.flag("allow_stall")?;
    match question {
        Some(question) if allow_stall => context.warn(question.error),
        // If a correction makes the circuit run, the error about the stall will name it.
        Some(question) if find_correction(binder, plan, &[]).is_none() => {
            return Err(check::in_design(question.error, binder.design));
        }
        _ => {}
    }
    Ok(())
}

/// What a study keeps of its fault-free run.
struct Record {
    trace: Trace,
    channels: Vec<ChannelLog>,
    stalled: Option<String>,
}

impl Record {
    /// Runs the circuit up to `end`, and then on for as long as it takes to tell whether it stalls.
    fn of_checked_run(checker: &Checker, end: Time, context: &mut Context) -> Result<Self> {
        let (circuit, plan) = (checker.circuit, checker.plan);
        let mut run = Run::new(circuit, &plan.environment);
        let outcome = run.advance(end, |_| false);
        checker.check_run(&run, outcome, context)?;
        let channels = channel_logs(&run, plan, circuit.time_base);
        let trace = run.take_trace();
        let seen = Seen {
            start: &trace.start,
            switched: trace.changes().any(|change| circuit.is_driven(change.net)),
            events: trace.events(),
            all_passed: channels.iter().all(|channel| !channel.tokens.is_empty()),
        };
        let warning = match checker.liveness(&mut run, seen)? {
            Liveness::Runs => None,
            Liveness::NeverSwitches(warning) => Some(warning),
            Liveness::Stalled(error) if checker.setup.flag("allow_stall")? => {
                Some(error.help("the figures say nothing about a circuit that runs"))
            }
            Liveness::Stalled(error) => return Err(error),
        };
        let stalled = warning.as_ref().map(|warning| warning.message().into());
        context.warnings.extend(warning);
        Ok(Self {
            trace,
            channels,
            stalled,
        })
    }
}

/// The tokens that have passed each channel so far.
fn channel_logs(run: &Run, plan: &Plan, time_base: TimeBase) -> Vec<ChannelLog> {
    let mut logs = Vec::new();
    for (index, channel) in plan.environment.channels.iter_enumerated() {
        let fields = &plan.fields[index];
        let logged = |number| {
            let token = run.token(index, number);
            LoggedToken {
                time: time_base.femtos(token.time),
                fields: fields.values(&token.digits),
            }
        };
        logs.push(ChannelLog {
            name: fields.name(),
            role: channel.role,
            order: channel.order,
            checked: !channel.listed_tokens().is_empty(),
            tokens: (0..run.passed(index)).map(logged).collect(),
        });
    }
    logs
}

/// The error for a design with nothing to watch. It suggests the nets that are highest in the
/// hierarchy, those of state-holding gates first.
fn no_monitors(design: &Design, graph: &Graph) -> Diagnostic {
    let mut nets: Vec<Net> = design
        .all()
        .filter(|&net| design.can_be_struck(net) && design.instance(net).is_some())
        .collect();
    nets.sort_by_key(|&net| {
        (
            design.name(net).matches('.').count(),
            !graph.holds_state(net),
            design.name(net),
        )
    });
    let help = format!(
        "give a channel with `role: watch`, or name the nets on which X is a failure with --monitor. These could be monitored: {}; `qdiscope inspect --nets` lists all",
        some_of(nets.into_iter().map(|net| design.name(net)))
    );
    let error = Diagnostic::new(
        "no-monitors",
        format!(
            "`{}` has no output, and no channel was found inside it",
            design.top
        ),
    );
    check::in_design(error, design).help(help)
}
