//! Verdicts of chosen strikes, with one overlay run each.

use super::overlay::{Overlay, Strikes};
use super::timeline::Timelines;
use crate::analysis::definition::follow;
use crate::analysis::shared::{Campaign, Cancelled, Progress, Strike, Verdict};
use crate::rules::Net;
use rayon::prelude::*;

/// What became of one strike.
pub struct Judged {
    pub verdict: Verdict,
    /// The monitored nets that turned X first, all in one instant.
    pub reached: Vec<Net>,
}

/// Judges each of the `strikes`. That is quickest if they come in order of time.
pub fn sample(
    campaign: &Campaign,
    strikes: &[Strike],
    progress: Progress,
) -> Result<Vec<Judged>, Cancelled> {
    let timelines = Timelines::new(campaign);
    let judge_chunk = |chunk: &[Strike]| {
        let mut overlay = Overlay::new(campaign, &timelines, chunk[0].tick);
        let judge = |&strike: &Strike| {
            progress
                .check()
                .map(|()| judge(campaign, &mut overlay, strike))
        };
        let judged: Vec<_> = chunk.iter().map(judge).collect();
        (progress.advance)(chunk.len() as f64 / strikes.len() as f64);
        judged
    };
    let chunk = strikes.len().div_ceil(8 * rayon::current_num_threads());
    strikes
        .par_chunks(chunk.max(1))
        .flat_map_iter(judge_chunk)
        .collect()
}

fn judge(campaign: &Campaign, overlay: &mut Overlay, strike: Strike) -> Judged {
    if campaign.monitored[strike.net] {
        return Judged {
            verdict: Verdict::Susceptible,
            reached: vec![strike.net],
        };
    }
    if !campaign.allows_overlays() {
        let story = follow(campaign, strike);
        return Judged {
            verdict: story.verdict,
            reached: story.reached,
        };
    }
    let verdict = overlay.run(&[Strikes::from(strike)], None).verdict;
    Judged {
        verdict,
        reached: overlay.reached().collect(),
    }
}
