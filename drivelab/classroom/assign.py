"""Makes a course from a roster, or adds to one: variants, hand-outs and keys."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from drivelab.classroom import pages
from drivelab.classroom.course_folder import CLASS, SETTINGS, Course
from drivelab.classroom.folders import safe_name, writing
from drivelab.classroom.roster import Roster, Student, read_roster
from drivelab.classroom.sheets import as_csv
from drivelab.classroom.variant_tables import family, read_variant_table
from drivelab.course import find_lab, lab_names
from drivelab.course.variants import LAST_VARIANT, read_seed
from drivelab.errors import InputError
from drivelab.marking import LabDefinition, Rules
from drivelab.resources import LABS

Progress = Callable[[Sequence[Any], str], Iterable[Any]]


def assign(
    roster: Path,
    folder: Path,
    labs: Sequence[str],
    tables: Mapping[str, Path],
    seed: str | None,
    feedback: bool,
    progress: Progress,
) -> list[str]:
    """Returns the lines of a summary. All the input is checked before anything is written."""
    exists = (folder / SETTINGS).exists() or (folder / CLASS).exists()
    before = Course.load(folder) if exists else Course.new(seed or "", feedback)
    if seed is not None and read_seed(seed) != before.seed:
        raise InputError(f"This course has the seed {before.seed!r}, and another would change every variant.")
    if before.feedback and not feedback:
        raise InputError(f"This course gives feedback. To stop that, set feedback = false in its {SETTINGS}.")
    wanted = [*labs, *tables] if labs or exists else lab_names()
    course = before.with_labs(sorted(set(map(find_lab, wanted)), key=lambda lab: lab.number))
    for name, path in tables.items():
        _add_table(course, find_lab(name), path, handed_out=before.labs)
    known = len(course.students)
    notes = _enrol(course, read_roster(roster))

    with writing(folder) as batch:
        left = 0
        for student in progress(course.students, "Handing out"):
            for lab in course.labs:
                name = f"students/{safe_name(student.id)}/{lab.notebook}"
                if batch.changed(name):
                    left += 1
                else:
                    batch.write(name, hand_out(course, lab, student))
        for lab in progress(course.labs, "Writing keys"):
            batch.write(f"keys/{lab.notebook.replace('.ipynb', '.html')}", pages.key_page(course, lab))
        rows = [(each.id, each.name, each.variant, course.seed) for each in course.students]
        batch.write("variants.csv", as_csv(("student", "name", "variant", "seed"), rows))
        batch.write(CLASS, course.class_json(), ours=False)
        if course.text != before.text or not exists:
            batch.write(SETTINGS, course.text, ours=False)
    notes += [f"Notebooks that someone has changed were left as they are: {left}."] * bool(left)
    added = len(course.students) - known
    return [
        f"Students: {len(course.students)} ({added} new). Labs: {len(course.labs)}. See {folder}.",
        *notes,
        *batch.notes,
    ]


def _add_table(course: Course, lab: LabDefinition, path: Path, handed_out: list[LabDefinition]) -> None:
    rows, old = read_variant_table(lab, path), course.table_for(lab)
    if old is None and set(family(lab)) & set(handed_out):
        raise InputError(
            f"{lab.name} has been handed out without a table, and one would change every variant."
        )
    if changed := [number for number, row in (old or {}).items() if rows.get(number, row) != row]:
        raise InputError(
            f"{path.name} would change variant {changed[0]} of {lab.name}, which the course has already."
        )
    course.tables[family(lab)[0].name] = (old or {}) | rows


def _enrol(course: Course, listed: list[Student]) -> list[str]:
    """Add the students who are new, each on the roster's variant or else on the least used one."""
    enrolled, new, notes = Roster(course.students), [], []
    places = {student: place for place, student in enumerate(course.students)}
    for student in listed:
        if (same := enrolled.find_same(student)) is None:
            new.append(student)
            continue
        aliases = dict.fromkeys(
            each for each in (*same.aliases, student.id, *student.aliases) if each != same.id
        )
        course.students[places[same]] = replace(same, aliases=tuple(aliases))
        if student.variant not in (None, same.variant):
            notes.append(
                f"{same.id} keeps variant {same.variant}, though the roster now says {student.variant}."
            )
    used = Counter(each.variant for each in (*course.students, *new))
    free = (number for number in count(1) if number not in used)
    in_tables = sorted(set.intersection(*map(set, course.tables.values()))) if course.tables else None
    if in_tables == []:
        raise InputError("The tables have no variant number in common.")
    for student in new:
        number = student.variant or (min(in_tables, key=used.__getitem__) if in_tables else next(free))
        if number > LAST_VARIANT:
            raise InputError(f"There are only {LAST_VARIANT} variants. Give the roster a column of them.")
        used[number] += student.variant is None
        course.students.append(replace(student, variant=number))
    for student in course.students:
        if in_tables and student.variant not in in_tables:
            raise InputError(f"{student.id} has variant {student.variant}, which is missing from a table.")
    sharing = sum(used[each.variant] > 1 for each in course.students)
    return notes + [f"Students who share a variant with a classmate: {sharing}."] * bool(sharing)


def hand_out(course: Course, lab: LabDefinition, student: Student) -> str:
    """The lab's notebook with all that it needs in its first cell."""
    assert student.variant is not None
    arguments: dict[str, Any] = {"variant": student.variant, "student": student.id, "seed": course.seed}
    if course.table_for(lab) is not None:
        arguments["inputs"] = course.inputs(lab, student.variant)
    if not course.feedback:
        arguments["feedback"] = False
    if rules := _differences(lab, course.rules[lab.name]):
        arguments["rules"] = rules
    call = "".join(f"    {name}={value!r},\n" for name, value in arguments.items())
    comment = f"# Filled in for {(student.name or student.id)!r}: leave it as it is.\n"

    notebook = json.loads((LABS / lab.notebook).read_text(encoding="utf-8"))
    notebook["metadata"]["drivelab"]["student"] = student.id
    others = {each.notebook for each in course.labs}
    for cell in notebook["cells"]:
        source = "".join(cell["source"])
        if cell["id"] == "open-lab":
            head, _, rest = source.partition("lab = drivelab.open_lab(")
            source = (
                f'{head}{comment}lab = drivelab.open_lab(\n    "{lab.name}",\n{call}){rest.partition(")")[2]}'
            )
        elif cell["cell_type"] == "markdown":
            source = re.sub(r"\[([^]]+)\]\((\S+\.ipynb)\)", lambda link: link[link[2] not in others], source)
            source = re.sub(
                r"Put in .* and run the cell\.", "Your variant is filled in below. Run the cell.", source
            )
        cell["source"] = source
    return json.dumps(notebook, ensure_ascii=False) + "\n"


def _differences(lab: LabDefinition, rules: Rules) -> dict[str, Any]:
    points = {name: value for name, value in rules.points.items() if value != lab.question(name).points}
    return {
        name: value
        for name, value in (vars(rules) | {"points": points}).items()
        if value != getattr(Rules(), name)
    }
