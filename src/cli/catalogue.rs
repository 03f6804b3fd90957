//! The catalogue of diagnostics. It is read from the manual's page, so that the two cannot differ.

const PAGE: &str = include_str!("../../docs/reference/diagnostics.md");

/// The diagnostics under one heading of the page.
pub struct Group {
    pub title: &'static str,
    pub entries: Vec<Entry>,
}

/// One diagnostic. Its texts are Markdown.
pub struct Entry {
    pub name: &'static str,
    pub severity: Severity,
    pub cause: &'static str,
    pub examples: Vec<Example>,
    pub remedy: &'static str,
}

#[derive(Clone, Copy)]
pub enum Severity {
    Error,
    Warning,
    Either,
}

pub struct Example {
    /// The sentence before the script, which says whether it gives the error or the warning.
    pub caption: &'static str,
    /// Shell commands that write the input files and run qdiscope on them, or else a Rust program.
    pub script: &'static str,
}

/// A section that lacks a part is left out. The tests compare the result with the page's headings.
pub fn groups() -> Vec<Group> {
    PAGE.split("\n## ").skip(1).map(Group::read).collect()
}

pub fn entries() -> impl Iterator<Item = Entry> {
    groups().into_iter().flat_map(|group| group.entries)
}

pub fn find(name: &str) -> Option<Entry> {
    entries().find(|entry| entry.name == name)
}

impl Group {
    fn read(text: &'static str) -> Self {
        let mut sections = text.split("\n### ");
        Self {
            title: sections.next().unwrap_or_default().trim(),
            entries: sections.filter_map(Entry::read).collect(),
        }
    }
}

impl Entry {
    fn read(section: &'static str) -> Option<Self> {
        let (heading, rest) = section.split_once("\n\n**")?;
        let (severity, rest) = rest.split_once(".** ")?;
        let (cause, rest) = rest.split_once("\n\n")?;
        let (examples, remedy) = rest.split_once("**Remedy.** ")?;
        Some(Self {
            name: heading.trim_matches('`'),
            severity: match severity {
                "Error" => Severity::Error,
                "Warning" => Severity::Warning,
                "Error or warning" => Severity::Either,
                _ => return None,
            },
            cause,
            examples: examples
                .split_terminator("\n```\n\n")
                .map(Example::read)
                .collect::<Option<_>>()?,
            remedy: remedy.trim_end(),
        })
    }
}

impl Example {
    fn read(text: &'static str) -> Option<Self> {
        let (caption, block) = text.split_once("\n\n```")?;
        let (_language, script) = block.split_once('\n')?;
        Some(Self { caption, script })
    }
}
