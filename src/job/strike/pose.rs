//! The study for each question.

use super::{Glitches, RealFaults, Study};
use crate::base::{Context, Result};
use crate::engine::Question;
use crate::job::load::Loaded;

pub fn pose(question: Question, loaded: Loaded, context: &mut Context) -> Result<Box<dyn Study>> {
    Ok(match question {
        Question::Susceptibility => Box::new(Glitches::new(loaded, context)?),
        Question::Outcomes => Box::new(RealFaults::new(loaded, context)?),
    })
}
