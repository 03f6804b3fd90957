//! The strikes whose fates are known so far. Both methods follow only the others, so a run that was
//! interrupted can go on from a copy.

use super::campaign::Campaign;
use crate::engine::{Fate, SiteWindows};
use crate::sim::Time;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A page for each victim of each campaign. Any thread may read or add to one.
pub struct Logbook(Vec<Vec<Page>>);

/// The stretches of strikes on one victim that are settled: by their starts, each with its end and its fate.
#[derive(Default)]
pub struct Page(Mutex<BTreeMap<Time, (Time, Fate)>>);

impl Logbook {
    /// One in which nothing is settled.
    pub fn new(campaigns: &[Campaign]) -> Self {
        let pages =
            |campaign: &Campaign| Vec::from_iter(campaign.victims.iter().map(|_| Page::default()));
        Self(campaigns.iter().map(pages).collect())
    }

    /// The pages of the campaign in this place, in the order of its victims.
    pub fn of(&self, campaign: usize) -> &[Page] {
        &self.0[campaign]
    }

    pub fn pages(&self) -> impl Iterator<Item = &Page> {
        self.0.iter().flatten()
    }

    /// For each campaign, the windows of each of its victims.
    pub fn windows(&self) -> Vec<Vec<SiteWindows>> {
        let of_page = |page: &Page| SiteWindows::of_fates(page.stretches().into_iter());
        let of_campaign = |pages: &Vec<Page>| pages.iter().map(of_page).collect();
        self.0.iter().map(of_campaign).collect()
    }
}

impl Page {
    fn lock(&self) -> MutexGuard<'_, BTreeMap<Time, (Time, Fate)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Notes the fate of some strikes, none of which was settled before.
    pub fn settle(&self, strikes: Range<Time>, fate: Fate) {
        let mut stretches = self.lock();
        match stretches.range_mut(..strikes.start).next_back() {
            Some((_, last)) if *last == (strikes.start, fate) => last.0 = strikes.end,
            _ => drop(stretches.insert(strikes.start, (strikes.end, fate))),
        }
    }

    /// The first stretch of strikes `within` some times that are not settled.
    pub fn first_open(&self, within: Range<Time>) -> Option<Range<Time>> {
        let stretches = self.lock();
        let covering = stretches.range(..within.start).next_back();
        let mut start = covering.map_or(within.start, |(_, &(end, _))| end.max(within.start));
        let mut end = within.end;
        for (&next, &(next_end, _)) in stretches.range(within.start..within.end) {
            if next > start {
                end = next;
                break;
            }
            start = next_end;
        }
        (start < end).then_some(start..end)
    }

    /// All that is settled, earliest first.
    pub fn stretches(&self) -> Vec<(Range<Time>, Fate)> {
        let stretches = self.lock();
        Vec::from_iter(
            stretches
                .iter()
                .map(|(&start, &(end, fate))| (start..end, fate)),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Outcome;

    #[test]
    fn a_page_joins_like_stretches_and_finds_the_gaps_between_them() {
        let ticks = |start, end| Time::of_tick(start)..Time::of_tick(end);
        let wrong = Fate {
            outcome: Some(Outcome::Value),
            is_alarmed: false,
        };
        let page = Page::default();
        page.settle(ticks(8, 10), wrong);
        page.settle(ticks(0, 2), wrong);
        page.settle(ticks(2, 4), wrong);
        page.settle(ticks(4, 5), Fate::default());
        assert_eq!(page.stretches().len(), 3);
        assert_eq!(page.first_open(ticks(1, 20)), Some(ticks(5, 8)));
        assert_eq!(page.first_open(ticks(6, 7)), Some(ticks(6, 7)));
        assert_eq!(page.first_open(ticks(9, 20)), Some(ticks(10, 20)));
        assert_eq!(page.first_open(ticks(0, 5)), None);
    }
}
