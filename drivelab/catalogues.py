"""The catalogues that come with the package, and users' own motors and reducers from a table."""

import math
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import TypeVar

from drivelab.errors import InputError, require_positive, unknown
from drivelab.mechanics.constants import RPM
from drivelab.mechanics.gearmotor import Reducer
from drivelab.mechanics.motors import ListedMotor, Motor
from drivelab.resources import DATA, shipped_rows
from drivelab.tables import Table, by_aliases, find_table, read_grid
from drivelab.text import fold

__all__ = ["motors", "reducers", "service_factors", "zone_limits"]

T = TypeVar("T")

_MOTOR_COLUMNS = {
    "type": ("name", "model", "motor", "тип", "тип двигателя", "двигатель"),
    "poles": ("2p", "полюсы", "число полюсов"),
    "power": ("P_kW", "P", "rated power", "мощность", "номинальная мощность"),
    "speed": ("n_rpm", "n", "rated speed", "скорость", "частота вращения", "номинальная частота вращения"),
    "torque": ("M_Nm", "M", "rated torque", "момент", "номинальный момент"),
    "inertia": ("J_kgm2", "J", "rotor inertia", "момент инерции"),
}
_REDUCER_COLUMNS = {
    "size": ("type", "name", "model", "тип", "типоразмер", "габарит"),
    "ratio": ("i", "j", "u", "передаточное число", "передаточное отношение"),
    "torque": ("M2_rated_Nm", "M2", "T2", "rated torque", "момент", "номинальный момент"),
    "radial load": ("Fr2_N", "Fr2", "Fr", "радиальная нагрузка", "консольная нагрузка"),
    "efficiency": ("eta_dynamic", "eta", "η", "кпд"),
    "input speed": ("n1_rpm", "n1"),
}


def motors(file: str | Path | None = None) -> tuple[Motor, ...]:
    """The 5A range, or a table with the columns type, power (kW), speed (rpm) and inertia (kg·m²).

    Poles and torque (N·m) follow from the others unless they have columns too. A heading may state another unit.
    """
    return _shipped("motors_5A.csv", motors) if file is None else _read(file, _MOTOR_COLUMNS, _motor)


@cache
def all_motors() -> tuple[ListedMotor, ...]:
    """The 5A range with its gaps filled by small frames of another make, from the least powerful up."""
    listed = [
        ListedMotor(
            row["type"],
            poles=int(row["poles"]),
            power=float(f"{row['P_kW']}e3"),
            speed=float(row["n_rpm"]) * RPM,
            torque=float(row["M_Nm"]),
            inertia=float(row["J_kgm2"]),
            starting_torque=float(row["Mstart_ratio"]) * float(row["M_Nm"]),
            breakdown_torque=float(row["Mmax_ratio"]) * float(row["M_Nm"]),
        )
        for row in (*shipped_rows("motors_5A.csv"), *shipped_rows("motors_small_frames.csv"))
    ]
    return tuple(sorted(listed, key=lambda each: (each.power, each.poles)))


def reducers(file: str | Path | None = None) -> tuple[Reducer, ...]:
    """The SW range, or a table with the columns size, ratio, torque (N·m), radial load (N) and efficiency.

    The input speed is 1400 rpm unless it has a column too. A heading may state another unit.
    """
    if file is None:
        return _shipped("worm_reducers_SW.csv", reducers)
    return _read(file, _REDUCER_COLUMNS, _reducer)


@cache
def service_factors() -> Mapping[tuple[str, float, float], float]:
    """Motovario's service factors by load class, hours a day and starts an hour."""
    return {
        (name, float(hours), float(starts)): float(fs)
        for name, hours, starts, fs in map(dict.values, shipped_rows("service_factor.csv"))
    }


@cache
def zone_limits(machine_class: str = "I") -> tuple[float, ...]:
    """The RMS velocities in m/s at which the zones A, B and C of ISO 10816-1 end."""
    classes = {name: limits for name, *limits in map(dict.values, shipped_rows("vibration_zones.csv"))}
    if machine_class not in classes:
        raise unknown("machine class", machine_class, classes)
    return tuple(float(f"{limit}e-3") for limit in classes[machine_class])


def motor_spelling(name: str) -> str:
    """A motor's type, the same in Latin letters, Cyrillic ones or a mix."""
    return fold(name).replace("и", "i").replace("aip", "air").replace("л", "l").replace("c", "s")


def _name(table: Table, line: int, column: str) -> str:
    if not table.text(line, column):
        raise InputError(f"the {column} is empty.")
    return table.text(line, column)


def _motor(table: Table, line: int) -> Motor:
    table.require("type", "power", "speed", "inertia")
    power, speed = table.number(line, "power", "kW") * 1000, table.number(line, "speed", "rpm")
    inertia = table.number(line, "inertia", "kg·m²")
    require_positive(speed=speed)
    poles = (
        table.number(line, "poles", "") if table.text(line, "poles") else 2 * max(math.floor(3000 / speed), 1)
    )
    torque = table.number(line, "torque", "N·m") if table.text(line, "torque") else power / (speed * RPM)
    return Motor(_name(table, line, "type"), round(poles), power, speed * RPM, torque, inertia)


def _reducer(table: Table, line: int) -> Reducer:
    units = {"ratio": "", "torque": "N·m", "radial load": "N", "efficiency": ""}
    table.require("size", *units)
    ratio, torque, radial_load, efficiency = (table.number(line, name, unit) for name, unit in units.items())
    speed = table.number(line, "input speed", "rpm") if "input speed" in table.columns else 1400
    return Reducer(_name(table, line, "size"), ratio, torque, radial_load, efficiency, speed * RPM)


def _read(
    file: str | Path, columns: Mapping[str, tuple[str, ...]], read_row: Callable[[Table, int], T]
) -> tuple[T, ...]:
    table, items = find_table(read_grid(file), by_aliases(columns)), []
    for line in table.rows:
        with table.naming(line):
            items.append(read_row(table, line))
    if not items:
        raise InputError(f"{table.grid.name} has no rows under its header.")
    return tuple(items)


@cache
def _shipped(name: str, read: Callable[[Path], tuple[T, ...]]) -> tuple[T, ...]:
    return read(DATA / name)
