"""`drivelab grade`: adds a download to the term, brings the term's scores up to date, and writes the results."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from drivelab.classroom.collect.gradebook import Gradebook
from drivelab.classroom.collect.intake import Collected, collect, update_earlier_uploads
from drivelab.classroom.collect.uploads import Upload, close_archives, find_uploads
from drivelab.classroom.common import Progress
from drivelab.classroom.common.folders import FileBatch, writing
from drivelab.classroom.common.garbage import rare_collection
from drivelab.classroom.common.locking import locked, wait_for_writer
from drivelab.classroom.common.platform_records import GradebookRow
from drivelab.classroom.common.reporting import no_progress, worded
from drivelab.classroom.export.feedback_pages import FEEDBACK_FOLDER, write_feedback_pages
from drivelab.classroom.export.feedback_zip import write_feedback_zip
from drivelab.classroom.export.gradebook_columns import (
    THIS_RUN,
    GradebookRequest,
    labs_of_assignment,
    read_column_options,
)
from drivelab.classroom.export.gradebook_filling import FilledGradebook, write_gradebook
from drivelab.classroom.export.reports import CLASS_PAGE, write_reports
from drivelab.classroom.export.summary import summarise
from drivelab.classroom.export.totals import Totals, add_up
from drivelab.classroom.grade import course_checks
from drivelab.classroom.grade.changes import ScoreChange, describe_changes, record_scores
from drivelab.classroom.grade.doubts import find_doubts
from drivelab.classroom.grade.flags import flag_copies
from drivelab.classroom.grade.manual_marks import MARKS_FILE, TOTAL, apply_manual_marks, read_marks
from drivelab.classroom.grade.marking import mark_submissions
from drivelab.classroom.grade.misplaced import find_stray_labs, flag_strays, set_aside_misplaced
from drivelab.classroom.grade.results import Result
from drivelab.classroom.grade.selection import select_results
from drivelab.classroom.identify.evidence import identify
from drivelab.classroom.identify.gradebook_links import rows_of_students
from drivelab.classroom.identify.overrides import WHO_FILE, IdentityOverrides
from drivelab.classroom.platforms.base import FEEDBACK_ZIP
from drivelab.classroom.platforms.steps import Step, numbered_steps
from drivelab.classroom.store.cache import Cache
from drivelab.classroom.store.course import DEFAULT_SCALE, Course, has_course
from drivelab.classroom.store.term import Doubt, RememberedCourse, Term
from drivelab.course import find_lab, lab_names
from drivelab.errors import InputError
from drivelab.language import tr, tr_plural
from drivelab.tables import Table


@dataclass(frozen=True)
class GradeOptions:
    """The options of `drivelab grade`, which cli.py describes."""

    course: Path | None = None
    gradebook: Path | None = None
    labs: Sequence[str] = ()
    show_key: bool = False
    columns: Sequence[str] = ()
    out_of: float | None = None
    trust_course: bool = False


@dataclass(frozen=True)
class GradeReport:
    """What a run has found and written."""

    folder: Path
    sentences: list[str]  # the summary
    steps: list[Step]  # how to hand the results back, each with the file in `folder` that it needs
    results: list[Result]  # the rows of grades.csv
    totals: Totals
    changes: list[ScoreChange]
    doubts: list[Doubt]

    @property
    def class_page(self) -> Path:
        return self.folder / CLASS_PAGE

    @property
    def lines(self) -> list[str]:
        """The whole report, for a terminal."""
        return [
            *self.sentences,
            *numbered_steps(self.steps, self.folder),
            tr("Start with {file}.", file=self.class_page),
        ]


@dataclass(frozen=True)
class _Setup:
    """The instructor's own files. They are read first, so that a fault in one is reported before any work is done."""

    options: GradeOptions
    is_regrading: bool  # there is no new download
    course: Course | None
    offered_labs: list[str]  # the course's, or else all
    column_titles: dict[str, str]
    gradebook: Gradebook | None
    manual_marks: Table | None
    overrides: IdentityOverrides


def grade(
    download: Path | None, out: Path, options: GradeOptions, progress: Progress = no_progress
) -> GradeReport:
    """Grade a download into the folder `out`. Without a `download`, what the folder already holds is graded again."""
    if download and out.resolve() == download.resolve():
        raise InputError(tr("--out must be another folder than the submissions."))
    with locked(out, progress), writing(out, prune=(FEEDBACK_FOLDER, FEEDBACK_ZIP)) as batch:
        notes: list[str] = []
        term = Term.load(out)
        course = _find_course(options, term, out, notes)
        batch.watch(MARKS_FILE)
        batch.watch(WHO_FILE)
        setup = _read_setup(out, options, course, is_regrading=download is None)
        if download is None and not term.hand_ins:
            raise InputError(
                worded(
                    f"{out} holds no hand-ins yet. Give a notebook, a folder or a zip to grade.",
                    on_page=tr(
                        "Nothing has been graded yet. Choose a download in step 2, and press “Grade”."
                    ),
                )
            )
        try:
            uploads = find_uploads(download, skip=out) if download else []
            with rare_collection():
                report = _run_stages(uploads, setup, term, batch, notes, progress)
        finally:
            close_archives()
    return replace(report, sentences=[*report.sentences, *batch.notes])


def _run_stages(
    uploads: Sequence[Upload],
    setup: _Setup,
    term: Term,
    batch: FileBatch,
    notes: list[str],
    progress: Progress,
) -> GradeReport:
    """Each stage returns what the next one needs. It may also add notes for the instructor, and files to the batch."""
    options, course = setup.options, setup.course
    cache = Cache(batch)
    is_first_run, had_scores = not term.runs, bool(term.scores)
    _start_run(term, setup)

    # Collect and identify.
    wanted_labs = options.labs or setup.offered_labs
    collected = collect(uploads, wanted_labs, term, course, setup.gradebook, batch, cache, progress)
    roster = collected.roster
    update_earlier_uploads(collected, term, setup.is_regrading)
    attributions = identify(collected.submissions, roster, term.sheets, setup.overrides, notes)

    # Grade.
    results = mark_submissions(attributions, roster, course, setup.offered_labs, cache, progress)
    results = set_aside_misplaced(results, term.runs, notes)
    run_labs = _labs_of_run(results, setup, term)
    term_labs = _labs_of_term(results, run_labs, setup, term)
    stray_labs = find_stray_labs(
        results, [*term.labs, *setup.column_titles, *(score.lab for score in term.earlier)]
    )
    results = select_results(results, course, term_labs, stray_labs, term.earlier, term.runs)
    _check_course(results, setup, term, notes)
    results = flag_strays(results, stray_labs, notes)
    results = flag_copies(results, course, cache)
    setup.overrides.list_doubts(attributions, term.runs, batch, notes)
    term.doubts = find_doubts(results, has_course=course is not None)
    results = apply_manual_marks(
        results, setup.manual_marks, roster, term, batch, notes, refuse_too_high=setup.gradebook is not None
    )

    # Export.
    class_results = [result for result in results if _is_in_class(result, course)]
    totals = add_up(class_results, term_labs, stray_labs, course)
    feedback_files = write_feedback_pages(results, options.show_key, batch, cache, progress)
    filled, steps = _hand_back(class_results, run_labs, totals, collected, setup, term, batch, cache, notes)
    in_gradebook = filled.written if filled else ()
    changes = record_scores(
        class_results, term, course, in_gradebook, None if setup.is_regrading else term.runs
    )
    if is_first_run:
        _archive_earlier_pages(results, batch, notes)
    write_reports(results, totals, changes, feedback_files, batch, cache)
    term.save(batch)
    cache.save()

    if set(term_labs) - set(run_labs):
        notes.append(
            tr("totals.csv has the term so far, with these labs: {labs}.", labs=", ".join(term_labs))
        )
    sentences = [*summarise(results, run_labs, term.runs), *describe_changes(changes, had_scores), *notes]
    return GradeReport(batch.folder, sentences, steps, results, totals, changes, term.doubts)


def _find_course(options: GradeOptions, term: Term, out: Path, notes: list[str]) -> Course | None:
    """Return the course that --course names, or else the one that the term remembers, and enter it in the term."""
    folder = options.course or (term.course.folder(out) if term.course else None)
    if folder is None:
        return None
    wait_for_writer(folder)
    if term.course and not has_course(folder):
        if options.course:
            raise InputError(
                tr(
                    "{folder} is not a course. If the course is lost, `drivelab restore {results}` brings it "
                    "back. Otherwise leave --course out, since {results} remembers its course.",
                    folder=folder,
                    results=out,
                )
            )
        notes.append(
            worded(
                f"The course is no longer in {folder}, so this run used the copy that the term keeps. Give --course "
                f"if it has moved, or bring it back with `drivelab restore {out}`.",
                on_page=tr(
                    "The course is no longer in {folder}, so this run used the copy that the term keeps. Press "
                    "“Restore the course” in step 1.",
                    folder=folder,
                ),
            )
        )
        return term.course.read(out)
    course = Course.load(folder)
    if not options.trust_course:
        course_checks.require_same_course(course, term, out)
    term.course = RememberedCourse.of(course, folder, out)
    term.had_course = True
    return course


def _check_course(results: Sequence[Result], setup: _Setup, term: Term, notes: list[str]) -> None:
    if setup.course:
        if not setup.options.trust_course:
            course_checks.require_fitting_variants(results, term)
    elif term.had_course:
        notes.append(
            worded(
                "This folder was graded with a course before. Without it no variant is checked, and its points and "
                "its late penalty are not applied. Grade again with --course, which the folder will then remember.",
                on_page=tr(
                    "This folder was graded with a course before. Without it no variant is checked, and its "
                    "points and its late penalty are not applied. Make the course in step 1, and grade again."
                ),
            )
        )
    else:
        course_checks.note_missing_course(results, notes)


def _read_setup(out: Path, options: GradeOptions, course: Course | None, is_regrading: bool) -> _Setup:
    offered_labs = [lab.name for lab in course.labs] if course else lab_names()
    titles = read_column_options(options.columns)
    for name in (*options.labs, *(lab for lab in titles if lab not in (THIS_RUN, TOTAL))):
        if find_lab(name).name not in offered_labs:
            raise InputError(
                tr(
                    "{name} is not among the labs to grade. Assign it first, or choose from: {labs}.",
                    name=name,
                    labs=", ".join(offered_labs),
                )
            )
    if not options.gradebook and (options.columns or options.out_of is not None):
        raise InputError(
            worded(
                "--column and --out-of need --gradebook. Give that too, or leave them out.",
                on_page=tr(
                    "A column or a maximum needs a worksheet. Choose one, or empty those fields under “More "
                    "choices”."
                ),
            )
        )
    if options.out_of is not None and not 0 < options.out_of <= 1e6:
        raise InputError(
            worded(
                "--out-of must be a number of points above zero.",
                on_page=tr("“Out of” must be a number of points above zero."),
            )
        )
    return _Setup(
        options=options,
        is_regrading=is_regrading,
        course=course,
        offered_labs=offered_labs,
        column_titles=titles,
        gradebook=Gradebook(options.gradebook, list(titles.values())) if options.gradebook else None,
        manual_marks=read_marks(out),
        overrides=IdentityOverrides(out, has_course=course is not None),
    )


def _start_run(term: Term, setup: _Setup) -> None:
    """Enter this run in the term. Grading again is no new run: it repeats the latest one."""
    if not setup.is_regrading:
        term.runs += 1
        term.last_named = list(setup.options.labs)
    term.labs = list(dict.fromkeys([*term.labs, *setup.options.labs]))


def _named_labs(setup: _Setup, term: Term) -> Sequence[str]:
    """Return the labs that --lab names, in this command or else in the run that it repeats."""
    return setup.options.labs or term.last_named


def _labs_of_run(results: Sequence[Result], setup: _Setup, term: Term) -> list[str]:
    """Return the labs that --lab names, or else those with work in this run, or else those of any of its files."""
    of_run = [result for result in results if result.run == term.runs]
    with_work = [result.lab_name for result in of_run if result.marks or result.status == "unsettled"]
    return _first_offered(setup, _named_labs(setup, term), with_work, [result.lab_name for result in of_run])


def _labs_of_term(results: Sequence[Result], run_labs: list[str], setup: _Setup, term: Term) -> list[str]:
    """Return every lab that has marks or has ever been named."""
    labs = {*term.labs, *run_labs, *setup.column_titles}
    labs.update(score.lab for score in term.earlier)
    labs.update(result.lab_name for result in results if result.marks)
    return _first_offered(setup, labs)


def _first_offered(setup: _Setup, *choices: Iterable[str]) -> list[str]:
    """Return the offered labs, in order, of the first choice that has any. The last resort is a course's only lab."""
    for choice in map(set, choices):
        if labs := [lab for lab in setup.offered_labs if lab in choice]:
            return labs
    return setup.offered_labs if setup.course and len(setup.offered_labs) == 1 else []


def _is_in_class(result: Result, course: Course | None) -> bool:
    """Whether a result belongs in the totals and the gradebook. That of an unknown uploader is only reported."""
    if result.status == "unknown-student":
        return False
    return course is None or result.attribution is None or bool(result.attribution.students)


def _hand_back(
    results: Sequence[Result],
    labs: list[str],
    totals: Totals,
    collected: Collected,
    setup: _Setup,
    term: Term,
    batch: FileBatch,
    cache: Cache,
    notes: list[str],
) -> tuple[FilledGradebook | None, list[Step]]:
    """Write the gradebook and feedback.zip for this run's labs. Return the first, and the steps that upload both."""
    filled = None
    options, gradebook, people = setup.options, setup.gradebook, collected.people
    rows: dict[str, GradebookRow] = {}
    steps: list[Step] = []
    if gradebook:
        if gradebook.format.is_for_one_assignment and not (options.labs or options.columns):
            labs = labs_of_assignment(
                gradebook, people, results, labs, setup.offered_labs, term.runs, setup.is_regrading
            )
        attributions = [result.attribution for result in results if result.attribution]
        rows = rows_of_students(people, collected.roster, attributions)
        request = GradebookRequest(
            labs=labs,
            labs_were_named=bool(_named_labs(setup, term)),
            max_scores=totals.max_scores,
            handed_in={
                result.student_and_lab for result in results if result.was_marked and result.run == term.runs
            },
            titles=setup.column_titles,
            out_of=options.out_of,
            scale=setup.course.scale if setup.course else DEFAULT_SCALE,
        )
        filled = write_gradebook(gradebook, results, rows, request, batch, notes)
        steps += filled.steps
    elif any(batch.folder.glob("gradebook.[ctx]*")):
        notes.append(
            worded(
                "The gradebook in the results folder is from an earlier run. Give --gradebook to renew it.",
                on_page=tr(
                    "No worksheet was chosen, so none was filled in. To get one, choose it and press “Grade "
                    "again”."
                ),
            )
        )
    results_of_labs = [result for result in results if result.lab_name in labs]
    return filled, steps + write_feedback_zip(
        results_of_labs, people, rows, options.show_key, batch, cache, notes
    )


def _archive_earlier_pages(results: Sequence[Result], batch: FileBatch, notes: list[str]) -> None:
    """The pages behind scores from before the folder kept its hand-ins cannot be written again, so they are kept."""
    if count := sum(result.status == "earlier-score" for result in results):
        notes.append(
            tr_plural(
                "{count} score is from before this folder kept its hand-ins, and counts as it stands. Its "
                "page is now in {folder}.",
                "{count} scores are from before this folder kept its hand-ins, and count as they stand. "
                "Their pages are now in {folder}.",
                count,
                folder=batch.archive(),
            )
        )
