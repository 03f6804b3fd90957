//! The parts of Yosys's JSON that matter here.

use crate::base::{Name, Span};
use crate::read::hdl::{Expr, Kind};
use indexmap::IndexMap;
use serde::Deserialize;
use serde::de::{self, Deserializer, Visitor};
use std::borrow::Cow;

pub type Attributes = IndexMap<String, Value>;

/// A name. Unless it has escapes it is a slice of the file, which gives its place for messages.
#[derive(Deserialize, PartialEq, Eq, Hash)]
pub struct Key<'t>(#[serde(borrow)] Cow<'t, str>);

impl Key<'_> {
    pub fn text(&self) -> &str {
        &self.0
    }
}

/// A whole file.
#[derive(Deserialize)]
pub struct Design<'t> {
    #[serde(borrow)]
    pub modules: IndexMap<Key<'t>, Module<'t>>,
}

/// A module. Its ports are listed under `netnames` too.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Module<'t> {
    pub attributes: Attributes,
    #[serde(borrow)]
    pub ports: IndexMap<Key<'t>, Net>,
    #[serde(borrow)]
    pub cells: IndexMap<Key<'t>, Cell>,
    #[serde(borrow)]
    pub netnames: IndexMap<Key<'t>, Net>,
    pub memories: IndexMap<String, Memory>,
}

/// A memory of `size` words, of which the first has the address `start_offset`.
#[derive(Deserialize)]
pub struct Memory {
    pub width: usize,
    pub start_offset: i64,
    pub size: usize,
}

/// A port or a named net.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Net {
    pub direction: String,
    pub bits: Vec<Bit>,
    /// The lowest index.
    pub offset: i32,
    /// 1 if the range is written with its lowest index first, as in `[0:7]`.
    pub upto: u8,
    pub attributes: Attributes,
}

/// An instance of a module, or of one of Yosys's internal cells.
#[derive(Deserialize)]
pub struct Cell {
    #[serde(rename = "type")]
    pub kind: String,
    #[serde(default)]
    pub parameters: Attributes,
    #[serde(default)]
    pub attributes: Attributes,
    #[serde(default)]
    pub connections: IndexMap<String, Vec<Bit>>,
}

impl Cell {
    /// What is on a pin, least significant first.
    pub fn bits(&self, pin: &str) -> &[Bit] {
        self.connections.get(pin).map_or(&[], Vec::as_slice)
    }

    /// A parameter that is a whole number.
    pub fn number(&self, parameter: &str) -> Option<i64> {
        match self.parameters.get(parameter)? {
            Value::Number(value) => Some(*value),
            Value::Text(digits) => i64::from_str_radix(digits, 2).ok(),
        }
    }
}

/// The value of a parameter or an attribute.
#[derive(Deserialize)]
#[serde(untagged)]
pub enum Value {
    Number(i64),
    /// Binary digits, most significant first, or any other text.
    Text(String),
}

impl Value {
    pub fn expr(&self, span: Span) -> Expr {
        match self {
            Self::Number(value) => Expr::new(span, Kind::Int(*value)),
            Self::Text(text)
                if !text.is_empty() && text.bytes().all(|digit| b"01xz".contains(&digit)) =>
            {
                Expr::digits(span, text.bytes().rev().collect())
            }
            Self::Text(text)
                if text.contains('.')
                    && let Ok(real) = text.parse() =>
            {
                Expr::new(span, Kind::Real(real))
            }
            // Yosys puts a space after a string that looks like binary digits.
            Self::Text(text)
                if text
                    .trim_end()
                    .bytes()
                    .all(|digit| b"01xz".contains(&digit)) =>
            {
                Expr::string(span, text.strip_suffix(' ').unwrap_or(text).as_bytes())
            }
            Self::Text(text) => Expr::string(span, text.as_bytes()),
        }
    }

    pub fn name(&self) -> Name {
        match self {
            Self::Number(value) => value.to_string().into(),
            Self::Text(text) => text.trim().trim_start_matches('\\').into(),
        }
    }
}

/// Whether a flag such as `blackbox` is there, and is not 0.
pub fn is_set(attributes: &Attributes, key: &str) -> bool {
    attributes
        .get(key)
        .is_some_and(|value| value.name().contains('1'))
}

/// The number that Yosys gives to one bit of a net. It is unique within a module.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct NetNumber(pub u64);

/// What is on one bit of a port, a net or a pin.
#[derive(Clone, Copy)]
pub enum Bit {
    Net(NetNumber),
    /// `0`, `1`, `x` or `z`.
    Const(u8),
}

impl Bit {
    pub fn net(self) -> Option<NetNumber> {
        match self {
            Self::Net(number) => Some(number),
            Self::Const(_) => None,
        }
    }

    pub fn digit(self) -> Option<u8> {
        match self {
            Self::Const(digit) => Some(digit),
            Self::Net(_) => None,
        }
    }
}

impl<'de> Deserialize<'de> for Bit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(BitVisitor)
    }
}

struct BitVisitor;

impl Visitor<'_> for BitVisitor {
    type Value = Bit;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a net's number, or \"0\", \"1\", \"x\" or \"z\"")
    }

    fn visit_u64<E>(self, id: u64) -> Result<Bit, E> {
        Ok(Bit::Net(NetNumber(id)))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Bit, E> {
        match text.as_bytes() {
            [digit @ (b'0' | b'1' | b'x' | b'z')] => Ok(Bit::Const(*digit)),
            _ => Err(E::invalid_value(de::Unexpected::Str(text), &self)),
        }
    }
}
