"""The class: read from a list of names or from a Moodle or Canvas export, and searched by id or name."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from drivelab.course.variants import read_variant
from drivelab.errors import InputError
from drivelab.tables import Table, by_aliases, find_table, read_grid
from drivelab.text import fold

LONGEST_NAME = 200

# The ids come first, the one that a student is likeliest to know first of all.
_IDS = {
    "id number": (
        "student id",
        "student number",
        "индивидуальный номер",
        "номер зачетки",
        "№ зачетки",
        "зачетка",
        "шифр",
    ),
    "sis user id": (),
    "login": ("sis login id", "username", "логин"),
    "id": ("ид",),
    "email": ("email address", "адрес электронной почты", "почта"),
}
PEOPLE_COLUMNS = _IDS | {
    "participant": ("identifier", "идентификатор"),
    "name": (
        "full name",
        "student name",
        "names",
        "фио",
        "полное имя",
        "фамилия имя",
        "фамилия имя отчество",
    ),
    "student": ("students", "студент", "студенты"),
    "first name": ("given name", "имя"),
    "last name": ("surname", "family name", "фамилия"),
    "patronymic": ("отчество",),
    "variant": ("вариант", "№ варианта", "номер варианта", "variant number"),
}
_NOT_STUDENTS = {
    fold(each)
    for each in (
        "Points Possible",
        "Student, Test",
        "Test Student",
        "Возможные баллы",
        "Total",
        "Итого",
        "Всего",
    )
}


@dataclass(frozen=True)
class Student:
    """`aliases` are their other ids, such as an email address or Canvas's number."""

    id: str
    name: str
    variant: int | None = None
    aliases: tuple[str, ...] = ()


def person(table: Table, line: int) -> Student | None:
    """The student on a line of a roster or gradebook, if it holds one."""
    parts = (
        table.text(line, each) for each in table.columns if each in ("first name", "patronymic", "last name")
    )
    name, ids = (
        table.text(line, "name") or " ".join(filter(None, parts)),
        [table.text(line, each) for each in _IDS],
    )
    if name:  # beside a column of names, "student" holds ids
        ids.insert(0, table.text(line, "student"))
    name = name or table.text(line, "student")
    if not re.fullmatch(r"\D+\d+", participant := table.text(line, "participant")) or not table.text(
        line, "name"
    ):
        ids.append(participant)  # Moodle's "Participant 123" holds for one assignment only, and is no id
    ids = list(dict.fromkeys(filter(None, ids)))
    if not (name or ids) or fold(name or ids[0]) in _NOT_STUDENTS:
        return None
    return Student(ids[0] if ids else name, name, None, tuple(ids[1:]))


def read_roster(path: Path) -> list[Student]:
    table = find_table(read_grid(path), by_aliases(PEOPLE_COLUMNS))
    students: dict[str, Student] = {}
    for line, student in _listed(table) if set(table.columns) - {"variant"} else _plain(table):
        with table.naming(line):
            if max(len(student.id), len(student.name)) > LONGEST_NAME:
                raise InputError(f"an id or a name may have {LONGEST_NAME} characters.")
            if student.variant == 0:
                raise InputError("variant 0 is the worked example.")
            if students.setdefault(_exact(student.id), student) is not student:
                raise InputError(
                    f"{student.id} is listed twice. If these are two people, add a column of ids."
                )
    if not students:
        raise InputError(f"{table.grid.name} lists no students.")
    return list(students.values())


def _listed(table: Table) -> Iterator[tuple[int, Student]]:
    for line in table.rows:
        if student := person(table, line):
            with table.naming(line):
                variant = (
                    read_variant(table.number(line, "variant", "")) if table.text(line, "variant") else None
                )
            yield line, Student(student.id, student.name, variant, student.aliases)


def _plain(table: Table) -> Iterator[tuple[int, Student]]:
    """A list without a header: a name or an id on each line, or both, and perhaps a variant after them."""
    rows = {line: [cell for cell in row if cell] for line, row in table.rows.items()}
    numbered = [row[0].rstrip(".") for row in rows.values()] == [str(n + 1) for n in range(len(rows))]
    for line, cells in rows.items():
        cells = cells[1:] if numbered and len(cells) > 1 else cells
        with table.naming(line):
            variant = (
                read_variant(cells.pop()) if len(cells) > 1 and re.fullmatch(r"\d{1,4}", cells[-1]) else None
            )
        ids = [cell for cell in cells if re.fullmatch(r"\S*[\d@]\S*", cell)]
        name = (", " if table.grid.separator == "," else " ").join(cell for cell in cells if cell not in ids)
        yield line, Student(ids[0] if ids else name, name, variant, tuple(ids[1:]))


def _exact(text: str) -> str:
    return unicodedata.normalize("NFC", text).strip().casefold()


def _keys(text: str) -> list[tuple[int, str]]:
    """Ever looser forms of an id or a name: as it is; in any order of words, or without leading zeros."""
    words = sorted(filter(None, map(fold, re.split(r"[\s,_]+", text))))
    return [(0, _exact(text)), (1, " ".join(words)), (2, fold(text).lstrip("0"))]


class Roster:
    """Finds the one student whom a text names. A text that fits two fits nobody."""

    def __init__(self, students: Iterable[Student]) -> None:
        self.students = list(students)
        self._ids: dict[tuple[int, str], set[Student]] = defaultdict(set)
        self._others: dict[tuple[int, str], set[Student]] = defaultdict(set)
        for student in self.students:
            for key in _keys(student.id):
                self._ids[key].add(student)
            # A learning platform leaves out the patronymic, and may run the names together, family name first.
            words = re.split(r"[\s,]+", student.name)
            short = [f"{words[0]} {each}" for each in words[1:]] if len(words) == 3 else []
            for text in (student.name, *student.aliases, *short, "".join(words[-1:] + words[:-1])):
                for key in _keys(text):
                    self._others[key].add(student)

    def find(self, text: str, loosely: bool = True) -> Student | None:
        for key in _keys(text)[: 3 if loosely else 1]:
            if key[1] and (found := self._ids.get(key) or self._others.get(key)):
                return next(iter(found)) if len(found) == 1 else None
        return None

    def find_same(self, other: Student) -> Student | None:
        """The student who has one of the other's ids, or else their name where one of the two has no id."""
        if found := next(
            filter(None, (self.find(each, loosely=False) for each in (other.id, *other.aliases))), None
        ):
            return found
        found = self.find(other.name)
        return found if found and (found.id == found.name or other.id == other.name) else None
