"""Photograph the page for the manual. It needs Chromium, and tests/ on the PYTHONPATH."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from causes import CAUSES
from qrdeblur.simulate.families import FAMILIES
from serving import Server, encoded

IMAGES = Path(__file__).parent / "images"

with Server("--jobs", "1") as server, sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 1000, "height": 600})
    page.goto(server.address)
    page.get_by_role("button", name="Try the example").click()
    page.wait_for_selector(".card[data-status=read]")
    page.mouse.move(0, 0)
    page.screenshot(path=IMAGES / "page.png", full_page=True)

    page.get_by_role("button", name="Clear").click()
    families = [FAMILIES["streak"]] * 3 + [CAUSES["blur"], FAMILIES["creased"], CAUSES["covered"]]
    files = []
    for number, family in enumerate(families, 1):
        labelled = replace(
            family, label=family.label | {"payload": f"https://example.org/asset/2718{number}"}
        )
        picture = encoded(labelled.draw(np.random.default_rng(number)).picture)
        files.append({"name": f"labels/IMG_010{number}.png", "mimeType": "", "buffer": picture})
    page.locator("#files").set_input_files(files)
    page.get_by_text("codes read in").wait_for(timeout=120_000)
    page.mouse.move(0, 0)
    page.screenshot(path=IMAGES / "page-folder.png", full_page=True)
