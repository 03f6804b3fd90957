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
    let times = transitions.changes.times_in(&campaign.span);
    let slices = even_slices(&campaign.span, times, slice_count(campaign));
    let sweep = Sweep {
        campaign,
        timelines: known.timelines,
        paths,
        transitions,
        grouping: Grouping::new(campaign.circuit),
        parts: share_out(slices, campaign.victims, rayon::current_num_threads()),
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
            susceptible: join(first_pass.iter().map(|part| &part.failing[net])),
            latent: join(latent.iter().map(|part| &part[net])),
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
    // With a slice left over, all threads but one would wait for it.
    (worthwhile / threads).clamp(1, SLICES_PER_THREAD) * threads
}

/// Cuts `span` into at most `count` slices, in order, that have about as many transitions each.
/// Those come at the given `times`. A pipeline that is still filling has few, and takes little work.
fn even_slices(span: &Range<Time>, times: &[Time], count: usize) -> Vec<Range<Time>> {
    let cuts = (1..count).filter_map(|cut| times.get(times.len() * cut / count).copied());
    let bounds = Vec::from_iter([span.start].into_iter().chain(cuts).chain([span.end]));
    let slices = bounds.windows(2).map(|pair| pair[0]..pair[1]);
    slices.filter(|slice| !slice.is_empty()).collect()
}

/// The strikes that one thread settles in one go.
#[derive(Debug, PartialEq)]
struct Part<'a> {
    slice: Range<Time>,
    victims: &'a [Net],
}

/// Makes a part of each slice, in order of time. A span with hardly any transitions has too few
/// slices for the `threads`, and then the victims are divided too. Shorter slices would not help: a
/// victim's strikes between two transitions take about as many runs however many they are.
fn share_out(slices: Vec<Range<Time>>, victims: &[Net], threads: usize) -> Vec<Part<'_>> {
    let threads_each = (threads / slices.len().max(1)).max(1);
    let victims_each = victims.len().div_ceil(threads_each).max(1);
    let divide = |slice: Range<Time>| {
        victims.chunks(victims_each).map(move |victims| Part {
            slice: slice.clone(),
            victims,
        })
    };
    slices.into_iter().flat_map(divide).collect()
}

/// The union of what the parts found, which must come in order of time.
fn join<'a>(parts: impl DoubleEndedIterator<Item = &'a Intervals>) -> Intervals {
    parts.rev().flat_map(|part| part.iter().rev()).collect()
}

struct Sweep<'a> {
    campaign: &'a Campaign<'a>,
    timelines: &'a Timelines<'a>,
    paths: &'a GlitchPaths,
    transitions: &'a Transitions,
    grouping: Grouping,
    parts: Vec<Part<'a>>,
    progress: Progress<'a>,
}

impl Sweep<'_> {
    /// The first pass, with a result for each part.
    fn find_susceptible(&self, known: &KnownFailures) -> Result<Vec<Findings>, Cancelled> {
        let search = |part: &Part| {
            let candidates = Candidates::new(
                self.campaign,
                self.timelines,
                self.paths,
                part.slice.clone(),
            );
            self.search(
                known,
                part,
                move |net| candidates.on(net),
                1.0 / self.parts.len() as f64,
            )
        };
        self.parts.par_iter().with_max_len(1).map(search).collect()
    }

    /// The second pass. It looks only at the strikes whose runs in the first pass still had X at
    /// the end.
    fn find_latent(
        &self,
        susceptible: &KnownFailures,
        first_pass: &[Findings],
    ) -> Result<Vec<PerNet<Intervals>>, Cancelled> {
        let candidates = first_pass.iter().flat_map(|part| &part.maybe_latent);
        let starts = candidates.filter_map(|strikes| Some(strikes.iter().next()?.start));
        let Some(earliest) = starts.min() else {
            return Ok(Vec::new());
        };
        let known = KnownFailures::latent(self.campaign, susceptible, earliest);
        let search = |(part, first_pass): (&Part, &Findings)| {
            let candidates = &first_pass.maybe_latent;
            let found = self.search(&known, part, |net| candidates[net].clone(), 0.0)?;
            // The marks also cover susceptible strikes, and those are not among the candidates.
            let pairs = found.failing.iter().zip(candidates);
            Ok(pairs
                .map(|(failing, candidates)| failing.intersection(candidates))
                .collect())
        };
        self.parts
            .par_iter()
            .zip(first_pass)
            .with_max_len(1)
            .map(search)
            .collect()
    }

    /// Settles each victim's `candidates` within one part, which is this `share` of all the work.
    fn search(
        &self,
        known: &KnownFailures,
        part: &Part,
        candidates: impl Fn(Net) -> Intervals,
        share: f64,
    ) -> Result<Findings, Cancelled> {
        let campaign = self.campaign;
        let search = Search::new(campaign, known, part.slice.clone());
        let mut open = Vec::new();
        for &net in part.victims.iter().filter(|&&net| !campaign.monitored[net]) {
            for span in candidates(net).iter() {
                open.extend(search.open_parts(&Strikes { net, span }));
            }
        }
        let mut search = WaveSearch::new(search, self.transitions);
        let groups: Vec<&[Strikes]> = self.grouping.groups(&mut open).collect();
        let advance = |done: f64| {
            if share > 0.0 {
                (self.progress.advance)(share * done);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_victims_are_divided_only_if_the_transitions_give_too_few_slices() {
        let ticks = |start, end| Time::of_tick(start)..Time::of_tick(end);
        let victims = Vec::from_iter((0..5_usize).map(Net::from));
        let parts = |times: &[Time]| share_out(even_slices(&ticks(0, 100), times, 2), &victims, 2);
        let part = |slice, victims| Part { slice, victims };
        assert_eq!(
            parts(&[70, 80, 90, 95].map(Time::of_tick)),
            [
                part(ticks(0, 90), &victims[..]),
                part(ticks(90, 100), &victims[..])
            ]
        );
        assert_eq!(
            parts(&[]),
            [
                part(ticks(0, 100), &victims[..3]),
                part(ticks(0, 100), &victims[3..])
            ]
        );
    }
}
