//! The steps of the fast analysis in order, from the timelines to the windows.

use super::candidates::GlitchPaths;
use super::envelope::Transitions;
use super::known_failures::KnownFailures;
use super::races;
use super::timeline::Timelines;
use crate::engine::susceptibility::{Campaign, Windows};
use crate::engine::{Cancelled, Progress};

/// A campaign with its timelines, its first marks and the paths of its glitches, which take long to make.
pub struct Marked<'a> {
    pub(super) campaign: &'a Campaign<'a>,
    pub(super) known: &'a KnownFailures<'a>,
    pub(super) paths: &'a GlitchPaths,
}

/// All that a sweep needs before its search can begin.
pub struct Prepared<'a> {
    pub marked: &'a Marked<'a>,
    transitions: Transitions,
}

impl Marked<'_> {
    /// Makes the timelines and the marks, and lends them to `work`.
    pub fn with<T>(campaign: &Campaign, work: impl FnOnce(&Marked) -> T) -> T {
        Self::with_extra(campaign, || (), |marked, ()| work(marked))
    }

    /// The marks take one thread, so the others can make something `extra` for `work` meanwhile.
    fn with_extra<E: Send, T>(
        campaign: &Campaign,
        extra: impl FnOnce() -> E + Send,
        work: impl FnOnce(&Marked, E) -> T,
    ) -> T {
        let timelines = Timelines::new(campaign);
        let (known, (paths, extra)) = rayon::join(
            || KnownFailures::susceptible(campaign, &timelines),
            || (GlitchPaths::new(campaign), extra()),
        );
        let marked = Marked {
            campaign,
            known: &known,
            paths: &paths,
        };
        work(&marked, extra)
    }
}

impl Prepared<'_> {
    /// As [`Marked::with`], with the transitions too.
    pub fn with<T>(campaign: &Campaign, work: impl FnOnce(&Prepared) -> T) -> T {
        let transitions = || Transitions::new(campaign);
        Marked::with_extra(campaign, transitions, |marked, transitions| {
            work(&Prepared {
                marked,
                transitions,
            })
        })
    }

    /// The windows of each of the campaign's victims, in their order. They are those that
    /// [`exhaustive`](crate::engine::susceptibility::exhaustive) finds.
    pub fn sweep(&self, progress: Progress) -> Result<Vec<Windows>, Cancelled> {
        races::sweep_and_inject(self.marked, &self.transitions, progress)
    }
}

/// [`Prepared::sweep`], for a test that has no other use for the marks.
#[cfg(test)]
pub fn sweep(campaign: &Campaign, progress: Progress) -> Result<Vec<Windows>, Cancelled> {
    Prepared::with(campaign, |prepared| prepared.sweep(progress))
}
