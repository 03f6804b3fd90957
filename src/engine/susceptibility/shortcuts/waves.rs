//! Settles the strikes whose runs were handed over, with as few runs of their long waves as it can.
//!
//! The [`Envelope`] clears most of them. Of a span that it doubts, it tells how much must go. Once the
//! rest is cleared, the first tick that went is most likely where a window begins, and one run shows it.

use super::envelope::{Bound, Envelope, LANES, Transitions};
use super::overlay::Strikes;
use super::search::{Findings, Search, Wave};

/// How many waves are gathered before they are followed. With more, those in one pass are more alike.
/// With fewer, the marks that they teach are in time for more of the others.
const GATHERED: usize = 4 * LANES;
/// In some circuits X often overlaps and does no harm. Spans are no longer cut once the wrong guesses
/// are so many more than the right ones.
const PATIENCE: usize = 16;
/// How often the same strikes are tried with the envelope.
const TRIES: u8 = 12;
/// How many of those tries it costs if the tick that was to begin a window is masked.
const WRONG_GUESS: u8 = 5;

/// A search that leaves its long waves to an envelope.
pub struct WaveSearch<'a> {
    search: Search<'a>,
    transitions: &'a Transitions,
    envelope: Envelope<'a>,
    waiting: Vec<Waiting>,
    /// How often the first tick that was cut off did begin a window, and how often it did not.
    right_guesses: usize,
    wrong_guesses: usize,
}

struct Waiting {
    wave: Wave,
    /// The later strikes that were cut off the wave's only span.
    cut_off: Option<Strikes>,
    tries_left: u8,
}

impl<'a> WaveSearch<'a> {
    pub fn new(search: Search<'a>, transitions: &'a Transitions) -> Self {
        Self {
            search,
            transitions,
            envelope: Envelope::new(transitions),
            waiting: Vec::new(),
            right_guesses: 0,
            wrong_guesses: 0,
        }
    }

    /// Finds the verdict of every strike in a group, now or at the latest in [`Self::finish`].
    pub fn settle(&mut self, group: &[Strikes]) {
        self.try_strikes(group, TRIES);
        while self.waiting.len() >= GATHERED {
            self.follow_waiting();
        }
    }

    pub fn finish(mut self) -> Findings {
        while !self.waiting.is_empty() {
            self.follow_waiting();
        }
        self.search.finish()
    }

    fn try_strikes(&mut self, strikes: &[Strikes], tries_left: u8) {
        let waves = self
            .search
            .settle(strikes, (tries_left > 0).then_some(self.transitions));
        let wait = |wave| Waiting {
            wave,
            cut_off: None,
            tries_left: tries_left - 1,
        };
        self.waiting.extend(waves.into_iter().map(wait));
    }

    fn follow_waiting(&mut self) {
        let mut all = std::mem::take(&mut self.waiting);
        // Nets that are close in the netlist tend to be close in the circuit, and to share their waves.
        all.sort_by_key(|waiting| waiting.wave.strikes[0].net);
        for pass in all.chunks(LANES) {
            let bounds = self
                .envelope
                .follow(pass.iter().map(|waiting| &waiting.wave.seeds[..]));
            for (lane, (waiting, bound)) in pass.iter().zip(bounds).enumerate() {
                let is_worth_cutting = self.wrong_guesses < self.right_guesses + PATIENCE;
                let cut_off = match bound {
                    Bound::Masked => waiting.cut_off.clone(),
                    Bound::Overlap(..) if is_worth_cutting => self.narrow(waiting, lane),
                    _ => {
                        self.try_strikes(&waiting.wave.strikes, 0);
                        waiting.cut_off.clone()
                    }
                };
                if let Some(cut_off) = cut_off {
                    self.settle_from_start(cut_off, waiting.tries_left);
                }
            }
        }
    }

    /// Tries again with less of a wave that is in doubt. Returns the strikes that are cut off, unless
    /// they must wait for that try.
    fn narrow(&mut self, waiting: &Waiting, lane: usize) -> Option<Strikes> {
        let Waiting {
            wave,
            cut_off,
            tries_left,
        } = waiting;
        let [Strikes { net, span }] = &wave.strikes[..] else {
            wave.strikes
                .chunks(1)
                .for_each(|one| self.try_strikes(one, *tries_left));
            return None;
        };
        let cut = self
            .envelope
            .excess(lane)
            .map_or(span.start, |excess| span.start.max(span.end - excess));
        let end = cut_off
            .as_ref()
            .map_or(span.end, |cut_off| cut_off.span.end);
        let [kept, cut_off] = [span.start..cut, cut..end].map(|span| Strikes { net: *net, span });
        let before = self.waiting.len();
        self.try_strikes(&[kept], *tries_left);
        let ends_at_cut =
            |new: &&mut Waiting| matches!(&new.wave.strikes[..], [only] if only.span.end == cut);
        match self.waiting[before..].iter_mut().find(ends_at_cut) {
            Some(new) => new.cut_off.replace(cut_off),
            None => Some(cut_off),
        }
    }

    /// Settles strikes of which the first is expected to fail.
    fn settle_from_start(&mut self, strikes: Strikes, tries_left: u8) {
        let rest = self.search.settle_first(&strikes);
        if rest.span.start > strikes.span.start {
            self.wrong_guesses += 1;
            self.try_strikes(&[rest], tries_left.saturating_sub(WRONG_GUESS));
        } else {
            self.right_guesses += 1;
            self.try_strikes(&[rest], tries_left);
        }
    }
}
