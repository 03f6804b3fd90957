//! What recognition is told, and need not find out.

use crate::base::rules::Net;

/// The nets that the setup, or inference, gives a meaning.
#[derive(Clone, Default)]
pub struct Known {
    pub resets: Vec<Net>,
    pub acks: Vec<Net>,
    pub digits: Vec<Vec<Net>>,
}
