"""The gain margin, the phase margin and the peak sensitivity of a feedback loop.

The loop gain L is evaluated on a grid that resolves every resonance of the open and of the closed loop. Each
crossover that the grid brackets is then narrowed down by repeated subdivision, and so is each closest approach of
the Nyquist curve to −1. Stability is decided separately, from the poles of the closed loop, because a resonant loop
can be unstable with positive margins. A sampled loop is analysed in z, up to the Nyquist frequency.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from drivelab.arrays import Complexes, Reals
from drivelab.errors import InputError
from drivelab.language import tr
from drivelab.simulation.analysis.frequency import (
    Asymptotes,
    Bode,
    damped_response,
    frequency_grid,
    frequency_response,
    resonance_frequencies,
    unwrap_phase,
)
from drivelab.simulation.analysis.signal_path import SignalPath
from drivelab.simulation.analysis.stability import finite_order_equivalent, poles
from drivelab.simulation.drawing.plot import Plot

_MAX_DELAY_PHASE = 1000.0  # rad
_SUBDIVISION = np.linspace(0, 1, 9)


class Crossover(NamedTuple):
    """A frequency at which a margin is taken.

    Parameters
    ----------
    omega : float
        The frequency, in rad/s.
    margin : float
        At a phase crossover, the gain margin as a ratio. At a gain crossover, the phase margin in degrees.
    """

    omega: float
    margin: float


_NO_CROSSOVER = Crossover(math.nan, math.inf)


@dataclass(frozen=True, repr=False)
class Margins:
    """The stability margins of a loop with the gain L, whose closed loop is L/(1 + L).

    Where there are several crossovers, `gain_margin` and `phase_margin` are taken at those nearest to the point −1.
    Where there is none, the margin is infinite and its frequency is NaN. As the last line of a cell, the result
    shows itself as a plot.

    Parameters
    ----------
    stable : bool
        Whether the closed loop is stable. Test this first, since an unstable loop can have positive margins.
    gain_margins : tuple of Crossover
        Every frequency at which the phase of L passes −180°, with the gain margin there.
    phase_margins : tuple of Crossover
        Every frequency at which the magnitude of L passes 1, with the phase margin there.
    sensitivity_peak : float
        The greatest magnitude of the sensitivity 1/(1 + L).
    peak_frequency : float
        The frequency of that peak, in rad/s.
    open_loop : Bode
        The frequency response of L.
    """

    stable: bool
    gain_margins: tuple[Crossover, ...]
    phase_margins: tuple[Crossover, ...]
    sensitivity_peak: float
    peak_frequency: float
    open_loop: Bode

    @property
    def _least_gain_margin(self) -> Crossover:
        return min(
            self.gain_margins, key=lambda crossover: abs(math.log(crossover.margin)), default=_NO_CROSSOVER
        )

    @property
    def _least_phase_margin(self) -> Crossover:
        return min(self.phase_margins, key=lambda crossover: abs(crossover.margin), default=_NO_CROSSOVER)

    @property
    def gain_margin(self) -> float:
        """The factor on the gain that takes L through −1. It is under 1 if less gain does that."""
        return self._least_gain_margin.margin

    @property
    def gain_margin_db(self) -> float:
        """The gain margin, in dB."""
        return 20 * math.log10(self.gain_margin)

    @property
    def phase_crossover(self) -> float:
        """The frequency at which the gain margin is taken, in rad/s."""
        return self._least_gain_margin.omega

    @property
    def phase_margin(self) -> float:
        """The added phase lag that takes L through −1, in degrees. It is negative if a lead does that."""
        return self._least_phase_margin.margin

    @property
    def gain_crossover(self) -> float:
        """The frequency at which the phase margin is taken, in rad/s."""
        return self._least_phase_margin.omega

    @property
    def sensitivity(self) -> Bode:
        """The frequency response of the sensitivity 1/(1 + L)."""
        return Bode(self.open_loop.omega, 1 / (1 + self.open_loop.response), tr("the sensitivity"))

    def plot(self) -> None:
        """Plot the loop gain, the sensitivity and the phase, with dots where the margins and the peak are taken."""
        from drivelab.simulation.drawing.plotting import show_plots

        show_plots(self._plots(), description=repr(self), heading=repr(self))

    def _plots(self) -> list[Plot]:
        """Show only the frequencies at which the gain is within 60 dB of 1, and only the first turns of the phase."""
        loop = self.open_loop
        (near_unity,) = (abs(loop.db) < max(60, abs(loop.db).min() + 20)).nonzero()
        shown = slice(max(near_unity[0] - 1, 0), near_unity[-1] + 2)
        omega, db, phase = loop.omega[shown], loop.db[shown], loop.phase[shown]
        sensitivity = self.sensitivity.db[shown]

        def mark(frequency: float, curve: Reals) -> list[tuple[float, float]]:
            if not 0 < frequency < math.inf:
                return []
            return [(frequency, float(np.interp(frequency, omega, curve)))]

        gain_plot = Plot(
            omega,
            {tr("loop gain L, dB"): db, tr("sensitivity 1/(1 + L), dB"): sensitivity},
            levels=[0],
            marks=mark(self.phase_crossover, db) + mark(self.peak_frequency, sensitivity),
            view=(-60, 60),
            over_frequency=True,
        )
        phase_marks = mark(self.gain_crossover, phase)
        lowest_phase = min([-540, *(marked_phase for _, marked_phase in phase_marks)])
        phase_plot = Plot(
            omega,
            {tr("phase of L, °"): phase},
            levels=[-540, -180, 180],
            marks=phase_marks,
            view=(lowest_phase, math.inf),
            over_frequency=True,
            in_degrees=True,
        )
        return [gain_plot, phase_plot]

    def _ipython_display_(self) -> None:
        self.plot()

    def __repr__(self) -> str:
        if not self.stable:
            return tr("The closed loop is not stable, so its margins have no meaning.")
        stability = tr("The closed loop is stable.")
        gain, phase = tr("Gain margin infinite"), tr("phase margin infinite")
        if self.gain_margins:
            gain = tr(
                "Gain margin {margin:.1f} dB at {omega:.4g} rad/s",
                margin=self.gain_margin_db,
                omega=self.phase_crossover,
            )
        if self.phase_margins:
            phase = tr(
                "phase margin {margin:.1f}° at {omega:.4g} rad/s",
                margin=self.phase_margin,
                omega=self.gain_crossover,
            )
        peak = tr("sensitivity peak {peak:.3g}", peak=self.sensitivity_peak)
        return f"{stability} {gain}, {phase}, {peak}.".replace(" -", " −")


def compute_margins(loop: SignalPath, signal: str) -> Margins:
    """Find the margins of the loop gain `loop`, which was cut open at `signal`."""
    asymptotes = Asymptotes.of(loop)
    if asymptotes.gain == 0:
        raise InputError(
            tr(
                "{signal!r} is in no loop: a change in this signal is not fed back to it. Name a signal "
                "that is inside the feedback loop.",
                signal=signal,
            )
        )
    if loop.sampled_nodes:
        loop = _cut_at_sample(loop, asymptotes, signal).discretised()
        poles_at_origin = max(-asymptotes.slope, 0) + asymptotes.hidden_integrators
        asymptotes = replace(asymptotes, roots=poles(loop)[poles_at_origin:])
    closed_loop, is_certain = finite_order_equivalent(loop.closed_loop())
    closed_poles = poles(closed_loop)[asymptotes.hidden_integrators :]

    grid, phase = unwrap_phase(loop, asymptotes, _search_frequencies(loop, asymptotes, closed_poles))
    omega, gain = _refine_near_misses(loop, grid)
    peak, peak_frequency = _sensitivity_peak(loop, asymptotes, omega, gain)

    noise = 1e-9 * abs(closed_poles) + 1e-15 * abs(closed_poles).max(initial=0)
    stable = bool((closed_poles.real < -noise).all()) and peak < 1e9
    if stable and not is_certain:
        raise InputError(
            tr(
                "The stability of the loop through {signal!r} cannot be determined, because its gain stays "
                "high while its delay adds too many turns of phase lag.",
                signal=signal,
            )
        )
    return Margins(
        stable=stable,
        gain_margins=_gain_margins(loop, asymptotes, omega, gain),
        phase_margins=_phase_margins(loop, omega, gain),
        sensitivity_peak=peak,
        peak_frequency=peak_frequency,
        open_loop=Bode(
            omega, gain, tr("the loop cut at {signal}", signal=signal), np.interp(omega, grid, phase)
        ),
    )


def _cut_at_sample(loop: SignalPath, asymptotes: Asymptotes, signal: str) -> SignalPath:
    """Move the cut to a held signal or to a sampler's input, since only there has the loop a gain in z."""
    loop = loop.with_delays_in_z()
    is_continuous = [index not in loop.sampled_nodes for index in range(len(loop.matrix))]
    if not loop.matrix[-1, is_continuous].any():  # the signal is held
        return loop.with_delays_in_z(input_is_held=True)
    if not loop.matrix[is_continuous, -1].any():  # only samplers read the signal
        return loop

    # Try a cut after each sampled block. It is the same loop if it has the same gain at two arbitrary points.
    s = np.array([0.3 + 1j, 0.1 + 3j], np.complex128) * float(np.median(asymptotes.corners))
    closed = loop.closed_loop()
    expected = loop.low_frequency_equivalent().response(s)
    for index in loop.sampled_nodes:
        matrix = closed.matrix.copy()
        matrix[:, -1] = closed.matrix[:, index]
        matrix[:, index] = 0
        matrix[-1, index] = -1
        candidate = replace(loop, matrix=matrix)
        if np.allclose(candidate.low_frequency_equivalent().response(s), expected, rtol=1e-9, atol=0):
            return candidate.with_delays_in_z(input_is_held=True)
    raise InputError(
        tr(
            "{signal!r} is in a sampled loop and in a continuous one, and has no single loop gain. Cut "
            "at a sampled signal, such as {example!r}.",
            signal=signal,
            example=loop.nodes[loop.sampled_nodes[0]].name,
        )
    )


def _search_frequencies(loop: SignalPath, asymptotes: Asymptotes, closed_poles: Complexes) -> Reals:
    low, high = asymptotes.corners.min() / 100, asymptotes.corners.max() * 100
    if loop.period:
        high = math.pi / loop.period
        low = min(low, high / 100)
    elif (
        loop.total_delay
    ):  # the phase crossovers never end, so stop where the gain has become too small to matter
        omega = frequency_grid(
            math.tau / loop.total_delay, _MAX_DELAY_PHASE / loop.total_delay, asymptotes.roots
        )
        magnitudes = abs(damped_response(loop, omega))
        high = 1.2 * omega[magnitudes >= min(0.3 * magnitudes.max(), 0.1)].max()
    resonances = resonance_frequencies(closed_poles)
    resonances = resonances[(low < resonances) & (resonances < high)]
    return np.union1d(frequency_grid(low, high, asymptotes.roots, loop.total_delay), resonances)


def _refine_near_misses(loop: SignalPath, omega: Reals) -> tuple[Reals, Complexes]:
    """Refine the grid where L turns back just short of a crossover, since a pair of them may lie between two points.

    Return the new grid, and L on it.
    """
    gain = frequency_response(loop, omega)
    for _ in range(3):
        # Row 0 is for gain crossovers, and row 1 for phase crossovers.
        distances = abs(np.array([abs(gain) - 1, np.angle(-gain)]))
        crosses = np.array([np.diff(abs(gain) > 1), np.diff(gain.imag > 0)])
        before, middle, after = distances[:, :-2], distances[:, 1:-1], distances[:, 2:]
        is_minimum = (middle > 1e-9) & (middle < np.minimum(before, after))
        may_reach_zero = middle < before + after - 2 * middle
        is_near_miss = is_minimum & may_reach_zero & ~crosses[:, 1:] & ~crosses[:, :-1]
        (misses,) = is_near_miss.any(axis=0).nonzero()
        if not len(misses):
            break
        added = np.linspace(omega[misses], omega[misses + 2], 11, endpoint=False)[1:].ravel()
        omega, order = np.unique(np.concatenate([omega, added]), return_index=True)
        gain = np.concatenate([gain, frequency_response(loop, added)])[order]
    return omega, gain


def _sign_changes(loop: SignalPath, measure: Callable[[Complexes], Reals], low: Reals, high: Reals) -> Reals:
    """Find the frequency at which `measure` of L changes its sign, in each bracket from `low` to `high`."""
    brackets = np.arange(len(low))
    for _ in range(3):
        omega = low[:, None] + (high - low)[:, None] * _SUBDIVISION
        values = measure(frequency_response(loop, omega.ravel())).reshape(omega.shape)
        change = ((values[:, 1:] > 0) != (values[:, :1] > 0)).argmax(axis=1)
        low, high = omega[brackets, change], omega[brackets, change + 1]
    before, after = values[brackets, change], values[brackets, change + 1]
    fraction = np.divide(before, before - after, out=np.zeros(len(low)), where=before != after)
    return np.asarray(low + (high - low) * fraction.clip(0, 1))


def _phase_margins(loop: SignalPath, omega: Reals, gain: Complexes) -> tuple[Crossover, ...]:
    (brackets,) = np.diff(abs(gain) > 1).nonzero()
    frequencies = _sign_changes(
        loop, lambda L: np.hypot(L.real, L.imag) - 1, omega[brackets], omega[brackets + 1]
    )
    margins = np.angle(-frequency_response(loop, frequencies), deg=True)
    return tuple(map(Crossover, frequencies.tolist(), margins.tolist()))


def _gain_margins(
    loop: SignalPath, asymptotes: Asymptotes, omega: Reals, gain: Complexes
) -> tuple[Crossover, ...]:
    """Find the phase crossovers. A jump at an undamped root does not count, nor does a constant −180°."""
    is_off_axis = abs(gain.imag) > 1e-9 * abs(gain)
    grid, values = omega[is_off_axis], gain[is_off_axis]
    (brackets,) = (np.diff(values.imag > 0) & (values.real[1:] < 0) & (values.real[:-1] < 0)).nonzero()
    frequencies = _sign_changes(loop, np.imag, grid[brackets], grid[brackets + 1])
    margins = 1 / abs(frequency_response(loop, frequencies))
    crossovers = list(map(Crossover, frequencies.tolist(), margins.tolist()))
    # L is real at zero frequency and at the Nyquist frequency, and is a crossover there if it is negative.
    if asymptotes.slope == 0 and asymptotes.gain < 0:
        crossovers.insert(0, Crossover(0.0, -1 / asymptotes.gain))
    if loop.period and gain[-1].real < -1e-12:
        crossovers.append(Crossover(float(omega[-1]), float(-1 / gain[-1].real)))
    return tuple(crossovers)


def _sensitivity_peak(
    loop: SignalPath, asymptotes: Asymptotes, omega: Reals, gain: Complexes
) -> tuple[float, float]:
    """Return the reciprocal of the least distance from L to −1, and its frequency, which may be zero or infinite."""
    distance = abs(1 + gain)
    padded = np.r_[np.inf, distance, np.inf]
    is_minimum = (distance <= padded[:-2]) & (distance < padded[2:])
    (minima,) = (is_minimum & (distance <= 1.3 * distance.min())).nonzero()
    low, high = omega[np.maximum(minima - 1, 0)], omega[np.minimum(minima + 1, len(omega) - 1)]
    brackets = np.arange(len(minima))
    for _ in range(6):
        grid = low[:, None] + (high - low)[:, None] * _SUBDIVISION
        values = abs(1 + frequency_response(loop, grid.ravel())).reshape(grid.shape)
        least = values.argmin(axis=1)
        low = grid[brackets, np.maximum(least - 1, 0)]
        high = grid[brackets, np.minimum(least + 1, len(_SUBDIVISION) - 1)]

    candidates = [(float(values.min()), float(grid.flat[values.argmin()]))]
    if asymptotes.slope >= 0:
        static_gain = asymptotes.gain if asymptotes.slope == 0 else 0.0
        candidates.append((abs(1 + static_gain), 0.0))
    if not loop.period:
        candidates.append((abs(1 + float(loop.matrix[-1, -1])), math.inf))
    least_distance, frequency = min(candidates)
    return 1 / least_distance if least_distance else math.inf, frequency
