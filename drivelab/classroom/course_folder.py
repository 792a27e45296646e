"""A course on disk: course.toml, which the instructor edits, and class.json, which says who has which variant."""

import json
import re
import tomllib
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from drivelab.classroom.people import Student
from drivelab.classroom.variant_tables import Variants, with_example
from drivelab.course import LATEST_EDITION, find_lab
from drivelab.course.variants import read_seed, read_variant, variant_inputs
from drivelab.errors import InputError, unknown
from drivelab.marking import LabDefinition, Rules
from drivelab.text import read_text

FORMAT = 2
SETTINGS, CLASS = "course.toml", "class.json"

_HEAD = """\
# Edit the marking and the points as you like, then grade again. Leave the seed and the edition alone.
format = {format}
seed = {seed}
edition = {edition}
feedback = {feedback}  # false: the notebooks record answers without judging them

[marking]
tolerance = 0.01  # a number passes within this fraction of its value
follow_through = 1.0  # the share of its points for a right step from a wrong earlier answer
leave_out = []  # kinds of question that earn no points: "calculate", "model", "measure", "design", "write"

[grades]
late_penalty = 0.0  # the share of its score that work loses if the platform calls it late
scale = [0.5]  # for a gradebook with words for grades: the share at which each word after the lowest starts
"""
_SETTINGS = ("format", "seed", "edition", "feedback", "marking", "grades", "labs")


@dataclass
class Course:
    """`text` is course.toml as it stands. `tables` holds the instructor's own variants, by the family's first lab."""

    text: str
    students: list[Student] = field(default_factory=list)
    tables: dict[str, Variants] = field(default_factory=dict)
    by_last_digit: bool = False  # a new student's variant is the last digit of their id
    seed: str = field(init=False)
    edition: int = field(init=False)
    late_penalty: float = field(init=False)
    scale: list[float] = field(init=False)
    marking: dict[str, Any] = field(init=False)  # the rules for every lab
    feedback: bool = field(init=False)
    rules: dict[str, Rules] = field(init=False)

    def __post_init__(self) -> None:
        try:
            settings = tomllib.loads(self.text)
            _require_format(settings)
            for name in settings:
                if name not in _SETTINGS:
                    raise unknown("setting", name, _SETTINGS)
            self.seed, self.feedback = read_seed(settings.get("seed")), settings.get("feedback", True)
            if not isinstance(self.feedback, bool):
                raise InputError("feedback must be true or false.")
            self.edition, self.marking = read_edition(settings.get("edition", 1)), settings.get("marking", {})
            self.late_penalty, self.scale = _read_grades(settings.get("grades", {}))
            self.rules = {
                name: Rules.read(self.lab(name), self.marking | own)
                for name, own in settings.get("labs", {}).items()
            }
        except (InputError, tomllib.TOMLDecodeError) as error:
            comma = " Write decimals with a point." if re.search(r"= *\d+,\d", self.text) else ""
            raise InputError(f"{SETTINGS}: {error}{comma}") from None
        except (AttributeError, TypeError):
            raise InputError(f"{SETTINGS}: marking, grades and each lab must be a [section].") from None

    @classmethod
    def new(cls, seed: str, feedback: bool, edition: int) -> "Course":
        quoted = json.dumps(read_seed(seed), ensure_ascii=False)
        return cls(
            _HEAD.format(
                format=FORMAT, seed=quoted, edition=read_edition(edition), feedback=json.dumps(feedback)
            )
        )

    @classmethod
    def load(cls, folder: Path) -> "Course":
        if not (folder / SETTINGS).is_file():
            raise InputError(
                f"{folder} is not a course: it has no {SETTINGS}. Make one with `drivelab assign`."
            )
        text = read_text(folder / CLASS, 100_000_000)
        try:
            data = json.loads(text)
            _require_format(data)
            students = [
                Student(
                    str(each["id"]),
                    str(each["name"]),
                    read_variant(each["variant"]),
                    tuple(map(str, each["aliases"])),
                    str(each.get("team", "")),
                    bool(each.get("withdrawn")),
                )
                for each in data["students"]
            ]
            seed, edition = data["seed"], data.get("edition", 1)
            tables = {
                lab: {int(n): dict(row) for n, row in rows.items()} for lab, rows in data["tables"].items()
            }
        except InputError as error:
            raise InputError(f"{CLASS}: {error}") from None
        except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
            raise InputError(f"{CLASS} in {folder} is damaged. Restore it from a copy.") from None
        settings = read_text(folder / SETTINGS, 1_000_000)
        stated = re.search(r"(?m)^\s*edition\s*=\s*(\d{1,3})", settings)
        if (int(stated[1]) if stated else 1) != edition:
            raise InputError(
                f"{SETTINGS}: put back edition = {edition}, since another would change every lab."
            )
        course = cls(settings, students, tables, bool(data.get("by_last_digit")))
        if course.seed != seed:
            raise InputError(
                f"{SETTINGS}: put the seed back to {seed!r}, since another would change every variant."
            )
        return course

    def class_json(self) -> str:
        data = {
            "format": FORMAT,
            "seed": self.seed,
            "edition": self.edition,
            "by_last_digit": self.by_last_digit,
            "students": [asdict(each) for each in self.students],
            "tables": self.tables,
        }
        return json.dumps(data, ensure_ascii=False, indent=1) + "\n"

    def with_labs(self, labs: list[LabDefinition]) -> "Course":
        """The course with a section for each lab that it lacks, after all that the instructor has written."""
        text = self.text
        for lab in (each for each in labs if each.name not in self.rules):
            points = "".join(f"{question.name} = {question.points:g}\n" for question in lab.questions)
            text += f"\n[labs.{lab.name}.points]\n{points}\n[labs.{lab.name}.tolerances]  # by question\n"
        return replace(self, text=text)

    def lab(self, name: str) -> LabDefinition:
        """A lab in the course's edition."""
        return find_lab(name, self.edition)

    @property
    def active(self) -> list[Student]:
        return [each for each in self.students if not each.withdrawn]

    @property
    def labs(self) -> list[LabDefinition]:
        return sorted(map(self.lab, self.rules), key=lambda lab: lab.number)

    def rules_for(self, lab: LabDefinition) -> Rules:
        """Points and tolerances by question hold only for the course's own edition."""
        if lab is self.lab(lab.name):
            return self.rules[lab.name]
        general = {name: each for name, each in self.marking.items() if name not in ("points", "tolerances")}
        return Rules.read(lab, general)

    def table_for(self, lab: LabDefinition) -> Variants | None:
        return self.tables.get((lab.extends or lab).name)

    def inputs(self, lab: LabDefinition, variant: int) -> dict[str, float]:
        table = self.table_for(lab)
        if table is None or variant == 0:
            return variant_inputs(lab, variant, self.seed)
        if variant not in table:
            raise InputError(f"The course's table for {lab.name} has no variant {variant}.")
        return lab.read_inputs(with_example(lab, table[variant]))


def _require_format(data: Any) -> None:
    if type(data.get("format")) is not int:
        raise InputError(f"it needs the line format = {FORMAT}.")
    if data["format"] > FORMAT:
        raise InputError("it comes from a newer drivelab: upgrade to open it.")


def read_edition(edition: Any) -> int:
    if type(edition) is not int or not 1 <= edition <= LATEST_EDITION:
        raise InputError(f"edition must be a whole number from 1 to {LATEST_EDITION}, not {edition!r:.40}.")
    return edition


def _read_grades(section: dict[str, Any]) -> tuple[float, list[float]]:
    for name in section:
        if name not in (known := ("late_penalty", "scale")):
            raise unknown("setting", name, known)
    penalty, scale = section.get("late_penalty", 0.0), section.get("scale", [0.5])
    if not isinstance(scale, list):
        raise InputError("scale must be a list of shares, as in [0.5, 0.7, 0.85].")
    for name, share in (("late_penalty", penalty), *(("scale", each) for each in scale)):
        if type(share) not in (int, float) or not 0 <= share <= 1:
            raise InputError(f"{name} takes shares between 0 and 1, not {share!r:.40}: 20 % is 0.2.")
    return penalty, sorted(scale)
