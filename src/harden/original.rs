//! The design that is to be hardened, and what may be done to it.

use super::budget::Scale;
use super::robustness::{self, Delays};
use super::sketch::{PartIndex, Retimer, Sketch, Stock};
use super::write::patch::Source;
use super::{Wishes, fitness};
use crate::base::rules::{Net, PerNet};
use crate::base::{Context, Diagnostic, Result, Set};
use crate::design::netlist::{Driver, ScopeId, TableUse};
use crate::job::Job;
use crate::job::load::{Loaded, Retiming, StatedDelays, Untimed};
use crate::job::strike::{Effort, RealFaults, Study, outline};
use crate::results::Report;

/// The user's text is edited unless more than this share of the gates could then not be changed.
const MOST_UNCHANGEABLE: f64 = 0.1;

pub struct Original {
    pub(super) wishes: Wishes,
    pub(super) effort: Effort,
    pub(super) loaded: Loaded,
    pub(super) study: RealFaults,
    /// Its report, before any fault has struck.
    pub(super) outline: Report,
    pub(super) sketch: Sketch,
    /// It is there if the cells have tables to time a changed netlist by.
    pub(super) retimer: Option<Retimer>,
    pub(super) stock: Stock,
    pub(super) scale: Scale,
    /// The text to edit, or why the netlist must be written flat, in words that can follow "as".
    pub(super) source: Result<Source, String>,
    /// Whether the copies of each net count as victims.
    pub(super) is_counted: PerNet<bool>,
    /// The delays under which it works.
    pub(super) delays: Delays,
}

impl Original {
    pub fn new(job: &Job, wishes: &Wishes, context: &mut Context) -> Result<Self> {
        let mut job = job.clone();
        let mut loaded = Loaded::new(&job, Retiming::Expected, context)?;
        if loaded.untimed().is_none() {
            // Only a design whose top is certain keeps its netlist.
            (job, *context) = (loaded.with_its_top(job)?, Context::default());
            loaded = Loaded::new(&job, Retiming::Expected, context)?;
        }
        context.consulted.extend(wishes.samples.map(|_| "seed"));
        let real_faults = RealFaults::new(loaded.clone(), context)?;
        let (study, outline) = (real_faults.run(), outline(&real_faults, context)?);
        let (mut sketch, retimer) = sketch(&loaded, context)?;
        fitness::refuse_unfit(&loaded, study, &sketch, context)?;
        fitness::fix_parts(&mut sketch, &loaded.design, &wishes.untouched)?;
        let source = source(&loaded, &mut sketch, context)?;
        let is_taken = |name: &&String| {
            let names = &loaded.design.names;
            sketch.is_taken(name)
                || !names.find(name).is_empty()
                || source
                    .as_ref()
                    .is_ok_and(|source| source.uses(names, ScopeId::TOP, name))
        };
        if let Some(name) = wishes.alarm.as_ref().filter(is_taken) {
            return Err(Diagnostic::usage(
                format!("the design has something called `{name}` already"),
                "give the alarm another name",
            ));
        }

        let design = &study.design;
        let is_output = |net: Net| {
            study.plan.monitored.contains(&net)
                || study.plan.alarms.contains(&net)
                || design.net(net).driver == Driver::Folded
        };
        let victims: Set<Net> = real_faults
            .faults()
            .victims
            .iter()
            .map(|victim| victim.first())
            .collect();
        let scale = Scale::new(wishes, design, &sketch, victims.len())?;
        Ok(Self {
            wishes: wishes.clone(),
            effort: wishes
                .samples
                .map_or(Effort::Method(job.method), Effort::Samples),
            is_counted: design
                .all()
                .map(|net| victims.contains(&net) || is_output(net))
                .collect(),
            delays: robustness::tolerated(&job, &loaded, &real_faults, context),
            stock: Stock::new(
                &sketch,
                &untimed(&loaded).library,
                retimer.is_some(),
                |cell| scale.price(cell),
            ),
            loaded,
            study: real_faults,
            outline,
            sketch,
            retimer,
            scale,
            source,
        })
    }

    pub(super) fn untimed(&self) -> &Untimed {
        untimed(&self.loaded)
    }

    /// Whether the environment drives or reads a net, so that it must stay one wire.
    pub(super) fn is_exposed(&self, net: Net) -> bool {
        let study = self.study.run();
        study.plan.environment.monitored.get(net) == Some(&true)
            || study.plan.alarms.contains(&net)
            || study.design.ports.iter().any(|port| port.net == net)
    }

    /// The parts of each state-holding gate that is built from several, with the driver of its output first.
    pub(super) fn composites(&self) -> Vec<Vec<PartIndex>> {
        composites(&self.loaded, &self.sketch)
    }
}

pub fn untimed(loaded: &Loaded) -> &Untimed {
    loaded
        .untimed()
        .expect("the design was loaded for retiming, with a certain top")
}

pub fn composites(loaded: &Loaded, sketch: &Sketch) -> Vec<Vec<PartIndex>> {
    let (drivers, composites) = (sketch.drivers(), loaded.graph.composites.iter());
    composites
        .filter_map(|gate| {
            [&gate.output]
                .into_iter()
                .chain(&gate.parts)
                .map(|&net| drivers[net])
                .collect()
        })
        .collect()
}

/// The design as a netlist that can be changed, and what times that again. It must have kept its flat netlist.
pub fn sketch(loaded: &Loaded, context: &Context) -> Result<(Sketch, Option<Retimer>)> {
    let untimed @ Untimed {
        netlist, library, ..
    } = untimed(loaded);
    // Loading has given the warnings about delays already.
    let context = &mut context.clone();
    context.sources.reuse_loaded_files();
    let stated = StatedDelays::read(&loaded.setup, netlist, library, context)?;
    let timer = stated.timer(&loaded.setup, library)?;
    let mut sketch = Sketch::of(
        untimed,
        &timer,
        &timer.time(netlist, context)?,
        &loaded.design,
        &loaded.graph,
    );
    if timer.tables == TableUse::Never {
        return Ok((sketch, None));
    }
    let retimer = Retimer::new(
        &mut sketch,
        netlist,
        &loaded.design,
        library,
        stated.surroundings,
    );
    Ok((sketch, retimer))
}

/// The design's text, if enough of the parts can be changed in it. The others are then fixed.
fn source(
    loaded: &Loaded,
    sketch: &mut Sketch,
    context: &Context,
) -> Result<Result<Source, String>> {
    let Untimed { netlist, files, .. } = untimed(loaded);
    let mut context = context.clone();
    let source = Source::new(
        files.outline(&loaded.setup, &mut context)?,
        context.sources,
        &netlist.names,
    );
    if !source.has_top() {
        return Ok(Err("the design is not Verilog".into()));
    }
    let free = sketch
        .parts
        .iter_enumerated()
        .filter(|(_, part)| !part.is_fixed);
    let obstacles = Vec::from_iter(
        free.filter_map(|(index, part)| Some((index, source.obstacle(sketch, part, netlist)?))),
    );
    if let Some(&(part, why)) = obstacles
        .first()
        .filter(|_| obstacles.len() as f64 > MOST_UNCHANGEABLE * sketch.parts.len() as f64)
    {
        return Ok(Err(format!("`{}` {why}", sketch.parts[part].name)));
    }
    obstacles
        .iter()
        .for_each(|&(part, _)| sketch.parts[part].is_fixed = true);
    Ok(Ok(source))
}
