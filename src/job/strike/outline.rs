//! The outline of a report: all that it says before any fault has struck.

use super::Study;
use crate::base::rules::Net;
use crate::base::{Context, Diagnostic, Result};
use crate::engine::Question;
use crate::fault::{Fault, FaultIndex, FaultPart, Site, Victim};
use crate::job::run::Simulated;
use crate::job::setup::{CORNERS, DELAY_MODELS};
use crate::results::{Drawing, FORMAT, MIX, Model, NetReport, PartReport, Report};
use crate::sim::Ticks;
use indexmap::IndexSet;

/// The memory that a report takes for each victim, as measured.
pub const VICTIM_BYTES: usize = 500;

/// The report without its windows, and without anything that follows from them.
pub fn outline(study: &dyn Study, context: &mut Context) -> Result<Report> {
    let (run, faults) = (study.run(), study.faults());
    let victims = &faults.victims;
    run.afford(
        faults.sites.len() * VICTIM_BYTES,
        format!("a report on {} nets", victims.len()),
    )?;
    let (design, setup) = (&run.design, &run.setup);
    let nets: IndexSet<Net> = victims.iter().flat_map(Victim::nets).copied().collect();
    let activity = Some(run.activity(&Vec::from_iter(nets), context));
    let length = |ticks: Ticks| setup.unit.number(run.circuit.time_base.length(ticks));
    let width = |fault: Fault| length(fault.effect(run.circuit.time_base).width());
    let part = |(part, &FaultPart { fault, share }): (FaultIndex, &FaultPart)| PartReport {
        fault: fault.name().into(),
        pulse_width: width(fault),
        pairs: faults.sites_of(part).any(|(_, victim)| victim.is_pair()),
        victims: faults.sites_of(part).count(),
        share,
        ..PartReport::default()
    };
    let first = faults.parts.raw[0].fault;
    let is_of_one_kind = faults
        .parts
        .iter()
        .all(|part| part.fault.name() == first.name());
    let mut warnings = context.warnings.clone();
    warnings.sort_by_key(|warning| warning.code() != "stalled");
    Ok(Report {
        format: FORMAT,
        stalled: run.stalled.clone(),
        activity,
        outcomes: (study.question() == Question::Outcomes).then(Default::default),
        judging: study.judging(),
        detection: study.detection(),
        parts: faults
            .parts
            .iter_enumerated()
            .filter(|_| faults.is_a_mix())
            .map(part)
            .collect(),
        top: design.top.to_string(),
        time_unit: setup.unit.to_string(),
        from: run.number(run.span.start),
        until: run.number(run.span.end),
        lookahead: length(run.end - run.span.end),
        model: Model {
            fault: if is_of_one_kind { first.name() } else { MIX }.into(),
            pulse_width: if faults.is_a_mix() { 0.0 } else { width(first) },
            pairs: Some(faults.pair_names.len()).filter(|&pairs| pairs > 0),
            delay_model: setup.choice("delay_model", &DELAY_MODELS, 0)?.0.into(),
            corner: setup.choice("corner", &CORNERS, 1)?.0.into(),
            jitter: run.chip.map(|chip| Drawing {
                percent: chip.jitter.percent(),
                seed: chip.seed,
                step: setup.unit.number(chip.step),
            }),
            hazards: if run.circuit.filters_hazards {
                "filter"
            } else {
                "report"
            }
            .into(),
        },
        monitored: run
            .plan
            .monitored
            .iter()
            .map(|&net| design.name(net).into())
            .collect(),
        strike_monitored: run.plan.strikes_monitored,
        weighting: faults.weighting,
        period: run.period(),
        sdf: run.coverage.clone(),
        delays: design.physical.origins.clone(),
        area: design.physical.areas.sum(),
        assumptions: run.plan.assumptions.clone(),
        warnings: warnings.iter().map(Diagnostic::in_one_line).collect(),
        nets: faults
            .sites
            .chunk_by(|a, b| a.victim == b.victim)
            .map(|sites| victim(study, sites, context))
            .collect(),
        ..Report::default()
    })
}

/// The entry of the victim that has these `sites`. A pair goes by the role and the place of its first net.
fn victim(study: &dyn Study, sites: &[Site], context: &Context) -> NetReport {
    let (run, faults, design) = (study.run(), study.faults(), &study.run().design);
    let (name, net) = (
        faults.name(sites[0].victim, design),
        sites[0].victim.first(),
    );
    let part = |site: &Site| NetReport {
        name: name.into(),
        part: Some(site.part.into()),
        weight: Some(site.weight),
        ..NetReport::default()
    };
    // Among faults with different victims, not all victims are struck equally often.
    let has_weight = faults.weighting.is_some() || faults.is_a_mix();
    NetReport {
        name: name.into(),
        weight: has_weight.then(|| sites.iter().map(|site| site.weight).sum()),
        parts: sites
            .iter()
            .filter(|_| faults.is_a_mix())
            .map(part)
            .collect(),
        ..entry_of_net(run, net, context)
    }
}

/// What a report says of a net and its gate.
pub fn entry_of_net(run: &Simulated, net: Net, context: &Context) -> NetReport {
    let design = &run.design;
    NetReport {
        name: design.name(net).into(),
        role: run.structure().roles[net].name().into(),
        module: design.module(net).into(),
        cell: design
            .instance(net)
            .map(|instance| instance.cell.to_string())
            .unwrap_or_default(),
        instance: design.instance_path(net),
        source: design
            .net(net)
            .span
            .map(|span| context.sources.place(span))
            .unwrap_or_default(),
        ..NetReport::default()
    }
}

/// A digest of all that the windows depend on, by which shards of one analysis know each other.
pub fn digest(run: &Simulated, outline: &Report, context: &Context) -> String {
    let own = [
        env!("CARGO_PKG_VERSION").to_string(),
        run.setup.without_paths(),
        serde_json::to_string(outline).unwrap_or_default(),
    ];
    crate::base::digest::digest(
        own.iter()
            .map(String::as_str)
            .chain(context.sources.texts()),
    )
}
