"""Self-contained HTML pages: a student's feedback, the class at a glance, and a lab's keys."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from statistics import mean, median
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from drivelab import notation
from drivelab.classroom.course_folder import Course
from drivelab.classroom.results import Result
from drivelab.marking import LabDefinition
from drivelab.marking.answers import VERDICT_LABELS

EXPLANATIONS = {
    "wrong-variant": "This was not worked on your variant, and is marked against yours.",
    "malformed-record": "Some answers in this file were damaged, and could not be read.",
    "no-answers": "The file holds no answers. Run every cell, save, and hand it in with its outputs.",
    "missing": "Nothing was handed in.",
    "newer-release": "This file needs a newer drivelab, and has not been marked yet.",
}


@cache
def _templates() -> Environment:
    loader = PackageLoader(__package__ or "")
    environment = Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters |= {"ours": lambda text: Markup(notation.as_html(text)), "number": notation.number}
    environment.globals |= {"labels": VERDICT_LABELS, "explanations": EXPLANATIONS}
    return environment


def _render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(values)


def feedback_page(results: Sequence[Result], show_key: bool) -> str:
    def figures(result: Result) -> list[Markup]:
        """They need no escaping: we encoded them ourselves."""
        return [Markup(each) for each in result.figures.read_text("ascii").split()] if result.figures else []

    return _render("feedback.html", results=results, show_key=show_key, figures=figures)


def class_page(results: Sequence[Result], links: Mapping[str, str]) -> str:
    by_lab = defaultdict(list)
    for result in results:
        if result.lab and result.marks:
            by_lab[result.lab].append(result)
    return _render(
        "class.html",
        labs=[_statistics(lab, rows) for lab, rows in by_lab.items()],
        statuses=Counter(each.status for each in results).most_common(),
        noted=[each for each in results if each.flags or each.status not in ("graded", "superseded")],
        links={student: quote(link, errors="replace") for student, link in links.items()},
    )


def _statistics(lab: LabDefinition, results: Sequence[Result]) -> dict[str, Any]:
    shares = [(each.score or 0) / (each.max_score or 1) for each in results]
    tenths = Counter(min(int(10 * share + 1e-9), 9) for share in shares)
    earned = {
        question: mean(each.marks[question.name].points / most for each in results)
        for question in lab.questions
        if (most := results[0].marks[question.name].max_points)
    }
    hardest = sorted(earned, key=earned.__getitem__)[:6]
    slips = Counter(slip for each in results for slip in {mark.slip for mark in each.marks.values()} if slip)
    found = {
        mark.slip: mark.message
        for each in results
        for mark in reversed(each.marks.values())
        if mark.slip and mark.verdict != "follow-through"
    }
    return {
        "lab": lab,
        "count": len(results),
        "mean": mean(shares),
        "median": median(shares),
        "tenths": [tenths[each] for each in range(10)],
        "hardest": [(question, earned[question]) for question in hardest if earned[question] < 1],
        "slips": [
            (slip, count, found.get(slip, ""))
            for slip, count in sorted(slips.items(), key=lambda each: (-each[1], each[0]))[:8]
        ],
    }


def key_page(course: Course, lab: LabDefinition) -> str:
    students = defaultdict(list)
    for student in course.students:
        students[student.variant or 0].append(student)
    variants = []
    for number, holders in sorted(students.items()):
        inputs = course.inputs(lab, number)
        variants.append((number, holders, inputs, worked_steps(lab, inputs)))
    return _render("key.html", lab=lab, seed=course.seed, variants=variants)


def worked_steps(
    lab: LabDefinition, inputs: Mapping[str, float]
) -> list[tuple[Any, list[tuple[str, str]], str]]:
    """Each question that has a value, with what goes into it by name, and that value."""
    steps = lab.steps(inputs)
    shown = {
        name: notation.quantity(value, lab.inputs_by_name[name].unit, 6) for name, value in inputs.items()
    }
    shown |= {question.name: question.show(value) for question, _, value in steps if question.in_key}
    return [
        (question, [(name, shown[name]) for name in used], shown[question.name])
        for question, used, _ in steps
        if question.in_key
    ]
