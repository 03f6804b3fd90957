//! The slope of each move of some delays. Where its sides may differ, each takes an analysis of its own.

use super::Units;
use super::subject::relies_on_ties;
use crate::base::{Result, TiVec, index_type};
use crate::engine::sensitivity::{self, Baseline, Delay, Figures, Gradient, Subject};
use crate::engine::{Cancelled, Progress, Question};
use crate::results::sensitivity::{Side, Slope, Tie};
use indexmap::IndexMap;
use num_integer::Integer;
use rayon::prelude::*;

/// How many slopes that may have a tie are measured, each by two further analyses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ties {
    /// As many as take a few seconds, judged by the size of the design and not by a clock.
    #[default]
    Affordable,
    /// At most so many, the groups first. With `usize::MAX` all are, even if no tie was found.
    AtMost(usize),
}

/// The work that [`Ties::Affordable`] allows, in microseconds of a usual machine.
const AFFORDABLE: usize = 6_000_000;
/// Fewer moves would only be an odd few among all, and would cost many times the rest of the work.
const FEWEST_AFFORDED: usize = 16;

index_type! {
    /// A place among the different directions.
    struct DirectionId;
}

/// Some delays that grow together, each by so many steps. The steps have no common divisor.
type Direction = Vec<(Delay, i64)>;

/// How many moves of a run with so many `events` can be measured in a few seconds.
pub fn affordable(subject: &Subject, baseline: &Baseline, events: usize) -> usize {
    let per_item = match subject.question {
        Question::Susceptibility => 3,
        Question::Outcomes => 10 + subject.circuit.len() / 10,
    };
    let analysis = 200 + per_item * (baseline.windows + events);
    Some(AFFORDABLE / (2 * analysis))
        .filter(|&moves| moves >= FEWEST_AFFORDED)
        .unwrap_or(0)
}

/// A direction, and what its slopes are multiplied by.
#[derive(Clone, Copy)]
pub struct Move(DirectionId, f64);

/// How soon a direction is measured.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    /// It is measured in any case, as the nudges only make pulses wider.
    Width,
    Channel,
    /// A group that a summary shows for certain.
    LargeGroup,
    SmallGroup,
    Gate,
}

pub struct Moves<'a> {
    subject: &'a Subject<'a>,
    baseline: &'a Baseline<'a>,
    base: Figures,
    /// Without them, as for a design with an input race, every direction must be measured.
    slopes: Option<&'a sensitivity::Slopes>,
    units: Units,
    directions: IndexMap<Direction, Urgency>,
    /// To the shorter and to the longer side.
    measured: TiVec<DirectionId, Option<[Option<sensitivity::Side>; 2]>>,
}

impl<'a> Moves<'a> {
    pub fn new(
        subject: &'a Subject,
        baseline: &'a Baseline,
        slopes: Option<&'a sensitivity::Slopes>,
        units: Units,
    ) -> Self {
        let base = baseline.figures();
        Self {
            subject,
            baseline,
            base,
            slopes,
            units,
            directions: IndexMap::new(),
            measured: TiVec::new(),
        }
    }

    /// The move in which each delay grows by so many steps, each of which is a `unit`.
    pub fn add(
        &mut self,
        steps: impl Iterator<Item = (Delay, i64)>,
        unit: f64,
        urgency: Urgency,
    ) -> Move {
        let mut direction = Vec::from_iter(steps);
        let divisor = direction
            .iter()
            .fold(0, |divisor, step| step.1.gcd(&divisor))
            .max(1);
        direction.iter_mut().for_each(|step| step.1 /= divisor);
        let entry = self.directions.entry(direction);
        let id = DirectionId::from(entry.index());
        entry
            .and_modify(|old| *old = urgency.min(*old))
            .or_insert(urgency);
        self.measured.resize(self.directions.len(), None);
        Move(id, divisor as f64 * unit)
    }

    fn direction(&self, id: DirectionId) -> (&Direction, Urgency) {
        let (direction, &urgency) = self
            .directions
            .get_index(id.into())
            .expect("only `add` makes a move");
        (direction, urgency)
    }

    /// The slopes for the two ways of breaking the ties.
    fn found(&self, id: DirectionId) -> [Figures; 2] {
        let along = |gradient: &Gradient| {
            self.direction(id)
                .0
                .iter()
                .map(|&(delay, steps)| gradient.of_delay(delay).times(steps as f64))
                .sum()
        };
        self.slopes
            .map_or_else(Default::default, |slopes| slopes.both.each_ref().map(along))
    }

    /// Whether a move has a slope.
    pub fn is_known(&self, Move(id, _): Move) -> bool {
        self.slopes.is_some()
            || self.measured[id].is_some_and(|sides| sides.iter().any(Option::is_some))
    }

    /// Measures the most urgent directions, of which so many are `affordable`. Returns how many are left that may have a tie.
    pub fn measure(&mut self, ties: Ties, affordable: usize, progress: Progress) -> Result<usize> {
        // The nudges can miss a tie, so they are not relied on where all sides cost little.
        let measures_all = match ties {
            Ties::Affordable => self.measured.len() <= affordable / 4,
            Ties::AtMost(most) => most == usize::MAX,
        };
        let is_width = |id: DirectionId| self.direction(id).1 == Urgency::Width;
        let mut open = Vec::from_iter(self.measured.keys().filter(|&id| {
            is_width(id) || measures_all || !self.slopes.is_some_and(|slopes| slopes.is_smooth)
        }));
        open.sort_by_cached_key(|&id| {
            let [first, second] = self.found(id);
            (self.direction(id).1, first.is_like(second))
        });
        let most = match ties {
            Ties::Affordable => affordable,
            Ties::AtMost(most) => most,
        };
        if self.slopes.is_none() && most < open.len() {
            return Err(relies_on_ties().help(format!(
                "pass --ties all, which takes {} analyses",
                2 * open.len()
            )));
        }
        let widths = open.iter().filter(|&&id| is_width(id)).count();
        let (chosen, left) = open.split_at(most.saturating_add(widths).min(open.len()));
        let sides = |&id: &DirectionId| {
            let side = |grow: bool| {
                let direction = self.direction(id).0;
                let is_at_zero = |&(delay, _): &(Delay, i64)| matches!(delay, Delay::Width(part) if !self.subject.parts[part].fault.is_wide());
                if !grow && direction.iter().any(is_at_zero) {
                    return Ok(None);
                }
                progress.part(0.5 / chosen.len() as f64, |progress| {
                    self.baseline.side(direction, grow, progress)
                })
            };
            Ok::<_, Cancelled>([side(false)?, side(true)?])
        };
        // An analysis of a large design uses all threads, and much memory.
        let found: Vec<_> = match affordable {
            0 => chosen.iter().map(sides).collect::<Result<_, _>>()?,
            _ => chosen.par_iter().map(sides).collect::<Result<_, _>>()?,
        };
        for (&id, sides) in chosen.iter().zip(found) {
            self.measured[id] = Some(sides);
        }
        Ok(left.len())
    }

    pub fn slope(&self, Move(id, factor): Move) -> Slope {
        let measures = |slope: Figures| self.units.change(self.base, slope.times(factor));
        let mean = |slopes: &[Figures]| {
            measures(
                slopes
                    .iter()
                    .copied()
                    .sum::<Figures>()
                    .times(1.0 / slopes.len() as f64),
            )
        };
        let Some(sides) = self.measured[id] else {
            let found = self.found(id);
            let tie = || {
                Box::new(Tie {
                    found: Some(found.map(measures)),
                    ..Tie::default()
                })
            };
            return Slope {
                mean: mean(&found),
                tie: (!found[0].is_like(found[1])).then(tie),
            };
        };
        let jumps = |side: &sensitivity::Side| side.jump != Figures::default();
        let [shorter, longer] = sides.map(|side| {
            side.map(|side| Side {
                slope: measures(side.slope),
                jump: jumps(&side).then(|| {
                    self.units
                        .change(self.base, side.jump.times(self.units.tick))
                }),
            })
        });
        let slopes = Vec::from_iter(sides.iter().flatten().map(|side| side.slope));
        let is_smooth = matches!(slopes[..], [left, right] if left.is_like(right))
            && !sides.iter().flatten().any(jumps);
        Slope {
            mean: if slopes.is_empty() {
                mean(&self.found(id))
            } else {
                mean(&slopes)
            },
            tie: (!is_smooth).then(|| {
                Box::new(Tie {
                    shorter,
                    longer,
                    found: None,
                })
            }),
        }
    }
}
