//! The fast analysis. It gives the same windows as exhaustive injection; `docs/algorithm.md` says why.

use super::grouping::Grouping;
use super::known_failures::KnownFailures;
use super::overlay::{Overlay, Strikes};
use super::search::Search;
use super::timeline::{Entry, Timelines};
use crate::analysis::shared::slices;
use crate::analysis::{Campaign, Fault, Intervals, Progress, Windows, exhaustive};
use crate::base::ti_vec;
use crate::rules::{Net, PerNet};
use crate::sim::{Ticks, Time};
use rayon::prelude::*;
use std::ops::Range;

/// Enough slices to keep all threads busy to the end, and to bound the open strikes held at once.
const SLICES_PER_THREAD: usize = 8;

/// Strikes in one slice share their runs, so a short slice is dear for its length.
fn time_slices(campaign: &Campaign) -> Vec<Range<Time>> {
    let (threads, length) = (
        rayon::current_num_threads(),
        campaign.span.end - campaign.span.start,
    );
    let worthwhile = length.ratio(campaign.circuit.mean_delay() * 16) as usize;
    slices(
        &campaign.span,
        worthwhile.clamp(threads, SLICES_PER_THREAD * threads),
    )
}

/// About how much memory a sweep takes, apart from the windows that it finds.
pub fn sweep_bytes(campaign: &Campaign) -> usize {
    const NET_BYTES: usize = 150;
    const NET_BYTES_PER_THREAD: usize = 200;
    let circuit = campaign.circuit;
    let changes = campaign.trace.instants().flat_map(|instant| instant.1);
    let entries: usize = changes.map(|(net, _)| 1 + circuit.readers(net).len()).sum();
    let results = 3 * size_of::<Intervals>() * time_slices(campaign).len();
    let per_net = NET_BYTES + NET_BYTES_PER_THREAD * rayon::current_num_threads() + results;
    entries * size_of::<Entry>() + circuit.len() * per_net
}

pub fn sweep(campaign: &Campaign, progress: Progress) -> Vec<Windows> {
    if campaign.trace.restarted.is_some() {
        // A fault could make that gate switch earlier, so faulty runs are no overlays.
        return exhaustive(campaign, progress);
    }
    let timelines = Timelines::new(campaign);
    let sweep = Sweep {
        campaign,
        timelines: &timelines,
        grouping: Grouping::new(campaign.circuit),
    };
    let slices = time_slices(campaign);
    let failure = KnownFailures::of_failure(campaign, &timelines);
    let find_susceptible = |slice: &Range<Time>| {
        let found = sweep.search(&failure, slice, |net| sweep.exposed(net, slice));
        progress(1.0 / slices.len() as f64);
        found
    };
    let (susceptible, lasting): (Vec<_>, Vec<_>) = slices
        .par_iter()
        .with_max_len(1)
        .map(find_susceptible)
        .unzip();

    let first = lasting
        .iter()
        .flatten()
        .filter_map(|set: &Intervals| set.iter().next())
        .map(|span| span.start)
        .min();
    let latent: Vec<PerNet<Intervals>> = first.map_or(Vec::new(), |first| {
        let known = KnownFailures::of_lasting(campaign, &failure, first);
        let find_latent = |(slice, lasting): (&Range<Time>, &PerNet<Intervals>)| {
            let (found, _) = sweep.search(&known, slice, |net| lasting[net].clone());
            let both = |(found, lasting): (&Intervals, &Intervals)| {
                lasting
                    .iter()
                    .rev()
                    .flat_map(|span| found.within(span))
                    .collect()
            };
            found.iter().zip(lasting).map(both).collect()
        };
        slices
            .par_iter()
            .zip(&lasting)
            .with_max_len(1)
            .map(find_latent)
            .collect()
    });

    let join = |parts: &[PerNet<Intervals>], net: Net| {
        parts
            .iter()
            .rev()
            .flat_map(|part| part[net].iter().rev())
            .collect()
    };
    let windows = |&net: &Net| match campaign.monitored[net] {
        true => Windows {
            susceptible: [campaign.span.clone()].into_iter().collect(),
            latent: Intervals::default(),
        },
        false => Windows {
            susceptible: join(&susceptible, net),
            latent: join(&latent, net),
        },
    };
    campaign.victims.par_iter().map(windows).collect()
}

struct Sweep<'a> {
    campaign: &'a Campaign<'a>,
    timelines: &'a Timelines<'a>,
    grouping: Grouping,
}

impl Sweep<'_> {
    /// Settles each victim's `candidates`. For each net, returns the strikes that are as bad as the
    /// known's verdict, and those that are not but may be latent.
    fn search(
        &self,
        known: &KnownFailures,
        slice: &Range<Time>,
        candidates: impl Fn(Net) -> Intervals,
    ) -> (PerNet<Intervals>, PerNet<Intervals>) {
        let campaign = self.campaign;
        let mut search = Search::new(
            campaign,
            Overlay::new(campaign, self.timelines, slice.end),
            known,
            slice.clone(),
        );
        let mut open = Vec::new();
        for &net in campaign
            .victims
            .iter()
            .filter(|&&net| !campaign.monitored[net])
        {
            for span in candidates(net).iter() {
                open.extend(search.open(&Strikes { net, span }));
            }
        }
        self.grouping
            .groups(&mut open)
            .for_each(|group| search.settle(group));
        let mut lasting = ti_vec![Intervals::default(); campaign.circuit.len()];
        search
            .lasting
            .drain(..)
            .for_each(|strikes| lasting[strikes.net].insert(strikes.span));
        (
            campaign
                .circuit
                .nets()
                .map(|net| search.found(net))
                .collect(),
            lasting,
        )
    }

    /// The strikes on `net` that can do anything: a pulse must make some reader diverge, or outlast the run.
    fn exposed(&self, net: Net, slice: &Range<Time>) -> Intervals {
        let Fault::Pulse { width } = self.campaign.fault.on(self.campaign.circuit, net) else {
            return [slice.clone()].into_iter().collect();
        };
        let mut exposed = Intervals::default();
        let mut add = |span: Range<Time>| {
            exposed.insert((span.start - width).max(slice.start)..span.end.min(slice.end))
        };
        let covered = slice.start..slice.end + width;
        add(self.campaign.end..covered.end);
        for reader in self.campaign.circuit.readers(net) {
            let index = self.timelines.find(reader.gate, covered.end.previous());
            self.timelines
                .exposed(net, *reader, index, &covered, slice.start, &mut add);
            if width > Ticks::ZERO {
                // An input can spoil an action in the very instant at which it changes.
                let inputs = self.campaign.circuit.inputs(reader.gate);
                if inputs
                    .iter()
                    .any(|&input| !self.campaign.circuit.is_driven(input))
                {
                    add(covered.clone());
                }
            }
        }
        exposed
    }
}
