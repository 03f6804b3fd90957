//! Reads YAML text into a tree. This is the only module that knows serde_yaml.

use super::node::{Node, Value};
use crate::base::{Diagnostic, Result, Span, Text, limits};
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use std::cell::Cell;
use std::fmt;

/// Reads a whole file. One that has only comments gives an empty scalar.
pub fn parse(text: &Text) -> Result<Node> {
    // YAML forbids tabs in indentation. Where a file indents with nothing else, they are
    // unambiguous.
    let indents = || {
        text.lines()
            .map(|line| &line[..line.len() - line.trim_start().len()])
    };
    let indents_with_spaces = indents().any(|indent| indent.starts_with(' '));
    let spaced = if !indents_with_spaces {
        text.replace('\t', " ")
    } else {
        text.to_string()
    };
    check_nesting(text)?;
    let syntax = |error: serde_yaml::Error| {
        let message = error.to_string();
        let span = error
            .location()
            .map_or(text.span(0..0), |at| text.span_at(at.line(), at.column()));
        let help = if message.contains("YAML tag") {
            "put the value in quotes, as in \"!A\""
        } else if text.contains('\t') {
            "indent with spaces only: YAML gives a tab no width"
        } else {
            "check the indentation, and quote values that contain [ ] * ! & or a colon, as in \"a[0]\""
        };
        Diagnostic::new(
            "syntax",
            message.split(" at line ").next().unwrap_or_default(),
        )
        .at(span)
        .help(help)
    };
    // serde_yaml tells a node's kind or a scalar's text, but not both at once: hence two passes.
    let nodes = Cell::new(0);
    let shape = Shape(&nodes).deserialize(serde_yaml::Deserializer::from_str(&spaced));
    limits::YAML_NODES
        .check(nodes.get())
        .map_err(|error| error.at(text.span(0..0)))?;
    let mut root = shape.map_err(syntax)?;
    if nodes.get() > 1 || !matches!(root.value, Value::Scalar(_)) || spaced.lines().any(is_content)
    {
        let last = Cell::new(text.span(0..0));
        let fill = Fill {
            node: &mut root,
            text,
            spaced: &spaced,
            last: &last,
        };
        fill.deserialize(serde_yaml::Deserializer::from_str(&spaced))
            .map_err(syntax)?;
    }
    Ok(root)
}

fn is_content(line: &str) -> bool {
    !matches!(line.trim(), "" | "---") && !line.trim().starts_with('#')
}

/// Refuses deeply nested brackets, on which libyaml takes quadratic time.
fn check_nesting(text: &Text) -> Result<()> {
    let mut depth = 0_usize;
    for (at, c) in text.match_indices(['[', '{', ']', '}']) {
        depth = if matches!(c, "[" | "{") {
            depth + 1
        } else {
            depth.saturating_sub(1)
        };
        limits::NESTING
            .check(depth)
            .map_err(|error| error.at(text.span(at..at + 1)))?;
    }
    Ok(())
}

/// The first pass: the tree with empty scalars. It counts nodes, which aliases can multiply.
#[derive(Clone, Copy)]
struct Shape<'a>(&'a Cell<usize>);

impl<'de> DeserializeSeed<'de> for Shape<'_> {
    type Value = Node;
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        self.0.set(self.0.get() + 1);
        limits::YAML_NODES
            .check(self.0.get())
            .map_err(de::Error::custom)?;
        deserializer.deserialize_any(self)
    }
}

macro_rules! any_scalar {
    ($($method:ident($($type:ty)?)),*) => {$(
        fn $method<E>(self $(, _: $type)?) -> Result<Node, E> {
            Ok(Node::from(""))
        }
    )*};
}

impl<'de> Visitor<'de> for Shape<'_> {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a YAML value")
    }

    any_scalar!(
        visit_unit(),
        visit_none(),
        visit_bool(bool),
        visit_str(&str),
        visit_f64(f64)
    );
    any_scalar!(
        visit_i64(i64),
        visit_u64(u64),
        visit_i128(i128),
        visit_u128(u128)
    );

    fn visit_enum<A: de::EnumAccess<'de>>(self, _: A) -> Result<Node, A::Error> {
        Err(de::Error::custom("an unquoted `!` starts a YAML tag"))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Node, A::Error> {
        let items = std::iter::from_fn(|| list.next_element_seed(self).transpose());
        Ok(Node {
            span: None,
            value: Value::List(items.collect::<Result<_, _>>()?),
        })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Node, A::Error> {
        let entries = std::iter::from_fn(|| map.next_entry_seed(self, self).transpose());
        Ok(Node {
            span: None,
            value: Value::Map(entries.collect::<Result<_, _>>()?),
        })
    }
}

/// The second pass: fills in each scalar. A borrowed string tells where it is in the file.
struct Fill<'a> {
    node: &'a mut Node,
    text: &'a Text,
    /// The text that serde_yaml reads, which has spaces for tabs and so the same offsets.
    spaced: &'a str,
    /// The span of the latest scalar. A node whose own place is not known gets this one.
    last: &'a Cell<Span>,
}

impl<'de> DeserializeSeed<'de> for Fill<'_> {
    type Value = ();
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        self.node.span = Some(self.last.get());
        match self.node.value {
            Value::Scalar(_) => deserializer.deserialize_str(self),
            Value::List(_) => deserializer.deserialize_seq(self),
            Value::Map(_) => deserializer.deserialize_map(self),
        }
    }
}

impl<'de> Visitor<'de> for Fill<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a YAML value")
    }

    fn visit_str<E>(self, scalar: &str) -> Result<(), E> {
        let start = (scalar.as_ptr() as usize).wrapping_sub(self.spaced.as_ptr() as usize);
        if start < self.spaced.len() && !scalar.is_empty() {
            self.last.set(self.text.span(start..start + scalar.len()));
        }
        *self.node = Node {
            span: Some(self.last.get()),
            value: Value::Scalar(scalar.into()),
        };
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        if let Value::List(items) = &mut self.node.value {
            for node in items.iter_mut() {
                list.next_element_seed(Fill { node, ..self })?;
            }
            self.node.span = items.first().map_or(self.node.span, |first| first.span);
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        if let Value::Map(entries) = &mut self.node.value {
            for (key, value) in entries.iter_mut() {
                map.next_entry_seed(
                    Fill { node: key, ..self },
                    Fill {
                        node: value,
                        ..self
                    },
                )?;
            }
            self.node.span = entries.first().map_or(self.node.span, |(key, _)| key.span);
        }
        Ok(())
    }
}
