"""A lab's notebook with all that it needs in its first cell: for one student, or for the whole class."""

import json
import re
from functools import cache
from typing import Any

from drivelab.classroom import class_list
from drivelab.classroom.course_folder import Course
from drivelab.classroom.people import Student
from drivelab.course import notebook_file
from drivelab.marking import LabDefinition, Rules

_OPENING = "lab = drivelab.open_lab("


@cache
def _notebook_text(lab: LabDefinition) -> str:
    return notebook_file(lab).read_text(encoding="utf-8")


def for_student(course: Course, lab: LabDefinition, student: Student) -> str:
    assert student.variant is not None
    arguments: dict[str, Any] = {"variant": student.variant, "student": student.id, "seed": course.seed}
    if course.table_for(lab) is not None:
        arguments["inputs"] = course.inputs(lab, student.variant)
    comment = f"Filled in for {(student.name or student.id)!r}: leave it as it is."
    return _filled_in(course, lab, arguments, comment, "Your variant is filled in below. Run the cell.")


def for_class(course: Course, lab: LabDefinition) -> str:
    variants = sorted({each.variant or 0 for each in course.active}) if course.table_for(lab) else []
    packed = class_list.pack(course.students, {number: course.inputs(lab, number) for number in variants})
    arguments = {"student": "", "seed": course.seed, "class_list": packed}
    comment = "Type your id between the quotes after student=, and leave the rest as it is."
    return _filled_in(course, lab, arguments, comment, "Type your id below, and run the cell.")


def _filled_in(
    course: Course, lab: LabDefinition, arguments: dict[str, Any], comment: str, advice: str
) -> str:
    if lab.edition != 1:
        arguments["edition"] = lab.edition
    if not course.feedback:
        arguments["feedback"] = False
    if rules := _differences(lab, course.rules[lab.name]):
        arguments["rules"] = rules
    call = "".join(f"    {name}={_literal(value)},\n" for name, value in arguments.items())

    notebook = json.loads(_notebook_text(lab))
    if arguments["student"]:
        notebook["metadata"]["drivelab"]["student"] = arguments["student"]
    others = {each.notebook for each in course.labs}

    def link_if_handed_out(link: re.Match[str]) -> str:
        return link[0] if link[2] in others else link[1]

    for cell in notebook["cells"]:
        source = "".join(cell["source"])
        if cell["id"] == "open-lab":
            head, _, rest = source.partition(_OPENING)
            source = f'{head}# {comment}\n{_OPENING}\n    "{lab.name}",\n{call}){rest.partition(")")[2]}'
        elif cell["cell_type"] == "markdown":
            source = re.sub(r"\[([^]]+)\]\((\S+\.ipynb)\)", link_if_handed_out, source)
            source = re.sub(r"Put in .* and run the cell\.", advice, source)
        cell["source"] = source
    return json.dumps(notebook, ensure_ascii=False) + "\n"


def _literal(value: object) -> str:
    return '""' if value == "" else repr(value)


def _differences(lab: LabDefinition, rules: Rules) -> dict[str, Any]:
    points = {name: value for name, value in rules.points.items() if value != lab.question(name).points}
    own = vars(rules) | {"points": points}
    return {name: value for name, value in own.items() if value != getattr(Rules(), name)}


@cache
def prompt(lab: LabDefinition, question: str) -> str:
    """A written question as its notebook puts it: the text above the cell that takes the answer."""
    text = ""
    for cell in json.loads(_notebook_text(lab))["cells"]:
        source = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            text = source
        elif f'lab.answer("{question}"' in source:
            return " ".join(re.sub(r"(?m)^#+ .*|\*\*|\$", "", text).split())
    return lab.question(question).title
