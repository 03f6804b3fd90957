//! The two passes of the fast analysis, over slices of time on all threads.

use super::candidates::{Candidates, GlitchPaths};
use super::envelope::Transitions;
use super::grouping::Grouping;
use super::known_failures::KnownFailures;
use super::marked::Marked;
use super::overlay::Strikes;
use super::search::{Findings, Search};
use super::timeline::{Entry, Timelines};
use super::waves::WaveSearch;
use crate::base::rules::{Net, PerNet};
use crate::engine::susceptibility::{Campaign, Windows};
use crate::engine::{Cancelled, Intervals, Progress};
use crate::sim::{Ticks, Time};
use rayon::prelude::*;
use std::ops::Range;

/// Enough slices to keep all threads busy to the end, and to bound the open strikes held at once.
const SLICES_PER_THREAD: usize = 4;
/// Each slice has to learn its own marks, so it lasts this many mean delays unless a thread would be idle.
const SHORTEST_SLICE: i64 = 96;
/// A slice of a large design takes minutes, and its time must be forecast before then.
const PROGRESS_STEPS: usize = 64;
/// About how much of the time of a slice it takes to list its open strikes.
const LISTING_SHARE: f64 = 0.05;

/// The windows of each victim, found from the first marks. They are exact but for the
/// strikes that [meet an input race](super::races).
pub(super) fn both_passes(
    marked: &Marked,
    transitions: &Transitions,
    progress: Progress,
) -> Result<Vec<Windows>, Cancelled> {
    let Marked {
        campaign,
        known,
        paths,
    } = *marked;
    let sweep = Sweep {
        campaign,
        timelines: known.timelines,
        paths,
        transitions,
        grouping: Grouping::new(campaign.circuit),
        slices: even_slices(
            &campaign.span,
            transitions.changes.times_in(&campaign.span),
            slice_count(campaign),
        ),
        progress,
    };
    let first_pass = sweep.find_susceptible(known)?;
    let latent = sweep.find_latent(known, &first_pass)?;
    let windows = |&net: &Net| {
        if campaign.monitored[net] {
            let susceptible = Intervals::from_iter([campaign.span.clone()]);
            return Windows {
                susceptible,
                latent: Intervals::default(),
            };
        }
        Windows {
            susceptible: join(first_pass.iter().map(|slice| &slice.failing[net])),
            latent: join(latent.iter().map(|slice| &slice[net])),
        }
    };
    Ok(campaign.victims.par_iter().map(windows).collect())
}

/// About how much memory a sweep takes, apart from the windows that it finds.
pub fn sweep_bytes(campaign: &Campaign) -> usize {
    marks_bytes(campaign) + Transitions::bytes(campaign)
}

/// The part of that which the quick method needs too.
pub fn marks_bytes(campaign: &Campaign) -> usize {
    const NET_BYTES: usize = 150;
    const NET_BYTES_PER_THREAD: usize = 200;
    let circuit = campaign.circuit;
    let changes = campaign.trace.changes();
    let entries: usize = changes
        .map(|change| 1 + circuit.readers(change.net).len())
        .sum();
    let results = 3 * size_of::<Intervals>() * slice_count(campaign);
    let per_net = NET_BYTES + NET_BYTES_PER_THREAD * rayon::current_num_threads() + results;
    entries * size_of::<Entry>() + circuit.len() * per_net
}

fn slice_count(campaign: &Campaign) -> usize {
    let threads = rayon::current_num_threads();
    let worthwhile =
        Ticks::of(&campaign.span).ratio(campaign.circuit.mean_delay() * SHORTEST_SLICE) as usize;
    worthwhile.clamp(threads, SLICES_PER_THREAD * threads)
}

/// Cuts `span` into at most so many `parts`, in order, that have about as many transitions each.
/// Those come at the given `times`. A pipeline that is still filling has few, and takes little work.
fn even_slices(span: &Range<Time>, times: &[Time], parts: usize) -> Vec<Range<Time>> {
    let cuts = (1..parts).filter_map(|part| times.get(times.len() * part / parts).copied());
    let bounds = Vec::from_iter([span.start].into_iter().chain(cuts).chain([span.end]));
    let slices = bounds.windows(2).map(|pair| pair[0]..pair[1]);
    slices.filter(|slice| !slice.is_empty()).collect()
}

/// The union of what the slices found, which must come in order of time.
fn join<'a>(slices: impl DoubleEndedIterator<Item = &'a Intervals>) -> Intervals {
    slices.rev().flat_map(|slice| slice.iter().rev()).collect()
}

struct Sweep<'a> {
    campaign: &'a Campaign<'a>,
    timelines: &'a Timelines<'a>,
    paths: &'a GlitchPaths,
    transitions: &'a Transitions,
    grouping: Grouping,
    slices: Vec<Range<Time>>,
    progress: Progress<'a>,
}

impl Sweep<'_> {
    /// The first pass, with a result for each slice.
    fn find_susceptible(&self, known: &KnownFailures) -> Result<Vec<Findings>, Cancelled> {
        let search = |slice: &Range<Time>| {
            let candidates =
                Candidates::new(self.campaign, self.timelines, self.paths, slice.clone());
            self.search(
                known,
                slice,
                move |net| candidates.on(net),
                1.0 / self.slices.len() as f64,
            )
        };
        self.slices.par_iter().with_max_len(1).map(search).collect()
    }

    /// The second pass. It looks only at the strikes whose runs in the first pass still had X at
    /// the end.
    fn find_latent(
        &self,
        susceptible: &KnownFailures,
        first_pass: &[Findings],
    ) -> Result<Vec<PerNet<Intervals>>, Cancelled> {
        let candidates = first_pass.iter().flat_map(|slice| &slice.maybe_latent);
        let starts = candidates.filter_map(|strikes| Some(strikes.iter().next()?.start));
        let Some(earliest) = starts.min() else {
            return Ok(Vec::new());
        };
        let known = KnownFailures::latent(self.campaign, susceptible, earliest);
        let search = |(slice, first_pass): (&Range<Time>, &Findings)| {
            let candidates = &first_pass.maybe_latent;
            let found = self.search(&known, slice, |net| candidates[net].clone(), 0.0)?;
            // The marks also cover susceptible strikes, and those are not among the candidates.
            let pairs = found.failing.iter().zip(candidates);
            Ok(pairs
                .map(|(failing, candidates)| failing.intersection(candidates))
                .collect())
        };
        self.slices
            .par_iter()
            .zip(first_pass)
            .with_max_len(1)
            .map(search)
            .collect()
    }

    /// Settles each victim's `candidates` within one slice, which is this `share` of all the work.
    fn search(
        &self,
        known: &KnownFailures,
        slice: &Range<Time>,
        candidates: impl Fn(Net) -> Intervals,
        share: f64,
    ) -> Result<Findings, Cancelled> {
        let campaign = self.campaign;
        let search = Search::new(campaign, known, slice.clone());
        let mut open = Vec::new();
        for &net in campaign
            .victims
            .iter()
            .filter(|&&net| !campaign.monitored[net])
        {
            for span in candidates(net).iter() {
                open.extend(search.open_parts(&Strikes { net, span }));
            }
        }
        let mut search = WaveSearch::new(search, self.transitions);
        let groups: Vec<&[Strikes]> = self.grouping.groups(&mut open).collect();
        let advance = |part: f64| {
            if share > 0.0 {
                (self.progress.advance)(share * part);
            }
        };
        for step in 0..PROGRESS_STEPS {
            let [first, last] = [step, step + 1].map(|step| groups.len() * step / PROGRESS_STEPS);
            for group in &groups[first..last] {
                self.progress.check()?;
                search.settle(group);
            }
            let listing = if step == 0 { LISTING_SHARE } else { 0.0 };
            advance(listing + (1.0 - LISTING_SHARE) / PROGRESS_STEPS as f64);
        }
        Ok(search.finish())
    }
}
