//! Delays from Liberty tables against those of OpenSTA, and the SDF that `delays` writes in the tools that read it.

use crate::support::*;
use regex::Regex;
use std::collections::BTreeMap;

const CONDITIONS: &str = "--set input_slew=0.1 --set output_load=20fF";

/// The slowest delay in an SDF file for each instance, pair of pins and edge of the output.
fn arcs(sdf: &str) -> BTreeMap<String, f64> {
    let instance = Regex::new(r"\(INSTANCE ([^)]*)\)").unwrap();
    let path =
        Regex::new(r"IOPATH (?:\(\w+ )?(\w+)\)? (\w+) \(([^)]*)\)(?: \(([^)]*)\))?").unwrap();
    let mut arcs = BTreeMap::new();
    for cell in sdf.split("(CELLTYPE").skip(1) {
        let name = instance.captures(cell).map_or(String::new(), |found| {
            found[1].replace('\\', "").replace('/', ".")
        });
        for found in path.captures_iter(cell) {
            for (edge, triple) in [
                ("rise", &found[3]),
                ("fall", found.get(4).map_or(&found[3], |fall| fall.as_str())),
            ] {
                if let Ok(delay) = triple.rsplit(':').next().unwrap().parse::<f64>() {
                    let slowest = arcs
                        .entry(format!("{name} {} {} {edge}", &found[1], &found[2]))
                        .or_insert(delay);
                    *slowest = delay.max(*slowest);
                }
            }
        }
    }
    arcs
}

/// Runs OpenSTA on `netlist`, with more `commands`. Gives what it prints, and its delays.
fn opensta(
    lab: &Lab,
    library: &str,
    netlist: &str,
    top: &str,
    commands: &str,
) -> (String, BTreeMap<String, f64>) {
    lab.write("sta.tcl", format!("read_liberty {library}\nread_verilog {netlist}\nlink_design {top}
        set_input_transition 0.1 [all_inputs]\nset_load 0.02 [all_outputs]\n{commands}\nwrite_sdf -digits 5 theirs.sdf\n"));
    (
        lab.ok("sta -no_splash -exit sta.tcl"),
        arcs(&lab.read("theirs.sdf")),
    )
}

/// Requires that no arc of `ours.sdf` is zero, and that they are close to those that OpenSTA has not cut.
#[track_caller]
fn assert_close_to(lab: &Lab, theirs: &BTreeMap<String, f64>) {
    let ours = arcs(&lab.read("ours.sdf"));
    assert!(ours.keys().eq(theirs.keys()) && ours.values().all(|&delay| delay > 0.0));
    let uncut = theirs.iter().filter(|(_, delay)| **delay > 0.0);
    let mut errors = Vec::from_iter(uncut.map(|(arc, delay)| (ours[arc] / delay - 1.0).abs()));
    errors.sort_by(f64::total_cmp);
    let (median, ninth) = (errors[errors.len() / 2], errors[errors.len() * 9 / 10]);
    assert!(
        errors.len() < ours.len() && median <= 0.01 && ninth <= 0.08,
        "{median} {ninth}"
    );
}

/// A lab with `flat.v`, which is the adder in standard cells as one module, and with its library as `osu.lib`.
fn flat_adder(more: &str) -> Lab {
    let lab = Lab::new();
    lab.ok(&format!("cp {OSU018}/osu018_stdcells.lib osu.lib; cd examples/standard_cells; yosys -q -p 'read_liberty -lib ../../osu.lib;
        read_verilog map.v add4.v; hierarchy -top add4; flatten; opt_clean -purge; {more} write_verilog -noattr ../../flat.v'"));
    lab
}

#[test]
fn the_adder_s_delays_are_opensta_s_with_and_without_wire_loads() {
    if !has(&["yosys", "sta", OSU018]) {
        return;
    }
    let lab = flat_adder("");
    let model = "wire_load (w) { capacitance : 0.0002; resistance : 0.00001; slope : 10; fanout_length (1, 15); fanout_length (4, 80); }
        default_wire_load : w; default_wire_load_mode : top; nom_process";
    lab.write(
        "wired.lib",
        lab.read("osu.lib").replacen("nom_process", model, 1),
    );
    let sums = ["osu.lib", "wired.lib"].map(|library| {
        lab.ok(&format!(
            "qdiscope delays flat.v --cells {library} {CONDITIONS} -o ours.sdf"
        ));
        let (_, theirs) = opensta(&lab, library, "flat.v", "add4", "");
        assert_close_to(&lab, &theirs);
        theirs.values().sum::<f64>()
    });
    assert!(sums[1] > 1.05 * sums[0], "{sums:?}");
    let (printed, read_back) = opensta(
        &lab,
        "osu.lib",
        "flat.v",
        "add4",
        "read_sdf ours.sdf\nreport_annotated_delay -cell",
    );
    assert!(
        Regex::new(r"cell arcs +924 +924 +0")
            .unwrap()
            .is_match(&printed),
        "{printed}"
    );
    assert_eq!(read_back, arcs(&lab.read("ours.sdf")));
}

#[test]
fn icarus_runs_the_adder_as_qdiscope_does_with_the_written_sdf() {
    if !has(&["yosys", "iverilog", OSU018]) {
        return;
    }
    // Icarus finds no instance that has a dot in its name, and takes `hold` for a keyword unless it is escaped.
    let lab = flat_adder("rename -hide c:*; rename -enumerate c:*; cd add4; rename _0_ hold; cd;");
    let run = format!("flat.v --cells osu.lib {CONDITIONS} --delay-model gate");
    lab.ok(&format!("qdiscope delays {run} -o ours.sdf; sed 's/1ns *\\/ *10ps/1ns\\/1ps/' {OSU018}/osu018_stdcells.v > cells.v"));
    lab.write("tb.v", "`timescale 1ns/1ps\nmodule tb; reg reset = 1; reg [3:0] t = 0, f = 0;
        add4 dut (.reset(reset), .a_t(t), .a_f(f), .b_t(f), .b_f(t), .out_ack(1'b0));
        initial begin $sdf_annotate(\"ours.sdf\", dut); $dumpfile(\"theirs.vcd\"); $dumpvars(1, dut);
        #10 reset = 0; #5 t = 5; f = 10; #10 t = 0; f = 0; #10 $finish; end endmodule");
    let printed = lab.ok("iverilog -gspecify -s tb -o tb tb.v flat.v cells.v && vvp -n tb");
    assert!(!printed.contains("SDF"), "{printed}");
    let inputs = "{a_t: [[5, 5], [15, 0]], b_f: [[5, 5], [15, 0]], a_f: [[5, 10], [15, 0]], b_t: [[5, 10], [15, 0]], out_ack: 0}";
    let ours = lab.waves(&format!("{run} --set 'inputs={inputs}' --set reset=reset --set 'channels=[]' --until 20 --lookahead 0 --show 's_*' --show in_ack"));
    assert!(
        crate::icarus::same_transitions(&ours, &waves(&lab.read("theirs.vcd")), 10_000, 20_000)
            >= 7
    );
}

#[test]
fn the_example_runs_with_no_other_tool() {
    if has(&[OSU018]) {
        let report = Lab::new().json(&format!("outcomes -s examples/standard_cells/setup.yaml --cells {OSU018}/osu018_stdcells.lib --sample 200"));
        assert!(
            list(&report["warnings"]).is_empty() && number(&report["p_error"]) > 0.0,
            "{report}"
        );
        assert_eq!(
            (
                number(&report["area"]["total"]),
                number(&report["delays"]["arcs"]["liberty"])
            ),
            (9731.0, 1848.0)
        );
    }
}

#[test]
fn a_real_layout_runs_from_its_netlist_its_spef_and_its_library() {
    if !has(&["shared", "sta"]) {
        return;
    }
    let lab = Lab::new();
    lab.ok("for end in v spef; do cp \"$SHARED\"/netlists/tt06_ncl_ring/*.$end ring.$end; done; gunzip < \"$SHARED\"/liberty/sky130hd_tt.lib.gz > sky.lib");
    let run = "ring.v --spef ring.spef --cells sky.lib";
    let report = lab.analyze(&format!(
        "{run} --set 'reset=ui_in[2]' --set init_default=0"
    ));
    assert!(
        (2.5..2.7).contains(&number(&report["period"]))
            && report["delays"]["spef"]["not_annotated"] == 0,
        "{report}"
    );
    lab.ok(&format!("qdiscope delays {run} {CONDITIONS} -o ours.sdf"));
    // OpenSTA takes half a minute to write out the cells that only fill the rows, and they have no arcs.
    let filler = Regex::new(r"\w+ (FILLER|TAP|PHY)_[^;]*;").unwrap();
    lab.write("bare.v", &*filler.replace_all(&lab.read("ring.v"), ""));
    assert_close_to(
        &lab,
        &opensta(
            &lab,
            "sky.lib",
            "bare.v",
            "tt_um_tommythorn_ncl_lfsr",
            "read_spef ring.spef",
        )
        .1,
    );
}
