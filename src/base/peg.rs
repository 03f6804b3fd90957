//! Runs a pest grammar on part of a file, with a guard on nesting and with our diagnostics.

use super::{Diagnostic, Result, Span, Text, limits};
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::Pair;
use pest::{Parser, RuleType};

/// Parses the start of `input` as `rule`. `place` turns an offset in `input` into a span, and
/// `help` says what the format looks like.
pub fn parse<'t, P: Parser<R>, R: RuleType>(
    rule: R,
    input: &'t str,
    place: impl Fn(usize) -> Span,
    help: &str,
) -> Result<Pair<'t, R>> {
    let syntax =
        |message: String, at: usize| Diagnostic::new("syntax", message).at(place(at)).help(help);
    match P::parse(rule, input) {
        Ok(mut pairs) => pairs
            .next()
            .ok_or_else(|| syntax("nothing to read here".into(), 0)),
        Err(error) => {
            let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
            let found = match input[at..].split_whitespace().next() {
                Some(word) => format!("`{}`", word.chars().take(30).collect::<String>()),
                None => "the end of the text".into(),
            };
            let wanted = match &error.variant {
                ErrorVariant::ParsingError { positives, .. }
                    if (1..=4).contains(&positives.len()) =>
                {
                    let names: Vec<_> = positives
                        .iter()
                        .map(|rule| format!("{rule:?}").replace('_', " "))
                        .collect();
                    format!(
                        "expected {}, found ",
                        names.join(" or ").replace("EOI", "the end")
                    )
                }
                _ => "did not expect ".into(),
            };
            Err(syntax(
                format!("{wanted}{found}"),
                at.min(input.trim_end().len()),
            ))
        }
    }
}

/// Reads a file piece by piece, so that memory holds the parse tree of one piece only.
pub struct Pieces<'t> {
    pub text: &'t Text,
    help: &'static str,
    /// The offset at which the last piece starts.
    base: usize,
    /// The offset at which the next piece starts.
    next: usize,
}

impl<'t> Pieces<'t> {
    pub fn new(text: &'t Text, help: &'static str) -> Result<Self> {
        check_nesting(text, |at| text.span(at..at + 1))?;
        Ok(Self {
            text,
            help,
            base: 0,
            next: 0,
        })
    }

    /// The only child of the next piece, which is a `rule`.
    pub fn next<P: Parser<R>, R: RuleType>(&mut self, rule: R) -> Result<Pair<'t, R>> {
        let (text, base): (&'t Text, usize) = (self.text, self.next);
        super::memory::afford_often(base, "the rest of this file")
            .map_err(|error| error.at(text.span(base..base)))?;
        let piece = parse::<P, R>(
            rule,
            &text[base..],
            |at| text.span(base + at..base + at),
            self.help,
        )?;
        self.base = base;
        self.next = base + piece.as_span().end();
        Ok(piece.clone().into_inner().next().unwrap_or(piece))
    }

    /// The span of a part of the last piece.
    pub fn span<R: RuleType>(&self, pair: &Pair<R>) -> Span {
        let start = self.base + pair.as_span().start();
        self.text
            .span(start..start + pair.as_str().trim_end().len())
    }
}

/// Refuses text whose parentheses nest too deeply for a recursive parser.
pub fn check_nesting(input: &str, place: impl Fn(usize) -> Span) -> Result<()> {
    let mut depth = 0_usize;
    for (at, byte) in input.bytes().enumerate() {
        match byte {
            b'(' => depth += 1,
            b')' => depth = depth.saturating_sub(1),
            _ => continue,
        }
        limits::NESTING
            .check(depth)
            .map_err(|error| error.at(place(at)))?;
    }
    Ok(())
}
