"""A term of weekly downloads: python -m tests.benchmarks.term [SIZE] [--keep FOLDER].

A class hands in one lab a week through Moodle, with the notebooks of `grading.py`, which have their figures and a third
of their answers wrong. Every figure is the processor time of a whole `drivelab grade` command, with the worksheet, the
pages and feedback.zip. The labs differ in what they cost, so the last week's download is also graded alone, into an
empty folder. The peer is a full regrade of the term without its cache. The runs that are compared with the first week
are made seven times in turn, and the median counts, since a single time can be a fifth off on a shared machine.
"""

import argparse
import json
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import zipfile
from collections import defaultdict
from pathlib import Path

from drivelab.classroom.store.cache import CACHE_FOLDER
from drivelab.course import lab_names
from tests.benchmarks.grading import reworked
from tests.classroom.school import moodle, table, worksheet
from tests.notebooks import executed, solved

ROUNDS = 7


def processor_seconds(folder, *arguments):
    def used():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    subprocess.run(
        [sys.executable, "-m", "drivelab", *arguments], cwd=folder, check=True, stdout=subprocess.DEVNULL
    )
    return used() - before


def write_week(folder, week, lab, size):
    template = json.loads(json.dumps(executed(solved(lab))))
    numbers = range(1, size + 1)
    rows = (f"Participant {10_000 * week + n},Student {n},s{n}@x.test,Submitted" for n in numbers)
    (folder / f"{week}.csv").write_text(worksheet(*rows), encoding="utf-8")
    with zipfile.ZipFile(folder / "partial.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as download:
        for n in numbers:
            download.writestr(moodle(f"Student {n}", 10_000 * week + n), json.dumps(reworked(template, n)))
    (folder / "partial.zip").rename(folder / f"{week}.zip")


def main(folder, size):
    labs = lab_names()
    if not (folder / "course").exists():
        roster = "".join(f"s{n},Student {n},s{n}@x.test\n" for n in range(1, size + 1))
        (folder / "roster.csv").write_text("id,name,email\n" + roster, encoding="utf-8")
        processor_seconds(folder, "assign", "roster.csv", "--out", "course")
    for week, lab in enumerate(labs, 1):
        if not (folder / f"{week}.zip").exists():
            write_week(folder, week, lab, size)
    shutil.rmtree(folder / "earlier", ignore_errors=True)

    def grade(week, *download, out="results"):
        options = ("--out", out, "--course", "course", "--gradebook", f"{week}.csv")
        return processor_seconds(folder, "grade", *download, *options)

    last = len(labs)
    for week in range(1, last):
        grade(week, f"{week}.zip", out="earlier")
    times = defaultdict(list)
    for _ in range(ROUNDS):
        for out in ("first", "alone", "results"):
            shutil.rmtree(folder / out, ignore_errors=True)
        shutil.copytree(folder / "earlier", folder / "results")
        os.sync()  # or the system would write this copy to the disk during the timed runs
        times[f"week 1, {labs[0]}"].append(grade(1, "1.zip", out="first"))
        times[f"week {last}, {labs[-1]}"].append(grade(last, f"{last}.zip"))
        times[f"week {last}'s download alone"].append(grade(last, f"{last}.zip", out="alone"))
        for week in (1, last):
            with (folder / "results/marks.csv").open("a", encoding="utf-8") as marks:
                marks.write(f"s1,{labs[week - 1]},total,1\n")
            times[f"an override in week {week}'s lab"].append(grade(week))
    seconds = {name: statistics.median(values) for name, values in times.items()}
    totals = table(folder / "results/totals.csv")
    shutil.rmtree(folder / "results" / CACHE_FOLDER)
    seconds["the whole term, without the cache"] = grade(last)
    assert table(folder / "results/totals.csv") == totals and len(totals) == size

    first = next(iter(seconds.values()))
    print(f"| run, for {size} students | processor s | times week 1 |\n|---|---|---|")
    for name, value in seconds.items():
        print(f"| {name} | {value:.1f} | {value / first:.2f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("size", type=int, nargs="?", default=40)
    parser.add_argument("--keep", type=Path, help="Keep the downloads here, and use them again.")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        (arguments.keep or Path(temporary)).mkdir(exist_ok=True)
        main(arguments.keep or Path(temporary), arguments.size)
