//! Numbers that stand for things, and the lists that they index.

pub use typed_index_collections::{TiSlice, TiVec, ti_vec};

/// Declares a 32-bit index of its own type. A [`TiVec`] with this key takes no other index, so the
/// compiler catches one kind of index that is used for another.
macro_rules! index_type {
    ($(#[$attribute:meta])* $visibility:vis struct $name:ident;) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(u32);

        impl From<usize> for $name {
            #[inline]
            fn from(place: usize) -> Self {
                // The limits on the size of a design keep every list far shorter than this.
                debug_assert!(u32::try_from(place).is_ok());
                Self(place as u32)
            }
        }

        impl From<$name> for usize {
            #[inline]
            fn from(index: $name) -> usize {
                index.0 as usize
            }
        }
    };
}
pub(crate) use index_type;

/// The first `count` indices of a type, in order.
pub fn first<I: From<usize>>(
    count: usize,
) -> impl DoubleEndedIterator<Item = I> + ExactSizeIterator + Clone + use<I> {
    (0..count).map(I::from)
}
