//! The conventions by which a name tells which rail of a digit it is.

/// A name with its rail marker cut out. Rails of one digit differ only in `value`.
#[derive(Debug, PartialEq, Eq)]
pub struct Rail<'n> {
    pub before: &'n str,
    pub value: usize,
    pub after: &'n str,
}

/// Reads the last marker in `name`: `_t`, `.F`, `aT`, `_true`, `rail1`, or `r0` as in `a_0r0`.
pub fn rail(name: &str) -> Option<Rail<'_>> {
    let bytes = name.as_bytes();
    (1..bytes.len())
        .rev()
        .filter(|&at| matches!(bytes[at].to_ascii_lowercase(), b't' | b'f' | b'r'))
        .find_map(|at| {
            let (previous, rest) = (bytes[at - 1], &name[at..]);
            let word = &rest[..rest.bytes().take_while(u8::is_ascii_alphabetic).count()];
            let separated = !previous.is_ascii_alphanumeric();
            let is = |marker: &str| word.eq_ignore_ascii_case(marker);
            let (value, length) = match rest.as_bytes()[word.len()..] {
                [digit @ b'0'..=b'3', ref more @ ..]
                    if is("rail")
                        || is("r")
                            && !previous.is_ascii_alphabetic()
                            && matches!(more, [] | [b'[', ..]) =>
                {
                    (usize::from(digit - b'0'), word.len() + 1)
                }
                _ if !separated
                    && (word.len() > 1
                        || previous.is_ascii_uppercase()
                        || bytes[at].is_ascii_lowercase() && !previous.is_ascii_digit()) =>
                {
                    return None;
                }
                _ if is("t") || is("true") => (1, word.len()),
                _ if is("f") || is("false") => (0, word.len()),
                _ => return None,
            };
            Some(Rail {
                before: &name[..at],
                value,
                after: &rest[length..],
            })
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_usual_markers() {
        for (name, before, value, after) in [
            ("a_t[3]", "a_", 1, "[3]"),
            ("s0_f12", "s0_", 0, "12"),
            ("shift_0r1[0]", "shift_0", 1, "[0]"),
            ("Ai0_rail0", "Ai0_", 0, ""),
            ("q[2].rail1", "q[2].", 1, ""),
            ("a(3).T", "a(3).", 1, ""),
            ("aF_0", "a", 0, "_0"),
            ("d_r3", "d_", 3, ""),
        ] {
            assert_eq!(
                rail(name),
                Some(Rail {
                    before,
                    value,
                    after
                }),
                "{name}"
            );
        }
        for name in ["reset", "out", "RESET", "buf1", "t", "nor2"] {
            assert_eq!(rail(name), None, "{name}");
        }
    }
}
