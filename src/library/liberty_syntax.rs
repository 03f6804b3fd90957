//! Liberty's nested groups and attributes, without the tables that make up most of a library.

use crate::base::{Diagnostic, Result, Span, Text, limits};

#[derive(Default)]
pub struct Group<'t> {
    pub kind: &'t str,
    pub names: Vec<&'t str>,
    attributes: Vec<(&'t str, &'t str)>,
    pub groups: Vec<Group<'t>>,
}

impl<'t> Group<'t> {
    pub fn attribute(&self, name: &str) -> Option<&'t str> {
        self.attributes.iter().find(|attribute| attribute.0 == name).map(|attribute| attribute.1)
    }

    pub fn all(&self, kind: &'static str) -> impl Iterator<Item = &Group<'t>> {
        self.groups.iter().filter(move |group| group.kind == kind)
    }
}

const KEPT: [&str; 11] =
    ["library", "cell", "pin", "pg_pin", "bus", "bundle", "ff", "ff_bank", "latch", "latch_bank", "statetable"];

/// All strings in the result are slices of `text`.
pub fn parse(text: &Text) -> Result<Group<'_>> {
    let mut reader = Reader { text, rest: text };
    let mut open = vec![Group::default()];
    loop {
        reader.skip_space()?;
        if reader.rest.is_empty() && open.len() == 1 {
            return Ok(open.remove(0));
        }
        if open.len() > 1 && reader.eat('}')? {
            let closed = open.pop().filter(|group| KEPT.contains(&group.kind));
            open.last_mut().into_iter().zip(closed).for_each(|(parent, group)| parent.groups.push(group));
        } else if !reader.eat(';')? {
            let name = reader.word(":(")?;
            if reader.eat(':')? {
                let value = reader.word("\n")?;
                open.last_mut().into_iter().for_each(|group| group.attributes.push((name, value)));
            } else {
                let names = reader.arguments()?;
                if reader.eat('{')? {
                    limits::NESTING.check(open.len()).map_err(|error| error.at(reader.here()))?;
                    open.push(Group { kind: name, names, ..Group::default() });
                }
            }
        }
    }
}

struct Reader<'t> {
    text: &'t Text,
    rest: &'t str,
}

impl<'t> Reader<'t> {
    fn here(&self) -> Span {
        let at = (self.text.len() - self.rest.len()).min(self.text.trim_end().len());
        self.text.span(at..at)
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let message =
            if self.rest.is_empty() { "the file ends inside a group".into() } else { format!("expected {what}") };
        Diagnostic::new("syntax", message)
            .at(self.here())
            .help("Liberty has `name : value ;` and `group (name) { ... }`")
    }

    fn skip_space(&mut self) -> Result<()> {
        loop {
            self.rest = self.rest.trim_start_matches([' ', '\t', '\n', '\\']);
            self.rest = match self.rest.as_bytes() {
                [b'/', b'*', ..] => {
                    self.rest[2..].split_once("*/").ok_or_else(|| self.expected("the end of this comment"))?.1
                }
                [b'/', b'/', ..] => self.rest.trim_start_matches(|c| c != '\n'),
                _ => return Ok(()),
            };
        }
    }

    fn eat(&mut self, symbol: char) -> Result<bool> {
        self.skip_space()?;
        Ok(self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some())
    }

    /// A quoted string, or the text up to one of `stops` or the end of a statement.
    fn word(&mut self, stops: &str) -> Result<&'t str> {
        if self.eat('"')? {
            let (word, rest) = self.rest.split_once('"').ok_or_else(|| self.expected("the end of this string"))?;
            self.rest = rest;
            return Ok(word);
        }
        let line = self.rest.split(|c| stops.contains(c) || "{};\n".contains(c)).next().unwrap_or_default();
        let word = line.split("/*").next().unwrap_or_default();
        if word.is_empty() {
            return Err(self.expected("a name or a value"));
        }
        self.rest = &self.rest[word.len()..];
        Ok(word.trim_end())
    }

    fn arguments(&mut self) -> Result<Vec<&'t str>> {
        if !self.eat('(')? {
            return Err(self.expected("`:` or `(`"));
        }
        let mut arguments = Vec::new();
        while !self.eat(')')? {
            arguments.push(self.word(",)")?);
            self.eat(',')?;
        }
        Ok(arguments)
    }
}
