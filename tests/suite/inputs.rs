//! The small inputs of `testdata/inputs`, each with the answer that its `case.txt` states.

use crate::support::*;
use regex::Regex;
use std::collections::BTreeMap;

fn check(lab: &Lab, name: &str) {
    let folder = format!("{ROOT}/testdata/inputs/{name}");
    let text = std::fs::read_to_string(format!("{folder}/case.txt")).unwrap();
    let case: BTreeMap<&str, &str> = text
        .lines()
        .map(|line| line.split_once(": ").unwrap())
        .collect();
    let format = if case.contains_key("same-as") {
        " --format json"
    } else {
        ""
    };
    let run = |command: &str| {
        lab.sh(&format!(
            "cd \"$ROOT\"/testdata/inputs/{name}; {command}{format}"
        ))
    };
    let matches = |key: &str, text: &str| {
        case.get(key)
            .is_some_and(|pattern| Regex::new(pattern).unwrap().is_match(text))
    };
    let ran = run(case["run"]);
    if ran.code == Some(2) && matches("refused", &ran.err) {
        return;
    }
    assert_eq!(ran.code, Some(0), "{name}: {}", ran.err);
    match case.get("same-as") {
        Some(twin) => {
            let [got, wanted] =
                [ran, run(twin)].map(|ran| windows(&serde_json::from_str(&ran.out).unwrap()));
            assert_eq!(got, wanted, "{name}");
        }
        None => assert!(
            matches("shows", &(ran.out.clone() + &ran.err)),
            "{name}: {}{}",
            ran.out,
            ran.err
        ),
    }
}

#[test]
fn each_gives_its_answer() {
    let lab = Lab::new();
    let names = lab.ok("cd \"$ROOT\"/testdata/inputs; dirname */case.txt");
    assert!(names.lines().count() >= 10);
    names.lines().for_each(|name| check(&lab, name));
}
