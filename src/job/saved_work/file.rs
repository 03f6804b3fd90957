//! The file of saved work: one line of JSON that says what the work is of, and one with its fates.

use crate::base::digest::digest;
use crate::engine::outcomes::{Logbook, Page};
use crate::engine::{Fate, Outcome};
use crate::sim::Time;
use serde::{Deserialize, Serialize};
use std::ops::Range;

const RELEASE: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("QDISCOPE_SOURCE"));

#[derive(Serialize, Deserialize)]
struct Head {
    release: String,
    /// The digest of all that the fates depend on.
    inputs: String,
    /// The digest of the second line.
    checksum: String,
}

/// The start and the end of some strikes, their outcome, and whether they raise an alarm.
type Stretch = (Time, Time, Option<Outcome>, bool);

/// What is wrong with a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    Damaged,
    OtherRelease,
    OtherInputs,
}

pub fn write(logbook: &Logbook, inputs: &str) -> String {
    let stretch = |(span, fate): (Range<Time>, Fate)| -> Stretch {
        (span.start, span.end, fate.outcome, fate.is_alarmed)
    };
    let page = |page: &Page| Vec::from_iter(page.stretches().into_iter().map(stretch));
    let fates = serde_json::to_string(&Vec::from_iter(logbook.pages().map(page)));
    with_head(&fates.unwrap_or_default(), inputs)
}

/// The whole file for a second line.
pub fn with_head(fates: &str, inputs: &str) -> String {
    let head = Head {
        release: RELEASE.into(),
        inputs: inputs.into(),
        checksum: digest([fates]),
    };
    format!(
        "{}\n{fates}\n",
        serde_json::to_string(&head).unwrap_or_default()
    )
}

/// Copies the fates in `text` to the empty `pages` of a run that has these `inputs`, and strikes in this `span`.
pub fn read(text: &str, inputs: &str, span: &Range<Time>, pages: &[&Page]) -> Result<(), Flaw> {
    let (head, fates) = text.trim_end().split_once('\n').ok_or(Flaw::Damaged)?;
    let head: Head = serde_json::from_str(head).map_err(|_| Flaw::Damaged)?;
    if head.release != RELEASE {
        return Err(Flaw::OtherRelease);
    } else if head.inputs != inputs {
        return Err(Flaw::OtherInputs);
    }
    let saved: Vec<Vec<Stretch>> = serde_json::from_str(fates).map_err(|_| Flaw::Damaged)?;
    if head.checksum != digest([fates]) || saved.len() != pages.len() {
        return Err(Flaw::Damaged);
    }
    for (page, stretches) in pages.iter().zip(saved) {
        let mut reached = span.start;
        for (start, end, outcome, is_alarmed) in stretches {
            let is_in_order = reached <= start && start < end && end <= span.end;
            if !is_in_order || !start.is_on_tick() || !end.is_on_tick() {
                return Err(Flaw::Damaged);
            }
            page.settle(
                start..end,
                Fate {
                    outcome,
                    is_alarmed,
                },
            );
            reached = end;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flaw_of(text: &str) -> Option<Flaw> {
        let span = Time::ZERO..Time::of_tick(10);
        read(text, "these", &span, &[&Page::default()]).err()
    }

    #[test]
    fn no_byte_of_a_file_can_be_changed_or_lost() {
        let text = with_head(r#"[[[0,4,null,false],[4,8,"code",true]]]"#, "these");
        assert_eq!(flaw_of(&text), None);
        for place in 0..text.len() - 1 {
            let mut changed = text.clone().into_bytes();
            changed[place] ^= 2;
            assert!(
                flaw_of(&String::from_utf8(changed).unwrap()).is_some(),
                "{place}"
            );
            assert_eq!(flaw_of(&text[..place]), Some(Flaw::Damaged), "{place}");
        }
    }

    #[test]
    fn work_of_other_inputs_or_of_another_release_is_named_as_such() {
        assert_eq!(
            flaw_of(&with_head("[[]]", "those")),
            Some(Flaw::OtherInputs)
        );
        let older = with_head("[[]]", "these").replace(RELEASE, "0.0.1+0");
        assert_eq!(flaw_of(&older), Some(Flaw::OtherRelease));
    }

    #[test]
    fn fates_that_no_run_can_have_are_refused_whatever_their_checksum() {
        for fates in [
            "[[],[]]",
            "[[[0,22,null,false]]]",
            "[[[1,4,null,false]]]",
            "[[[0,6,null,false],[4,8,null,false]]]",
        ] {
            assert_eq!(
                flaw_of(&with_head(fates, "these")),
                Some(Flaw::Damaged),
                "{fates}"
            );
        }
    }
}
