//! Verdicts of chosen strikes, one run each.

use super::overlay::{Overlay, Strikes};
use super::timeline::Timelines;
use crate::analysis::{Campaign, Progress, Verdict, follow};
use crate::rules::Net;
use crate::sim::Time;
use rayon::prelude::*;

/// What became of one strike.
pub struct Tally {
    pub verdict: Verdict,
    /// The monitored nets that turned X first, all in one instant.
    pub reached: Vec<Net>,
}

/// Judges each victim at the tick that starts at the given time. Quickest in order of time.
pub fn sample(campaign: &Campaign, strikes: &[(Time, Net)], progress: Progress) -> Vec<Tally> {
    let timelines = Timelines::new(campaign);
    let judge_chunk = |chunk: &[(Time, Net)]| {
        let mut overlay = Overlay::new(campaign, &timelines, chunk[0].0);
        let judge = |&(tick, net): &(Time, Net)| {
            if campaign.monitored[net] {
                return Tally {
                    verdict: Verdict::Susceptible,
                    reached: vec![net],
                };
            }
            if campaign.trace.restarted.is_some() {
                let story = follow(campaign, net, tick.mid_tick());
                return Tally {
                    verdict: story.verdict,
                    reached: story.reached,
                };
            }
            let verdict = overlay
                .run(
                    &[Strikes {
                        net,
                        span: tick.whole_tick(),
                    }],
                    &(),
                )
                .verdict;
            Tally {
                verdict,
                reached: overlay.reached().collect(),
            }
        };
        let tallies: Vec<Tally> = chunk.iter().map(judge).collect();
        progress(chunk.len() as f64 / strikes.len() as f64);
        tallies
    };
    let chunk = strikes
        .len()
        .div_ceil(8 * rayon::current_num_threads())
        .max(1);
    strikes
        .par_chunks(chunk)
        .flat_map_iter(judge_chunk)
        .collect()
}
