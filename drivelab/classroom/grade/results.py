"""What grading finds: a result for each file and student, and one for each lab that a student did not hand in."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Self

from drivelab.classroom.common.platform_records import UploadMetadata
from drivelab.classroom.identify.attribution import Attribution
from drivelab.classroom.store.cache import key_of
from drivelab.marking import LabDefinition, Mark


@dataclass(frozen=True)
class Result:
    """One row of grades.csv. docs/classroom.md lists the statuses and the flags."""

    file: str = ""
    status: str = "graded"
    student: str = ""
    name: str = ""
    team: str = ""
    lab: LabDefinition | None = None  # in the edition that it was marked on
    variant: int | None = None
    max_score: float | None = None  # only on the result that counts for this student and lab
    flags: tuple[str, ...] = ()
    attribution: Attribution | None = None  # None where there is no file
    retake: int = 0  # 1 for the student's first retake of the lab, and so on
    has_extension: bool = False

    # From the notebook.
    marks: Mapping[str, Mark] = field(default_factory=dict)  # emptied if another result counts instead
    inputs: Mapping[str, float] = field(default_factory=dict)  # those that it was marked on
    answers_digest: str = ""  # of the answers as they were given
    code_json: str = "{}"  # see `code`
    lost_answers: tuple[str, ...] = ()  # the questions whose cells hold no record
    figures: Path | None = None
    last_answer_time: str = ""
    language: str = ""  # that of the notebook, in which `marks` are written; empty if it was not marked
    # The same marks in the language of the run, if that is another and the class's page has to quote them.
    translated_marks: Mapping[str, Mark] = field(default_factory=dict)
    marking_key: str = ""  # a digest of all that the marks depend on, before the instructor's own
    from_hand_out: bool = False  # it is a notebook that `drivelab assign` has filled in
    worked_variant: int = 0  # the variant that the notebook claims
    own_score: float | None = None  # what it would earn there, if that is not the student's variant
    edition_scale: float = 1.0  # from another edition's points to the course's
    late_share: float = 0.0  # the share of the score that is lost for lateness

    # From the instructor.
    comments: Mapping[str, str] = field(default_factory=dict)  # by question
    manual_points: Mapping[str, float] = field(default_factory=dict)  # the same
    late_points: float | None = None  # in place of `late_share`
    total: float | None = None  # in place of the sum of the marks

    @property
    def lab_name(self) -> str:
        return self.lab.name if self.lab else ""

    @property
    def student_and_lab(self) -> tuple[str, str]:
        return self.student, self.lab_name

    @property
    def counts(self) -> bool:
        """Whether this is the one result that stands for its student and lab."""
        return self.max_score is not None

    @property
    def was_marked(self) -> bool:
        """Whether the file held work that could be marked, even if another file has superseded it."""
        return bool(self.marks) or self.status == "superseded"

    @property
    def run(self) -> int:
        return self.attribution.hand_in.run if self.attribution else 0

    @property
    def first_run(self) -> int:
        return self.attribution.hand_in.first_run if self.attribution else 0

    @cached_property
    def code(self) -> Mapping[str, str]:
        """The code of each answer's cell. It is parsed on demand, since only a new page needs it."""
        return dict(json.loads(self.code_json))

    @cached_property
    def fingerprint(self) -> str:
        """A digest of all that a page may show of this result."""
        values = [getattr(self, name) for name in _PLAIN_FIELDS]
        return key_of(values, self.lab_name, bool(self.marks), bool(self.figures))

    @property
    def metadata(self) -> UploadMetadata | None:
        return self.attribution.metadata if self.attribution else None

    @cached_property
    def earned(self) -> float:
        """The points before any penalty."""
        return self.edition_scale * sum(mark.points for mark in self.marks.values())

    @property
    def penalty(self) -> float:
        if self.late_points is None:
            return self.late_share * self.earned
        return min(self.late_points, self.earned)

    @property
    def score(self) -> float | None:
        if self.total is not None or not self.marks:
            return self.total
        return round(self.earned - self.penalty, 4)

    def with_flag(self, flag: str) -> Self:
        return replace(self, flags=(*self.flags, flag))

    def set_aside(self, status: str, *flags: str) -> Self:
        """Return the result with this status and only these flags, and without its marks."""
        return replace(self, status=status, flags=flags, marks={})


# `marking_key` stands for these.
_BULKY_FIELDS = ("lab", "attribution", "marks", "translated_marks", "inputs", "code_json", "figures")
_PLAIN_FIELDS = [
    result_field.name for result_field in fields(Result) if result_field.name not in _BULKY_FIELDS
]
