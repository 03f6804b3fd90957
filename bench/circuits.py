"""Writes a dual-rail pipeline for the benchmark: a Verilog netlist, a setup file and a testbench for Icarus Verilog."""

import argparse
import itertools
import random
from dataclasses import dataclass
from pathlib import Path

# Times in ns. A gate takes hundreds of ticks, and has its own rise and fall delay, as after back-annotation.
NOMINAL_DELAY = {"not": 100, "or": 200, "celem2": 500, "and": 200}
DELAY_SPREAD = 0.3
CHANNEL_DELAY = 400
# The testbench holds the enables low for this long, which empties the pipeline.
EMPTYING_TIME = 10**7
TOKEN_COUNT = 16

C_ELEMENT = """\
primitive celem2 (q, a, b);
  output q;
  input a, b;
  reg q;
  table
    0 0 : ? : 0;
    1 1 : ? : 1;
    0 1 : ? : -;
    1 0 : ? : -;
  endtable
endprimitive
"""

# The nets of a dual-rail bit: the false rail, then the true rail.
Rails = list[str]


@dataclass
class Gate:
    cell: str
    output: str
    inputs: list[str]
    rise: float
    fall: float


class Pipeline:
    """Half buffers with completion trees, and XOR logic between the stages."""

    def __init__(self, bits: int, stages: int, until: int, seed: int, checker: str | None, is_fine: bool) -> None:
        self.name = f"pipe{bits}x{stages}"
        self.bits, self.stages, self.until = bits, stages, until
        self.lookahead = 6000 * stages + 50000
        self.gates: list[Gate] = []
        # The published figures depend on the order in which numbers are drawn from this.
        self.random = random.Random(seed)

        word = [[f"a_f[{bit}]", f"a_t[{bit}]"] for bit in range(bits)]
        latched: list[Rails] = []
        for stage in range(stages):
            word = self.add_latches(stage, word)
            self.add_completion_tree(stage, word)
            latched += word
            if stage < stages - 1:
                word = self.add_logic(stage, word)
        self.tokens = [self.random.getrandbits(min(bits, 60)) for _ in range(TOKEN_COUNT)]
        self.is_sticky = checker == "sticky"
        if checker:
            self.add_checker(latched)
        self.precision = "10fs" if is_fine else "1ns"
        if is_fine:
            for gate in self.gates:
                gate.rise, gate.fall = (round(delay + self.random.random(), 5) for delay in (gate.rise, gate.fall))

    def add_gate(self, cell: str, output: str, inputs: list[str]) -> str:
        rise, fall = (round(NOMINAL_DELAY[cell] * self.random.uniform(1 - DELAY_SPREAD, 1 + DELAY_SPREAD)) for _ in range(2))
        self.gates.append(Gate(cell, output, inputs, rise, fall))
        return output

    def add_latches(self, stage: int, word: list[Rails]) -> list[Rails]:
        last = stage == self.stages - 1
        enable = self.add_gate("not", f"s{stage}_en", ["ack_in" if last else f"s{stage + 1}_ack"])
        return [
            [
                self.add_gate("celem2", f"z_{letter}[{bit}]" if last else f"s{stage}_{letter}{bit}", [rail, enable])
                for letter, rail in zip("ft", rails, strict=True)
            ]
            for bit, rails in enumerate(word)
        ]

    def add_completion_tree(self, stage: int, word: list[Rails]) -> None:
        waiting = [self.add_gate("or", f"s{stage}_v{bit}", rails) for bit, rails in enumerate(word)]
        root = f"s{stage}_ack" if stage else "ack_out"
        for node in range(self.bits - 1):
            output = root if len(waiting) == 2 else f"s{stage}_cd{node}"
            waiting = [*waiting[2:], self.add_gate("celem2", output, waiting[:2])]

    def add_logic(self, stage: int, word: list[Rails]) -> list[Rails]:
        """Each bit but the lowest becomes its XOR with one of the four bits below it, built from minterms."""
        mixed = [word[0]]
        for bit in range(1, self.bits):
            own, other = word[bit], word[self.random.randrange(max(0, bit - 4), bit)]
            minterm = {
                (left, right): self.add_gate("celem2", f"s{stage}_m{bit}_{left}{right}", [own[left], other[right]])
                for left, right in itertools.product((0, 1), repeat=2)
            }
            false_rail = self.add_gate("or", f"s{stage}_x{bit}_f", [minterm[0, 0], minterm[1, 1]])
            true_rail = self.add_gate("or", f"s{stage}_x{bit}_t", [minterm[0, 1], minterm[1, 0]])
            mixed.append([false_rail, true_rail])
        return mixed

    def add_checker(self, digits: list[Rails]) -> None:
        """The net `alarm` rises when both rails of some digit are high. A sticky one then stays high."""
        waiting = [self.add_gate("and", f"clash{place}", rails) for place, rails in enumerate(digits)]
        while len(waiting) > 4:
            waiting = [*waiting[4:], self.add_gate("or", f"any_clash{len(waiting)}", waiting[:4])]
        self.add_gate("or", "alarm", [*waiting, "alarm"] if self.is_sticky else waiting)

    def verilog(self) -> str:
        bus = f"[{self.bits - 1}:0]"
        wires = "\n".join(f"  wire {gate.output};" for gate in self.gates if not gate.output.startswith(("z_", "ack_out")))
        instances = "\n".join(
            f"  {gate.cell} #({gate.rise}, {gate.fall}) g{number} ({', '.join([gate.output, *gate.inputs])});"
            for number, gate in enumerate(self.gates)
        )
        return f"""\
`timescale 1ns/{self.precision}
module {self.name} (
  input {bus} a_f,
  input {bus} a_t,
  input ack_in,
  output ack_out,
  output {bus} z_f,
  output {bus} z_t
);
{wires}
{instances}
endmodule

{C_ELEMENT}"""

    def setup(self) -> str:
        tokens = "\n".join(f"      - {{a: {token}}}" for token in self.tokens)
        start = "init: {alarm: 0}\n" if self.is_sticky else ""
        return f"""\
netlist: [{self.name}.v]
top: {self.name}
time_unit: ns
until: {self.until}
lookahead: {self.lookahead}
init_default: 0
{start}channels:
  - role: source
    data: {{a: [a_f, a_t]}}
    ack: ack_out
    delay: {CHANNEL_DELAY}
    tokens:
{tokens}
  - role: sink
    data: {{z: [z_f, z_t]}}
    ack: ack_in
    delay: {CHANNEL_DELAY}
"""

    def testbench(self) -> str:
        """Empties the pipeline, and then plays the channels of the setup file for as long as qdiscope does."""
        bus = f"[{self.bits - 1}:0]"
        tokens = "\n".join(f"    tokens[{index}] = {self.bits}'d{token};" for index, token in enumerate(self.tokens))
        forces = "\n".join(f"    force dut.s{stage}_en = 0;" for stage in range(self.stages))
        releases = "\n".join(f"    release dut.s{stage}_en;" for stage in range(self.stages))
        return f"""\
`timescale 1ns/1ns
module testbench;
  reg {bus} a_f = 0, a_t = 0, tokens [0:{TOKEN_COUNT - 1}];
  wire {bus} z_f, z_t;
  reg ack_in = 0;
  wire ack_out;
  integer sent = 0, received = 0;
  {self.name} dut (.a_f(a_f), .a_t(a_t), .ack_out(ack_out), .z_f(z_f), .z_t(z_t), .ack_in(ack_in));
  initial begin
{tokens}
{forces}
    #{EMPTYING_TIME};
{releases}
    forever begin
      wait (!ack_out) #{CHANNEL_DELAY} a_t = tokens[sent % {TOKEN_COUNT}]; a_f = ~a_t; sent = sent + 1;
      wait (ack_out) #{CHANNEL_DELAY} {{a_t, a_f}} = 0;
    end
  end
  always begin
    wait (&(z_f | z_t)) received = received + 1; #{CHANNEL_DELAY} ack_in = 1;
    wait (~|(z_f | z_t)) #{CHANNEL_DELAY} ack_in = 0;
  end
  initial begin #{EMPTYING_TIME + self.until + self.lookahead} $display("%0d tokens", received); $finish; end
endmodule
"""

    def write(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{self.name}.v").write_text(self.verilog())
        (folder / "setup.yaml").write_text(self.setup())
        (folder / "testbench.v").write_text(self.testbench())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bits", type=int, help="the width of a token")
    parser.add_argument("stages", type=int, help="the number of half buffers")
    parser.add_argument("until", type=int, help="faults strike before this time, in ns")
    parser.add_argument("folder", type=Path, help="where the three files go")
    parser.add_argument("--seed", type=int, default=1, help="for the delays, the logic and the tokens")
    parser.add_argument("--checker", choices=["plain", "sticky"], help="check the digits of every latch, with the net `alarm`")
    parser.add_argument(
        "--fine", action="store_true", help="make ticks 100,000 times finer, and move each delay by a part of an old one"
    )
    arguments = parser.parse_args()
    if arguments.bits < 2 or arguments.stages < 1:
        parser.error("a pipeline needs at least two bits and one stage")
    pipeline = Pipeline(arguments.bits, arguments.stages, arguments.until, arguments.seed, arguments.checker, arguments.fine)
    pipeline.write(arguments.folder)
    print(f"{pipeline.name}: {len(pipeline.gates)} gates")


if __name__ == "__main__":
    main()
