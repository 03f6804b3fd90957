//! Every way to describe a cell gives the same windows.

use crate::support::*;

const INV: &str =
    "time_unit: ns\ncells: {INV: {pins: [Y, A], outputs: {Y: {function: '!A', delay: 1}}}";

#[test]
fn the_muller_pipeline_is_the_same_with_any_c_element() {
    let lab = Lab::new();
    let wanted = windows(&lab.analyze(MULLER));
    let module =
        |body: &str| format!("module C2 (Y, A, B); output Y; input A, B; {body} endmodule");
    let udp = "primitive c (q, a, b); output q; reg q; input a, b; table 0 0 : ? : 0; 1 1 : ? : 1; 0 1 : ? : -; 1 0 : ? : -; endtable endprimitive ";
    let liberty = |body: &str| {
        format!("library (l) {{ cell (C2) {{ pin (A, B) {{ direction : input; }} {body} }} }}")
    };
    let output = |function: &str| format!("pin (Y) {{ direction : output; {function}; }}");
    let table =
        "statetable (\"A B\", S) { table : \"L L : - : L, H H : - : H, L/H H/L : - : N\"; }";
    for (model, timed) in [
        (udp.to_string() + &module("c #5 (Y, A, B);"), true),
        (udp.to_string() + &module("c (s, A, B); buf (Y, s); specify (A => Y) = 5; (B => Y) = 5; endspecify"), true),
        (module("and (p, A, B), (q, A, Y), (r, B, Y); or #5 (Y, p, q, r);"), true),
        (module("assign #5 Y = A & B | Y & (A | B);"), true),
        (module("assign #5 Y = A == B ? A : Y;"), true),
        (module("reg Y; always @(A or B) if (A && B) Y <= #5 1; else if (!A && !B) Y <= #5 0;"), true),
        (module("reg Y; always_latch case ({A, B}) 0: Y = 0; 3: Y = 1; endcase"), false),
        (liberty(&output("function : \"A B + Y (A + B)\"")), false),
        (liberty(&(table.to_string() + &output("state_function : S"))), false),
        (
            liberty(
                &("latch (S, N) { enable : \"!(A ^ B)\"; data_in : A; }".to_string() + &output("function : \"N'\"")),
            ),
            false,
        ),
        (liberty(&("statetable (\"B A\", S) { table : \"L/H H/L : - : N, L L : - : L, H H : - : H\"; } pin (N) { direction : internal; internal_node : S; input_map : \"A B\"; }".to_string() + &output("state_function : N"))), false),
("GATE C2 1 Y=A*B+Y*(A+B);\nPIN * NONINV 1 999 5 0 5 0".into(), true),
        ("LATCH C2 1 Y=A*B+S*(A+B);\nPIN * NONINV 1 999 5 0 5 0\nSEQ Y S ASYNCH".into(), true),
        ("cells: {C2: {outputs: {Y: {function: 'A & B | A & Y | B & Y', delay: 5}}}}".into(), true),
    ] {
        lab.write("model", &model)
            .write("rest.yaml", format!("{INV}{}}}", if timed { "" } else { ", C2: {delay: 5}" }));
        assert_eq!(windows(&lab.analyze(&format!("{MULLER} --cells model --cells rest.yaml"))), wanted, "{model}");
    }
    lab.write("times.yaml", "cells: {INV: {delay: 1}, C2: {delay: 5}}");
    assert_eq!(
        windows(&lab.analyze(&format!("{MULLER} --cells times.yaml"))),
        wanted
    );
}

#[test]
fn a_rule_file_reads_back_the_same() {
    let lab = Lab::new();
    for (setup, rest) in [(MULLER, "--set 'delays={}'"), (ADDER, "")] {
        lab.ok(&format!("qdiscope rules {setup} -o out.prs"));
        assert_eq!(
            windows(&lab.analyze(&format!("out.prs {setup} {rest}"))),
            windows(&lab.analyze(setup))
        );
    }
}

#[test]
fn act_s_aliases_and_comments_are_read() {
    let lab = Lab::new();
    lab.write("m.prs", "/* a C-element */\n= \"c\" \"out\"\nconnect \"a\" \"in\"\nafter 5 \"a\" & ~\"b\" -> \"c\"+\nafter 3 ~in & b -> out- // down\n");
    let waves =
        lab.waves("m.prs --set init_default=0 --set 'inputs={in: [[10, 1], [20, 0]], b: [[30, 1]]}' --show out");
    assert_eq!(
        waves.values().next().unwrap(),
        &[(0, '0'), (15_000, '1'), (33_000, '0')]
    );
}

#[test]
fn feedback_through_a_net_of_the_design_stays_a_victim_and_is_recognized() {
    let lab = Lab::new();
    lab.write("m.v", "module m (input a, b, output y); nand #1 (p, a, b), (q, a, s), (r, b, s), (s, p, q, r); buf #1 (y, s); endmodule");
    let setup = "m.v --set 'inputs={a: [[5, 1]], b: [[9, 1]]}'";
    assert!(windows(&lab.analyze(setup)).contains_key("s"));
    assert_eq!(
        lab.json(&format!("inspect {setup}"))["functions"]["C-element, from cells with feedback"],
        1
    );
}

#[test]
fn a_mutex_grants_one_request_at_a_time() {
    let lab = Lab::new();
    lab.write(
        "m.v",
        "module m (input a, b, output p, q); ME u (p, q, a, b); endmodule",
    );
    lab.write(
        "me.yaml",
        "cells: {ME: {pins: [g1, g2, r1, r2], mutex: {requests: [r1, r2], grants: [g1, g2]}, delay: 2}}",
    );
    let waves = lab
        .waves("m.v --cells me.yaml --set 'inputs={a: [[10, 1], [20, 0], [41, 1]], b: [[10, 1], [30, 0], [40, 1]]}'");
    assert_eq!(waves["p"], [(0, '0'), (12_000, '1'), (22_000, '0')]);
    assert_eq!(
        waves["q"],
        [(0, '0'), (24_000, '1'), (32_000, '0'), (42_000, '1')]
    );
}

#[test]
fn a_net_may_be_in_several_arbiters_of_either_level() {
    let lab = Lab::new();
    for (directive, [up, down], granted) in [
        ("mk_exclhi", ["+", "-"], '1'),
        ("mk_excllo", ["-", "+"], '0'),
    ] {
        let rules: String = (1..=3)
            .map(|n| format!("after 2 r{n} -> g{n}{up}\nafter 2 ~r{n} -> g{n}{down}\n"))
            .collect();
        lab.write(
            "m.prs",
            format!("{rules}{directive}(g1, g2)\n{directive}(g2, g3)\n"),
        );
        let inputs =
            "--set 'inputs={r1: [[10, 1], [20, 0]], r2: [[10, 1]], r3: [[10, 1], [30, 0]]}'";
        lab.ok("qdiscope rules m.prs -o again.prs");
        for file in ["m.prs", "again.prs"] {
            let waves = lab.waves(&format!("{file} {inputs}"));
            let first = ["g1", "g2", "g3"].map(|grant| waves[grant][1]);
            assert_eq!(
                first,
                [(12_000, granted), (34_000, granted), (12_000, granted)],
                "{file}"
            );
        }
    }
}

#[test]
fn cross_coupled_gates_are_refused_on_a_tie_until_they_are_named_a_mutex() {
    let lab = Lab::new();
    let run = "m.v --set 'inputs={a: [[10, 1], [30, 0]], b: [[10, 1], [50, 0]]}' --until 70";
    for body in [
        "nand #1 (x, a, y), (y, b, x); not #1 (p, x), (q, y);",
        "nand #1 (x, a, y); nand #2 (y, b, x); assign #1 p = ~x & y, q = ~y & x;",
        "nor #2 (p, ~a, q), (q, ~b, p);",
        "assign #2 p = a & ~q, q = b & ~p;",
    ] {
        lab.write(
            "m.v",
            format!("module me (input a, b, output p, q); {body} endmodule module m (input a, b, output p, q); me u (a, b, p, q); endmodule"),
        );
        assert!(
            lab.refused(&format!("analyze {run}"), "undecided-mutex")
                .contains("`mutexes: [me]`"),
            "{body}"
        );
        let run = format!("{run} --set mutexes=me");
        let waves = lab.waves(&run);
        assert_eq!(waves["p"][..2], [(0, '0'), (12_000, '1')], "{body}");
        assert!(
            waves["q"].len() == 3 && waves["q"][1].0 >= waves["p"][2].0,
            "{body}: {waves:?}"
        );
        assert_eq!(
            windows(&lab.analyze(&run)),
            windows(&lab.analyze(&format!("{run} --method exhaustive")))
        );
    }
    lab.refused(
        &format!("analyze {run} --set mutexes=m"),
        "unknown-instance",
    );
}
