//! When the fast methods try the shortcuts that only pay on long runs or on many strikes.

use crate::sim::Ticks;

/// It decides how long an engine takes, and never what it finds. Users always get the default.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tuning {
    /// An overlay run consults the memory once it has this many stretches of X, and ever more rarely
    /// from then on. All else that only long runs do begins at a small multiple of it.
    pub stride: PowerOfTwo,
    /// An overlay run with fewer stretches than this is likely to end before an envelope would pay.
    pub first_hand_over: usize,
    /// An overlay run with fewer stretches than this has no bottleneck that is worth the search.
    pub long_cause: usize,
    /// Envelopes have lanes of 16 bits up to this mean delay, with which a wave can be 64 delays early or late.
    pub longest_narrow_delay: Ticks,
    /// Of the states of a run with a real fault, one in so many is a checkpoint.
    pub states_per_checkpoint: PowerOfTwo,
    /// A sample of real faults proves the order of events only if it has so many strikes for each
    /// site. The proof takes about as long as one strike for each.
    pub strikes_per_site_for_proof: usize,
    /// A run with a real fault is an overlay while at most one site in so many is awake.
    pub sites_per_gate_awake: usize,
    /// Such an overlay has a checkpoint after so many mean delays.
    pub delays_per_checkpoint: i64,
    /// The elastic stretch of a run with an error is at most so many mean delays long.
    pub delays_per_elastic_stretch: i64,
    /// Such a stretch is only sought if it is likely to be so many times as long as the plain one.
    pub cost_of_elastic_run: i64,
    /// So many short sums of delays are tried for the end of a window, before its strike is run.
    pub most_probes: usize,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            stride: PowerOfTwo::new(16),
            first_hand_over: 8,
            long_cause: 16,
            longest_narrow_delay: Ticks::new(512),
            states_per_checkpoint: PowerOfTwo::new(16),
            strikes_per_site_for_proof: 1,
            sites_per_gate_awake: 3,
            delays_per_checkpoint: 2,
            delays_per_elastic_stretch: 4,
            cost_of_elastic_run: 4,
            most_probes: 200,
        }
    }
}

impl Tuning {
    /// Whether any run with a real fault can be an overlay.
    pub fn has_overlays(&self) -> bool {
        self.sites_per_gate_awake < usize::MAX
    }
}

/// A number whose multiples a mask can tell, as the hot loops cannot afford a division.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PowerOfTwo {
    mask: usize,
}

impl PowerOfTwo {
    pub const fn new(value: usize) -> Self {
        assert!(value.is_power_of_two());
        Self { mask: value - 1 }
    }

    #[inline]
    pub fn get(self) -> usize {
        self.mask + 1
    }

    #[inline]
    pub fn divides(self, number: usize) -> bool {
        number & self.mask == 0
    }
}

#[cfg(test)]
impl Tuning {
    /// Every shortcut is tried at every chance, so that even a small circuit has a use for it.
    pub const EAGER: Self = Self {
        stride: PowerOfTwo::new(1),
        first_hand_over: 0,
        long_cause: 0,
        longest_narrow_delay: Ticks::ZERO,
        states_per_checkpoint: PowerOfTwo::new(1),
        strikes_per_site_for_proof: 0,
        sites_per_gate_awake: 1,
        delays_per_checkpoint: 0,
        delays_per_elastic_stretch: 20,
        cost_of_elastic_run: 0,
        most_probes: 1000,
    };

    /// No circuit of a test is large enough for any of these shortcuts.
    pub const RELUCTANT: Self = Self {
        stride: PowerOfTwo::new(1 << 28),
        first_hand_over: usize::MAX,
        long_cause: usize::MAX,
        longest_narrow_delay: Ticks::new(512),
        states_per_checkpoint: PowerOfTwo::new(1 << 31),
        strikes_per_site_for_proof: usize::MAX,
        sites_per_gate_awake: usize::MAX,
        delays_per_checkpoint: 1,
        delays_per_elastic_stretch: 0,
        cost_of_elastic_run: 1,
        most_probes: 0,
    };

    /// The default between its extremes.
    pub fn all() -> [Self; 3] {
        [Self::EAGER, Self::default(), Self::RELUCTANT]
    }

    /// The tuning for the random circuit of this `seed`. The eager one has the most to get wrong, so
    /// it gets the most seeds. The cycle is seven long, as nothing else about a circuit repeats so.
    pub fn of_seed(seed: u64) -> Self {
        Self::all()[[0, 1, 0, 2, 0, 1, 0][(seed % 7) as usize]]
    }

    /// Shows that a test was vacuous under no tuning: of the first `seeds`, those that `have` what it
    /// needs must be more than `one_in` so many of each tuning's.
    #[track_caller]
    pub fn assert_each_has(what: &str, have: &[u64], one_in: usize, seeds: u64) {
        for tuning in Self::all() {
            let is_its = |seed: &u64| Self::of_seed(*seed) == tuning;
            let all = (0..seeds).filter(is_its).count();
            let having = have.iter().copied().filter(is_its).count();
            assert!(
                having > all / one_in,
                "only {having} of {all} circuits have {what} under {tuning:?}"
            );
        }
    }
}
