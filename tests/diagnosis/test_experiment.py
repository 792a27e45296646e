"""Mistakes on the bench. Each case is a short, right working of edition 3 with one mistake put into it."""

import re

import pytest

from drivelab import InputError
from drivelab.course import find_lab
from drivelab.marking import Measurement
from drivelab.marking.diagnosis import KINDS
from tests.marking.student import graded

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # as from the mean of no readings

OPEN = """import numpy as np, drivelab
from drivelab.simulation import Chirp, Sine, Step
lab = drivelab.open_lab("{}", 11, edition=3{})
given = lab.given"""

WORKINGS = {
    "screw-jack": """weights = np.linspace(0, 1.2, 3) * given.G
torques = []
for weight in weights:
    log = lab.bench.run(weight, duration=6)
    zero = log["torque"][log.t < 0.9].mean()
    torques.append(log["torque"][log.t > 2].mean() - zero)
rise, idle = np.polyfit(weights, torques, 1)
lab.answer("idle_torque", idle)
radius = given.v / (given.n_motor * np.pi / 30)
gears = given.eta_gear ** np.ceil(np.log(given.n_motor / 60 * given.lead / given.v) / np.log(given.j_max))
efficiency = radius / (rise * gears)
lab.answer("screw_efficiency", efficiency)""",
    "twin-jack": """drawn = given.m * 9.81 * given.v / (given.eta_screw * given.eta_belt * given.eta_gear**3)
final_torque = lab._truth.final_torque
lab.answer("final_torque", final_torque)
torques = [1.5 * final_torque, 2.2 * final_torque]
rates = []
for torque in torques:
    log = lab.bench.run(torque, duration=3)
    on = log["torque"] > torque / 2
    rate, start = np.polyfit(log.t[on], log["motor_speed"][on], 1)
    rates.append(rate)
J = (torques[1] - torques[0]) / (rates[1] - rates[0])
lab.answer("whole_inertia", J)
lab.answer("lifting_torque", torques[0] - J * rates[0])""",
    "resonances": """seconds, rate = 4, 4000
log = lab.bench.run(800, seconds, rate)
axis = np.fft.rfftfreq(len(log.t), 1 / rate)
lines = np.abs(np.fft.rfft(log["acceleration"]))
f = axis[lines.argmax()]
lab.answer("ringing_hz", f)
decay = lab.bench.run(1000, 1, 10000)
period = np.floor((decay.t - 0.05) * f)
crests = [decay["acceleration"][period == k].max(initial=0) for k in range(8)]
lab.answer("damping_ratio", np.log(crests[1] / crests[5]) / 4 / (2 * np.pi))""",
    "two-mass": """log = lab.bench.run(Sine(0.8 * given.M, 1), duration=1, brake=True)
twist, torque = log["twist"], log["shaft_torque"]
ahead = torque > 0.1 * given.M
K, cut = np.polyfit(twist[ahead], torque[ahead], 1)
lab.answer("stiffness", K)
back, back_cut = np.polyfit(twist[torque < -0.1 * given.M], torque[torque < -0.1 * given.M], 1)
lab.answer("gap", -cut / K + back_cut / back)""",
    "gearmotor": """log = lab.bench.run(duration=3600, rate=10)
torque, speed = log["torque"], log["speed"]
moving = speed > 0.5 * given.n2
lab.answer("starts_per_hour", (moving[1:] & ~moving[:-1]).sum() * 3600 / log.t[-1])
zero = torque[speed < 0.02 * given.n2].mean()
lab.answer("running_torque", torque[speed > 0.98 * given.n2].mean() - zero)
lab.answer("peak_torque", torque.max() - zero)""",
    "unbalance": """first = lab.bench.run(duration=2)
lab.answer("measured_velocity", np.sqrt(np.mean(first["velocity"] ** 2)))
def reading(log):
    return 2 * np.mean(log["velocity"] * np.exp(-1j * np.radians(log["rotor_angle"])))
omega = given.n_motor * np.pi / 30
mass = 3 * given.grade / 1000 * given.rotor_mass / omega / given.rotor_radius
old, new = reading(first), reading(lab.bench.run({2: mass}))
U = mass * given.rotor_radius * np.exp(1j * np.radians(120)) * old / (new - old)
lab.answer("built_unbalance", abs(U))
lab.answer("unbalance_angle", np.angle(U, deg=True))""",
    "transients": """log = lab.bench.run(given.M_step, 0.4, "on")
lab.answer("measured_peak_12", log["M12"].max() - log["M12"][log.t < 0.1].mean())
lab.answer("measured_peak_23", log["M23"].max() - log["M23"][log.t < 0.1].mean())
coast = lab.bench.run(0.5 * given.M_step, 1.2, "off")
swing = coast["M12"][coast.t > 0.1]
axis = np.fft.rfftfreq(40000, coast.t[1])
lines = abs(np.fft.rfft(swing - swing.mean(), 40000))
band = axis < 200
lab.answer("lower_hz", axis[band][lines[band].argmax()])""",
    "planetary": """b = given.r / given.R
log = lab.bench.run(b * given.omega, 4)
t, torque, turning = log.t, log["torque"], log["carrier_speed"]
zero = torque[t < 0.95].mean()
lab.answer("sensor_offset", zero)
turns = np.sum(turning) * t[1] / (2 * np.pi * b)
lab.answer("net_work", np.sum((torque - zero) * turning) * t[1] / turns)""",
    "identification": """from scipy import signal
log = lab.bench.run(4, torque=Chirp(0.7 * given.M_max, 3, 200, 4))
f, power = signal.welch(log["torque"], given.sample_rate, nperseg=round(given.sample_rate))
f, cross = signal.csd(log["torque"], log["motor_speed"], given.sample_rate, nperseg=round(given.sample_rate))
excited = (f > 5) & (power > 0.1 * power.max())
height = (f * abs(cross / power))[excited]
lab.answer("resonance_hz", f[excited][height.argmax()])""",
    "speed-loop": """log = lab.bench.run(Kp=0, duration=0.05)
t, speed = log.t[log.t > 0.004], log["motor_speed"][log.t > 0.004]
upward = t[1:][(speed[:-1] < speed.mean()) & (speed[1:] >= speed.mean())]
lab.answer("resonance_hz", (len(upward) - 1) / (upward[-1] - upward[0]))""",
}

# The lab, a text and its replacement, the slip, the text that is marked, and words of the message.
MISTAKES = [
    ("screw-jack", "log.t > 2", "log.t > 1", "wrong-stretch", "log.t > 1", ": the acceleration"),
    ("screw-jack", "[log.t > 2].mean() - zero", ".mean()", "whole-record", 'log["torque"]', "the time at rest"),
    ("screw-jack", " - zero)", ")", "offset-not-removed", 'log["torque"][log.t > 2].mean()', "offset"),
    ("screw-jack", "duration=6", "duration=1.4", "log-too-short", "1.4", "constant speed"),
    ("screw-jack", "(0, 1.2, 3)", "(0, 0.002, 2)", "noise", "", "noise"),
    ("screw-jack", "(rise * gears)", "rise * gears", "brackets", "gears", "multiplies"),
    ("twin-jack", 'log["torque"] > torque / 2', "log.t > 0", "wrong-stretch", "log.t > 0", "the braking"),
    ("twin-jack", "[1.5 *", "[0.8 *", "run-too-weak", "[0.8 * final_torque, 2.2 * final_torque]", "move the lift"),
    ("twin-jack", "(torques[1] - torques[0]) / (rates[1] - rates[0])", "torques[1] / rates[1]",
     "depends-on-the-run", "", "`torque`"),
    ("twin-jack", "(torques[1] - torques[0]) / (rates[1] - rates[0])", "(torques[0] - final_torque) / rates[0]",
     "depends-on-the-run", "", "`torque`"),
    ("resonances", "4, 4000", "4, 30", "aliasing", "30", "aliased"),
    ("resonances", "1 / rate", "1 / 1000", "frequency-axis", "np.fft.rfftfreq(len(log.t), 1 / 1000)", "axis"),
    ("resonances", "axis[lines.argmax()]", "lines.argmax()", "wrong-item", "lines.argmax()", "position"),
    ("resonances", "np.log(crests", "(crests", "wrong-function", "crests[1] / crests[5]", "function"),
    ("two-mass", "twist[ahead], torque[ahead]", "twist, torque", "whole-record", "twist, torque", "the gap"),
    ("two-mass", "+ back_cut", "- back_cut", "wrong-sign", "back_cut / back", "sign"),
    ("gearmotor", "duration=3600, rate=10", "duration=120, rate=2", "log-too-short", "120", "too few starts"),
    ("gearmotor", ".max() - zero", ".max() + zero", "offset-added", "zero", "ubtract"),
    ("gearmotor", "& ~moving", "& moving", "wrong-condition", "moving[1:] & moving[:-1]", "condition"),
    ("gearmotor", "rate=10", "rate=0.2", "peak-missed", "0.2", "too low"),
    ("gearmotor", "[speed > 0.98 * given.n2]", "", "pauses-in-the-mean", "torque", "the pauses"),
    ("gearmotor", " * 3600 / log.t[-1]", " * 60 / log.t[-1]", "angle-conversion", None, "constant factor"),
    ("unbalance", 'np.sqrt(np.mean(first["velocity"] ** 2))', 'first["velocity"].max()',
     "peak-for-rms", 'first["velocity"].max()', "RMS"),
    ("unbalance", "mass = 3 *", "mass = 0.002 *", "run-too-weak", None, "trial mass"),
    ("unbalance", "1j * np.radians(120)", "1j * 120", "degrees", "1j * 120", "in degrees"),
    ("transients", "run(given.M_step", "run(0.6 * given.M_step", "part-load", "0.6 * given.M_step", "whole step"),
    ("transients", '- log["M23"]', '- log["M12"]', "wrong-name", '"M12"', "another entry"),
    ("transients", "swing - swing.mean()", "swing", "mean-not-removed", "swing", "0 Hz"),
    ("transients", "axis < 200", "axis < 8", "wrong-band", None, "does not contain"),
    ("planetary", "t < 0.95", "t > 3", "offset-read-partly-driven", "t > 3", "the steady running"),
    ("planetary", "t < 0.95", "(t > 2) & (t < 4)", "offset-read-partly-driven", "(t > 2) & (t < 4)", "wrong part"),
    ("planetary", " / turns)", ")", "run-for-cycle", None, "one more quantity"),
    ("planetary", "* t[1] / turns", "* t[1] / turns / 2", "constant-factor", None, "constant factor"),
    ("identification", "3, 200, 4", "3, 30, 4", "sweep-range", "30", "past the peak"),
    ("identification", "0.7 * given.M_max", "0.01 * given.M_max", "run-too-weak", "0.01 * given.M_max", "weak"),
    ("speed-loop", "(len(upward) - 1)", "len(upward)", "wrong-item", "len(upward)", "changed by one"),
]  # fmt: skip


def work(student, lab, old="", new="", options=""):
    """Run a working with one text replaced. Each answer ends a cell."""
    assert old in WORKINGS[lab]
    cells = re.findall(r"(?s).*?lab\.answer\([^\n]*", WORKINGS[lab].replace(old, new))
    return student.run(OPEN.format(lab, options), *cells)


def losses(student):
    """The marks that lose points, which must be those that the grader gives."""
    marks = student.summary.marks
    assert graded(student.records) == marks
    return [marks[name] for name in student.records if marks[name].points < marks[name].max_points]


@pytest.mark.parametrize("lab", WORKINGS)
def test_a_right_working_loses_nothing_and_repeats_no_run(student, lab, monkeypatch):
    monkeypatch.setattr("drivelab.diagnosis.experiment.diagnoser.Rig", None)
    assert losses(work(student, lab)) == []


@pytest.mark.parametrize(
    ("lab", "old", "new", "slip", "marked", "words"), MISTAKES, ids=lambda text: str(text)[:16]
)
def test_a_mistake_is_named_at_its_place_and_costs_once(student, lab, old, new, slip, marked, words):
    (mark,) = losses(work(student, lab, old, new))
    assert mark.slip == slip and words in mark.message
    spans = [line.text[start:end] for line in mark.quoted_lines for start, end in line.spans]
    assert marked is None or (marked in spans if marked else not spans)
    assert not re.search(r"[1-9]", re.sub("`.*?`", "", mark.message))


def test_a_later_answer_with_a_mistake_of_its_own_is_charged_for_that(student):
    work(student, "gearmotor", "duration=3600", "duration=120")
    student.run('lab.answer("peak_torque", 2 * (torque.max() - zero))')
    assert [mark.question for mark in losses(student)] == ["starts_per_hour", "peak_torque"]


def test_a_slip_is_not_stated_for_a_value_that_a_spoilt_record_gave(student):
    """The sweep ends just above the dip, so the value is that of the slip which swaps the dip and the peak."""
    student.run(OPEN.format("identification", ""), "dip = lab._truth.antiresonance_hz")
    student.run('lab.answer("resonance_hz", dip)')
    assert losses(student)[0].slip == "dip-and-peak-swapped"
    student.run(
        "log = lab.bench.run(1, Chirp(0.7 * given.M_max, 3, 1.1 * dip, 1))", 'lab.answer("resonance_hz", dip)'
    )
    assert losses(student)[0].slip == "sweep-range"


def test_a_slip_is_not_stated_if_the_working_meets_its_value_on_this_machine_only(student):
    work(student, "transients")
    other_peak = student.summary.marks["measured_peak_23"].given
    own_peak = student.summary.marks["measured_peak_12"].given
    student.run(f'lab.answer("measured_peak_12", {other_peak})')
    assert losses(student)[0].slip == "other-gauge"
    peak = 'log["M12"].max() - log["M12"][log.t < 0.1].mean()'
    student.run(f'lab.answer("measured_peak_12", ({peak}) * {1.012 * other_peak / own_peak:.4f})')
    assert losses(student)[0].slip == "wrong-number"


def test_a_typed_reading_is_told_that_no_run_could_show_it(student):
    student.run(
        OPEN.format("resonances", ""), "log = lab.bench.run(800, 4, 30)", 'lab.answer("ringing_hz", 7.25)'
    )
    assert losses(student)[0].slip == "aliasing"
    student.run("better = lab.bench.run(800, 4, 4000)", 'lab.answer("ringing_hz", 7.25)')
    assert losses(student)[0].slip is None


@pytest.mark.parametrize("value", ["lab._truth.five_mass_hz[0]", "0", "1"])
def test_nothing_follows_from_the_drawings_value_or_from_filler(student, value):
    work(student, "resonances", "axis[lines.argmax()]", f"{value} + 0 * axis[1]")
    assert student.summary.score == 0


def test_a_design_from_a_sound_reading_is_not_charged_for_a_slip_that_came_after_it(student):
    student.work("screw-jack", edition=3, replace={"np.cos(np.radians(15))\nlab": "np.cos(15)\nlab"})
    assert [mark.question for mark in losses(student) if mark.verdict != "recorded"] == ["friction"]


def test_a_refusal_names_the_earlier_answer_that_caused_it(student):
    with pytest.raises(InputError, match="This run builds on what you found for `final_torque`"):
        work(student, "twin-jack", "= lab._truth.final_torque", "= drawn")


@pytest.mark.parametrize(
    ("factor", "duration", "options"),
    [(1.2, 50, ""), (1, 50, ""), (30, 3, ", feedback=False")],
    ids=["for another reason", "with a right answer", "without feedback"],
)
def test_other_refusals_blame_no_answer(student, factor, duration, options):
    student.run(OPEN.format("twin-jack", options), f"M = {factor} * lab._truth.final_torque")
    with pytest.raises(InputError) as refusal:
        student.run('lab.answer("final_torque", M)', f"lab.bench.run(1.5 * M, {duration})")
    assert "final_torque" not in str(refusal.value)


@pytest.mark.parametrize("name", WORKINGS)
def test_needs_and_slip_names_refer_to_known_kinds(name):
    for question in find_lab(name, 3).questions:
        if isinstance(question, Measurement):
            assert {need.kind for need in question.needs} | set(question.slip_names) <= KINDS.keys()
