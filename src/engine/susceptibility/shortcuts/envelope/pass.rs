//! One pass over the transitions that some waves blur, in order of time.

use super::changes::{Changes, TransitionId};
use super::due::Due;
use super::graph::{Graph, room};
use super::lanes::{LANES, Lanes, Length};
use super::supports::Order;
use super::transitions::Seed;
use crate::base::{Set, TiVec, index_type, ti_vec};
use crate::sim::Ticks;

/// What a pass showed of one wave.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bound {
    Masked,
    /// Its X on the first transition was not over when that on the second began.
    Overlap(TransitionId, TransitionId),
    /// It left its room in some other way.
    Unknown,
}

/// The most memory that the blurs of one pass take.
const BLUR_BYTES: usize = 64 << 20;

index_type! {
    /// A place among the blurs of one pass. The first is that of all transitions without X.
    struct BlurId;
}

/// For each wave, how long before a transition its X begins and how long after it that ends. Both are
/// zero if it has none.
#[derive(Clone, Copy)]
struct Blur<L> {
    early: Lanes<L>,
    late: Lanes<L>,
}

impl<L: Length> Blur<L> {
    const NONE: Self = Self {
        early: Lanes::ZERO,
        late: Lanes::ZERO,
    };

    /// Above zero for just the waves that have X here.
    #[inline]
    fn extent(&self) -> Lanes<L> {
        self.early.zip(&self.late, L::at_least)
    }
}

/// Makes one pass after another. Its lists are kept between them.
pub struct Pass<'a, L> {
    changes: &'a Changes,
    graph: &'a Graph<L>,
    blur_of: TiVec<TransitionId, BlurId>,
    blurs: TiVec<BlurId, Blur<L>>,
    blurred: Vec<TransitionId>,
    due: Due,
    /// The latest of the seeds. X does not get later as it travels.
    latest: L,
    /// It is `LONG` for the waves that are still followed, and zero for those in doubt.
    followed: Lanes<L>,
    bounds: [Bound; LANES],
}

impl<'a, L: Length> Pass<'a, L> {
    pub fn new(changes: &'a Changes, graph: &'a Graph<L>) -> Self {
        Self {
            changes,
            graph,
            blur_of: ti_vec![BlurId::from(0); changes.len()],
            blurs: ti_vec![Blur::NONE],
            blurred: Vec::new(),
            due: Due::new(changes.len()),
            latest: L::ZERO,
            followed: Lanes::LONG,
            bounds: [Bound::Masked; LANES],
        }
    }

    /// Follows up to [`LANES`] waves, each from seeds that are all the X it has.
    pub fn follow<'s>(&mut self, waves: impl Iterator<Item = &'s [Seed]>) -> [Bound; LANES] {
        let in_lane =
            |(lane, seeds): (usize, &'s [Seed])| seeds.iter().map(move |&seed| (lane, seed));
        let mut seeds = Vec::from_iter(waves.enumerate().flat_map(in_lane));
        seeds.sort_unstable_by_key(|(_, seed)| seed.id);
        self.start(&seeds);
        let mut seeds = seeds.into_iter().peekable();
        while let Some(id) = self.due.take_first() {
            let mut blur = self.blur_from_causes(id);
            while let Some((lane, seed)) = seeds.next_if(|(_, seed)| seed.id == id) {
                blur.early.0[lane] = blur.early.0[lane].at_least(L::of(seed.early));
                blur.late.0[lane] = blur.late.0[lane].at_least(L::of(seed.late));
            }
            blur.early = blur.early.zip(&self.followed, L::at_most);
            blur.late = blur.late.zip(&self.followed, L::at_most);
            let extent = blur.extent();
            let longest = extent.longest();
            if longest == L::ZERO {
                continue;
            }
            if self.blurs.len() == BLUR_BYTES / size_of::<Blur<L>>() {
                self.doubt(&extent, L::ZERO, Bound::Unknown);
                continue;
            }
            self.blur_of[id] = self.blurs.push_and_get_key(blur);
            self.blurred.push(id);
            self.graph
                .effects
                .of(id)
                .iter()
                .for_each(|&effect| self.due.add(effect));
            let transition = self.graph.all[id];
            let surely_fits = transition
                .room_before
                .at_most(transition.quiet_before.minus(self.latest));
            if longest > surely_fits || self.latest > transition.room_after {
                self.check_room(id);
            }
        }
        self.bounds
    }

    fn start(&mut self, seeds: &[(usize, Seed)]) {
        self.blurred
            .drain(..)
            .for_each(|id| self.blur_of[id] = BlurId::from(0));
        self.blurs.truncate(1);
        if let Some((_, first)) = seeds.first() {
            self.due.restart(first.id);
        }
        seeds.iter().for_each(|(_, seed)| self.due.add(seed.id));
        let latest = seeds.iter().map(|(_, seed)| seed.late).max();
        self.latest = L::of(latest.unwrap_or_default());
        (self.followed, self.bounds) = (Lanes::LONG, [Bound::Masked; LANES]);
    }

    #[inline]
    fn blur(&self, id: TransitionId) -> &Blur<L> {
        &self.blurs[self.blur_of[id]]
    }

    /// The X that the causes of a transition give it.
    #[inline]
    fn blur_from_causes(&self, id: TransitionId) -> Blur<L> {
        let (mut early, mut late) = (Lanes::LONG, Lanes::ZERO);
        for cause in self.graph.causes.of(id) {
            let blur = self.blur(cause.id);
            early = early.zip(&blur.early, |own, its| own.at_most(its.plus(cause.lead)));
            late = late.zip(&blur.late, |own, its| own.at_least(its.minus(cause.slack)));
        }
        // There is no X if the gate cannot begin to switch until all its causes are sure to have come.
        let delay = self.graph.all[id].delay;
        let if_blurred = |early: L, late| {
            if early.plus(late) > delay {
                early
            } else {
                L::ZERO
            }
        };
        Blur {
            early: early.zip(&late, if_blurred),
            late,
        }
    }

    /// Doubts the waves whose X on a transition comes too near to something else.
    fn check_room(&mut self, id: TransitionId) {
        let (graph, blur) = (self.graph, *self.blur(id));
        let (transition, earliest) = (graph.all[id], blur.early.longest());
        if transition.room_before == L::NO_ROOM {
            return self.doubt(&blur.extent(), L::ZERO, Bound::Unknown);
        }
        for &order in graph.orders.of(id) {
            let gap: L = room(self.changes.time(order.earlier()), self.changes.time(id));
            if earliest.plus(self.latest) <= gap {
                continue;
            }
            let other = self.blur(order.earlier());
            match order {
                Order::AfterEndOf(earlier) => self.doubt(
                    &blur.early.zip(&other.late, L::plus),
                    gap,
                    Bound::Overlap(earlier, id),
                ),
                Order::NotBeforeStartOf(_) => {
                    self.doubt(&blur.early.zip(&other.early, L::minus), gap, Bound::Unknown)
                }
            }
        }
        self.doubt(&blur.early, transition.room_before, Bound::Unknown);
        self.doubt(&blur.late, transition.room_after, Bound::Unknown);
    }

    /// Stops following the waves that need more than this `room`.
    #[inline]
    fn doubt(&mut self, needed: &Lanes<L>, room: L, bound: Bound) {
        let needed = needed.zip(&self.followed, L::at_most);
        if needed.longest() > room {
            for lane in (0..LANES).filter(|&lane| needed.0[lane] > room) {
                (self.followed.0[lane], self.bounds[lane]) = (L::ZERO, bound);
            }
        }
    }

    /// The X of the wave in `lane` of the last pass around one transition.
    #[cfg(test)]
    pub fn x_around(&self, id: TransitionId, lane: usize) -> std::ops::Range<crate::sim::Time> {
        let (time, blur) = (self.changes.time(id), self.blur(id));
        time - blur.early.0[lane].ticks()..time + blur.late.0[lane].ticks()
    }

    /// About how much sooner the wave in `lane` of the last pass must heal, to be rid of its overlap.
    ///
    /// The later X cannot begin before any transition without X that it waits for. So one of those that
    /// it does wait for must lose its X, and must come after the earlier X has healed.
    pub fn excess(&self, lane: usize) -> Option<Ticks> {
        let Bound::Overlap(earlier, later) = self.bounds[lane] else {
            return None;
        };
        let time = |id| self.changes.time(id);
        let healed = time(earlier) + self.blur(earlier).late.0[lane].ticks();
        let (mut least, mut seen, mut stack) = (None, Set::default(), vec![later]);
        while let Some(id) = stack.pop() {
            let too_soon = healed - time(id);
            if time(id) < time(earlier) || least.is_some_and(|least| too_soon >= least) {
                continue;
            }
            let [early, late] =
                [&self.blur(id).early, &self.blur(id).late].map(|lanes| lanes.0[lane].ticks());
            // X that is early but not late does not depend on when the wave heals.
            if late > Ticks::ZERO || early == Ticks::ZERO {
                let excess = too_soon.max(late).max(Ticks::ONE);
                least = Some(least.map_or(excess, |least| excess.min(least)));
            }
            if early + late > Ticks::ZERO {
                let causes = self.graph.causes.of(id).iter();
                let holding = causes.filter(|cause| cause.lead != L::LONG);
                stack.extend(
                    holding
                        .map(|cause| cause.id)
                        .filter(|&cause| seen.insert(cause)),
                );
            }
        }
        least
    }
}
