//! The page, figures, tables, `explain` and `sweep`.

use crate::real_faults::one_of_four;
use crate::support::*;

const NAMES: [&str; 4] = ["</script><img/src=x>", "a&b\"c'", "x,y", "=cmd()"];

fn hostile_names() -> Lab {
    let lab = Lab::new();
    let renamed = ["c2", "en1", "en2", "en3"].iter().zip(NAMES);
    let text = renamed.fold(lab.read("examples/muller/muller.v"), |text, (old, new)| {
        text.replace(old, &format!("\\{new} "))
    });
    lab.write("examples/muller/muller.v", text);
    lab
}

#[test]
fn names_stay_text_in_every_format() {
    let lab = hostile_names();
    lab.ok(&format!(
        "qdiscope analyze {MULLER} --save r.csv --save r.svg --save r.html --save r.vcd --format csv-windows -o w.csv"
    ));
    for file in ["r.csv", "w.csv"] {
        let text = lab.read(file);
        let names: Vec<String> = csv::Reader::from_reader(text.as_bytes())
            .records()
            .map(|row| row.unwrap()[0].into())
            .collect();
        assert!(
            NAMES[..3]
                .iter()
                .chain(&["'=cmd()"])
                .all(|name| names.iter().any(|found| found == name)),
            "{names:?}"
        );
    }
    assert_eq!(lab.read("r.html").matches("</script>").count(), 2);
    assert!(
        !lab.read("r.svg").contains("<img") && lab.read("r.svg").contains("a&#38;b&#34;c&#39;")
    );
    assert!(
        NAMES
            .iter()
            .all(|name| waves(&lab.read("r.vcd")).contains_key(&format!("{name}__susceptible")))
    );
}

#[test]
fn the_page_works_in_chromium() {
    if has(&["chromium", "chromedriver", "python:selenium"]) {
        let lab = hostile_names();
        lab.ok(&format!(
            "qdiscope analyze {MULLER} -o r.html; qdiscope outcomes {MULLER} -o differs.html"
        ));
        lab.ok(&format!(
            "qdiscope outcomes {} -o errors.html",
            one_of_four(&lab, "high", "high")
        ));
        lab.ok(
            r#"cp -r examples/adder "examples/it's \$HOME"
            qdiscope analyze "examples/it's \$HOME/adder.v" examples/half_buffer.v -s examples/adder/setup.yaml \
                --set 'delays={C3: 9}' --until 600 --seed 5 -o adder.html --save adder.json"#,
        );
        lab.ok("qdiscope analyze -s examples/fork_join/setup.yaml --method quick -o quick.html");
        lab.ok("qdiscope outcomes -s examples/checked/mix.yaml --until 150 --part 2 -o mix.html --save mix.json");
        lab.ok(
            "python3 -B \"$ROOT\"/tests/page/figures.py r.html differs.html errors.html adder.html adder.json quick.html mix.html mix.json",
        );
    }
}

fn use_the_page(browser: &str) {
    Lab::new().ok(&format!(
        "qdiscope outcomes {ADDER} --pulse-width 6 -o adder.html --save adder.json
        python3 \"$ROOT\"/bench/circuits.py 16 6 40000 flat
        qdiscope analyze -s flat/setup.yaml -o flat.html
        python3 -B \"$ROOT\"/tests/page/use.py {browser} adder.html adder.json flat.html"
    ));
}

#[test]
fn the_page_can_be_used_and_printed_in_chromium() {
    if has(&["chromium", "chromedriver", "pdftotext", "python:selenium"]) {
        use_the_page("chromium");
    }
}

#[test]
fn the_page_can_be_used_and_printed_in_firefox() {
    if has(&["firefox-esr", "geckodriver", "pdftotext", "python:selenium"]) {
        use_the_page("firefox");
    }
}

#[test]
fn the_vcd_marks_the_windows() {
    let waves = waves(&Lab::new().ok(&format!("qdiscope analyze {MULLER} --format vcd")));
    assert_eq!(
        waves["c2__susceptible"],
        [(0, '1'), (20_000, '0'), (23_000, '1'), (31_000, '0')]
    );
}

#[test]
fn the_pictures_of_outcomes_mark_each_outcome() {
    let lab = Lab::new();
    let run = format!("qdiscope outcomes {}", one_of_four(&lab, "high", "high"));
    lab.ok(&format!(
        "{run} --show a3,z1 --view 0..10 -o r.svg --save r.vcd"
    ));
    let waves = waves(&lab.read("r.vcd"));
    assert_eq!(
        Vec::from_iter(waves.keys()),
        [
            "a3",
            "a3__code",
            "a3__error",
            "a3__protocol",
            "a3__value",
            "z1"
        ]
    );
    assert_eq!(waves["a3__error"], [(0, '1'), (20_000, '0')]);
    assert_eq!(waves["a3__code"], [(0, '0'), (3000, '1'), (13_000, '0')]);
    assert_eq!(waves["z1"][..3], [(0, '0'), (5000, '1'), (15_000, '0')]);

    // Each colour is in the legend, and the view has one window of `value` and one of `code`.
    let svg = lab.read("r.svg");
    for (outcome, colour, uses) in [
        ("value", "#d55e00", 2),
        ("code", "#9678dc", 2),
        ("protocol", "#cc79a7", 1),
    ] {
        assert_eq!(svg.matches(colour).count(), uses, "{outcome}");
        assert!(svg.contains(&format!(">{outcome}<")));
    }
    assert!(svg.contains(">P(error)<") && svg.contains(">1.000<"));
    assert!(!svg.contains("fail") && !svg.contains("latent"));
    let unjudged = lab.ok(&format!("qdiscope outcomes {MULLER} --format svg"));
    assert!(unjudged.contains("P(error) is at least"));
}

#[test]
fn the_waveforms_of_outcomes_are_those_of_inertial_gates() {
    let lab = Lab::new();
    // The pulse on `a` is shorter than the delay of `n`, which is a hazard.
    lab.write(
        "m.v",
        "module m (input a, b, output y); buf #3 (n, a); and #1 (y, n, b); endmodule",
    );
    lab.write("s.yaml", "{netlist: m.v, reset: none, until: 30, lookahead: 9, inputs: {a: [[2, 1], [3, 0], [10, 1]], b: [[20, 1]]}}");
    let n = |command: &str| {
        waves(&lab.ok(&format!("qdiscope {command} -s s.yaml --format vcd")))["n"].clone()
    };
    assert!(n("analyze").contains(&(3000, 'x')));
    assert_eq!(n("outcomes"), [(0, '0'), (13_000, '1')]);
    assert_eq!(n("explain --outcomes b --at 25"), [(0, '0'), (13_000, '1')]);
}

#[test]
fn explain_agrees_with_analyze() {
    let (lab, mut below) = (Lab::new(), random(5));
    for options in ["", "--fault upset", "--pulse-width 3"]
        .map(|fault| format!("{ADDER} --until 200 --lookahead 10 {fault}"))
    {
        let report = lab.analyze(&options);
        for _ in 0..15 {
            let (net, time) = (
                &report["nets"][below(list(&report["nets"]).len())],
                below(200) as f64,
            );
            let within = |key: &str| {
                list(&net[key])
                    .iter()
                    .any(|span| number(&span[0]) <= time && time < number(&span[1]))
            };
            let wanted = if within("windows") {
                "susceptible"
            } else if within("latent") {
                "latent"
            } else {
                "masked"
            };
            assert_eq!(
                lab.json(&format!("explain {} --at {time} {options}", net["name"]))["verdict"],
                wanted
            );
        }
    }
}

#[test]
fn a_failure_can_be_followed_to_its_monitored_net() {
    let lab = Lab::new();
    let faulty = waves(&lab.ok(&format!(
        "qdiscope explain c2 --at 10 {MULLER} --format vcd --save strike.svg"
    )));
    assert_eq!(faulty["c3"].last(), Some(&(10_500, 'x')));
    assert!(lab.read("strike.svg").contains(">strike<"));
    let report = lab.analyze(&format!("{MULLER} --reach"));
    let en3 = list(&report["nets"])
        .iter()
        .find(|net| net["name"] == "en3")
        .unwrap();
    assert_eq!(
        (
            number(&en3["reach"]["shares"]["c3"]),
            &en3["reach"]["exact"]
        ),
        (1.0, &true.into())
    );
}

#[test]
fn no_waveform_is_drawn_past_the_end_of_a_faulty_run() {
    let lab = Lab::new();
    let channel = one_of_four(&lab, "high", "high");
    let wave =
        regex::Regex::new(r#"points="([\d.]+),.* ([\d.]+),[\d.]+" .*stroke-width="1.4""#).unwrap();
    // The first run fails at 10.5, and the second has a code error at 9.5. Each is known for half a
    // tick more.
    for (strike, stop) in [
        (format!("c2 --at 10 {MULLER}"), 11.0),
        (format!("--outcomes a3 --at 7 {channel}"), 10.0),
    ] {
        let svg = lab.ok(&format!(
            "qdiscope explain {strike} --view 0..20 --format svg"
        ));
        let lengths = Vec::from_iter(wave.captures_iter(&svg).map(|ends| {
            let [first, last] = [1, 2].map(|end| ends[end].parse::<f64>().unwrap());
            (last - first).round()
        }));
        // The plot is 680 wide.
        assert!(
            lengths.len() > 2 && lengths.iter().all(|&length| length == 680.0 * stop / 20.0),
            "{lengths:?}"
        );
        assert!(svg.contains("the run has ended"));
    }
}

#[test]
fn each_point_of_a_sweep_is_an_analysis() {
    let lab = Lab::new();
    let table = lab.ok(&format!(
        "qdiscope sweep {MULLER} --vary delays.source=2..4:2 --vary delays.C2=5,7 --save map.svg"
    ));
    let single = lab.analyze(&format!("{MULLER} --set delays.source=2 --set delays.C2=7"));
    assert_eq!(table.lines().count(), 5);
    assert!(
        table.contains(&format!("\n2,7,{},", single["p_fail"]))
            && lab.read("map.svg").contains("throughput"),
        "{table}"
    );
}

#[test]
fn the_schemas_fit_real_files_and_reject_a_slip() {
    if !has(&["check-jsonschema"]) {
        return;
    }
    let lab = Lab::new();
    lab.ok(&format!("qdiscope schema setup > setup.json; qdiscope schema report > report.json
        qdiscope analyze -s examples/hardening/setup.yaml --reach=2 -o a.json; qdiscope analyze {ADDER} --sample 9 -o b.json
        qdiscope init examples/adder/adder.v examples/half_buffer.v --cells examples/cells.yaml -o init.yaml
        check-jsonschema --schemafile setup.json init.yaml examples/*/setup.yaml \"$ROOT\"/testdata/cases/*/setup.yaml
        check-jsonschema --schemafile report.json a.json b.json \"$ROOT\"/testdata/format1/report.json"));
    assert_eq!(
        lab.write("bad.yaml", "untill: 3")
            .sh("check-jsonschema --schemafile setup.json bad.yaml")
            .code,
        Some(1)
    );
    let said = lab.refused("analyze -s bad.yaml", "unknown-key");
    let keys: std::collections::BTreeSet<&str> = said
        .split("use one of: ")
        .nth(1)
        .unwrap()
        .trim()
        .split(", ")
        .collect();
    let schema: serde_json::Value = serde_json::from_str(&lab.read("setup.json")).unwrap();
    assert_eq!(
        keys,
        schema["properties"]
            .as_object()
            .unwrap()
            .keys()
            .map(String::as_str)
            .collect()
    );
}
