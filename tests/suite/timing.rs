//! Transition times of random cells under random `specify` and SDF delays, against Icarus Verilog.
//! `QDISCOPE_SEEDS` sets how many designs are tried.

use crate::support::*;

const INPUTS: usize = 6;
const CELLS: usize = 10;
const FLIPS: usize = 150;
/// The time between two changes of the inputs, in which every design comes to rest.
const GAP: usize = 200;

/// Where a design's delays are stated.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Specify,
    /// In SDF that Icarus reads too.
    PlainSdf,
    /// In SDF with conditions, increments and wires. Icarus 11 lacks those, and gets them as
    /// Verilog.
    FullSdf,
}

/// One path delay, in picoseconds.
struct Path {
    pin: usize,
    edge: &'static str,
    condition: String,
    rise: usize,
    fall: usize,
}

/// For each row of inputs, the value that a cell is driven to, or `None` where it holds.
type Table = Vec<Option<bool>>;

struct Generator {
    below: Box<dyn FnMut(usize) -> usize>,
    form: Form,
    /// Whether a delay may depend on more than the two edges, which qdiscope must then say.
    by_state: bool,
}

/// What each tool is given.
#[derive(Default)]
struct Texts {
    ours: String,
    theirs: String,
    sdf: String,
}

impl Generator {
    fn delay(&mut self) -> usize {
        250 * (1 + (self.below)(32))
    }

    fn table(&mut self, pins: usize, start: usize) -> Table {
        loop {
            let kinds = 2 + usize::from((self.below)(3) == 0);
            let table: Table = (0..1 << pins)
                .map(|_| [Some(false), Some(true), None][(self.below)(kinds)])
                .collect();
            if table[start].is_some() && table.contains(&Some(false)) && table.contains(&Some(true))
            {
                return table;
            }
        }
    }

    fn paths(&mut self, table: &Table, pins: usize, pin: usize) -> Vec<Path> {
        // By the pin's edge and then the output's.
        let arcs = [0, 1].map(|_| [self.delay(), self.delay()]);
        let plain = |edge, [fall, rise]: [usize; 2]| Path {
            pin,
            edge,
            condition: String::new(),
            rise,
            fall,
        };
        match (self.below)(if self.form == Form::PlainSdf || pins == 1 {
            2
        } else {
            4
        }) {
            0 => return vec![plain("", arcs[0])],
            1 => return vec![plain("negedge", arcs[0]), plain("posedge", arcs[1])],
            _ => {}
        }
        let mut path = |row: usize| {
            // An edge that the output cannot make in this state gets a delay that must not show.
            let delay = [false, true].map(|value| {
                let level = [row, row | 1 << pin]
                    .iter()
                    .position(|&row| table[row] == Some(value));
                let switches = table[row] != table[row | 1 << pin] && !self.by_state;
                level
                    .filter(|_| switches)
                    .map_or_else(|| self.delay(), |level| arcs[level][usize::from(value)])
            });
            let mut literal = |other: usize| match ((self.below)(2), row >> other & 1) {
                (0, value) => format!("P{other} == 1'b{value}"),
                (_, value) => format!("{}P{other}", ["!", ""][value]),
            };
            let literals: Vec<String> = (0..pins)
                .filter(|&other| other != pin)
                .map(&mut literal)
                .collect();
            Path {
                condition: literals.join(" && "),
                ..plain("", delay)
            }
        };
        (0..1 << pins)
            .filter(|row| row >> pin & 1 == 0)
            .map(&mut path)
            .collect()
    }

    /// Entries that leave `path` with its delays, after others that they overwrite or add to.
    fn entries(&mut self, path: &Path) -> String {
        let from = if path.edge.is_empty() {
            format!("P{}", path.pin)
        } else {
            format!("({} P{})", path.edge, path.pin)
        };
        let block = |kind: &str, values: String| match path.condition.as_str() {
            "" => format!("({kind} (IOPATH {from} Y {values}))\n"),
            condition => format!("({kind} (COND {condition} (IOPATH {from} Y {values})))\n"),
        };
        let (rise, fall, other) = (path.rise as i64, path.fall as i64, self.delay() as i64);
        let absolute = |values| block("ABSOLUTE", values);
        match (self.below)(if self.form == Form::FullSdf { 5 } else { 3 }) {
            0 => absolute(format!("({rise}) ({fall})")),
            1 => absolute(format!("(1:{rise}:9000) (1:{fall}:9000) ({other})")),
            2 => absolute(format!("({other})")) + &absolute(format!("({rise}) ({fall})")),
            3 => absolute(format!("({rise})")) + &absolute(format!("() ({fall})")),
            _ => {
                absolute(format!("({other})"))
                    + &block("INCREMENT", "(-9000)".into())
                    + &block(
                        "INCREMENT",
                        format!("({}) ({})", rise - other + 9000, fall - other + 9000),
                    )
            }
        }
    }

    /// A design in which one input reaches each cell on one pin only, so that pins change well
    /// apart.
    fn design(&mut self) -> Texts {
        // Each net's name, the inputs behind it, and its first value.
        let mut nets: Vec<_> = (0..INPUTS)
            .map(|bit| (format!("in[{bit}]"), 1 << bit, false))
            .collect();
        nets.extend([
            ("1'b0".to_string(), 0, false),
            ("1'b1".to_string(), 0, true),
        ]);
        let (mut texts, mut tops) = (Texts::default(), [String::new(), String::new()]);
        for cell in 0..CELLS {
            let (mut inputs, mut behind) = (Vec::new(), 0);
            while behind == 0 || inputs.len() < 4 && (self.below)(6) > 0 {
                let net = nets[(self.below)(nets.len())].clone();
                if net.1 & behind == 0 && (behind | net.1) != 0 {
                    behind |= net.1;
                    inputs.push(net);
                }
            }
            let (pins, start) = (
                inputs.len(),
                inputs
                    .iter()
                    .rev()
                    .fold(0, |row, net| row << 1 | usize::from(net.2)),
            );
            let table = self.table(pins, start);
            let paths: Vec<Path> = (0..pins)
                .flat_map(|pin| self.paths(&table, pins, pin))
                .collect();
            texts.ours += &module(cell, &table, &paths, self.form == Form::Specify);
            texts.theirs += &module(cell, &table, &paths, self.form != Form::PlainSdf);
            let mut entries: String = paths.iter().map(|path| self.entries(path)).collect();
            let mut wires = [String::new(), String::new()];
            for (pin, (name, ..)) in inputs.iter().enumerate() {
                let mut late = name.clone();
                if self.form == Form::FullSdf && (self.below)(2) == 0 {
                    let [rise, fall] = [0, 1].map(|_| self.delay() - 250);
                    entries += &format!(
                        "(ABSOLUTE (PORT P{pin} (7000)) (PORT P{pin} ({rise}) ({fall})))\n"
                    );
                    late = format!("w{cell}_{pin}");
                    tops[1] += &format!("wire {late}; assign #({rise}, {fall}) {late} = {name};\n");
                }
                wires[0] += &format!(", {name}");
                wires[1] += &format!(", {late}");
            }
            (0..2).for_each(|side| {
                tops[side] += &format!("M{cell} u{cell} (n{cell}{});\n", wires[side])
            });
            texts.sdf +=
                &format!("(CELL (CELLTYPE \"M{cell}\") (INSTANCE u{cell}) (DELAY\n{entries}))\n");
            nets.push((format!("n{cell}"), behind, table[start] == Some(true)));
        }
        let outputs: String = (0..CELLS).map(|cell| format!(", output n{cell}")).collect();
        let whole = |cells: &str, top: &str| {
            format!(
                "`timescale 1ps/1ps\n{cells}module top (input [{INPUTS}-1:0] in{outputs});\n{top}endmodule\n"
            )
        };
        Texts {
            ours: whole(&texts.ours, &tops[0]),
            theirs: whole(&texts.theirs, &tops[1]),
            sdf: format!(
                "(DELAYFILE (SDFVERSION \"3.0\") (TIMESCALE 1ps)\n{})\n",
                texts.sdf
            ),
        }
    }
}

/// A cell as a UDP with path delays. Unless they are `stated`, each is a placeholder for the SDF.
fn module(cell: usize, table: &Table, paths: &[Path], stated: bool) -> String {
    let pins = table.len().trailing_zeros() as usize;
    let names = (0..pins)
        .map(|pin| format!("P{pin}"))
        .collect::<Vec<_>>()
        .join(", ");
    let row = |(row, drive): (usize, &Option<bool>)| {
        let levels: String = (0..pins)
            .map(|pin| format!("{} ", row >> pin & 1))
            .collect();
        format!(
            "{levels}: ? : {};\n",
            drive.map_or("-", |value| ["0", "1"][usize::from(value)])
        )
    };
    let path = |path: &Path| {
        let Path {
            pin,
            edge,
            condition,
            rise,
            fall,
        } = path;
        let condition = if condition.is_empty() {
            String::new()
        } else {
            format!("if ({condition})")
        };
        let to = if edge.is_empty() {
            "Y".into()
        } else {
            format!("(Y : P{pin})")
        };
        let delays = if stated {
            format!("({rise}, {fall})")
        } else {
            "100".into()
        };
        format!("{condition} ({edge} P{pin} => {to}) = {delays};\n")
    };
    let (rows, paths): (String, String) = (
        table.iter().enumerate().map(row).collect(),
        paths.iter().map(path).collect(),
    );
    format!(
        "primitive U{cell} (Y, {names}); output Y; reg Y; input {names}; table\n{rows}endtable endprimitive
        module M{cell} (Y, {names}); output Y; input {names}; U{cell} (Y, {names}); specify\n{paths}endspecify endmodule\n"
    )
}

/// The number of transitions, if all agree. `None` if some differ and qdiscope said that they may.
fn compare(lab: &Lab, seed: u64) -> Option<usize> {
    let form = [Form::Specify, Form::PlainSdf, Form::FullSdf][seed as usize % 3];
    let mut generator = Generator {
        below: Box::new(random(seed)),
        form,
        by_state: seed % 10 == 9,
    };
    let (texts, mut row) = (generator.design(), 0);
    let mut flip = |step: usize| [step * GAP, (row ^= 1 << (generator.below)(INPUTS), row).1];
    let rows: Vec<[usize; 2]> = (1..=FLIPS).map(&mut flip).collect();
    let changes: String = rows
        .iter()
        .map(|[_, row]| format!("#{GAP} in = {row};\n"))
        .collect();
    let annotate = if form == Form::PlainSdf {
        "$sdf_annotate(\"d.sdf\", dut);"
    } else {
        ""
    };
    lab.write("ours.v", texts.ours)
        .write("theirs.v", texts.theirs)
        .write("d.sdf", texts.sdf);
    lab.write(
        "s.yaml",
        format!(
            "inputs: {{in: {rows:?}}}\nuntil: {}\nlookahead: 0",
            GAP * (FLIPS + 1)
        ),
    );
    lab.write(
        "tb.v",
        format!(
            "`timescale 1ns/1ps\nmodule tb; reg [{INPUTS}-1:0] in = 0; top dut(.in(in));
            initial begin {annotate} $dumpfile(\"tb.vcd\"); $dumpvars(1, dut); {changes} #{GAP}; end endmodule"
        ),
    );
    lab.ok("iverilog -gspecify -Ttyp -s tb -o tb tb.v theirs.v && vvp -n tb");
    let sdf = if form == Form::Specify {
        ""
    } else {
        "--sdf d.sdf"
    };
    let ran = lab.sh(&format!(
        "qdiscope simulate ours.v -s s.yaml {sdf} --format vcd"
    ));
    assert_eq!(ran.code, Some(0), "seed {seed}: {}", ran.err);
    let warned = ran.err.contains("[conditional-arc]") || ran.err.contains("[sdf-several-arcs]");
    assert!(generator.by_state || !warned, "seed {seed}: {}", ran.err);
    let (ours, theirs, mut transitions) = (waves(&ran.out), waves(&lab.read("tb.vcd")), 0);
    // Icarus starts from x, and has settled before the first input changes.
    let after_start = |wave: &[(u64, char)]| -> Vec<_> {
        wave.iter()
            .copied()
            .filter(|change| change.0 >= GAP as u64 * 1000)
            .collect()
    };
    for name in (0..CELLS).map(|cell| format!("n{cell}")) {
        let (ours, theirs) = (
            after_start(&ours[&name]),
            after_start(&theirs[&format!("dut.{name}")]),
        );
        if warned && ours != theirs {
            return None;
        }
        assert_eq!(
            ours,
            theirs,
            "seed {seed}: {name}\n{}",
            lab.read("theirs.v")
        );
        transitions += ours.len();
    }
    Some(transitions)
}

#[test]
fn random_cells_switch_at_the_same_times() {
    if has(&["iverilog"]) {
        let (lab, seeds) = (
            Lab::new(),
            std::env::var("QDISCOPE_SEEDS").map_or(30, |seeds| seeds.parse().unwrap()),
        );
        let same: Vec<usize> = (0..seeds).filter_map(|seed| compare(&lab, seed)).collect();
        let transitions: usize = same.iter().sum();
        println!(
            "{seeds} designs: {} the same in {transitions} transitions, the rest with a warning",
            same.len()
        );
        assert!(transitions > 100 * seeds as usize);
    }
}
