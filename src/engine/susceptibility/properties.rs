//! The sweep against exhaustive injection, on seeded random circuits. The seed also chooses the
//! [`Tuning`], which is the default or one of its extremes.
//! `QDISCOPE_SEEDS=20000 cargo test --release properties` runs more of them.

use super::*;
use crate::base::physical;
use crate::engine::{Progress, Tuning};
use crate::fault::{Effect, Fault, Strike};
use crate::sim::random_circuits::{Case, seeds};
use crate::sim::{Run, Ticks, Trace, ticks_in};
use rayon::prelude::*;

impl Case {
    /// Every kind of fault, with the width of this case.
    pub fn effects(&self) -> Vec<Effect> {
        let time_base = self.circuit.time_base;
        let faults = Fault::all(physical::Time(time_base.length(self.width)));
        faults
            .into_iter()
            .map(|fault| fault.effect(time_base))
            .collect()
    }

    /// Those that X can stand for, and a glitch.
    fn faults(&self) -> Vec<Effect> {
        let passing = self
            .effects()
            .into_iter()
            .filter(|effect| !effect.is_permanent());
        [Effect::GLITCH].into_iter().chain(passing).collect()
    }

    pub fn campaign<'a>(&'a self, trace: &'a Trace, fault: Effect, tuning: Tuning) -> Campaign<'a> {
        Campaign {
            circuit: &self.circuit,
            trace,
            monitored: &self.environment.monitored,
            victims: &self.victims,
            fault,
            span: self.span.clone(),
            end: self.end,
            watched_at_end: None,
            gave_up: None,
            tuning,
        }
    }
}

impl Campaign<'_> {
    /// Checks a campaign of each fault model on each random circuit that runs, of all kinds.
    pub fn for_each_random(seeds: u64, check: impl Fn(u64, &Campaign) + Sync) {
        (0..seeds).into_par_iter().for_each(|seed| {
            let cases = [Case::new(seed), Case::with_long_waves(seed)];
            for case in cases.into_iter().chain(Case::with_races(seed)) {
                let mut run = Run::new(&case.circuit, &case.environment);
                if run.advance(case.end, |_| false).is_ok() {
                    for fault in case.faults() {
                        check(
                            seed,
                            &case.campaign(&run.trace, fault, Tuning::of_seed(seed)),
                        );
                    }
                }
            }
        });
    }

    /// The strikes on the victims that are not monitored.
    pub fn every_strike(&self) -> impl Iterator<Item = Strike> {
        let victims = self.victims.iter().filter(|&&net| !self.monitored[net]);
        victims.flat_map(|&net| {
            ticks_in(self.span.clone()).map(move |tick| Strike { tick, victim: net })
        })
    }
}

/// Compares both methods for every fault model. Returns the glitch windows if the circuit runs.
fn compare(seed: u64, case: Case) -> Option<Vec<Windows>> {
    let Case { victims, span, .. } = &case;
    let mut run = Run::new(&case.circuit, &case.environment);
    run.advance(case.end, |_| false).ok()?;
    let windows = case.faults().into_iter().map(|fault| {
        let campaign = case.campaign(&run.trace, fault, Tuning::of_seed(seed));
        let progress = Progress::unwatched();
        let (fast, slow) = (
            sweep(&campaign, progress).unwrap(),
            exhaustive(&campaign, progress).unwrap(),
        );
        for (victim, (fast, slow)) in victims.iter().zip(fast.iter().zip(&slow)) {
            assert_eq!(fast, slow, "seed {seed}, {fault:?}, {victim:?}");
        }
        let (victim, tick) = (
            seed as usize % victims.len(),
            span.start + Ticks::new(seed as i64 % 5),
        );
        let strike = Strike {
            tick,
            victim: victims[victim],
        };
        let sampled = sample(&campaign, &[strike], progress).unwrap()[0].verdict;
        assert_eq!(
            sampled == Verdict::Susceptible,
            slow[victim]
                .susceptible
                .iter()
                .any(|window| window.contains(&tick)),
            "seed {seed}"
        );
        assert_eq!(sampled, follow(&campaign, strike).verdict, "seed {seed}");
        compare_quick(seed, &campaign, &slow);
        if !run.trace.input_races.is_empty() {
            compare_samples(seed, &campaign, &slow);
        }
        slow
    });
    windows.into_iter().next()
}

/// What is proven must fail, and all else that is not masked must be open.
fn compare_quick(seed: u64, campaign: &Campaign, exact: &[Windows]) {
    let quick = Marked::with(campaign, |marked| {
        marked.quick(None, seed, Progress::unwatched())
    })
    .unwrap();
    for ((found, open), exact) in quick.windows.iter().zip(&quick.open).zip(exact) {
        let proven = &found.susceptible;
        assert_eq!(
            &proven.intersection(&exact.susceptible),
            proven,
            "seed {seed}"
        );
        let rest = [
            exact.susceptible.without(proven).length(),
            exact.latent.length(),
        ];
        assert!(rest[0] + rest[1] <= open.ticks, "seed {seed}");
        if quick.is_complete {
            let counted = [open.susceptible, open.latent].map(|runs| Ticks::new(runs as i64));
            assert_eq!(counted, rest, "seed {seed}, {:?}", campaign.fault);
        }
    }
}

/// Samples every strike, as only a few of them meet a race.
fn compare_samples(seed: u64, campaign: &Campaign, exact: &[Windows]) {
    for (&net, exact) in campaign.victims.iter().zip(exact) {
        let strikes = Vec::from_iter(
            ticks_in(campaign.span.clone()).map(|tick| Strike { tick, victim: net }),
        );
        let judged = sample(campaign, &strikes, Progress::unwatched()).unwrap();
        let having = |verdict| {
            let pairs = strikes.iter().zip(&judged);
            let found = pairs.filter(|(_, judged)| judged.verdict == verdict);
            found.map(|(strike, _)| strike.tick.whole_tick()).collect()
        };
        let sampled = Windows {
            susceptible: having(Verdict::Susceptible),
            latent: having(Verdict::Latent),
        };
        assert_eq!(
            &sampled, exact,
            "seed {seed}, {:?}, {net:?}",
            campaign.fault
        );
    }
}

#[test]
fn the_sweep_equals_exhaustive_injection_around_input_races() {
    let seeds = seeds(3000);
    let with_races = |seed| compare(seed, Case::with_races(seed)?).map(|_| seed);
    let compared: Vec<u64> = (0..seeds).into_par_iter().filter_map(with_races).collect();
    Tuning::assert_each_has("races", &compared, 20, seeds);
}

#[test]
fn the_sweep_equals_exhaustive_injection_on_long_waves() {
    let seeds = seeds(300);
    let runs = |&seed: &u64| compare(seed, Case::with_long_waves(seed)).is_some();
    let compared: Vec<u64> = (0..seeds).into_par_iter().filter(runs).collect();
    Tuning::assert_each_has("a fault-free run", &compared, 2, seeds);
}

#[test]
fn the_sweep_equals_exhaustive_injection() {
    let seeds = seeds(2000);
    let all: Vec<(u64, Vec<Windows>)> = (0..seeds)
        .into_par_iter()
        .filter_map(|seed| Some((seed, compare(seed, Case::new(seed))?)))
        .collect();
    let having = |wanted: fn(&Windows) -> bool| {
        let found = all.iter().filter(|(_, nets)| nets.iter().any(wanted));
        Vec::from_iter(found.map(|&(seed, _)| seed))
    };
    let susceptible = having(|net| net.susceptible.iter().next().is_some());
    Tuning::assert_each_has("windows", &susceptible, 2, seeds);
    let latent = having(|net| net.latent.iter().next().is_some());
    Tuning::assert_each_has("latent faults", &latent, 8, seeds);
}
