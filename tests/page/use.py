"""Uses two pages as a reader would, in one browser: use.py chromium|firefox OUTCOMES OUTCOMES_JSON FLAT

The first is from `outcomes` on the adder. The second is from `analyze` on a flat, generated pipeline.
Screenshots and prints are left in the working folder.
"""

import base64
import json
import re
import subprocess
import sys
import time
import unicodedata
from pathlib import Path

import browsers
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.common.print_page_options import PrintOptions
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

BROWSER, OUTCOMES, REPORT, FLAT = sys.argv[1], Path(sys.argv[2]), json.loads(Path(sys.argv[3]).read_text()), Path(sys.argv[4])


def visit(path):
    page.get("about:blank")
    page.get(path.resolve().as_uri())


def press(*keys):
    ActionChains(page).send_keys(*keys).perform()


def search(text):
    one("#search").send_keys(Keys.CONTROL, "a")
    one("#search").send_keys(text or Keys.BACKSPACE)


def focused():
    """The element that has the focus, which must be in sight."""
    script = """const element = document.activeElement, box = element.getBoundingClientRect();
        const seen = document.elementFromPoint(box.x + Math.min(8, box.width / 2), box.y + Math.min(8, box.height / 2));
        return [element !== document.body && element.contains(seen), element.id || element.ariaLabel || element.textContent]"""
    is_seen, name = page.execute_script(script)
    assert is_seen, f"the focus is on {name[:80]}, out of sight"
    return name


def time_in(net, outcome):
    return sum(end - start for start, end in net["outcomes"].get(outcome, []))


def outcomes_rank_filter_and_draw():
    visit(OUTCOMES)
    having = [net for net in REPORT["nets"] if time_in(net, "value")]
    one("#outcomes [data-measure=value]").click()
    assert texts("#chips strong") == [f"{len(having)} nets with 100.0% of the value outcomes"]
    nets = {net["name"]: net for net in having}
    lengths = [time_in(nets[name], "value") for name in names()]
    assert lengths == sorted((time_in(net, "value") for net in having), reverse=True)[: len(lengths)]
    assert all("value" in kinds for kinds in texts("#nets tr:not(.monitored) td.kinds")) and texts("#probability") == ["P(value)"]
    share = sum(time_in(net, "value") for net in having if net.get("instance", "").startswith("column[3].add."))
    share /= sum(time_in(net, "value") for net in having)
    tile, whole = one("#treemap button[title^='column[3].add\\a']").rect, one("#treemap").rect
    assert abs(tile["width"] * tile["height"] / (whole["width"] * whole["height"]) - share) < 0.01

    one("#legend [data-measure=code]").click()
    assert time_in(next(net for net in REPORT["nets"] if net["name"] == names()[0]), "code") == max(
        time_in(net, "code") for net in REPORT["nets"]
    )
    Select(one("#measure")).select_by_value("silent")
    worst = max(net["safety"]["silent_contribution"] for net in REPORT["nets"])
    assert texts("#nets tr:not(.monitored) td:nth-last-child(2)")[0] == f"{worst:.1%}"
    assert all(word in one("header").text for word in ["strike", "victims", "silent"])


def rows_add_up_and_labels_say_what_was_chosen():
    visit(OUTCOMES)
    Select(one("#cycle-groups")).select_by_visible_text("instance")
    shares = [float(text[:-1]) for text in texts("#cycle td.number")]
    assert abs(sum(shares[1:]) - 100) < 0.4 and "Directly in adder" in texts("#cycle td")
    one("#by-role button[title=acknowledge]").click()
    half = texts("#marks button")[0]
    one("#marks button").click()
    assert texts("#chips .chip")[1] == f"the worst {half} of role acknowledge ×"
    one("#chips .chip").click()
    assert texts("#chips strong")[0].startswith(half)


def search_finds_and_tells_what_is_hidden():
    visit(OUTCOMES)
    for text, first in [("sum_f[0]", "sum_f[0]"), ("ack_in", "ack_in"), ("column[1].add.minterm[2].gate", "column[1].add.m[2]")]:
        search(text)
        assert texts("#nets td.name")[0] == first, text
    search("carry_?[*")
    assert set(names()) == {net["name"] for net in REPORT["nets"] if net["name"].startswith("carry_")}
    one("#by-role button[title=acknowledge]").click()
    assert not names() and re.match(r"The filters hide 8 matching nets: carry_", one("#found").text)
    one("#found button").click()
    assert len(names()) == 8 and focused() == "search"


def every_tile_leads_in():
    visit(FLAT)
    assert "upper bound" in one("header").text
    for tile in ["#treemap > .tile > button", "#treemap > .tile:last-child > button"]:
        visit(FLAT)
        counts = []
        while len(counts) < 12 and counts[-1:] != [1]:
            colours = page.execute_script(
                "return [...document.querySelectorAll('.tile')].map((tile) => getComputedStyle(tile).backgroundColor)"
            )
            assert all(int(red) > int(green) for red, green in (re.findall(r"\d+", colour)[:2] for colour in colours)), colours
            one(tile).send_keys(Keys.ENTER)
            counts.append(int(texts("#chips strong")[0].split()[0].replace(",", "")))
            focused()
            assert not any(chip.startswith("instance") for chip in texts("#chips .chip"))
        assert counts == sorted(set(counts), reverse=True) and counts[-1] == 1, counts
        press(Keys.ENTER)
        assert focused().startswith(f"Waveform of {names()[0]}")


def focus_follows_the_action():
    visit(OUTCOMES)
    one("#by-role button[title=data]").send_keys(Keys.ENTER)
    assert focused() == "data"
    one("#chips .link").send_keys(Keys.ENTER)
    assert focused() == "search"
    press(Keys.TAB)
    assert focused() == "monitors"
    one("#search").send_keys(Keys.ENTER)
    for key, rows in [(Keys.ARROW_DOWN, range(1, 40)), (Keys.ARROW_UP, range(38, 4, -1))]:
        for row in rows:
            press(key, Keys.ARROW_RIGHT)
            assert focused().startswith(f"Waveform of {names()[row]};")
    assert one("#legend").rect["y"] >= page.execute_script("return scrollY")
    one("#nets canvas[tabindex='0']").send_keys(Keys.TAB)
    assert focused() == "Copy"
    press(Keys.ESCAPE)
    assert focused().startswith(f"Waveform of {names()[5]};") and not texts("#detail button")
    press(Keys.ENTER)
    assert focused() == "Copy"
    one("#next").send_keys(Keys.ENTER)
    assert focused().startswith(f"Waveform of {names()[0]};")
    one("#chips .chip").send_keys(Keys.ENTER)
    focused()


def zoom_keeps_the_window_and_the_footer_goes_with_its_net():
    visit(OUTCOMES)
    search("carry_t[2]")
    one("#nets tbody canvas").send_keys(*[Keys.ARROW_RIGHT] * 5, "++++")
    start, end = map(float, re.search(r"from (\S+) to (\S+) ns", texts("#detail")[0]).groups())
    first, last = map(float, re.findall(r"[\d.]+", texts("#view")[0]))
    assert abs((first + last) - (start + end)) <= 2, (first, last, start, end)
    search("reset")
    assert not texts("#detail button")


def the_view_is_in_the_address():
    def view():
        return [texts(selector) for selector in ["#chips > *", "#nets td.name", "#view", "#detail", "#path"]]

    visit(OUTCOMES)
    start = view()
    one("#legend [data-measure=code]").click()
    by_code = view()
    one("#treemap button[title^='column[3].add\\a']").send_keys(Keys.ENTER)
    inside = view()
    one("#marks button").click()
    search("t")
    one("#nets tbody canvas").send_keys(Keys.ARROW_RIGHT, "+")
    chosen = view()
    WebDriverWait(page, 10).until(lambda _: "view=" in page.current_url)
    link = page.current_url
    page.refresh()
    assert view() == chosen
    for earlier in [inside, by_code, start]:
        page.back()
        WebDriverWait(page, 10).until(lambda _, earlier=earlier: view() == earlier)
    page.get("about:blank")
    page.get(link)
    assert view() == chosen
    page.get("about:blank")
    page.get(link.split("#")[0] + "#instance=none&worst=x&by=%3Cb%3E&view=9..1&strike=1e99;reset&page=-4&sort=wave")
    assert view() == start


def the_layout_adapts():
    """A frame can be narrower than a browser lets its window be."""
    for path in [OUTCOMES, FLAT]:
        for width in [960, 768, 375]:
            Path(f"{BROWSER}.html").write_text(
                f'<body style="margin: 0"><iframe src="{path.name}" width={width} height=740 style="border: 0"></iframe>'
            )
            visit(Path(f"{BROWSER}.html"))
            page.switch_to.frame(0)
            script = """const all = (selector) => [...document.querySelectorAll(selector)];
                return [document.documentElement.scrollWidth - innerWidth, all("#nets tbody canvas")[0].clientWidth,
                    all("td:first-child").filter((cell) => cell.scrollWidth > cell.clientWidth).map((cell) => cell.textContent)]"""
            overflow, wave, cut = page.execute_script(script)
            assert overflow <= 0 and wave > 0.85 * width and not cut, (width, overflow, wave, cut)
            one("#nets tbody tr:nth-child(12) canvas").send_keys(Keys.ARROW_RIGHT)
            focused()
            page.switch_to.default_content()
            page.save_screenshot(f"{BROWSER}-{path.stem}-{width}.png")


def both_themes_and_forced_colours():
    def brightness():
        return sum(map(int, re.findall(r"\d+", one("body").value_of_css_property("background-color"))[:3])) / 765

    def line():
        script = "const c = document.querySelector('#axis'); return Math.max(...c.getContext('2d').getImageData(0, 23, c.width, 1).data.filter((_, i) => i % 4 == 1))"
        return page.execute_script(script) / 255

    visit(OUTCOMES)
    if BROWSER == "chromium":
        assert brightness() > 0.9 and line() < 0.5
        page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [{"name": "prefers-color-scheme", "value": "dark"}]})
        WebDriverWait(page, 10).until(lambda _: line() > 0.6)
    assert brightness() < 0.15 and line() > 0.6
    # In shades of grey, no two outcomes have the same sample.
    greys = """return [...document.querySelectorAll("#outcomes .swatch")].map((swatch) => {
        const dots = swatch.getContext("2d").getImageData(0, 0, 6, 6).data;
        return Array.from({length: 36}, (_, dot) => 0.3 * dots[4 * dot] + 0.6 * dots[4 * dot + 1] + 0.1 * dots[4 * dot + 2]) })"""
    samples = page.execute_script(greys)
    for place, first in enumerate(samples):
        assert all(max(abs(a - b) for a, b in zip(first, second, strict=True)) > 80 for second in samples[:place]), place
    if BROWSER == "chromium":
        colour = one(".tile").value_of_css_property("background-color")
        page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [{"name": "forced-colors", "value": "active"}]})
        time.sleep(0.2)
        assert one(".tile").value_of_css_property("background-color") == colour
        page.save_screenshot("forced.png")
        page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": []})


def sheet_of(pdf, number):
    """The rows of dots of one sheet, each dot as its red, green and blue."""
    image = subprocess.check_output(["pdftoppm", "-r", "20", "-f", str(number), "-l", str(number), pdf])
    _, size, _, data = image.split(b"\n", 3)
    dots, width = list(zip(data[::3], data[1::3], data[2::3], strict=True)), int(size.split()[0])
    return [dots[start : start + width] for start in range(0, len(dots), width)]


def a_print_is_whole_and_says_what_it_leaves_out():
    for path, text in [(OUTCOMES, "add"), (FLAT, "s")]:
        visit(path)
        search(text)
        one("#nets tbody tr:nth-child(30) canvas").click()
        options, pdf = PrintOptions(), f"{BROWSER}-{path.stem}.pdf"
        options.page_width, options.page_height = 21.0, 29.7
        Path(pdf).write_bytes(base64.b64decode(page.print_page(options)))
        printed = subprocess.check_output(["pdftotext", "-layout", pdf, "-"], text=True)
        words = " ".join(unicodedata.normalize("NFKC", printed).split())
        assert "This print is a part" in words and f"by the search “{text}”" in words and "Copy" not in words
        assert all(name in words for name in names()) and ("latent" if path == FLAT else "deadlock") in words.split("Nets")[-1]
        # The tiles are the only large patches of red on the page that has them.
        number = next(place for place, sheet in enumerate(printed.split("\f"), 1) if "Where the risk is" in sheet)
        dots = [dot for row in sheet_of(pdf, number) for dot in row]
        assert sum(red > green + 12 for red, green, _ in dots) > 0.06 * len(dots) and min(dots[0]) > 240
        # Windows are all that has a colour in the left half of a sheet of nets.
        rows = sheet_of(pdf, printed.count("\f") - 1)
        assert sum(max(dot) - min(dot) > 30 for row in rows for dot in row[: len(row) // 2]) > 0.01 * len(dots)
        WebDriverWait(page, 10).until(lambda _: one("#search").is_displayed())


with getattr(browsers, BROWSER)() as page:
    look = browsers.Look(page)
    one, texts, names = look.one, look.texts, look.names
    outcomes_rank_filter_and_draw()
    rows_add_up_and_labels_say_what_was_chosen()
    search_finds_and_tells_what_is_hidden()
    every_tile_leads_in()
    focus_follows_the_action()
    zoom_keeps_the_window_and_the_footer_goes_with_its_net()
    the_view_is_in_the_address()
    the_layout_adapts()
    both_themes_and_forced_colours()
    a_print_is_whole_and_says_what_it_leaves_out()
    if BROWSER == "chromium":
        log = [entry for entry in page.get_log("browser") if "getImageData" not in entry["message"]]
        assert not log, log
