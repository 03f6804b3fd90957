"""Drives the Muller example's page, with hostile net names, in headless Chromium: page.py FILE"""

import os
import shutil
import sys
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

options = webdriver.ChromeOptions()
options.binary_location = shutil.which("chromium")
for flag in [
    "headless",
    "disable-gpu",
    "disable-quic",
    "no-first-run",
    "disable-background-networking",
    "disable-component-update",
    "disable-sync",
]:
    options.add_argument(f"--{flag}")
options.add_argument("--window-size=1300,900")
if os.geteuid() == 0:
    options.add_argument("--no-sandbox")
options.set_capability("goog:loggingPrefs", {"browser": "ALL"})

with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as page:

    def one(selector):
        return page.find_element(By.CSS_SELECTOR, selector)

    def names():
        return [cell.text for cell in page.find_elements(By.CSS_SELECTOR, "#nets tr:not(.monitored) td.name")]

    page.get(Path(sys.argv[1]).resolve().as_uri())
    assert one("#p-fail").text == "0.54375"
    assert names()[0] == "</script><img/src=x>" and "a&b\"c'" in names(), names()
    assert not page.find_elements(By.TAG_NAME, "img")

    one("th[data-key=name] button").click()
    ascending = names()
    one("th[data-key=name] button").click()
    assert names() == ascending[::-1] and len(ascending) == 5

    one("#search").send_keys("script")
    assert names() == ["</script><img/src=x>"]

    wave = one("#nets tbody canvas")
    wave.click()
    assert "is susceptible from 0 to 20 ns" in one("#detail").text, one("#detail").text
    wave.send_keys(Keys.ARROW_RIGHT)
    assert "from 23 to 31 ns" in one("#detail").text

    assert one("#view").text == "0 to 32 ns"
    one("#zoom-in").click()
    assert one("#view").text == "14 to 30 ns", one("#view").text
    wave.send_keys("0")
    assert one("#view").text == "0 to 32 ns"

    log = page.get_log("browser")
    assert not log, log
