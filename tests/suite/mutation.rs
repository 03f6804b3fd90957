//! Fuzzes the Verilog reader with the tests' own designs, changed token by token. It may refuse
//! them, but must not panic. `QDISCOPE_SEEDS` sets how many are tried, and `QDISCOPE_FIRST_SEED`
//! from where.

use crate::support::{ROOT, random};
use qdiscope::fuzz::{identifier, read_designs};
use regex::Regex;
use std::path::Path;

/// The Verilog files under `path`, and the Verilog in the string literals of its Rust files.
fn gather(path: &Path, designs: &mut Vec<String>) {
    let mut entries: Vec<_> = path
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .collect();
    entries.sort();
    entries.iter().for_each(|entry| gather(entry, designs));
    let text = || std::fs::read_to_string(path).unwrap();
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("v") => designs.push(text()),
        Some("rs") => {
            const HEAD: &str = "module top (input a, b, output y);";
            let is_verilog = Regex::new(r"\b(assign|always|module|wire|initial)\b.*;").unwrap();
            for literal in Regex::new(r#""((?:[^"\\]|\\.)*)""#)
                .unwrap()
                .captures_iter(&text())
            {
                let text = literal[1]
                    .replace("\\n", "\n")
                    .replace("\\\"", "\"")
                    .replace("\\\\", "\\")
                    .replace("@ ", HEAD);
                let whole = if text.contains("endmodule") {
                    text
                } else {
                    format!("{HEAD} {text} endmodule")
                };
                designs.extend(is_verilog.is_match(&literal[1]).then_some(whole));
            }
        }
        _ => {}
    }
}

/// A design of the corpus, with a few tokens or statements removed, added or replaced.
fn mutated(corpus: &[Vec<&str>], seed: u64) -> String {
    const ODD: [&str; 14] = [
        "0",
        "-1",
        "'x",
        "2'bz",
        "1.5",
        "\"\"",
        "4294967296",
        "1e99",
        "0'b0",
        "{",
        "[",
        "#",
        "\\",
        "`",
    ];
    let mut below = random(seed);
    let mut tokens = corpus[below(corpus.len())].clone();
    for _ in 0..=below(2) * below(3) {
        let place = below(tokens.len());
        let other = &corpus[below(corpus.len())];
        let from = below(other.len());
        // A token of the same sort keeps most designs legal, so that they reach the later stages.
        let sort = |token: &str| {
            let first = token.as_bytes()[0];
            let is_word = first.is_ascii_alphabetic();
            (
                is_word,
                is_word && identifier(token) == token,
                first.is_ascii_digit(),
                b"()[]{};,.#\n".contains(&first),
            )
        };
        let is_alike = |token: &&str| sort(token) == sort(tokens[place]);
        match below(10) {
            0 if tokens.len() > 1 => _ = tokens.remove(place),
            1 => tokens.insert(place, other[from]),
            2 => tokens[place] = ODD[below(ODD.len())],
            3 => {
                let after = |tokens: &[&str], from: usize| {
                    tokens[from..]
                        .iter()
                        .position(|token| *token == ";")
                        .map_or(tokens.len(), |length| from + length + 1)
                };
                let start = after(other, from);
                let at = after(&tokens, place);
                tokens.splice(at..at, other[start..after(other, start)].iter().copied());
            }
            4..7 => tokens[place] = other[from..].iter().copied().find(is_alike).unwrap_or(";"),
            _ => {
                tokens[place] = tokens[below(tokens.len())..]
                    .iter()
                    .copied()
                    .find(is_alike)
                    .unwrap_or(",")
            }
        }
    }
    tokens.join(" ")
}

#[test]
fn no_mutated_design_makes_the_reader_panic() {
    let number = |name: &str, default: u64| {
        std::env::var(name).map_or(default, |value| value.parse().unwrap())
    };
    let first = number("QDISCOPE_FIRST_SEED", 0);
    let runs = number("QDISCOPE_SEEDS", 2000);
    let mut designs = Vec::new();
    for folder in [
        "testdata/inputs",
        "examples",
        "tests/suite/verilog.rs",
        "tests/suite/semantics.rs",
        "tests/suite/testbench.rs",
    ] {
        gather(&Path::new(ROOT).join(folder), &mut designs);
    }
    let token = Regex::new(
        r#"//.*\n|"[^"\n]*"|\\\S+|[`$]?\w+('\w[\w?]*)?|[<>=!]==?|&&|\|\||<<|>>|[=*]>|[+-]:|\(\*|\*\)|\n|\S"#,
    )
    .unwrap();
    let tokens = |text| token.find_iter(text).map(|token| token.as_str()).collect();
    let corpus: Vec<Vec<&str>> = designs.iter().map(|design| tokens(design)).collect();
    let tally = read_designs(first..first + runs, &|seed| mutated(&corpus, seed));
    let (accepted, panicked) = (tally.accepted, tally.panicked);
    println!(
        "{runs} runs on {} designs, of which {accepted} were accepted",
        corpus.len()
    );
    assert!(
        panicked.is_empty(),
        "the seeds {panicked:?} panicked, and the first gives:\n{}",
        mutated(&corpus, panicked[0])
    );
    assert!(accepted > runs / 20, "too few reach the later stages");
}
