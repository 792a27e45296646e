"""What an instructor may want to look at. No flag changes a mark."""

import re
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from drivelab.classroom.results import Result
from drivelab.marking import LabDefinition, Number

FEWEST_SIGNS = 3
CLOSE = 0.006  # as close as three digits are

_SOLVER = re.compile(
    r"drivelab\.(?:mechanics|course|marking|classroom|cli)\b|\bdrivelab\W{1,6}key\b|\._lab\b"
    r"|from drivelab import [\w, (]{0,200}\b(?:mechanics|course|marking|classroom|cli)\b"
)
_WORKING = re.compile(r"[\w)\]] ?(?:[*/@]|[-+] ) ?[\w(*]|[\w)\]]\.[A-Za-z_]|\w[(\[]")


def _without_comments(code: str) -> str:
    return re.sub(r"#.*", "", code[:20_000])


def uses_solver(code: Sequence[str]) -> bool:
    return any(_SOLVER.search(_without_comments(cell)) for cell in code)


def typed_answers(lab: LabDefinition, code: Mapping[str, str]) -> list[str]:
    """The numbers that were typed in, in cells with no working, if they are at least half of those given."""
    numbers = [name for name in code if isinstance(lab.question(name), Number)]
    typed = [name for name in numbers if _is_typed(name, _without_comments(code[name]))]
    return typed if len(typed) >= max(FEWEST_SIGNS, len(numbers) / 2) else []


def _is_typed(question: str, code: str) -> bool:
    given = re.search(rf"""answer\(\s*["']{question}["']\s*,\s*(\w*)""", code)
    name = given[1] if given else ""
    if name.isidentifier() and not re.search(rf"""^{name} *= *[-\d.\["']""", code, re.MULTILINE):
        return False  # it was computed somewhere
    rest = re.sub(r"""\b\w+\.(answer|hint)\(|"[^"\n]*"|'[^'\n]*'""", " ", code)
    return bool(given) and not _WORKING.search(rest)


def _numbers(values: Mapping[str, object], names: Sequence[str]) -> list[float]:
    firsts = [value[0] if isinstance(value := values.get(name), list) else value for name in names]
    return [each if isinstance(each, int | float) else np.nan for each in firsts]


def flag_copies(
    lab: LabDefinition, results: Sequence[Result], keys: Callable[[], Mapping[str, Mapping[str, object]]]
) -> None:
    """Flag answers that miss the student's own variant and fit a classmate's. `keys` gives those by student."""
    names = [each.name for each in lab.questions if isinstance(each, Number)]
    others, table = list[str](), np.empty(0)
    for result in results:
        astray = {name: mark.given for name, mark in result.marks.items() if mark.verdict != "correct"}
        given = np.array(_numbers(astray, names))
        count = np.isfinite(given).sum()
        if count < FEWEST_SIGNS:
            continue
        if not others:
            others, table = list(found := keys()), np.array([_numbers(key, names) for key in found.values()])
        fits = (abs(table - given) < CLOSE * abs(table)).sum(axis=1)
        if fits.max() >= max(FEWEST_SIGNS, 2 * count / 3):
            whose = [others[place] for place in np.flatnonzero(fits == fits.max())[:3]]
            result.flags.append(
                f"classmates-variant: {fits.max()} answers fit the variant of {' or '.join(whose)}"
            )
