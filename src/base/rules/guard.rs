//! Guards: expressions over numbered variables, evaluated in Kleene logic.

use super::Trit;
use std::ops::Not;

/// A condition on the inputs of a gate. Only variables are negated, which De Morgan's laws allow in
/// Kleene logic too.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Guard {
    Const(bool),
    /// True when the variable has this value.
    Is(usize, bool),
    And(Vec<Guard>),
    Or(Vec<Guard>),
    Xor(Box<[Guard; 2]>),
}

/// The condition that a variable has a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Literal {
    pub variable: usize,
    pub value: bool,
}

impl Literal {
    /// The same variable with the other value.
    pub fn inverted(self) -> Self {
        Self {
            value: !self.value,
            ..self
        }
    }

    /// Whether it is true for the binary inputs in the bits of `row`.
    pub fn holds(self, row: usize) -> bool {
        (row >> self.variable & 1 == 1) == self.value
    }
}

/// How the parts of a guard are joined.
#[derive(Clone, Copy, PartialEq)]
enum Junction {
    And,
    Or,
}

impl Guard {
    pub fn var(variable: usize) -> Self {
        Self::Is(variable, true)
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(Junction::And, parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(Junction::Or, parts)
    }

    /// Joins `parts`, with constants folded and with nested junctions of the same kind flattened.
    fn join(junction: Junction, parts: impl IntoIterator<Item = Self>) -> Self {
        let and = junction == Junction::And;
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Self::Const(value) if value == and => {}
                Self::Const(value) => return Self::Const(value),
                Self::And(inner) if and => kept.extend(inner),
                Self::Or(inner) if !and => kept.extend(inner),
                part => kept.push(part),
            }
        }
        match kept.len() {
            0 | 1 => kept.pop().unwrap_or(Self::Const(and)),
            _ if and => Self::And(kept),
            _ => Self::Or(kept),
        }
    }

    /// The parity of `parts`, as a balanced tree.
    pub fn parity(mut parts: Vec<Self>) -> Self {
        if parts.len() < 2 {
            return parts.pop().unwrap_or(Self::Const(false));
        }
        let right = parts.split_off(parts.len() / 2);
        match (Self::parity(parts), Self::parity(right)) {
            (Self::Const(flip), other) | (other, Self::Const(flip)) => other.equals(!flip),
            (a, b) => Self::Xor(Box::new([a, b])),
        }
    }

    /// The guard that is true when this one has `value`.
    pub fn equals(self, value: bool) -> Self {
        if value { self } else { !self }
    }

    /// The guard's value, where `value` gives that of each variable.
    pub fn eval(&self, value: &impl Fn(usize) -> Trit) -> Trit {
        let fold = |parts: &[Self], absorbing: Trit| {
            let mut result = !absorbing;
            for part in parts {
                match part.eval(value) {
                    Trit::X => result = Trit::X,
                    known if known == absorbing => return absorbing,
                    _ => {}
                }
            }
            result
        };
        match self {
            Self::Const(constant) => (*constant).into(),
            Self::Is(variable, true) => value(*variable),
            Self::Is(variable, false) => !value(*variable),
            Self::And(parts) => fold(parts, Trit::Zero),
            Self::Or(parts) => fold(parts, Trit::One),
            Self::Xor(pair) => pair[0].eval(value) ^ pair[1].eval(value),
        }
    }

    /// The value for the binary inputs in the bits of `row`.
    pub fn holds(&self, row: usize) -> bool {
        self.eval(&|variable| (row >> variable & 1 == 1).into()) == Trit::One
    }

    /// Replaces each variable by a guard.
    pub fn substitute(&self, with: &impl Fn(usize) -> Self) -> Self {
        let each = |parts: &[Self]| {
            parts
                .iter()
                .map(|part| part.substitute(with))
                .collect::<Vec<_>>()
        };
        match self {
            Self::Const(_) => self.clone(),
            Self::Is(variable, value) => with(*variable).equals(*value),
            Self::And(parts) => Self::all(each(parts)),
            Self::Or(parts) => Self::any(each(parts)),
            Self::Xor(pair) => Self::parity(each(&pair[..])),
        }
    }

    /// Every use of a variable, with the value that helps the guard, or `None` if either can.
    pub fn literals(&self) -> Vec<(usize, Option<bool>)> {
        match self {
            Self::Const(_) => Vec::new(),
            Self::Is(variable, value) => vec![(*variable, Some(*value))],
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::literals).collect(),
            Self::Xor(pair) => pair
                .iter()
                .flat_map(Self::literals)
                .map(|(variable, _)| (variable, None))
                .collect(),
        }
    }

    /// Text with `~`, `&`, `|` and parentheses only.
    pub fn text(&self, name: &impl Fn(usize) -> String) -> String {
        match self {
            Self::Const(value) => u8::from(*value).to_string(),
            Self::Is(variable, value) => {
                format!("{}{}", if *value { "" } else { "~" }, name(*variable))
            }
            Self::Or(parts) => parts
                .iter()
                .map(|part| part.text(name))
                .collect::<Vec<_>>()
                .join(" | "),
            Self::And(parts) => {
                let factor = |part: &Self| match part {
                    Self::Or(_) | Self::Xor(_) => format!("({})", part.text(name)),
                    _ => part.text(name),
                };
                parts.iter().map(factor).collect::<Vec<_>>().join(" & ")
            }
            Self::Xor(pair) => {
                let differ = |first| {
                    Self::all([
                        pair[0].clone().equals(first),
                        pair[1].clone().equals(!first),
                    ])
                };
                Self::any([differ(true), differ(false)]).text(name)
            }
        }
    }
}

impl Not for Guard {
    type Output = Self;
    fn not(self) -> Self {
        match self {
            Self::Const(value) => Self::Const(!value),
            Self::Is(variable, value) => Self::Is(variable, !value),
            Self::And(parts) => Self::Or(parts.into_iter().map(Self::not).collect()),
            Self::Or(parts) => Self::And(parts.into_iter().map(Self::not).collect()),
            Self::Xor(pair) => {
                let [a, b] = *pair;
                Self::Xor(Box::new([!a, b]))
            }
        }
    }
}
