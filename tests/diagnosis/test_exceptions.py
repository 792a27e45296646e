"""A beginner's usual exceptions get one sentence, and those that only look like them get none."""

import json
from unittest import mock

import pytest

from drivelab.marking.record import MIME_TYPE
from tests.marking.student import graded

OPEN = "import numpy as np\nimport drivelab\nlab = drivelab.open_lab('twin-jack', 3, edition=3)"
VALUES = """import math
from drivelab.recording import Recording
t = np.linspace(0, 5, 11)
x, a, b, m, count = 1.5, 2.0, 3.0, 4.0, 3
numbers = [1.0, 2.0]
row = {"power": 1.1}
record = Recording(t, {"torque": t, "motor speed": t}, {"torque": "N·m", "motor speed": "rad/s"})"""

# A case is one cell, or several with " ¶ " between them, of which the last fails.
EXPLAINED = {
    "`&` for `and`": ["(t > 2) and (t < 4)", "y = record['torque'][record.t > 2 and record.t < 4]"],
    "`|` for `or`": ["y = (t < 2) or (t > 4)"],
    "`~` for `not`": ["y = not t > 2"],
    "two limits": ["t[2 < t < 4]"],
    "each comparison needs brackets": ["t[t > 2 & t < 4]", "t > 2.5 | t < 1"],
    "np.where": [
        "if t > 2:\n    pass",
        "if t > 2 and t < 4:\n    pass",
        "if t:\n    pass",
        "def f(v):\n    return 1 if v > 0 else -1 ¶ f(t)",
        "while not t > 2:\n    pass",
    ],
    "np.maximum": ["max(t, 0)"],
    "`np.sin`": ["sin(x)", "math.sin(t)", "def f(v):\n    return sin(v) ¶ f(1)"],
    "`np.log`": ["ln(x)", "np.ln(x)"],
    "`np.pi`": ["2 * pi", "y = π / 2"],
    "`np` in place of": ["numpy.sin(x)"],
    "write `**`": ["x^2", "t^2", "2^0.5", "1.5 * 10^3", "x ^= 2", "lab.given.v^2", "t.mean()^2", "y = t.^2"],
    "`**2`": ["y = x²"],
    "to multiply, write `*`": ["y = a·b"],
    "write `*` for it": ["y = t .* t", "y = a × b · x"],
    "write `-`": ["y = a − b"],
    "`and` between single": ["y = a > 1 && b > 1"],
    "`*` before the bracket": [
        "2(x + 1)",
        "(a)(b)",
        "(a + 1)(b - 1)",
        "(t + 1)(t - 1)",
        "m(a + b)",
        "np.pi(a**2)",
        "lab.given.v(1 + a)",
        "np.sqrt(a)(b)",
        "ω = 1.0; φ = ω(a + b)",
        "t(1 - t)",
    ],
    "between `2` and `x`": ["y = 2x", "2x", "y = 2 x", "y = 2x + 3a", "print('0,5 [1 2]', 2x)  # 1:10"],
    "between `2` and `np`": ["y = 2np.pi"],
    "between `2` and `pi`": ["y = 2pi * x"],
    "between `0.5` and `v`": ["def f(v):\n    return 0.5v"],
    "between `)` and `x`": ["y = (a + b)x"],
    "between `a` and `b`": ["y = a b"],
    "leave out `rpm`": ["n = 1500 rpm"],
    "with round ones": ["m * [a + b]"],
    "`np.array(numbers)`": ["numbers * 2.5", "numbers / 2", "numbers**2"],
    "`x(1)` is `x[0]`": ["t(1)", "numbers(1)", "t(count)", "record.t(1)", "y = t(2:5)", "y = t(:)"],
    "`x[-1]`": ["t(end)", "t[end - 1]", "t[2:end]"],
    "np.arange": ["y = 1:10", "1:10", "y = 0:0.1:10", "y = [1:10]", "y = (0:count-1) * a", "np.array(1:10)"],
    "range(1, 11)": ["for i = 1:10\n    y = i", "for i in 1:count:\n    y = i"],
    "comma between the elements": ["y = [1 2 3]", "np.array([0.5 -1 2])", "y = [a b]", "y = [1; 2; 3]"],
    "list of rows": ["y = [1 2; 3 4]"],
    "`0.5`": [
        "eta = 0,5\ny = a / eta",
        "eta = 0,5 ¶ y = 1 ¶ y = a * eta",
        "eta = 0,5 ¶ eta = 1 - eta",
        "eta = 0,5 * m ¶ eta**2",
        "eta = 0,5 ¶ k = 2 * eta ¶ k / 3",
        "eta = 0,5 ¶ 2 * eta / 3",
        "eta = 0,5 ¶ t * eta",
        "eta = 0,5 ¶ eta > 1",
        "eta = 0,5 ¶ math.sqrt(eta)",
        "eta = 0,5 ¶ f'{eta:.2f}'",
        "η = 0,5 ¶ def f(k):\n    return 1 / k ¶ f(η)",
        "def f():\n    k = 0,5\n    return 1 / k ¶ f()",
        "from drivelab.mechanics import gears\nz = 0,5 ¶ gears(z, 40)",
        "a * (1 - 0,5)",
        "np.sqrt(0,5)",
        "math.sqrt(0,5)",
        "lab.bench.run(torque=1, duration=0,5)",
        "y = {'k': 0,5}",
    ],
    "did not converge": [
        "from scipy.optimize import curve_fit\ncurve_fit(lambda v, k: np.exp(k * v), t, t, p0=[3], maxfev=2)"
    ],
    "`9.81`": ["w = m * 9,81 ¶ w / 2"],
    "`0.05`": ["y = 0,05", "y = 0,05 * 2x"],
    "`power` still holds": [
        "power = ... ¶ power * 2",
        "power = ...\nnp.sqrt(power)",
        "power = ...\nf'{power:.1f}'",
    ],
    "`times` still holds": ["times = [1, ...] ¶ sum(times)", "times = np.array([..., ...]) ¶ times * 2"],
    "are a blank": ["y = 2 * ..."],
    '`record["torque"]`': ["record.torque", "record.Torque.mean()", 'record("torque")'],
    '`record["motor speed"]`': ["record.motor_speed"],
    '`run["motor_speed"]`': ["run = lab.bench.run(torque=30, duration=1) ¶ run.motor_speed"],
    "`record.t`": ["record.time"],
    '`row["power"]`': ["row.power"],
    "`lab.given.v`": ["y = 2 * v"],
    "has replaced it": ["sum = 1.0 ¶ sum(numbers)", "def f(v):\n    return v ¶ f = 50 ¶ f(2)"],
    "begins `given = lab.given`": ["ratio = given.v\nlab.answer('ratio', ratio)"],
    "begins `ratio = ...`": ["power = ratio\nlab.answer('power', power)", "print(ratio)"],
    "stopped at an error": ["k = 1 / 0 ¶ k + 1", "k = (1 + ¶ k + 1"],
    "is a Cyrillic letter": [
        "lab.given.lеad",
        "lab.аnswer('ratio', 1)",
        "lab.answer('rаtio', 1)",
        "lab.hint('pоwer')",
        "record.tоrque",
        "row['pоwer']",
        "np.соs(x)",
        "y = х + 1",
        "sреed",
        "lab.bench.run(torque=1, durаtion=1)",
        "fоr i in numbers:\n    pass",
    ],
    "was defined with a Cyrillic `с` as character 3": ["M_с = 1 ¶ M_c"],
}

UNEXPLAINED = [
    "raise RuntimeError('Optimal parameters not found')",
    # Arrays as truth values, but not through the student's `and`.
    "t in [t + 1, t]",
    "[t, t + 1].index(t + 1)",
    "sorted([t, t + 1])",
    "bool(t)",
    "max([t, t + 1])",
    "np.linspace(0, 1, 5, endpoint=t)",
    "import statistics\nstatistics.median([t, t]) or 1",
    "(t > 2) & (t[1:] < 4)",
    "t & 1",
    "x | 2",
    "t > 2 & t",
    "raise ValueError('The truth value of an array with more than one element is ambiguous')",
    # Operators on other things.
    "{1} ^ 2",
    "'a' ^ 2",
    "None ^ x",
    "x / 0",
    "'2' * x",
    "['a'] * x",
    "x + None",
    "t + t[1:]",
    "numbers + 'a'",
    "[] * x",
    "import operator\noperator.xor(x, 2)",
    # Calls that are neither products nor indices.
    "x()",
    "t()",
    "t.size()",
    "t.size(0)",
    "t.shape(0)",
    "x(1, 2)",
    "x(k=1)",
    "x('a')",
    "np(1)",
    "None(1)",
    "'a'(1)",
    "[(1, 2) (3, 4)]",
    "[(a + b)\n (a - b)]",
    "row(1)",
    "sorted(numbers, key=2)",
    "list(map(x, numbers))",
    "np.apply_along_axis(x, 0, t)",
    "np.fromfunction(2, (2,))",
    "math.sin('a')",
    "float(t)",
    "raise TypeError(\"'int' object is not callable\")",
    "t[20]",
    "t[1.5]",
    # Tuples that are meant.
    "pair = 0, 5 ¶ a / pair",
    "pair = (2,3) ¶ pair * x",
    "pair = 1,2,3 ¶ pair * x",
    "pair = 1.5,2 ¶ pair * x",
    "pair = 1,2.5 ¶ pair * x",
    "pair = a,b ¶ pair * x",
    "pair = 0,5 ¶ pair = t.shape ¶ pair * x",
    "pair = 0,5 ¶ pair = divmod(7, 2) ¶ pair * x",
    "pair = 0,5 ¶ pair[2]",
    "pair = 0,5 ¶ a / None",
    "pair = 0,5 ¶ pair.append(1)",
    "pair = 0,5 ¶ np.reshape(t, pair)",
    "pair = a, b  # 0,5 ¶ pair * x",
    "p, q = 0,5 ¶ a / p",
    "d = 0,5 ¶ lab.bench.run(torque=1, duration=d)",  # The bench's own refusal names the comma.
    "np.zeros(3,4)",
    "len(1,2)",
    "np.sqrt(0, 5)",
    "math.pow('a',5)",
    "(1, 2) * x",
    # Dots that are no blank, or that are not the cause.
    "t[..., ...]",
    "t[..., 0, 0]",
    "t[...] + None",
    "power = ... ¶ 1 / 0",
    "power = ... ¶ len(5, power)",
    "'...' * x",
    # Names.
    "unheard_of",
    "sine(x)",
    "y = sin",
    "y = mean + 1",
    "y = e",
    "y = end",
    "t[count:end]",
    "v(1)",
    "k = k + 1",
    "y = ratio\nratio = 2",
    "R = 2\nlab.answer('ratio', R) ¶ ratio",
    "ratio = 2\nlab.answer('ratio', ratio) ¶ del ratio ¶ ratio",
    "ratio = slope\nlab.answer('ratio', ratio)",
    "print(omega)",
    "def f():\n    k += 1 ¶ f()",
    "eval('sin(1)')",
    "exec('y = 2x')",
    "raise NameError(\"name 'pi' is not defined\")",
    "record.current",
    "record['current']",
    "row.speed",
    "row['speed']",
    "t.torque",
    "np.sine(x)",
    "lab.given.leed",
    "lab.answer('ration', 1)",
    # Cyrillic that is meant.
    "скорость",
    "сор",
    "M_с",
    "lab.answer('мощность', 1)",
    "record['момент']",
    "row['ток']",
    "ток = 1 ¶ ток / 0",
    "float('1е3')",
    # Other syntax errors.
    "y = (a + b",
    "y = a + b)",
    "y = a +",
    "y = 'open 2x",
    "if a > 1\n    y = 2",
    "if a = 1:\n    pass",
    "for i in range(1,10)\n    pass",
    "def f(v)\n    return v",
    "if a:\ny = 2",
    "if a:\n    y = 1\n  z = 2",
    "2nd = 5",
    "2x = 5",
    "y = 5 m",
    "y = 2unheard_of",
    "y = 1 000",
    "y = 007",
    "y = max(a b)",
    "y = max(2 x)",
    "y = t[1 2]",
    "y = t[1:10] +",
    "y = {1:10, 2}",
    "y = f(a=1,2)",
    "y = f(2020,01,05)",
    "y = [1,2] +",
    "y = [v for v numbers]",
    "y = '0,05 2x [1 2] 1:10' +",
    "y = * 2  # 2x, 0,05",
    "a b",
    "x 2",
    "print x",
    "import numpy as",
    "lambda = 2",
    "return 2",
    "this is plain text",
    "%nothing",
    "raise KeyboardInterrupt",
    "y = " + "(" * 500,
    "y = " + "2x + " * 10_000,
]


def advice(student):
    texts = [output.get("text/plain", "") for output in student.shown]
    return [text for text in texts if text.startswith("About this error")]


@pytest.fixture
def beginner(student):
    # Formatting the tracebacks would take most of these tests' time.
    with mock.patch.object(student.shell, "showtraceback"):
        yield student.run(OPEN, VALUES)


def advice_on(student, case):
    *earlier, last = case.split(" ¶ ")
    student.run(*earlier, may_fail=True).shown.clear()
    assert not student.shell.run_cell(last, store_history=True).success
    return advice(student)


pytestmark = pytest.mark.filterwarnings("ignore::SyntaxWarning")


@pytest.mark.parametrize(
    ("case", "words"), [(case, words) for words in EXPLAINED for case in EXPLAINED[words]]
)
def test_a_usual_exception_gets_one_sentence(beginner, case, words):
    (sentence,) = advice_on(beginner, case)
    assert words in sentence


@pytest.mark.parametrize("case", UNEXPLAINED, ids=lambda case: case[:50])
def test_an_exception_of_uncertain_cause_gets_none(beginner, case):
    assert advice_on(beginner, case) == []


def test_nothing_is_said_before_a_lab_is_open_or_after_a_cell_that_works(student):
    student.run("import drivelab", "1.5^2", may_fail=True)
    student.run(OPEN, "try:\n    1.5^2\nexcept TypeError:\n    pass", "pair = 0,5")
    assert advice(student) == []


def test_opening_labs_again_repeats_nothing_and_the_last_one_counts(beginner):
    beginner.run(OPEN, "lab = drivelab.open_lab('start-here', 3)")
    assert len(advice_on(beginner, "x^2")) == 1
    assert "`drum_torque = ..." in advice_on(beginner, "print(drum_torque)")[0]


def test_a_cell_is_placed_in_the_notebook_by_its_id(beginner):
    beginner.shell.run_cell("y = omega_0", store_history=True, cell_id="power")
    assert advice(beginner) == []
    beginner.shell.run_cell("y = omega_0", store_history=True, cell_id="belt_ratio")
    assert "begins `omega_0 = ..." in advice(beginner)[0]


def test_the_students_text_stays_text(beginner):
    advice_on(beginner, "k = 1 / 0  # <img src=x> `$a_b$` ¶ k")
    html = beginner.shown[-1]["text/html"]
    assert "<code>k = 1 / 0 # &lt;img src=x&gt; &#x27;$a_b$&#x27;</code>" in html
    assert "mathjax_ignore" in html


@pytest.mark.parametrize(
    "case",
    [
        "spy.nаme",
        "z = spy ^ 2.0",
        "z = spy(1)",
        "y = spy, ... ¶ y[1] + y",
        "fail()",
        "y = 0,5 * 1 ¶ z = spy / y",
        "z = 2spy",
    ],
)
def test_none_of_the_students_code_is_run(beginner, case):
    beginner.run("""calls = []
def note(self, *arguments):
    calls.append(arguments)
class Spy:
    __dir__ = __repr__ = __str__ = __eq__ = __bool__ = __len__ = __iter__ = note
    __class__ = property(note)
class Odd(TypeError):
    __str__ = note
def fail():
    raise Odd("'int' object is not callable")
spy = Spy()""")
    calls = beginner.shell.user_ns["calls"]
    *earlier, last = case.split(" ¶ ")
    beginner.run(*earlier)
    with mock.patch.object(beginner.shell.events, "trigger"):
        result = beginner.shell.run_cell(last, store_history=True)
    calls.clear()
    beginner.shell.events.callbacks["post_run_cell"][-1](result)
    assert not result.success and calls == []


def test_a_fault_in_a_rule_is_logged_and_not_shown(beginner, logged_faults):
    with mock.patch("drivelab.diagnosis.exceptions.advisor.explain_name", side_effect=TypeError("a fault")):
        assert advice_on(beginner, "pi") == []
    assert len(logged_faults) == 1
    logged_faults.clear()


def test_the_sentence_changes_no_mark_and_no_warning(student):
    student.run("import drivelab\nlab = drivelab.open_lab('start-here', 3)\ngiven = lab.given")
    student.run("lab.answer('power', given.m * 9.81 * given.v)")
    (sentence,) = advice_on(student, "lab.answer('drum_speed', given.v^2)")
    assert "`**`" in sentence and MIME_TYPE not in json.dumps(student.shown)
    student.run("lab.answer('power', given.m * 9.81 * given.v)")
    assert student.summary.score == graded(student.records)["power"].points == 1
    assert any("last stopped at an error (TypeError)" in warning for warning in student.summary.warnings)


def test_a_record_from_a_file_is_explained_like_the_benchs(beginner, tmp_path):
    file = tmp_path / "rig.csv"
    file.write_text("time [s],current [A]\n0,1\n1,2\n2,3\n", encoding="utf-8")
    beginner.run(f"log = drivelab.read_record({str(file)!r})")
    for case in ("log.current", 'log("current")'):
        assert '`log["current"]`' in advice_on(beginner, case)[0]
