//! What a format is: a name, and a writer for each kind of result that it can show.

use super::pictures::Medium;
use super::wave::Picture;
use super::{Described, Found, View};
use crate::base::{Diagnostic, Result, Sources, Unit};
use crate::design::netlist::{Design, Listing};
use crate::results::sensitivity::Slopes;
use crate::results::{Comparison, Report, Sweep};
use std::fmt;

/// A form in which results are written, such as `json` or `svg`. `docs/reference/reports.md` describes each.
#[derive(Clone, Copy)]
pub struct Format {
    pub(crate) name: &'static str,
    /// An extension beside the name. It counts only for the results that have the format.
    pub(crate) extension: Option<&'static str>,
    /// Whether it is only for another part of qdiscope, and so is not offered.
    pub(crate) is_hidden: bool,
    pub(crate) needs: Detail,
    pub(crate) report: Option<fn(&Report, &View) -> String>,
    /// For a format that needs the design beside its report.
    pub(crate) found: Option<fn(&Found) -> Result<String>>,
    pub(crate) picture: Option<(Medium, DrawPicture)>,
    pub(crate) comparison: Option<fn(&Comparison, &View) -> String>,
    pub(crate) sweep: Option<fn(&Sweep) -> String>,
    pub(crate) described: Option<fn(&dyn Described, &View) -> String>,
    pub(crate) rules: Option<fn(&Design, Unit, &Sources) -> String>,
    pub(crate) arcs: Option<fn(&Listing) -> String>,
    pub(crate) slopes: Option<fn(&Slopes, &View) -> String>,
}

type DrawPicture = fn(&Picture) -> String;

/// How much of a report a format cannot do without.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    /// It shows whatever figures there are, with their intervals and their ranges over several runs.
    Figures,
    Nets,
    Windows,
}

impl Format {
    /// A format that can show nothing yet.
    pub(crate) const fn called(name: &'static str, needs: Detail) -> Self {
        Self {
            name,
            extension: None,
            is_hidden: false,
            needs,
            report: None,
            found: None,
            picture: None,
            comparison: None,
            sweep: None,
            described: None,
            rules: None,
            arcs: None,
            slopes: None,
        }
    }

    /// What `--format` calls it.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// The names of those `formats` that are meant for users, with commas between them.
    pub fn list(formats: &[Self]) -> String {
        let offered = formats.iter().filter(|format| !format.is_hidden);
        Vec::from_iter(offered.map(|format| format.name)).join(", ")
    }

    /// An error unless it is among the `formats` that some result has.
    pub fn check_among(self, formats: &[Self]) -> Result<(), Diagnostic> {
        if formats.contains(&self) {
            Ok(())
        } else {
            Err(self.unfit(formats))
        }
    }

    pub(crate) fn unfit(self, formats: &[Self]) -> Diagnostic {
        let error = Diagnostic::new(
            "usage",
            format!("this result cannot be written as {}", self.name),
        );
        error.help(format!("choose from: {}", Self::list(formats)))
    }
}

impl PartialEq for Format {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl fmt::Debug for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}
