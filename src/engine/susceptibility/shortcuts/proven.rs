//! Divides the strikes, with no faulty run, into those that are proven to fail, those that are
//! open, and the rest, which are masked.

use super::candidates::Candidates;
use super::known_failures::KnownFailures;
use super::marked::Marked;
use super::races::races;
use crate::base::rules::Net;
use crate::engine::susceptibility::Campaign;
use crate::engine::{Cancelled, Intervals, Progress};
use crate::sim::Time;
use rayon::prelude::*;
use std::ops::Range;

/// The strikes on one victim that are not known to be masked.
pub struct Divided {
    pub proven: Intervals,
    pub open: Intervals,
}

/// Divides the strikes on each victim.
pub fn divide(marked: &Marked, progress: Progress) -> Result<Vec<Divided>, Cancelled> {
    let (campaign, timelines) = (marked.campaign, marked.known.timelines);
    let candidates = Candidates::new(campaign, timelines, marked.paths, campaign.span.clone());
    let divide = |(&net, proven): (&Net, Intervals)| {
        progress.check()?;
        Ok(Divided {
            open: candidates.on(net).without(&proven),
            proven,
        })
    };
    let proven = proven(marked, progress)?;
    let victims = campaign.victims.par_iter();
    victims.zip(proven).map(divide).collect()
}

/// A mark does not hold for a strike that meets an input race. So a strike before a race is only
/// proven if it fails by then.
fn proven(marked: &Marked, progress: Progress) -> Result<Vec<Intervals>, Cancelled> {
    let campaign = marked.campaign;
    let mut proven = vec![Intervals::default(); campaign.victims.len()];
    let mut add = |known: &KnownFailures, span: &Range<Time>| {
        let victims = proven.par_iter_mut().zip(campaign.victims);
        victims.for_each(|(proven, &net)| add_marked(proven, campaign, known, net, span));
    };
    let mut rest = campaign.span.clone();
    for race in races(campaign) {
        progress.check()?;
        let mut lead_up = race.lead_up(campaign);
        lead_up.span.start = std::mem::replace(&mut rest.start, lead_up.span.end);
        if !lead_up.span.is_empty() {
            let known = KnownFailures::susceptible(&lead_up, marked.known.timelines);
            add(&known, &lead_up.span);
        }
    }
    if !rest.is_empty() {
        add(marked.known, &rest);
    }
    Ok(proven)
}

/// Adds the strikes on `net` within `span` that hit a mark.
fn add_marked(
    proven: &mut Intervals,
    campaign: &Campaign,
    known: &KnownFailures,
    net: Net,
    span: &Range<Time>,
) {
    if campaign.monitored[net] {
        return proven.insert(span.clone());
    }
    proven.extend(known.marked(campaign.fault_on(net), net, span.clone()));
}
