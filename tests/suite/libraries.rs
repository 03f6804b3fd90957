//! Liberty and genlib, in the forms that other tools read.

use crate::support::*;

/// `a` is high from 10 to 30, and `b` from 20 to 40.
const RUN: &str = "m.v --cells l.lib --set 'inputs={a: [[10, 1], [30, 0]], b: [[20, 1], [40, 0]]}' --set init_default=0";

fn lab_with(connections: &str) -> Lab {
    let lab = Lab::new();
    lab.write(
        "m.v",
        format!("module m (input a, b, output y, z); G g ({connections}); endmodule"),
    );
    lab.write("times.yaml", "cells: {G: {delay: 1}}");
    lab
}

/// The times at which `net` changes, in ns.
fn edges(lab: &Lab, options: &str, net: &str) -> Vec<u64> {
    lab.waves(&format!("{RUN} {options}"))[net][1..]
        .iter()
        .map(|change| change.0 / 1000)
        .collect()
}

fn liberty(body: &str) -> String {
    format!("library (l) {{ cell (G) {{ pin (A, B) {{ direction : input; }}\n{body}\n}} }}")
}

#[test]
fn genlib_s_optional_parts_are_read() {
    let lab = lab_with(".A(a), .B(b), .Y(y)");
    for (text, wanted) in [
        ("GATE G 1 Y=A*B; PIN * 1 999 2 .5 3 .5", [22, 33]),
        (
            "GATE G 1 Y=A*B; PIN * NONINV 1 999 2 0 9 3 0 9\n.end",
            [22, 33],
        ),
        (
            "GATE \"G\" 1 Y = A # first\n * \"B\"; PIN \"A\" INV 1 999 1 0 4 0 PIN B INV 1 999 2 0 1 0",
            [22, 34],
        ),
        (
            "GATE G 1 Y=A; PIN A NONINV 1 999 2 0 3 0 PIN B UNKNOWN 1 999 1 0 1 0",
            [12, 33],
        ),
        ("GATE G 1 Y=A*B^A; PIN * UNKNOWN 1 999 2 0 3 0", [12, 23]),
        (
            "LATCH G 1 Y=A; PIN * NONINV 1 999 5 0 5 0 SEQ Y ANY ACTIVE_HIGH CONTROL B 1 999 2 0 2 0",
            [22, 35],
        ),
    ] {
        assert_eq!(edges(lab.write("l.lib", text), "", "y"), wanted, "{text}");
    }
}

#[test]
fn two_genlib_entries_of_one_name_are_one_cell() {
    let lab = lab_with(".A(a), .B(b), .S(y), .C(z)");
    lab.write(
        "l.lib",
        "GATE G 1 C=B*A; PIN * NONINV 1 999 1 0 1 0\nGATE G 1 S=A^B; PIN * UNKNOWN 1 999 2 0 2 0",
    );
    assert_eq!(edges(&lab, "", "y"), [12, 22, 32, 42]);
    assert_eq!(edges(&lab, "", "z"), [21, 31]);
}

#[test]
fn liberty_s_loose_syntax_is_read() {
    let lab = lab_with(".A(a), .B(b), .Y(y)");
    for body in [
        "pin (Y) { direction : output function : \"A B\" }",
        "area : 2 pin (Y) { function : A & B // both\n direction : output /* driven */ }",
        "pin (Y) { direction : output; function : A \\\n B; }",
        "pin (Y) { direction : output; function : \"A \\ \n & B\"; }",
        "comment : \"a \\\"}\\\" b\"; pin (Y) { direction : output; function : \"\\\"A\\\" * \\\"B\\\"\"; }",
        "pin (A) { capacitance : 1; } pin (Y) { direction : output; } pin (Y) { function : \"A B\"; }",
        "pin (Y) { direction : inout; function : \"A B\"; }",
    ] {
        assert_eq!(
            edges(lab.write("l.lib", liberty(body)), "--cells times.yaml", "y"),
            [21, 31],
            "{body}"
        );
    }
}

#[test]
fn liberty_s_internal_pins_are_followed() {
    let lab = lab_with(".A(a), .B(b), .Y(y)");
    let pin = |name: &str, function: &str| {
        let direction = if name == "Y" { "output" } else { "internal" };
        format!("pin ({name}) {{ direction : {direction}; function : \"{function}\"; }}\n")
    };
    let latches =
        "latch (P, PN) { enable : A; data_in : B; } latch (S, SN) { enable : same; data_in : A; }";
    for body in [
        pin("n1", "A + B") + &pin("n", "Y n1") + &pin("Y", "A B + n"),
        pin("n", "!A !B + n (!A + !B)") + &pin("Y", "n'"),
        pin("same", "!(A ^ B)") + latches + &pin("Y", "S"),
    ] {
        assert_eq!(
            edges(
                lab.write("l.lib", liberty(&body)),
                "--cells times.yaml",
                "y"
            ),
            [21, 41],
            "{body}"
        );
    }
    for (body, code) in [
        (
            pin("p", "!(A q)") + &pin("q", "!(B p)") + &pin("Y", "p"),
            "no-rule-form",
        ),
        (
            "latch (S, N) { enable : A; }".to_string() + &pin("Y", "S"),
            "no-rule-form",
        ),
        (
            pin("Y", "A B") + "pin (Y) { driver_type : open_drain; }",
            "no-rule-form",
        ),
        (
            pin("Y", "A B") + "pin (Y) { x_function : \"A !B\"; }",
            "undefined-output",
        ),
        (
            "pin (Y) { direction : out; function : A; }".into(),
            "syntax",
        ),
    ] {
        lab.write("l.lib", liberty(&body))
            .refused(&format!("simulate {RUN} --cells times.yaml"), code);
    }
}
