//! The slopes of all delays at once: each end hands its share of the figures back along its chains.

use super::chains::{Chains, Delay, MomentId, Movers};
use super::crossing::{Crossing, End};
use super::figures::{Baseline, Figures, unless_broken};
use super::guess::{Anchor, EndId, Guesser, Sum};
use super::nudged::{Halt, Nudged, Nudges, Sets};
use super::subject::Subject;
use crate::base::{Map, TiVec, ti_vec};
use crate::engine::{Cancelled, Progress};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The slopes for one way of breaking the ties. A delay that is missing has none.
#[derive(Default)]
pub struct Gradient {
    slopes: BTreeMap<Delay, Figures>,
    /// How many ends had no crossing, and so count as fixed.
    pub untraced: usize,
}

/// The slopes for two opposite ways of breaking the ties.
pub struct Slopes {
    pub both: [Gradient; 2],
    /// Whether the figures are a smooth function of the delays here. If so, the two are the same.
    pub is_smooth: bool,
}

impl Slopes {
    /// `None` if the circuit stops working when its ties are broken, or has an input race.
    ///
    /// Where three chains tie, two opposite nudges can choose the same. So it takes up to so many `rounds` to call the slopes smooth.
    pub fn new(
        baseline: &Baseline,
        rounds: u64,
        progress: Progress,
    ) -> Result<Option<Self>, Cancelled> {
        let Some(mut slopes) = Self::of_round(baseline, 0, progress)? else {
            return Ok(None);
        };
        for round in 1..rounds {
            if slopes.is_smooth {
                let further =
                    progress.part(0.0, |progress| Self::of_round(baseline, round, progress))?;
                slopes.is_smooth = further.is_some_and(|further| {
                    further.is_smooth && further.both[0].is_like(&slopes.both[0], baseline.subject)
                });
            }
        }
        // The nudges only make pulses wider, so a tie with a width shows on its other side.
        for (place, part) in baseline.subject.parts.iter().enumerate() {
            if slopes.is_smooth && part.fault.is_wide() {
                let (width, none) = (Delay::Width(place), Figures::default());
                let narrower = progress.part(0.0, |progress| {
                    baseline.side(&[(width, 1)], false, progress)
                })?;
                slopes.is_smooth = narrower.is_some_and(|side| {
                    side.jump == none && side.slope.is_like(slopes.both[0].of_delay(width))
                });
            }
        }
        Ok(Some(slopes))
    }

    fn of_round(
        baseline: &Baseline,
        round: u64,
        progress: Progress,
    ) -> Result<Option<Self>, Cancelled> {
        let (subject, mut is_smooth) = (baseline.subject, true);
        let [first, second] = subject.opposite_nudges(round).map(|nudges| {
            let nudged = Nudged::new(subject, subject.fineness(), &nudges)?;
            let windows = progress.part(0.5, |progress| nudged.windows(progress))?;
            let (gradient, change) = (
                Gradient::of(&nudged, &windows, progress)?,
                baseline.change_in(&nudged, &windows, 1),
            );
            // The slopes must account for all that the nudges have changed.
            let change = change.slope + change.jump.times(nudged.fineness as f64);
            is_smooth &= gradient.along(&nudges).is_like(change);
            Ok(gradient)
        });
        let Some((first, second)) = unless_broken(first)?.zip(unless_broken(second)?) else {
            return Ok(None);
        };
        is_smooth &= first.is_like(&second, subject);
        Ok(Some(Self {
            both: [first, second],
            is_smooth,
        }))
    }
}

impl Gradient {
    /// The figures of a subject, and their slopes for one way of breaking its ties. `None` if it then does not work.
    pub fn with_figures(
        subject: &Subject,
        progress: Progress,
    ) -> Result<Option<(Figures, Self)>, Cancelled> {
        let [nudges, _] = subject.opposite_nudges(0);
        unless_broken(
            Nudged::new(subject, subject.fineness(), &nudges).and_then(|nudged| {
                let windows = nudged.windows(progress)?;
                Ok((
                    nudged.figures(&windows),
                    Self::of(&nudged, &windows, progress)?,
                ))
            }),
        )
    }

    pub fn of_delay(&self, delay: Delay) -> Figures {
        self.slopes.get(&delay).copied().unwrap_or_default()
    }

    fn is_like(&self, other: &Self, subject: &Subject) -> bool {
        subject
            .delays()
            .all(|delay| self.of_delay(delay).is_like(other.of_delay(delay)))
    }

    fn along(&self, nudges: &Nudges) -> Figures {
        let nudge = |delay: &Delay| nudges.get(delay).copied().unwrap_or(0) as f64;
        self.slopes
            .iter()
            .map(|(delay, slope)| slope.times(nudge(delay)))
            .sum()
    }

    fn of(nudged: &Nudged, windows: &[Vec<Sets>], progress: Progress) -> Result<Self, Halt> {
        let movers = Movers::new(&nudged.circuit, &nudged.environment);
        let (chains, (of_ends, of_tokens)) =
            rayon::join(|| nudged.chains(&movers), || shares(nudged, windows));
        let (chains, (ends, mut of_end)): (_, (Vec<End>, TiVec<EndId, Figures>)) =
            (chains?, of_ends.into_iter().unzip());
        let (sums, moments) = (sums(nudged, &chains, &ends, progress)?, chains.all());
        let mut of_moment: TiVec<MomentId, Figures> = ti_vec![Figures::default(); moments.len()];
        for ((time, net), share) in nudged.arrivals.into_iter().flatten().zip(of_tokens) {
            chains
                .at(net, time)
                .into_iter()
                .for_each(|moment| of_moment[moment] += share);
        }
        let mut slopes: Map<Delay, Figures> = Map::default();
        for (id, sum) in sums.found.iter().rev() {
            let share = of_end[*id];
            for &(delay, times) in &sum.terms {
                *slopes.entry(delay).or_default() += share.times(times);
            }
            match sum.anchor {
                Anchor::Moment(moment) => of_moment[moment] += share,
                Anchor::End(end) => of_end[end] += share,
                Anchor::Given => {}
            }
        }
        for (id, moment) in moments.iter_enumerated().rev() {
            let share = of_moment[id];
            moment
                .delay
                .into_iter()
                .for_each(|delay| *slopes.entry(delay).or_default() += share);
            moment
                .after
                .into_iter()
                .for_each(|after| of_moment[after] += share);
        }
        Ok(Self {
            slopes: slopes.into_iter().collect(),
            untraced: sums.untraced,
        })
    }
}

/// How much each figure grows when one time is a tick later: for each end, sorted, and for the first token and the last.
fn shares(nudged: &Nudged, windows: &[Vec<Sets>]) -> (Vec<(End, Figures)>, [Figures; 2]) {
    let (span, none) = (nudged.span(), Figures::default());
    let tokens = nudged
        .arrivals
        .map(|[first, last]| first.0..last.0)
        .unwrap_or_default();
    let (mut ends, mut of_tokens) = (
        Vec::new(),
        [-1.0, 1.0].map(|tokens_take| Figures {
            tokens_take,
            ..none
        }),
    );
    let kinds = [
        [
            Figures {
                length: 1.0,
                ..none
            },
            Figures {
                between_tokens: 1.0,
                ..none
            },
        ],
        [
            Figures {
                silent: 1.0,
                ..none
            },
            Figures {
                silent_between_tokens: 1.0,
                ..none
            },
        ],
    ];
    for (part, (own, windows)) in nudged.subject.parts.iter().zip(windows).enumerate() {
        for ((&victim, &weight), sets) in own.victims.iter().zip(&own.weights).zip(windows) {
            for (set, [whole, between]) in sets.iter().zip(kinds) {
                for window in set.iter() {
                    let overlaps = window.start < tokens.end && tokens.start < window.end;
                    let sides = [
                        (window.start, -weight, window.start > tokens.start),
                        (window.end, weight, window.end < tokens.end),
                    ];
                    for ((time, weight, is_between), of_token) in
                        sides.into_iter().zip(&mut of_tokens)
                    {
                        let mut share = whole.times(weight);
                        match (overlaps, is_between) {
                            (true, true) => share += between.times(weight),
                            (true, false) => *of_token += between.times(weight),
                            (false, _) => {}
                        }
                        ends.extend(
                            (span.start < time && time < span.end)
                                .then_some((End { time, part, victim }, share)),
                        );
                    }
                }
            }
        }
    }
    ends.par_sort_by_key(|&(end, _)| end);
    let joined = ends
        .chunk_by(|a, b| a.0 == b.0)
        .map(|same| (same[0].0, same.iter().map(|end| end.1).sum()));
    (joined.collect(), of_tokens)
}

/// The sums of all ends, each after the one that it is anchored at.
struct Sums {
    found: Vec<(EndId, Sum)>,
    is_found: TiVec<EndId, bool>,
    /// For each end, the guesses that are anchored at it.
    waiting: TiVec<EndId, Vec<(EndId, Sum)>>,
    untraced: usize,
}

impl Sums {
    /// Takes a sum whose anchor is known, and all that have waited for it.
    fn take(&mut self, id: EndId, sum: Sum) {
        let mut ready = vec![(id, sum)];
        while let Some((id, sum)) = ready.pop() {
            if !std::mem::replace(&mut self.is_found[id], true) {
                self.found.push((id, sum));
                ready.append(&mut self.waiting[id]);
            }
        }
    }
}

fn sums(nudged: &Nudged, chains: &Chains, ends: &[End], progress: Progress) -> Result<Sums, Halt> {
    let guesser = Guesser::new(nudged, chains, ends);
    let guesses: Vec<Vec<Sum>> = ends.par_iter().map(|&end| guesser.sums(end)).collect();
    let mut sums = Sums {
        found: Vec::new(),
        is_found: ti_vec![false; ends.len()],
        waiting: ti_vec![Vec::new(); ends.len()],
        untraced: 0,
    };
    let unguessed = Vec::from_iter(
        guesses
            .iter()
            .enumerate()
            .filter(|(_, own)| own.is_empty())
            .map(|(place, _)| EndId::from(place)),
    );
    for (place, own) in guesses.into_iter().enumerate() {
        for sum in own {
            match sum.anchor {
                Anchor::End(other) if !sums.is_found[other] => {
                    sums.waiting[other].push((place.into(), sum))
                }
                _ => sums.take(place.into(), sum),
            }
        }
    }
    let run = |ids: Vec<EndId>, sums: &mut Sums| {
        let chosen = Vec::from_iter(ids.iter().map(|&id| ends[usize::from(id)]));
        for (id, crossing) in ids
            .into_iter()
            .zip(nudged.crossings(chains, &chosen, progress)?)
        {
            sums.untraced += usize::from(crossing.is_none());
            sums.take(
                id,
                crossing.map_or(
                    Sum {
                        anchor: Anchor::Given,
                        terms: Vec::new(),
                    },
                    Sum::from,
                ),
            );
        }
        Ok::<_, Halt>(())
    };
    run(unguessed, &mut sums)?;
    // The ends that are left have only been guessed from each other.
    run(
        sums.is_found
            .keys()
            .filter(|&id| !sums.is_found[id])
            .collect(),
        &mut sums,
    )?;
    Ok(sums)
}

impl From<Crossing> for Sum {
    fn from(crossing: Crossing) -> Self {
        let chains = [(crossing.moving, -1.0), (crossing.fixed, 1.0)].into_iter();
        let terms = chains.flat_map(|(chain, sign)| {
            chain
                .into_iter()
                .filter_map(move |moment| Some((moment.delay?, sign)))
        });
        Self {
            anchor: crossing.fault_free.map_or(Anchor::Given, Anchor::Moment),
            terms: terms.collect(),
        }
    }
}
