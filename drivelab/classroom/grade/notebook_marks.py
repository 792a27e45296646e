"""Marks one notebook on its owner's variant. No verdict in a notebook is trusted."""

import json
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from drivelab.classroom.collect.notebooks import Notebook
from drivelab.classroom.collect.uploads import FileProblem
from drivelab.classroom.grade import flags
from drivelab.classroom.store.course import Course
from drivelab.classroom.store.term import digest_of
from drivelab.course import find_lab
from drivelab.course.variants import variant_inputs
from drivelab.errors import InputError
from drivelab.language import current_language, in_language, tr, tr_plural
from drivelab.marking import Answer, Check, LabDefinition, Mark, Rules, mark_answers
from drivelab.marking.diagnosis import QuotedLine
from drivelab.marking.record import Record

MAX_ATTEMPTS = 20  # no more of a notebook's variants are worked out

_HAND_OUT_CALL = re.compile(r"open_lab\(\n[^)]{0,2000}\n    seed=")  # as `drivelab assign` lays it out

# Every run reads the whole term's marks from the cache, and most marks have none of these.
_OMITTED_IF_EMPTY = {"slip", "checks", "quoted_lines", "slip_explanation", "measured", "wrong_prediction"}


@dataclass(frozen=True)
class NotebookMarks:
    """What marking a notebook finds. `Result` has fields of the same names, and explains them."""

    status: str
    flags: tuple[str, ...]
    variant: int
    retake: int
    marks: dict[str, Mark]
    inputs: dict[str, float]
    answers_digest: str
    code_json: str
    lost_answers: tuple[str, ...]
    last_answer_time: str
    language: str
    translated_marks: dict[str, Mark]
    from_hand_out: bool
    worked_variant: int
    own_score: float | None
    edition_scale: float

    def to_text(self) -> str:
        """Return two lines of JSON for the cache. The second has the code, which most runs need not parse."""
        data = dict(vars(self))
        code_json = data.pop("code_json")
        return f"{json.dumps(data, default=_as_json_data)}\n{code_json}"

    @classmethod
    def from_text(cls, text: str) -> Self:
        first_line, code_json = text.split("\n")
        data = json.loads(first_line) | {"code_json": code_json}
        for marks in (data["marks"], data["translated_marks"]):
            for name, mark in marks.items():
                if "checks" in mark:
                    mark["checks"] = tuple(Check(**check) for check in mark["checks"])
                if "quoted_lines" in mark:
                    mark["quoted_lines"] = tuple(
                        QuotedLine(line["text"], tuple(map(tuple, line["spans"])))
                        for line in mark["quoted_lines"]
                    )
                marks[name] = _restored_mark(mark)
        return cls(**data | {"flags": tuple(data["flags"]), "lost_answers": tuple(data["lost_answers"])})


def _restored_mark(fields: dict[str, object]) -> Mark:
    """Restore a mark as `pickle` would. The constructor of a frozen class is too slow for a term's 60,000 marks."""
    mark = Mark.__new__(Mark)
    vars(mark).update({"measured": {}} | fields)  # The class itself has the other fields' defaults.
    return mark


def _as_json_data(value: object) -> object:
    if isinstance(value, Mark):
        return {name: item for name, item in vars(value).items() if item or name not in _OMITTED_IF_EMPTY}
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else vars(value)


@dataclass(frozen=True)
class _Attempt:
    """The answers that a notebook gives on one variant."""

    inputs: dict[str, float]
    records: dict[str, Record]  # the last one for each question
    code: dict[str, str]  # of the cell of each question that was answered

    @property
    def last_record(self) -> Record:
        return max(self.records.values(), key=lambda record: record.made)

    def answers(self, lab: LabDefinition) -> dict[str, Answer]:
        return {name: record.answer(lab.question(name)) for name, record in self.records.items()}


def digest_of_answers(marks: Mapping[str, Mark]) -> str:
    """Return a digest by which the term tells one piece of work from another. It is stored, so it must not change."""
    return digest_of(repr([mark.given for mark in marks.values()]).encode(errors="replace"))


def full_marks(lab: LabDefinition, course: Course | None) -> float:
    """Return what a lab is out of, in the course's own edition if there is a course."""
    if course is None:
        return sum(map(Rules().points_for, lab.questions))
    return course.full_marks[lab.name]


def mark_notebook(
    notebook: Notebook, lab: LabDefinition, course: Course | None, variants: Sequence[int]
) -> NotebookMarks:
    """Mark a notebook, or raise `FileProblem`.

    `variants` are the owner's: the assigned one, and then those of any retakes. Without them, or without a course,
    the notebook is marked on the variant that it claims.
    """
    rules = course.rules_for(lab) if course else Rules()
    allowed = [course.inputs(lab, variant) for variant in variants] if course else []
    attempts, unsolvable = _find_attempts(notebook, lab)
    malformed = notebook.malformed + unsolvable
    if not attempts and malformed:
        raise FileProblem("malformed-record", tr("its records are malformed"))
    if not attempts:
        raise FileProblem("no-answers", tr("it is blank, or its outputs were cleared"))

    attempt = max(attempts, key=lambda candidate: _preference(candidate, lab, allowed))
    retake = allowed.index(attempt.inputs) if attempt.inputs in allowed else 0
    assigned = allowed[retake] if allowed else None
    last_record = attempt.last_record
    inputs = assigned or attempt.inputs
    with in_language(last_record.language):
        answers = attempt.answers(lab)
        marks = mark_answers(lab, inputs, answers, rules)
    translated_marks = {}
    if last_record.language != current_language() and any(
        mark.slip or mark.checks for mark in marks.values()
    ):
        translated_marks = mark_answers(lab, inputs, attempt.answers(lab), rules)

    # Of several faults, the last one below gives the status.
    status, found, own_score = "graded", [], None
    if len(attempts) > 1:
        found.append("mixed-variants: " + tr("answers on other variants were left out"))
    edition_scale = 1.0
    if course and lab is not course.lab(lab.name):
        own_points, course_points = sum(mark.max_points for mark in marks.values()), full_marks(lab, course)
        edition_scale = course_points / own_points if own_points else 0.0
        found.append(
            "other-edition: "
            + tr(
                "it is marked on edition {edition}, and its points are scaled from {own_points:g} to "
                "{course_points:g}",
                edition=lab.edition,
                own_points=own_points,
                course_points=course_points,
            )
        )
    if edited := [name for name, record in attempt.records.items() if record.edited]:
        status = "edited-record"
        found.append(f"edited-record: {', '.join(edited)}")
    lost = () if malformed else flags.lost_answers(lab, notebook, rules)
    if malformed:
        status = "malformed-record"
        found.append(
            "malformed-record: "
            + tr_plural("{count} record was left out", "{count} records were left out", malformed)
        )
    if lost and notebook.stopped:
        found.append(
            "lost-answers: " + tr("{questions} (an error stopped the notebook)", questions=", ".join(lost))
        )
    elif lost:
        found.append(
            "lost-answers: " + tr("{questions} (their cells have no output)", questions=", ".join(lost))
        )
    if assigned and assigned != attempt.inputs:
        own_score = sum(mark.points for mark in mark_answers(lab, attempt.inputs, answers, rules).values())
        status = "wrong-variant"
        found.append(
            f"wrong-variant: {_describe_variant(last_record)}; "
            + tr("there it would score {score:.4g}", score=own_score)
        )
    elif not assigned and (last_record.inputs or not last_record.variant):
        found.append(f"not-a-variant: {_describe_variant(last_record)}")
    found += flags.working_flags(lab, notebook, attempt.code)
    found += flags.measurement_flags(lab, answers, marks)

    return NotebookMarks(
        status=status,
        flags=tuple(found),
        variant=variants[retake] if variants else last_record.variant,
        retake=retake,
        marks=marks,
        inputs=inputs,
        answers_digest=digest_of_answers(marks),
        code_json=json.dumps(attempt.code),
        lost_answers=lost,
        last_answer_time=last_record.made,
        language=last_record.language,
        translated_marks=translated_marks,
        from_hand_out=any(_HAND_OUT_CALL.search(cell) for cell in notebook.code if "open_lab" in cell),
        worked_variant=last_record.variant,
        own_score=own_score,
        edition_scale=edition_scale,
    )


def _find_attempts(notebook: Notebook, lab: LabDefinition) -> tuple[list[_Attempt], int]:
    """Return an attempt for each variant with answers, and the number of records whose variant cannot be solved."""
    by_variant: dict[str, dict[str, tuple[Record, str]]] = defaultdict(dict)
    for record, code in notebook.records:
        if find_lab(record.lab, record.edition) is lab:
            variant = json.dumps([record.variant, record.seed, record.inputs], sort_keys=True)
            by_variant[variant][record.question] = record, code
    attempts = []
    unsolvable = 0
    for by_question in sorted(by_variant.values(), key=len, reverse=True)[:MAX_ATTEMPTS]:
        records, answered_code = {}, {}
        for question, (record, code) in by_question.items():
            records[question] = record
            if record.given is not None or record.problem:
                answered_code[question] = code[:3000]
        if not answered_code:
            continue
        first = records[next(iter(answered_code))]
        try:
            inputs = variant_inputs(lab, first.variant, first.seed, first.inputs)
            if first.inputs:
                lab.solve(inputs)
        except InputError:
            unsolvable += len(records)
        else:
            attempts.append(_Attempt(inputs, records, answered_code))
    return attempts, unsolvable


def _preference(
    attempt: _Attempt, lab: LabDefinition, allowed: Sequence[Mapping[str, float]]
) -> tuple[int, bool, int, str]:
    """Prefer the owner's newest variant, then any but the worked example, then the most answers, then the latest."""
    rank = allowed.index(attempt.inputs) if attempt.inputs in allowed else -1
    last_answer_time = max(attempt.records[question].made for question in attempt.code)
    return rank, attempt.inputs != lab.example, len(attempt.code), last_answer_time


def _describe_variant(record: Record) -> str:
    if record.inputs:
        return tr("it was worked on its own data")
    if record.seed:
        return tr(
            "it was worked on variant {variant} of the seed {seed!r}",
            variant=record.variant,
            seed=record.seed[:40],
        )
    return tr("it was worked on variant {variant}", variant=record.variant)
