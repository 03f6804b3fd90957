//! `diagnostic`: prints the catalogue's list of names, or its entry for one name, as plain text.

use super::catalogue::{Entry, Severity};
use super::console::Result;
use super::{catalogue, output};
use qdiscope::Diagnostic;

/// The column at which prose is wrapped.
const WIDTH: usize = 100;

pub fn run(name: Option<&str>) -> Result<()> {
    let text = match name {
        Some(name) => describe(&catalogue::find(name).ok_or_else(|| unknown(name))?),
        None => list(),
    };
    output::write(None, &text)
}

fn unknown(name: &str) -> Diagnostic {
    let help = "run `qdiscope diagnostic` for the list of names";
    let names = catalogue::entries().map(|entry| entry.name);
    Diagnostic::usage(format!("there is no diagnostic `{name}`"), help).suggest(name, names, help)
}

fn list() -> String {
    let longest = catalogue::entries().map(|entry| entry.name.len()).max();
    let width = longest.unwrap_or_default();
    let mut text = String::new();
    for group in catalogue::groups() {
        text += &format!("{}\n", group.title);
        for entry in group.entries {
            let severity = match entry.severity {
                Severity::Error => "error",
                Severity::Warning => "warning",
                Severity::Either => "either",
            };
            let cause = plain(entry.cause, Links::Dropped);
            let summary = cause.split_inclusive(". ").next().unwrap_or_default();
            text += &format!(
                "  {:width$}  {severity:7}  {}\n",
                entry.name,
                summary.trim_end()
            );
        }
        text += "\n";
    }
    text + "`qdiscope diagnostic NAME` prints the cause, an example and the remedy.\n"
}

fn describe(entry: &Entry) -> String {
    let severity = match entry.severity {
        Severity::Error => "an error",
        Severity::Warning => "a warning",
        Severity::Either => "an error or a warning",
    };
    let prose = |label: &str, text: &str| wrap(&format!("{label}: {}", plain(text, Links::Shown)));
    let mut parts = vec![
        format!("`{}` is {severity}.", entry.name),
        prose("Cause", entry.cause),
    ];
    // Scripts are not indented, because a here-document could then not be pasted into a shell.
    for example in &entry.examples {
        parts.extend([example.caption.into(), example.script.into()]);
    }
    parts.push(prose("Remedy", entry.remedy));
    parts.join("\n\n") + "\n"
}

/// Whether the page that a link leads to is named after the link's text.
#[derive(Clone, Copy, PartialEq)]
enum Links {
    Shown,
    Dropped,
}

/// A paragraph of Markdown as one line of text.
fn plain(markdown: &str, links: Links) -> String {
    let (mut text, mut rest) = (String::new(), markdown);
    while let Some((before, after)) = rest.split_once("](")
        && let Some((before, label)) = before.rsplit_once('[')
        && let Some((target, after)) = after.split_once(')')
    {
        text.extend([before, label]);
        if links == Links::Shown {
            // The catalogue is in `docs/reference`, and its links start from there.
            text += &match target.strip_prefix("../") {
                Some(target) => format!(" (docs/{target})"),
                None => format!(" (docs/reference/{target})"),
            };
        }
        rest = after;
    }
    (text + rest).replace('\n', " ")
}

/// Lines never break between backticks, so that a command can be copied in one piece.
fn wrap(text: &str) -> String {
    let mut in_code = false;
    let words = text.split(|c| {
        in_code ^= c == '`';
        c == ' ' && !in_code
    });
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < WIDTH => line.extend([" ", word]),
            _ => lines.push(word.into()),
        }
    }
    lines.join("\n")
}
