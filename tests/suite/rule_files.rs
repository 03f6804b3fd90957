//! ACT's rule files run as they do in prsim.

use crate::support::*;

/// `a` is high from 100 to 300, and `b` from 200 to 400.
const RUN: &str =
    "m.prs --set 'inputs={a: [[100, 1], [300, 0]], b: [[200, 1], [400, 0]]}' --set init_default=0";

/// The times at which `y` changes, in ns.
fn edges(lab: &Lab, rules: &str) -> Vec<u64> {
    let waves = lab.write("m.prs", rules).waves(&format!("{RUN} --show y"));
    waves["y"][1..]
        .iter()
        .map(|change| change.0 / 1000)
        .collect()
}

fn warned(lab: &Lab, code: &str) -> bool {
    warns(&lab.analyze(&format!("{RUN} --monitor y")), code)
}

#[test]
fn delays_have_prsim_s_defaults() {
    let lab = Lab::new();
    for (rules, wanted, assumed) in [
        ("a & b -> y+\n~a & ~b -> y-", [201, 401], false),
        ("after 3 a & b -> y+\n~a & ~b -> y-", [203, 410], true),
        ("after 3 a & b -> y+\nweak ~a & ~b -> y-", [203, 420], true),
        (
            "after 3 a & b -> y+\nafter 4 ~a -> y-\nafter 6 ~b -> y-",
            [203, 306],
            true,
        ),
        ("after 3 a & b => y+", [203, 303], false),
    ] {
        assert_eq!(edges(&lab, rules), wanted, "{rules}");
        assert_eq!(warned(&lab, "default-delay"), assumed, "{rules}");
    }
    lab.write("m.prs", "after a -> y+")
        .refused("rules m.prs", "syntax");
}

#[test]
fn a_weak_rule_gives_way_and_a_keeper_is_skipped() {
    let lab = Lab::new();
    assert_eq!(
        edges(&lab, "after 2 a & b -> y+\nweak after 7 Vdd -> y-"),
        [202, 307]
    );
    assert!(!warned(&lab, "overlapping-guards") && !warned(&lab, "testbench-code"));
    assert_eq!(
        edges(&lab, "after 10 a & b #> y+\ny => k-\nweak k => y-"),
        [210, 410]
    );
    assert!(warned(&lab, "testbench-code"));
    lab.write("m.prs", "after 5 a -> y+\nweak b -> y+\n~a & ~b -> y-");
    assert!(lab.refused("rules m.prs", "two-drivers").contains("weak"));
}

#[test]
fn a_pass_gate_is_folded_or_gets_a_stated_delay() {
    let lab = Lab::new();
    let pass = |on: &str, off: &str| format!("after 0 {on} & ~a -> k-\nafter 0 ~{off} & a -> k+\n");
    assert_eq!(
        edges(&lab, &(pass("Vdd", "GND") + "k & b #> y+")),
        [210, 410]
    );
    assert!(!warned(&lab, "zero-delay"));
    assert_eq!(
        edges(&lab, &(pass("GND", "Vdd") + "b => k+\nk & a => y+")),
        [220, 310]
    );
    let latch = "after 0 b & a -> k+\nafter 0 b & ~a -> k-\n";
    assert_eq!(edges(&lab, &format!("{latch}k => y+")), [211, 311]);
    assert!(warned(&lab, "zero-delay"));
    lab.write("m.prs", format!("{latch}after 2 k => y+"))
        .refused("rules m.prs", "missing-delay");
}

#[test]
fn an_unstable_net_gets_a_warning() {
    let lab = Lab::new();
    for rules in [
        "unstab a & b => y+",
        "a & b => y+\nhazard(y)\ntiming(a+,b+,y+,10)",
    ] {
        assert_eq!(edges(&lab, rules), [201, 301]);
        assert!(warned(&lab, "unstable-rule"), "{rules}");
    }
}
