"""Times qdiscope against Icarus Verilog on generated pipelines: run.py [--large] [ratios] [growth] [import]"""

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


@dataclass
class Cost:
    seconds: float
    megabytes: int


def measure(folder: Path, *command: str | Path) -> Cost:
    """The fastest of up to three runs; a long one is not repeated."""
    costs: list[Cost] = []
    while len(costs) < 3 and sum(cost.seconds for cost in costs) < 10:
        start = time.perf_counter()
        child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            sys.exit(f"{command} failed")
        costs.append(Cost(time.perf_counter() - start, usage.ru_maxrss // 1024))
    return min(costs, key=lambda cost: cost.seconds)


def pipeline(work: Path, bits: int, stages: int, until: int = 400_000) -> Path:
    folder = work / f"pipe{bits}x{stages}_{until}"
    subprocess.run([sys.executable, GENERATOR, str(bits), str(stages), str(until), folder], check=True, capture_output=True)
    return folder


def analyze(folder: Path, jobs: int = 2) -> Cost:
    return measure(folder, QDISCOPE, "analyze", "--setup", "setup.yaml", "--jobs", str(jobs), "-o", "report.json")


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


def outcomes(work: Path, large: bool) -> None:
    folder = pipeline(work, 32, 8, 40_000) if large else pipeline(work, 8, 6, 20_000)
    compile_with_icarus(folder)
    icarus = measure(folder, "vvp", "-n", "simulation")
    ours = measure(folder, QDISCOPE, "outcomes", "-s", "setup.yaml", "--pulse-width", "700", "-j", "2", "-o", "report.json")
    print(
        f"outcomes of {folder.name}: vvp {icarus.seconds:.3f} s, qdiscope {ours.seconds:.2f} s and {ours.megabytes} MB,",
        f"ratio {ours.seconds / icarus.seconds:.0f};",
        json.loads((folder / "report.json").read_text())["outcomes"],
    )


def main() -> None:
    parts = {"ratios": ratios, "growth": growth, "import": importing, "outcomes": outcomes}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true", help="take the ratio on 101,062 gates, and the outcomes on 2,326")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    arguments = parser.parse_args()
    subprocess.run(["cargo", "build", "--release", "--locked", "--quiet"], cwd=ROOT, check=True)
    with tempfile.TemporaryDirectory() as work:
        for part in arguments.parts or parts:
            parts[part](Path(work), arguments.large)


if __name__ == "__main__":
    main()
