"""The scheme of the drive, the explorers of other chains and of the full model, and the lists of all the views."""

from typing import Protocol

import numpy as np

from drivelab.course.transients.bench_views import SHAFTS_PLOT, LoadStep
from drivelab.course.transients.models import SIMULATED_TIME, full_model
from drivelab.course.transients.redesign_views import (
    C23_SLIDER,
    ParameterMap,
    ShaftChange,
    range_verdict,
)
from drivelab.course.transients.solution import TransientsSolution
from drivelab.graphics import style, symbols
from drivelab.graphics.pen import Pen, sheet
from drivelab.graphics.pictures import Scheme
from drivelab.language import tr
from drivelab.mechanics import transients
from drivelab.mechanics.modes import TorsionalModel
from drivelab.notation import number, quantity
from drivelab.views.controls import Pick, Slider
from drivelab.views.explorer import Explorer

FREE, GROUNDED, RING = "free at both ends", "grounded", "closed in a ring"


def draw_machine(pen: Pen, _: TransientsSolution) -> None:
    masses = [tr("motor J_1"), tr("gearbox J_2"), tr("spindle J_3")]
    shafts = [tr("c_12, torque M_12"), tr("c_23, torque M_23")]
    spindle_x = symbols.mass_chain(pen, 250, 590, 70, masses, shafts, radius=36)[-1]
    symbols.shaft(pen, (spindle_x + 11, 70), (spindle_x + 90, 70))
    symbols.turning(pen, spindle_x + 55, 70, 28, style.RED, backwards=True)
    pen.label(spindle_x + 55, 100, "M_step", "above", style.RED)
    symbols.spring(pen, (110, 70), (239, 70), style.GREY)
    symbols.ground(pen, (110, 105), (110, 35))
    pen.label(175, 80, tr("motor's spring\n(if included)"), "above", style.GREY)


class ChainsValues(Protocol):
    kind: str
    masses: int
    J1: float
    c12: float
    J2: float
    c23: float


class Chains(Explorer[TransientsSolution]):
    name = "chains"
    title = "Free, grounded and closed chains"
    alt = (
        "A chain of two to five masses, its natural frequencies, and its generalised parameters as "
        "fractions of their largest values"
    )
    controls = (
        Pick("kind", "type of chain", (FREE, GROUNDED, RING)),
        Slider("masses", "number of masses", 2, 5, step=1, start=3, unit=""),
        Slider("J1", "inertia J_1", 0.02, 2),
        Slider("c12", "stiffness c_12", 1000, 5e4),
    )

    def setup(self) -> None:
        self.scheme = self.pen(sheet(self.figure))
        left, right = style.add_axes(self.figure, (1, 1), top=160, left=30, across=130)
        self.spectrum = self.plot(
            left, xlim=(2, 500), xlog=True, ylim=(0, 1), yticks=[], xlabel=tr("natural frequencies f, Hz")
        )
        self.bars = self.plot(
            right,
            xlim=(0, 100),
            ylim=(3.6, -0.6),
            yticks=[],
            xlabel=tr("parameter, % of its largest possible value"),
        )

    def draw(self, values: ChainsValues) -> str:
        model = TorsionalModel.chain(
            [values.J1] + [values.J2] * (values.masses - 1),
            [values.c12] + [values.c23] * (values.masses - 2),
            ground=values.c23 if values.kind == GROUNDED else 0,
            ring=values.c23 if values.kind == RING else 0,
        )
        self._draw_chain(values.masses, values.kind)
        frequencies = model.modes().hz
        for frequency in frequencies:
            self.spectrum.line(frequency, [0, 0.9], style.BLUE, 2)

        mode_count = len(frequencies)
        parameters = transients.generalised_parameters(model)
        limits = transients.parameter_limits(mode_count)
        for row, (value, limit) in enumerate(zip(parameters, limits, strict=True)):
            self.bars.box(0, row - 0.3, 100 * value / limit, row + 0.3, fill=style.SKY, colour=None)
            self.bars.label(0, row, f"c_{row + 1} = {number(value, 3)}", "left")

        if mode_count in transients.BANDS:
            verdict = range_verdict(parameters)
        elif mode_count > 1:
            verdict = tr("No range is recommended for so many modes.")
        else:
            verdict = tr("A chain with one mode has no generalised parameters.")
        count = tr("The number of modes is {count}.", count=mode_count)
        others = tr(
            "The inertias and stiffnesses that have no slider are equal to J_2 and c_23 of variant 0."
        )
        return f"{count} {verdict} {others}"

    def _draw_chain(self, mass_count: int, kind: str) -> None:
        pen, y = self.scheme, 265
        masses = [f"J_{i}" for i in range(1, mass_count + 1)]
        shafts = [f"c_{i}{i + 1}" for i in range(1, mass_count)]
        half_length = 65 * (mass_count - 1)
        left, right = 450 - half_length, 450 + half_length
        symbols.mass_chain(pen, left, right, y, masses, shafts)
        if kind == GROUNDED:
            symbols.spring(pen, (left - 110, y), (left - 11, y))
            symbols.ground(pen, (left - 110, y + 30), (left - 110, y - 30))
        elif kind == RING:
            rim, top = y + 26, y + 63
            pen.line([left, left, 400], [rim, top, top], width=1.4)
            pen.line([500, right, right], [top, top, rim], width=1.4)
            symbols.spring(pen, (400, top), (500, top))


class FullModelValues(Protocol):
    beta: float
    T: float
    b: float
    c23: float


class FullModel(Explorer[TransientsSolution]):
    name = "motor"
    title = "The full model, with the damping and the motor"
    alt = "The torques of both shafts and of the motor after a load step, in the damped model"
    controls = (
        Slider("beta", "slope β", 2, 100),
        Slider("T", "time constant", 0.005, 0.1),
        Slider("b", "damper b", 0.1, 20, start=0.7, unit="N·m·s/rad"),
        C23_SLIDER,
    )

    def setup(self) -> None:
        (ax,) = style.add_axes(self.figure)
        self.curves = self.plot(
            ax, xlim=(0, SIMULATED_TIME), ylim=(-50, 250), xlabel=tr("time t, s"), ylabel=tr("torque, N·m")
        )
        ax.axhline(self.example["M_step"], color=style.GREY, linestyle=":", linewidth=1.2)
        entries = {
            tr("shaft 12"): {"colour": style.BLUE},
            tr("shaft 23"): {"colour": style.GREEN},
            tr("motor"): {"colour": style.RED, "dashes": "--"},
            tr("load torque"): {"colour": style.GREY, "dashes": ":"},
        }
        style.legend(ax, entries)

    def draw(self, values: FullModelValues) -> str:
        w = self.solution(values).but(b=values.b)
        t = np.linspace(0, SIMULATED_TIME, 751)
        M12, M23, motor_torque = w.M_step * full_model(w).response(t)[:3]
        self.curves.line(t, M23, style.GREEN, 1.1)
        self.curves.line(t, M12, style.BLUE, 1.3)
        self.curves.line(t, motor_torque, style.RED, dashes="--")
        return tr(
            "The peak torque is {peak_12} in shaft 12 and {peak_23} in shaft 23. In the steady state, the "
            "motor carries the whole load, and its speed has fallen by {drop}.",
            peak_12=quantity(M12.max(), "N·m", 3),
            peak_23=quantity(M23.max(), "N·m", 3),
            drop=quantity(w.M_step / w.beta, "rad/s", 3),
        )


SCHEMES = (
    Scheme(
        "machine",
        "Three inertias joined by two shafts, with a load step on the last inertia",
        draw_machine,
        135,
    ),
)
EXPLORERS = (ShaftChange, ParameterMap, Chains, FullModel, LoadStep)
DESIGN_PLOTS = (SHAFTS_PLOT,)
