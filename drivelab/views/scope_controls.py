"""Sliders and menus from the ranges and lists that a user gives a scope."""

import inspect
import math
from collections.abc import Callable, Mapping
from numbers import Real

from drivelab.errors import InputError, require_finite, unknown
from drivelab.notation import as_typed
from drivelab.views.controls import Pick, Slider


def defaults_of(
    build: Callable[..., object], function: str, given: Mapping[str, object]
) -> dict[str, object]:
    """The function's own default for each given parameter, once these are found to be the ones that it takes."""
    parameters = inspect.signature(build).parameters.values()
    named = {
        each.name: each for each in parameters if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
    }
    if not any(each.kind is each.VAR_KEYWORD for each in parameters):
        for name in given:
            if name not in named:
                raise unknown(f"parameter of {function} called", name, named)
    for name, each in named.items():
        if name not in given and each.default is each.empty:
            raise InputError(
                f"{function} needs {name} too. Give it a range, as in {name}=(1, 100), or a number."
            )
    return {name: named[name].default if name in named else None for name in given}


def menu_for(value: object) -> dict[str, object]:
    """A menu's options by their labels. Two numbers, or a tuple of numbers, are a slider's range and no menu."""
    if isinstance(value, Mapping):
        return {str(label): option for label, option in value.items()}
    if not isinstance(value, list | tuple):
        return {}
    numeric = any(isinstance(each, Real) and not isinstance(each, bool) for each in value)
    if numeric and (isinstance(value, tuple) or len(value) == 2):
        return {}
    return {str(each): each for each in value}


def pick_for(name: str, menu: Mapping[str, object], default: object) -> Pick:
    return Pick(name, as_typed(name), list(menu), start=str(default) if str(default) in menu else None)


def slider_for(name: str, span: object, default: object) -> Slider:
    """It is logarithmic if its ends are a factor of 20 or more apart, and has whole values for a `range`."""
    if isinstance(span, range) and span.step > 0 and len(span) > 1:
        first = default if isinstance(default, int) and default in span else span[len(span) // 2]
        return Slider(name, as_typed(name), span[0], span[-1], step=span.step, unit="", start=first)
    if not isinstance(span, tuple | list) or len(span) not in (2, 3):
        raise InputError(
            f"{name} needs a range such as (1, 100), or (1, 100, 20) to start at 20, not {span!r:.40}."
        )
    for each in span:
        require_finite(**{f"Each number in the range of {name}": each})
    low, high, *starts = map(float, span)
    if low >= high or not all(low <= each <= high for each in starts):
        raise InputError(
            f"The range of {name} must be (low, high) or (low, high, start), with the start between."
        )
    logarithmic = low > 0 and high >= 20 * low
    if isinstance(default, Real) and low <= float(default) <= high:
        starts.append(float(default))
    if logarithmic:
        start = starts[0] if starts else float(f"{math.sqrt(low) * math.sqrt(high):.2g}")
        return Slider(name, as_typed(name), low, high, unit="", start=start)
    coarsest = 10.0 ** math.floor(math.log10((high - low) / 100))
    start = starts[0] if starts else low + coarsest * round((high - low) / 2 / coarsest)
    # The browser snaps a value to a step, so the start must lie on one.
    steps = [coarsest / 10**power for power in range(5)]
    step = next((each for each in steps if abs(math.remainder(start - low, each)) < 1e-6 * each), steps[-1])
    return Slider(name, as_typed(name), low, high, step=step, unit="", start=start)
