//! Chooses single strikes and has them judged: at random for an estimate, or evenly for the reach of each net.

use super::Study;
use super::study::{Judged, for_each_fault};
use crate::base::random::Random;
use crate::base::table::probability;
use crate::base::{Diagnostic, Result, TiVec};
use crate::engine::{Class, Estimated, Intervals, Progress, SiteWindows};
use crate::fault::{FaultIndex, FaultPart};
use crate::results::{Findings, Reach, Report, Sample, Samples, Site};
use crate::sim::{Ticks, Time};
use std::collections::BTreeMap;

/// The most strikes that an estimate takes, which bounds its memory.
pub const MOST_SAMPLES: usize = 10_000_000;

/// A strike, by its site and its tick.
type Drawn = (usize, Time);

/// Completes an outline from `samples` random strikes, and returns those.
pub fn estimate(
    study: &dyn Study,
    report: &mut Report,
    samples: usize,
    progress: Progress,
) -> Result<Samples> {
    if !(1..=MOST_SAMPLES).contains(&samples) {
        let error = Diagnostic::new(
            "usage",
            format!("an estimate cannot take {samples} samples"),
        );
        return Err(error.help(format!("take from 1 to {MOST_SAMPLES}")));
    }
    let (run, seed) = (study.run(), study.run().setup.seed()?);
    let (candidates, sites, mut random) = (
        study.candidates(progress)?,
        report.sites(),
        Random::new(seed),
    );
    let ratio = |site: &Site| site.weight / site.plain;
    let needs_two_draws = sites.iter().any(|site| {
        (ratio(site) - ratio(&sites[0])).abs() > 1e-12 * ratio(site).max(ratio(&sites[0]))
    });
    let mut take = |weight: fn(&Site) -> f64| {
        let drawn = draw(
            &candidates,
            &Vec::from_iter(sites.iter().map(weight)),
            samples,
            &mut random,
        );
        let judged = progress.part(if needs_two_draws { 0.5 } else { 1.0 }, |progress| {
            judge(study, &drawn, progress)
        })?;
        let sample = |((site, tick), judged): (Drawn, Judged)| Sample {
            site,
            tick,
            class: judged.class,
            is_alarmed: judged.is_alarmed,
        };
        Ok::<_, Diagnostic>(Vec::from_iter(drawn.into_iter().zip(judged).map(sample)))
    };
    let samples = Samples {
        seed,
        candidates: candidates
            .iter()
            .map(|set| set.length().count() as f64)
            .collect(),
        plain: take(|site| site.plain)?,
        by_weight: needs_two_draws
            .then(|| take(|site| site.weight))
            .transpose()?,
    };
    report.complete_from_samples(&samples, &run.scale());
    let silences = report.silent_samples(&samples);
    report.add_clues(&silences, &study.clues(&silences, progress)?, &run.scale());
    Ok(samples)
}

/// A sentence with a rough P(error), for someone who waits for the exact one. It draws among all
/// strikes, as finding the candidates of a large design would itself take long.
pub fn first_estimate(study: &dyn Study, progress: Progress) -> Result<String> {
    const SAMPLES: usize = 1000;
    let (run, faults) = (study.run(), study.faults());
    let all = vec![Intervals::from_iter([run.span.clone()]); faults.sites.len()];
    let mut random = Random::new(run.setup.seed()?);
    let mut p_error = |weights: Vec<f64>| -> Result<String> {
        let judged = judge(study, &draw(&all, &weights, SAMPLES, &mut random), progress)?;
        let is_error = |strike: &&Judged| strike.class.is_some_and(Class::is_failure);
        let share = judged.iter().filter(is_error).count() as f64 / judged.len() as f64;
        Ok(probability(
            share,
            Some(Estimated::of_trials(share, judged.len()).interval),
        ))
    };
    let per_victim = |(part, fault): (FaultIndex, &FaultPart)| {
        fault.share / faults.sites_of(part).count() as f64
    };
    let plain: TiVec<FaultIndex, f64> = faults.parts.iter_enumerated().map(per_victim).collect();
    let mut figures = p_error(faults.sites.iter().map(|site| plain[site.part]).collect())?;
    if faults.weighting.is_some() {
        figures += ", weighted ";
        figures += &p_error(faults.sites.iter().map(|site| site.weight).collect())?;
    }
    Ok(format!(
        "First estimate, from {SAMPLES} strikes: P(error) is {figures}. The exact run goes on."
    ))
}

/// Draws among the `candidates` of all sites, each with a chance in proportion to the weight of its site.
fn draw(
    candidates: &[Intervals],
    weights: &[f64],
    samples: usize,
    random: &mut Random,
) -> Vec<Drawn> {
    const STEPS: u64 = 1 << f64::MANTISSA_DIGITS;
    let length = |(set, weight): (&Intervals, &f64)| weight * set.length().count() as f64;
    let all: f64 = candidates.iter().zip(weights).map(length).sum();
    let mut points =
        Vec::from_iter((0..samples).map(|_| all * (random.below(STEPS) as f64 / STEPS as f64)));
    points.sort_unstable_by(f64::total_cmp);
    let (mut points, mut start, mut drawn) = (points.into_iter().peekable(), 0.0, Vec::new());
    for (site, (set, weight)) in candidates.iter().zip(weights).enumerate() {
        let (end, last) = (start + length((set, weight)), set.length().count() - 1);
        let own = std::iter::from_fn(|| points.next_if(|&point| point < end));
        let mut offsets = own
            .map(|point| Ticks::new((((point - start) / weight) as i64).min(last)))
            .peekable();
        drawn.extend(
            set.ticks_at(&mut offsets, &mut Ticks::default())
                .into_iter()
                .map(|tick| (site, tick)),
        );
        start = end;
    }
    drawn
}

/// Shares out each net's failures among the monitored nets that X reaches first, from at most
/// `most` evenly spaced strikes in its windows.
pub fn add_reach(
    study: &dyn Study,
    report: &mut Report,
    findings: &Findings,
    most: usize,
    progress: Progress,
) -> Result<()> {
    let (mut drawn, mut reaches) = (Vec::new(), Vec::new());
    for (site, failures) in findings.iter().map(SiteWindows::failures).enumerate() {
        let ticks = failures.evenly_spaced(most);
        let exact = ticks.len() as i64 == failures.length().count();
        reaches.push(Reach {
            strikes: ticks.len(),
            exact,
            shares: BTreeMap::new(),
        });
        drawn.extend(ticks.into_iter().map(|tick| (site, tick)));
    }
    for (&(site, _), judged) in drawn.iter().zip(judge(study, &drawn, progress)?) {
        debug_assert!(judged.class.is_some_and(Class::is_failure));
        let reached = study.run().design.undelayed_names(&judged.reached);
        for &name in &reached {
            *reaches[site].shares.entry(name.into()).or_default() += 1.0 / reached.len() as f64;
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

fn judge(study: &dyn Study, drawn: &[Drawn], progress: Progress) -> Result<Vec<Judged>> {
    for_each_fault(
        study.faults(),
        drawn,
        progress,
        |part, strikes, progress| study.judge(part, strikes, progress),
    )
}
