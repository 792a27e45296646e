"""What grading finds: a row for each file, and one for each lab that a student did not hand in."""

from dataclasses import dataclass, field
from pathlib import Path

from drivelab.classroom.senders import Sender
from drivelab.marking import LabDefinition, Mark


@dataclass
class Result:
    file: str = ""
    status: str = "graded"
    student: str = ""
    name: str = ""
    lab: LabDefinition | None = None
    variant: int | None = None
    max_score: float | None = None  # only on the row that stands for this student and lab
    flags: list[str] = field(default_factory=list)

    marks: dict[str, Mark] = field(default_factory=dict)  # empty unless this row counts
    key: dict[str, object] = field(default_factory=dict)
    code: dict[str, str] = field(default_factory=dict)  # of each answer's cell
    figures: Path | None = None  # a file of data URLs, one a line: a class's figures would not fit in memory
    comments: dict[str, str] = field(default_factory=dict)  # the instructor's, by question
    total: float | None = None  # the instructor's, in place of the sum

    sender: Sender | None = None
    verified: bool = False  # the upload or the folder is this student's
    made: str = ""  # the time of the last answer

    @property
    def score(self) -> float | None:
        if self.total is not None or not self.marks:
            return self.total
        return round(sum(each.points for each in self.marks.values()), 4)
