"""Margins, sensitivity, stability and step metrics, against python-control and closed forms."""

import math

import control
import numpy as np
import pytest
from scipy.optimize import brentq

from drivelab import InputError
from drivelab.simulation import Diagram, Step


def loop(*blocks, step=None):
    """Blocks in a row under unit feedback: (numerator, denominator), that with a period, or a delay."""
    model, last = Diagram(), "e"
    model.source("r", step or Step(1))
    model.sum("e", "r", "-y")
    for index, block in enumerate(blocks):
        name = "y" if index == len(blocks) - 1 else f"b{index}"
        if not isinstance(block, tuple):
            model.delay(name, last, block)
        else:
            (model.transfer if len(block) == 2 else model.discrete)(name, last, *block)
        last = name
    return model


def speed_loop(seed):
    """A PI controller, every other one with a notch, a lag and a lightly damped two-mass drive."""
    rng = np.random.default_rng(seed)
    J1, J2, K = *(10 ** rng.uniform(-2.6, -1.6, 2)), rng.uniform(300, 3000)
    b, crossover = K * 10 ** rng.uniform(-5.5, -4), 10 ** rng.uniform(1.2, 2.7)
    kp, resonance = crossover * (J1 + J2), math.sqrt(K / J1 + K / J2) * rng.uniform(0.85, 1.15)
    notch = ([1, 0.1 * resonance, resonance**2], [1, resonance, resonance**2]) if seed % 2 else ([1], [1])
    drive = [J2, b, K] if seed % 3 else [b, K], [J1 * J2, b * (J1 + J2), K * (J1 + J2), 0]
    return [([kp, kp * crossover / 4], [1, 0]), notch, ([1], [1e-3, 1]), drive]


def series(blocks):
    return control.series(*(control.tf(*block) for block in blocks))


def check_crossovers(ours, peer, highest=np.inf):
    gains, phases, _, phase_crossovers, gain_crossovers, _ = control.stability_margins(peer, returnall=True)
    theirs = [pair for pair in zip(phase_crossovers, gains, strict=True) if 1e-3 < pair[0] < highest]
    listed = [crossover for crossover in ours.gain_margins if crossover.omega < highest]
    assert np.ravel(listed) == pytest.approx(np.ravel(theirs), rel=1e-5)
    assert np.ravel(ours.phase_margins) == pytest.approx(np.ravel([gain_crossovers, phases], "F"), rel=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_a_resonant_loop_against_python_control(seed):
    ours, peer = loop(*speed_loop(seed)).margins("b1"), series(speed_loop(seed))
    check_crossovers(ours, peer)
    gain, phase, distance, *_ = control.stability_margins(peer)
    assert (ours.gain_margin, ours.phase_margin) == pytest.approx((gain, phase), rel=1e-5)
    assert ours.sensitivity_peak == pytest.approx(max(1 / distance, 1), rel=1e-5)
    assert ours.stable == (control.feedback(peer).poles().real.max() < 0)


@pytest.mark.parametrize("seed", range(40))
def test_a_resonant_loop_with_a_delay_against_python_control(seed):
    """The peer has a Padé approximant, which is good to 5000 rad/s."""
    ours = loop(*speed_loop(seed), 1e-3).margins("e")
    scaled = [
        (polynomial * 1e3 ** np.arange(len(polynomial))[::-1] for polynomial in block)
        for block in speed_loop(seed)
    ]
    peer = series([*scaled, control.pade(1, 8)])  # in rad/ms, where its polynomials are well scaled
    in_ms = {
        name: [crossover._replace(omega=crossover.omega / 1e3) for crossover in getattr(ours, name)]
        for name in ("gain_margins", "phase_margins")
    }
    check_crossovers(type("InMilliseconds", (), in_ms), peer, highest=5)
    assert ours.sensitivity_peak == pytest.approx(1 / control.stability_margins(peer)[2], rel=1e-5)
    assert ours.stable == (control.feedback(peer).poles().real.max() < 0)


@pytest.mark.parametrize("gain", [0.01, 1, math.pi / 2 - 1e-6, math.pi / 2 + 1e-6, 7.5, 300])
def test_an_integrator_with_a_delay(gain):
    """At a gain of 7.5 the phase margin is positive again, and the loop is unstable all the same."""
    margins = loop(([gain], [1, 0]), 1.0).margins("y")
    assert margins.stable == (gain < math.pi / 2)
    assert margins.gain_margins[0] == pytest.approx((math.pi / 2, math.pi / 2 / gain))
    phase = (270 - math.degrees(gain)) % 360 - 180
    assert (margins.gain_crossover, margins.phase_margin) == pytest.approx((gain, phase), abs=1e-6)


@pytest.mark.parametrize(
    ("blocks", "stable"),
    [
        ([([2], [1, -1])], True),
        ([([0.5], [1, -1])], False),
        ([([1], [1, -1])], False),
        ([([1], [1, 0, 0])], False),
        ([([0.9], [1]), 0.1], True),
        ([([1.1], [1]), 0.1], False),
        ([([1, 1], [1, 0]), ([1, 0], [1, 1, 1])], True),  # a current loop: the free rotor's drift is no fault
        ([([1, 0, 4], [1, 2, 4]), ([1], [1, 0, 4, 0])], False),  # a notch only hides an undamped resonance
        ([([1, -1], [1, 1]), ([1], [1, -1])], False),
        ([([1, 0, 1], [1, 0, 4, 0])], True),
    ],
)
def test_stability_where_margins_do_not_tell(blocks, stable):
    assert loop(*blocks).margins("e").stable is stable


def test_an_unstable_plant_has_a_margin_downward():
    margins = loop(([2], [1, -1])).margins("e")
    assert (margins.gain_margin, margins.phase_crossover, margins.phase_margin) == pytest.approx((0.5, 0, 60))


def test_two_crossovers_close_together_are_both_found():
    """The resonance rises above 1 by a ten-thousandth."""
    blocks = [([1.0001 * 0.2 * math.sqrt(0.99)], [1, 0.2, 1])]
    margins = loop(*blocks).margins("e")
    assert len(margins.phase_margins) == 2
    check_crossovers(margins, series(blocks))


def test_no_crossover_is_an_infinite_margin():
    margins = loop(([0.5], [1, 1])).margins("e")
    assert (margins.gain_margin, margins.phase_margin, margins.sensitivity_peak) == (math.inf, math.inf, 1)
    assert "Gain margin infinite" in repr(margins)


def test_an_unstable_loop_shows_no_margins():
    """10/(s + 1)³ is unstable, since its gain limit is 8."""
    margins = loop(([10], [1, 3, 3, 1])).margins("e")
    assert repr(margins) == "The closed loop is not stable, so its margins have no meaning."
    assert margins.gain_margin == pytest.approx(0.8)


def test_an_inner_loop_with_a_delay_stays_closed():
    model = Diagram()
    model.source("r", 1)
    model.sum("e", "r", "-y")
    model.sum("inner", "e", "-v")
    model.delay("late", "inner", 0.3)
    model.transfer("v", "late", [2], [1, 0])
    model.integrator("y", "v")
    bode = model.margins("e").open_loop
    s = 1j * bode.omega
    assert bode.response == pytest.approx(2 / (s * np.exp(0.3 * s) + 2) / s)


@pytest.mark.parametrize("cut", ["e", "b0", "b1", "b2", "y"])
@pytest.mark.parametrize(("kp", "late"), [(3, 1), (9, 2), (40, 1)])
def test_a_sampled_loop_against_python_control(kp, late, cut):
    period, plant = 0.02, ([1], [0.1, 1])
    controller = [kp, -0.9 * kp], [1, -1]
    ours = loop((*controller, period), late * period, plant, ([2], [0.3, 1])).margins(cut)
    peer = control.c2d(series([plant, ([2], [0.3, 1])]), period) * control.tf(*controller, period)
    peer *= control.tf([1], [1] + [0] * late, period)
    omega = np.linspace(0.1, np.pi / period, 50_001)
    assert ours.open_loop.response[40:] == pytest.approx(
        peer(np.exp(1j * period * ours.open_loop.omega[40:]))
    )
    assert ours.sensitivity_peak == pytest.approx(
        abs(1 / (1 + peer(np.exp(1j * period * omega)))).max(), 1e-5
    )
    assert ours.stable == (abs(control.feedback(peer).poles()).max() < 1)
    assert abs(control.feedback(peer * ours.gain_margins[0].margin).poles()).max() == pytest.approx(1)


@pytest.mark.parametrize("late", [0, 0.25])
def test_the_gain_limit_of_a_sampled_integrator(late):
    """With a delay of d periods the poles obey z² + (k(1 − d) − 1)z + kd = 0."""
    blocks = [([1], [1], 1.0), *([late] if late else []), ([1], [1, 0])]
    assert loop(*blocks).margins("e").gain_margin == pytest.approx(
        2 / (1 - 2 * late), rel=1e-2 if late else 1e-9
    )


def test_a_run_that_a_delay_makes_unstable_is_refused():
    with pytest.raises(InputError, match=r"unstable.*'y'"):
        loop(1.0, ([1.6], [1, 0])).simulate(1)
    assert loop(0.1, ([2], [1, -1])).simulate(1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: loop(([1], [1, 0])).margins("r"), "'r' is in no loop"),
        (lambda: loop(([1], [1, 0])).margins("Y"), "Did you mean 'y'"),
        (lambda: loop(([1], [1], 0.1), ([1], [1], 0.3), ([1], [1, 0])).margins("e"), "different periods"),
        (lambda: loop(([1], [1, 0])).step_metrics("y", 1), "has not settled"),
        (lambda: loop(([1], [1, 0]), step=Step(0)).step_metrics("y", 1), "makes no step"),
        (lambda: loop(([1], [1, 0])).step_metrics("y", 20, band=2), "band"),
        (lambda: loop(([1], [1, 0]), step=Step(1, at=5)).step_metrics("y", 2), "within the run"),
    ],
)
def test_a_bad_request_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("duration", [30, 3000])
@pytest.mark.parametrize("step", [Step(1), Step(-5, at=0.7)])
def test_step_metrics_at_the_modulus_optimum(duration, step):
    """With T = 1/2, the response is 1 − e^−t (cos t + sin t)."""
    metrics = loop(([1], [0.5, 1, 0]), step=step).step_metrics("y", duration)

    def reaching(level, low, high):
        return brentq(lambda t: 1 - math.exp(-t) * (math.cos(t) + math.sin(t)) - level, low, high)

    assert (metrics.overshoot, metrics.peak_time) == pytest.approx(
        (100 * math.exp(-math.pi), math.pi), rel=2e-4
    )
    assert metrics.rise_time == pytest.approx(reaching(0.9, 0, 3) - reaching(0.1, 0, 3), rel=2e-4)
    assert metrics.settling_time == pytest.approx(reaching(1.02, math.pi, 6), rel=2e-4)


def test_step_metrics_of_a_signal_that_jumps_and_of_one_that_falls_short():
    """The first is 1 − e^−t/2."""
    metrics = loop(([1, 2], [1, 0])).step_metrics("y", 30)
    assert (metrics.initial, metrics.overshoot) == (0, pytest.approx(0, abs=1e-9))
    assert (metrics.rise_time, metrics.settling_time) == pytest.approx(np.log([5, 25]), rel=1e-4)
    short = loop(([1], [1, 1])).step_metrics("y", 30, final=1)
    assert (short.rise_time, short.settling_time, short.peak) == (math.inf, math.inf, pytest.approx(0.5))
