//! Resets and channels are found from structure where names do not tell them.

use crate::support::*;
use regex::Regex;

/// An example's top module, with its ports as direction, range and name.
struct Example {
    file: &'static str,
    ports: &'static [(&'static str, &'static str, &'static str)],
    /// The source's fields, each as its false and its true rails, and its acknowledge. Then the
    /// sink's.
    channels: &'static [(&'static [[&'static str; 2]], &'static str)],
}

const EXAMPLES: [Example; 3] = [
    Example {
        file: "examples/adder/adder.v",
        ports: &[
            ("input", "", "reset"),
            ("input", "[BITS-1:0]", "a_t"),
            ("input", "[BITS-1:0]", "a_f"),
            ("input", "[BITS-1:0]", "b_t"),
            ("input", "[BITS-1:0]", "b_f"),
            ("output", "", "ack_out"),
            ("output", "[BITS:0]", "sum_t"),
            ("output", "[BITS:0]", "sum_f"),
            ("input", "", "ack_in"),
        ],
        channels: &[
            (&[["a_f", "a_t"], ["b_f", "b_t"]], "ack_out"),
            (&[["sum_f", "sum_t"]], "ack_in"),
        ],
    },
    Example {
        file: "examples/hardening/fifo.v",
        ports: &[
            ("input", "", "reset"),
            ("input", "[BITS-1:0]", "in_t"),
            ("input", "[BITS-1:0]", "in_f"),
            ("output", "", "in_ack"),
            ("output", "[BITS-1:0]", "out_t"),
            ("output", "[BITS-1:0]", "out_f"),
            ("input", "", "out_ack"),
        ],
        channels: &[
            (&[["in_f", "in_t"]], "in_ack"),
            (&[["out_f", "out_t"]], "out_ack"),
        ],
    },
    Example {
        file: "examples/ring/ring.v",
        ports: &[
            ("input", "", "reset"),
            ("output", "", "first"),
            ("output", "", "last"),
        ],
        channels: &[],
    },
];

/// The example with its ports renamed, shuffled and partly inverted, and the keys that are right
/// for it.
fn disguised(
    example: &Example,
    text: &str,
    random: &mut impl FnMut(usize) -> usize,
) -> (String, String) {
    let mut ports = example.ports.to_vec();
    (1..ports.len()).for_each(|place| ports.swap(place, random(place + 1)));
    // Some names mislead on purpose.
    let words = [
        "ack", "req", "rst", "ki", "x", "go", "d", "nxt", "prev", "clr",
    ];
    let names: Vec<String> = (0..ports.len() as u8)
        .map(|place| {
            format!(
                "{}{}{}",
                char::from(b'g' + place),
                ["_", "q"][random(2)],
                words[random(words.len())]
            )
        })
        .collect();
    let flipped: Vec<bool> = ports
        .iter()
        .map(|port| port.1.is_empty() && random(2) == 1)
        .collect();
    let place = |old: &str| ports.iter().position(|port| port.2 == old).unwrap();
    let (head, rest) = text.split_once(") (").unwrap();
    let (body, others) = rest
        .split_once(");")
        .unwrap()
        .1
        .split_once("endmodule")
        .unwrap();
    let (mut body, mut declared) = (body.to_string(), Vec::new());
    for (((direction, range, old), new), &flip) in ports.iter().zip(&names).zip(&flipped) {
        declared.push(format!("{direction} {range} {new}"));
        let inner = if flip {
            format!("{new}_inside")
        } else {
            new.clone()
        };
        body = Regex::new(&format!(r"([^.\w]){old}\b"))
            .unwrap()
            .replace_all(&body, format!("${{1}}{inner}"))
            .into();
        if flip {
            let (to, from) = if *direction == "input" {
                (&inner, new)
            } else {
                (new, &inner)
            };
            body = format!(" wire {inner}; INV {new}_flip (.Y({to}), .A({from}));\n{body}");
        }
    }
    let level = |old: &str| if flipped[place(old)] { "low" } else { "high" };
    let channel = |((fields, ack), role): (&(&[[&str; 2]], &str), &str)| {
        let mut fields = fields.to_vec();
        fields.sort_by_key(|rails| rails.map(place).into_iter().min());
        let field = |rails: &[&str; 2]| {
            format!(
                "{}: [{}, {}]",
                rails[0],
                names[place(rails[0])],
                names[place(rails[1])]
            )
        };
        let data = fields.iter().map(field).collect::<Vec<_>>().join(", ");
        format!(
            "{{role: {role}, data: {{{data}}}, ack: {}, ack_active: {}}}",
            names[place(ack)],
            level(ack)
        )
    };
    let channels = example
        .channels
        .iter()
        .zip(["source", "sink"])
        .map(channel)
        .collect::<Vec<_>>()
        .join(", ");
    let keys = format!(
        "--set 'reset={{net: {}, active: {}}}' --set 'channels=[{channels}]'",
        names[place("reset")],
        level("reset")
    );
    (
        format!("{head}) ({});{body}endmodule{others}", declared.join(", ")),
        keys,
    )
}

#[test]
fn renamed_ports_give_the_same_windows_or_a_refusal() {
    const SEEDS: u64 = 60;
    let (lab, mut found) = (Lab::new(), 0);
    for seed in 0..SEEDS {
        let example = &EXAMPLES[seed as usize % EXAMPLES.len()];
        let (text, keys) = disguised(example, &lab.read(example.file), &mut random(seed));
        let parts = if example.channels.is_empty() {
            ""
        } else {
            "examples/half_buffer.v"
        };
        let run = format!("m.v {parts} --cells examples/cells.yaml --until 400 --lookahead 200");
        let right = windows(&lab.write("m.v", &text).analyze(&format!("{run} {keys}")));
        let ran = lab.sh(&format!("qdiscope analyze {run} --format json"));
        if ran.code == Some(0) {
            let report = serde_json::from_str(&ran.out).unwrap();
            assert!(
                windows(&report) == right,
                "seed {seed}: {keys}\n{}",
                report["assumptions"]
            );
            found += 1;
        } else {
            assert!(
                ran.code == Some(2) && ran.err.contains("help:"),
                "seed {seed}: {}",
                ran.err
            );
        }
    }
    assert!(found > SEEDS * 3 / 4, "only {found} were found");
}

/// Two half buffers for one digit of `rails` rails, with the given port list and ways to name a
/// rail.
fn pipeline(ports: &str, rails: usize, [input, output]: [fn(usize) -> String; 2]) -> String {
    let mut text = format!("module m ({ports});\n  not #1 (e0, k1); not #1 (e1, nxt);\n");
    for rail in 0..rails {
        text += &format!(
            "  C2R a{rail} (.Y(w{rail}), .A({}), .B(e0), .R(clr));\n",
            input(rail)
        );
        text += &format!(
            "  C2R b{rail} (.Y({}), .A(w{rail}), .B(e1), .R(clr));\n",
            output(rail)
        );
    }
    let any = |name: &dyn Fn(usize) -> String| (0..rails).map(name).collect::<Vec<_>>().join(" | ");
    text + &format!(
        "  assign #2 prev = {}, k1 = {};\nendmodule",
        any(&|rail| format!("w{rail}")),
        any(&output)
    )
}

#[test]
fn digits_are_found_in_every_style_of_port() {
    let lab = Lab::new();
    let scalars: [fn(usize) -> String; 2] = [|rail| format!("d{rail}"), |rail| format!("q{rail}")];
    let buses: [fn(usize) -> String; 2] =
        [|rail| format!("d[{rail}]"), |rail| format!("q[{rail}]")];
    for (ports, rails, names) in [
        ("input clr, d0, d1, nxt, output q0, q1, prev", 2, scalars),
        (
            "input nxt, d3, d2, d1, d0, clr, output prev, q0, q1, q2, q3",
            4,
            scalars,
        ),
        (
            "input clr, nxt, input [1:0] d, output [1:0] q, output prev",
            2,
            buses,
        ),
        (
            "input clr, nxt, input [3:0] d, output [3:0] q, output prev",
            4,
            buses,
        ),
        ("input clr, d0, nxt, output q0, prev", 1, scalars),
    ] {
        lab.write("m.v", pipeline(ports, rails, names));
        let [d, q] = names.map(|name| {
            (0..rails)
                .map(|rail| format!("\"{}\"", name(rail)))
                .collect::<Vec<_>>()
                .join(", ")
        });
        let channels = format!(
            "[{{role: source, data: [{d}], ack: prev}}, {{role: sink, data: [{q}], ack: nxt}}]"
        );
        let run = "m.v --cells examples/cells.yaml";
        let report = lab.analyze(run);
        assert!(
            report["assumptions"]
                .to_string()
                .contains("inferred channel")
        );
        let right = lab.analyze(&format!(
            "{run} --set reset=clr --set 'channels={channels}'"
        ));
        assert_eq!(windows(&report), windows(&right), "{ports}");
        lab.ok(&format!("rm -f s.yaml; qdiscope init {run} -o s.yaml"));
        assert_eq!(
            windows(&lab.analyze("-s s.yaml")),
            windows(&right),
            "{ports}"
        );
    }
}

#[test]
fn a_leading_underscore_is_active_low() {
    let lab = Lab::new();
    let rules = "~_Reset | ~c -> a+\n_Reset & c -> a-\nReset | a -> b-\n~Reset & ~a -> b+\nb -> c-\n~b -> c+\n";
    let said = lab.write("r.prs", rules).analyze("r.prs --monitor c")["assumptions"].to_string();
    assert!(
        said.contains("{net: _Reset, active: low}") && said.contains("{net: Reset, active: high}"),
        "{said}"
    );
}
