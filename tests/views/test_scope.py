"""A scope on a user's own function, and results that show themselves."""

import numpy as np
import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

import drivelab
from drivelab import InputError
from drivelab.graphics import style
from drivelab.simulation import Diagram, Step
from drivelab.simulation.drawing.results import figure_of
from drivelab.views.controls import Pick
from drivelab.views.panel import Panel
from drivelab.views.scope_explorer import Scope
from tests.simulation.models import network, speed_loop
from tests.views.layout import layout_faults


def three_lags(gain):
    """It is stable up to a gain of 8."""
    loop = Diagram()
    loop.source("wanted", Step(1))
    loop.sum("error", "wanted", "-y")
    loop.transfer("y", "error", [gain], [1, 3, 3, 1])
    return loop


def build(gain=2):
    return three_lags(gain).simulate(40)


def faults(scope):
    with style.drawing():
        return layout_faults(scope.figure)


def test_the_plot_follows_the_users_model():
    scope = Scope(build, ["y"], {"gain": (0.1, 20)})
    for gain in (2, 0.5):
        scope.frame({"gain": gain})
        assert scope.pens[0][0]._strokes[0].path.vertices[-1, 1] == pytest.approx(gain / (1 + gain), abs=1e-3)


def test_an_unstable_setting_is_drawn_and_named():
    scope = Scope(build, [["wanted", "y"]], {"gain": (0.1, 1e4)})
    _, caption, possible = scope.frame({"gain": 9})
    assert possible and "unstable: an oscillation of 'y' at" in caption
    assert "unstable" not in scope.frame({"gain": 7})[1]
    scope.frame({"gain": 1e4})
    assert faults(scope) == []
    with pytest.raises(InputError, match="unstable"):
        build(9)


def test_a_failure_names_its_values_and_its_line_and_the_scope_goes_on():
    def fragile(J):
        return build(1 / J)

    scope = Scope(fragile, [], {"J": (0, 2)})
    _, caption, possible = scope.frame({"J": 0.0})
    assert not possible
    assert all(each in caption for each in ("J = 0", "return build(1 / J)", "ZeroDivisionError"))
    assert scope.frame({"J": 1.0})[2]


@pytest.mark.parametrize(
    "result",
    [
        lambda loop: loop.simulate(20),
        lambda loop: loop.bode("wanted", "y"),
        lambda loop: loop.margins("y"),
        lambda loop: (loop.step_metrics("y", 40, final=1), loop.margins("y")),
    ],
)
def test_every_kind_of_result_is_tidy_and_keeps_its_background(result):
    scope = Scope(lambda gain: result(three_lags(gain)), [], {"gain": (0.01, 100)})
    backgrounds = []
    for gain in (1, 0.01, 100):
        assert scope.frame({"gain": gain})[2]
        assert faults(scope) == []
        backgrounds.append(scope._background)
    assert backgrounds[0] is backgrounds[-1]


def test_ranges_menus_and_fixed_values_reach_the_function():
    calls = []

    def spy(a, b, c, d, e, f=0.37, g="two"):
        calls.append((a, b, c, d, e, f, g))
        return build()

    ranges = {"a": (1, 100), "b": (-1, 1, 0.25), "c": range(1, 6), "d": [True, False], "e": 5, "f": (0, 50)}
    panel = Panel(Scope(spy, [], ranges | {"g": ["one", "two"]}))
    assert calls[-1] == (10, 0.25, 3, True, 5, 0.37, "two")
    panel.controls["a"].value, panel.controls["d"].value = 12.3456, "False"
    assert calls[-1][0::3] == (12.3, False, "two")
    assert [each.name for each in panel.explorer.controls if isinstance(each, Pick)] == ["d", "g"]


@pytest.mark.parametrize(
    ("arguments", "ranges", "message"),
    [
        ([build()], {"gain": (1, 2)}, "without brackets"),
        ([build], {"Gain": (1, 2)}, "Did you mean 'gain'"),
        ([build], {}, "from 1 to 12 ranges"),
        ([build], {"gain": (2, 1)}, "range of gain"),
        ([build], {"gain": (1, np.inf)}, "range of gain"),
        ([build], {"gain": None}, "gain needs a range"),
        ([build, (1, 2)], {"gain": (1, 2)}, "needs its parameter's name"),
        ([build, "Y"], {"gain": (1, 2)}, "Did you mean 'y'"),
        ([three_lags], {"gain": (1, 2)}, "returns a value of the type Diagram"),
        ([lambda gain: None], {"gain": (1, 2)}, "returns nothing"),
        ([lambda gain, J: None], {"gain": (1, 2)}, "needs J too"),
        ([lambda gain: build(gain)["w"]], {"gain": (1, 2)}, "gain = 1.5.*no signal 'w'"),
    ],
)
def test_a_mistake_is_named(arguments, ranges, message):
    with pytest.raises(InputError, match=message):
        drivelab.scope(*arguments, **ranges)


def test_results_are_tidy():
    loop = speed_loop()
    for result in (loop.bode("wanted", "w2"), loop.margins("M"), loop.step_metrics("w2", 3)):
        with style.drawing():
            figure = figure_of(result)
            figure.canvas.draw()
            assert layout_faults(figure) == []


def test_a_run_and_bode_data_show_themselves_with_one_picture_each():
    shell = InteractiveShell.instance()
    try:
        shell.user_ns["drive"] = network(Step(20))
        for cell, alt in (
            ("drive.simulate(1)", "Plot of w1, w2, Ms"),
            ("drive.bode('M', 'w1')", "Bode data (w1"),
        ):
            with capture_output() as captured:
                shell.run_cell(cell).raise_error()
            assert f'alt="{alt}' in captured.outputs[0].data["text/html"]
            assert str([each.data for each in captured.outputs]).count("iVBOR") == 1
    finally:
        InteractiveShell.clear_instance()
