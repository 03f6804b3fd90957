//! Corners of Verilog that the random modules do not reach.

use crate::icarus::agree;
use crate::support::*;

const HEAD: &str = "module top (input [3:0] in, output [3:0] out);";

#[test]
fn each_has_the_values_that_icarus_gives() {
    let lab = Lab::new();
    for (others, body) in [
        (
            "module p (input [1:0] a, output signed [1:0] y); assign y = ~a; endmodule",
            "wire [3:0] w; p u (in[1:0], w); assign out = w ^ in;",
        ),
        (
            "module p #(parameter [127:0] V = 0) (input a, output y); assign #1 y = a ^ V[110]; endmodule",
            "p #(1 << 110) u (in[0], out[0]), t (in[2], out[2]); p #(1 << 111) v (in[1], out[1]), w (in[3], out[3]);",
        ),
        ("", "localparam integer N = 2.5 * 2; assign out = in + N;"),
        (
            "",
            "localparam [15:0] S = \"\\n\\101\"; assign out = in ^ S[11:8] ^ S[3:0];",
        ),
        ("", "int unsigned n = -1; assign out = {n > 0, in[2:0]};"),
        (
            "",
            "reg [3:0] r; always @* begin r <= in; r = 0; end assign out = r;",
        ),
        (
            "",
            "reg [3:0] r; reg [1:0] k; always @* begin r = 0; for (k = 2; k != 1; k = k + 1) r[k] = in[k]; end assign out = r;",
        ),
        (
            "",
            "reg [1:0] p, q; integer i; always @* for (i = 0; i < 2; i++) p[i] = in[i]; always @* if (in[0]) for (i = 0; i < 2; i++) q[i] = ~in[i+2]; else q = 0; assign out = {p, q};",
        ),
        (
            "",
            "reg [0:3] r; always @* begin r = 0; r[in[1:0] + 1 -: 2] = in[3:2]; end assign out = r;",
        ),
        (
            "",
            "reg [3:0] t [0:3]; integer i; initial for (i = 0; i < 4; i = i + 1) t[i] = 5 * i; assign out = t[in[1:0]] ^ t[in[3:2]];",
        ),
        (
            "",
            "function integer log(input integer n); begin log = 0; while (n > 1) begin n = n >> 1; log += 1; end end endfunction assign out = in << log(5);",
        ),
        (
            "",
            "function automatic [3:0] first(input [3:0] v); for (int i = 0; i < 4; i++) if (v[i]) return i; return 9; endfunction assign out = first(in);",
        ),
        (
            "",
            "function automatic integer f(input integer n); localparam ONE = 1; f = n < 2 ? ONE : n * f(n - 1); endfunction assign out = in + f(3);",
        ),
        (
            "",
            "localparam K = 1; function [3:0] f(input [3:0] v); f = v + K; endfunction if (1) begin : b localparam K = 2; assign out = f(in); end",
        ),
        (
            "",
            "function f(input [1:0] v, p); casez (v) p: f = 1; default: f = 0; endcase endfunction assign out = {in[3:1], f(in[1:0], 2'b1?)};",
        ),
        (
            "",
            "reg [3:0] r; always @* casex ({in[1], 1'bx}) 2'b10: r = in; default: r = ~in; endcase assign out = r;",
        ),
        (
            "",
            "assign out = $signed(in[1:0] | 2'b01) ** $signed(in[3:2]);",
        ),
        (
            "module p #(parameter [3:0] V = 0) (input [3:0] a, output [3:0] y); assign #1 y = a ^ V; endmodule",
            "wire [3:0] m; p #(~1'b0) u (in, m); p #(1'b1) v (m, out);",
        ),
        (
            "module p ({h, l}, .z(y[1:0]), y[3:2]); input [1:0] h, l; output [3:0] y; assign y = ~{l, h}; endmodule",
            "p u (in, out[3:2], out[1:0]);",
        ),
    ] {
        if has(&["iverilog"]) {
            println!("{body}");
            lab.write(
                "top.v",
                format!("{others}\n{HEAD} {body} endmodule").replace("assign out", "assign #1 out"),
            );
            assert!(agree(&lab, 4, 4, "", "") > 200);
        }
    }
}

/// The production rules of a design, with single spaces.
fn rules(lab: &Lab, design: &str) -> String {
    lab.write("m.v", design)
        .ok("qdiscope rules m.v")
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn an_open_input_has_its_default() {
    let lab = Lab::new();
    let part = "module p (input a, input b = 1'b1, output y); assign #1 y = a & b; endmodule";
    lab.write(
        "m.v",
        format!("{part} module top (input a, b, output y, z); p u (.a(a), .y(y)), v (a, b, z); endmodule"),
    );
    let waves = lab.waves("m.v --set 'inputs={a: [[5, 1]]}'");
    assert_eq!(
        (&waves["y"][1..], &waves["z"][1..]),
        (&[(6000, '1')][..], &[][..])
    );
}

#[test]
fn an_unnamed_generate_block_avoids_declared_names() {
    let design = "module top (input a, output y); wire genblk1; if (1) begin wire n; not #1 (n, a), (y, n); end endmodule";
    assert!(rules(&Lab::new(), design).contains("genblk01.n"));
}

#[test]
fn a_delay_is_that_of_the_branch_that_switches_the_net() {
    let lab = Lab::new();
    let run = "m.v --set 'inputs={a: [[10, 1], [20, 0], [30, 1]], r: [[40, 1]]}' --until 60";
    for (reset, last) in [("#5", 45_000), ("", 42_000)] {
        let body =
            format!("always @* if (r) y <= {reset} 0; else if (a) y <= #3 1; else y <= #2 0;");
        lab.write(
            "m.v",
            format!("module top (input a, r, output reg y); {body} endmodule"),
        );
        assert_eq!(
            lab.waves(run)["y"][1..],
            [(13_000, '1'), (22_000, '0'), (33_000, '1'), (last, '0')]
        );
        assert_eq!(warns(&lab.analyze(run), "branch-delay"), reset.is_empty());
    }
}

#[test]
fn every_pin_in_a_list_has_its_path() {
    let lab = Lab::new();
    let cell = "module c (input a, b, output y); assign y = a | b; specify (a => y) = 9; (a, b => y) = 2; endspecify endmodule";
    lab.write(
        "m.v",
        format!("{cell} module top (input a, b, output y); c u (a, b, y); endmodule"),
    );
    assert_eq!(
        lab.waves("m.v --set 'inputs={b: [[10, 1]]}'")["y"][1],
        (12_000, '1')
    );
}

#[test]
fn the_initial_state_is_read_from_each_tool_s_comment() {
    let lab = Lab::new();
    for words in [
        "signal values at the initial state:",
        "Initial state: after the reset",
        "initial values of the signals",
    ] {
        let gates = "wire [1:0] s; assign #1 s[0] = a | s[0], s[1] = a | s[1], y = a & y;";
        lab.write("m.v", format!("module top (input a, output y); {gates}\n// {words}\n// s[0], !a\n// !s[1] y\n// Some prose about y\nendmodule"));
        let waves = lab.waves("m.v --set 'inputs={a: [[5, 1]]}'");
        assert_eq!(
            ["s[0]", "s[1]", "y"].map(|net| waves[net][0].1),
            ['1', '0', '1'],
            "{words}"
        );
    }
}

#[test]
fn what_gates_cannot_do_is_refused_by_name() {
    let lab = Lab::new();
    let udp = |rows: &str| {
        format!(
            "primitive p (q, d, c); output q; reg q; input d, c; table {rows} endtable endprimitive"
        )
    };
    let (flip_flop, sparse) = (
        udp("0 r : ? : 0; 1 r : ? : 1; * ? : ? : -; ? f : ? : -;"),
        udp("0 r : ? : 0; 1 r : ? : 1; ? f : ? : -;"),
    );
    for (others, body, code, cause) in [
        (&*flip_flop, "p #1 (y, a, b);", "flip-flop", "`p`"),
        (
            "typedef struct packed { logic signed [1:0] v; } t;",
            "t s; assign s = {a, b}; assign #1 y = s.v < 0;",
            "unsupported",
            "is signed",
        ),
        (
            "package k; parameter N = 3; endpackage package l; parameter N = 5; endpackage",
            "import k::*; assign #N y = a;",
            "duplicate",
            "`N`",
        ),
        (&*sparse, "p #1 (y, a, b);", "flip-flop", "`p`"),
        (
            "module s (input i); wire n = ~i; endmodule",
            "s u (a); assign #1 y = u.n;",
            "unsupported",
            "`u.n` is a hierarchical",
        ),
        (
            "",
            "reg r; always @* begin : b reg t; if (a) t = b; r = t; end assign #1 y = r;",
            "unsupported",
            "keeps a value",
        ),
    ] {
        lab.write(
            "m.v",
            format!("{others}\nmodule top (input a, b, output y); {body} endmodule"),
        );
        assert!(lab.refused("rules m.v", code).contains(cause), "{body}");
    }
}
