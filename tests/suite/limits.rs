//! Past a limit, the answer is an error that names it, within a 2 GB cap.

use crate::support::*;

#[test]
fn each_limit_is_named() {
    let lab = Lab::new();
    let module = |body: &str| format!("module m (input a, output y);\n{body}\nendmodule\n");
    let nested = |open: &str, close: &str| format!("{}a{}", open.repeat(5000), close.repeat(5000));
    let doubling: String = (0..40)
        .map(|n| format!("`define M{} `M{n} `M{n}\n", n + 1))
        .collect();
    let tree: String = (0..30)
        .map(|n| {
            format!(
                "module t{} (input a); t{n} l (a); t{n} r (a); endmodule\n",
                n + 1
            )
        })
        .collect();
    for (text, limit) in [
        (
            module(&format!("assign y = {};", nested("(", ")"))),
            "levels of nesting",
        ),
        (
            module(&format!("always @* {}", nested("begin ", " end"))),
            "levels of nesting",
        ),
        (
            module(&format!("assign y = a{};", " ^ a".repeat(20_000))),
            "operators in one expression",
        ),
        ("`include \"big\"\n".into(), "levels of included files"),
        ("`define A `A\n`A".into(), "levels of macro expansion"),
        (format!("`define M0 ;\n{doubling}`M40"), "Verilog tokens"),
        (module("wire [1 << 30:0] w;"), "bits in one bus"),
        (
            module("for (genvar i = 0; i >= 0; i++) begin end"),
            "loop iterations",
        ),
        (
            module("t30 t (a);") + "module t0 (input a); endmodule\n" + &tree,
            "instances",
        ),
        (module("assign #1e30 y = ~a;"), "seconds"),
        (
            "module m (input [19:0] a, output y); assign #1 y = a[9:0] < a[19:10]; endmodule"
                .into(),
            "limit of",
        ),
        (
            format!("after 1 {} -> y+", nested("(", ")")),
            "levels of nesting",
        ),
        (
            format!("after 1 a{} -> y+", " | a".repeat(200_000)),
            "terms in one guard",
        ),
        (
            format!("library (l) {{ {} }}", "g (n) { ".repeat(5000)),
            "levels of nesting",
        ),
    ] {
        lab.write("big", &text);
        let ran = lab.sh("ulimit -v 2000000; timeout 120 qdiscope analyze big -j 2");
        assert!(
            ran.code == Some(2) && ran.err.contains(limit) && ran.err.contains("big"),
            "{limit}: {:?} {}",
            ran.code,
            ran.err
        );
    }
}

#[test]
fn a_run_that_is_too_long_is_refused() {
    let ran = Lab::new().sh(&format!(
        "ulimit -v 2000000; qdiscope analyze {MULLER} --until 1s -j 2"
    ));
    assert!(
        ran.code == Some(2) && ran.err.contains("events in the fault-free run"),
        "{}",
        ran.err
    );
}

/// A design of `thousands` of C-elements, which is within every stated limit.
fn large_design(lab: &Lab, thousands: usize) -> &'static str {
    lab.write(
        "big.v",
        format!(
            "module row (input a); wire [999:0] w; C2 g[999:0] (.Y(w), .A(a), .B(a)); endmodule
            module top (input a, output y); INV i (y, a); row r[1:{thousands}] (a); endmodule"
        ),
    );
    "big.v --cells examples/cells.yaml --set 'inputs={a: [[1, 1]]}' --until 10 -j 2"
}

#[test]
fn what_does_not_fit_into_memory_is_refused() {
    let lab = Lab::new();
    let refused = |cap: &str, arguments: &str, why: &str| {
        let ran = lab.sh(&format!("ulimit {cap}; qdiscope analyze {arguments}"));
        assert!(
            ran.code == Some(2) && ran.err.contains("error[limit]") && ran.err.contains(why),
            "{}",
            ran.err
        );
    };
    refused(
        "-v 1000000",
        large_design(&lab, 1840),
        "the address-space limit",
    );
    refused("-d 500000", large_design(&lab, 1840), "the data limit");
    refused(
        "-v 1000000",
        &format!("{MULLER} --until 1s -j 2"),
        "not enough memory for more than",
    );
    refused(
        "-v 1000000",
        &format!("{MULLER} -j 64"),
        "cannot start 64 threads",
    );
    let ran = lab.sh(&format!(
        "ulimit -v 1000000; qdiscope simulate {MULLER} --until 5000000 -j 2 --format vcd"
    ));
    assert!(
        ran.code == Some(2) && ran.err.contains("not enough memory for waveforms"),
        "{}",
        ran.err
    );
    lab.ok(&format!("ulimit -v 600000; qdiscope analyze {MULLER} -j 2"));
    lab.write(
        "wide.v",
        "module m (input a, output y); wire [65535:0] w [0:299]; not #1 (y, a); endmodule",
    );
    refused("-v 850000", "wide.v -j 2", "net bits");
    lab.ok(&format!(
        "ulimit -v 1000000; qdiscope analyze {}",
        large_design(&lab, 10)
    ));
}
