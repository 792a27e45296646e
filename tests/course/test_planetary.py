"""Lab 8: what it says of its source, the size of its variants, its bench and its flywheel."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import drivelab
from drivelab.course import find_lab, notebook_file, planetary
from drivelab.course.earlier.planetary import edition2
from drivelab.course.planetary import design
from drivelab.course.planetary.bench import as_built
from drivelab.course.variants import variant_inputs
from tests.course.designs import design_mark, parameters_of, passes, solutions
from tests.sweeps import sample, sweep

LAB = find_lab("planetary", 2)


def opened(variant=7, **options):
    return drivelab.open_lab("planetary", variant, edition=2, **options)


def truth(variant):
    return LAB.solve(variant_inputs(LAB, variant))


@pytest.mark.parametrize("edition", [1, 2, 3])
def test_the_authors_are_quoted_as_they_wrote(edition):
    """After equation 24 they ask for a pulsed drive, and their introduction names alternative energy."""
    notebook = notebook_file(find_lab("planetary", edition)).read_text(encoding="utf-8")
    if edition == 3:
        assert "a motor must supply the energy for each rise" in notebook and "pulsed drive" in notebook
        assert "could be useful in the field of alternative energy" in notebook
    else:
        assert "says that a pulsed drive must supply the rise" in notebook
        assert "suggests uses in alternative energy" in notebook
    code = "".join(file.read_text(encoding="utf-8") for file in Path(planetary.__file__).parent.glob("*.py"))
    assert not re.search("no work done|from nothing|source of power|paper's claim", notebook + code)


def test_variants_fit_on_a_bench():
    for w in map(truth, range(1, 61)):
        assert w.peak_power < 1000 and w.l < w.r and 2 * (w.R + 2 * w.r) < 0.65
        assert edition2.lightest_disc(w).mass < 25


def test_the_drawings_net_work_is_no_free_mark():
    assert opened().answer("net_work", 0).slip == "value-from-the-drawing"


@pytest.mark.parametrize("variant", range(8))
def test_the_offset_fakes_a_gain_and_is_named(variant):
    lab, w = opened(variant), truth(variant)
    record = lab.bench.run(w.modulus * w.omega)
    cycles = record["carrier_speed"].sum() / (math.tau * w.modulus)
    work = record["torque"] @ record["carrier_speed"] / cycles
    assert work < 0 and lab.answer("net_work", work).slip == "offset-not-removed"


def measure_another_way(lab, w):
    """The offset from the run-down, the loss from whole steady cycles, and the inertia from the run-up."""
    speed = 0.6 * w.modulus * w.omega
    record, period = lab.bench.run(speed, release=8), math.tau * w.modulus / speed
    t, turning = record.t, record["carrier_speed"]
    offset = record["torque"][t > 8.1].mean()
    friction = record["torque"][(t < 8) & (t >= 8 - period * (5.5 // period))].mean() - offset
    energy = np.trapezoid(((record["torque"] - offset - friction) * turning)[t < 8], t[t < 8])
    inertia = 2 * energy / speed**2 - w.m * ((1 + w.modulus) * (w.r + w.l) / w.modulus) ** 2
    return {"sensor_offset": offset, "net_work": friction * speed * period, "built_inertia": inertia}


@pytest.mark.parametrize("variant", range(8))
def test_another_method_passes_too(variant):
    w = truth(variant)
    answers = measure_another_way(opened(variant), w)
    assert answers == approx({name: getattr(w, name) for name in answers}, rel=0.025)


def test_the_run_down_obeys_lagranges_equation():
    w = truth(7)
    rig, b, speed = as_built(w), w.modulus, w.modulus * w.omega
    mass = w.m * (1 + b) ** 2 / b**2

    def rates(t, state):
        inertia = rig.gear.J0 + mass * (w.r**2 + w.l**2 - 2 * w.r * w.l * math.cos(state[0]))
        slope = 2 * mass * w.r * w.l * math.sin(state[0]) / b
        return state[1] / b, -(rig.friction + slope * state[1] ** 2 / 2) / inertia

    expected = solve_ivp(rates, (0, 1), [math.pi, speed], t_eval=np.arange(1000) / 1000, rtol=1e-8).y[1]
    assert opened().bench.run(speed, 2)["carrier_speed"][2000:3000] == approx(expected, abs=0.005 * speed)


@pytest.mark.parametrize(
    ("call", "named"),
    [({"speed": 500}, "bearing is overloaded"), ({"speed": 20, "release": 1}, "run-up must")],
)
def test_a_run_that_cannot_be_made_is_refused(call, named):
    with pytest.raises(drivelab.InputError, match=named):
        opened().bench.run(**call)


def test_a_disc_has_the_inertia_of_the_handbook():
    disc = design.Disc(0.3, 0.02)
    assert (disc.mass, disc.inertia) == approx((11.098, 0.12485), rel=1e-4)


@pytest.mark.parametrize(
    ("diameter", "width", "failed"),
    [(1, 0.9, "speed fluctuation"), (1, 1.2, "mass"), (0.8, 0.8**-4, "mass"), (2, 1 / 16, "diameter")],
)
def test_no_loophole_in_the_flywheel(diameter, width, failed):
    for variant in range(10):
        key = LAB.key(variant_inputs(LAB, variant))["flywheel"]
        disc = {"diameter": diameter * key["diameter"], "width": width * key["width"]}
        checks = opened(variant).answer("flywheel", disc).checks
        assert failed in [check.name for check in checks if not check.passed]


def test_a_flywheel_for_the_drawings_inertia_fails():
    for variant in range(1, 31):
        w = truth(variant)
        inertia = design.InertiaRange.of_mechanism(w, w.J0).needed_inertia(w.band)
        disc = design.Disc.of_inertia(
            inertia, min(design.carrier_diameter(w), 0.999 * (inertia / 51.38) ** 0.2)
        )
        assert opened(variant).answer("flywheel", vars(disc)).verdict == "wrong", variant


def test_a_band_that_needs_no_flywheel_is_named():
    with pytest.raises(drivelab.InputError, match="lower band"):
        opened(0, inputs={"J0": 1})


@pytest.mark.parametrize("variant", [3, 7, 58])
def test_wrong_methods_are_named(variant):
    w = truth(variant)
    speed = w.modulus * w.omega
    record = opened(variant).bench.run(speed)
    t, torque, turning = record.t, record["torque"], record["carrier_speed"]
    work = (torque - torque[t < 0.9].mean()) @ turning / 1000
    for name, value, slip in [
        ("peak_speed", (w.omega + speed) * (w.R + w.r + w.l), "distance-from-centre"),
        ("net_work", work / (turning.sum() / 1000), "radian-for-cycle"),
    ]:
        assert opened(variant).answer(name, value).slip == slip, name


# Edition 3

TODAY = find_lab("planetary", 3)
FLYWHEEL = TODAY.question("flywheel")


def disc_for(inertia, w):
    """The disc from the thinnest plate that has this inertia and fits, or else from the thickest plate."""
    for width in design.PLATES:
        diameter = (32 * inertia / (7850 * math.pi * width)) ** 0.25
        if diameter <= 2 * (w.R + 2 * w.r):
            break
    return {"diameter": diameter, "width": width}


def test_the_papers_energy_rises_and_falls_back():
    notebook = notebook_file(TODAY).read_text(encoding="utf-8")
    assert "rises and falls again" in notebook and "rises in each" not in notebook


def test_equation_16_gives_the_figure_that_the_notebook_quotes():
    """The paper's equations 2, 7, 8, 13 and 16 at α = 90°, on variant 0."""
    m, R, l, b, omega = 1, 0.1, 0.05, 0.5, 100
    carrier = R * (1 + b)
    rho = math.hypot(carrier, l)
    beta = math.asin(carrier / rho)
    root = math.sqrt(l**2 + rho**2 * b**2 + 2 * l * rho * b * math.cos(beta))
    delta = math.asin(l * carrier / (rho * root))
    torque = m * carrier * omega**2 * (l * (1 + b**2) + 2 * b * root * math.sin(math.pi / 2 + beta - delta))
    assert torque == approx(206.25)
    assert "206.25 N·m" in notebook_file(TODAY).read_text(encoding="utf-8")


def test_a_flywheel_is_worked_out_by_hand():
    """On variant 0, a disc of 300 by 40 mm has 0.2497 kg·m². With J_0 = 0.15, J runs from 0.3997 to 0.4897.

    The speed ratio is 1.1069, so δ = 0.1015. A net work of 3π J is 3 N·m, so t = 0.4897·50/(12 − 3) = 2.721 s.
    """
    lab = drivelab.open_lab("planetary", edition=3)
    lab.answer("net_work", 3 * math.pi)
    lab.answer("built_inertia", 0.15)
    disc = {"diameter": 0.3, "width": "40 mm", "fluctuation": 0.1015, "run_up_time": 2.721}
    mark = lab.answer("flywheel", disc)
    assert mark.points == 4
    assert [check.value for check in mark.checks] == approx([0.1015, 300, 2.721], rel=1e-3)
    assert "not a standard value" in lab.answer("flywheel", disc | {"width": 0.043}).message
    heavy = lab.answer("flywheel", disc | {"width": 0.08, "fluctuation": 0.0649, "run_up_time": 4.108})
    assert [check.name for check in heavy.checks if not check.passed] == ["run-up time"]


def test_a_disc_fits_if_it_is_within_the_sweep_of_the_planet():
    (w,) = solutions(TODAY, [3])
    assert 2 * (w.R + w.r) < 0.39 < 2 * (w.R + 2 * w.r)
    assert passes(w, FLYWHEEL, {"diameter": 0.39, "width": 0.01})
    too_large = FLYWHEEL.with_predictions({"diameter": 2 * (w.R + 2 * w.r) + 0.001, "width": 0.01}, w)
    assert "diameter" in [
        check.name for check in design_mark(w, FLYWHEEL, too_large).checks if not check.passed
    ]


@pytest.mark.parametrize("start", [0, 2, math.pi])
def test_the_run_up_time_is_a_close_upper_bound_by_lagranges_equation(start):
    (w,) = solutions(TODAY, [7])
    b, mass = w.modulus, w.m * (1 + w.modulus) ** 2 / w.modulus**2
    constant = w.built_inertia + design.Disc.from_design(w.flywheel).inertia
    torque = w.M_start - as_built(w).friction

    def rates(t, state):
        inertia = constant + mass * (w.r**2 + w.l**2 - 2 * w.r * w.l * math.cos(state[0]))
        slope = 2 * mass * w.r * w.l * math.sin(state[0]) / b
        return state[1] / b, (torque - slope * state[1] ** 2 / 2) / inertia

    speed = solve_ivp(rates, (0, w.flywheel["run_up_time"]), [start, 0], rtol=1e-7).y[1, -1]
    assert 1 <= speed / (b * w.omega) <= 1 + 2 * w.band


def test_a_wrong_peak_speed_costs_nothing_more_in_the_design():
    (w,) = solutions(TODAY, [7])
    own = w.but(peak_speed=w.omega * (w.r + w.l))
    lab = drivelab.open_lab("planetary", 7, edition=3)
    for name in ("peak_speed", "net_work", "built_inertia"):
        lab.answer(name, getattr(own, name))
    disc = parameters_of(w, FLYWHEEL)
    mark = lab.answer("flywheel", FLYWHEEL.with_predictions(disc, own))
    assert (mark.verdict, mark.points) == ("follow-through", 4)


@pytest.mark.parametrize(("name", "value"), [("built_inertia", -0.05), ("net_work", 1e4)])
def test_an_impossible_measurement_is_named(name, value):
    (w,) = solutions(TODAY, [7])
    measured = w.but(**{"net_work": w.net_work, "built_inertia": w.built_inertia} | {name: value})
    flywheel = FLYWHEEL.with_predictions(parameters_of(w, FLYWHEEL), w)
    mark = design_mark(measured, FLYWHEEL, flywheel)
    assert mark.points == 0 and f"`{name}`" in mark.message


@pytest.mark.parametrize(
    ("own", "named"),
    [({"J0": 1}, "Lower the value of band"), ({"t_max": 1}, "t_max"), ({"M_start": 1}, "M_start")],
)
def test_an_own_variant_without_a_design_is_named(own, named):
    with pytest.raises(drivelab.InputError, match=named):
        TODAY.key(TODAY.example | own)


@sweep(range(9))
def test_a_margin_passes(variants):
    """The next plate up, a fifth more inertia than the least, and a fifth of the band to spare."""
    for w in solutions(TODAY, variants):
        key, inertia = parameters_of(w, FLYWHEEL), design.as_measured(w)
        assert design.Disc(**key).mass < 50
        assert passes(w, FLYWHEEL, key | {"width": design.PLATES[design.PLATES.index(key["width"]) + 1]})
        assert passes(w, FLYWHEEL, disc_for(1.2 * inertia.needed_inertia(w.band), w))
        assert passes(w, FLYWHEEL, disc_for(inertia.needed_inertia(0.8 * w.band), w))
        assert not passes(w, FLYWHEEL, disc_for(0.95 * inertia.needed_inertia(w.band), w))


@sweep(range(1, 5))
def test_a_second_method_earns_the_measurements(variants):
    for number, w in zip(variants, solutions(TODAY, variants), strict=True):
        lab = drivelab.open_lab("planetary", number, edition=3)
        verdicts = {lab.answer(name, value).verdict for name, value in measure_another_way(lab, w).items()}
        assert verdicts == {"correct"}, number


@sweep(range(1, 5))
def test_a_failed_test_shows_no_limit_but_the_specification(variants):
    for w in solutions(TODAY, variants):
        checks = design_mark(w, FLYWHEEL, FLYWHEEL.with_predictions(FLYWHEEL.start(w), w)).checks
        assert [check.high for check in checks] == approx([w.band, 2000 * (w.R + 2 * w.r), w.t_max])


@sweep(range(1, 5))
def test_figures_from_the_limits_or_the_drawing_earn_nothing(variants):
    """The measurements are made, and a loop tries the largest disc from every plate, and the key's own."""
    from_limits = from_drawing = 0
    for w in solutions(TODAY, variants):
        discs = [{"diameter": 2 * (w.R + 2 * w.r), "width": width} for width in design.PLATES]
        discs.append(parameters_of(w, FLYWHEEL))
        limits = {"fluctuation": 0.98 * w.band, "run_up_time": 0.98 * w.t_max}
        drawn = w.but(built_inertia=w.J0, net_work=0.0)
        from_limits += any(design_mark(w, FLYWHEEL, disc | limits).points for disc in discs)
        from_drawing += any(
            design_mark(w, FLYWHEEL, FLYWHEEL.with_predictions(disc, drawn)).points for disc in discs
        )
    assert max(from_limits, from_drawing) <= len(variants) / 10


@pytest.mark.slow
def test_no_multiple_of_the_drawings_inertia_is_nearly_always_a_passing_flywheel():
    truths = list(solutions(TODAY, sample(range(1, 201))))
    for multiple in np.arange(0.5, 5, 0.25):
        passed = sum(FLYWHEEL.rule(disc_for(multiple * w.J0, w), w, 0).share for w in truths)
        assert passed <= (0.7 if len(truths) == 200 else 0.9) * len(truths), multiple
