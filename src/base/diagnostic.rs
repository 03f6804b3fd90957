//! Named errors and warnings, each with a place and a remedy.

use super::span::{Location, Span};
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use std::fmt;

pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// An error or a warning. It displays with its file, line, excerpt and remedy.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Parts>);

#[derive(Clone, Debug)]
struct Parts {
    code: &'static str,
    message: String,
    help: Option<String>,
    span: Option<Span>,
    location: Option<Location>,
    is_warning: bool,
    earlier_warnings: Vec<Diagnostic>,
}

impl Diagnostic {
    /// An error with a stable name and a message, for a program that has errors of its own.
    pub fn new(code: &'static str, message: impl Into<String>) -> Self {
        Self(Box::new(Parts {
            code,
            message: message.into(),
            help: None,
            span: None,
            location: None,
            is_warning: false,
            earlier_warnings: Vec::new(),
        }))
    }

    /// The error `usage`, for options that make no sense together.
    pub fn usage(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self::new("usage", message).help(help)
    }

    /// Points at `span`, unless it points somewhere already: the innermost place is the most
    /// useful.
    pub(crate) fn at(mut self, span: impl Into<Option<Span>>) -> Self {
        self.0.span = self.0.span.or(span.into());
        self
    }

    /// Sets the remedy, in place of any earlier one.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Another diagnostic at the same place.
    pub(crate) fn recast(&self, code: &'static str, message: String) -> Self {
        Self(Box::new(Parts {
            code,
            message,
            help: None,
            ..(*self.0).clone()
        }))
    }

    /// Suggests the known name nearest to `given`, or else gives the `otherwise` remedy.
    pub fn suggest<S: AsRef<str>>(
        self,
        given: &str,
        known: impl IntoIterator<Item = S>,
        otherwise: impl Into<String>,
    ) -> Self {
        let given = given.to_lowercase();
        let reach = (given.len() / 3).clamp(1, 4);
        let nearest = known
            .into_iter()
            .filter(|name| name.as_ref().len().abs_diff(given.len()) <= reach && given.len() < 500)
            .map(|name| {
                (
                    strsim::osa_distance(&given, &name.as_ref().to_lowercase()),
                    name.as_ref().to_string(),
                )
            })
            .filter(|(distance, _)| *distance <= reach)
            .min();
        match nearest {
            Some((_, name)) => self.help(format!(
                "did you mean `{name}`? Otherwise, {}",
                otherwise.into()
            )),
            None => self.help(otherwise),
        }
    }

    /// Replaces the span by the location that `locate` finds for it.
    pub(super) fn located_by(mut self, locate: impl FnOnce(Span) -> Location) -> Self {
        if let Some(span) = self.0.span.take() {
            self.0.location = Some(locate(span));
        }
        self
    }

    /// The stable name of this kind of problem, such as `unknown-cell`.
    pub fn code(&self) -> &'static str {
        self.0.code
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The file that it points at, if it points at one.
    pub fn file(&self) -> Option<&str> {
        Some(&self.0.location.as_ref()?.path)
    }

    /// The line that it points at, counted from 1.
    pub fn line(&self) -> Option<usize> {
        Some(self.0.location.as_ref()?.line)
    }

    /// For an error, the warnings that were given before it. They often explain it.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.earlier_warnings
    }

    /// Attaches the warnings that were given before this error.
    pub(crate) fn after(mut self, warnings: Vec<Diagnostic>) -> Self {
        self.0.earlier_warnings = warnings;
        self
    }

    /// Makes it display as a warning.
    pub(crate) fn into_warning(mut self) -> Self {
        self.0.is_warning = true;
        self
    }

    /// Makes it display as an error, even if it was recast from a warning.
    pub(crate) fn into_error(mut self) -> Self {
        self.0.is_warning = false;
        self
    }

    /// Its name and its message, as a report lists a warning.
    pub(crate) fn in_one_line(&self) -> String {
        format!("{}: {}", self.code(), self.message())
    }

    /// What the user can do about it.
    pub fn remedy(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The text that it displays as, with or without the colours of a terminal.
    pub fn styled(&self, colour: bool) -> String {
        let level = if self.0.is_warning {
            Level::WARNING
        } else {
            Level::ERROR
        };
        let mut group = Group::with_title(level.primary_title(self.message()).id(self.code()));
        match &self.0.location {
            Some(at) if at.excerpt.is_empty() => {
                group = group.element(Origin::path(&at.path).line(at.line))
            }
            Some(at) => {
                let snippet = Snippet::source(&at.excerpt)
                    .line_start(at.line)
                    .path(&at.path);
                group = group
                    .element(snippet.annotation(AnnotationKind::Primary.span(at.marked.clone())));
            }
            None => {}
        }
        if let Some(help) = &self.0.help {
            group = group.element(Level::HELP.message(help));
        }
        let renderer = if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        let text = renderer.render(&[group]);
        // The renderer draws the margin of an excerpt above the remedy even if there is no excerpt.
        match text.splitn(3, '\n').collect::<Vec<_>>()[..] {
            [title, margin, help] if self.0.location.is_none() && margin.contains('|') => {
                format!("{title}\n{help}")
            }
            _ => text,
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.styled(false))
    }
}

impl std::error::Error for Diagnostic {}
