//! VCDs as different tools write them give the same inputs.

use crate::support::*;

const DESIGN: &str =
    "module m (input Go, input [0:1] d, output y); assign #1 y = Go & d[0] | d[1]; endmodule";
const VARIABLES: &str = "$var wire 1 ! Go $end $var wire 2 # d [0:1] $end";
const CHANGES: &str = "#0 0! b00 #\n#10 1!\n#20 b10 #\n#30 b1 #\n#40 0! b0 #\n";
const RUN: &str = "m.v --stimulus s.vcd --show '*'";

fn dump(variables: &str, changes: &str) -> String {
    format!(
        "$timescale 1ns $end\n$scope module tb $end {variables} $upscope $end\n$enddefinitions $end\n{changes}"
    )
}

#[track_caller]
fn replays(lab: &Lab, text: &str) {
    let waves = lab.write("m.v", DESIGN).write("s.vcd", text).waves(RUN);
    assert_eq!(
        waves["Go"],
        [(0, '0'), (10_000, '1'), (40_000, '0')],
        "{text}"
    );
    assert_eq!(
        waves["d[0]"],
        [(0, '0'), (20_000, '1'), (30_000, '0')],
        "{text}"
    );
    assert_eq!(
        waves["d[1]"],
        [(0, '0'), (30_000, '1'), (40_000, '0')],
        "{text}"
    );
}

#[test]
fn declarations_are_read_in_each_tool_s_form() {
    let lab = Lab::new();
    for variables in [
        VARIABLES,
        "$var logic 1 ! go $end $attrbegin misc 02 STD_LOGIC_VECTOR 1029 $end $var logic 2 # d[0:1] $end",
        "$var reg 1 ! \\Go $end $var reg 2 # d [1:0] $end $var real 64 $ r $end $var string 0 % s $end",
        "$var wire 1 ! Go [0:0] $end $upscope $end $scope module tb $end $var wire 2 # d $end",
        "$scope module $end $scope vhdl_architecture u $end $var bit 1 ! Go $end $var bit 2 # d $end $upscope $end $upscope $end",
    ] {
        replays(&lab, &dump(variables, CHANGES));
    }
    let bits = "#0 0! 0a 0b #10 1! #20 1a #30 0a 1b #40 0! 0b";
    for [first, second] in [["d [0]", "d [1]"], ["d(0)", "d(1)"], ["\\d[0]", "\\d[1]"]] {
        replays(
            &lab,
            &dump(
                &format!(
                    "$var wire 1 ! Go $end $var wire 1 b {second} $end $var wire 1 a {first} $end"
                ),
                bits,
            ),
        );
    }
}

#[test]
fn values_are_read_in_each_tool_s_form() {
    let lab = Lab::new();
    for changes in [
        "#0 $dumpvars U! bUU # $end #2 L! bLL # #10 H! #20 bHL # #30 bLH # #40 l! bl #",
        "$dumpvars x! bx # $end #0 1! 0! b0 # #10.0 b1 ! #20 B10 # #30 b0b01 # #40 0 ! b0 #",
        "#0 0! b0 # #10 x! 1! #15 0! 1! $comment #5 $end #20 b10 # #25 $dumpall 1! b10 # $end #30 b1 # #40 0! b0 #",
    ] {
        replays(&lab, &dump(VARIABLES, changes));
    }
}

#[test]
fn what_is_assumed_gets_a_warning() {
    let lab = Lab::new();
    let paused = CHANGES.replace(
        "#20",
        "#12 $dumpoff x! bx # $end #14 $dumpon 1! b0 # $end #20",
    );
    for (text, warned) in [
        (dump(VARIABLES, CHANGES), false),
        (dump(VARIABLES, &paused), true),
        (
            dump(VARIABLES, CHANGES).replace("$timescale 1ns $end", ""),
            true,
        ),
    ] {
        replays(&lab, &text);
        assert_eq!(
            warns(&lab.analyze("m.v --stimulus s.vcd"), "bad-stimulus"),
            warned,
            "{text}"
        );
    }
}

#[test]
fn two_instances_of_the_design_need_a_scope() {
    let lab = Lab::new();
    let scopes = format!(
        "$scope module a $end {VARIABLES} $upscope $end $scope module b $end {} $upscope $end",
        VARIABLES.replace('!', "?")
    );
    lab.write("m.v", DESIGN).write(
        "s.vcd",
        dump(&scopes, &CHANGES.replace("#10", "0? #5 1? #10")),
    );
    assert!(
        lab.refused(&format!("simulate {RUN}"), "bad-stimulus")
            .contains("tb.a, tb.b")
    );
    let waves = lab.waves("m.v --set 'stimulus={file: s.vcd, scope: tb.b}' --show Go");
    assert_eq!(waves["Go"], [(0, '0'), (5_000, '1')]);
}

#[test]
fn a_damaged_dump_is_refused_at_its_line() {
    let lab = Lab::new();
    lab.write("m.v", DESIGN);
    for last in [
        "#5", "#x", "1?", "b10", "b111 #", "b #", "b12 #", "r1.5 !", "z!", "pD 6 0 !", "é",
        "$comment",
    ] {
        lab.write("s.vcd", dump(VARIABLES, &format!("{CHANGES}#50 {last}")));
        assert!(
            lab.refused(&format!("simulate {RUN}"), "bad-stimulus")
                .contains("s.vcd:9:"),
            "{last}"
        );
    }
    for variable in [
        "$var wire one ! Go $end",
        "$var wire 1 ! Go",
        "$var port [1:0] <0 Go $end",
        "Go",
    ] {
        lab.write("s.vcd", dump(variable, CHANGES));
        assert!(
            lab.refused(&format!("simulate {RUN}"), "bad-stimulus")
                .contains("s.vcd:2:"),
            "{variable}"
        );
    }
}
