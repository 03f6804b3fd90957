//! Random Verilog modules, for comparing the readers with other tools.

use crate::support::random;

pub const INPUTS: usize = 5;
const PIECES: usize = 4;
pub const OUTPUTS: usize = 4 * PIECES;

/// A name that an expression may use, with its width, and whether its range descends to 0.
#[derive(Clone)]
struct Operand(String, usize, bool);

pub struct Generator {
    below: Box<dyn FnMut(usize) -> usize>,
    /// The modules and UDPs beside the top.
    others: String,
    /// Whether to leave out what Yosys does not read, and most of what makes its cells 32 bits
    /// wide.
    for_yosys: bool,
}

/// `module top(input [INPUTS-1:0] in, output [OUTPUTS-1:0] out)`, and what it uses.
pub fn module(seed: u64, for_yosys: bool) -> String {
    let mut generator = Generator {
        below: Box::new(random(seed)),
        others: String::new(),
        for_yosys,
    };
    let pieces: String = (0..PIECES)
        .map(|piece| generator.piece(piece) + "\n")
        .collect();
    format!(
        "{}module top (input [{INPUTS}-1:0] in, output [{OUTPUTS}-1:0] out);\n{pieces}endmodule\n",
        generator.others
    )
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        (self.below)(bound)
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }

    fn literal(&mut self) -> String {
        let width = 1 + self.below(5);
        let value = self.below(1 << width);
        match self.below(6) {
            0 if !self.for_yosys => value.to_string(),
            1 => format!("{width}'sd{value}"),
            2 => format!("{width}'h{value:x}"),
            3 => format!("(-{width}'sb{value:b})"),
            _ => format!("{width}'b{value:b}"),
        }
    }

    /// A sign and a range, with the operand that `name` then is.
    fn typed(&mut self, name: &str) -> (String, Operand) {
        let (width, sign) = (1 + self.below(6), self.pick(&["", "", "signed "]));
        let (range, descends) = match self.below(5) {
            0 => (format!("[0:{}]", width - 1), false),
            1 => (format!("[{}:2]", width + 1), false),
            _ => (format!("[{}:0]", width - 1), true),
        };
        (
            format!("{sign}{range} {name}"),
            Operand(name.into(), width, descends),
        )
    }

    fn operand(&mut self, names: &[Operand]) -> String {
        if names.is_empty() || self.below(5) == 0 {
            return self.literal();
        }
        let Operand(name, width, descends) = names[self.below(names.len())].clone();
        let low = self.below(width);
        let count = 1 + self.below(width - low);
        match self.below(7) {
            0 if descends => format!("{name}[{low}]"),
            1 if descends => format!("{name}[{}:{low}]", low + count - 1),
            2 if descends => format!("{name}[{low}+:{count}]"),
            3 if descends => format!("{name}[{}-:{count}]", low + count - 1),
            _ => name,
        }
    }

    fn expression(&mut self, names: &[Operand], depth: usize) -> String {
        const BINARY: [&str; 20] = [
            "&", "|", "^", "~^", "&&", "||", "==", "!=", "===", "<", "<=", ">", ">=", "+", "-",
            "+", "-", "*", "&", "^",
        ];
        if depth == 0 {
            return self.operand(names);
        }
        let [a, b] = [(); 2].map(|()| self.expression(names, depth - 1));
        let sized = |expression: &str| format!("$unsigned(1'b0 + {expression})");
        match self.below(16) {
            0 => format!(
                "{}({a})",
                self.pick(&["~", "!", "&", "|", "^", "~&", "~|", "~^", "-", "+"])
            ),
            1 => format!("({} ? {a} : {b})", self.expression(names, depth - 1)),
            2 => format!("{{|({a}), {}'d1, ^({b})}}", 1 + self.below(2)),
            3 => format!("{{{}{{&({a}), 1'b0}}}}", 1 + self.below(2)),
            4 => format!("{}({a})", self.pick(&["$signed", "$unsigned"])),
            5 | 6 => format!(
                "(({a}) {} ({} & 2'd3))",
                self.pick(&["<<", ">>", "<<<", ">>>"]),
                sized(&b)
            ),
            7 => format!("(({a}) {} (({b}) | 2'sd1))", self.pick(&["/", "%"])),
            8 => format!("(({a}) ** 2'd{})", self.below(4)),
            9..12 => format!("({a} {} {b})", self.pick(&BINARY)),
            _ => format!("{a} {} {b}", self.pick(&BINARY)),
        }
    }

    /// A case label with wildcards that suit `keyword`.
    fn pattern(&mut self, keyword: &str, width: usize) -> String {
        let digits: &[&str] = match keyword {
            "casez" => &["0", "1", "?", "z"],
            "casex" => &["0", "1", "?", "x"],
            _ => &["0", "1"],
        };
        format!(
            "{width}'b{}",
            (0..width).map(|_| self.pick(digits)).collect::<String>()
        )
    }

    /// Statements that update `target`, which has a value already. `counter` is a free integer.
    fn statement(
        &mut self,
        target: &str,
        counter: &str,
        names: &[Operand],
        depth: usize,
    ) -> String {
        let value = self.expression(names, 1);
        if depth == 0 {
            return format!("{target} = {value};");
        }
        let [first, second] = [(); 2].map(|()| self.statement(target, counter, names, depth - 1));
        match self.below(8) {
            0 => format!("if ({value}) begin {first} end else {second}"),
            1 => format!("begin if ({value}) {first} {second} end"),
            2 | 3 => {
                let (keyword, width) = (self.pick(&["case", "casez", "casex"]), 1 + self.below(3));
                let [a, b, c] = [(); 3].map(|()| self.pattern(keyword, width));
                let b = if self.below(2) == 0 {
                    format!("{{1'b0, {b}}}")
                } else {
                    b
                };
                format!(
                    "{keyword} ({value}) {a}: {first} default: {target} = ~{target}; {b}, {c}: {second} endcase"
                )
            }
            4 if depth == 1 => {
                let (start, end, step) = (self.below(3), 1 + self.below(5), 1 + self.below(2));
                format!(
                    "begin for ({counter} = {start}; {counter} < {end}; {counter} = {counter} + {step}) {target} = {target} + {counter} ^ ({value}); {target} = {target} + {counter}; end"
                )
            }
            5 => format!("{target}[|({value})] = {};", self.operand(names)),
            6 => format!(
                "{target}[{{1'b0, ^({value})}} +: 2] = {};",
                self.operand(names)
            ),
            _ => format!("begin {first} {target} = {target} - ({value}); end"),
        }
    }

    /// Parameters of every type, each from the ones before it.
    fn parameters(&mut self, keyword: &str, prefix: &str, names: &mut Vec<Operand>) -> Vec<String> {
        let mut constants = Vec::new();
        let parameter = |number| {
            let (name, value) = (format!("{prefix}{number}"), self.expression(&constants, 1));
            let (declared, operand) = match self.below(4) {
                0 if !self.for_yosys => (format!("integer {name}"), Operand(name, 8, true)),
                // Tools disagree on the width of an expression with no type around it.
                1 => {
                    return (
                        format!("{keyword} {name} = {}", self.literal()),
                        constants.push(Operand(name, 1, false)),
                    )
                        .0;
                }
                _ => self.typed(&name),
            };
            constants.push(operand);
            format!("{keyword} {declared} = {value}")
        };
        let declarations = (0..2).map(parameter).collect();
        names.append(&mut constants);
        declarations
    }

    /// Items that drive four bits of `out`.
    fn piece(&mut self, n: usize) -> String {
        let (out, mut names) = (
            format!("out[{}+:4]", 4 * n),
            vec![Operand("in".into(), INPUTS, true)],
        );
        let mut text = self
            .parameters("localparam", &format!("P{n}_"), &mut names)
            .join("; ")
            + ";\n";
        let (declared, operand) = self.typed(&format!("w{n}"));
        text += &format!("wire {declared} = {};\n", self.expression(&names, 2));
        names.extend([operand.clone(), operand]);
        let value = self.expression(&names, 2);
        text + &match self.below(9) {
            0 => format!("assign {out} = {};", self.expression(&names, 3)),
            1 => {
                let body = self.statement(&format!("r{n}"), &format!("i{n}"), &names, 2);
                format!(
                    "reg [3:0] r{n}; integer i{n}; always @* begin r{n} = in; {body} end assign {out} = r{n};"
                )
            }
            2 => {
                let (declared, local) = self.typed("t");
                names.push(local);
                let body = self.statement(&format!("r{n}"), "k", &names, 2);
                format!(
                    "reg [3:0] r{n}; always @* begin : b{n} reg {declared}; integer k; t = {value}; r{n} = in; {body} end assign {out} = r{n};"
                )
            }
            3 | 4 => {
                // The argument hides a parameter of the module.
                let ((a, first), (b, second)) = (self.typed("a"), self.typed(&format!("P{n}_0")));
                let inner = [first, second, names[2].clone()];
                let (sign, body) = (
                    self.pick(&["", "signed"]),
                    self.statement(&format!("f{n}"), "k", &inner, 2),
                );
                let function = format!(
                    "function {sign} [3:0] f{n} (input {a}, input {b}); integer k; begin f{n} = a; {body} end endfunction"
                );
                let (x, y) = (self.literal(), self.literal());
                format!(
                    "{function}\nlocalparam [4:0] C{n} = f{n}({x}, {y}); assign {out} = (f{n}({value}, in) >>> 1) + C{n};"
                )
            }
            5 => {
                names.push(Operand("g".into(), 1, false));
                let [a, b, c] = [(); 3].map(|()| self.expression(&names, 1));
                let choice = match self.below(2) {
                    0 => format!(
                        "if (g < P{n}_0) assign t = {a}; else if (g[0]) begin assign t = {b}; end else assign t = {c};"
                    ),
                    _ => format!(
                        "case (g) P{n}_1, 3: assign t = {a}; 0: begin : z assign t = {b}; end default: assign t = {c}; endcase"
                    ),
                };
                let header = self.pick(&["g = 0; g < 4; g = g + 1", "g = 3; g >= 0; g = g - 1"]);
                format!(
                    "generate for (genvar {header}) begin : l{n} wire [1:0] t; {choice} assign out[{}+g] = ^t; end endgenerate",
                    4 * n
                )
            }
            6 => {
                let ((a, operand), (y, _)) = (self.typed("a"), self.typed("y"));
                let mut inner = vec![operand];
                let header = self.parameters("parameter", "Q", &mut inner).join(", ");
                let body = self.expression(&inner, 2);
                self.others += &format!(
                    "module m{n} #({header}) (input {a}, output [3:0] z); wire {y} = {body}; assign z = y; endmodule\n"
                );
                let given = [self.literal(), format!("P{n}_1")][self.below(2)].clone();
                let parameters = [format!(".Q1({given})"), given][self.below(2)].clone();
                format!("m{n} #({parameters}) u{n} (w{n}, {out});")
            }
            7 if !self.for_yosys => self.udp(n),
            7 => {
                let rows: String = (0..16)
                    .map(|row| format!("{row}: r{n} = {}; ", self.below(16)))
                    .collect();
                format!(
                    "reg [3:0] r{n}; always @* case (in[3:0]) {rows} endcase assign {out} = r{n};"
                )
            }
            _ => {
                let (table, range) = (
                    self.below(1 << 16),
                    self.pick(&["[15:0]", "[0:15]", "[17:2]"]),
                );
                let (index, sign) = (
                    if range == "[17:2]" {
                        "in[2:0] + 4"
                    } else {
                        "in[2:0] + 2"
                    },
                    self.pick(&["+:", "-:"]),
                );
                format!(
                    "reg {range} t{n} = {table}; wire signed [1:0] m{n} [0:1]; assign m{n}[0] = in[1:0], m{n}[1] = w{n};
                    wire [3:0] s{n} = m{n}[in[4]]; assign {out} = s{n} ^ {{t{n}[{index} {sign} 3], t{n}[{index}]}};"
                )
            }
        }
    }

    /// A combinational table, a latch with level rows, or one with edge rows.
    fn udp(&mut self, n: usize) -> String {
        let (state, mut rows) = (self.below(3), String::new());
        let outcomes: Vec<&str> = (0..8)
            .map(|row| {
                self.pick(if state == 0 || row == 0 {
                    &["0", "1"]
                } else {
                    &["0", "1", "-"]
                })
            })
            .collect();
        for (row, outcome) in outcomes.iter().enumerate() {
            let symbols = |moved: usize| {
                let symbol = |place: usize| {
                    [["0", "1"], ["f", "(01)"]][usize::from(place == moved)][row >> place & 1]
                };
                (0..3).map(symbol).collect::<Vec<_>>().join(" ")
            };
            rows += &match state {
                0 => format!("{} : {outcome}; ", symbols(3)),
                2 if row > 0 => (0..3)
                    .map(|moved| format!("{} : ? : {outcome}; ", symbols(moved)))
                    .collect(),
                _ => format!("{} : ? : {outcome}; ", symbols(3)),
            };
        }
        let kind = if state == 0 { "" } else { "reg y;" };
        self.others += &format!(
            "primitive p{n} (y, a, b, c); output y; {kind} input a, b, c; table {rows} endtable endprimitive\n"
        );
        let instance = |bit: usize| {
            format!(
                "p{n} #1 (out[{}], in[{bit}], in[{}], in[{}]);",
                4 * n + bit,
                (bit + 1) % INPUTS,
                (bit + 3) % INPUTS
            )
        };
        (0..4).map(instance).collect()
    }
}
