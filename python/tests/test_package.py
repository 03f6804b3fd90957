"""The installed package, against the command that comes with it."""

import json
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
import warnings
from pathlib import Path

import numpy
import pytest
import qdiscope

ROOT = Path(__file__).resolve().parents[2]
MULLER, ADDER, STAGES = (f"examples/{name}/setup.yaml" for name in ["muller", "adder", "two_stages"])
COMMAND = shutil.which("qdiscope", path=os.path.dirname(sys.executable))


@pytest.fixture(autouse=True)
def lab(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def command(*words):
    return subprocess.run([COMMAND, *words], check=True, capture_output=True, encoding="utf-8").stdout


def test_a_report_is_that_of_the_command():
    report = qdiscope.load(setup=MULLER).analyze()
    assert report.p_fail == 0.54375 and report.period == 22 and report.safety is None
    for format in ["text", "json", "csv", "svg", "vcd"]:
        assert report.render(format) == command("analyze", "-s", MULLER, "--format", format)
    nets, windows, groups = (report.to_pandas(table) for table in ["nets", "windows", "groups"])
    assert list(nets.net) == ["c2", "c_in", "en1", "en2", "en3"] and nets.p_fail.mean() == 0.54375
    assert (windows.end - windows.start).sum() == 87
    assert groups[groups.kind == "role"].contribution.sum() == pytest.approx(1)


def test_the_command_has_its_exit_statuses():
    for words, status in [(["--fail-above", "0.5"], 1), (["--until", "soon"], 2), (["--no-such-flag"], 2)]:
        for program in [[COMMAND], [sys.executable, "-m", "qdiscope"]]:
            assert (
                subprocess.run([*program, "analyze", "-s", MULLER, *words], capture_output=True, check=False).returncode == status
            )


def test_keywords_are_setup_keys():
    design = qdiscope.load(
        Path("examples/muller/muller.v"),
        cells=Path("examples/cells.yaml"),
        delays={"source": numpy.int64(4), "sink": "4000ps"},
        init_default=0,
        init={"c_in": 0},
        until=numpy.float64(32),
        lookahead=30,
        seed=None,
    )
    assert design.top == "muller" and design.analyze(method="exhaustive").p_fail == 0.54375
    slower = design.replace(**{"delays.sink": 20}).analyze()
    assert slower.p_fail == json.loads(command("analyze", "-s", MULLER, "--set", "delays.sink=20", "--format", "json"))["p_fail"]
    assert slower.p_fail != design.analyze().p_fail


def test_rules_can_be_text():
    rules = qdiscope.load(setup=MULLER).rules()
    design = qdiscope.from_text(rules.replace("c2", "NA"), init_default=0, init={"c_in": 0}, until=32, lookahead=30)
    assert design.analyze().p_fail == 0.54375 and design.analyze().to_pandas().net[0] == "NA"
    assert design.replace(until=64).analyze().data["until"] == 64
    design.replace(until=200).tune(minimize="exposure").write("tuned")
    assert qdiscope.load(setup="tuned/setup.yaml").analyze().period < 22


def test_an_error_has_its_code_place_and_remedy():
    with pytest.raises(qdiscope.Error) as caught:
        qdiscope.from_text("module m (input a, output y);\n  NOPE g (y, a);\nendmodule\n", name="made.v")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.code, error.file, error.line) == ("unknown-cell", "made.v", 2)
    assert error.remedy and error.remedy in str(error) and "NOPE" in error.message
    with pytest.raises(qdiscope.Error, match="did you mean `until`"):
        qdiscope.load(setup=MULLER, untill=3)
    with pytest.raises(qdiscope.Error, match="choose from"):
        qdiscope.load(setup=MULLER).analyze(method="guess")


def test_a_warning_comes_once_from_the_line_that_calls():
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        ring = "module ring (input reset, output y); nor (a, y, reset); buf (y, a); endmodule"
        report = qdiscope.from_text(ring).analyze()
    assert [(warning.message.code, warning.filename) for warning in seen] == [("unit-delays", __file__)]
    assert [warning.code for warning in report.warnings] == ["unit-delays"]


def test_outcomes_have_the_figures_of_a_safety_case():
    design = qdiscope.load(setup="examples/checked/setup.yaml", until=130)
    report = design.outcomes()
    expected = json.loads(command("outcomes", "-s", "examples/checked/setup.yaml", "--until", "130", "--format", "json"))
    assert report.data == expected and report.outcomes == expected["outcomes"]
    assert report.safety._asdict() == expected["risk"]["safety"] and report.safety.silent_fit > 0
    assert report.to_pandas().silent_fit.sum() == pytest.approx(report.safety.silent_fit)
    assert "silent_fit" in report.to_pandas("groups")
    low, high = design.outcomes(sample=500).interval("p_error")
    assert low < report.p_fail < high
    worst = report.to_pandas("windows").query("outcome == 'code'").iloc[0]
    assert design.explain(worst.net, worst.start, outcomes=True).data["outcome"] == "code"


def test_the_other_commands():
    design = qdiscope.load(setup=MULLER)
    for result, words in [
        (design.explain("c2", 10), ["explain", "c2", "--at", "10"]),
        (design.explain("c2", "25ns", window=True), ["explain", "c2", "--at", "25", "--window"]),
        (design.simulate(), ["simulate"]),
        (design.inspect(), ["inspect"]),
        (design.delays(), ["delays"]),
        (design.sensitivity(ties="all"), ["sensitivity", "--ties", "all"]),
    ]:
        assert result.render("json") == command(*words, "-s", MULLER, "--format", "json")
    assert len(design.delays().to_pandas()) == 20
    slopes = design.sensitivity()
    assert slopes.to_pandas().query("net == 'c1' and edge == 'rise'").length.item() == 4
    assert slopes.to_pandas("groups").query("name == 'C2'").gates.item() == 3

    design.analyze().save("old.json")
    comparison = qdiscope.diff("old.json", design.replace(**{"delays.sink": 20}).analyze())
    assert comparison.worse_by > 0 and len(comparison.to_pandas()) > 0
    with pytest.raises(qdiscope.Error):
        design.analyze().save(MULLER)


def test_a_sweep_takes_any_values():
    design = qdiscope.load(setup=MULLER)
    vary = {"delays.source": range(3, 5), "delays.sink": "4..5", "delays.C2": [5, {"rise": 5, "fall": 6}], "fault": ["pulse"]}
    frame = design.sweep(vary).to_pandas()
    assert len(frame) == 8 and set(frame.fault) == {"pulse"} and frame.p_fail[4] == 0.54375 != frame.p_fail[5]
    estimates = design.sweep({"delays.sink": numpy.array([4])}, sample=2000).to_pandas()
    assert estimates.p_fail_low[0] < 0.54375 < estimates.p_fail_high[0]


def test_a_hardened_design_can_be_loaded():
    hardened = qdiscope.load(setup=STAGES, until=200).harden(budget=3)
    hardened.write("hardened")
    after = qdiscope.load(setup="hardened/setup.yaml").outcomes().per_token
    assert after == hardened.after["errors_per_token"] < hardened.before["errors_per_token"]


def test_a_notebook_gets_names_as_text_and_a_picture():
    rules = qdiscope.load(setup=MULLER).rules()
    design = qdiscope.from_text(re.sub(r'"?c2"?', '"=<b>"', rules), init_default=0, init={"c_in": 0}, until=32, lookahead=30)
    shown = design.analyze()._repr_html_()
    assert "0.54375" in shown and "=&lt;b&gt;" in shown and "<b>" not in shown and "data:image/svg+xml" in shown
    assert design.analyze().to_pandas().net[0] == "=<b>"
    assert "<img" not in design.analyze(sample=100)._repr_html_()


def endless():
    """It would take hours, so a test that ends has stopped it."""
    return qdiscope.load(setup=ADDER, until=2000, **{"delays.C3": "6.001ns"})


def test_a_long_run_leaves_the_interpreter_free_and_stops_on_an_interrupt():
    # A shell starts a job in the background with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    started = threading.Event()

    def interrupt():
        started.wait()
        time.sleep(0.3)
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt).start()
    design = endless()
    started.set()
    with pytest.raises(KeyboardInterrupt):
        design.outcomes(method="exhaustive", progress=False)
    assert qdiscope.load(setup=MULLER).analyze().p_fail == 0.54375


def test_progress_is_reported_and_its_exception_ends_the_run():
    def watch(doing, done):
        if doing == "sweeping" and done > 0:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        qdiscope.load(setup=ADDER).sweep({"sink_delay": "1..5000"}, progress=watch)


def test_pandas_is_optional():
    script = f"""
import sys; sys.modules['pandas'] = None
import qdiscope
qdiscope.set_threads(1)
report = qdiscope.load(setup={MULLER!r}).analyze()
print(report.p_fail)
report.to_pandas()"""
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert ran.stdout.strip() == "0.54375" and "pip install pandas" in ran.stderr


def test_the_manual_runs():
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/reference/python.md").read_text(encoding="utf-8"), re.DOTALL)
    assert len(blocks) > 3
    exec("\n".join(blocks), {})  # noqa: S102
