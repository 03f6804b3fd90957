//! Other people's netlists, unchanged.

use crate::support::*;

fn lab() -> Option<Lab> {
    has(&["shared"])
        .then(Lab::new)
        .inspect(|lab| _ = lab.ok("ln -s \"$SHARED\"/netlists/* ."))
}

#[test]
fn the_post_layout_ring_oscillates_with_period_12() {
    let Some(lab) = lab() else { return };
    let run = "tt06_ncl_ring/*.v -y tt06_ncl_ring/sky130 --set 'reset=ui_in[2]' --set init_default=0 --until 120";
    let wave = &lab.waves(run)["uo_out[1]"];
    assert!(
        wave.len() > 10
            && wave[2..]
                .windows(3)
                .all(|edges| edges[2].0 - edges[0].0 == 12_000),
        "{wave:?}"
    );
    let inferred = lab.analyze("tt06_ncl_ring/*.v -y tt06_ncl_ring/sky130 --until 120");
    assert!(number(&inferred["p_fail"]) > 0.0 && windows(&inferred) == windows(&lab.analyze(run)));
    assert_eq!(
        lab.ok(&format!("qdiscope rules {run}")),
        lab.ok(&format!("qdiscope rules {run} --no-fast-lane"))
    );
}

#[test]
fn the_vme_controller_completes_a_read_cycle() {
    let Some(lab) = lab() else { return };
    let run = "workcraft_vme/vme-tm.workcraft.v --cells workcraft_vme/workcraft.lib --until 120
        --set 'inputs={dsr: [[10, 1], [60, 0]], ldtack: [[30, 1], [90, 0]]}'"
        .replace('\n', " ");
    let waves = lab.waves(&run);
    let rise_and_fall = |net: &str| [waves[net][1].0, waves[net][2].0];
    let ([lds, lds_off], [d, d_off], [dtack, _]) = (
        rise_and_fall("lds"),
        rise_and_fall("d"),
        rise_and_fall("dtack"),
    );
    assert!(
        [
            10_000, lds, 30_000, d, dtack, 60_000, d_off, lds_off, 90_000
        ]
        .is_sorted(),
        "{waves:?}"
    );
    assert!(number(&lab.analyze(&run)["p_fail"]) > 0.0);
}

#[test]
fn the_rule_file_multiplies_with_no_setup() {
    let Some(lab) = lab() else { return };
    let run = lab.json("simulate seal_umul4x4/umul4x4.prs");
    let tokens = |channel: usize| {
        list(&run["channels"][channel]["tokens"])
            .iter()
            .map(|token| {
                token["values"]
                    .as_object()
                    .unwrap()
                    .values()
                    .map(|value| value.as_str().unwrap().parse::<u32>().unwrap())
                    .product::<u32>()
            })
    };
    assert!(
        tokens(1).count() >= 8
            && tokens(0)
                .zip(tokens(1))
                .all(|(sent, received)| sent == received)
    );
    assert!(number(&lab.analyze("seal_umul4x4/umul4x4.prs")["p_fail"]) > 0.2);
}

/// Its half adders drive both rails of the sum with one function, so only four pairs of operands
/// complete.
#[test]
fn the_ncl_multiplier_is_refused_for_its_bug_and_runs_on_the_tokens_that_avoid_the_stall() {
    let Some(lab) = lab() else { return };
    let run = "ncl_mult3_sv/NCL_MULT3.sv --set init_default=0";
    assert!(
        lab.refused(&format!("analyze {run}"), "stalled")
            .contains("both `P[1].rail0` and `P[1].rail1`")
    );
    let field = |name: &str| {
        format!(
            "[[{name}0_rail0, {name}1_rail0, {name}2_rail0], [{name}0_rail1, {name}1_rail1, {name}2_rail1]]"
        )
    };
    let (a, b, tokens) = (
        field("Ai"),
        field("Bi"),
        "[{a: 3, b: 6}, {a: 6, b: 5}, {a: 7, b: 5}, {a: 7, b: 6}]",
    );
    let source = format!(
        "{{role: source, data: {{a: {a}, b: {b}}}, ack: Ko, ack_active: low, tokens: {tokens}}}"
    );
    let sink = "{role: sink, data: [dbg_Q_data], ack: Ki, ack_active: low}";
    let report = lab.analyze(&format!("{run} --set 'channels=[{source}, {sink}]'"));
    assert!(report["activity"]["channels"][1]["tokens"] == 8 && number(&report["p_fail"]) > 0.0);
}

#[test]
fn the_arbiter_tree_grants_every_request_and_one_at_a_time() {
    let Some(lab) = lab() else { return };
    assert!(
        lab.refused("analyze tt10_async_lock/*.v", "undecided-mutex")
            .contains("mutexes: [async_mutex]")
    );
    let run = "tt10_async_lock/*.v --set mutexes=async_mutex";
    let (report, waves) = (lab.analyze(run), lab.waves(run));
    assert!(
        number(&report["p_fail"]) > 0.0
            && number(&report["activity"]["channels"][0]["tokens_in_run"]) > 0.0
    );
    let holds = |client: usize, time: u64| {
        ["ui_in", "uo_out"]
            .iter()
            .all(|bus| value_at(&waves[&format!("{bus}[{client}]")], time) == '1')
    };
    let times = || waves.values().flatten().map(|change| change.0);
    assert!((0..8).all(|client| times().any(|time| holds(client, time))));
    assert!(times().all(|time| (0..8).filter(|&client| holds(client, time)).count() <= 1));
}

#[test]
fn workcraft_s_arbiters_grant_by_the_level_of_their_signal() {
    let Some(lab) = lab() else { return };
    for file in ["predefined", "randomised"] {
        let run = format!(
            "workcraft_vme/arb-early-{file}.circuit.sv --set random_values=middle --until 50 \
            --set 'inputs={{ctrl: [[5, 1], [15, 0], [30, 1], [40, 0]], sig: [[22, 1]]}}'"
        );
        let waves = lab.waves(&run);
        assert_eq!(
            [10_000, 35_000].map(|time| ["san0", "san1"].map(|net| value_at(&waves[net], time))),
            [['1', '0'], ['0', '1']]
        );
        assert!(number(&lab.analyze(&run)["p_fail"]) > 0.0);
    }
}

#[test]
fn what_has_no_definition_or_no_fixed_delay_is_refused() {
    let Some(lab) = lab() else { return };
    for (file, code, cause) in [
        ("hier_buck_control.v", "unknown-cell", "WAIT"),
        ("vme-tm.tsmc_bcd.v", "unknown-cell", "has no definition"),
        ("vme-tm.tsmc_ghp.v", "unknown-cell", "has no definition"),
        (
            "arb-early-predefined.circuit.sv",
            "unsupported",
            "$urandom_range",
        ),
        (
            "arb-early-randomised.circuit.sv",
            "unsupported",
            "$urandom_range",
        ),
    ] {
        assert!(
            lab.refused(
                &format!("inspect workcraft_vme/{file} --cells workcraft_vme/workcraft.lib"),
                code
            )
            .contains(cause)
        );
    }
}
