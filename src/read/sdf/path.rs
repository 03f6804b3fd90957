//! Hierarchical names in SDF, where a backslash makes the next character part of a name.

use std::fmt;

/// The name of an instance, a pin, a port or a net.
#[derive(Debug, PartialEq, Eq)]
pub struct Path {
    /// The instances on the way, each followed by a dot.
    pub prefix: String,
    pub name: String,
    /// `a\[7\]` has no select: it is the scalar called `a[7]`.
    pub bits: Option<Select>,
}

/// `[first:last]`, or `[first]` if the two are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Select {
    first: i64,
    last: i64,
}

impl Select {
    /// Reads a select with its brackets.
    fn parse(text: &str) -> Option<Self> {
        let inside = text.strip_prefix('[')?.strip_suffix(']')?;
        let (first, last) = inside.split_once(':').unwrap_or((inside, inside));
        let number = |text: &str| text.parse::<i32>().ok().map(i64::from);
        Some(Self {
            first: number(first)?,
            last: number(last)?,
        })
    }

    fn contains(self, index: i64) -> bool {
        (self.first.min(self.last)..=self.first.max(self.last)).contains(&index)
    }
}

impl Path {
    pub fn parse(text: &str, divider: char) -> Self {
        let mut prefix = String::new();
        let mut name = String::new();
        // Where the last bracket of `name` is that was not escaped.
        let mut bracket = None;
        let mut chars = text.chars();
        while let Some(c) = chars.next() {
            match c {
                '\\' => name.extend(chars.next()),
                _ if c == divider => {
                    prefix += &std::mem::take(&mut name);
                    prefix.push('.');
                    bracket = None;
                }
                _ => {
                    bracket = if c == '[' { Some(name.len()) } else { bracket };
                    name.push(c);
                }
            }
        }
        let bits = bracket.and_then(|at| {
            let select = Select::parse(&name[at..])?;
            name.truncate(at);
            Some(select)
        });
        Self { prefix, name, bits }
    }

    /// Whether this names the pin bit `pin`, which is `A` or `A[3]`.
    pub fn covers(&self, pin: &str) -> bool {
        let Some(rest) = pin.strip_prefix(&self.name) else {
            return false;
        };
        let index = rest
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']')?.parse::<i64>().ok());
        match self.bits {
            None => rest.is_empty() || index.is_some(),
            Some(select) => index.is_some_and(|index| select.contains(index)),
        }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.prefix, self.name)?;
        match self.bits {
            None => Ok(()),
            Some(Select { first, last }) if first == last => write!(f, "[{first}]"),
            Some(Select { first, last }) => write!(f, "[{first}:{last}]"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_escaped_bracket_is_no_select() {
        let path = |prefix: &str, name: &str, bits| Path {
            prefix: prefix.into(),
            name: name.into(),
            bits,
        };
        assert_eq!(
            Path::parse(r"foo[7]", '/'),
            path("", "foo", Some(Select { first: 7, last: 7 }))
        );
        assert_eq!(Path::parse(r"foo\[7\]", '/'), path("", "foo[7]", None));
        assert_eq!(
            Path::parse(r"a\.b\[0\]/u[1]/A[3:0]", '/'),
            path("a.b[0].u[1].", "A", Some(Select { first: 3, last: 0 }))
        );
        assert_eq!(Path::parse(r"a/b.Y", '.'), path("a/b.", "Y", None));
    }
}
