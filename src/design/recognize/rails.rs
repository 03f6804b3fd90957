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
    let may_start = |&at: &usize| b"tfr".contains(&name.as_bytes()[at].to_ascii_lowercase());
    let mut starts = (1..name.len()).rev().filter(may_start);
    starts.find_map(|at| marker_at(name, at))
}

/// Reads the marker that starts at the offset `at`, if there is one.
fn marker_at(name: &str, at: usize) -> Option<Rail<'_>> {
    let (before, rest) = name.split_at(at);
    let previous = name.as_bytes()[at - 1];
    let (word, after) = rest.split_at(rest.bytes().take_while(u8::is_ascii_alphabetic).count());
    let is = |marker: &str| word.eq_ignore_ascii_case(marker);

    if let [digit @ b'0'..=b'3', more @ ..] = after.as_bytes() {
        // A bare `r` must not be the end of a word, and only an index may follow its number.
        let is_short =
            is("r") && !previous.is_ascii_alphabetic() && matches!(more, [] | [b'[', ..]);
        if is("rail") || is_short {
            return Some(Rail {
                before,
                value: usize::from(digit - b'0'),
                after: &after[1..],
            });
        }
    }

    // Without a separator, a single letter can still stand out: after a digit, or as a capital
    // after a small letter.
    let is_separated = !previous.is_ascii_alphanumeric();
    let is_capital = rest.as_bytes()[0].is_ascii_uppercase();
    let stands_out = word.len() == 1
        && (previous.is_ascii_digit() || previous.is_ascii_lowercase() && is_capital);
    if !is_separated && !stands_out {
        return None;
    }
    let value = if is("t") || is("true") {
        1
    } else if is("f") || is("false") {
        0
    } else {
        return None;
    };
    Some(Rail {
        before,
        value,
        after,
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
