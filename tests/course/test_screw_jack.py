"""Lab 1, and through its edition 2 what every bench and design question does."""

import numpy as np
import pytest

import drivelab
from drivelab.course import find_lab
from drivelab.course.screw_jack.design import motor_power, rating_for
from drivelab.course.screw_jack.sizing import threads
from drivelab.course.variants import variant_inputs
from tests.course.designs import design_mark, parameters_of, passes, solutions
from tests.sweeps import sweep

LAB = find_lab("screw-jack", 2)


def opened(variant=7, **options):
    return drivelab.open_lab("screw-jack", variant, edition=2, **options)


@pytest.mark.parametrize(
    ("eta_screw", "torque"), [(0.7, 9.5493 * (4 / 7) * 0.81 / 14.5), (0.4, 9.5493 * -0.5 / (0.81 * 14.5))]
)
def test_lowering_takes_the_gears_losses_on_the_side_that_drives(eta_screw, torque):
    assert opened(0, inputs={"eta_screw": eta_screw}).answer("lowering_torque", torque).verdict == "correct"


def test_no_term_of_the_inertia_can_be_left_out():
    for number in range(1, 31):
        lab, w = opened(number), LAB.solve(variant_inputs(LAB, number))
        for term in (w.load_inertia, w.J_stage / w.ratio**2, w.J_stage / w.j_max ** (2 * w.stages - 2)):
            assert lab.answer("total_inertia", w.total_inertia - term).verdict == "wrong"


def test_the_same_call_gives_the_same_record_and_another_call_other_noise():
    first, again, other = (opened().bench.run(weight)["torque"] for weight in (5000, "5 kN", 5001))
    assert np.array_equal(first, again) and not np.array_equal(first[:100], other[:100])


def test_a_run_that_is_too_short_shows_only_the_jack_at_rest():
    assert abs(opened().bench.run(5000, 0.5)["motor_speed"]).max() < 2


@pytest.mark.parametrize(
    ("call", "named"),
    [
        ({"weight": 1e6}, "overload the nut"),
        ({"weight": ...}, "weight: Replace the three dots"),
        ({"weight": 0, "duration": 1e9}, "duration must lie between"),
        ({"mass": 3}, r"The call is lab.bench.run\(weight, duration=6\)"),
    ],
)
def test_a_run_that_cannot_be_made_is_refused_with_the_reason(call, named):
    with pytest.raises(drivelab.InputError, match=named):
        opened().bench.run(**call)


def test_edition_1_is_the_default_and_has_no_bench():
    with pytest.raises(drivelab.InputError, match="Edition 1 of screw-jack has no bench"):
        drivelab.open_lab("screw-jack").bench.run(0)
    with pytest.raises(drivelab.InputError, match="edition must be"):
        drivelab.open_lab("screw-jack", edition=4)


def test_a_forgotten_offset_is_named():
    lab = opened()
    record = lab.bench.run(0)
    assert lab.answer("idle_torque", record["torque"][record.t > 2].mean()).slip == "offset-not-removed"


def test_the_acceptance_test_says_what_fails_and_by_how_much():
    """5 kN on a Tr16x4 is 8.12 MPa. Its core of 11.5 mm buckles at 11.1 kN, and its lead angle is 15°."""
    mark = opened(0).answer("screw", {"thread": "tr 16×4", "starts": 3})
    assert (mark.verdict, mark.points) == ("wrong", 0)
    assert [check.outcome.replace("\xa0", " ") for check in mark.checks[:4]] == [
        *("✓ passed, 19 % to spare", "✗ failed, 26 % too low", "✓ passed", "✗ failed")
    ]


@pytest.mark.parametrize(
    ("design", "verdict", "named"),
    [
        ({"thread": ..., "starts": ...}, "blank", '`"starts"` (a whole number)'),
        ({"thread": "Tr20x4", "starts": ...}, "unreadable", '"starts" has no value'),
        ({"thread": "M20", "starts": 1}, "unreadable", "not among the choices"),
        ({"thread": "Tr20x4", "start": 1}, "unreadable", "Did you mean 'starts'"),
        ({"thread": "Tr20x4", "starts": 1.5}, "unreadable", "not a whole number"),
        ("Tr20x4", "unreadable", "Form of the answer: a dict"),
    ],
)
def test_a_design_that_cannot_be_read_is_not_wrong(design, verdict, named):
    mark = opened().answer("screw", design)
    assert mark.verdict == verdict and named in mark.message


def test_a_kind_that_is_left_out_is_worth_nothing():
    assert opened(rules={"leave_out": ["design", "measure"]}).summary().max_score == 11


# Edition 3

TODAY = find_lab("screw-jack", 3)
SCREW = TODAY.question("screw")


def test_a_design_is_worked_out_by_hand():
    """On variant 0 with μ = 0.12 and 0.2 N·m, a Tr20x4 has tan λ = 4/(18π), and ρ′ = 7.082°.

    So η = 0.07074/tan 11.128° = 0.3596, and P = 50/(0.3596·0.81) + 0.2·75.92 = 186.8 W.
    """
    lab = drivelab.open_lab("screw-jack", edition=3)
    lab.answer("idle_torque", 0.2)
    lab.answer("friction", 0.12)
    design = {"thread": "Tr20x4", "starts": 1, "pressure": 4.912e6, "lead_angle": "4.046°", "power": 186.8}
    loads = {rating: lab.answer("screw", design | {"rated_power": rating}) for rating in (180, 250, 370, 550)}
    assert [mark.points for mark in loads.values()] == [0, 4, 4, 0]
    assert loads[250].checks[-1].value == pytest.approx(74.7, abs=0.1)
    assert "are 180\xa0W and 250\xa0W" in lab.answer("screw", design | {"rated_power": 200}).message


@sweep(range(1, 9))
def test_a_margin_passes_and_two_starts_never_do(variants):
    names = list(threads())
    for w in solutions(TODAY, variants):
        key = parameters_of(w, SCREW)
        larger = {"thread": names[names.index(key["thread"]) + 1], "starts": 1}
        assert passes(w, SCREW, larger | {"rated_power": rating_for(motor_power(larger, w))})
        assert passes(w, SCREW, key | {"rated_power": rating_for(1.01 * key["rated_power"])})
        assert passes(w, SCREW, key | {"rated_power": rating_for(1.2 * motor_power(key, w))})
        for name in names:
            two = {"thread": name, "starts": 2}
            assert not passes(w, SCREW, two | {"rated_power": rating_for(motor_power(two, w))})


@sweep(range(1, 5))
def test_two_runs_and_an_energy_balance_measure_as_well_as_a_line(variants):
    """The work that the motor does on a loaded jack, less that on an empty one, against the work of lifting."""
    for number in variants:
        lab = drivelab.open_lab("screw-jack", number, edition=3)
        given, powers = lab.given, []
        for weight in (0, given.G):
            record = lab.bench.run(weight)
            torque = record["torque"] - np.median(record["torque"][record.t < 1])
            powers.append((torque * record["motor_speed"])[record.t > 1.6].mean())
        omega = given.n_motor * np.pi / 30
        stages = np.ceil(np.log(omega * given.lead / (2 * np.pi * given.v)) / np.log(given.j_max))
        efficiency = given.G * given.v / ((powers[1] - powers[0]) * given.eta_gear**stages)
        slope = given.lead / (np.pi * given.d2)
        friction = slope * (1 - efficiency) / (efficiency + slope**2) * np.cos(np.pi / 12)
        answers = {"idle_torque": powers[0] / omega, "screw_efficiency": efficiency, "friction": friction}
        assert {lab.answer(name, value).verdict for name, value in answers.items()} == {"correct"}, number


@sweep(range(1, 3))
def test_a_loop_over_designs_finds_none(variants):
    """It takes the measurements as made, and the figures of the screw on the drawing as its predictions."""
    found = 0
    for w in solutions(TODAY, variants):
        lead_angle = np.arctan(w.lead / (np.pi * w.d2))
        figures = {"pressure": w.G / (np.pi * w.d2**2), "lead_angle": lead_angle, "power": w.motor_power}
        key = parameters_of(w, SCREW)
        found += any(design_mark(w, SCREW, key | figures | {"thread": name}).checks for name in threads())
    assert found <= len(variants) / 10
