"""A run that marks only what has changed gives what a full regrade gives."""

import contextlib
import random
import re
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from drivelab.classroom import course_commands
from drivelab.classroom.collect import intake
from drivelab.classroom.grade import marking, notebook_marks
from drivelab.classroom.grade.mark_entry import override
from drivelab.classroom.grade_command import GradeOptions, grade
from drivelab.classroom.store import cache
from drivelab.classroom.store.course import Course
from drivelab.course import LATEST_EDITION, find_lab, lab_names
from drivelab.course.variants import variant_inputs
from drivelab.errors import InputError
from tests.classroom.school import answered, moodle, worksheet, zipped
from tests.sweeps import sample

COURSE, OUT = Path("course"), Path("out")
LABS = ["screw-jack", "twin-jack", "planetary"]
ROSTER = "id,name,email,team\n" + "".join(
    f"s{n},N{n} M{n},{n}@x.test,{'' if n < 3 else 1}\n" for n in range(5)
)
FIGURE = {"outputs": [{"data": {"image/png": "iVBORw0KGgoA"}}]}


def contents(folder):
    """Every file but the cache, and but the two that hold the time or the order in which they were written."""
    files = {}
    for path in Path(folder).rglob("*"):
        if path.suffix == ".xlsx":
            files["sheet"] = zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")
        elif path.is_file() and path.parent.name != "cache" and path.name != ".drivelab-files.json":
            files[path.relative_to(folder)] = path.read_bytes()
    return files


def assert_equals_full_regrade(download, options):
    """The full regrade has neither the cache nor any earlier page to draw on."""
    shutil.rmtree("full", ignore_errors=True)
    if OUT.exists():
        shutil.copytree(OUT, "full", ignore=shutil.ignore_patterns("cache", "feedback*"))
    full, quick = grade(download, Path("full"), options), grade(download, OUT, options)
    assert contents(OUT) == contents("full")
    assert [line.replace("full/", "out/") for line in full.sentences] == quick.sentences


def notebook(rng, number, lab, edition):
    course = Course.load(COURSE)
    student = course.students[number]
    variant = rng.choice([student.variant] * 4 + course.retakes(student.id, lab) * 4 + [2])
    definition = find_lab(lab, edition)
    key = definition.key(variant_inputs(definition, variant), designs=False)
    numbers = [name for name, value in key.items() if isinstance(value, float)]
    changes = {name: key[name] * rng.choice([1.02, 2]) for name in rng.sample(numbers, 2)}
    changes["conclusions"] = rng.choice(["One thing.", "Another <thing>."])
    work = answered(student.id, variant, rng.choice([0, 0, 2]), lab, edition, **changes)
    work["cells"] += [FIGURE] * rng.randrange(2)
    return work


def change_rule(rng):
    name, values = rng.choice(
        [
            ("tolerance", [0.01, 0.03]),
            ("follow_through", [0.5, 1]),
            ("late_penalty", [0, 0.25]),
            ("ratio", [1, 3]),
        ]
    )
    settings = COURSE / "course.toml"
    text = re.sub(
        rf"(?m)^{name} = \S+", f"{name} = {rng.choice(values)}", settings.read_text("utf-8"), count=1
    )
    settings.write_text(text, encoding="utf-8")


def change_release(rng, monkeypatch):
    """The new release has the same number, and gives other points."""
    factor, real = rng.random(), notebook_marks.mark_answers

    def mark_answers(*arguments):
        return {name: replace(mark, points=mark.points * factor) for name, mark in real(*arguments).items()}

    monkeypatch.setattr(notebook_marks, "mark_answers", mark_answers)
    monkeypatch.setattr(cache, "RELEASE", str(factor))


def damage_cache(rng):
    file = rng.choice(sorted((OUT / cache.CACHE_FOLDER).iterdir()))
    file.write_bytes(file.read_bytes().replace(b"1", b"7"))


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in sample(range(1, 21)))]
)
def test_any_term_equals_its_full_regrade(school, monkeypatch, seed):
    rng = random.Random(seed)
    school.assign(ROSTER, *(f"--lab={lab}" for lab in LABS))

    def someone():
        return rng.choice(Course.load(COURSE).students).id

    def download():
        week = rng.randrange(len(LABS))
        files = {
            moodle(f"N{n} M{n}", 10 * week + n + 1): notebook(rng, n, LABS[week], rng.choice([1, 1, 1, 2]))
            for n in rng.sample(range(5), 3)
        }
        rows = [
            f"Participant {10 * week + n + 1},N{n} M{n},{n}@x.test,Submitted{rng.choice(['', ' - 1 day late'])}"
            for n in range(5)
        ]
        return Path(school.save("in.zip", zipped(files))), Path(school.save("sheet.csv", worksheet(*rows)))

    events = [
        lambda: change_rule(rng),
        lambda: change_rule(rng),
        lambda: change_release(rng, monkeypatch),
        lambda: damage_cache(rng),
        lambda: override(OUT, someone(), rng.choice(LABS), rng.choice([1, "80%"])),
        lambda: course_commands.grant_retake(COURSE, someone(), rng.choice(LABS)),
        lambda: course_commands.grant_extension(COURSE, someone(), rng.choice(LABS)),
        lambda: course_commands.set_written_share(COURSE, rng.choice([0.2, 0.5])),
        lambda: course_commands.withdraw(COURSE, [someone()]),
        lambda: course_commands.rename(COURSE, someone(), f"new{rng.randrange(99)}", None),
        lambda: school.save("out/who.csv", f"upload,student\n{rng.randrange(5)}@x.test,{someone()}"),
        lambda: rng.choice(sorted(OUT.glob("feedback/*"))).unlink(),
        lambda: rng.choice(sorted(OUT.glob("term/" + "?" * 20 + ".*"))).unlink(),
    ]
    rng.shuffle(events)
    for number, event in enumerate([lambda: None, *events]):
        with contextlib.suppress(InputError):  # such as a retake for someone who has withdrawn
            event()
        file, sheet = download() if number < 2 or rng.random() < 0.4 else (None, None)
        options = GradeOptions(COURSE, sheet, show_key=rng.random() < 0.1, trust_course=True)
        assert_equals_full_regrade(file, options)


@pytest.mark.parametrize(
    "lab",
    ["two-mass", *(pytest.param(lab, marks=pytest.mark.slow) for lab in lab_names() if lab != "two-mass")],
)
def test_the_marks_of_a_current_lab_come_back_whole(school, lab):
    school.assign(ROSTER, "--lab", lab, edition=LATEST_EDITION)
    school.grade({"a.ipynb": answered("s0", 1, lab=lab, edition=LATEST_EDITION)})
    override(OUT, "s0", lab, 1)
    assert_equals_full_regrade(None, GradeOptions())


def test_only_new_work_and_labs_with_new_rules_are_marked(pair, monkeypatch):
    marked, real = [], marking.mark_notebook
    monkeypatch.setattr(marking, "mark_notebook", lambda *args: marked.append(args[1].name) or real(*args))
    pair.upload({"a.ipynb": answered("s01", 1), "b.ipynb": answered("s02", 2)})
    pair.upload({"c.ipynb": answered("s01", 1, lab="twin-jack")})
    other_page = Path("out/feedback/s02.html").stat()
    override(OUT, "s01", "screw-jack", 5)
    pair.run("grade", "--out", "out")
    assert marked == ["screw-jack", "screw-jack", "twin-jack"]
    assert Path("out/feedback/s02.html").stat().st_mtime_ns == other_page.st_mtime_ns
    settings = COURSE / "course.toml"
    settings.write_bytes(settings.read_bytes().replace(b"screw_speed_rpm = 1", b"screw_speed_rpm = 2"))
    pair.run("grade", "--out", "out")
    assert marked[3:] == ["twin-jack"]


@pytest.mark.parametrize("file", ["marking/marker.py", "classroom/templates/page.html", "data/motors.csv"])
def test_any_change_to_the_code_makes_another_release(tmp_path, monkeypatch, file):
    monkeypatch.setattr(cache.drivelab, "__file__", str(tmp_path / "__init__.py"))
    monkeypatch.setattr(cache, "DATA", tmp_path / "data")
    (tmp_path / file).parent.mkdir(parents=True)
    digests = []
    for text in ("1", "2", "1"):
        (tmp_path / file).write_text(text)
        digests.append(cache.release_digest())
    assert digests[0] == digests[2] != digests[1]


def test_a_new_week_is_appended_to_the_page_that_is_there(pair):
    pair.grade({"a.ipynb": answered("s01", 1)})
    page = OUT / "feedback/s01.html"
    identity = page.stat().st_ino
    download = Path(pair.save("second/a.ipynb", answered("s01", 1, lab="twin-jack"))).parent
    assert_equals_full_regrade(download, GradeOptions(COURSE))
    assert page.stat().st_ino == identity and page.read_bytes().count(b"<section>") == 2

    written = page.stat().st_mtime_ns
    pair.grade()
    assert page.stat().st_mtime_ns == written and not list(OUT.rglob("*.kept-*"))


def test_a_page_that_was_edited_to_the_same_length_is_kept_and_renewed(pair):
    pair.grade({"a.ipynb": answered("s01", 1)})
    page = pair.page("feedback/s01.html")
    pair.save("out/feedback/s01.html", page.replace("9 of 9", "1 of 9"))
    pair.grade()
    assert pair.page("feedback/s01.html") == page and "1 of 9" in pair.page("feedback/s01.kept-1.html")


def test_earlier_notebooks_are_not_read_again_without_a_course(school, monkeypatch):
    school.upload({"a.ipynb": answered("s01", 1)}, course=False)
    monkeypatch.delattr(intake, "read_notebook")
    school.run("grade", "--out", "out")
    assert school.totals() == {"s01": 9}
