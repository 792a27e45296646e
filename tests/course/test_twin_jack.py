"""Lab 2, in edition 2 and then in edition 3."""

import math

import numpy as np
import pytest

import drivelab
from drivelab import catalogues
from drivelab.course import find_lab
from drivelab.course.twin_jack.bench import LOWERING_SIGN
from drivelab.course.twin_jack.design import brake_for, designed_cycle
from drivelab.course.twin_jack.questions import chosen_motor, motor_named, pulley_speed
from drivelab.course.variants import variant_inputs
from drivelab.marking.slips import SIGN, explain_slips
from drivelab.mechanics.motors import rms_torque
from drivelab.simulation import Network
from tests.course.designs import design_mark, parameters_of, passes, solutions
from tests.sweeps import sweep

LAB = find_lab("twin-jack", 2)
RPM = math.pi / 30


def opened(variant=7, **options):
    return drivelab.open_lab("twin-jack", variant, edition=2, **options)


def solved(variant=7):
    return LAB.solve(variant_inputs(LAB, variant), designs=True)


def failed(mark):
    return [check.name for check in mark.checks if not check.passed]


def test_the_vertical_spindle_of_thk_takes_743_n_mm():
    torques, times = [1100, 900, 700, 630, 830, 1030, 658], [0.2, 1.8, 0.2, 0.2, 1.8, 0.2, 7.6]
    assert rms_torque(torques, times) == pytest.approx(743, abs=0.5)


@pytest.mark.parametrize(("edition", "chosen"), [(1, "5AM112M2"), (2, "100L-2")])
def test_a_need_of_2_22_kw_gets_3_kw_and_no_longer_7_5(edition, chosen):
    lab = drivelab.open_lab("twin-jack", edition=edition, inputs={"m": 5788})
    assert lab.answer("power", 2220).verdict == lab.answer("motor", chosen).verdict == "correct"


def test_the_full_catalogue_holds_the_released_one_and_spells_no_two_types_alike():
    full = {catalogues.motor_spelling(motor.type): motor for motor in catalogues.all_motors()}
    assert (len(catalogues.motors()), len(full)) == (74, 102)
    for motor in catalogues.motors():
        assert vars(motor).items() <= vars(full[catalogues.motor_spelling(motor.type)]).items()


def test_the_rated_speed_does_not_pass_for_the_working_point():
    for number in range(30):
        w = solved(number)
        rated = chosen_motor(w).speed
        for name, value in {
            "belt_ratio": rated / pulley_speed(w),
            "pulley_diameter": w.d2 * pulley_speed(w) / rated,
            "final_speed_rpm": rated / RPM,
            "final_torque": w.power / rated,
            "motor_slip": 1 - rated / chosen_motor(w).synchronous_speed,
        }.items():
            assert opened(number).answer(name, value).slip == "rated-speed-for-working", (number, name)


@pytest.mark.parametrize("edition", [1, 2])
def test_the_other_root_is_refused_for_its_range_and_not_as_unstable(edition):
    message = drivelab.open_lab("twin-jack", edition=edition).answer("final_speed_rpm", 3000 - 2886.8).message
    assert "outside the range" in message and "stab" not in message


def test_the_static_choice_is_not_the_answer_in_about_half_of_the_variants():
    assert 40 <= sum(w.drive["motor"] != w.motor for w in map(solved, range(1, 101))) <= 65


def test_the_bench_runs_up_as_the_simulator_does():
    w = solved()
    net = Network()
    net.inertia("w", w.whole_inertia)
    net.torque("M", "w", 2 * w.final_torque - w.lifting_torque)
    record = opened().bench.run(2 * w.final_torque, 0.2)
    assert record["motor_speed"][-21:].mean() == pytest.approx(net.simulate(0.09)["w"][-1], rel=0.02)


def test_timing_two_run_ups_is_a_sound_method_too():
    for number in range(20):
        lab, w = opened(number), solved(number)
        low, high = 1.6 * w.final_torque, 2.1 * w.final_torque
        records = [lab.bench.run(torque, 5) for torque in (low, high)]
        slow, fast = (w.final_speed_rpm * RPM / (r.t[r["motor_speed"].argmax()] - 0.1) for r in records)
        inertia = (high - low) / (fast - slow)
        assert lab.answer("whole_inertia", inertia).verdict == "correct", number
        assert lab.answer("lifting_torque", low - inertia * slow).verdict == "correct", number


def test_a_weak_torque_leaves_the_lift_at_rest_and_none_lets_an_efficient_one_sink():
    assert abs(opened().bench.run(solved().final_torque)["motor_speed"]).max() < 5
    ball_screws = opened(0, inputs={"eta_screw": 0.95, "eta_gear": 0.98})
    assert ball_screws.bench.run(0, 3)["motor_speed"].min() < -100


def test_a_torque_past_breakdown_is_refused():
    with pytest.raises(drivelab.InputError, match="breakdown torque"):
        opened().bench.run(1000)


def test_the_diagram_does_the_work_of_friction_and_no_more():
    """Over a cycle the weight and the inertia give back what they took."""
    w = solved()
    speed, steady = w.final_speed_rpm * RPM, w.stroke / w.v - w.t_ramp
    angles = speed * np.array([w.t_ramp / 2, steady, w.t_ramp / 2])
    friction = w.lifting_torque * angles.sum() - w.m * 9.81 * w.stroke
    assert np.dot(w.torque_diagram, [*angles, *-angles]) == pytest.approx(2 * friction)


def test_a_wrong_stretch_of_the_diagram_is_named_and_costs_its_share():
    torques = solved().torque_diagram
    mark = opened().answer("torque_diagram", [*torques[:2], torques[0], *torques[3:]])
    assert mark.points == pytest.approx(2 * 5 / 6) and "stop at the top" in mark.message


def test_only_the_smallest_able_motor_passes():
    lab, w = opened(), solved()
    verdicts = {
        motor.type: lab.answer("drive", w.drive | {"motor": motor.type}).verdict
        for motor in catalogues.all_motors()
    }
    assert [name for name, verdict in verdicts.items() if verdict == "correct"] == [w.drive["motor"]]


@pytest.mark.parametrize(
    ("factor", "condition"),
    [(0.5, "safety factor of the brake at rest"), (2, "the brake is safe for the gears")],
)
def test_a_brake_may_be_neither_weak_nor_harsh(factor, condition):
    drive = solved().drive
    assert condition in failed(opened().answer("drive", drive | {"brake": factor * drive["brake"]}))


def test_the_brake_must_stop_a_descent_without_friction():
    """Variant 0's weight is 2.285 N·m at the motor, which turns at 302.3 rad/s."""
    w = solved(0)
    stop = opened(0).answer("drive", {"motor": w.motor, "brake": 5}).checks[4]
    assert stop.value == pytest.approx(w.whole_inertia * 302.3 / (5 - 2.285), rel=1e-3)


@pytest.mark.parametrize(
    ("inputs", "named"), [({"t_ramp": 30}, "t_ramp must be less"), ({"stroke": 10}, "over ten minutes")]
)
def test_a_cycle_that_cannot_be_sized_is_refused(inputs, named):
    with pytest.raises(drivelab.InputError, match=named):
        opened(0, inputs=inputs)


# Edition 3

TODAY = find_lab("twin-jack", 3)
DRIVE = TODAY.question("drive")


def weight_torque(w):
    return w.m * 9.81 * w.v / (w.final_speed_rpm * RPM)


def test_the_drawing_lowers_with_the_reverse_efficiency():
    """On variant 0, M_down = 2.285·(2 − 1/0.6)·0.985·0.95·0.9³. With η = 0.4 it is −2.285·0.5·1.0155/(0.95·0.9³)."""
    drawing = TODAY.question("lowering_torque").drawing
    assert drawing(TODAY.solve(TODAY.example)) == pytest.approx(0.5195, rel=1e-3)
    assert drawing(TODAY.solve(TODAY.example).but(eta_screw=0.4, final_speed_rpm=2886.8)) == pytest.approx(
        -1.675, rel=1e-3
    )


def test_a_self_locking_lift_must_be_driven_down():
    inputs = {"eta_screw": 0.4}
    lab, w = drivelab.open_lab("twin-jack", edition=3, inputs=inputs), TODAY.solve(TODAY.example | inputs)
    assert abs(lab.bench.run(0, 3)["motor_speed"]).max() < 10
    record = lab.bench.run(-8, 0.2)
    epsilon = np.polyfit(record.t[100:], record["motor_speed"][100:], 1)[0]
    assert lab.answer("lowering_torque", -8 - w.whole_inertia * epsilon).verdict == "correct"


@sweep(range(1, 5))
def test_the_lift_sinks_and_a_balance_of_energy_measures_it(variants):
    """Until a speed is reached, the net torque times the angle is the kinetic energy."""
    for number, w in zip(variants, solutions(TODAY, variants), strict=True):
        assert 0 < w.lowering_torque < weight_torque(w) * (2 - 1 / w.eta_screw)
        lab = drivelab.open_lab("twin-jack", number, edition=3)
        torques, accelerations = (1.6 * w.final_torque, 2.1 * w.final_torque, 0), []
        for torque in torques:
            speed = lab.bench.run(torque, 10)["motor_speed"][100:]
            end = int(0.9 * abs(speed).argmax())
            angle = np.trapezoid(speed[: end + 1], dx=0.001)
            accelerations.append(speed[end - 4 : end + 5].mean() ** 2 / (2 * angle))
        inertia = (torques[1] - torques[0]) / (accelerations[1] - accelerations[0])
        answers = {
            "whole_inertia": inertia,
            "lifting_torque": torques[0] - inertia * accelerations[0],
            "lowering_torque": -inertia * accelerations[2],
        }
        assert {lab.answer(name, value).verdict for name, value in answers.items()} == {"correct"}, number


@sweep(range(1, 5))
def test_friction_as_large_as_in_lifting_earns_nothing(variants):
    lowering = TODAY.question("lowering_torque")
    for w in solutions(TODAY, variants):
        assert lowering.rule(2 * weight_torque(w) - w.lifting_torque, w, lowering.tolerance).share == 0


def test_a_drive_is_worked_out_by_hand():
    """Variant 0 with J = 0.008, M_up = 6.5 and M_down = 0.3 has M_dyn = 0.008·302.3/0.5 = 4.837 N·m.

    So ΣM²t = 25.5·(6.5² + 0.3²) + 2·4.837² = 1126.5 over 91 s, and the brake needs 2.285 + 4.837 N·m.
    """
    lab = drivelab.open_lab("twin-jack", edition=3)
    for name, value in {"whole_inertia": 0.008, "lifting_torque": 6.5, "lowering_torque": 0.3}.items():
        lab.answer(name, value)
    design = {"motor": "5A80MB2", "rms": 3.518, "peak": 11.34, "stopping_torque": 7.122}
    marks = [lab.answer("drive", design | {"brake": brake}) for brake in (6.3, 8, 12.5, 16)]
    assert [mark.points for mark in marks] == [0, 4, 4, 0]
    assert marks[1].checks[4].value == pytest.approx(0.008 * 302.3 / (8 - 2.285), rel=1e-3)
    assert "not a standard value" in lab.answer("drive", design | {"brake": 9}).message


@sweep(range(1, 7))
def test_a_margin_passes_and_a_huge_motor_does_not(variants):
    def with_brake(motor, w, margin):
        least = designed_cycle({"motor": motor.type}, w).least_brake_torque
        return {"motor": motor.type, "brake": brake_for(margin * least)}

    for w in solutions(TODAY, variants):
        key = parameters_of(w, DRIVE)
        assert passes(w, DRIVE, key | {"brake": brake_for(1.01 * key["brake"])})
        smallest = motor_named(key["motor"])
        motors = [
            m for m in catalogues.all_motors() if m.poles == smallest.poles and m.power >= smallest.power
        ]
        able = [m for m in motors if designed_cycle({"motor": m.type}, w).utilisation <= 1]
        ample = next(m for m in able if designed_cycle({"motor": m.type}, w).utilisation <= 1 / 1.2)
        assert passes(w, DRIVE, with_brake(ample, w, 1.2))
        assert all(passes(w, DRIVE, with_brake(motor, w, 1)) for motor in able[:2])
        assert not any(passes(w, DRIVE, with_brake(motor, w, 1)) for motor in able[2:3])


@sweep(range(1, 3))
def test_a_loop_over_designs_finds_none_and_shows_no_figures(variants):
    """It takes the measurements as made, and the drawing's torques as its predictions."""
    found = 0
    for w in solutions(TODAY, variants):
        key = parameters_of(w, DRIVE)
        guesses = {"rms": w.rms_torque, "peak": w.final_torque, "stopping_torque": 1.5 * weight_torque(w)}
        motors = [motor.type for motor in catalogues.all_motors() if motor.poles == chosen_motor(w).poles]
        found += any(design_mark(w, DRIVE, key | guesses | {"motor": motor}).checks for motor in motors[:12])
    assert found <= len(variants) / 10


@pytest.mark.slow
def test_the_static_choice_of_motor_often_fails():
    passed = 0
    for w in solutions(TODAY, range(1, 201)):
        passed += all(check.passed for check in DRIVE.test({"motor": w.motor, "brake": 1}, w)[:3])
    assert passed <= 140


def test_a_wrong_sign_of_the_lowering_torque_is_explained_once():
    message = explain_slips([LOWERING_SIGN, SIGN])
    assert "Upwards is positive" in message and "Another possible cause" not in message
