//! Observes a run, and keeps its fingerprint, its stretch and its cut up to date.

use super::fingerprint::{Fingerprinter, Keys};
use super::order::{Cut, EventOrder, Prospect};
use super::stretch::Stretch;
use crate::base::rules::{Net, Trit};
use crate::engine::outcomes::bench::{Bench, Site};
use crate::engine::outcomes::events::Observer;
use crate::engine::outcomes::faulty::FaultyRun;
use crate::engine::outcomes::reference::FaultFree;
use crate::engine::outcomes::simulator::Simulator;
use crate::engine::outcomes::state::Difference;
use crate::fault::{Strike, Victim};
use crate::sim::Time;

pub struct Watch<'a> {
    bench: &'a Bench<'a>,
    pub fingerprinter: Fingerprinter<'a>,
    pub stretch: Stretch,
    cut: Option<Cut<'a>>,
}

impl<'a> Watch<'a> {
    pub fn new(bench: &'a Bench, keys: &'a Keys, order: Option<&'a EventOrder>) -> Self {
        Self {
            bench,
            fingerprinter: Fingerprinter::new(keys),
            stretch: Stretch::new(bench.sites()),
            cut: order.map(|order| Cut::new(bench, order)),
        }
    }

    /// Watches the fault-free run through the instant `last`.
    pub fn run_through(&mut self, run: &mut FaultFree, last: Time) {
        // The cut must not see the events up to its origin.
        let origin = self.cut.as_ref().map_or(last, |cut| cut.origin().min(last));
        while run.step_through(origin, &mut self.fingerprinter) {
            self.count_outputs(&run.simulator);
        }
        while run.step_through(last, self) {
            self.count_outputs(&run.simulator);
        }
    }

    /// Starts on a faulty run at its strike.
    pub fn restart(&mut self, fault_free: &Self, strike: Strike<Victim>) {
        self.fingerprinter.print = fault_free.fingerprinter.print;
        if let (Some(cut), Some(fault_free)) = (&mut self.cut, &fault_free.cut) {
            cut.restore(fault_free);
            // A pulse can hide changes of a monitored victim, which would then count as missing.
            let mut nets = strike.victim.nets().iter();
            if strike.tick < cut.origin() || nets.any(|&net| self.bench.monitored[net]) {
                cut.give_up();
            }
        }
    }

    /// Takes note of the outputs of the last instant.
    #[inline]
    pub fn count_outputs(&mut self, simulator: &Simulator) {
        self.fingerprinter.count_outputs(simulator);
    }

    /// As [`Cut::prospect`].
    #[inline]
    pub fn prospect(&mut self, run: &FaultyRun) -> Option<Prospect> {
        self.cut.as_mut()?.prospect(run)
    }

    /// Starts on a faulty run that an overlay has brought to these `differences` after the instant `now`.
    pub fn take_over(&mut self, now: Time, differences: impl Iterator<Item = Difference>) {
        if let Some(cut) = &mut self.cut {
            cut.take_over(now, differences);
        }
    }

    /// The run's outcome no longer depends on the order of its further events.
    pub fn settle(&mut self) {
        self.stretch.settle();
        self.give_up_the_cut();
    }

    /// The run does not end in the state of a cut.
    pub fn give_up_the_cut(&mut self) {
        self.cut.iter_mut().for_each(Cut::give_up);
    }
}

impl Observer for Watch<'_> {
    #[inline]
    fn touch(&mut self, site: Site, now: Time) {
        self.stretch.touch(site, now);
    }

    #[inline]
    fn schedule(&mut self, site: Site, due: Time) {
        self.fingerprinter.schedule(site, due);
    }

    #[inline]
    fn unschedule(&mut self, site: Site, due: Time, now: Time) {
        self.fingerprinter.unschedule(site, due, now);
        self.stretch.drop_action(due, now);
    }

    #[inline]
    fn switch(&mut self, net: Net, old: Trit, new: Trit) {
        self.fingerprinter.switch(net, old, new);
        match &mut self.cut {
            // No event of the order gives a value to a net that is X.
            Some(cut) if old == Trit::X => cut.give_up(),
            Some(cut) => cut.change(net.into()),
            None => {}
        }
    }

    fn advance(&mut self, site: Site) {
        self.fingerprinter.advance(site);
        self.cut.iter_mut().for_each(|cut| cut.change(site));
    }
}
