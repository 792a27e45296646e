"""Which column of a roster or a gradebook holds what, from its heading."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import islice

from drivelab.classroom.people import CANVAS_ID, Student
from drivelab.errors import InputError
from drivelab.tables import Grid
from drivelab.tables.grid import fault_in
from drivelab.text import fold

EMAIL = re.compile(r"[^@\s]+@[^@\s]+\.[^@\s]+")

# Each pattern is for a whole heading, in lower case, without spaces or punctuation, and with № as "no".
_OF = r"(?:студента|студентов|студентки|обучающегося|обучающихся|учащегося|слушателя)?"
_NUMBER = r"(?:no|n|номер)"
_ROLES = {
    "id number": r"idnumber|student(?:id|no|nr|number|idnumber)|(?:matric\w*|registration|roll)(?:no|number)"
    r"|[us]id|(?:university|campus)id|orgdefinedid|matrikel(?:nr|nummer)|idnummer|numérodidentification|númerodeid"
    rf"|(?:индивидуальный|личный|табельный)номер{_OF}|шифр{_OF}|{_NUMBER}?ису|(?:id|ид|код|номер)студента"
    rf"|{_NUMBER}?(?:зач(?:етк[аи]|\w*кн\w*)|студ\w*билета?|личногодела){_NUMBER}?",
    "sis user id": r"sisuserid",
    "login": r"sisloginid|login(?:id)?|username|userid|netid|логин|имяпользователя|anmeldename|benutzername",
    "id": r"id|ид",
    "email": r"(?:student)?e?mail(?:address|adresse)?|(?:адрес)?(?:эл\w*)?почт[аы]|adressedecourriel|courriel"
    r"|direccióndecorreo|correo(?:electrónico)?|indirizzoemail",
    "github": r"github(?:username|login)?",
    "identifier": r"(?:roster)?identifier|идентификатор|identifiant|identificador|identificativo",
    "name": rf"(?:full|students?)?names?|(?:фио|піб|полноеимя|фамилия(?:ио|и?имя(?:и?отчество)?)|имяфамилия){_OF}"
    r"|vollständigername|nomcomplet|nombrecompleto|nomecompleto",
    "student": r"students?|студенты?|обучающийся|обучающиеся",
    "first name": r"(?:first|given)names?|forename|имя|vorname|prénom|nombre",
    "last name": r"(?:last|family|sur)name|фамилия|nachname|nomdefamille|nom|apellidos?",
    "patronymic": r"отчество|patronymic",
    "variant": rf"variant(?:no|number)?|{_NUMBER}?вар(?:ианта?)?{_NUMBER}?",
    "team": rf"team(?:name|no|number)?|{_NUMBER}?(?:бригад|команд)[аы]{_NUMBER}?",
    "group": rf"groups?(?:name)?|section|gruppe|groupe|grupo|gruppo|{_NUMBER}?(?:учебная)?групп[аы]",
    "row": r"no|nr|n|#|(?:no|n|номер)?пп|номер",
    "status": r"status|статус",
    "role": r"roles?|роль",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _ROLES.items()}

IDS = ("id number", "sis user id", "id", "login", "identifier", "email", "github")  # the best known first
NAME_PARTS = ("first name", "patronymic", "last name")
PERSON = (*IDS, "name", "student", *NAME_PARTS)

PARTICIPANT = r"(?:partici?pante?|partecipante|уча(?:ст|с)ник|teilnehmer(?:\W?in)?|deelnemer|uczestnik)"

_PARTICIPANT = re.compile(rf"{PARTICIPANT}\s*\d+", re.IGNORECASE)
_NO_ID = re.compile(r"\W+|б\W?н|нет|без номера|n/a|none|null|tb[ad]|pending|unknown", re.IGNORECASE)
_ADDRESSED = re.compile(rf"(.+) <({EMAIL.pattern})>[,;]?")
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


def role_of(heading: str) -> str:
    """What a heading stands for, with or without a remark in brackets, or ""."""
    for text in (heading[:200], heading[:200].partition("(")[0]):
        plain = re.sub(r"[^\w#]|_", "", text.replace("№", "no").lower().replace("ё", "е"))
        if role := next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(plain)), ""):
            return role
    return ""


def _plain_id(text: str) -> str:
    """Without Brightspace's #, and without what a spreadsheet adds to a number: 210 041, or 210041.0."""
    text = re.sub(r"(?<=\d{3})[.,]00?$", "", text.removeprefix("#"))
    return re.sub(r"\D", "", text) if re.fullmatch(r"[1-9]\d{0,2}([ ,.]\d{3})+", text) else text


def find_column(header: Sequence[str], wanted: str) -> int | None:
    """The place of the column with this heading, or else with this letter or number."""
    for same in (str.strip, fold):
        if len(places := [n for n, title in enumerate(header) if same(title) == same(wanted) != ""]) == 1:
            return places[0]
    if re.fullmatch("[A-Z]|[1-9][0-9]{0,2}", wanted):
        place = int(wanted) - 1 if wanted.isdecimal() else ord(wanted) - ord("A")
        return place if place < len(header) else None
    return None


@dataclass
class PeopleTable:
    """The rows under a header. `places` gives the columns that have each role."""

    grid: Grid
    header_line: int
    places: dict[str, list[int]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.header = self.grid.lines.get(self.header_line, [])
        self.rows = {
            line: list(row)
            for line, row in self.grid.lines.items()
            if line > self.header_line and row != self.header
        }
        if not self.header:
            self.header = [""] * max(map(len, self.rows.values()))

    @classmethod
    def find(cls, grid: Grid, titles: Collection[str] = ()) -> "PeopleTable | None":
        """The header is the row, of the first 30, with the most known headings or `titles`.

        A title that is a column's letter or number says nothing of the header.
        """
        wanted = {fold(each) for each in titles if not re.fullmatch(r"\d+|[A-Z]", each)} - {""}

        def weight(line: int) -> int:
            roles = ["id" if fold(cell) in wanted else role_of(cell) for cell in grid.lines[line]]
            return sum(map(bool, roles)) if set(roles) & set(PERSON) else 0

        line = max(islice(grid.lines, 30), key=weight, default=0)
        if not line or not weight(line):
            return None
        table = cls(grid, line)
        for place, title in enumerate(table.header):
            if role := role_of(title):
                table.places.setdefault(role, []).append(place)
        table._settle_platforms()
        return table

    def _settle_platforms(self) -> None:
        """Some headings mean another thing on one platform."""
        places = self.places
        for place in range(len(self.header)):
            if 2 * sum(bool(_PARTICIPANT.fullmatch(each)) for each in self.values(place)) > len(self.rows):
                self.give("participant", [place])  # it holds for one Moodle assignment only, and is no id
                break
        names = {"student"} if "student" in places else {"first name", "last name"}
        sis = any(fold(title) == "section" or re.search(r"\(\d{2,}\)$", title) for title in self.header)
        possible = any(
            fold(cell) == "pointspossible" for row in islice(self.rows.values(), 3) for cell in row
        )
        in_order = places.get("id") == [len(names)] and names <= set(places)
        if "id" in places and (possible or "sis user id" in places or (in_order and sis)):
            self.give("canvas id", places["id"])
        elif places.get("id") == [1] and self._has_canvas_form():
            self.give("canvas id", [1])
            self.give("student", [0])
        if "github" in places and "group" in places and "identifier" in places:
            self.give("team", places["group"])
        if "first name" in places and "last name" not in places and "name" in places:
            self.give("last name", places["name"])  # Name, Vorname

    def _has_canvas_form(self) -> bool:
        """In any language: titles that end in an id, and under them a line of points with a label and no ID."""
        titled = any(re.search(r"\(\d+\)$", title) for title in self.header)
        return titled and any(row[0] and not self.cell(line, 1) for line, row in islice(self.rows.items(), 3))

    def give(self, role: str, places: list[int]) -> None:
        """Make these columns the only ones with the role, and take their other roles away."""
        others = {each: [n for n in own if n not in places] for each, own in self.places.items()}
        self.places.clear()
        self.places.update({each: own for each, own in (others | {role: places}).items() if own})

    def title(self, place: int) -> str:
        return (
            self.header[place] if place < len(self.header) and self.header[place] else f"column {place + 1}"
        )

    def cell(self, line: int, place: int) -> str:
        row = self.rows[line]
        return row[place] if place < len(row) else ""

    def values(self, place: int) -> list[str]:
        return [self.cell(line, place) for line in self.rows]

    def unused(self) -> list[int]:
        used = {place for places in self.places.values() for place in places}
        width = max(map(len, [self.header, *self.rows.values()]))
        return [place for place in range(width) if place not in used]

    def cells(self, line: int, *roles: str) -> list[str]:
        """The cells of a line that have these roles and are not empty."""
        found = []
        for place in (place for role in roles for place in self.places.get(role, [])):
            text = self.cell(line, place)
            fault = fault_in(text)
            if re.fullmatch(r"\d[.,]\d+E\+\d+", text, re.IGNORECASE):
                fault = (
                    f"a spreadsheet has rounded it to {text}. Format the column as text, and enter it again."
                )
            if fault:
                raise InputError(f"{self.grid.name}, line {line}, column {self.title(place)}: {fault}")
            if text.strip("-–—#"):
                found.append(text)
        return found

    def text(self, line: int, role: str) -> str:
        return " ".join(self.cells(line, role))

    def person(self, line: int) -> Student | None:
        """The student on a line, if it holds one."""
        parts = sorted((place, role) for role in NAME_PARTS for place in self.places.get(role, [])[:1])
        name = self.text(line, "name") or " ".join(self.cells(line, *(role for _, role in parts)))
        student, ids = self.text(line, "student"), self.cells(line, *IDS)
        if name and student:  # beside a column of names, "student" holds ids
            ids.insert(0, student)
        name = name or student
        ids = [_plain_id(each) for each in ids if not _NO_ID.fullmatch(each)]
        if addressed := _ADDRESSED.fullmatch(name):
            name, ids = addressed[1].strip('" '), [*ids, addressed[2]]
        if number := self.text(line, "canvas id"):
            ids += [CANVAS_ID + number] if ids else [number, CANVAS_ID + number]
        elif "canvas id" in self.places and not ids:
            return None
        ids = list(dict.fromkeys(ids))
        if not (name or ids) or fold(name or ids[0]) in _NOT_STUDENTS:
            return None
        return Student(ids[0] if ids else name, name, None, tuple(ids[1:]))
