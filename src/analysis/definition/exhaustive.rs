//! The definition: a faulty run for every victim and every tick.

use super::replay::{Replay, input_changes};
use crate::analysis::{Campaign, Progress, Verdict, Windows};
use rayon::prelude::*;

pub fn exhaustive(campaign: &Campaign, progress: Progress) -> Vec<Windows> {
    let inputs = input_changes(campaign);
    let judge_victim = |&victim| {
        let mut replay = Replay::new(campaign, &inputs);
        let (mut susceptible, mut latent) = (Vec::new(), Vec::new());
        for tick in crate::sim::ticks_in(campaign.span.clone()) {
            replay.run_before(tick.mid_tick());
            match replay.inject(campaign, victim, tick.mid_tick(), |_, _, _| {}) {
                Verdict::Susceptible => susceptible.push(tick.whole_tick()),
                Verdict::Latent => latent.push(tick.whole_tick()),
                Verdict::Masked => {}
            }
        }
        progress(1.0 / campaign.victims.len() as f64);
        Windows {
            susceptible: susceptible.into_iter().rev().collect(),
            latent: latent.into_iter().rev().collect(),
        }
    };
    campaign.victims.par_iter().map(judge_victim).collect()
}
