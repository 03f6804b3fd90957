"""Drives six pages in headless Chromium: figures.py ANALYSIS DIFFERS ERRORS ADDER ADDER_JSON QUICK MIX MIX_JSON

The first two are from `analyze` and `outcomes` on the Muller example, with hostile net names.
The third is from `outcomes` on the 1-of-4 channel of `real_faults.rs`.
The fourth is from `analyze` on the adder, with a hostile path. Its figures are checked against the JSON of the same run.
The fifth is from `analyze --method quick` on the fork and join.
The sixth is from `outcomes --part 2` on the mix of the checked adder, and is checked against its JSON too.
The commands that the pages offer are run, so `qdiscope` must be on the PATH.
"""

import json
import subprocess
import sys
from pathlib import Path

from browsers import Look, chromium
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

with chromium() as page:
    look = Look(page)
    one, texts, names = look.one, look.texts, look.names

    def explanation():
        return subprocess.run(["sh", "-c", one("#detail code").text], check=True, capture_output=True, text=True).stdout

    page.get(Path(sys.argv[1]).resolve().as_uri())
    assert one("#p-fail").text == "0.54375"
    assert names()[0] == "</script><img/src=x>" and "a&b\"c'" in names(), names()
    assert not page.find_elements(By.TAG_NAME, "img")

    one("th[data-key=name] button").click()
    ascending = names()
    one("th[data-key=name] button").click()
    assert names() == ascending[::-1] and len(ascending) == 5

    for place, name in enumerate(names(), 1):
        one(f"#nets tbody tr:nth-child({place} of :not(.monitored)) canvas").click()
        assert explanation().startswith(f"Pulse on {name} between"), name
    assert "</script><img/src=x>" in texts("#by-family button") and not page.find_elements(By.TAG_NAME, "img")

    one("#search").send_keys("script")
    assert names() == ["</script><img/src=x>"]

    wave = one("#nets tbody canvas")
    wave.click()
    assert "is susceptible from 0 to 20 ns" in one("#detail").text, one("#detail").text
    wave.send_keys(Keys.ARROW_RIGHT)
    assert "from 23 to 31 ns" in one("#detail").text

    assert one("#view").text == "0 to 32 ns"
    one("#zoom-in").click()
    assert one("#view").text == "16 to 32 ns", one("#view").text
    wave.send_keys("0")
    assert one("#view").text == "0 to 32 ns"

    assert one("#legend").text == "susceptiblelatentX" and "error" not in one("body").text

    page.get(Path(sys.argv[2]).resolve().as_uri())
    assert "</script><img/src=x>" in names() and not page.find_elements(By.TAG_NAME, "img")
    assert "only a lower bound" in one("#lower-bound").text

    page.get(Path(sys.argv[3]).resolve().as_uri())
    text = one("body").text
    assert "P(error)" in text and not any(word in text for word in ["fail", "latent", "suscept", "bound"]), text
    rows = [row.text.split() for row in page.find_elements(By.CSS_SELECTOR, "#outcomes tr")[1:]]
    assert [row[0] for row in rows] == ["value", "code", "protocol", "deadlock", "timing", "differs"]
    assert abs(sum(float(row[1]) for row in rows if row[2] == "yes") - float(one("#p-error").text)) < 1e-4
    corner = "return [...document.querySelectorAll('#legend .swatch')].map((c) => [...c.getContext('2d').getImageData(1, 3, 1, 1).data])"
    colours = page.execute_script(corner)
    assert len(set(map(tuple, colours))) == 7

    one("#search").send_keys("a3")
    assert names() == ["a3"] and len(page.find_elements(By.CSS_SELECTOR, "#nets tbody td")) == 7
    assert texts("#nets td.kinds") == ["code, value, protocol"]
    wave = one("#nets tbody canvas")
    line = "const [c] = arguments; return [...c.getContext('2d').getImageData(0, 9, c.width, 1).data]"
    pixels = page.execute_script(line, wave)
    for tick, colour in zip([1, 8, 14], colours[:3], strict=True):
        # A texture has dots of another colour among them.
        first = len(pixels) // 4 * tick // 20 * 4
        assert colour in [pixels[place : place + 4] for place in (first, first + 4)], (tick, colour)
    wave.click()
    assert "has the outcome code from 3 to 13 ns" in one("#detail").text, one("#detail").text
    wave.send_keys(Keys.ARROW_RIGHT)
    assert "has the outcome protocol from 13 to 16 ns" in one("#detail").text
    assert explanation().splitlines()[0].endswith("on a3 at 13.5 ns: protocol"), explanation()

    page.get(Path(sys.argv[4]).resolve().as_uri())
    report = json.loads(Path(sys.argv[5]).read_text())
    nets = {net["name"]: net for net in report["nets"]}

    def having(key, start):
        return {name for name, net in nets.items() if net.get(key, "").startswith(start)}

    def shows(expected):
        share = sum(nets[name]["contribution"] for name in expected)
        return set(names()) == expected and texts("#filters strong") == [f"{len(expected)} nets with {share:.1%} of the risk"]

    # The tables agree with the JSON, and the filters of two tables combine.
    for table, key in [("family", "families"), ("cell", "cells"), ("role", "roles"), ("module", "modules")]:
        worst = report[key][0]
        row = one(f"#by-{table} tr:nth-child(2)").text.split()
        assert row[:2] + row[-1:] == [worst["name"], str(worst["nets"]), f"{worst['contribution']:.1%}"], row
    one("#by-cell button[title=OR4]").click()
    assert shows(having("cell", "OR4"))
    one("#by-family button[title='s_t[*]']").click()
    assert shows(having("cell", "OR4") & having("name", "s_t["))
    one("#by-cell button[title=OR4]").click()
    assert shows(having("name", "s_t["))
    one("#filters .chip").click()
    assert one("#shown").text == f"1–50 of {len(nets)}"

    # A tile's area is its share, and a click leads into it.
    def tile(name):
        return one(f"#treemap button[title^='{name}\\a']")

    def area(element):
        return element.rect["width"] * element.rect["height"]

    for instance in (instance for instance in report["instances"] if instance["depth"] == 1):
        assert abs(area(tile(instance["name"])) / area(one("#treemap")) - instance["contribution"]) < 0.01, instance
    tile("operands").send_keys(Keys.ENTER)
    assert shows(having("instance", "operands."))
    tile("operands.detector").send_keys(Keys.ENTER)
    assert shows(having("instance", "operands.detector.")) and one("#path").text == "adder › operands › detector"
    worst = max(having("name", "operands.detector."), key=lambda name: nets[name]["contribution"])
    tile(f"cell {nets[worst]['cell']}").send_keys(Keys.ENTER)
    tile(worst).send_keys(Keys.ENTER)
    assert names() == [worst]
    one("#path button").click()
    assert not texts("#filters .chip")

    one("#marks button").click()
    assert shows(set(report["risk"]["half"]))
    one("#filters .chip").click()
    one("#curve").click()
    assert 40 < int(one("#filters strong").text.split()[0]) < 55
    one("#filters .chip").click()

    # The cycle view is compared with a plain count of the windows at some moments of each cycle.
    assert Select(one("#reference")).first_selected_option.text == "ack_in"
    script = """const cycle = cycleOf(references.offered[0]);
        return [cycle.edges.map(toUnit), cycle.high, [...openness(cycle, victims.filter((net) => groupName(net, "cell") === "C3"))]]"""
    edges, high, slices = page.execute_script(script)
    assert len(edges) >= 5 and max(slices) > 0.9 and min(slices) < 0.1
    for place, found in enumerate(slices):
        moments = []
        for phase in ((place + (part + 0.5) / 10) / len(slices) for part in range(10)):
            first, part = (0, phase / high) if phase < high else (1, (phase - high) / (1 - high))
            moments += [edges[edge] + part * (edges[edge + 1] - edges[edge]) for edge in range(first, len(edges) - 1, 2)]
        windows = [window for name in having("cell", "C3") for window in nets[name]["windows"]]
        hits = sum(start <= moment < end for start, end in windows for moment in moments)
        assert abs(hits / len(moments) / len(having("cell", "C3")) - found) < 0.06, place
    Select(one("#cycle-groups")).select_by_visible_text("role")
    assert texts("#cycle button") == [role["name"] for role in report["roles"]]
    one("#cycle button[title=acknowledge]").click()
    assert shows(having("role", "acknowledge"))
    one("#filters .chip").click()

    # The command repeats this very run: the last tick of a window fails, and the next does not.
    one("#search").send_keys("s_t[3]")
    one("#nets tbody canvas").send_keys(Keys.ARROW_RIGHT, Keys.ARROW_RIGHT)
    start, end = nets["s_t[3]"]["windows"][1]
    command = one("#detail code").text
    for time, verdict in [(start - 1, False), (start, True), (end - 1, True), (end, False)]:
        moved = command.replace(f"--at {start} ", f"--at {time} ")
        said = subprocess.run(["sh", "-c", moved], check=True, capture_output=True, text=True).stdout
        assert said.splitlines()[0].endswith("susceptible") == verdict, said
    story = "It feeds sum_t[3]. As the window opens, result.enable falls. As it closes, sum_t[3] falls."
    assert story in one("#detail").text, one("#detail").text
    one("#detail .copy").click()
    assert page.execute_script("return getSelection().toString()") == command
    one("#around").click()
    assert set(texts("#nets td.name")) == {"s_t[3]", "sum_t[3]", "result.enable", "reset"}

    assert not one("#estimate").is_displayed()
    page.get(Path(sys.argv[6]).resolve().as_uri())
    assert "Only the proven windows" in one("#estimate").text
    assert one("#p-fail").text.startswith("≈") and "95% confidence" in one(".card.fail").text
    # Outside its windows, a quick page must not call a strike masked.
    one("#search").send_keys("q")
    one("#nets tbody canvas").click()
    assert "has no proven window at" in one("#detail").text, one("#detail").text

    page.get(Path(sys.argv[7]).resolve().as_uri())
    report = json.loads(Path(sys.argv[8]).read_text())
    assert len(texts("#parts tr")) == 1 + len(report["parts"]) and "part 2, pulse of 6 ns" in one("#shown-part").text
    assert texts("#gaps td")[0] == "a checker on sum_f[4], sum_t[4]" and one("#legend").text.endswith("silentalarmX")
    worst, row = report["roles"][0], one("#by-role tr:nth-child(2)").text.split()
    assert row[2:4] == [f"{worst['p_error']:.4f}", f"{worst['safety']['silent']:.4f}"], row
    assert abs(float(row[4]) / worst["safety"]["silent_fit"] - 1) < 1e-3, row
    one("th[data-key=silentFit] button").click()
    assert names()[0] == max(report["nets"], key=lambda net: net["safety"]["silent_fit"])["name"]
    one("#search").send_keys("core.carry_t[4]")
    one("#nets tbody canvas").send_keys(Keys.ARROW_RIGHT)
    assert "this strike is silent" in one("#detail").text, one("#detail").text
    assert explanation().startswith("Pulse of 6 ns") and "The error is silent" in explanation(), explanation()

    log = page.get_log("browser")
    assert not log, log
