//! The elastic stretch of every strike against the definition, on seeded random circuits. A sweep only asks for a few of those.

use super::Elastic;
use crate::engine::outcomes::properties::checked;
use crate::engine::outcomes::reference::FaultFree;
use crate::engine::outcomes::{Bench, Campaign, Finish, Logbook, Reference, exhaustive};
use crate::engine::{Outcome, Progress, Tuning};
use crate::fault::{Effect, Strike};
use crate::sim::random_circuits::{Case, seeds};
use crate::sim::{Ticks, ticks_in};
use rayon::prelude::*;

/// Checks each stretch, and returns the outcome of each that has more than one tick.
fn check(seed: u64, case: &Case, fault: Effect) -> Option<Vec<Outcome>> {
    let finish = Finish::find(&case.circuit, &case.environment, case.end, fault);
    let bench = &Bench::new(&case.circuit, &case.environment, finish);
    let campaigns = [Campaign {
        bench,
        reference: &Reference::new(bench, case.span.start).ok()?,
        victims: &case.victims_and_pairs(seed),
        fault,
        alarm_within: Ticks::ZERO,
        span: case.span.clone(),
        tuning: Tuning::EAGER,
    }];
    let (campaign, logbook) = (&campaigns[0], Logbook::new(&campaigns));
    let (mut elastic, mut long) = (Elastic::new(campaign)?, Vec::new());
    exhaustive(campaign, logbook.of(0), Progress::unwatched()).unwrap();
    for (&victim, windows) in campaign.victims.iter().zip(&logbook.windows()[0]) {
        for (class, set) in windows.iter().filter(|(class, _)| class.is_failure()) {
            for window in set.iter() {
                let mut fault_free = FaultFree::new(bench);
                for tick in ticks_in(window.clone()) {
                    fault_free.run_through(tick, &mut ());
                    let strike = Strike { tick, victim };
                    let stretch = elastic.stretch(&fault_free, strike, case.span.end - tick);
                    assert!(
                        tick + stretch <= window.end,
                        "seed {seed}, {fault:?}, {strike:?}: {stretch:?} leave {class:?}"
                    );
                    let strikes = tick..tick + stretch;
                    let alarmed = windows.alarm.within(strikes.clone()).next();
                    assert!(
                        stretch == Ticks::ONE
                            || bench.alarms.is_empty()
                            || alarmed == Some(strikes),
                        "seed {seed}, {fault:?}, {strike:?}: {stretch:?} lose the alarm"
                    );
                    long.extend(class.outcome().filter(|_| stretch > Ticks::ONE));
                }
            }
        }
    }
    Some(long)
}

/// Checks the circuits of a `family`, which must have more than `least` long stretches of each outcome for each seed.
fn check_all(seeds: u64, least: u64, family: impl Fn(u64) -> Option<Case> + Sync) {
    let of_seed = |seed: u64| {
        let case = family(seed)?;
        let faults = case.effects().into_iter();
        Some(Vec::from_iter(
            faults
                .filter_map(|fault| check(seed, &case, fault))
                .flatten(),
        ))
    };
    let long: Vec<Outcome> = (0..seeds)
        .into_par_iter()
        .filter_map(of_seed)
        .flatten_iter()
        .collect();
    for outcome in [Outcome::Code, Outcome::Value] {
        let count = long.iter().filter(|&&other| other == outcome).count() as u64;
        assert!(count > least * seeds, "only {count} of {outcome:?}");
    }
}

#[test]
fn no_elastic_stretch_leaves_the_window_of_its_strike() {
    let families = [Case::new, Case::of_dataflow, Case::closed_or_merging];
    check_all(seeds(300), 20, |seed| {
        Some(families[seed as usize % 3](seed / 3))
    });
}

#[test]
fn nor_does_it_lose_an_alarm() {
    check_all(seeds(150), 0, checked);
}
