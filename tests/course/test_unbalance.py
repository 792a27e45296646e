"""Lab 6: its motors, the balancing bench, the correction and the bracket."""

import cmath
import math
from collections import Counter

import numpy as np
import pytest
from pytest import approx

import drivelab
from drivelab.course import find_lab, lab_views, notebook_file
from drivelab.course.earlier.unbalance import edition2
from drivelab.course.unbalance.bracket import PLATES
from drivelab.course.variants import variant_inputs
from drivelab.marking import Answer, mark_answers
from tests.course.designs import design_mark, parameters_of, passes, solutions
from tests.notebooks import run_without_pictures, solved
from tests.sweeps import sweep

LAB = find_lab("unbalance", 2)


def opened(variant=7, **options):
    return drivelab.open_lab("unbalance", variant, edition=2, **options)


def truth(variant):
    return LAB.solve(variant_inputs(LAB, variant), designs=True)


def failed(mark):
    return [check.name for check in mark.checks if not check.passed]


def test_the_model_solution_reproduces_acoems_example():
    """7 mils at 160°, then 5 mils at 70° with 100 g, need 81.4 g, moved by 35.5°."""
    find_unbalance = run_without_pictures(solved("unbalance", 1))["find_unbalance"]
    correction = -find_unbalance(cmath.rect(7, math.radians(160)), cmath.rect(5, math.radians(70)), 100)
    assert (abs(correction), abs(np.angle(correction, deg=True))) == approx((81.4, 35.5), abs=0.05)


def test_variants_are_motors_on_brackets_that_the_coupling_can_bear():
    variants = [truth(number) for number in range(1, 61)]
    for w in variants:
        length = w.rotor_mass / (7850 * math.pi * w.rotor_radius**2)
        assert 1 < length / (2 * w.rotor_radius) < 1.6 and 0.23 < w.rotor_mass / w.motor_mass < 0.37
        assert w.grade in (2.5, 6.3) and w.motor_mass * 9.81 / w.c_bracket < 0.2e-3 and w.coupling_share < 1
    for name in ("zone", "bracket_zone"):
        zones = Counter(getattr(w, name) for w in variants)
        assert len(zones) >= 3 and max(zones.values()) < 45


@pytest.mark.parametrize("variant", range(12))
def test_the_joint_the_inertia_and_the_damping_each_decide_an_answer(variant):
    lab, w = opened(variant), truth(variant)
    m, omega = w.motor_mass, w.n_motor * math.pi / 30
    static = w.force / w.c_bracket * omega / math.sqrt(2)
    assert lab.answer("bracket_rms_velocity", static).slip == "static-deflection"
    assert lab.answer("joint_sag", m * 9.81 / w.c_bracket).slip == "joint-sags-with-bracket"
    assert lab.answer("joint_sag", m * 9.81 / w.mount_stiffness).verdict == "correct"
    damper_alone = 1 / (w.damping_ratio * m * omega * omega / 2)  # 1/(bω) at half the speed
    assert lab.answer("resonant_amplitude", w.force * damper_alone).slip == "force-of-full-speed"
    assert lab.answer("resonant_amplitude", w.force / 4 * damper_alone).verdict == "correct"


@pytest.mark.parametrize("edition", [1, 2, 3])
def test_todays_standards_are_named(edition):
    text = notebook_file(find_lab("unbalance", edition)).read_text(encoding="utf-8")
    assert "ISO 21940-11" in text and "ISO 20816-1" in text


@pytest.mark.parametrize("variant", range(8))
def test_the_four_run_method_passes_too(variant):
    """It needs no phase: the mean square is that of |U + U_trial|, with the trial in three holes in turn."""
    lab, w = opened(variant), truth(variant)
    mass, turns = 4 * w.residual_mass, np.exp(2j * np.pi * np.arange(3) / 3)
    squares = np.array([np.mean(lab.bench.run({hole: mass}, 5)["velocity"] ** 2) for hole in (0, 2, 4)])
    effect = squares.mean() - np.mean(lab.bench.run(duration=5)["velocity"] ** 2)
    found, omega = mass * w.rotor_radius * (squares @ turns) / (3 * effect), w.n_motor * math.pi / 30
    stiffness = w.motor_mass * omega**2 + mass * w.rotor_radius * omega**3 / math.sqrt(2 * effect)
    assert (abs(found), stiffness) == approx((w.built_unbalance, w.built_stiffness), rel=0.025)
    assert np.angle(found, deg=True) % 360 == approx(w.unbalance_angle, abs=2)


@pytest.mark.parametrize(
    ("error", "slip"),
    [(-60, "trial-angle-left-out"), (-240, "trial-angle-left-out"), (-360, None), (4, None)],
)
def test_an_angle_wraps_round_and_the_trials_is_named(error, slip):
    mark = opened().answer("unbalance_angle", truth(7).unbalance_angle + error)
    assert (mark.verdict, mark.slip) == ("wrong" if slip else "correct", slip)


def test_the_mean_for_the_rms_is_named():
    lab = opened()
    assert lab.answer("measured_velocity", abs(lab.bench.run()["velocity"]).mean()).slip == "mean-for-rms"


@pytest.mark.parametrize(
    ("masses", "named"),
    [
        ({0: 1}, "could damage the mount"),
        ({0: 0.003, 1: 0.003}, "sum of the masses"),
        ({120: 0.001}, "not its angle"),
        ({1.5: 0.001}, "must be a whole number"),
        ({0: ...}, "Replace the three dots"),
        (0.001, "pair holes with kilograms"),
    ],
)
def test_a_run_that_cannot_be_made_is_refused(masses, named):
    with pytest.raises(drivelab.InputError, match=named):
        opened(0).bench.run(masses)


def test_an_empty_correction_does_not_tell_the_unbalance():
    mark = opened().answer("correction", LAB.question("correction").start(truth(7)))
    assert [check.result for check in mark.checks] == ["no", "yes"]


def test_masses_that_work_against_each_other_fail():
    """A mass in a hole is the same unbalance as that mass in both of its neighbours."""
    key = truth(7).correction
    apart = {"hole_1": (key["hole_1"] - 1) % 6, "mass_2": key["mass_1"] + key["mass_2"]}
    assert failed(opened().answer("correction", key | apart)) == ["the holes are neighbours"]


def test_the_zone_sets_some_plates_and_the_sag_others():
    reasons = Counter()
    for variant in range(1, 31):
        lab, thickness = opened(variant), truth(variant).bracket["thickness"]
        reasons.update(failed(lab.answer("bracket", 0.96 * thickness)))
        assert failed(lab.answer("bracket", 1.05 * thickness)) == ["at most 6 % over the thinnest plate"]
        assert "sag and amplitude together" in failed(lab.answer("bracket", 0.3 * thickness))
    assert min(reasons["RMS velocity, for zone A"], reasons["sag and amplitude together"]) >= 5


def test_a_plate_sized_from_the_drawings_stiffness_fails():
    for variant in range(20):
        w = truth(variant)
        thickness = 1.02 * edition2.least_thickness(w) * (w.built_stiffness / w.c_bracket) ** (1 / 3)
        assert opened(variant).answer("bracket", thickness).verdict == "wrong"


@pytest.mark.parametrize("variant", [0, 7, 58])
def test_a_correction_in_grams_or_on_the_wrong_side_is_named(variant):
    lab, key = opened(variant), truth(variant).correction
    grams = {name: 1000 * key[name] for name in ("mass_1", "mass_2")}
    opposite = {name: (key[name] + 3) % 6 for name in ("hole_1", "hole_2")}
    assert "in grams?" in lab.answer("correction", key | grams).message
    assert "on the side of the unbalance" in lab.answer("correction", key | opposite).message


def test_a_wrong_coefficient_is_told_by_its_name():
    assert (
        "Look again at k."
        in opened().answer("transfer_function", [7, *truth(7).transfer_function[1:]]).message
    )


def test_the_first_pictures_leave_the_predictions_open():
    response, run_up = (lab_views(LAB, "EXPLORERS")[name](LAB) for name in ("response", "run-up"))
    assert math.sqrt(response.start["c_bracket"] / LAB.example["motor_mass"]) * 30 / math.pi > 2 * 6000
    assert run_up.start["steady"] == "hidden"


# Edition 3

TODAY = find_lab("unbalance", 3)
CORRECTION, BRACKET = TODAY.question("correction"), TODAY.question("bracket")


def running_figures(w, thickness, stiffness):
    """The natural frequency, RMS velocity and offset, from the textbook's magnification factor."""
    omega = w.n_motor * math.pi / 30
    omega_0 = math.sqrt(stiffness / w.motor_mass) * (thickness / w.thickness) ** 1.5
    r = omega / omega_0
    eccentricity = w.grade / 1000 / omega * w.rotor_mass / w.motor_mass
    amplitude = eccentricity * r**2 / math.hypot(1 - r**2, 2 * w.damping_ratio * r)
    return {
        "natural_hz": omega_0 / math.tau,
        "rms_velocity": amplitude * omega / math.sqrt(2),
        "offset": 9.81 / omega_0**2 + amplitude,
    }


def sound_plates(w, spare=1.0, second_order=True):
    """The plates that meet the notebook's conditions, with the velocity and the offset `spare` times too good."""
    plates = []
    for thickness in PLATES:
        figures = running_figures(w, thickness, w.built_stiffness)
        ratio = 60 * figures["natural_hz"] / w.n_motor
        resonates = ratio < 1.25 or (second_order and 1.7 < ratio < 2.3)
        if (
            not resonates
            and spare * figures["rms_velocity"] <= 0.71e-3
            and spare * figures["offset"] <= 0.2e-3
        ):
            plates.append(thickness)
    return plates


def test_a_correction_is_worked_out_by_hand():
    """Variant 0 permits 0.2923 g at the rim, and its washers weigh 0.1 g.

    1 g at 260° needs sin 40°/sin 60° = 0.742 g at 60° and sin 20°/sin 60° = 0.395 g at 120°. With 7 and 4 washers,
    (−0.1736 + 0.35 − 0.2) + i(−0.9848 + 0.6062 + 0.3464) g remain, which is 0.0399 g or 0.137 of the limit.
    With 7 and 1, 0.1264 − 0.2920i g remain, which is 1.088 of it.
    """
    lab = drivelab.open_lab("unbalance", edition=3)
    lab.answer("built_unbalance", 0.001 * 0.0168)
    lab.answer("unbalance_angle", 260)
    design = {"hole_1": 1, "washers_1": 7, "hole_2": 2, "single_mass": "1 g"}
    good = lab.answer("correction", design | {"washers_2": 4, "remaining_share": 0.137})
    poor = lab.answer("correction", design | {"washers_2": 1, "remaining_share": 1.088})
    assert (good.points, good.checks[0].value) == approx((3, 6.3 * 0.137), rel=0.01)
    assert (poor.points, poor.checks[0].value) == approx((0, 6.3 * 1.088), rel=0.01)
    unrounded = lab.answer("correction", design | {"washers_2": 4, "remaining_share": 0})
    assert (unrounded.slip, unrounded.checks) == ("rounding-left-out", ())


def test_a_bracket_is_worked_out_by_hand():
    """With 135 kN/m at 3 mm, variant 0 has 320 kN/m at 4 mm, 625 kN/m at 5 mm and 2560 kN/m at 8 mm.

    Its 1 kg has mω² = 98.7 kN/m, and the force is 0.4847 N. At 4 mm the natural frequency is 1.8 times the speed.
    """
    lab = drivelab.open_lab("unbalance", edition=3)
    lab.answer("built_stiffness", 135e3)

    def hand_in(*values):
        return lab.answer(
            "bracket", dict(zip(("thickness", "natural_hz", "rms_velocity", "offset"), values, strict=True))
        )

    assert failed(hand_in("4 mm", 90.03, 4.86e-4, 3.28e-5)) == ["separation from twice the running speed"]
    assert hand_in("5 mm", 125.8, 2.05e-4, 1.66e-5).points == 3
    assert failed(hand_in("8 mm", 254.6, 4.37e-5, 4.03e-6)) == ["the plate is not too thick"]
    assert "not a standard value" in hand_in("4.6 mm", 111, 2.8e-4, 2.1e-5).message


@sweep(range(6))
def test_the_two_thinnest_sound_plates_pass_and_no_others(variants):
    """So the next size up passes, unless it resonates at twice the speed. A fifth to spare passes too."""
    for w in solutions(TODAY, variants):
        accepted = []
        for thickness in PLATES:
            design = {"thickness": thickness} | running_figures(w, thickness, w.built_stiffness)
            mark = design_mark(w, BRACKET, design)
            assert mark.checks
            if mark.points:
                accepted.append(thickness)
        assert len(accepted) == 2 and accepted == sound_plates(w)[:2]
        assert sound_plates(w, spare=1.2)[0] in accepted


@sweep(range(6))
def test_a_washer_more_or_less_passes(variants):
    for w in solutions(TODAY, variants):
        key = parameters_of(w, CORRECTION)
        for name in ("washers_1", "washers_2"):
            for count in (max(key[name] - 1, 0), key[name] + 1):
                assert passes(w, CORRECTION, key | {name: count})


@sweep(range(1, 4))
def test_bisecting_on_the_feedback_finds_no_plate(variants):
    """Without the figures of each plate there is no "too thin" to bisect on, even after a right measurement.

    The drawing's figures are right only for a plate that happens to be as stiff as the drawing says.
    """
    found = 0
    for w in solutions(TODAY, variants):
        drawn = running_figures(w, w.thickness, w.c_bracket)
        marks = []
        for thickness in PLATES:
            for figures in (drawn, running_figures(w, thickness, w.c_bracket)):
                marks.append(design_mark(w, BRACKET, {"thickness": thickness} | figures))
        found += any(mark.points for mark in marks)
        assert sum(bool(mark.checks) for mark in marks) <= 1
    assert found <= len(variants) / 10


@sweep(range(1, 4))
def test_the_drawings_values_earn_nothing_in_part_2(variants):
    for w in solutions(TODAY, variants):
        drawn = {
            "measured_velocity": w.bracket_rms_velocity,
            "built_unbalance": w.unbalance,
            "unbalance_angle": 0.0,
            "built_stiffness": w.c_bracket,
        }
        lazy = w.but(**drawn)
        names = [*drawn, "correction", "bracket"]
        answers = {name: Answer.read(TODAY.question(name), getattr(lazy, name)) for name in names}
        marks = mark_answers(TODAY, w.inputs, answers)
        assert [name for name in names if marks[name].points] == []


@pytest.mark.slow
def test_no_guess_at_a_zone_or_a_plate_nearly_always_passes():
    """It takes all 200 variants, since a sample says too little about a share."""
    truths = list(solutions(TODAY, range(1, 201)))

    def commonest_share(guesses):
        return max(Counter(guesses).values()) / len(truths)

    assert commonest_share(w.zone for w in truths) <= 0.45
    assert commonest_share(ord(w.zone) - ord(w.bracket_zone) for w in truths) <= 0.5
    assert sum(w.zone == w.bracket_zone for w in truths) <= len(truths) / 10
    assert commonest_share(w.bracket_zone for w in truths) <= 2 / 3
    sizes_up = [PLATES.index(h) - PLATES.index(w.thickness) for w in truths for h in sound_plates(w)[:2]]
    assert commonest_share(sizes_up) <= 0.7
    # The second order must matter: without it, the thinnest plate is another on most variants, but not on all.
    changed = sum(sound_plates(w, second_order=False)[0] != sound_plates(w)[0] for w in truths)
    assert 0.5 < changed / len(truths) < 0.9


@sweep(range(4))
def test_four_runs_without_a_phase_measure_as_well_as_two_with_one(variants):
    """The mean square is that of |U + U_trial|, with the trial mass in three holes in turn."""
    for number in variants:
        lab = drivelab.open_lab("unbalance", number, edition=3)
        given = lab.given
        omega = given.n_motor * math.pi / 30
        trial = 4 * given.grade / 1000 * given.rotor_mass / omega
        runs = [lab.bench.run({hole: trial / given.rotor_radius}, 5) for hole in (0, 2, 4)]
        squares = np.array([np.var(run["velocity"]) for run in runs])
        velocity = np.std(lab.bench.run(duration=5)["velocity"])
        effect = squares.mean() - velocity**2
        found = trial * (squares @ np.exp(2j * np.pi * np.arange(3) / 3)) / (3 * effect)
        answers = {
            "measured_velocity": velocity,
            "zone": "ABCD"[np.searchsorted([0.71e-3, 1.8e-3, 4.5e-3], velocity)],
            "built_unbalance": abs(found),
            "unbalance_angle": np.angle(found, deg=True),
            "built_stiffness": given.motor_mass * omega**2 + trial * omega**3 / math.sqrt(2 * effect),
        }
        assert {lab.answer(name, value).verdict for name, value in answers.items()} == {"correct"}, number


@pytest.mark.parametrize("turns", [0, -1])
def test_a_correction_follows_through_from_a_wrong_angle_of_either_sign(turns):
    (w,) = solutions(TODAY, [7])
    measured = w.but(unbalance_angle=w.unbalance_angle + 15 + 360 * turns)
    assert design_mark(measured, CORRECTION, measured.correction).verdict == "follow-through"


@pytest.mark.parametrize(
    ("inputs", "named"),
    [
        ({"washer_mass": 0.005}, "washer_mass"),
        ({"washer_mass": 1e-6}, "washer_mass"),
        ({"thickness": 0.1}, "No plate in stock"),
        ({"E_screw": 1e8, "E_member": 1e8}, "joint is too soft"),
    ],
)
def test_an_own_variant_without_a_design_is_named(inputs, named):
    with pytest.raises(drivelab.InputError, match=named):
        TODAY.key(TODAY.example | inputs)


def test_the_block_diagram_settles_at_the_amplitude_of_the_transfer_function():
    start = run_without_pictures(solved("unbalance", 0))["start"]
    assert abs(start["x"][start.t > 0.7]).max() == approx(9.407e-6, rel=0.01)
