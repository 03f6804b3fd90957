//! Says what was done to a design, what that has gained, and what is left.

use super::account::{Figures, Hardening, Point, Reason, Remainder, Widened};
use super::files::Form;
use super::goal::Goal;
use super::robustness::{Delays, JITTER_PERCENT};
use super::search::{Found, WIDENING};
use super::sketch::{Purpose, Sketch};
use super::trial::Trial;
use super::tries::errors_over_time;
use super::{Minimize, Original};
use crate::base::Set;
use crate::base::rules::Net;
use crate::design::netlist::Driver;
use crate::engine::Outcome;
use crate::job::strike::Study;
use crate::results::{Report, interval};
use std::sync::Arc;

/// How many nets are named for each reason.
const WORST: usize = 3;

pub fn of(original: &Original, found: &Found) -> Hardening {
    let Found { before, winner, .. } = found;
    let (sketch, report) = (&winner.sketch, &before.report);
    let used = Set::from_iter(sketch.parts.iter().map(|part| part.cell));
    let new_cells = sketch
        .cells
        .iter_enumerated()
        .skip(original.sketch.cells.len());
    let new_cells = new_cells.filter(|(index, cell)| {
        used.contains(index)
            && cell.outputs[0].variables.len() > cell.outputs[0].model.function.arity
    });
    let point = |trial: &Arc<Trial>| Point {
        changes: trial.sketch.changes_in_words(),
        chosen: Arc::ptr_eq(trial, winner),
        figures: figures(&trial.sketch, &trial.report),
    };
    let delays = original.delays.min(winner.delays);
    let why_flat = || {
        found
            .why_flat
            .clone()
            .unwrap_or("its changes could not be made in the design's own text".into())
    };
    Hardening {
        top: report.top.clone(),
        time_unit: report.time_unit.clone(),
        fault: report.fault_in_words(),
        samples: original.wishes.samples,
        weighted: report.weighting.is_some(),
        minimized: Goal::of(&original.wishes).aim.name(),
        doubled: sketch.changes.doubled,
        checks: sketch.changes.checks,
        c_element: found.check.as_ref().map(|(name, _)| name.clone()),
        checks_must_settle: found
            .check
            .as_ref()
            .is_some_and(|&(_, must_settle)| must_settle),
        interlocked: sketch.changes.interlocked,
        new_cells: new_cells.map(|(_, cell)| cell.name.clone()).collect(),
        filters: sketch.filters(),
        loads: sketch.loads(),
        strengthened: sketch.changes.strengthened,
        tuned: sketch.changes.tuned,
        checkers: sketch.changes.watched,
        alarm: sketch.alarm.map(|alarm| sketch.nets[alarm].name.clone()),
        no_alarm_because: found.why_no_alarm,
        flat_because: (winner.form == Form::Flat).then(why_flat),
        retimed: original.retimer.is_some(),
        speed_independent: delays == Delays::Any,
        jitter: (delays == Delays::Varied).then_some(JITTER_PERCENT),
        before: figures(&before.sketch, report),
        after: figures(sketch, &winner.report),
        left: remainders(original, winner),
        curve: found.curve.iter().map(point).collect(),
        wider_pulses: found.widened.as_ref().map(|[old, new]| Widened {
            factor: WIDENING,
            before: figures(&before.sketch, old),
            after: figures(sketch, new),
        }),
    }
}

fn figures(sketch: &Sketch, report: &Report) -> Figures {
    let period = report.period.unwrap_or_default();
    let (weight, strikes_per_token) = (
        report.nets.iter().map(|net| net.weight()).sum::<f64>(),
        report.victims() as f64 * period,
    );
    let of_outcome = |outcome| (outcome, report.share_of(outcome) * strikes_per_token);
    let errors_of_each_kind = Outcome::ALL
        .into_iter()
        .filter(|outcome| outcome.is_error());
    // Each figure is one of the report's, times a factor.
    let p_error = report.weighted_name("p_error");
    let as_they_are =
        ["errors_per_token", "fit", "silent_per_token", "silent_fit"].map(|key| (key, key, 1.0));
    let scaled = [
        ("p_error", &*p_error, 1.0),
        ("errors_over_time", &*p_error, weight),
    ];
    let of_kinds = errors_of_each_kind
        .clone()
        .map(|kind| (kind.name(), kind.name(), strikes_per_token));
    let bounds = |(key, name, factor): (&str, &str, f64)| {
        Some((key.into(), report.bounds(name)?.map(|end| end * factor)))
    };
    Figures {
        gates: sketch.gates(),
        victims: report.victims(),
        area: report
            .area
            .filter(|area| area.cells_without_area == 0)
            .map(|area| area.total),
        period,
        p_error: report.risk.p_fail,
        errors_over_time: errors_over_time(report),
        errors_per_token: Minimize::Errors.per_token(report),
        interval: Minimize::Errors.bounds(report),
        fit: report.risk.fit,
        per_token: errors_of_each_kind.map(of_outcome).collect(),
        silent_per_token: report.risk.silent_per_token.unwrap_or_default(),
        silent_fit: report
            .risk
            .safety
            .as_ref()
            .and_then(|safety| safety.silent_fit),
        intervals: as_they_are
            .into_iter()
            .chain(scaled)
            .chain(of_kinds)
            .filter_map(bounds)
            .collect(),
    }
}

/// The errors that are left, by the reason why their nets are not protected. The largest share is first.
fn remainders(original: &Original, trial: &Trial) -> Vec<Remainder> {
    let (design, sketch, report) = (&original.study.run().design, &trial.sketch, &trial.report);
    let fixed = original.sketch.parts.iter().filter(|part| part.is_fixed);
    let on_fixed: Set<Net> = fixed.flat_map(|part| part.pins.iter().copied()).collect();
    let reason = |&index: &Net| {
        let net = sketch.nets[index].original;
        match sketch.nets[index].purpose {
            _ if sketch.alarm.is_some_and(|alarm| index >= alarm) => Reason::Checker,
            Purpose::Twin | Purpose::TwinCheck => Reason::Doubled,
            _ if design.net(net).driver == Driver::Input && net == index => Reason::Input,
            _ if original.is_exposed(net) && design.net(net).driver != Driver::Input => {
                Reason::Output
            }
            _ if on_fixed.contains(&net) => Reason::Excluded,
            Purpose::SoleCheck => Reason::Border,
            Purpose::Single => Reason::Single,
        }
    };
    let mut left: indexmap::IndexMap<Reason, Remainder> = Default::default();
    let all: f64 = report.nets.iter().map(|net| net.unbiased_errors()).sum();
    for net in report
        .ranked()
        .into_iter()
        .filter(|net| net.unbiased_errors() > 0.0)
    {
        let reason = trial.nets.get(&net.name).map_or(Reason::Single, reason);
        let remainder = left.entry(reason).or_insert(Remainder {
            reason,
            share: 0.0,
            interval: None,
            nets: 0,
            worst: Vec::new(),
        });
        remainder.share += net.unbiased_errors() / all;
        remainder.nets += 1;
        if remainder.worst.len() < WORST {
            remainder.worst.push(net.name.clone());
        }
    }
    let mut left: Vec<Remainder> = left.into_values().collect();
    if let Some(errors) = report
        .estimate
        .as_ref()
        .and_then(|estimate| estimate.further.failing_samples)
    {
        let errors = errors as f64;
        left.iter_mut()
            .for_each(|own| own.interval = Some(interval((own.share * errors).round(), errors)));
    }
    left.sort_by(|a, b| b.share.total_cmp(&a.share));
    left
}
