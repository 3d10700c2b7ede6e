"""How long tables take to read, as a whole `rhplan extract` process. Each result is checked.

python -m benchmarks workbook [--parts N ...] [--layouts NAME ...]
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from xlsxwriter import Workbook

import rhplan
from benchmarks.common import header, row
from benchmarks.generator import machine

LAYOUTS = {
    "matrices": "xlsx: parts, 6 interference, connection and support matrices, zeros typed",
    "blank": "xlsx: the same, blank for 0",
    "wide": "xlsx: parts and one n × 6n sheet",
    "csv": "CSV folder: parts and 8 matrices",
    "extracted": "xlsx as `rhplan extract` writes it",
}


def main(argv):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", type=int, nargs="+", default=[1000])
    parser.add_argument("--layouts", choices=LAYOUTS, nargs="+", default=list(LAYOUTS))
    options = parser.parse_args(argv)
    header("Parts", "Layout", "MB", "Seconds", "CPU seconds", "Peak memory (MB)", "Read right")
    wrong = 0
    for count in options.parts:
        problem = machine(count, 1)
        for layout in options.layouts:
            with tempfile.TemporaryDirectory() as name:
                path, out = saved(problem, layout, Path(name)), Path(name) / "out.json"
                size = sum(file.stat().st_size for file in Path(name).rglob("*")) / 1e6
                seconds, cpu, memory = measured(path, out)
                right = out.exists() and blocking(json.loads(out.read_bytes())) == blocking(problem._stored())
            wrong += not right
            figures = (f"{size:.1f}", f"{seconds:.1f}", f"{cpu:.1f}", f"{memory / 1e6:.0f}")
            row(count, LAYOUTS[layout], *figures, "yes" if right else "NO")
    return wrong


def blocking(stored):
    tables = {part["id"]: part.get("blocked_by", {}) for part in stored["parts"]}
    return {(id, way, other) for id, table in tables.items() for way, ids in table.items() for other in ids}


def measured(path, out):
    command = "from rhplan._cli.main import run; run()"
    start, cpu, memory = time.perf_counter(), 0, 0
    child = psutil.Popen(
        [sys.executable, "-c", command, "extract", path, "-o", out],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    while child.poll() is None:
        try:
            cpu, memory = sum(child.cpu_times()[:2]), max(memory, child.memory_info().rss)
        except psutil.NoSuchProcess:
            break
        time.sleep(0.02)
    return time.perf_counter() - start, cpu, memory


def saved(problem, layout, folder):
    path = folder / "machine.xlsx"
    if layout == "extracted":
        rhplan.write(problem, path)
    elif layout == "csv":
        path = folder / "machine"
        path.mkdir()
        for name, rows in tables(problem, wide=False):
            with (path / f"{name}.csv").open("w", newline="", encoding="utf-8") as stream:
                csv.writer(stream).writerows(rows)
    else:
        with Workbook(path, {"constant_memory": True, "strings_to_formulas": False}) as book:
            for name, rows in tables(problem, wide=layout == "wide"):
                sheet = book.add_worksheet(name)
                for index, cells in enumerate(rows):
                    for column, cell in enumerate(cells):
                        if cell or layout != "blank":
                            sheet.write(index, column, cell)
    return path


def tables(problem, wide):
    ids = [part.id for part in problem.parts]
    places = {id: at for at, id in enumerate(ids)}

    def grid(pairs):
        marks = np.zeros((len(ids), len(ids)), int)
        for one, other in pairs:
            marks[places[one], places[other]] = 1
        return marks

    def labelled(headings, marks):
        return [["", *headings], *([id, *line] for id, line in zip(ids, marks.tolist(), strict=True))]

    yield "parts", [["id", "tools"], *([part.id, "; ".join(part.tools)] for part in problem.parts)]
    blocked = {
        way: grid((part.id, other) for part in problem.parts for other in part.blocked_by.get(way, ()))
        for way in problem.directions
    }
    if wide:
        headings = [f"{id} {way}" for way in blocked for id in ids]
        yield "interference", labelled(headings, np.hstack(list(blocked.values())))
        return
    for way, marks in blocked.items():
        yield f"interference {way}", labelled(ids, marks)
    joined = np.maximum(2 * grid(problem.fastened), grid(problem.contacts))
    yield "connection", labelled(ids, np.maximum(joined, joined.T))
    yield "support", labelled(ids, grid(problem.supports).T)
