//! The fast method against the definition, and against the bound that X gives, on seeded random
//! circuits. The seed also chooses the [`Tuning`], which is the default or one of its extremes.
//! `QDISCOPE_SEEDS=20000 cargo test --release properties` runs more of them.

use super::*;
use crate::base::random::Random;
use crate::base::rules::Trit;
use crate::engine::susceptibility::{self};
use crate::engine::{Intervals, Outcome, Progress, SiteWindows, Tuning};
use crate::fault::{Effect, Forced, Strike, Victim};
use crate::sim::random_circuits::{Case, seeds};
use crate::sim::{Run, Ticks, ticks_in};
use rayon::prelude::*;
use std::collections::BTreeSet;

impl Case {
    pub fn single_victims(&self) -> Vec<Victim> {
        self.victims.iter().copied().map(Victim::from).collect()
    }

    /// Its single nets, and then some random pairs of them.
    pub fn victims_and_pairs(&self, seed: u64) -> Vec<Victim> {
        let mut random = Random::new(seed);
        let mut net = || self.victims[random.below(self.victims.len() as u64) as usize];
        let pairs = (0..self.victims.len().div_ceil(4)).filter_map(|_| Victim::pair(net(), net()));
        self.single_victims().into_iter().chain(pairs).collect()
    }
}

/// What a strike can come to, by its name.
type Seen = BTreeSet<&'static str>;

/// Copies the first ticks of about half the stretches.
fn copy_some(from: &Page, to: &Page, seed: u64) {
    let mut random = Random::new(seed);
    for (strikes, fate) in from.stretches() {
        let ticks = Ticks::of(&strikes).count() as u64;
        if random.below(2) == 0 {
            let end = strikes.start + Ticks::new(1 + random.below(ticks) as i64);
            to.settle(strikes.start..end, fate);
        }
    }
}

/// Compares the methods for every fault. Returns what occurs, if the circuit runs.
fn compare(seed: u64, case: &Case) -> Option<Seen> {
    let progress = Progress::unwatched();
    let (mut seen, victims) = (Seen::new(), case.victims_and_pairs(seed));
    let mut faults = case.effects();
    // Some circuits also get a table of widths, whose runs then have ends that lie far apart.
    let width = Some(case.width * [2, 5, 30][(seed / 3 % 3) as usize]);
    faults.extend(seed.is_multiple_of(3).then_some(Effect::OnWire {
        value: Forced::Opposite,
        width,
    }));
    let bench = |&fault: &Effect| {
        Bench::new(
            &case.circuit,
            &case.environment,
            Finish::find(&case.circuit, &case.environment, case.end, fault),
        )
    };
    let benches = Vec::from_iter(faults.iter().map(bench));
    let references: Vec<_> = benches
        .iter()
        .map(|bench| Reference::new(bench, case.span.start).ok())
        .collect::<Option<_>>()?;
    let campaigns = Vec::from_iter((0..faults.len()).map(|part| Campaign {
        bench: &benches[part],
        reference: &references[part],
        victims: &victims,
        fault: faults[part],
        alarm_within: Ticks::new(
            [0, 1, 2, 4, 7, 12, 25, 1000][Random::new(seed).below(8) as usize],
        ),
        span: case.span.clone(),
        tuning: Tuning::of_seed(seed),
    }));
    // The faults are swept together for half the seeds, and else each alone.
    let together = campaigns.chunks(if (seed / 16).is_multiple_of(2) {
        campaigns.len()
    } else {
        1
    });
    let slow = Logbook::new(&campaigns);
    for (place, campaign) in campaigns.iter().enumerate() {
        exhaustive(campaign, slow.of(place), progress).unwrap();
    }
    let mut done = slow.pages();
    let fast = together.flat_map(|some| {
        let logbook = Logbook::new(some);
        for (page, done) in logbook.pages().zip(&mut done) {
            // One circuit in five goes on from the work of a run that was interrupted.
            if seed.is_multiple_of(5) {
                copy_some(done, page, seed);
            }
        }
        sweep(some, &logbook, progress).unwrap();
        logbook.windows()
    });
    for ((campaign, fast), slow) in campaigns.iter().zip(fast).zip(slow.windows()) {
        let fault = campaign.fault;
        for (victim, (fast, slow)) in victims.iter().zip(fast.iter().zip(&slow)) {
            assert_eq!(fast, slow, "seed {seed}, {fault:?}, {victim:?}");
            let occurring = slow.iter().filter(|(_, set)| **set != Intervals::default());
            seen.extend(occurring.map(|(class, _)| class.name()));
            let (errors, alarm) = (slow.failures(), &slow.alarm);
            let kinds = [
                ("unalarmed errors", errors.without(alarm)),
                ("alarmed errors", errors.intersection(alarm)),
                ("false alarms", alarm.without(&errors)),
            ];
            seen.extend(
                kinds
                    .into_iter()
                    .filter(|(_, set)| set.length() > Ticks::ZERO)
                    .map(|(name, _)| name),
            );
        }

        let victim = seed as usize % victims.len();
        let strikes = Vec::from_iter(ticks_in(case.span.clone()).map(|tick| Strike {
            tick,
            victim: victims[victim],
        }));
        let sampled = sample(campaign, &strikes, progress).unwrap();
        let spans = strikes.iter().map(|strike| strike.tick.whole_tick());
        assert_eq!(
            SiteWindows::of_fates(spans.zip(sampled.iter().copied())),
            slow[victim],
            "seed {seed}, {fault:?}"
        );
        let story = follow(campaign, strikes[0]);
        assert_eq!(story.fate(), sampled[0], "seed {seed}");
        assert_eq!(
            story.outcome.is_none(),
            matches!(story.ending, Ending::Same),
            "seed {seed}"
        );
        check_bound(seed, case, campaign, &slow);
    }
    Some(seen)
}

/// Every pulse or upset that has an outcome must lie in a window of the analysis with X. A design
/// that drains runs on beyond that analysis, so there the window may be a latent one.
fn check_bound(seed: u64, case: &Case, campaign: &Campaign, found: &[SiteWindows]) {
    let fault = campaign.fault;
    // X must reach an alarm as well, for that to be raised.
    let mut environment = case.environment.clone();
    environment
        .alarms
        .drain(..)
        .for_each(|alarm| environment.monitored[alarm.net] = true);
    let mut run = Run::new(&case.circuit, &environment);
    if fault.is_permanent()
        || run.advance(case.end, |_| false).is_err()
        || !run.trace.spoilt.is_empty()
    {
        return;
    }
    let with_x = susceptibility::Campaign {
        monitored: &environment.monitored,
        ..case.campaign(&run.trace, fault, campaign.tuning)
    };
    let bounds = susceptibility::sweep(&with_x, Progress::unwatched()).unwrap();
    for (victim, (found, bound)) in case.victims.iter().zip(found.iter().zip(bounds)) {
        let bound =
            SiteWindows::from(bound).union(|class| class.is_failure() || campaign.bench.drains);
        let classes = found.iter().map(|(class, windows)| (class.name(), windows));
        for (class, windows) in classes.chain([("alarm", &found.alarm)]) {
            assert_eq!(
                &windows.intersection(&bound),
                windows,
                "seed {seed}, {fault:?}, {victim:?}, {class:?}"
            );
        }
    }
}

/// Compares the methods on the circuits that `family` makes, which must often have each of the `wanted`.
fn compare_for(wanted: &[&str], seeds: u64, family: impl Fn(u64) -> Option<Case> + Sync) {
    let compare = |seed| Some((seed, compare(seed, &family(seed)?)?));
    let all: Vec<(u64, Seen)> = (0..seeds).into_par_iter().filter_map(compare).collect();
    for name in wanted {
        let having = all.iter().filter(|(_, seen)| seen.contains(name));
        let having = Vec::from_iter(having.map(|&(seed, _)| seed));
        Tuning::assert_each_has(name, &having, 50, seeds);
    }
}

fn compare_all(seeds: u64, family: fn(u64) -> Case) {
    compare_for(&Outcome::ALL.map(Outcome::name), seeds, |seed| {
        Some(family(seed))
    });
}

/// A circuit of any family, with checkers on nets that are never high together once faults strike.
pub(super) fn checked(seed: u64) -> Option<Case> {
    let case = [
        Case::new,
        Case::new,
        Case::of_dataflow,
        Case::closed_or_merging,
    ][(seed / 4 % 4) as usize](seed);
    let bench = Bench::new(&case.circuit, &case.environment, Finish::cut_off(case.end));
    let (mut run, nets) = (reference::FaultFree::new(&bench), case.circuit.nets());
    let mut pairs = Vec::from_iter(
        nets.clone()
            .flat_map(|a| nets.clone().take(a.into()).map(move |b| [a, b])),
    );
    run.run_through(case.span.start, &mut ());
    loop {
        pairs.retain(|pair| {
            pair.iter()
                .any(|&net| run.simulator.seen(net) == Trit::Zero)
        });
        if !run.step_through(case.end, &mut ()) {
            break;
        }
    }
    (!pairs.is_empty()).then(|| case.with_checkers(seed, &pairs))
}

#[test]
fn it_finds_the_same_alarms_whatever_their_deadline() {
    compare_for(
        &["unalarmed errors", "alarmed errors", "false alarms"],
        seeds(500),
        checked,
    );
}

/// A later strike takes that alarm past the error, where the gate that raises it meets a fixed event.
#[test]
fn an_alarm_that_moves_is_followed_beyond_an_error_that_does_not() {
    let seed = 14_241;
    assert!(
        compare(seed, &checked(seed).unwrap())
            .unwrap()
            .contains("alarmed errors")
    );
}

#[test]
fn the_fast_method_equals_the_definition_and_stays_within_the_windows_of_x() {
    compare_all(seeds(1000), Case::new);
}

#[test]
fn it_does_so_for_lanes_joins_backlogs_and_tokens_without_data() {
    compare_all(seeds(400), Case::of_dataflow);
}

#[test]
fn it_does_so_for_watched_channels_and_tokens_that_may_change_places() {
    compare_all(seeds(400), Case::closed_or_merging);
}

#[test]
fn some_of_those_drain_and_some_of_these_still_hold_tokens() {
    let (mut drained, mut holding) = (0, 0);
    for case in (0..200).map(Case::of_dataflow) {
        let finish = Finish::find(&case.circuit, &case.environment, case.end, Effect::GLITCH);
        let leftovers = finish.leftovers(&case.circuit, &case.environment);
        drained += usize::from(finish.drains());
        holding += usize::from(!leftovers.gates.is_empty());
    }
    assert!((120..190).contains(&drained), "{drained} drain");
    assert!((10..60).contains(&holding), "{holding} hold tokens");
}

#[test]
fn the_order_of_events_is_proven_for_many_of_those_circuits_but_not_for_all() {
    let is_proven = |seed: u64| {
        let case = Case::new(seed);
        let finish = Finish::find(&case.circuit, &case.environment, case.end, Effect::GLITCH);
        let bench = Bench::new(&case.circuit, &case.environment, finish);
        let campaign = Campaign {
            bench: &bench,
            reference: &Reference::new(&bench, case.span.start).ok()?,
            victims: &case.single_victims(),
            fault: Effect::GLITCH,
            alarm_within: Ticks::ZERO,
            span: case.span.clone(),
            tuning: Tuning::default(),
        };
        Some(fast::Knowledge::new(&campaign, true).has_order())
    };
    // Every fourth seed gives a pipeline, and some of those rely on their delays.
    let pipelines: Vec<bool> = (1..800).step_by(4).filter_map(is_proven).collect();
    let proven = pipelines.iter().filter(|&&is_proven| is_proven).count();
    assert!(
        proven > 80 && pipelines.len() - proven > 20,
        "{proven} of {}",
        pipelines.len()
    );
}
