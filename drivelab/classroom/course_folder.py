"""A course on disk: course.toml, which the instructor edits, and class.json, which says who has which variant."""

import json
import re
import tomllib
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from drivelab.classroom.roster import Student
from drivelab.classroom.variant_tables import Variants, with_example
from drivelab.course import find_lab
from drivelab.course.variants import read_seed, read_variant, variant_inputs
from drivelab.errors import InputError, unknown
from drivelab.marking import LabDefinition, Rules
from drivelab.text import read_text

FORMAT = 1
SETTINGS, CLASS = "course.toml", "class.json"

_HEAD = """\
# Edit the marking and the points as you like, then grade again. Leave the seed alone: the variants rest on it.
format = {format}
seed = {seed}
feedback = {feedback}  # false: the notebooks record answers without judging them

[marking]
tolerance = 0.01  # a number passes within this fraction of its value
follow_through = 1.0  # the share of its points for a right step from a wrong earlier answer
"""


@dataclass
class Course:
    """`text` is course.toml as it stands. `tables` holds the instructor's own variants, by the family's first lab."""

    text: str
    students: list[Student] = field(default_factory=list)
    tables: dict[str, Variants] = field(default_factory=dict)
    seed: str = field(init=False)
    feedback: bool = field(init=False)
    rules: dict[str, Rules] = field(init=False)

    def __post_init__(self) -> None:
        try:
            settings = tomllib.loads(self.text)
            _require_format(settings)
            for name in settings:
                if name not in (known := ("format", "seed", "feedback", "marking", "labs")):
                    raise unknown("setting", name, known)
            self.seed, self.feedback = read_seed(settings.get("seed")), settings.get("feedback", True)
            if not isinstance(self.feedback, bool):
                raise InputError("feedback must be true or false.")
            self.rules = {
                name: Rules.read(find_lab(name), settings.get("marking", {}) | own)
                for name, own in settings.get("labs", {}).items()
            }
        except (InputError, tomllib.TOMLDecodeError) as error:
            comma = " Write decimals with a point." * bool(re.search(r"= *\d+,\d", self.text))
            raise InputError(f"{SETTINGS}: {error}{comma}") from None
        except (AttributeError, TypeError):
            raise InputError(f"{SETTINGS}: marking and each lab must be a [section].") from None

    @classmethod
    def new(cls, seed: str, feedback: bool) -> "Course":
        quoted = json.dumps(read_seed(seed), ensure_ascii=False)
        return cls(_HEAD.format(format=FORMAT, seed=quoted, feedback=json.dumps(feedback)))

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
                    str(each["id"]), str(each["name"]), read_variant(each["variant"]), tuple(each["aliases"])
                )
                for each in data["students"]
            ]
            seed = data["seed"]
            tables = {
                lab: {int(n): dict(row) for n, row in rows.items()} for lab, rows in data["tables"].items()
            }
        except InputError as error:
            raise InputError(f"{CLASS}: {error}") from None
        except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
            raise InputError(f"{CLASS} in {folder} is damaged. Restore it from a copy.") from None
        course = cls(read_text(folder / SETTINGS, 1_000_000), students, tables)
        if course.seed != seed:
            raise InputError(
                f"{SETTINGS}: put the seed back to {seed!r}, since another would change every variant."
            )
        return course

    def class_json(self) -> str:
        data = {
            "format": FORMAT,
            "seed": self.seed,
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
        return Course(text, self.students, self.tables)

    @property
    def labs(self) -> list[LabDefinition]:
        return sorted(map(find_lab, self.rules), key=lambda lab: lab.number)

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
