//! The same outcomes as the definition gives, from far fewer and shorter runs.
//!
//! - [`overlay`]: a run begins by simulating only the gates at which it differs from the fault-free one.
//! - [`stretch`]: one run settles all the later strikes whose events meet the others in the same order.
//! - [`elastic`]: for a run that ends in an error, only the orders that matter must be the same.
//! - [`fingerprint`] and [`futures`]: a run ends when it is in a state whose future is known.
//! - [`order`]: in a speed-independent circuit, a run ends when it is back among the fault-free events.
//! - [`alarm`]: a stretch also ends where an alarm would miss its deadline, or begin to meet it.
//! - [`knowledge`] has what they need of the fault-free run, and [`watch`] keeps them up to date.
//! - [`runner`] makes one run, and this file shares the strikes out among the threads, at the [`pace`] that a forecast needs.

mod alarm;
mod elastic;
mod fingerprint;
mod futures;
mod knowledge;
mod order;
mod overlay;
mod pace;
mod runner;
mod stretch;
#[cfg(test)]
mod walkthrough;
mod watch;

use super::bench::Bench;
use super::campaign::Campaign;
use super::logbook::Logbook;
use crate::engine::{Cancelled, Fate, Progress, slices};
use crate::fault::{Strike, Victim};
use crate::sim::{Ticks, Time};
use futures::Memory;
pub(super) use knowledge::Knowledge;
use pace::Pace;
use rayon::prelude::*;
use runner::Runner;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

/// Enough slices of time to keep all threads busy to the end. Each costs a further run for each victim.
const SLICES_PER_THREAD: usize = 4;

/// Settles every strike that is still open in the `logbook`, as [`exhaustive`](super::exhaustive()) does.
///
/// The campaigns may differ in their faults, their victims and their ends, and in nothing else. Once a
/// fault is over its run depends only on its state, so each ends runs by what the others have found.
pub fn sweep(
    campaigns: &[Campaign],
    logbook: &Logbook,
    progress: Progress,
) -> Result<(), Cancelled> {
    let knowledge: Vec<_> = campaigns
        .par_iter()
        .map(|campaign| Knowledge::new(campaign, true))
        .collect();
    (progress.advance)(0.0);
    let from_first_open = |slice: Range<Time>| {
        let open = logbook
            .pages()
            .filter_map(|page| page.first_open(slice.clone()));
        Some(open.map(|strikes| strikes.start).min()?..slice.end)
    };
    let slices = slices(
        &campaigns[0].span,
        SLICES_PER_THREAD * rayon::current_num_threads(),
    );
    let slices = Vec::from_iter(slices.into_iter().filter_map(from_first_open));
    let all: Ticks = slices.iter().map(Ticks::of).sum();
    slices.par_iter().with_max_len(1).try_for_each(|slice| {
        let share = Ticks::of(slice).count() as f64 / all.count() as f64;
        progress.part(share, |progress| {
            settle_slice(campaigns, &knowledge, logbook, slice, progress).map(drop)
        })
    })
}

/// Settles all strikes in a slice, in order of time, so that one fault-free run can start all of a campaign's.
/// Returns how many runs that took.
fn settle_slice<'a>(
    campaigns: &'a [Campaign<'a>],
    knowledge: &'a [Knowledge<'a>],
    logbook: &Logbook,
    slice: &Range<Time>,
    progress: Progress,
) -> Result<usize, Cancelled> {
    let (mut pace, mut runs) = (Pace::new(slice.end), 0);
    let mut runners = Vec::from_iter(
        campaigns
            .iter()
            .zip(knowledge)
            .map(|(campaign, knowledge)| Runner::new(campaign, knowledge)),
    );
    let mut memory = Memory::for_runs_that_end(campaigns.iter().map(|campaign| campaign.bench.end));
    // The first open strikes of each victim, with the places of its campaign and of the victim.
    let next_open = |from: Time, part: usize, victim: usize| {
        let strikes = logbook.of(part)[victim].first_open(from..slice.end)?;
        Some(Reverse((strikes.start, part, victim, strikes.end)))
    };
    let mut open = BinaryHeap::new();
    for (part, campaign) in campaigns.iter().enumerate() {
        let victims = 0..campaign.victims.len();
        open.extend(victims.filter_map(|victim| next_open(slice.start, part, victim)));
    }
    while let Some(Reverse((tick, part, victim, end))) = open.pop() {
        progress.check()?;
        let strike = Strike {
            tick,
            victim: campaigns[part].victims[victim],
        };
        let result = runners[part].run(strike, end - tick, &mut memory);
        logbook.of(part)[victim].settle(tick..tick + result.stretch, result.fate);
        open.extend(next_open(tick + result.stretch, part, victim));
        runs += 1;
        let reached = open.peek().map_or(slice.end, |next| next.0.0);
        if reached > tick
            && let Some(share) = pace.reach(reached)
        {
            (progress.advance)(share);
        }
    }
    Ok(runs)
}

/// The fate of each of the `strikes`, which must come in order of time.
pub fn sample(
    campaign: &Campaign,
    strikes: &[Strike<Victim>],
    progress: Progress,
) -> Result<Vec<Fate>, Cancelled> {
    let strikes_per_site = strikes.len() / campaign.bench.sites().max(1);
    let is_worth_the_proof = strikes_per_site >= campaign.tuning.strikes_per_site_for_proof;
    let knowledge = Knowledge::new(campaign, is_worth_the_proof);
    (progress.advance)(0.0);
    let follow_chunk = |chunk: &[Strike<Victim>]| {
        let mut runner = Runner::new(campaign, &knowledge);
        let mut memory = Memory::for_runs_that_end([campaign.bench.end]);
        let follow = |&strike: &Strike<Victim>| {
            progress.check()?;
            (progress.advance)(1.0 / strikes.len() as f64);
            Ok(runner.run(strike, Ticks::ONE, &mut memory).fate)
        };
        chunk.iter().map(follow).collect::<Vec<_>>()
    };
    let chunk = strikes
        .len()
        .div_ceil(SLICES_PER_THREAD * rayon::current_num_threads());
    strikes
        .par_chunks(chunk.max(1))
        .flat_map_iter(follow_chunk)
        .collect()
}

/// Whether the circuit is proven to keep to the order of its fault-free run from `from` on, whatever
/// its delays are. That run must have no error.
pub fn is_speed_independent(bench: &Bench, from: Time) -> bool {
    order::EventOrder::proven(bench, from, bench.end).is_some()
}
