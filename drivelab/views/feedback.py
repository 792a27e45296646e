"""Feedback, hints and the summary. Each verdict has a sign and a word, so none relies on its colour."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from drivelab.graphics.output import Shown, table
from drivelab.marking import LabDefinition, Mark, Question
from drivelab.marking.answers import VERDICT_LABELS
from drivelab.notation import as_html

_COLOURS = {
    "correct": "#009E73",
    "follow-through": "#0072B2",
    "partial": "#E69F00",
    "wrong": "#D55E00",
    "unreadable": "#E69F00",
    "blank": "#999999",
    "recorded": "#0072B2",
}


class _ShownMark(Mark, Shown):
    def __repr__(self) -> str:
        return repr(Mark(**{name: value for name, value in vars(self).items() if name != "_shown"}))


class _Hint(str, Shown):
    pass


@dataclass(frozen=True)
class Summary(Shown):
    """The marks so far by question, their sum, and what to see to before handing in."""

    score: float
    max_score: float
    marks: Mapping[str, Mark]
    warnings: Sequence[str] = ()


def note(colour: str, heading: str, body: str) -> str:
    """A box with a coloured edge, from HTML. It takes its text colour from the theme."""
    content = f"{heading}<br>{body}" if body else heading
    return (
        f'<div class="tex2jax_ignore mathjax_ignore" style="border-left:5px solid {colour};padding:3px 10px;'
        f'margin:2px 0;line-height:1.5">{content}</div>'
    )


def _given(question: Question, mark: Mark, longest: int) -> str:
    text = "" if mark.given is None else question.show(mark.given)
    return text if len(text) <= longest else text[:longest] + "…"


def show_mark(question: Question, mark: Mark, record: Mapping[str, Any]) -> Mark:
    label, given = VERDICT_LABELS[mark.verdict], _given(question, mark, 100)
    heading = f"<b>{label}</b> · {as_html(question.title)}" + (f": {escape(given)}" if given else "")
    quotes_the_student = mark.verdict == "unreadable" and not mark.slip
    body = escape(mark.message).replace("`", "") if quotes_the_student else mark.html()
    answer = f"{question.name}: {given.rstrip('.')}" if given else question.name
    text = f"{label} · {answer}. {mark.message}".strip()
    for place in mark.places:
        if place.spans and f"`{place.line}`" in mark.message:
            text += f"\n    {place.line}\n    {place.underline()}"
    if mark.checks:
        rows = [(each.name, each.requirement, each.result, each.outcome) for each in mark.checks]
        text += "".join(
            f"\n{name}: {result} (required: {wanted}), {outcome}" for name, wanted, result, outcome in rows
        )
        cells = [[as_html(cell) for cell in row] for row in rows]
        body += table("Acceptance test", ("condition", "required", "your design", "result"), cells)
    shown = _ShownMark(**vars(mark))
    shown.show_once(text, note(_COLOURS[mark.verdict], heading, body), record)
    return shown


def show_hint(question: Question) -> str:
    hint = _Hint(f"{question.hint} Give {question.expects}.")
    hint.show_once(
        f"Hint · {hint}", note("#CC79A7", f"<b>Hint</b> · {as_html(question.title)}", as_html(hint))
    )
    return hint


def show_summary(
    lab: LabDefinition, caption: str, marks: Mapping[str, Mark], judged: bool, warnings: Sequence[str]
) -> Summary:
    every = marks.values()
    summary = Summary(
        sum(mark.points for mark in every), sum(mark.max_points for mark in every), marks, warnings
    )
    rows, lines = [], [caption]
    for question in lab.questions:
        mark = marks[question.name]
        verdict = VERDICT_LABELS[mark.verdict] + (f" ({mark.slip})" if mark.slip else "")
        points = "–" if mark.verdict == "recorded" or not mark.max_points else f"{mark.points:.3g}"
        points += f" of {mark.max_points:g}" if mark.max_points else ""
        rows.append((f"<code>{question.name}</code>", escape(_given(question, mark, 50)), verdict, points))
        lines.append(f"{question.name}: {verdict}, {points}")
    answered = sum(mark.given is not None or mark.points > 0 for mark in every)
    total = f"{answered} of {len(marks)} questions answered."
    if judged:
        total += f" Score: {summary.score:.4g} of {summary.max_score:g}."
    html = table(escape(caption), ("question", "your answer", "verdict", "points"), rows)
    html += f"<p><b>{total}</b> Save the notebook to keep them.</p>"
    html += "".join(
        note(_COLOURS["partial"], "<b>⚠ Before you hand in</b>", as_html(each)) for each in warnings
    )
    summary.show_once("\n".join([*lines, total, *(f"Warning: {each}" for each in warnings)]), html)
    return summary
