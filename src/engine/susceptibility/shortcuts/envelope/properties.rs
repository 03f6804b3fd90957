//! The envelope against whole overlay runs, on seeded random circuits. In a sweep, the marks would
//! hide most of the waves that a wrong bound could clear.

use super::*;
use crate::engine::Tuning;
use crate::engine::susceptibility::shortcuts::memory::Memory;
use crate::engine::susceptibility::shortcuts::overlay::{Overlay, Strikes};
use crate::engine::susceptibility::shortcuts::timeline::Timelines;
use crate::engine::susceptibility::{Campaign, Verdict};
use crate::sim::Time;
use crate::sim::random_circuits::seeds;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

impl Envelope<'_> {
    pub fn x_around(&self, id: changes::TransitionId, lane: usize) -> Range<Time> {
        match self {
            Self::Narrow(pass) => pass.x_around(id, lane),
            Self::Wide(pass) => pass.x_around(id, lane),
        }
    }
}

/// Checks all the campaign's strikes. Returns how many stretches were bounded that no seed had.
fn check_bounds(seed: u64, campaign: &Campaign) -> u64 {
    let (timelines, transitions) = (Timelines::new(campaign), Transitions::new(campaign));
    let mut overlay = Overlay::new(campaign, &timelines, Time::ZERO);
    let mut waves = Vec::new();
    for strike in campaign.every_strike() {
        let strikes = [Strikes::from(strike)];
        overlay.memory = Memory::default();
        if let Some(seeds) = overlay
            .run_or_hand_over(&strikes, None, Some(&transitions))
            .seeds
        {
            waves.push((strikes, seeds, overlay.record.stretches.clone()));
        }
    }
    let (mut envelope, mut bounded) = (Envelope::new(&transitions), 0);
    for pass in waves.chunks(LANES) {
        let bounds = envelope.follow(pass.iter().map(|wave| &wave.1[..]));
        for (lane, (strikes, _, before)) in pass
            .iter()
            .enumerate()
            .filter(|(lane, _)| bounds[*lane] == Bound::Masked)
        {
            overlay.memory = Memory::default();
            let result = overlay.run(strikes, None);
            let about = format!("seed {seed}, {:?}, {strikes:?}", campaign.fault);
            if !result.monotone && campaign.precedes_a_race(strikes[0].span.start) {
                // The strike meets the race, so the sweep's verdict is replaced.
                continue;
            }
            assert_eq!(result.verdict, Verdict::Masked, "{about}");
            for (id, stretch) in overlay.record.stretches.iter_enumerated() {
                let is_new = before.get(id).is_none();
                let had_healed = !is_new && before[id].until != Time::NEVER;
                let mut around = transitions
                    .changes
                    .of(stretch.gate)
                    .iter()
                    .map(|&id| envelope.x_around(id, lane));
                let covers = |x: Range<Time>| {
                    x.start < stretch.until
                        && stretch.until <= x.end
                        && (!is_new || x.start <= stretch.from)
                };
                assert!(had_healed || around.any(covers), "{about}: {stretch:?}");
                bounded += u64::from(is_new);
            }
        }
    }
    bounded
}

#[test]
fn a_wave_that_is_cleared_has_no_x_outside_its_envelope() {
    let (seeds, bounded) = (seeds(1000), Tuning::all().map(|_| AtomicU64::new(0)));
    Campaign::for_each_random(seeds, |seed, campaign| {
        let place = Tuning::all()
            .iter()
            .position(|&tuning| tuning == campaign.tuning);
        bounded[place.unwrap()].fetch_add(check_bounds(seed, campaign), Ordering::Relaxed);
    });
    let [eager, default, reluctant] = bounded.map(AtomicU64::into_inner);
    assert!(
        eager > 30 * seeds && default > 3 * seeds,
        "only {eager} and {default} stretches were bounded"
    );
    assert_eq!(reluctant, 0, "no run is long enough to be handed over");
}
