"""Lab 7, in editions 2 and 3."""

import math
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import drivelab
from drivelab.course import find_lab
from drivelab.course.earlier.transients.edition2 import lightest
from drivelab.course.transients.bench import as_built
from drivelab.course.transients.design import measured_drive, new_drive
from drivelab.course.transients.models import motor_on_hz
from drivelab.course.transients.sizing import STOCK, with_diameters
from drivelab.course.variants import variant_inputs
from drivelab.mechanics.modes import TorsionalModel
from drivelab.mechanics.transients import generalised_parameters
from drivelab.simulation import Diagram, Network
from tests.course.designs import design_mark, parameters_of, passes, solutions
from tests.course.pasting import pasteable
from tests.sweeps import sweep

LAB = find_lab("transients", 2)


def opened(variant=7, **options):
    return drivelab.open_lab("transients", variant, edition=2, **options)


def solved(variant):
    return LAB.solve(variant_inputs(LAB, variant), designs=True)


def integrated_peaks(w, duration=0.6):
    """Newton's laws, step by step."""

    def rates(_, x):
        M, w1, w2, w3, M12, M23 = x
        first, second = M12 + w.b * (w1 - w2), M23 + w.b * (w2 - w3)
        accelerations = (M - first) / w.J1, (first - second) / w.J2, (second - w.M_step) / w.J3
        return [-(M + w.beta * w1) / w.T, *accelerations, w.c12 * (w1 - w2), w.c23 * (w2 - w3)]

    t = np.linspace(0, duration, 20_000)
    return solve_ivp(rates, (0, duration), np.zeros(6), "DOP853", t, rtol=1e-7, atol=1e-7).y[4:].max(axis=1)


@pytest.mark.parametrize("variant", range(5))
def test_full_model_against_integration(variant):
    w = solved(variant)
    assert w.full_peaks == approx(integrated_peaks(w), rel=2e-3)


@pytest.mark.parametrize("factor", [0.3, 1, 4])
def test_shaft_23_peaks_at_twice_its_mean_whatever_its_stiffness(factor):
    w = solved(3)
    free = w.but(c23=factor * w.c23, b=0, beta=0)
    assert integrated_peaks(free, 1)[1] == approx(w.peak_torque_23, rel=0.01)


def test_the_motor_takes_shaft_12_past_its_bound_and_shaft_23_is_overstressed():
    for variant in range(30):
        w = solved(variant)
        assert w.full_peaks[0] > 1.05 * w.peak_torque
        assert 16 * w.measured_peak_23 / (math.pi * w.d23**3) > w.tau_max


def test_two_mass_criterion_is_the_published_equation_15():
    w = solved(5)
    J2 = w.J2 + w.J3
    BTn = (w.J1 + J2) / w.beta * w.T * w.J1 / (w.J1 + J2)
    assert w.two_mass_c1 == approx(w.c12 * BTn / (J2 * (1 + BTn * w.c12 * (w.J1 + J2) / (w.J1 * J2)) ** 2))


def test_row_19_of_the_published_table_is_misprinted():
    """It prints 0.222. By hand, e1 = 2.8 and e2 = 1.3."""
    assert generalised_parameters(TorsionalModel.chain([1, 10, 2], [2, 1])) == approx([0.166], abs=5e-4)


@pytest.mark.parametrize(
    ("c23", "verdict", "slip"),
    [(2000, "wrong", "shaft-23-thinned"), (12_000, "wrong", "condition-not-met"), (50_000, "correct", None)],
)
def test_thinning_shaft_23_into_the_band_earns_nothing(c23, verdict, slip):
    mark = opened(0).answer("redesign", c23)
    assert (mark.verdict, mark.slip) == (verdict, slip)


@pytest.mark.parametrize("variant", range(12))
def test_other_sound_methods_pass(variant):
    """Peaks scaled up from a smaller load, modes from a windowed spectrum, and the deceleration from the speed."""
    lab = opened(variant)
    given = lab.given
    record, coast = lab.bench.run(0.6 * given.M_step), lab.bench.run(0.3 * given.M_step, 1.3, "OFF")
    answers = {
        f"measured_peak_{shaft}": (record[f"M{shaft}"].max() - record[f"M{shaft}"][:150].mean()) / 0.6
        for shaft in ("12", "23")
    }
    after = coast.t > 0.1
    swing = np.diff(coast["M12"][after]) * np.exp(-3 * coast.t[after][1:])
    hz, magnitude = np.fft.rfftfreq(50_000, coast.t[1]), abs(np.fft.rfft(swing, 50_000))
    first = hz[magnitude[hz < 250].argmax()]
    second = hz[np.where((abs(np.log((hz + 1) / first)) > 0.3) & (hz < 250), magnitude, 0).argmax()]
    answers["lower_hz"], answers["upper_hz"] = sorted([first, second])
    deceleration = -np.polyfit(coast.t[after], coast["motor_speed"][after], 1)[0]
    M12, M23 = (coast[name][after].mean() - coast[name][~after].mean() for name in ("M12", "M23"))
    answers["gearbox_inertia"] = (M23 - M12) / deceleration
    answers["spindle_inertia"] = 0.3 * given.M_step / deceleration - given.J1 - answers["gearbox_inertia"]
    assert [name for name, value in answers.items() if lab.answer(name, value).verdict != "correct"] == []


def test_a_forgotten_offset_is_named():
    lab = opened()
    reading = lab.bench.run(lab.given.M_step)["M23"].max()
    assert lab.answer("measured_peak_23", reading).slip == "offset-not-removed"


def test_the_log_ends_when_the_coasting_drive_stands():
    w = solved(7)
    record = opened().bench.run(w.M_step, 5, motor="off")
    inertia = w.J1 + w.gearbox_inertia + w.spindle_inertia
    assert record.t[-1] == approx(0.1 + 50 * math.pi * inertia / w.M_step, rel=0.01)


@pytest.mark.parametrize(
    ("call", "named"),
    [({"load": 1e5}, "damage a shaft"), ({"load": 5, "motor": 0}, '"on" or "off"'), ({}, "The call is")],
)
def test_a_run_that_cannot_be_made_is_refused_with_the_reason(call, named):
    with pytest.raises(drivelab.InputError, match=named):
        opened().bench.run(**call)


@pytest.mark.parametrize("variant", range(1, 4))
def test_the_key_s_shafts_hold_under_integration(variant):
    w = solved(variant)
    d12, d23 = w.shafts.values()
    c12, c23 = w.c12 * (d12 / w.d12) ** 4, w.c23 * (d23 / w.d23) ** 4
    peaks = integrated_peaks(w.but(J2=w.gearbox_inertia, J3=w.spindle_inertia, c12=c12, c23=c23))
    assert 0.88 < max(16 * peaks / (math.pi * np.array([d12, d23]) ** 3)) / w.tau_max < 1.002


def test_thick_shafts_fail_on_mass_and_a_thin_one_on_its_own_stress():
    best = solved(7).shafts
    for change, passed in [({"d12": 0.1}, [True, False]), ({"d23": 0.8 * best["d23"]}, [False, True])]:
        checks = opened().answer("shafts", best | change).checks
        assert [checks[0 if "d12" in change else 1].passed, checks[2].passed] == passed


def test_variants_and_their_new_shafts_keep_clear_of_the_running_speed():
    for variant in range(1, 41):
        w = solved(variant)
        new = with_diameters(w, measured_drive(w), lightest(w))
        chain = TorsionalModel.chain([w.J1, as_built(w).J2, as_built(w).J3], [new.c12, new.c23])
        assert chain.modes().hz[0] > 1.2 * 25


def test_a_load_that_no_shaft_bears_is_named():
    with pytest.raises(drivelab.InputError, match="M_step"):
        LAB.key(LAB.example | {"M_step": 1e7})


def simulated_peaks(w, load, beta, lag=True):
    net, loop = Network(), Diagram()
    for name, J in (("w1", w.J1), ("w2", w.J2), ("w3", w.J3)):
        net.inertia(name, J)
    for shaft, c in (("12", w.c12), ("23", w.c23)):
        net.spring(f"M{shaft}", f"w{shaft[0]}", f"w{shaft[1]}", c)
        net.damper(f"b{shaft}", f"w{shaft[0]}", f"w{shaft[1]}", w.b)
    net.torque("load", "w3", load)
    net.torque("M", "w1", 0)
    loop.plant("drive", net, M="motor")
    loop.transfer("motor", "drive.w1", [-beta], [w.T, 1] if lag else [1])
    run = loop.simulate(0.3)
    return [run["drive.M12"].max(), run["drive.M23"].max()]


@pytest.mark.parametrize("variant", [0, 1, 2, 3, 58])
def test_a_full_model_with_a_helping_load_or_no_motor_is_named(variant):
    lab, w = opened(variant), solved(variant)
    assert lab.answer("full_peaks", simulated_peaks(w, w.M_step, w.beta)).slip == "torques-negative"
    assert lab.answer("full_peaks", simulated_peaks(w, -w.M_step, 1e-9)).slip == "motor-left-out"


@pytest.mark.parametrize("variant", range(1, 5))
def test_wrong_methods_on_the_bench_are_named(variant):
    w = solved(variant)
    for share, motor, slip in [(0.3, "on", "part-load"), (1, "off", "motor-switched-off")]:
        reading = opened(variant).bench.run(share * w.M_step, 0.4, motor)["M12"]
        assert opened(variant).answer("measured_peak_12", reading.max() - reading[:200].mean()).slip == slip
    lab, load = opened(variant), 0.5 * w.M_step
    coast = lab.bench.run(load, 1.2, "off")
    M23 = coast["M23"][200:].mean() - coast["M23"][:200].mean()
    drawn = load / (w.J1 + w.J2 + w.J3)
    assert lab.answer("spindle_inertia", (load - M23) / drawn).slip == "deceleration-from-the-drawing"
    raw_12, raw_23 = coast["M12"][200:].mean(), coast["M23"][200:].mean()
    assert "offset" in lab.answer("gearbox_inertia", w.J1 * (raw_23 - raw_12) / raw_12).message


def test_the_example_earns_at_most_a_quarter_even_with_a_mass_added_to_it():
    lab, w = opened(), solved(7)
    mark = lab.answer("full_peaks", simulated_peaks(w, -w.M_step, w.beta, lag=False))
    assert (mark.points, mark.slip) == (0, "lag-left-out")
    adapted = {"mean_torque", "mean_torque_23", "peak_torque_23", *pasteable(LAB)}
    assert sum(LAB.question(name).points for name in adapted) <= sum(q.points for q in LAB.questions) / 4


# Edition 3

TODAY = find_lab("transients", 3)
SHAFTS = TODAY.question("shafts")


def sized_for(torque, w):
    """The next stock diameter that bears this torque."""
    return min(d for d in STOCK if 16 * torque / (math.pi * d**3) <= w.tau_max)


def least_margin(hz):
    return min(abs(f / f_e - 1) for f in hz for f_e in (25, 50, 100))


def margin_of(w, c):
    """The smallest separation margin with and without the motor's spring, from the chain's eigenvalues."""
    J = [w.J1, w.gearbox_inertia, w.spindle_inertia]
    free, held = (TorsionalModel.chain(J, c, ground=ground).modes().hz for ground in (0, w.beta / w.T))
    return least_margin([*free, *held[1:]])


def damped_hz(w, c12, c23):
    """The three frequencies of the full model as measured, with its dampers and the motor's lag, from its poles."""
    M, w1, w2, w3, M12, M23 = np.eye(6)
    first, second = M12 + w.b * (w1 - w2), M23 + w.b * (w2 - w3)
    accelerations = (M - first) / w.J1, (first - second) / w.gearbox_inertia, second / w.spindle_inertia
    poles = np.linalg.eigvals([-(M + w.beta * w1) / w.T, *accelerations, c12 * (w1 - w2), c23 * (w2 - w3)])
    return np.sort(poles.imag)[3:] / math.tau


def new_stiffnesses(w, d12, d23):
    return [w.c12 * (d12 / w.d12) ** 4, w.c23 * (d23 / w.d23) ** 4]


def calculation_note(w, d12, d23, peaks, margin):
    stress_12, stress_23 = 16 * np.array(peaks) / (math.pi * np.array([d12, d23]) ** 3)
    return {"d12": d12, "d23": d23, "stress_12": stress_12, "stress_23": stress_23, "separation": margin}


@pytest.mark.parametrize(
    ("J", "margin", "passed"),
    [(0.1, 0.0066, [False, True]), (0.07, 0.0419, [True, False]), (0.05, 0.2328, [True, True])],
)
def test_the_separation_margins_are_worked_out_by_hand(J, margin, passed):
    """Three equal masses on equal springs have Ω² = c/J and 3c/J.

    With 10⁴ N·m/rad, the frequencies are 50.33 and 87.17 Hz, 60.15 and 104.19 Hz, and 71.18 and 123.28 Hz.
    The motor is too weak to raise them.
    """
    w = TODAY.solution(TODAY.example | {"J1": J, "beta": 0.001}, {"gearbox_inertia": J, "spindle_inertia": J})
    drawn = {"d12": 0.024, "d23": 0.024}
    assert SHAFTS.with_predictions(drawn, w)["separation"] == approx(margin, abs=1e-4)
    assert [check.passed for check in SHAFTS.test(drawn, w)[-2:]] == passed


@pytest.mark.parametrize(("J", "margin"), [(0.14, 0.0608), (0.085, 0.0918)])
def test_a_mode_that_resonates_only_with_the_motor_or_only_without_it_fails(J, margin):
    """Three equal masses on three equal springs from the ground have Ω = 2·√(c/J)·sin(kπ/14), for k = 1, 3 and 5.

    With 10⁴ N·m/rad, the motor raises the lower mode from 42.54 to 53.04 Hz, and from 54.59 to 68.07 Hz.
    """
    inputs = TODAY.example | {"J1": J, "beta": 200, "T": 0.02}
    w = TODAY.solution(inputs, {"gearbox_inertia": J, "spindle_inertia": J})
    lower = SHAFTS.test({"d12": 0.024, "d23": 0.024}, w)[-2]
    assert (lower.value / 100, lower.passed) == (approx(margin, abs=1e-4), False)


@sweep(range(1, 5))
def test_the_motor_s_spring_stands_for_the_full_model_and_its_own_mode_is_slow(variants):
    for w in solutions(TODAY, variants):
        diameters = parameters_of(w, SHAFTS)
        slow, *elastic = damped_hz(w, *new_stiffnesses(w, **diameters))
        assert motor_on_hz(new_drive(diameters, w)) == approx(elastic, rel=0.01)
        assert least_margin([slow, *elastic]) >= 0.1


def test_a_margin_of_the_free_chain_alone_is_named():
    """The motor raises the lower mode from 42.54 to 53.04 Hz, as above."""
    inputs = TODAY.example | {"J1": 0.14, "beta": 200, "T": 0.02}
    w = TODAY.solution(inputs, {"gearbox_inertia": 0.14, "spindle_inertia": 0.14})
    note = SHAFTS.with_predictions({"d12": 0.024, "d23": 0.024}, w) | {"separation": 1 - 42.54 / 50}
    assert "free chain alone" in design_mark(w, SHAFTS, note).message


def test_a_stress_is_shown_with_its_reserve_of_strength_and_oversize_has_its_own_row():
    (w,) = solutions(TODAY, [7])
    *stresses, oversize = SHAFTS.test(w.shafts, w)[:3]
    assert [(check.low, check.high) for check in stresses] == [(-math.inf, w.tau_max / 1e6)] * 2
    assert (oversize.name, oversize.outcome) == ("both shafts are thin enough", "✓ passed")


@sweep(range(1, 4), range(4, 44))
def test_an_offset_that_is_left_in_either_peak_costs_a_point(variants):
    """The second peak may follow through, but only after the first has been charged for the same slip."""
    for number in variants:
        for shafts in (["12"], ["23"], ["12", "23"]):
            lab = drivelab.open_lab("transients", number, edition=3)
            record = lab.bench.run(lab.given.M_step)
            marks = [lab.answer(f"measured_peak_{shaft}", record[f"M{shaft}"].max()) for shaft in shafts]
            assert sum(mark.points for mark in marks) <= len(shafts) - 1, number


@sweep(range(1, 3), range(3, 43))
def test_the_key_holds_under_integration_and_keeps_clear_of_the_mains(variants):
    for w in solutions(TODAY, variants):
        d12, d23 = parameters_of(w, SHAFTS).values()
        c12, c23 = new_stiffnesses(w, d12, d23)
        new = w.but(J2=w.gearbox_inertia, J3=w.spindle_inertia, c12=c12, c23=c23)
        margin = margin_of(w, [c12, c23])
        note = calculation_note(w, d12, d23, integrated_peaks(new), margin)
        assert w.shafts == approx(note, rel=5e-3)
        assert margin >= 0.1 and max(note["stress_12"], note["stress_23"]) <= w.tau_max


@sweep(range(1, 5))
def test_a_fifth_to_spare_passes_and_the_next_size_is_not_oversized(variants):
    for w in solutions(TODAY, variants):
        key = parameters_of(w, SHAFTS)
        for shaft in ("12", "23"):
            if w.shafts[f"stress_{shaft}"] > 0.8 * w.tau_max:
                thicker = key | {f"d{shaft}": STOCK[STOCK.index(key[f"d{shaft}"]) + 1]}
                assert SHAFTS.with_predictions(thicker, w)[f"stress_{shaft}"] > 0.4 * w.tau_max
        sizes = [d for d in STOCK if d >= sized_for(1.25 * w.M_step, w)][:7]
        notes = (SHAFTS.with_predictions({"d12": a, "d23": b}, w) for a, b in product(sizes, sizes))
        roomy = (note for note in notes if max(note["stress_12"], note["stress_23"]) <= 0.8 * w.tau_max)
        assert any(design_mark(w, SHAFTS, note).verdict == "correct" for note in roomy)


@pytest.mark.parametrize(
    ("change", "named"),
    [({"d23": 0.016}, "too thin"), ({"d12": 0.06}, "much thicker"), ({"d12": 0.027}, "not a standard value")],
)
def test_a_shaft_that_is_refused_is_named(change, named):
    (w,) = solutions(TODAY, [7])
    note = SHAFTS.with_predictions(parameters_of(w, SHAFTS) | change, w)
    assert named in design_mark(w, SHAFTS, note).message


@sweep(range(1, 5))
def test_the_surprise_and_the_overstressed_shaft_are_in_every_variant(variants):
    for w in solutions(TODAY, variants):
        assert w.full_peaks[0] > w.peak_torque
        assert 16 * w.measured_peak_23 / (math.pi * w.d23**3) > w.tau_max


def test_a_load_that_no_stock_shaft_bears_is_named():
    with pytest.raises(drivelab.InputError, match="M_step"):
        TODAY.key(TODAY.example | {"M_step": 1e4})


@sweep(range(1, 5))
@pytest.mark.parametrize("factor", [1.55, 2, 2.8])
def test_sizing_both_shafts_for_a_multiple_of_the_step_earns_nothing(variants, factor):
    """It is granted the measurements and even the right margin. Its peaks are that multiple of the step."""
    earned = sound = 0
    for w in solutions(TODAY, variants):
        d = sized_for(factor * w.M_step, w)
        margin = margin_of(w, new_stiffnesses(w, d, d))
        earned += (
            design_mark(w, SHAFTS, calculation_note(w, d, d, [factor * w.M_step] * 2, margin)).points > 0
        )
        sound += passes(w, SHAFTS, {"d12": d, "d23": d})
    assert earned <= len(variants) / 10
    assert sound <= 0.75 * len(variants) or len(variants) < 200


@sweep(range(1, 5))
def test_figures_from_the_drawing_earn_nothing_even_for_a_sound_pair(variants):
    earned = 0
    for w in solutions(TODAY, variants):
        drawn = w.but(gearbox_inertia=w.J2, spindle_inertia=w.J3)
        earned += design_mark(w, SHAFTS, SHAFTS.with_predictions(parameters_of(w, SHAFTS), drawn)).points > 0
    assert earned <= len(variants) / 10


@sweep(range(1, 3))
def test_a_fit_in_time_measures_as_well_as_spectra_and_means(variants):
    """The peaks are scaled up from a smaller load, and both inertias are fitted to the gauges of a coasting run."""
    for number in variants:
        lab = drivelab.open_lab("transients", number, edition=3)
        given, answers = lab.given, {}
        record = lab.bench.run(0.6 * given.M_step)
        for shaft in ("12", "23"):
            answers[f"measured_peak_{shaft}"] = (
                record[f"M{shaft}"].max() - record[f"M{shaft}"][:150].mean()
            ) / 0.6
        J2, J3 = fitted_inertias(lab)
        lower, upper = TorsionalModel.chain([given.J1, J2, J3], [given.c12, given.c23]).modes().hz
        answers |= {
            "lower_hz": lower,
            "upper_hz": upper,
            "measured_c1": (lower / upper + upper / lower) ** -2,
        }
        answers |= {"gearbox_inertia": J2, "spindle_inertia": J3}
        assert {lab.answer(name, value).verdict for name, value in answers.items()} == {"correct"}, number


def fitted_inertias(lab):
    """Fit the impulse of the torque on each mass to its change of speed, which follows from the shafts' twists."""
    given = lab.given
    load = 0.5 * given.M_step
    coast = lab.bench.run(load, 0.6, "off")
    t = coast.t[200:] - 0.1
    M12, M23 = (coast[name][200:] - coast[name][:200].mean() for name in ("M12", "M23"))
    speed_1 = coast["motor_speed"][200:]
    speed_2 = speed_1 - np.gradient(M12, t) / given.c12
    speed_3 = speed_2 - np.gradient(M23, t) / given.c23
    impulse_2, impulse_3 = np.cumsum(M12 - M23) * t[1], np.cumsum(M23 - load) * t[1]
    return np.polyfit(speed_2, impulse_2, 1)[0], np.polyfit(speed_3, impulse_3, 1)[0]


def test_row_6_of_the_second_published_table_is_misprinted():
    """It prints 0.164 and 0.002. By hand, e1 = 5.5, e2 = 8 and e3 = 2.5."""
    chain = TorsionalModel.chain([2, 1, 1, 1], [1, 1, 1])
    assert generalised_parameters(chain) == approx([8 / 5.5**2, 2.5 / 5.5**3])
