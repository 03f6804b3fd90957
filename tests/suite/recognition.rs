//! C-elements and completion detectors are found by what they do, however they are built.

use crate::support::*;
use serde_json::Value;

fn inspect(text: &str) -> Value {
    Lab::new()
        .write("m.v", text)
        .json("inspect m.v --set 'channels=[]'")
}

/// Each detector's output, with the number of rails in each of its digits.
fn detectors(structure: &Value) -> Vec<(&str, Vec<usize>)> {
    let sizes = |detector: &Value| {
        list(&detector["digits"])
            .iter()
            .map(|rails| list(rails).len())
            .collect()
    };
    let mut all: Vec<_> = list(&structure["detectors"])
        .iter()
        .map(|d| (d["output"].as_str().unwrap(), sizes(d)))
        .collect();
    all.sort();
    all
}

#[test]
fn a_c_element_is_found_in_any_form_also_inside_a_handshake_loop() {
    let cells = "module ao222 (output y, input a, b, c, d, e, f); assign #1 y = a & b | c & d | e & f; endmodule
        module maj (output y, input a, b, c); assign #1 y = a & b | a & c | b & c; endmodule
        module or2 (output y, input a, b); assign #1 y = a | b; endmodule";
    for (kind, body) in [
        (
            "C-element",
            "nand #1 (p, a, b), (q, a, y), (r, b, y), (y, p, q, r);",
        ),
        (
            "C-element",
            "nand (p, a, b), (q, a, y), (r, b, y); assign #1 y = ~&{p, q, r};",
        ),
        ("C-element", "ao222 g (y, a, b, a, y, b, y);"),
        ("C-element", "maj g (s, a, b, y); buf #1 (t, s), (y, t);"),
        ("C-element", "or2 g (y, a & b, y & (a | b));"),
        (
            "C-element",
            "and #1 (p, a, b), (h, o, y); or #1 (o, a, b), (y, p, h);",
        ),
        (
            "C-element",
            "nand #1 (s, a, b), (y, s, n), (n, r, y); or #1 (r, a, b);",
        ),
        (
            "C-element with reset",
            "maj g (s, a, b, y); and #1 (y, s, k);",
        ),
        (
            "asymmetric C-element",
            "nand #1 (p, a, b, k), (q, a, y), (r, b, y), (y, p, q, r);",
        ),
    ] {
        let structure = inspect(&format!(
            "{cells} module c (output y, input a, b, k); {body} endmodule
            module top (input d, k, next, output z); wire u, v;
              c first (u, d, ~v, k), second (v, u, ~z, k), third (z, v, ~next, k); endmodule"
        ));
        let found = |kind: &str| structure["functions"][kind].as_u64().unwrap_or(0);
        assert_eq!(
            found(&format!("{kind}, from cells with feedback")) + found(kind),
            3,
            "{body}: {structure}"
        );
    }
}

#[test]
fn input_logic_in_the_same_gate_does_not_hide_a_c_element() {
    let structure = inspect(
        "module top (input d, on, next, output y); assign #1 y = d & on & ~next | y & (d | on & ~next); endmodule",
    );
    assert_eq!(structure["functions"]["C-element with input logic"], 1);
}

#[test]
fn latches_and_oscillators_are_not_c_elements() {
    for body in [
        "nand #1 (y, a, n), (n, b, y);",
        "nand #1 (y, a, b, y);",
        "and #1 (p, a, b), (q, ~a, y); or #1 (y, p, q);",
    ] {
        let structure = inspect(&format!(
            "module top (input a, b, output y); {body} endmodule"
        ));
        assert!(
            !structure["functions"].to_string().contains("C-element"),
            "{body}: {structure}"
        );
    }
}

/// Four latches with one enable, whose names tell nothing, and the detectors in `body`.
fn stage(body: &str) -> Value {
    inspect(&format!(
        "module c (output y, input a, b); assign #2 y = a & b | y & (a | b); endmodule
        module top (input [3:0] i, input next, output [3:0] q, output x, y);
          not #1 (go, next); c latch [3:0] (q, i, go); {body} endmodule"
    ))
}

#[test]
fn detectors_are_found_in_any_form() {
    let (pairs, quad) = (vec![("x", vec![2, 2])], vec![("x", vec![4])]);
    for (body, wanted) in [
        (
            "or #1 (u, q[0], q[1]), (v, q[2], q[3]); c g (x, u, v);",
            &pairs,
        ),
        (
            "nor #1 (u, q[0], q[1]), (v, q[2], q[3]); c g (x, ~u, ~v);",
            &pairs,
        ),
        (
            "not #1 n [3:0] ({d, e, f, h}, q); nand #1 (u, d, e), (v, f, h); c g (x, u, v);",
            &pairs,
        ),
        ("c g (x, q[0] | q[1], q[2] | q[3]);", &pairs),
        (
            "assign #1 x = (q[0] | q[1]) & (q[2] | q[3]) | x & |q;",
            &pairs,
        ),
        ("assign #1 x = |q;", &quad),
        (
            "nor #1 (u, q[0], q[1]), (v, q[2], q[3]); nand #1 (x, u, v);",
            &quad,
        ),
        (
            "or #1 (u, q[0], q[1]), (v, q[2], q[3]); c g (x, u, v); nor #1 (y, q[0], q[1]);",
            &vec![("x", vec![2, 2]), ("y", vec![2])],
        ),
    ] {
        assert_eq!(&detectors(&stage(body)), wanted, "{body}");
    }
}

#[test]
fn a_detector_may_be_spread_over_minterms_but_logic_is_no_detector() {
    let design = |last: &str| {
        inspect(&format!(
            "module c (output y, input a, b); assign #2 y = a & b | y & (a | b); endmodule
            module top (input a_t, a_f, b_t, b_f, output x);
              c g0 (m0, a_f, b_f), g1 (m1, a_f, b_t), g2 (m2, a_t, {last}); or #1 (x, m0, m1, m2); endmodule"
        ))
    };
    assert_eq!(detectors(&design("b_t | b_f")), [("x", vec![2, 2])]);
    assert_eq!(detectors(&design("b_f")), []);
}

#[test]
fn a_detector_on_the_results_of_logic_is_found_before_their_latches() {
    let structure = inspect(
        "module c (output y, input a, b); assign #2 y = a & b | y & (a | b); endmodule
        module top (input [1:0] i, j, input next, output [1:0] q, output early, late);
          c m0 (m, i[0], j[0]), m1 (n, i[0], j[1]), m2 (o, i[1], j[0]), m3 (p, i[1], j[1]);
          or #1 (same, m, p), (other, n, o), (early, same, other), (late, q[0], q[1]);
          not #1 (go, next); c first (q[0], same, go), second (q[1], other, go);
        endmodule",
    );
    let outputs: Vec<&Value> = list(&structure["detectors"])
        .iter()
        .map(|detector| &detector["output"])
        .collect();
    assert_eq!(outputs, ["early", "late"]);
}
