//! Weights, rates and `diff`.

use crate::support::*;

#[test]
fn equal_weights_give_the_plain_p_fail() {
    let report = Lab::new().analyze(&format!("{ADDER} --set weights=3"));
    assert_eq!(report["risk"]["p_fail"], report["p_fail"]);
}

#[test]
fn rates_match_a_calculation_by_hand() {
    // Only two nets are struck. Of 32 ns, c2 is susceptible for 28, and c_in for the time in its
    // windows.
    let lab = Lab::new();
    let report = lab.analyze(&format!(
        "{MULLER} --set 'rates={{default: 0, cells: {{C2: 3}}, nets: {{c_in: 1}}}}'"
    ));
    let c_in = list(&report["nets"])
        .iter()
        .find(|net| net["name"] == "c_in")
        .unwrap();
    let seconds: f64 = list(&c_in["windows"])
        .iter()
        .map(|window| number(&window[1]) - number(&window[0]))
        .sum();
    let fit = 3.0 * 28.0 / 32.0 + seconds / 32.0;
    let risk = &report["risk"];
    assert_eq!(
        (number(&risk["fit"]), number(&risk["p_fail"])),
        (fit, fit / 4.0)
    );
    assert_eq!(number(&c_in["contribution"]), seconds / (84.0 + seconds));
    // A token takes 22 ns, and a FIT counts over 10^9 hours.
    assert!((number(&risk["failures_per_token"]) / (fit * 22e-9 / 3.6e12) - 1.0).abs() < 1e-12);
    assert_eq!(risk["half"], serde_json::json!(["c2"]));
}

#[test]
fn diff_fails_only_past_its_margin_and_warns_of_other_conditions() {
    let lab = Lab::new();
    lab.ok(&format!(
        "qdiscope analyze {MULLER} -o old.json; qdiscope analyze {MULLER} --set delays.sink=20 -o new.json
        qdiscope analyze {MULLER} --fault upset -o upset.json"
    ));
    insta::assert_snapshot!("diff", lab.ok("qdiscope diff old.json new.json"));
    for (arguments, code) in [
        ("old.json new.json --margin 0.01", 1),
        ("old.json new.json --margin 0.5", 0),
        ("new.json old.json --margin 0", 0),
    ] {
        let ran = lab.sh(&format!("qdiscope diff {arguments}"));
        assert!(
            ran.code == Some(code) && !ran.err.contains("not comparable"),
            "{arguments}"
        );
    }
    let stalled = format!(
        "qdiscope analyze {ADDER} -o a.json; qdiscope analyze {ADDER} --set channels.0.ack_active=low --allow-stall -o b.json; qdiscope diff a.json b.json"
    );
    assert!(lab.sh(&stalled).err.contains("was running and is stalled"));
    assert!(
        lab.sh("qdiscope diff old.json upset.json")
            .err
            .contains("fault was pulse and is upset")
    );
}

#[test]
fn files_of_format_1_open_whole() {
    let lab = Lab::new();
    lab.ok("qdiscope analyze -s \"$ROOT\"/testdata/format1/setup.yaml -o now.json");
    let changes = lab.json("diff \"$ROOT\"/testdata/format1/report.json now.json");
    assert!(list(&changes["nets"]).is_empty() && list(&changes["not_comparable"]).is_empty());
    assert!(
        list(&changes["overall"]).len() == 7
            && list(&changes["overall"])
                .iter()
                .all(|figure| figure["old"] == figure["new"])
    );
}
