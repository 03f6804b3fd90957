//! The transitions that a pass has yet to look at. They lie close together and are taken in order, so
//! a bit for each is much quicker than a heap.

use super::changes::TransitionId;
use std::ops::Range;

const BITS: usize = u64::BITS as usize;

pub struct Due {
    bits: Vec<u64>,
    /// No bit is set outside these words.
    words: Range<usize>,
}

impl Due {
    pub fn new(transitions: usize) -> Self {
        Self {
            bits: vec![0; transitions.div_ceil(BITS)],
            words: 0..0,
        }
    }

    /// Forgets all, and makes ready for transitions from the `first` on.
    pub fn restart(&mut self, first: TransitionId) {
        self.bits[self.words.clone()].fill(0);
        let word = usize::from(first) / BITS;
        self.words = word..word;
    }

    /// Adds a transition, which must be later than all that have been taken.
    #[inline]
    pub fn add(&mut self, id: TransitionId) {
        let (word, bit) = (usize::from(id) / BITS, usize::from(id) % BITS);
        self.bits[word] |= 1 << bit;
        self.words.end = self.words.end.max(word + 1);
    }

    #[inline]
    pub fn take_first(&mut self) -> Option<TransitionId> {
        self.words.start += self.bits[self.words.clone()]
            .iter()
            .position(|&word| word != 0)?;
        let word = &mut self.bits[self.words.start];
        let bit = word.trailing_zeros() as usize;
        *word &= *word - 1;
        Some(TransitionId::from(self.words.start * BITS + bit))
    }
}
