//! Every format, and how a user names one.

use super::pictures::Medium;
use super::wave::Picture;
use super::{
    Detail, Format, View, csv, diff_text, html, json, report_json, rules, slopes, text, vcd, wires,
};
use crate::base::{Diagnostic, Result};
use crate::results::Sweep;
use std::path::Path;

/// The first that a result has is its default.
const FORMATS: &[Format] = &[
    Format::TEXT,
    super::markdown::FORMAT,
    Format::JSON,
    Format::CSV,
    Format::CSV_WINDOWS,
    Format {
        found: Some(html::write),
        slopes: Some(slopes::html),
        ..Format::called("html", Detail::Windows)
    },
    Format {
        picture: Some((Medium::Drawing, Picture::svg)),
        sweep: Some(Sweep::svg),
        ..Format::called("svg", Detail::Windows)
    },
    Format {
        picture: Some((Medium::Dump, vcd::write)),
        ..Format::called("vcd", Detail::Windows)
    },
    Format {
        rules: Some(rules::act),
        ..Format::called("prs", Detail::Figures)
    },
    Format {
        arcs: Some(super::sdf::write),
        ..Format::called("sdf", Detail::Figures)
    },
    Format {
        is_hidden: true,
        found: Some(|found| Ok(wires::write(found))),
        ..Format::called("wires", Detail::Nets)
    },
];

impl Format {
    /// For reading in a terminal. Every result has it.
    pub const TEXT: Self = Self {
        extension: Some("txt"),
        report: Some(text::write),
        comparison: Some(|comparison, view| diff_text::write(comparison, view.rows)),
        sweep: Some(Sweep::text),
        described: Some(|result, view| result.text(view)),
        rules: Some(rules::text),
        slopes: Some(slopes::text),
        ..Self::called("text", Detail::Figures)
    };
    /// All of a result. It is the only form of a report that can be read back.
    pub const JSON: Self = Self {
        report: Some(|report, _| report_json::write(report)),
        comparison: Some(|comparison, _| json::write(comparison)),
        described: Some(|result, _| result.json()),
        slopes: Some(slopes::json),
        sweep: Some(Sweep::json),
        ..Self::called("json", Detail::Figures)
    };
    /// One row for each net, or for each point of a sweep.
    pub const CSV: Self = Self {
        report: Some(|report, _| csv::nets(report)),
        sweep: Some(Sweep::csv),
        slopes: Some(slopes::csv),
        ..Self::called("csv", Detail::Nets)
    };
    /// One row for each window.
    pub const CSV_WINDOWS: Self = Self {
        report: Some(|report, _| csv::windows(report)),
        ..Self::called("csv-windows", Detail::Windows)
    };

    /// The format that `--format` calls `name`.
    pub fn named(name: &str) -> Result<Self, Diagnostic> {
        let found = FORMATS.iter().copied().find(|format| format.name == name);
        found.ok_or_else(|| {
            let error = Diagnostic::new("usage", format!("there is no format `{name}`"));
            error.help(format!("choose from: {}", Self::list(FORMATS)))
        })
    }

    /// Every format.
    pub fn all() -> &'static [Self] {
        FORMATS
    }

    /// The format that the extension of a file asks for, of a result that has the `offered` ones.
    pub fn of_file(path: impl AsRef<Path>, offered: &[Self]) -> Option<Self> {
        let extension = path.as_ref().extension()?.to_str()?;
        let by_name = Self::named(&extension.to_lowercase()).ok();
        by_name.or(offered
            .iter()
            .copied()
            .find(|format| format.extension == Some(extension)))
    }

    pub(crate) fn those(wanted: impl Fn(&Self) -> bool) -> Vec<Self> {
        FORMATS.iter().copied().filter(wanted).collect()
    }
}

impl View {
    /// A warning for each of its choices that none of the `formats` has a use for.
    pub fn unused_by(&self, formats: &[Format]) -> Vec<Diagnostic> {
        let media = Vec::from_iter(formats.iter().filter_map(|format| Some(format.picture?.0)));
        let options = [
            ("--show", !self.nets.is_empty() && media.is_empty()),
            (
                "--view",
                self.times.is_some() && !media.contains(&Medium::Drawing),
            ),
            (
                "--part",
                self.part.is_some()
                    && formats
                        .iter()
                        .all(|format| format.picture.is_none() && format.found.is_none()),
            ),
        ];
        let warning = |(option, _)| {
            let warning = Diagnostic::new(
                "unused",
                format!("{option} has no effect on the chosen formats"),
            );
            warning
                .help("choose --format svg, or leave it out")
                .into_warning()
        };
        options
            .into_iter()
            .filter(|&(_, is_unused)| is_unused)
            .map(warning)
            .collect()
    }
}
