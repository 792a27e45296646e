"""A faulty function or model costs once however often it is used, and its faulty line is quoted."""

from dataclasses import replace

import pytest

from tests.diagnosis.test_mistakes import marked
from tests.marking.student import graded
from tests.notebooks import solved

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # a student's division by zero

NOT_ACCUMULATED = {"j_b = j_a * ": "j_b = ", "j_c = j_b * ": "j_c = ", "j_s = j_c * ": "j_s = "}
TWO_FAULTS = {"-1 / J[k]": "-1 / J[k] ** 0.9", "1 / J[k + 1]": "1.1 / J[k + 1]"}
BYPASSED_DELAY = {'"torque", "late"': '"torque", "PI"'}
SLOW = pytest.mark.slow


@pytest.mark.parametrize(
    ("lab", "variant", "mistake", "question", "place"),
    [
        ("resonances", 7, NOT_ACCUMULATED, "gears_inertia", "given.z4 / given.z3"),
        ("resonances", 7, TWO_FAULTS, "state_matrix", None),
        ("speed-loop", 12, BYPASSED_DELAY, "loop", '"PI"'),
        ("identification", 29, {'"w2", K)': '"w2", given.K_shaft)'}, "network", "given.K_shaft"),
        pytest.param("resonances", 46, {":] / (2 * np.pi)": ":]"}, "five_mass_hz", "Omega[-len(c) :]", marks=SLOW),
        pytest.param("speed-loop", 7, {'"w2", b)': '"w2", 1.3 * b)'}, "network", '"w1", "w2", 1.3 * b', marks=SLOW),
        pytest.param("transients", 50, {"[given.T, 1]": "[1]"}, "full_peaks", "[1]", marks=SLOW),
        pytest.param("transients", 27, {"** 4": "** 3"}, "shafts", "3", marks=SLOW),
        pytest.param("two-mass", 24, {"w2.angle": "w1.angle"}, "soft_start", '"w1.angle"', marks=SLOW),
        pytest.param("unbalance", 7, {"(c - m": "(c / 3 + m"}, "amplitude", None, marks=SLOW),
    ],
)  # fmt: skip
def test_it_costs_once_for_the_student_and_the_grader(student, lab, variant, mistake, question, place):
    lost = student.work(lab, variant, edition=3, replace=mistake).lost
    assert [mark.question for mark in lost] == [question]
    assert place in marked(lost[0]) if place else lost[0].quoted_lines[0].text.startswith("def ")
    assert graded(student.records) == student.summary.marks


def test_a_design_follows_through_by_its_digests_alone(student):
    records = student.work("resonances", edition=3, replace=NOT_ACCUMULATED).records
    mark = graded(records)["couplings"]
    assert (mark.verdict, mark.checks) == ("follow-through", ())

    answer = student.shell.user_ns["lab"]._answers["couplings"]
    forged = replace(answer.diagnosis, value_digests=("0" * 16,) * len(answer.diagnosis.value_digests))
    student.shell.user_ns["lab"]._answers["couplings"] = replace(answer, diagnosis=forged)
    assert student.summary.marks["couplings"].points == 0


def test_a_second_mistake_behind_a_faulty_function_is_charged(student):
    second = {"[series_stiffness])[0]": "[3 * series_stiffness])[0]", "lowest_hz,\n": "1.2 * lowest_hz,\n"}
    student.work("resonances", edition=3, replace=TWO_FAULTS | second)
    assert [mark.question for mark in student.lost] == ["state_matrix", "two_mass_hz", "couplings"]


def test_a_function_that_is_filler_earns_nothing(student):
    filler = {"return p * q / (p + q) ** 2": "return 0.01 + 0 * p", "while spacing(": "while 0 * spacing("}
    marks = student.work("transients", edition=3, replace=filler).summary.marks
    assert [marks[name].points for name in ("c1", "two_mass_c1", "measured_c1")] == [0, 0, 0]


def test_a_lost_power_is_named_beside_brackets_that_happen_to_fit(student):
    (mark,) = student.work("unbalance", 49, edition=3, replace={"c - m * omega**2": "c - m * omega"}).lost
    assert "different exponent" in mark.message


@pytest.mark.parametrize("addition", ["\n# my notes", '\n"""My notes."""'])
def test_a_comment_in_the_example_changes_nothing(student, addition):
    examples = {
        cell.id: cell.source + addition
        for cell in solved("resonances", 7, edition=1).cells
        if cell.id.startswith("example")
    }
    (mark,) = student.work("resonances", cells=examples, replace={"j_b = j_a *": "j_b = ja *"}).lost
    assert (mark.slip, marked(mark)) == ("left-over-name", ["ja"])
