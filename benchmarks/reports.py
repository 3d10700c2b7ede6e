"""The size of the HTML report of a dismantling plan, and how long it takes to write and to open.

Opening runs from the request to the first finished 3D frame, in headless Chromium with no graphics card.
"""

import argparse
import shutil
import tempfile
import time
from importlib.resources import files
from pathlib import Path

import rhplan
from benchmarks.common import SHARED, header, row

CASES = {
    "shear": Path(str(files("rhplan") / "_examples" / "shear.step")),
    "shredder-unit": SHARED / "cad" / "shredder-unit",
    "are-reactor": SHARED / "cad" / "are-reactor",
    "machine-1000-1": SHARED / "problems" / "machine-1000-1.json",
}
AT_REST = "body.with-scripts:not(:has(#viewport:not([aria-busy=false])))"


def main(argv):
    from playwright.sync_api import sync_playwright

    parser = argparse.ArgumentParser(prog="python -m benchmarks reports", description=__doc__)
    parser.add_argument("--case", action="append", choices=CASES, help="repeatable (default: all)")
    names = parser.parse_args(argv).case or CASES
    header("Input", "Parts", "Steps", "Report (MB)", "Writing (s)", "Opening (s)", "Console errors")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        options = {"executable_path": shutil.which("chromium"), "args": ["--enable-unsafe-swiftshader"]}
        browser = playwright.chromium.launch(**options)
        for name in names:
            if CASES[name].exists():
                row(name, *_measured(CASES[name], Path(folder) / "plan.html", browser))


def _measured(source, path, browser):
    problem = rhplan.read(source)
    plan = rhplan.dismantle(problem, time_limit=2)
    start = time.perf_counter()
    rhplan.write(plan, path)
    writing = time.perf_counter() - start

    page, errors = browser.new_page(offline=True), []
    page.on("console", lambda message: message.type == "error" and errors.append(message))
    page.on("pageerror", lambda error: errors.append(error))
    start = time.perf_counter()
    page.goto(path.as_uri())
    page.wait_for_selector(AT_REST, timeout=120_000)
    opening = time.perf_counter() - start
    page.close()
    figures = (f"{value:.1f}" for value in (path.stat().st_size / 1e6, writing, opening))
    return len(problem.parts), len(plan.steps), *figures, len(errors)
