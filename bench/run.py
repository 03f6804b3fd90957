"""Times qdiscope against Icarus Verilog on generated pipelines: run.py [--large] [PART ...]"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
QDISCOPE = ROOT / "target/release/qdiscope"
GENERATOR = ROOT / "bench/circuits.py"
OSU018 = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib"


@dataclass
class Cost:
    seconds: float
    processor_seconds: float
    megabytes: int


def measure(folder: Path, *command: str | Path, status: int = 0) -> Cost:
    """The fastest of up to three runs, which must end with `status`; a long one is not repeated."""
    costs: list[Cost] = []
    while len(costs) < 3 and sum(cost.seconds for cost in costs) < 10:
        start = time.perf_counter()
        child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL if status else None)
        _, ending, usage = os.wait4(child.pid, 0)
        if os.waitstatus_to_exitcode(ending) != status:
            sys.exit(f"{command} failed")
        costs.append(Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024))
    return min(costs, key=lambda cost: cost.seconds)


def pipeline(
    work: Path, bits: int, stages: int, until: int = 400_000, seed: int = 1, checker: str = "", fine: bool = False
) -> Path:
    folder = work / f"pipe{bits}x{stages}_{until}_{seed}{checker}{'_fine' if fine else ''}"
    shape = [str(bits), str(stages), str(until), str(folder), "--seed", str(seed), *(["--checker", checker] if checker else [])]
    subprocess.run([sys.executable, GENERATOR, *shape, *(["--fine"] if fine else [])], check=True, capture_output=True)
    return folder


def analyze(folder: Path, *options: str, jobs: int = 2, output: str = "report.json") -> Cost:
    return measure(folder, QDISCOPE, "analyze", "--setup", "setup.yaml", "--jobs", str(jobs), *options, "-o", output)


def compile_with_icarus(folder: Path) -> Cost:
    return measure(folder, "iverilog", "-o", "simulation", *sorted(folder.glob("*.v")))


def check_strikes(folder: Path, count: int) -> None:
    """`explain` injects one fault into the plain simulator. Half the strikes are at a window's edge."""
    report, choose = json.loads((folder / "report.json").read_text()), random.Random(1)
    for strike in range(count):
        net = choose.choice([net for net in report["nets"] if net["windows"]])
        tick = min(max(0, choose.choice(choose.choice(net["windows"])) - strike % 2), report["until"] - 1)
        tick = tick if strike % 4 < 2 else choose.randrange(report["until"])
        command = [str(QDISCOPE), "explain", net["name"], "--at", str(tick), "-s", "setup.yaml", "--format", "json"]
        verdict = json.loads(subprocess.check_output(command, cwd=folder))["verdict"]
        if (verdict == "susceptible") != any(start <= tick < end for start, end in net["windows"]):
            sys.exit(f"{net['name']} at {tick} is {verdict}, and the report disagrees")


def ratios(work: Path, large: bool) -> None:
    for bits, stages in [(64, 160)] if large else [(32, 8), (32, 32)]:
        folder = pipeline(work, bits, stages)
        compile_with_icarus(folder)
        icarus, ours = measure(folder, "vvp", "-n", "simulation"), analyze(folder)
        report = json.loads((folder / "report.json").read_text())
        print(
            f"{bits}x{stages}: vvp {icarus.seconds:.2f} s, qdiscope {ours.seconds:.2f} s and {ours.megabytes} MB,",
            f"ratio {ours.seconds / icarus.seconds:.1f}; p_fail {report['p_fail']:.12f},",
            f"{sum(len(net['windows']) for net in report['nets'])} windows",
            flush=True,
        )
        check_strikes(folder, 16)
        quick = analyze(folder, "--method", "quick", output="quick.json")
        low, high = json.loads((folder / "quick.json").read_text())["estimate"]["p_fail"]
        print(
            f"  quick: {quick.seconds:.2f} s, ratio {quick.seconds / icarus.seconds:.1f}; p_fail {low:.4f} to {high:.4f}",
            flush=True,
        )


def seeds(work: Path, _large: bool) -> None:
    for seed in range(1, 6):
        folder = pipeline(work, 32, 32, seed=seed)
        compile_with_icarus(folder)
        icarus, ours = measure(folder, "vvp", "-n", "simulation"), analyze(folder)
        print(f"32x32, seed {seed}: qdiscope {ours.seconds:.2f} s, ratio {ours.seconds / icarus.seconds:.1f}", flush=True)


def shards(work: Path, _large: bool) -> None:
    folder, names = pipeline(work, 32, 32), [f"part{shard}.json" for shard in range(1, 9)]
    whole = analyze(folder)
    parts = [analyze(folder, "--shard", f"{shard}/8", output=name) for shard, name in enumerate(names, start=1)]
    parts.append(measure(folder, QDISCOPE, "merge", *names, "-o", "merged.json"))
    if (folder / "merged.json").read_bytes() != (folder / "report.json").read_bytes():
        sys.exit("the merged shards differ from the single run")
    print(
        f"eight shards of 32x32: {sum(part.processor_seconds for part in parts) / whole.processor_seconds:.2f} times the processor time",
        f"of one run, and {sum(part.seconds for part in parts) / whole.seconds:.2f} times its duration",
    )


def growth(work: Path, _large: bool) -> None:
    base, long = analyze(pipeline(work, 32, 8)), pipeline(work, 32, 8, 4_000_000)
    two = analyze(long)
    print(f"ten times the time: {two.seconds / base.seconds:.1f} times the cost")
    print(f"two threads: {analyze(long, jobs=1).seconds / two.seconds:.2f} times as fast as one")
    print(f"ten times the stages: {analyze(pipeline(work, 32, 80)).seconds / base.seconds:.1f} times the cost")


def importing(work: Path, _large: bool) -> None:
    folder = pipeline(work, 64, 160)
    icarus, ours = compile_with_icarus(folder), measure(folder, QDISCOPE, "inspect", "--setup", "setup.yaml")
    print(f"64x160: iverilog {icarus.seconds:.2f} s, inspect {ours.seconds:.2f} s and {ours.megabytes} MB")


def compare(what: str, ours: Cost, unit: Cost) -> None:
    print(
        f"{what}: {ours.seconds:.2f} s and {ours.megabytes} MB, against {unit.seconds:.3f} s; ratio {ours.seconds / unit.seconds:.1f}",
        flush=True,
    )


def outcomes(work: Path, large: bool) -> None:
    for shape in [(32, 32, 40_000)] if large else [(8, 6, 20_000), (32, 8, 40_000)]:
        folder = pipeline(work, *shape)
        compile_with_icarus(folder)
        icarus = measure(folder, "vvp", "-n", "simulation")
        ours = measure(folder, QDISCOPE, "outcomes", "-s", "setup.yaml", "--pulse-width", "700", "-j", "2", "-o", "report.json")
        compare(f"outcomes of {folder.name}, and vvp", ours, icarus)


def shapes(work: Path, _large: bool) -> None:
    compare(
        "32x24 with fine ticks, and with coarse ones", analyze(pipeline(work, 32, 24, fine=True)), analyze(pipeline(work, 32, 24))
    )
    compare("16x60, and 16x6", analyze(pipeline(work, 16, 60, 200_000)), analyze(pipeline(work, 16, 6, 200_000)))


def sensitivity(work: Path, _large: bool) -> None:
    for shape, question in [((32, 8, 400_000), ["analyze"]), ((8, 6, 20_000), ["outcomes", "--pulse-width", "700"])]:
        folder, options = pipeline(work, *shape), ["-s", "setup.yaml", "-j", "2", "-o", "result.json", *question[1:]]
        flags = ["--outcomes", "--ties", "0"] if question[0] == "outcomes" else []
        slopes, analysis = (measure(folder, QDISCOPE, *command, *options) for command in [["sensitivity", *flags], question[:1]])
        compare(f"all slopes of {folder.name}, and its {question[0]}", slopes, analysis)


def mac5(work: Path, _large: bool) -> None:
    if "PULSAR" not in os.environ:
        print("mac5 is skipped: set PULSAR to a clone of https://github.com/marlls1989/pulsar")
        return
    pulsar = Path(os.environ["PULSAR"]).resolve()
    design = pulsar / "examples/output/mac5/freepdk45/4.00"
    sdf = ["--sdf", str(design / "nominal.sdf")]

    def run(*command: str) -> Cost:
        return measure(
            work,
            QDISCOPE,
            *command,
            design / "logical.v",
            "--cells",
            pulsar / "tech/freepdk45/ASCEND_FREEPDK45.v",
            "-j",
            "2",
            "-o",
            "report.json",
        )

    plain = run("analyze")
    compare("analyze of mac5 with SDF, and without", run("analyze", *sdf), plain)
    compare("outcomes of mac5, and its analyze", run("outcomes"), plain)
    compare("10,000 samples of its outcomes with SDF, and its analyze without", run("outcomes", "--sample", "10000", *sdf), plain)


def safety(work: Path, large: bool) -> None:
    shape = (32, 8, 20_000) if large else (8, 6, 40_000)

    def seconds(folder: Path, *runs: list[str]) -> list[float]:
        """The runs take turns, so that a slow spell of the machine meets them all."""
        command = ["outcomes", "-s", "setup.yaml", "-j", "2", "-o", "report.json", "--pulse-width"]
        rounds = [[measure(folder, QDISCOPE, *command, *run).seconds for run in runs] for _ in range(1 if large else 3)]
        return [min(times) for times in zip(*rounds, strict=True)]

    # The net `clash0` checks only the first digit, so nearly every error waits for it in vain.
    for checker, alarm in [("plain", "alarm"), ("sticky", "alarm"), ("plain", "clash0")]:
        folder = pipeline(work, *shape, checker=checker)
        without, alarmed = seconds(folder, ["700"], ["700", "--alarms", alarm])
        print(f"{folder.name}: {alarmed:.2f} s with {alarm}, {alarmed / without:.2f} times the run without", flush=True)
    folder = pipeline(work, *shape)
    *apart, table = seconds(folder, ["400"], ["700"], ["1200"], ["{400: 5, 700: 3, 1200: 1}"])
    print(f"{folder.name}: {table:.2f} s for a table of three widths, {table / sum(apart):.2f} times the three runs")


def tables(work: Path, _large: bool) -> None:
    """C-elements of three cells with feedback, as one flat netlist of 100,000 cells."""
    lines = ["module rings (input n0, e, output y);"]
    for ring in range(1, 33_334):
        lines.append(f"wire a{ring}, b{ring}, n{ring};")
        lines.append(f"NAND2X1 s{ring} (.Y(a{ring}), .A(n{ring - 1}), .B(n{ring // 2}));")
        lines.append(f"OAI21X1 h{ring} (.Y(b{ring}), .A(n{ring - 1}), .B(n{ring // 2}), .C(n{ring}));")
        lines.append(f"NAND2X1 d{ring} (.Y(n{ring}), .A(a{ring}), .B(b{ring}));")
    (work / "rings.v").write_text("\n".join([*lines, "NAND2X1 last (.Y(y), .A(n33333), .B(e));", "endmodule"]))
    # A bad value ends a run where it is first needed: `sdf` once the netlist is read and flat, and `jitter` once it has its rules.
    command = ["rules", "rings.v", "--cells", OSU018, "--set"]
    read = measure(work, QDISCOPE, *command, "sdf=absent.sdf", status=2).seconds
    for model in ["gate", "pin"]:
        timed = measure(work, QDISCOPE, *command, "jitter=none", "--delay-model", model, status=2).seconds
        print(f"100,000 cells: read in {read:.2f} s; timing and rules with {model} delays take {timed / read - 1:.2f} times that")


def main() -> None:
    parts = {"ratios": ratios, "seeds": seeds, "growth": growth, "shards": shards, "import": importing, "outcomes": outcomes}
    parts |= {"shapes": shapes, "mac5": mac5, "sensitivity": sensitivity, "safety": safety, "tables": tables}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true", help="take the ratio on 101,062 gates, and the outcomes on 9,862")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    arguments = parser.parse_args()
    subprocess.run(["cargo", "build", "--release", "--locked", "--quiet"], cwd=ROOT, check=True)
    with tempfile.TemporaryDirectory() as work:
        for part in arguments.parts or parts:
            parts[part](Path(work), arguments.large)


if __name__ == "__main__":
    main()
