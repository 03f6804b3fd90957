"""Headless browsers, and ways to look at a page in them."""

import os
import shutil

from selenium import webdriver
from selenium.webdriver.common.by import By


def chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or "chromium"
    quiet = ["disable-quic", "no-first-run", "disable-background-networking", "disable-component-update", "disable-sync"]
    for flag in ["headless", "disable-gpu", "window-size=1300,900", *quiet, *(["no-sandbox"] if os.geteuid() == 0 else [])]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))


def firefox():
    """It has the dark theme, so that the two browsers between them try both."""
    options = webdriver.FirefoxOptions()
    options.binary_location = shutil.which("firefox-esr") or shutil.which("firefox")
    for flag in ["--headless", "--width=1300", "--height=900"]:
        options.add_argument(flag)
    options.set_preference("layout.css.prefers-color-scheme.content-override", 0)
    return webdriver.Firefox(options, webdriver.FirefoxService(shutil.which("geckodriver")))


class Look:
    def __init__(self, page):
        self.page = page

    def one(self, selector):
        element = self.page.find_element(By.CSS_SELECTOR, selector)
        # At the edges of the window, a bar would take the click.
        self.page.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        return element

    def texts(self, selector):
        return self.page.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map((e) => e.innerText.trim())", selector
        )

    def names(self):
        return self.texts("#nets tr:not(.monitored) td.name")
