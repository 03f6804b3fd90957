//! Exhaustive injection: a faulty run for every victim and every tick.

use super::replay::{Replay, input_changes};
use crate::analysis::shared::{Campaign, Cancelled, Progress, Strike, Verdict, Windows};
use crate::sim::ticks_in;
use rayon::prelude::*;

/// The windows of each of the campaign's victims, in their order.
pub fn exhaustive(campaign: &Campaign, progress: Progress) -> Result<Vec<Windows>, Cancelled> {
    let inputs = input_changes(campaign);
    let judge_victim = |&net| {
        let mut replay = Replay::new(campaign, &inputs);
        let (mut susceptible, mut latent) = (Vec::new(), Vec::new());
        for tick in ticks_in(campaign.span.clone()) {
            progress.check()?;
            let strike = Strike { tick, net };
            replay.run_before(strike.time());
            match replay.inject(campaign, strike, |_, _, _| {}) {
                Verdict::Susceptible => susceptible.push(tick.whole_tick()),
                Verdict::Latent => latent.push(tick.whole_tick()),
                Verdict::Masked => {}
            }
        }
        (progress.advance)(1.0 / campaign.victims.len() as f64);
        Ok(Windows {
            susceptible: susceptible.into_iter().rev().collect(),
            latent: latent.into_iter().rev().collect(),
        })
    };
    campaign.victims.par_iter().map(judge_victim).collect()
}
