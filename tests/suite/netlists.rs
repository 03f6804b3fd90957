//! Other people's netlists, unchanged.

use crate::support::*;

fn lab() -> Option<Lab> {
    has(&["shared"]).then(Lab::new).inspect(|lab| _ = lab.ok("ln -s \"$SHARED\"/netlists/* ."))
}

#[test]
fn the_post_layout_ring_oscillates_with_period_12() {
    let Some(lab) = lab() else { return };
    let run = "tt06_ncl_ring/*.v -y tt06_ncl_ring/sky130 --set 'reset=ui_in[2]' --set init_default=0 --until 120";
    let wave = &lab.waves(run)["uo_out[1]"];
    assert!(wave.len() > 10 && wave[2..].windows(3).all(|edges| edges[2].0 - edges[0].0 == 12_000), "{wave:?}");
    assert!(number(&lab.analyze(run)["p_fail"]) > 0.0);
    assert_eq!(lab.ok(&format!("qdiscope rules {run}")), lab.ok(&format!("qdiscope rules {run} --no-fast-lane")));
}

#[test]
fn the_vme_controller_completes_a_read_cycle() {
    let Some(lab) = lab() else { return };
    let run = "workcraft_vme/vme-tm.workcraft.v --cells workcraft_vme/workcraft.lib --until 120
        --set 'inputs={dsr: [[10, 1], [60, 0]], ldtack: [[30, 1], [90, 0]]}'"
        .replace('\n', " ");
    let waves = lab.waves(&run);
    let rise_and_fall = |net: &str| [waves[net][1].0, waves[net][2].0];
    let ([lds, lds_off], [d, d_off], [dtack, _]) = (rise_and_fall("lds"), rise_and_fall("d"), rise_and_fall("dtack"));
    assert!([10_000, lds, 30_000, d, dtack, 60_000, d_off, lds_off, 90_000].is_sorted(), "{waves:?}");
    assert!(number(&lab.analyze(&run)["p_fail"]) > 0.0);
}

#[test]
fn both_multipliers_multiply_with_no_setup() {
    let Some(lab) = lab() else { return };
    let run = lab.json("simulate seal_umul4x4/umul4x4.prs");
    let tokens = |channel: usize| {
        list(&run["channels"][channel]["tokens"]).iter().map(|token| {
            token["values"]
                .as_object()
                .unwrap()
                .values()
                .map(|value| value.as_str().unwrap().parse::<u32>().unwrap())
                .product::<u32>()
        })
    };
    assert!(tokens(1).count() >= 8 && tokens(0).zip(tokens(1)).all(|(sent, received)| sent == received));
    assert!(number(&lab.analyze("seal_umul4x4/umul4x4.prs")["p_fail"]) > 0.2);
    let structure = lab.json("inspect ncl_mult3_sv/NCL_MULT3.sv");
    assert_eq!(structure["top"], "NCL_MULT3");
    assert!(!list(&structure["detectors"]).is_empty());
}

#[test]
fn the_arbiter_tree_is_imported() {
    let Some(lab) = lab() else { return };
    assert_eq!(lab.json("inspect tt10_async_lock/*.v")["top"], "tt_um_torurstrom_async_lock");
}

#[test]
fn what_has_no_definition_or_no_fixed_delay_is_refused() {
    let Some(lab) = lab() else { return };
    for (file, code, cause) in [
        ("hier_buck_control.v", "unknown-cell", "WAIT"),
        ("vme-tm.tsmc_bcd.v", "unknown-cell", "has no definition"),
        ("vme-tm.tsmc_ghp.v", "unknown-cell", "has no definition"),
        ("arb-early-predefined.circuit.sv", "unsupported", "$urandom_range"),
        ("arb-early-randomised.circuit.sv", "unsupported", "$urandom_range"),
    ] {
        assert!(
            lab.refused(&format!("inspect workcraft_vme/{file} --cells workcraft_vme/workcraft.lib"), code)
                .contains(cause)
        );
    }
}
