"""Adds a download to the term, grades the whole term afresh, and writes the results."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from drivelab.classroom import counting, feedback_zip, intake, overrides, reports, who
from drivelab.classroom.assign import Progress
from drivelab.classroom.assignments import set_aside_misplaced
from drivelab.classroom.class_sheets import Row, Sheet
from drivelab.classroom.course_folder import Course
from drivelab.classroom.filling import Choice, Filling, read_columns
from drivelab.classroom.flags import flag_copies
from drivelab.classroom.folders import Batch, writing
from drivelab.classroom.gradebook import Gradebook
from drivelab.classroom.intake import Work
from drivelab.classroom.owners import Identifier, rows_of_students
from drivelab.classroom.people import Roster
from drivelab.classroom.results import Result
from drivelab.classroom.senders import find_senders
from drivelab.classroom.submission import full_marks
from drivelab.classroom.term import Term
from drivelab.classroom.totals import Totals
from drivelab.classroom.uploaders import Owner
from drivelab.classroom.uploads import Upload, close_archives, find_uploads
from drivelab.course import find_lab, lab_names
from drivelab.errors import InputError


@dataclass(frozen=True)
class Request:
    """The options of `drivelab grade`."""

    course: Path | None = None
    gradebook: Path | None = None
    labs: Sequence[str] = ()
    show_key: bool = False
    columns: Sequence[str] = ()
    out_of: float | None = None


def grade(submissions: Path | None, out: Path, request: Request, progress: Progress) -> list[str]:
    """Returns the lines of a summary. Without `submissions` it grades again what the folder holds."""
    if submissions and out.resolve() == submissions.resolve():
        raise InputError("--out must be another folder than the submissions.")
    run = _Run(out, request, progress)
    if submissions is None and not run.term.hand_ins:
        raise InputError(f"{out} holds no hand-ins yet. Give a notebook, a folder or a zip to grade.")
    try:
        uploads = find_uploads(submissions, out) if submissions else None
        with writing(out, sweep=("feedback/", feedback_zip.FILE)) as batch:
            summary = run.grade(uploads, batch)
    finally:
        close_archives()
    return [summary, *run.notes, *batch.notes, f"Start with {out / 'class.html'}."]


class _Run:
    """Reads all of the instructor's own files first, so that a fault in one is named before any work is done."""

    def __init__(self, out: Path, request: Request, progress: Progress) -> None:
        self.out, self.request, self.progress = out, request, progress
        self.course = Course.load(request.course) if request.course else None
        self.offered = [lab.name for lab in self.course.labs] if self.course else lab_names()
        self.columns = read_columns(request.columns)
        for name in (*request.labs, *(self.columns.keys() - {"", overrides.TOTAL})):
            if find_lab(name).name not in self.offered:
                raise InputError(f"{name} is not among the labs to grade: {', '.join(self.offered)}.")
        if not request.gradebook and (request.columns or request.out_of is not None):
            raise InputError("--column and --out-of need --gradebook.")
        if request.out_of is not None and not 0 < request.out_of <= 1e6:
            raise InputError("--out-of must be a number of points above zero.")
        self.book = Gradebook(request.gradebook, list(self.columns.values())) if request.gradebook else None
        self.marks = overrides.read_marks(out)
        self.settlements = who.Settlements(out)
        self.term = Term.load(out)
        self.sheet, self.is_regrading = Sheet(), False
        self.named: list[str] = []  # the labs of --lab: this run's, or else those of the run that it repeats
        self.notes: list[str] = []

    def grade(self, uploads: Sequence[Upload] | None, batch: Batch) -> str:
        term, course = self.term, self.course
        is_first, self.is_regrading = not term.runs, uploads is None
        self.named = list(self.request.labs or (term.last_named if self.is_regrading else ()))
        if not self.is_regrading:
            term.last_named = self.named
        works, passed_over, roster = self._gather(uploads, batch)
        owners = self._identify([*works, *passed_over], roster)
        results = []
        for place, work in enumerate(self.progress([*works, *passed_over], "Grading")):
            labs = self.offered if place < len(works) else ()
            results += intake.results_of(work, owners[place], course, roster, labs, batch)
        self.notes += set_aside_misplaced(results, term.runs)
        present = self._labs_of([each for each in results if each.run == term.runs], self.named)
        named = [*term.labs, *present, *(each.lab for each in term.earlier), *self.columns]
        labs = self._labs_of([each for each in results if each.marks], named, also=True)
        results = counting.settle(results, course, labs, term.earlier, term.runs)
        flag_copies(results, course)
        if uploads:
            self.notes += counting.replacements(results, term.runs)
        manual = overrides.ManualMarks(self.marks, results, roster, term)
        if (table := manual.apply()) is not None:
            batch.write(overrides.FILE, table, ours=False)
        if self.book and manual.too_high:
            raise InputError(manual.too_high[0])
        answering = [owner for work, owner in zip(works, owners, strict=False) if work.has_answers]
        self.notes += self.settlements.list_doubts(answering, batch, term.runs, enrolled=bool(course))
        self.notes += manual.notes

        placed = [
            each
            for each in results
            if each.status != "unknown-student" and (not course or each.owner is None or each.owner.students)
        ]
        seen = {each.lab_name: each.max_score for each in placed if each.marks and each.max_score is not None}
        full = {lab: seen[lab] if lab in seen else full_marks(find_lab(lab), course) for lab in labs}
        self._hand_back(placed, roster, present, full, batch)
        if is_first and (carried := sum(each.status == "earlier-score" for each in results)):
            self.notes.append(
                f"Scores from before this folder kept its hand-ins, which count as they stand: {carried}. "
                f"Their pages are now in {batch.archive()}."
            )
        reports.write(batch, results, Totals.of(placed, full), self.request.show_key, self.progress)
        term.save(batch)
        if set(labs) - set(present):
            self.notes.append(f"totals.csv has the term so far: {', '.join(labs)}.")
        shown = [each for each in results if each.run == term.runs or each.lab_name in present]
        statuses = ", ".join(
            f"{n} {status}" for status, n in Counter(each.status for each in shown).most_common()
        )
        flagged = sum(bool(each.flags and each.marks) for each in shown)
        return f"Files: {len(uploads or ())}. Rows: {statuses}. Flagged: {flagged}."

    def _gather(
        self, uploads: Sequence[Upload] | None, batch: Batch
    ) -> tuple[list[Work], list[Work], Roster]:
        """All the term's files, those of this run that are for other labs, and the class."""
        term, wanted = self.term, self.request.labs or self.offered
        if uploads is not None:
            term.runs += 1
        fresh = intake.take_in(uploads or (), batch, term.runs, self.progress)
        passed_over = [each for each in fresh if each.notebook.lab and each.lab_name not in wanted]
        taken = [each for each in fresh if not each.notebook.lab or each.lab_name in wanted]
        again = {(each.hand_in.path, each.hand_in.digest) for each in taken}
        works = [
            intake.recall(each, batch) for each in term.hand_ins if (each.path, each.digest) not in again
        ]
        works += taken
        roster = Roster(self.course.students) if self.course else intake.roster_of_claims(works)
        if self.book:
            self.sheet = self.book.sheet(roster)
        known = Roster([*roster.students, *self.sheet.people.students])
        senders = find_senders([each.hand_in.path for each in fresh], known, intake.receipts(uploads or ()))
        for hand_in in (each.hand_in for each in fresh):
            hand_in.sender = senders.get(hand_in.path)
        latest = [each.hand_in for each in works if each.hand_in.run == term.runs]
        term.add(latest, self.sheet if self.book else None)
        term.labs = list(dict.fromkeys([*term.labs, *self.request.labs]))
        if term.had_course and not self.course:
            self.notes.append(
                "This folder was graded with --course before. Without it, no variant is checked."
            )
        term.had_course |= bool(self.course)
        return works, passed_over, roster

    def _identify(self, works: Sequence[Work], roster: Roster) -> list[Owner]:
        owners = [
            Owner(
                each.hand_in,
                each.lab_name,
                next(filter(None, map(roster.find, each.notebook.claims[:1])), None),
            )
            for each in works
        ]
        settled = self.settlements.settled(roster, enrolled=bool(self.course))
        Identifier(roster, self.term.sheets, settled).identify(owners)
        self.notes += self.settlements.unused(owners)
        if not self.course:
            intake.name_strangers(owners)
        return owners

    def _labs_of(self, results: Sequence[Result], named: Sequence[str], also: bool = False) -> list[str]:
        """Those named; or else, or `also`, those with marks; or else those of any file; or else all."""
        marked = {each.lab_name for each in results if each.marks or each.status == "unsettled"}
        for found in ({*named, *(marked if also else ())}, marked, {each.lab_name for each in results}):
            if labs := [name for name in self.offered if name in found]:
                return labs
        return self.offered if self.course and len(self.offered) == 1 else []

    def _hand_back(
        self,
        results: Sequence[Result],
        roster: Roster,
        present: list[str],
        full: dict[str, float],
        batch: Batch,
    ) -> None:
        """The gradebook and feedback.zip, for the labs of this run."""
        rows: dict[str, Row] = {}
        if self.book:
            present = self._labs_of_worksheet(results, present)
            rows = rows_of_students(self.sheet, roster, [each.owner for each in results if each.owner])
            scale = self.course.scale if self.course else [0.5]
            marked = (each for each in results if each.marks or each.status == "superseded")
            handed_in = {(each.student, each.lab_name) for each in marked if each.run == self.term.runs}
            choice = Choice(
                present, bool(self.named), list(full), handed_in, self.columns, self.request.out_of, scale
            )
            filling = Filling(self.book, results, rows, full)
            for name, content in filling.fill(choice).items():
                batch.write(name, content)
            self.notes += filling.notes
        elif any(self.out.glob("gradebook.[cx]*")):
            self.notes.append("The gradebook there is from an earlier run: give --gradebook to renew it.")
        packed, notes = feedback_zip.pack(
            [each for each in results if each.lab_name in present], self.sheet, rows, self.request.show_key
        )
        if packed:
            batch.write(feedback_zip.FILE, packed)
        self.notes += notes

    def _labs_of_worksheet(self, results: Sequence[Result], present: list[str]) -> list[str]:
        """A Moodle worksheet is of one assignment, and its numbers show which uploads were made to that."""
        if self.sheet.platform != "Moodle" or self.request.labs or self.columns:
            return present
        fits, latest = Counter[str](), dict[str, bool]()
        for result in results:
            owner = result.owner
            if owner and (sender := result.sender) and sender.platform == "Moodle":
                listed = not owner.as_group and sender.number in self.sheet.by_number
                fits[result.lab_name] += listed
                if result.run == self.term.runs and result.lab_name in present:
                    latest[result.lab_name] = latest.get(result.lab_name, False) or listed or owner.as_group
        if not latest or any(latest.values()):
            return [lab for lab in present if latest.get(lab, True)]
        if self.is_regrading and any(fits.values()):  # an earlier week's worksheet
            return [lab for lab in self.offered if 2 * fits[lab] > max(fits.values())]
        assert self.book
        raise InputError(
            f"{self.book.path.name} has none of the uploads' participant numbers, so it is another assignment's "
            "worksheet. Give --lab if it is the right one."
        )
