//! The definition: a faulty run for every victim and every tick.

use super::inject::{Replay, input_changes};
use super::{Campaign, Progress, Verdict, Windows};
use rayon::prelude::*;

pub fn exhaustive(campaign: &Campaign, progress: Progress) -> Vec<Windows> {
    let inputs = input_changes(campaign);
    let judge_victim = |&victim| {
        let mut replay = Replay::new(campaign, &inputs);
        let (mut susceptible, mut latent) = (Vec::new(), Vec::new());
        for tick in campaign.span.clone().step_by(2) {
            replay.run_before(tick + 1);
            match replay.inject(campaign, victim, tick + 1, |_, _, _| {}) {
                Verdict::Susceptible => susceptible.push(tick..tick + 2),
                Verdict::Latent => latent.push(tick..tick + 2),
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
