"""What grading finds: a row for each file and student, and one for each lab that a student did not hand in."""

from dataclasses import dataclass, field
from pathlib import Path

from drivelab.classroom.senders import Sender
from drivelab.classroom.uploaders import Owner
from drivelab.marking import LabDefinition, Mark


@dataclass
class Result:
    file: str = ""
    status: str = "graded"
    student: str = ""
    name: str = ""
    lab: LabDefinition | None = None  # in the edition that it was marked on
    variant: int | None = None
    max_score: float | None = None  # only on the row that stands for this student and lab
    flags: list[str] = field(default_factory=list)

    marks: dict[str, Mark] = field(default_factory=dict)  # empty unless this row counts
    inputs: dict[str, float] = field(default_factory=dict)  # that it was marked on
    code: dict[str, str] = field(default_factory=dict)  # of each answer's cell
    lost: list[str] = field(default_factory=list)  # the questions whose cells hold no record
    figures: Path | None = None  # a file of data URLs, one a line: a class's figures would not fit in memory
    scale: float = 1.0  # from another edition's points to the course's
    late_share: float = 0.0  # of the score, lost for lateness

    comments: dict[str, str] = field(default_factory=dict)  # the instructor's, by question
    late_points: float | None = None  # the instructor's, in place of the share
    total: float | None = None  # the instructor's, in place of the sum

    owner: Owner | None = None
    team: str = ""
    replaces: bool = False  # it counts in place of an earlier run's hand-in
    made: str = ""  # the time of the last answer

    @property
    def lab_name(self) -> str:
        return self.lab.name if self.lab else ""

    @property
    def run(self) -> int:
        return self.owner.hand_in.run if self.owner else 0

    @property
    def sender(self) -> Sender | None:
        return self.owner.hand_in.sender if self.owner else None

    @property
    def earned(self) -> float:
        return self.scale * sum(each.points for each in self.marks.values())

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
