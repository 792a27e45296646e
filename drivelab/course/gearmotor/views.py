"""The gearmotor's scheme, the explorers of the methods, the catalogue and the duties, and the lists of all views."""

from typing import Protocol

from drivelab import catalogues
from drivelab.course.gearmotor import methods, tables
from drivelab.course.gearmotor.bench_views import DRIVE_PLOT, ConveyorLog
from drivelab.course.gearmotor.car_lift import CarLift
from drivelab.course.gearmotor.methods import Method
from drivelab.course.gearmotor.solution import GearmotorSolution
from drivelab.graphics import style, symbols
from drivelab.graphics.pen import Pen
from drivelab.graphics.pictures import Scheme
from drivelab.language import tr, tr_context, translatable, with_decimal_mark
from drivelab.mechanics import gearmotor
from drivelab.mechanics.constants import RPM
from drivelab.notation import number, quantity
from drivelab.views.controls import Pick, Slider
from drivelab.views.explorer import Explorer
from drivelab.views.reference import Reference

LOAD_CONTROLS = (
    Slider("M2", "torque M_2", 20, 500),
    Slider("hours", "hours per day", 0.5, 24, step=0.5, unit=""),
    Slider("J_load", "load's inertia J_load", 0.01, 5),
    Slider("starts", "starts per hour", 5, 100, step=5),
)
# The standard's own name for duty 2 is a word that few students know.
DUTY_LABELS = {duty: duty.name for duty in gearmotor.DUTIES} | {
    gearmotor.DUTIES[2]: translatable("medium, evenly spread")
}
DUTY_OPTIONS = {f"{duty.number}: {DUTY_LABELS[duty]}": duty for duty in gearmotor.DUTIES}
SIZES_SHOWN = 10  # the most that the catalogue's explorer has room for


def draw_machine(pen: Pen, _: GearmotorSolution) -> None:
    """Draw the motor, the worm and its wheel in their housing, and the chain to the driven machine."""
    pen.box(270, 18, 430, 222, colour=style.GREY, dashes="--", width=0.9)
    symbols.shaft(pen, (230, 186), (420, 186))
    symbols.motor(pen, 230, 186, tr_context("short label", "motor"))
    for x in (286, 412):
        symbols.bearing(pen, x, 186)
    pen.box(305, 170, 395, 202, fill=style.WHITE)
    for x in range(307, 386, 10):
        pen.line([x, x + 8], [170, 202], width=0.9)
    pen.circle(350, 102, 68, fill=symbols.STEEL)
    pen.circle(350, 102, 30, fill=style.WHITE)
    pen.circle(640, 102, 30, fill=symbols.LOAD)
    pen.dots([350, 640], 102, size=5)
    for direction in (1, -1):
        pen.line([348, 638], 102 + 30 * direction, style.GREY, 2.5, ":")
    pen.arrow((350, 102), (480, 102), style.RED)
    pen.label(480, 102, tr("radial load F_r"), "right", style.RED)
    for x, y, text, side in (
        (198, 162, tr("1400 rpm, J_rotor"), "below"),
        (430, 186, tr("worm"), "right"),
        (270, 90, tr("worm wheel: ratio j, efficiency η\noutput shaft: M_2 at n_2"), "left"),
        (672, 102, tr("driven machine\nJ_load, at the output"), "right"),
        (540, 72, tr("chain 1:1"), "below"),
    ):
        pen.label(x, y, text, side, gap=8)


def _torque_factor(w: GearmotorSolution, method: Method) -> float:
    """Return the factor by which a method multiplies the output torque."""
    if method == "a":
        return w.service_factor_a
    if method == "b":
        return w.service_factor_b
    return w.operating_factor


class MethodComparison(Explorer[GearmotorSolution]):
    """Compares the torques that the three methods ask for. A subclass supplies the controls."""

    name = "methods"
    title = "Three methods side by side"
    alt = "For each method, a bar shows the required rated torque beside the rated torques of the sizes"
    height = 300

    def setup(self) -> None:
        (ax,) = style.add_axes(self.figure, left=170, top=40)
        self.bars = self.plot(
            ax, xlim=(10, 3000), xlog=True, ylim=(2.6, -0.6), xlabel=tr("required rated torque, N·m")
        )
        ax.set_yticks(range(3), [tr("a. Privodnaya Tekhnika"), "b. Motovario", tr("c. NTC Reduktor")])
        ax.grid(False)
        pen = Pen(ax)
        for index, trial in enumerate(methods.select(self.lab.solve(self.example), "b").trials):
            unit = trial.unit
            ax.axvline(unit.torque, color=style.GREY, linewidth=0.8, linestyle=":")
            gap = 2 + 15 * (index % 2)  # Neighbouring labels would overlap on one line.
            pen.label(unit.torque, -0.6, unit.size, "above", style.GREY, 9, gap=gap)

    def draw_methods(self, w: GearmotorSolution) -> str:
        """Draw a bar and the chosen size for every method, and return the caption."""
        all_methods: tuple[Method, ...] = ("a", "b", "c")
        for row, method in enumerate(all_methods):
            selection = methods.select(w, method)
            first_trial = selection.trials[0]
            required_torque = first_trial.torque_use * first_trial.unit.torque
            self.bars.box(10, row - 0.25, required_torque, row + 0.25, fill=style.SKY, colour=None)
            unit = selection.unit
            self.bars.dots(unit.torque, row, style.BLUE, "D", 7)
            self.bars.label(unit.torque, row, unit.size, "right", style.BLUE, gap=9, bold=True, backed=True)
            life_factor = f" / {number(1.15)}" if method == "a" else ""
            self.bars.label(10, row, f"M_2 × {number(_torque_factor(w, method), 3)}{life_factor}", "right")
        return tr(
            "The inertia ratio is {ratio}, which gives class {class_a} in method a and class {class_b} in "
            "method b. Each method chooses the smallest size that has the required torque and permits the "
            "radial load of 1500 N.",
            ratio=number(w.inertia_ratio, 2),
            class_a=w.load_class_a,
            class_b=w.load_class_b,
        )


class LoadValues(Protocol):
    M2: float
    hours: float
    J_load: float
    starts: float


class MethodsValues(LoadValues, Protocol):
    ambient: float


class Methods(MethodComparison):
    controls = (*LOAD_CONTROLS, Slider("ambient", "air temperature", 10, 50, step=5))

    def draw(self, values: MethodsValues) -> str:
        return self.draw_methods(self.solution(values))


class CatalogueValues(Protocol):
    M2: float
    radial_load: float
    n2: float
    factor: float


class Catalogue(Explorer[GearmotorSolution]):
    """Tries every size of the nearest ratio, from the SW range or from a user's own `catalogue` file."""

    name = "catalogue"
    title = "Why each size passes or fails"
    alt = "For each size, the torque and the radial load in per cent of their limits, and whether it passes"
    controls = (
        Slider("M2", "torque M_2", 10, 1500),
        Slider("radial_load", "radial load F_r", 300, 20000),
        Slider("n2", "output speed n_2", 14, 280),
        Slider("factor", "service factor FS", 0.8, 3, step=0.1, start=0.8, unit=""),
    )

    def setup(self, catalogue: str | None = None) -> None:
        self.units = catalogues.reducers(catalogue)
        (ax,) = style.add_axes(self.figure, left=100, right=430)
        self.bars = self.plot(
            ax, xlim=(0, 200), ylim=(1, 0), yticks=[], xlabel=tr("load, % of the permitted value")
        )
        ax.axvline(100, color=style.INK, linewidth=1)
        style.legend(
            ax, {tr("torque × FS"): style.patch(style.BLUE), tr("radial load"): style.patch(style.ORANGE)}
        )

    def draw(self, values: CatalogueValues) -> str:
        ratio = gearmotor.nearest_ratio(self.units, values.n2 * RPM)
        selection = gearmotor.select_reducer(self.units, ratio, values.M2, values.factor, values.radial_load)
        trials = selection.trials
        passing = [index for index, trial in enumerate(trials) if not trial.reasons]
        chosen_index = passing[0] if passing else len(trials)

        # Of a long catalogue, only the sizes around the chosen one are shown.
        first_index = max(min(chosen_index - SIZES_SHOWN // 2, len(trials) - SIZES_SHOWN), 0)
        shown = trials[first_index : first_index + SIZES_SHOWN]
        row_height = 1 / max(len(shown), 4)
        for row, trial in enumerate(shown):
            self._draw_trial(
                trial, (row + 0.5) * row_height, row_height, chosen=first_index + row == chosen_index
            )

        unit = selection.unit  # If no size passes this raises InputError, so it must follow the drawing.
        return tr(
            "The nearest ratio is {ratio}, which gives {speed}. The rated torque of the chosen size is "
            "{factor} times the torque of the load.",
            ratio=number(ratio),
            speed=quantity(unit.output_speed / RPM, "rpm", 3),
            factor=number(unit.torque / values.M2, 3),
        )

    def _draw_trial(self, trial: gearmotor.Trial, y: float, row_height: float, chosen: bool) -> None:
        bar_height = 0.34 * row_height
        self.bars.box(0, y - bar_height, 100 * trial.torque_use, y, fill=style.BLUE, colour=None)
        self.bars.box(0, y, 100 * trial.radial_use, y + bar_height, fill=style.ORANGE, colour=None)
        self.bars.label(0, y, trial.unit.size[:12], "left", bold=chosen)
        if trial.reasons:
            verdict, colour = "✗ " + ", ".join(trial.reasons), style.INK
        elif chosen:
            verdict, colour = tr("✓ chosen"), style.INK
        else:
            verdict, colour = tr("larger than needed"), style.GREY
        self.bars.label(200, y, verdict, "right", colour, size=9, gap=10, bold=chosen)


class DutiesValues(Protocol):
    duty: str
    factor: float


class Duties(Explorer[GearmotorSolution]):
    """Converts between a typical duty and a service factor, in both directions."""

    name = "duty"
    title = "Duties of GOST 21354 and service factors"
    alt = "The range of service factors that matches each of the six duties"
    controls = (
        Pick("duty", "duty", list(DUTY_OPTIONS)),
        Slider("factor", "service factor FS", 0.8, 3.2, step=0.05, start=1.5, unit=""),
    )
    height = 260
    caveat = translatable(
        "These duties were defined for cylindrical gears, so do not use them to choose your worm reducer."
    )

    def setup(self) -> None:
        (ax,) = style.add_axes(self.figure, left=215)
        self.ranges = self.plot(ax, xlim=(0.7, 3.3), ylim=(5.6, -0.6), xlabel=tr("service factor FS"))
        ax.set_yticks(
            range(len(DUTY_OPTIONS)), [f"{duty.number}: {tr(DUTY_LABELS[duty])}" for duty in gearmotor.DUTIES]
        )

    def draw(self, values: DutiesValues) -> str:
        picked = DUTY_OPTIONS[values.duty]
        for duty in gearmotor.DUTIES:
            fill = style.BLUE if duty == picked else style.PALE
            self.ranges.box(duty.low, duty.number - 0.3, duty.high, duty.number + 0.3, fill=fill, width=0.8)
            label = with_decimal_mark(f"{duty.low:.1f}–{duty.high:.1f}")
            self.ranges.label(duty.high, duty.number, label, "right", bold=duty == picked, backed=True)
        self.ranges.line(values.factor, [-1, 6], style.RED, dashes="--")
        self.ranges.label(values.factor, -0.6, f"FS = {number(values.factor)}", "above", style.RED)

        factor = number(values.factor)
        duties = ", ".join(
            f"{duty.number} ({tr(DUTY_LABELS[duty])})" for duty in gearmotor.duties_for(values.factor)
        )
        if duties:
            permitted = tr(
                "The hardest duty that a factor of {factor} permits is {duties}.",
                factor=factor,
                duties=duties,
            )
        else:
            permitted = tr("A factor of {factor} is too small for any of the duties.", factor=factor)
        needed = tr(
            "Duty {number} needs a factor of {low:.1f} to {high:.1f}.",
            number=picked.number,
            low=picked.low,
            high=picked.high,
        )
        return f"{needed} {permitted} {tr(self.caveat)}".rstrip()


SCHEMES = (
    Scheme(
        "machine",
        "A motor turns a worm and its wheel, whose shaft drives a machine by a chain",
        draw_machine,
        232,
    ),
)
EXPLORERS = (Methods, Catalogue, Duties, CarLift, ConveyorLog)
TABLES = (
    Reference("reducers", tables.reducers),
    Reference("service-factors", tables.service_factors),
    Reference("hours", tables.hours_factors),
    Reference("starts", tables.starts_factors),
    Reference("ambient", lambda: tables.condition_factors("f_ambient")),
    Reference("conditions", lambda: tables.condition_factors("k")),
    Reference("gearmotors", tables.gearmotors),
    Reference("motors", tables.motors),
)
DESIGN_PLOTS = (DRIVE_PLOT,)
