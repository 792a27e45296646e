"""Commands that run at once, commands that are killed, and files that are saved or open meanwhile."""

import itertools
import pkgutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from drivelab.classroom import course_commands
from drivelab.classroom.common import locking
from drivelab.classroom.common.folders import writing
from drivelab.classroom.grade.mark_entry import give_points, written_questions
from drivelab.classroom.grade_command import GradeOptions, grade
from drivelab.classroom.store.course import Course
from drivelab.errors import InputError
from tests.classroom.school import answered, table

OPTIONS = GradeOptions(Path("course"))

# Dies as SIGKILL would, with no clean-up, before the nth file is moved. The first move is that of the journal.
KILLED = """
import os, sys
from pathlib import Path
from drivelab.classroom.grade_command import GradeOptions, grade
moves, replace = iter(range(int(sys.argv[1]))), Path.replace
Path.replace = lambda *paths: os._exit(9) if next(moves, None) is None else replace(*paths)
grade(Path("second"), Path("out"), GradeOptions())
"""


def meanwhile(action):
    """A `Progress` that does something once a run has read the instructor's files."""

    def progress(items, description):
        if description == "Grading":
            action()
        return items

    return progress


def hidden_files(folder):
    return [path.name for path in Path(folder).glob(".*")]


def test_marks_that_are_given_during_a_run_are_kept(pair):
    pair.grade({"a.ipynb": answered("s01", 1, surprise="One.", conclusions="Two.")})
    pair.save("in/b.ipynb", answered("s02", 2, surprise="Three."))
    answers = [question.answers[0] for question in written_questions(Path("out"))]
    with ThreadPoolExecutor() as pool:
        saves = []
        start = meanwhile(
            lambda: saves.extend(pool.submit(give_points, Path("out"), one, 1) for one in answers)
        )
        grade(Path("in"), Path("out"), OPTIONS, start)
        assert len([save.result() for save in saves]) == 2
    assert pair.column("points", "marks.csv") == ["1", "1", ""]


@pytest.mark.parametrize(
    ("file", "text", "total"),
    [
        ("marks.csv", "student,lab,question,points\ns01,screw-jack,total,4\n", 4),
        ("who.csv", "upload,student\na.ipynb,nobody\n", 0),
    ],
)
def test_a_file_that_is_saved_by_hand_during_a_run_is_kept(pair, file, text, total):
    pair.save("in/a.ipynb", answered("s01", 1, surprise="One."))
    pair.save("in/b.ipynb", answered("stranger", 9))
    report = grade(Path("in"), Path("out"), OPTIONS, meanwhile(lambda: pair.save(f"out/{file}", text)))
    assert pair.page(file) == text
    assert any(line.startswith(f"{file} was saved while") for line in report.sentences)
    pair.grade()
    assert pair.totals()["s01"] == total


def test_two_runs_at_once_lose_neither_lab(pair):
    pair.save("first/a.ipynb", answered("s01", 1))
    pair.save("second/a.ipynb", answered("s01", 1, lab="twin-jack"))
    is_waiting = threading.Event()

    def notice_waiting(items, description):
        is_waiting.set()
        return items

    def start_second():
        runs.append(pool.submit(grade, Path("second"), Path("out"), OPTIONS, notice_waiting))
        assert is_waiting.wait(60)

    with ThreadPoolExecutor() as pool:
        runs = []
        grade(Path("first"), Path("out"), OPTIONS, meanwhile(start_second))
        runs[0].result()
    assert pair.totals()["s01"] == 9 + 11
    assert hidden_files("out") == [".drivelab-files.json"]


def test_changes_to_a_course_at_once_are_all_kept(pair):
    works = [
        (student, lab) for student in ("s01", "s02") for lab in ("screw-jack", "twin-jack", "transients")
    ]
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda work: course_commands.grant_extension(Path("course"), *work), works))
    assert {(grant.student, grant.lab) for grant in Course.load(Path("course")).grants} == set(works)


def test_settings_that_are_saved_during_a_command_are_kept(pair):
    edited = Path("course/course.toml").read_bytes() + b"# my remark\n"

    def save_settings(items, description):
        pair.save("course/course.toml", edited)
        return items

    with pytest.raises(InputError, match="was saved while"):
        course_commands.set_written_share(Path("course"), 0.2, save_settings)
    assert Path("course/course.toml").read_bytes() == edited


def test_a_waiting_command_survives_the_removal_of_a_new_folder(tmp_path, monkeypatch):
    folder, acquire, attempts = tmp_path / "new", locking.FileLock.acquire, []

    def after_the_other_has_left(lock, timeout):
        attempts.append(timeout)
        if len(attempts) == 1:
            folder.rmdir()
            raise FileNotFoundError(2, "No such file or directory", lock.lock_file)
        return acquire(lock, timeout=timeout)

    folder.mkdir()
    monkeypatch.setattr(locking.FileLock, "acquire", after_the_other_has_left)
    with locking.locked(folder):
        assert (folder / locking.LOCK_FILE).exists()
    assert not folder.exists()


def test_a_command_stops_if_the_folder_stays_busy(pair, monkeypatch):
    monkeypatch.setattr(locking, "LONGEST_WAIT", 0)
    before = pair.files("course")
    with writing(Path("course")), ThreadPoolExecutor() as pool:
        said = pool.submit(pair.run, "withdraw", "s01", "--course", "course", fails=True).result()
    assert "still writing into course" in said and pair.files("course") == before


@pytest.mark.parametrize(("moves", "total"), [(0, 4), (3, 4 + 11)])
def test_a_killed_run_counts_wholly_or_not_at_all(pair, moves, total):
    pair.grade({"a.ipynb": answered("s01", 1)})
    pair.save("second/a.ipynb", answered("s01", 1, lab="twin-jack", surprise="Words."))
    assert subprocess.run([sys.executable, "-c", KILLED, str(moves)], check=False).returncode == 9
    pair.save("out/marks.csv", "student,lab,question,points\ns01,screw-jack,total,4\n")
    pair.run("grade", "--out", "out")
    assert pair.totals()["s01"] == total
    assert hidden_files("out") == [".drivelab-files.json"] and not list(Path("out").rglob("*.kept-*"))


@pytest.mark.parametrize(
    "step", ["pathlib.Path.replace", "pathlib.Path.read_bytes", "os.utime", "pathlib.Path.unlink"]
)
@pytest.mark.parametrize("call", [0, 1, 2])
def test_an_interrupted_append_is_made_exactly_once(tmp_path, monkeypatch, step, call):
    with writing(tmp_path) as batch:
        for name in "abc":
            batch.write(name, "old ")

    def fail_after(real, calls):
        def failing(*arguments, **options):
            result = real(*arguments, **options)
            if next(calls) == call:
                raise KeyboardInterrupt
            return result

        return failing

    with pytest.raises(KeyboardInterrupt), monkeypatch.context() as patch, writing(tmp_path) as batch:
        for name in "abc":
            batch.append(name, [b"and ", b"new"])
        patch.setattr(step, fail_after(pkgutil.resolve_name(step), itertools.count()))
    with writing(tmp_path) as batch:
        assert [(tmp_path / name).read_bytes() for name in "abc"] == [b"old and new"] * 3
        assert all(map(batch.is_ours, "abc"))
    assert hidden_files(tmp_path) == [".drivelab-files.json"]


def test_nothing_is_appended_to_a_file_that_is_saved_meanwhile(tmp_path):
    with writing(tmp_path) as batch:
        batch.write("page.html", "old")
    with writing(tmp_path) as batch:
        batch.append("page.html", [b" and new"])
        (tmp_path / "page.html").write_bytes(b"my own words")
    assert [file.read_bytes() for file in tmp_path.glob("*.html")] == [b"my own words"]


@pytest.mark.parametrize("method", ["open", "replace"])
@pytest.mark.parametrize("file", ["grades.xlsx", "totals.csv"])
def test_a_file_is_open_in_excel(pair, monkeypatch, file, method):
    pair.grade({"a.ipynb": answered("s01", 1)})
    before, held, real = pair.files("out"), Path("out", file), getattr(Path, method)

    def as_on_windows(path, *arguments, **options):
        if held in arguments or (path == held and arguments == ("ab",)):
            raise PermissionError(13, "Permission denied", str(held))
        return real(path, *arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Path, method, as_on_windows)
        pair.grade({"b.ipynb": answered("s02", 2)}, fails=True)
    assert file in pair.said and "Close the file" in pair.said
    assert method == "replace" or pair.files("out") == before
    pair.grade()
    assert [row["total"] for row in table("out/totals.csv")] == ["9", "9"]
    assert hidden_files("out") == [".drivelab-files.json"]
