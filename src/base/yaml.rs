//! The only module that knows serde_yaml. It gives a tree whose scalars are their text as written,
//! each with its place, so that `on`, `1` and a 200-bit number mean what their key needs.

use super::{Diagnostic, Result, Set, Span, Text, limits};
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use std::cell::Cell;
use std::fmt;

#[derive(Clone, Debug)]
pub struct Node {
    /// `None` for a value from the command line or from inference.
    pub span: Option<Span>,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub enum Value {
    Scalar(String),
    List(Vec<Node>),
    Map(Vec<(Node, Node)>),
}

pub fn parse(text: &Text) -> Result<Node> {
    // YAML forbids tabs in indentation. Where a file indents with nothing else, they are unambiguous.
    let indents = || {
        text.lines()
            .map(|line| &line[..line.len() - line.trim_start().len()])
    };
    let tabs_only = !indents().any(|indent| indent.starts_with(' ') && indent.contains('\t'));
    let spaced = if tabs_only && !indents().any(|i| i.starts_with(' ')) {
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

/// libyaml takes quadratic time on deeply nested brackets.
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
    spaced: &'a str,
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

impl From<&str> for Node {
    fn from(text: &str) -> Self {
        Self {
            span: None,
            value: Value::Scalar(text.into()),
        }
    }
}

impl Node {
    pub fn list_of(items: impl IntoIterator<Item = Node>) -> Self {
        Self {
            span: None,
            value: Value::List(items.into_iter().collect()),
        }
    }

    pub fn map_of<'k>(entries: impl IntoIterator<Item = (&'k str, Node)>) -> Self {
        Self {
            span: None,
            value: Value::Map(
                entries
                    .into_iter()
                    .map(|(key, value)| (key.into(), value))
                    .collect(),
            ),
        }
    }

    /// This node as if it were not from a file.
    pub fn unplaced(&self) -> Self {
        let value = match &self.value {
            Value::Scalar(_) => self.value.clone(),
            Value::List(items) => Value::List(items.iter().map(Self::unplaced).collect()),
            Value::Map(entries) => Value::Map(
                entries
                    .iter()
                    .map(|(key, value)| (key.unplaced(), value.unplaced()))
                    .collect(),
            ),
        };
        Self { span: None, value }
    }

    /// The item of a list that `key` numbers, or the entry of a map. That is made if it is missing,
    /// and goes last, as a later entry overrules an earlier one.
    pub fn child_mut(&mut self, key: &str) -> Result<&mut Node> {
        if self.is_blank() {
            self.value = Value::Map(Vec::new());
        }
        let missing = Diagnostic::new("unknown-key", format!("there is no `{key}` to set here"))
            .at(self.span);
        match &mut self.value {
            Value::Map(entries) => {
                let old = entries
                    .iter()
                    .position(|entry| entry.0.is(key))
                    .map(|place| entries.remove(place));
                entries.push(old.unwrap_or((key.into(), "".into())));
                entries.last_mut().map(|entry| &mut entry.1)
            }
            Value::List(items) => key
                .parse()
                .ok()
                .and_then(|place: usize| items.get_mut(place)),
            Value::Scalar(_) => None,
        }
        .ok_or(missing.help("the items of a list are numbered from 0"))
    }

    /// An error that says what belongs here.
    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = match &self.value {
            Value::Scalar(text) if text.is_empty() => "nothing".into(),
            Value::Scalar(text) => format!("`{text}`"),
            Value::List(_) => "a list".into(),
            Value::Map(_) => "a map".into(),
        };
        Diagnostic::new("bad-value", format!("expected {what}, found {found}"))
            .at(self.span)
            .help(format!("write {what} here"))
    }

    fn is_blank(&self) -> bool {
        matches!(&self.value, Value::Scalar(text) if text.is_empty())
    }

    /// Whether this is the scalar `word`.
    pub fn is(&self, word: &str) -> bool {
        matches!(&self.value, Value::Scalar(text) if text == word)
    }

    pub fn text(&self) -> Result<&str> {
        match &self.value {
            Value::Scalar(text) if !text.is_empty() => Ok(text),
            _ => Err(self.expected("a single value")),
        }
    }

    /// Reads a scalar with `read`, whose errors then point here.
    pub fn read<T>(&self, read: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        read(self.text()?).map_err(|error| error.at(self.span))
    }

    pub fn number<T: std::str::FromStr>(&self, what: &str) -> Result<T> {
        self.text()?.parse().map_err(|_| self.expected(what))
    }

    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        let text = self.text()?;
        let chosen = choices
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(text));
        let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
        chosen
            .map(|(_, value)| *value)
            .ok_or_else(|| self.expected(&names.join(" or ")))
    }

    /// The items of a list. A single value counts as a list of one.
    pub fn items(&self) -> &[Node] {
        match &self.value {
            Value::List(items) => items,
            _ if self.is_blank() => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// The entries of a map, whose keys are distinct scalars.
    pub fn entries(&self) -> Result<&[(Node, Node)]> {
        let Value::Map(entries) = &self.value else {
            return if self.is_blank() {
                Ok(&[])
            } else {
                Err(self.expected("`key: value` entries"))
            };
        };
        let mut seen = Set::default();
        for (key, _) in entries {
            if !seen.insert(key.text()?) {
                let message = format!("`{}` is given twice", key.text()?);
                return Err(Diagnostic::new("duplicate", message)
                    .at(key.span)
                    .help("keep one of them"));
            }
        }
        Ok(entries)
    }

    /// A map whose keys must be among `known`.
    pub fn fields(&self, known: &[&str]) -> Result<Fields<'_>> {
        for (key, _) in self.entries()? {
            let name = key.text()?;
            if !known.contains(&name) {
                let error =
                    Diagnostic::new("unknown-key", format!("unknown key `{name}`")).at(key.span);
                return Err(error.suggest(
                    name,
                    known,
                    format!("use one of: {}", known.join(", ")),
                ));
            }
        }
        Ok(Fields {
            entries: self.entries()?,
            span: self.span,
        })
    }

    /// This node in YAML's one-line style.
    pub fn flow(&self) -> String {
        let join = |parts: Vec<String>| parts.join(", ");
        match &self.value {
            Value::Scalar(text)
                if !text.is_empty()
                    && text
                        .chars()
                        .all(|c| c.is_ascii_alphanumeric() || "_./".contains(c)) =>
            {
                text.clone()
            }
            Value::Scalar(text) => serde_json::Value::from(text.as_str()).to_string(),
            Value::List(items) => format!("[{}]", join(items.iter().map(Node::flow).collect())),
            Value::Map(map) => {
                format!(
                    "{{{}}}",
                    join(
                        map.iter()
                            .map(|(k, v)| format!("{}: {}", k.flow(), v.flow()))
                            .collect()
                    )
                )
            }
        }
    }
}

pub struct Fields<'a> {
    entries: &'a [(Node, Node)],
    span: Option<Span>,
}

impl<'a> Fields<'a> {
    pub fn get(&self, name: &str) -> Option<&'a Node> {
        self.entries
            .iter()
            .find(|(key, _)| key.is(name))
            .map(|(_, value)| value)
    }

    pub fn need(&self, name: &str) -> Result<&'a Node> {
        let missing = || {
            Diagnostic::new("missing-key", format!("`{name}` is missing here"))
                .help(format!("add `{name}:`"))
        };
        self.get(name).ok_or_else(|| missing().at(self.span))
    }

    /// Reads an optional key.
    pub fn read<T>(
        &self,
        name: &str,
        read: impl FnOnce(&'a Node) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(name).map(read).transpose()
    }

    /// Refuses a file that says it is in a later format than this release knows.
    pub fn check_format(&self) -> Result<()> {
        match self.get("format") {
            Some(format) if !format.is("1") => Err(format
                .expected("format 1")
                .help("upgrade qdiscope to read this file")),
            _ => Ok(()),
        }
    }
}
