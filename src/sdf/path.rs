//! Hierarchical names in SDF, where a backslash makes the next character part of a name.

use std::fmt;

#[derive(Debug, PartialEq, Eq)]
pub struct Path {
    /// The instances on the way, each followed by a dot.
    pub prefix: String,
    pub name: String,
    /// The bounds of a select. `a\[7\]` has none: it is the scalar called `a[7]`.
    pub bits: Option<(i64, i64)>,
}

impl Path {
    pub fn parse(text: &str, divider: char) -> Self {
        let (mut prefix, mut name, mut bracket) = (String::new(), String::new(), None);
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
        let select = |at: usize| {
            let inside = name[at + 1..].strip_suffix(']')?;
            let (first, last) = inside.split_once(':').unwrap_or((inside, inside));
            Some((
                at,
                (
                    first.parse::<i32>().ok()?.into(),
                    last.parse::<i32>().ok()?.into(),
                ),
            ))
        };
        let select = bracket.and_then(select);
        name.truncate(select.map_or(name.len(), |select| select.0));
        Self {
            prefix,
            name,
            bits: select.map(|select| select.1),
        }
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
            Some((a, b)) => index.is_some_and(|index| (a.min(b)..=a.max(b)).contains(&index)),
        }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.prefix, self.name)?;
        match self.bits {
            None => Ok(()),
            Some((first, last)) if first == last => write!(f, "[{first}]"),
            Some((first, last)) => write!(f, "[{first}:{last}]"),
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
        assert_eq!(Path::parse(r"foo[7]", '/'), path("", "foo", Some((7, 7))));
        assert_eq!(Path::parse(r"foo\[7\]", '/'), path("", "foo[7]", None));
        assert_eq!(
            Path::parse(r"a\.b\[0\]/u[1]/A[3:0]", '/'),
            path("a.b[0].u[1].", "A", Some((3, 0)))
        );
        assert_eq!(Path::parse(r"a/b.Y", '.'), path("a/b.", "Y", None));
    }
}
