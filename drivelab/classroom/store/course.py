"""A course on disk: course.toml, which the instructor edits, and class.json, which says who has which variant."""

import hashlib
import json
import re
import tomllib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import tomlkit

from drivelab.classroom.common.locking import wait_for_writer
from drivelab.classroom.common.reporting import worded
from drivelab.classroom.common.students import Student
from drivelab.course import LATEST_EDITION, find_lab
from drivelab.course.variants import read_seed, read_variant, variant_inputs
from drivelab.errors import InputError, unknown
from drivelab.language import ENGLISH, tr
from drivelab.marking import LabDefinition, Rules
from drivelab.text import read_text

FORMAT = 3
SETTINGS_FILE = "course.toml"
CLASS_FILE = "class.json"
DEFAULT_SCALE = (0.5,)
MAX_WRITTEN_SHARE = 0.9

Variants = dict[int, dict[str, float]]
"""An instructor's own table: the inputs that it gives, by the number of the variant."""

_NEW_SETTINGS = """\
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
written_share = 0.0  # the share of each lab's points that its written answers carry, such as 0.2
"""  # untranslated, like the manual that explains these settings
_SETTING_NAMES = ("format", "seed", "edition", "feedback", "marking", "grades", "labs")
_GRADE_SETTING_NAMES = ("late_penalty", "scale", "written_share")


@dataclass(frozen=True)
class Grant:
    """A retake or an extension. The names of these fields are keys of class.json."""

    student: str
    lab: str
    variant: int | None = None  # of a retake; an extension has none


@dataclass
class Course:
    """A course. Its settings are kept as text, so that the instructor's comments and layout survive."""

    settings_text: str
    students: list[Student] = field(default_factory=list)
    tables: dict[str, Variants] = field(default_factory=dict)  # by the first of the labs that share a table
    by_last_digit: bool = False  # a new student's variant is the last digit of their id
    grants: list[Grant] = field(default_factory=list)  # the oldest first
    languages: tuple[str, ...] = (ENGLISH,)  # of the notebooks and the keys; the first is the course's own

    # These are read from `settings_text`.
    seed: str = field(init=False)
    edition: int = field(init=False)
    feedback: bool = field(init=False)
    late_penalty: float = field(init=False)
    scale: list[float] = field(init=False)
    written_share: float = field(init=False)
    general_rules: dict[str, object] = field(init=False)  # the section [marking], which holds for every lab
    rules: dict[str, Rules] = field(init=False)  # by the name of each lab that has been handed out

    def __post_init__(self) -> None:
        try:
            self._read_settings()
        except (InputError, tomllib.TOMLDecodeError) as error:
            message = f"{SETTINGS_FILE}: {error}"
            if re.search(r"= *\d+,\d", self.settings_text):
                message += " " + tr("Write decimals with a point.")
            raise InputError(message) from None
        except (AttributeError, TypeError):
            raise InputError(
                tr(
                    "In {file}, `marking`, `grades` and each lab must be a section, whose name stands in "
                    "square brackets.",
                    file=SETTINGS_FILE,
                )
            ) from None

    def _read_settings(self) -> None:
        settings = tomllib.loads(self.settings_text)
        _require_format(settings)
        _require_known(settings, _SETTING_NAMES)
        self.seed = read_seed(settings.get("seed"))
        self.feedback = settings.get("feedback", True)
        if not isinstance(self.feedback, bool):
            raise InputError(tr("The setting feedback must be true or false."))
        self.edition = _read_edition(settings.get("edition", 1))
        self.general_rules = settings.get("marking", {})
        self.late_penalty, self.scale = _read_grade_settings(settings.get("grades", {}))
        self.written_share = _read_written_share(settings.get("grades", {}).get("written_share", 0.0))
        self.rules = {}
        for name, lab_rules in settings.get("labs", {}).items():
            self.rules[name] = self._read_rules(self.lab(name), self.general_rules | lab_rules)

    def _read_rules(self, lab: LabDefinition, settings: Mapping[str, object]) -> Rules:
        """The written answers get their share on top of the other points, evenly unless they have points already."""
        rules = Rules.read(lab, settings)
        written = [question for question in lab.questions if question.kind == "write"]
        other_points = sum(
            rules.points_for(question) for question in lab.questions if question not in written
        )
        if not (self.written_share and written and other_points):
            return rules
        weights = {question.name: rules.points_for(question) for question in written}
        if not any(weights.values()):
            weights = dict.fromkeys(weights, 1.0)
        written_points = other_points * self.written_share / (1 - self.written_share)
        points = {
            name: round(written_points * weight / sum(weights.values()), 4)
            for name, weight in weights.items()
        }
        last = written[-1].name  # It takes up the rounding, so that the lab's total is round.
        points[last] = round(points[last] + written_points - sum(points.values()), 4) if points[last] else 0.0
        return replace(rules, points={**rules.points, **points})

    @classmethod
    def new(cls, seed: str, feedback: bool, edition: int, language: str = ENGLISH) -> Self:
        """Return a course with the default settings, and with no students or labs."""
        settings_text = _NEW_SETTINGS.format(
            format=FORMAT,
            seed=json.dumps(read_seed(seed), ensure_ascii=False),
            edition=_read_edition(edition),
            feedback=json.dumps(feedback),
        )
        return cls(settings_text, languages=()).with_language(language)

    @classmethod
    def load(cls, folder: Path) -> Self:
        """Read the course in a folder."""
        wait_for_writer(folder)
        if not (folder / SETTINGS_FILE).is_file():
            raise InputError(
                worded(
                    f"{folder} is not a course: it has no {SETTINGS_FILE}. Make one with `drivelab assign`.",
                    on_page=tr(
                        "{folder} holds no course, since it has no {file}. Make or restore the course in step "
                        "1.",
                        folder=folder,
                        file=SETTINGS_FILE,
                    ),
                )
            )
        class_text = read_text(folder / CLASS_FILE, 100_000_000)
        return cls.parse(read_text(folder / SETTINGS_FILE, 1_000_000), class_text, folder)

    @classmethod
    def parse(cls, settings_text: str, class_text: str, folder: Path) -> Self:
        """Read a course's two files. class.json repeats the seed and the edition, so a change to either is caught."""
        try:
            data = json.loads(class_text)
            _require_format(data)
            students = [_read_student(entry) for entry in data["students"]]
            seed, edition = data["seed"], data.get("edition", 1)
            tables = {}
            for lab, rows in data["tables"].items():
                tables[lab] = {int(number): dict(row) for number, row in rows.items()}
            grants = [_read_grant(entry) for entry in data.get("grants", [])]
            languages = _read_languages(data.get("languages", [ENGLISH]))
        except InputError as error:
            raise InputError(f"{CLASS_FILE}: {error}") from None
        except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
            raise InputError(
                worded(
                    f"{CLASS_FILE} in {folder} is damaged. Restore it from a copy, or with `drivelab restore`.",
                    on_page=tr(
                        "{file} in {folder} is damaged. Restore it from a copy, or press “Restore the course” "
                        "in step 1.",
                        file=CLASS_FILE,
                        folder=folder,
                    ),
                )
            ) from None

        # This is checked before the settings are parsed, since another edition would reject their questions.
        edition_line = re.search(r"(?m)^\s*edition\s*=\s*(\d{1,3})", settings_text)
        stated_edition = int(edition_line[1]) if edition_line else 1
        if stated_edition != edition:
            raise InputError(
                tr(
                    "In {file}, put back edition = {edition}, since another edition would change every lab.",
                    file=SETTINGS_FILE,
                    edition=edition,
                )
            )
        course = cls(settings_text, students, tables, bool(data.get("by_last_digit")), grants, languages)
        if course.seed != seed:
            raise InputError(
                tr(
                    "In {file}, put the seed back to {seed!r}, since another seed would change every "
                    "variant.",
                    file=SETTINGS_FILE,
                    seed=seed,
                )
            )
        return course

    def class_json(self) -> str:
        data = {
            "format": FORMAT,
            "seed": self.seed,
            "edition": self.edition,
            "languages": self.languages,
            "by_last_digit": self.by_last_digit,
            "students": [asdict(student) for student in self.students],
            "tables": self.tables,
            "grants": [asdict(grant) for grant in self.grants],
        }
        return json.dumps(data, ensure_ascii=False, indent=1) + "\n"

    def with_labs(self, labs: list[LabDefinition]) -> Self:
        """Return the course with a section appended to its settings for each of these labs that it lacks."""
        text = self.settings_text
        for lab in labs:
            if lab.name not in self.rules:
                points = "".join(f"{question.name} = {question.points:g}\n" for question in lab.questions)
                text += f"\n[labs.{lab.name}.points]\n{points}"
                text += f"\n[labs.{lab.name}.tolerances]  # by question\n"  # untranslated
        return replace(self, settings_text=text)

    def with_language(self, language: str) -> Self:
        """Return the course with notebooks and keys in this language too. Those in its other languages stay."""
        if language in self.languages:
            return self
        if language != ENGLISH and self.edition < LATEST_EDITION:
            raise InputError(
                tr(
                    "Edition {edition} of the labs is available only in English. Choose English, or make a "
                    "new course with edition {latest}.",
                    edition=self.edition,
                    latest=LATEST_EDITION,
                )
            )
        return replace(self, languages=(*self.languages, language))

    def subfolder(self, language: str) -> str:
        """Return the start of the paths of the notebooks and keys in a language. It is empty for the first."""
        return "" if language == self.languages[0] else f"{language}/"

    def with_written_share(self, share: float) -> Self:
        """Return the course with this setting changed, and with the rest of its text as it was."""
        settings = tomlkit.parse(self.settings_text)
        settings.setdefault("grades", tomlkit.table())["written_share"] = _read_written_share(share)
        return replace(self, settings_text=settings.as_string())

    def retakes(self, student: str, lab: str) -> list[int]:
        """Return the variants of a student's retakes of a lab, the oldest first."""
        return [
            grant.variant
            for grant in self.grants
            if grant.variant and grant.student == student and grant.lab == lab
        ]

    def has_extension(self, student: str, lab: str) -> bool:
        return Grant(student, lab) in self.grants

    def lab(self, name: str) -> LabDefinition:
        """Return a lab in the course's edition."""
        return find_lab(name, self.edition)

    @property
    def labs(self) -> list[LabDefinition]:
        """The labs that have been handed out, in order."""
        return sorted(map(self.lab, self.rules), key=lambda lab: lab.number)

    @property
    def active_students(self) -> list[Student]:
        return [student for student in self.students if not student.withdrawn]

    def rules_for(self, lab: LabDefinition) -> Rules:
        """Return the marking rules. Points and tolerances by question hold only for the course's own edition."""
        if lab is self.lab(lab.name):
            return self.rules[lab.name]
        by_question = ("points", "tolerances")
        return self._read_rules(
            lab, {name: rule for name, rule in self.general_rules.items() if name not in by_question}
        )

    @cached_property
    def rules_digests(self) -> dict[str, str]:
        """For each lab, a digest of every setting that the marking of its notebooks depends on, in any edition."""
        digests = {}
        for name, rules in self.rules.items():
            settings = [self.seed, self.edition, self.general_rules, self.written_share, vars(rules)]
            digests[name] = hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()[:20]
        return digests

    @cached_property
    def full_marks(self) -> dict[str, float]:
        """What each lab that has been handed out is out of, by its name."""
        return {
            lab.name: round(sum(map(self.rules[lab.name].points_for, lab.questions)), 9) for lab in self.labs
        }

    def table_for(self, lab: LabDefinition) -> Variants | None:
        """Return the instructor's own table of variants for a lab, if there is one."""
        return self.tables.get((lab.extends or lab).name)

    def inputs(self, lab: LabDefinition, variant: int) -> dict[str, float]:
        """Return the inputs of a variant: from the instructor's table if there is one, or else from the seed."""
        table = self.table_for(lab)
        if table is None or variant == 0:
            return variant_inputs(lab, variant, self.seed)
        if variant not in table:
            raise InputError(
                tr("The course's table for {lab} has no variant {variant}.", lab=lab.name, variant=variant)
            )
        return lab.read_inputs(completed_from_example(lab, table[variant]))


def has_course(folder: Path) -> bool:
    """Whether a folder holds a course, or any part of one."""
    return (folder / SETTINGS_FILE).exists() or (folder / CLASS_FILE).exists()


def completed_from_example(lab: LabDefinition, row: Mapping[str, float]) -> dict[str, float]:
    """Return a lab's inputs from a row of a table, with the worked example's value for any that it lacks."""
    return {name: row.get(name, value) for name, value in lab.example.items()}


def _read_student(entry: Mapping[str, Any]) -> Student:
    return Student(
        id=str(entry["id"]),
        name=str(entry["name"]),
        variant=read_variant(entry["variant"]),
        aliases=tuple(map(str, entry["aliases"])),
        team=str(entry.get("team", "")),
        withdrawn=bool(entry.get("withdrawn")),
    )


def _read_grant(entry: Mapping[str, object]) -> Grant:
    variant = None if entry["variant"] is None else read_variant(entry["variant"])
    return Grant(str(entry["student"]), str(entry["lab"]), variant)


def _read_languages(codes: object) -> tuple[str, ...]:
    """A code becomes the name of a folder. It need not be installed, since grading does not depend on it."""
    if not (isinstance(codes, list) and codes and all(re.fullmatch("[a-z_]+", code) for code in codes)):
        raise ValueError(codes)
    return tuple(codes)


def _require_format(data: Mapping[str, object]) -> None:
    number = data.get("format")
    if type(number) is not int:
        raise InputError(tr("The file needs the line format = {format}.", format=FORMAT))
    if number > FORMAT:
        raise InputError(tr("The file comes from a newer drivelab. Upgrade drivelab to open it."))


def _require_known(section: Mapping[str, object], known: tuple[str, ...]) -> None:
    for name in section:
        if name not in known:
            raise unknown("setting", name, known)


def _read_edition(edition: object) -> int:
    if type(edition) is not int or not 1 <= edition <= LATEST_EDITION:
        raise InputError(
            tr(
                "edition must be a whole number from 1 to {last}, not {value!r:.40}.",
                last=LATEST_EDITION,
                value=edition,
            )
        )
    return edition


def _read_grade_settings(section: Mapping[str, object]) -> tuple[float, list[float]]:
    """Return the late penalty and the scale of the section [grades]."""
    _require_known(section, _GRADE_SETTING_NAMES)
    scale = section.get("scale", list(DEFAULT_SCALE))
    if not isinstance(scale, list):
        raise InputError(tr("The setting scale must be a list of shares, as in `[0.5, 0.7, 0.85]`."))
    late_penalty = _read_share("late_penalty", section.get("late_penalty", 0.0))
    return late_penalty, sorted(_read_share("scale", share) for share in scale)


def _read_written_share(setting: object) -> float:
    share = _read_share("written_share", setting)
    if share > MAX_WRITTEN_SHARE:
        raise InputError(
            tr(
                "The setting written_share may be `{most}` at most, and it is `{share}`. For 20 %, "
                "write `0.2`.",
                most=str(MAX_WRITTEN_SHARE),
                share=str(share),
            )
        )
    return share


def _read_share(name: str, share: object) -> float:
    if isinstance(share, bool) or not isinstance(share, int | float) or not 0 <= share <= 1:
        raise InputError(
            tr(
                "The setting {name} takes shares between 0 and 1, not {value!r:.40}. For 20 %, write `0.2`.",
                name=name,
                value=share,
            )
        )
    return share
