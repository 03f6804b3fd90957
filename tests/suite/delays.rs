//! Which arc times a transition, and which gates need no delay of their own.

use crate::support::*;

const RUN: &str = "m.v --top top --until 100 --lookahead 20 \
    --set 'inputs={a: [[10, 1], [30, 0], [50, 1], [70, 0]], b: [[40, 1], [80, 0]]}'";

/// When `net` changes, in nanoseconds.
#[track_caller]
fn times(lab: &Lab, net: &str, more: &str) -> Vec<u64> {
    lab.waves(&format!("{RUN} {more}"))[net]
        .iter()
        .skip(1)
        .map(|change| change.0 / 1000)
        .collect()
}

fn with_cell(body: &str, pins: &str) -> String {
    format!(
        "module c (output Y, input A, B); {body} endmodule
        module top (input a, b, output y); c u (n, {pins}); buf #1 (y, n); endmodule"
    )
}

fn sdf(header: &str, entries: &str) -> String {
    format!(
        "(DELAYFILE {header} (CELL (CELLTYPE \"c\") (INSTANCE u) (DELAY (ABSOLUTE {entries}))))"
    )
}

const XOR: &str = "xor (Y, A, B); specify (A => Y) = (3, 7); (B => Y) = (6, 2); endspecify";

#[test]
fn an_xor_takes_the_arc_of_the_pin_that_switches() {
    let (lab, wanted) = (Lab::new(), [13, 37, 46, 57, 73, 82]);
    assert_eq!(
        times(lab.write("m.v", with_cell(XOR, "a, b")), "n", ""),
        wanted
    );
    for fault in ["", "--fault upset", "--pulse-width 2"] {
        let [sweep, exhaustive] = ["sweep", "exhaustive"]
            .map(|method| windows(&lab.analyze(&format!("{RUN} {fault} --method {method}"))));
        assert_eq!(sweep, exhaustive, "{fault}");
    }
    lab.ok("qdiscope rules m.v --top top --format prs -o m.prs");
    let from_rules = RUN.replace("m.v --top top", "m.prs");
    assert_eq!(
        windows(&lab.analyze(&from_rules)),
        windows(&lab.analyze(RUN))
    );
    lab.write(
        "c.yaml",
        "cells: {c: {outputs: {Y: {function: A ^ B, from: {A: {rise: 3, fall: 7}, B: {rise: 6, fall: 2}}}}}}",
    );
    assert_eq!(
        times(
            lab.write("m.v", with_cell("", "a, b")),
            "n",
            "--cells c.yaml"
        ),
        wanted
    );
}

#[test]
fn the_arc_of_a_tied_pin_plays_no_part() {
    let lab = Lab::new();
    let [tied, plain] = [XOR, "buf (Y, A); specify (A => Y) = (3, 7); endspecify"].map(|body| {
        lab.write("m.v", with_cell(body, "a, 1'b0"));
        ["pin", "gate"].map(|model| {
            windows(&lab.analyze(&format!("{RUN} --fault upset --delay-model {model}")))
        })
    });
    assert_eq!(tied, plain);
}

#[test]
fn conditions_choose_among_paths() {
    let lab = Lab::new();
    for (paths, wanted, warned) in [
        (
            "if (B) (A => Y) = 2; ifnone (A => Y) = 5;",
            [15, 35, 41, 52, 72, 81],
            false,
        ),
        (
            "if (B === 1'b1) (A => Y) = 2; (A => Y) = 5;",
            [15, 35, 41, 52, 72, 81],
            false,
        ),
        (
            "if (inner) (A => Y) = 2; if (!inner) (A => Y) = 5;",
            [15, 35, 41, 55, 75, 81],
            true,
        ),
    ] {
        let body =
            format!("wire inner = B & Y; xor (Y, A, B); specify {paths} (B => Y) = 1; endspecify");
        assert_eq!(
            times(lab.write("m.v", with_cell(&body, "a, b")), "n", ""),
            wanted,
            "{paths}"
        );
        assert_eq!(
            warns(&lab.analyze(RUN), "conditional-arc"),
            warned,
            "{paths}"
        );
    }
}

#[test]
fn opensta_s_arcs_for_one_edge_are_joined_in_either_order() {
    let lab = Lab::new();
    lab.write("m.v", with_cell("buf #1 (Y, A);", "a, b"));
    for entries in [
        "(IOPATH A Y (9)) (IOPATH A Y () (3))",
        "(IOPATH A Y () (3)) (IOPATH A Y (9))",
    ] {
        lab.write("m.sdf", sdf("(PROGRAM \"STA\")", entries));
        assert_eq!(times(&lab, "n", "--sdf m.sdf"), [19, 33, 59, 73]);
    }
}

#[test]
fn a_wire_delays_every_edge_into_a_pin() {
    let lab = Lab::new();
    // The latch closes at 80 + 5, and so still sees the fall of its data at 70 + 12.
    lab.write("m.v", with_cell("assign #1 Y = B ? A : Y;", "a, b"));
    lab.write("m.sdf", sdf("", "(PORT A (12)) (PORT B (5))"));
    assert_eq!(
        times(&lab, "n", "--sdf m.sdf --set init_default=0"),
        [63, 83]
    );
    // A netlist on unit delays keeps its wires too.
    lab.write("m.v", with_cell("buf (Y, A);", "a, b").replace("#1", ""));
    assert_eq!(times(&lab, "n", "--sdf m.sdf"), [23, 43, 63, 83]);
}

#[test]
fn an_open_output_needs_no_delay() {
    let lab = Lab::new();
    let design = |pin: &str| {
        format!(
            "module c (output Y, Z, input A, B); reg s; always @* if (A == B) s = A; buf (Y, s); not (Z, s);
            specify (A, B *> Y) = 2; endspecify endmodule
            module top (input a, b, output y, z); c u (.Y(y), {pin} .A(a), .B(b)); endmodule"
        )
    };
    for (pin, warned) in [("", false), (".Z(),", false), (".Z(spare),", true)] {
        assert_eq!(times(lab.write("m.v", design(pin)), "y", ""), [52, 82]);
        assert_eq!(warns(&lab.analyze(RUN), "left-out"), warned);
    }
    lab.refused(&format!("analyze {RUN} --monitor spare"), "missing-delay");
    lab.write("m.v", design(".Z(z),"))
        .refused(&format!("analyze {RUN}"), "missing-delay");
}

#[test]
fn state_takes_the_delays_of_the_buffers_that_show_it() {
    let lab = Lab::new();
    let design = |state: &str, readers: &str| {
        format!("module top (input a, b, output p, q); {state} {readers} endmodule")
    };
    let readers = "assign #(2, 3) p = s; wire n = ~s; buf #(4, 5) (q, n);";
    for state in [
        "reg s; always @* if (a == b) s = a;",
        "wire s = a & b | s & (a | b);",
    ] {
        lab.write("m.v", design(state, readers));
        assert_eq!(
            [times(&lab, "p", ""), times(&lab, "q", "")],
            [[52, 83], [55, 84]]
        );
    }
    let latch = "reg s = 1; always @* if (b) s = a;";
    lab.write("m.v", design(latch, readers));
    assert_eq!(
        [times(&lab, "p", ""), times(&lab, "q", "")],
        [[43, 52, 73], [44, 55, 74]]
    );
    for readers in [
        "assign #1 p = s; assign #1 q = s & a;",
        "assign #1 p = s; assign q = s;",
    ] {
        lab.write("m.v", design(latch, readers))
            .refused(&format!("analyze {RUN}"), "missing-delay");
    }
}
