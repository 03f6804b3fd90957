//! Designs that have their testbench inside.

use crate::support::*;

/// A ring of three Muller stages with the reset `clr`. In Icarus Verilog its period is 18 ns.
const RING: &str = "wire s0, s1, s2, n0, n1, n2; not #1 (n0, s1), (n1, s2), (n2, s0);
    cel #(1) c0 (s0, s2, n0, clr); cel c1 (s1, s0, n1, clr), c2 (s2, s1, n2, clr);";
const CELL: &str = "module cel #(parameter V = 0) (output reg y, input a, b, r);
    always @* if (r) y <= #2 V; else if (a == b) y <= #2 a; endmodule";
const RUN: &str = "m.v --monitor s2 --until 60 --lookahead 40";

fn plain_windows(lab: &Lab) -> std::collections::BTreeMap<String, String> {
    lab.write(
        "m.v",
        format!("{CELL} module ring (input clr); {RING} endmodule"),
    );
    windows(&lab.analyze(&format!("{RUN} --set reset=clr")))
}

#[test]
fn what_cannot_be_simulated_is_left_out_unless_it_reaches_a_monitored_net() {
    let lab = Lab::new();
    let wanted = plain_windows(&lab);
    lab.write("ff.lib", "library (l) { cell (FF) { ff (S, N) { clocked_on : C; next_state : D; } pin (C, D) { direction : input; } pin (Q) { direction : output; function : S; } } }");
    let parts = "primitive toggle (q, c); output q; reg q; input c; table r : 0 : 1; r : 1 : 0; f : ? : -; endtable endprimitive
        `celldefine
        module dff (output reg q, input c); always @(posedge c) q <= ~q; specify (c => q) = 1; endspecify endmodule
        `endcelldefine";
    for (code, spare) in [
        ("floating-input", "wire open; not #1 (w, open);"),
        (
            "flip-flop",
            "integer n = 0; always @(posedge s1) begin n = n + 1; $display(n); end assign w = n[1];",
        ),
        (
            "unsupported",
            "integer n = 0; always @(s1) n = n + 1; assign w = n[1];",
        ),
        ("unsupported", "reg t = 0; always #5 t = ~t; assign w = t;"),
        (
            "unsupported",
            "reg t = 0; initial forever @(s1) t <= s0; assign w = t;",
        ),
        (
            "unsupported",
            "reg t = 0; task flip; t = ~t; endtask initial #5 flip; assign w = t;",
        ),
        (
            "unsupported",
            "reg [1:0] t [0:1]; initial $readmemb(\"t\", t); assign w = t[0][0];",
        ),
        ("flip-flop", "toggle (w, s1);"),
        ("flip-flop", "dff f (w, s1);"),
        ("flip-flop", "FF f (.Q(w), .C(s1), .D(s0));"),
        ("no-rule-form", "bufif1 (w, s0, s1);"),
    ] {
        lab.write(
            "m.v",
            format!("{CELL}\n{parts}\nmodule ring (input clr); {RING} wire w; {spare} and #1 (z, w, s0); endmodule"),
        );
        let run = format!("{RUN} --set reset=clr --cells ff.lib");
        let report = lab.analyze(&run);
        assert!(
            windows(&report) == wanted && warns(&report, "left-out"),
            "{spare}"
        );
        lab.refused(&format!("analyze {run} --monitor z"), code);
    }
}
