"""Lab 5: the factors that are looked up, the conveyor's log, and the order for its drive."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx

import drivelab
from drivelab.course import find_lab, lab_views, notebook_file
from drivelab.course.earlier.gearmotor import edition2, search
from drivelab.course.gearmotor import design, parts, sizing
from drivelab.course.gearmotor.parts import Drive
from drivelab.course.variants import variant_inputs
from drivelab.marking import Answer, mark_answers
from tests.course.designs import design_mark, parameters_of, passes, solutions
from tests.sweeps import sweep

LAB = find_lab("gearmotor", 2)
SOUND = {"size": "SW075", "ratio": 7.5, "motor": "100LA-4", "z1": 25, "z2": 39}  # for variant 0


def opened(variant=7, **options):
    return drivelab.open_lab("gearmotor", variant, edition=2, **options)


def variants(count=40):
    return [LAB.solve(variant_inputs(LAB, number)) for number in range(1, count + 1)]


def failed(lab, order):
    return [check.name for check in lab.answer("drive", order).checks if not check.passed]


def test_every_makers_factor_rises_with_the_hours_and_the_class():
    def factors(hours, J_load):
        w = LAB.solve(LAB.example | {"hours": hours, "J_load": J_load})
        return w.service_factor_a, w.service_factor_b, w.operating_factor

    grid = np.array([[factors(hours, J) for J in (0.02, 0.7, 2)] for hours in (2, 8, 20)])
    assert (np.diff(grid, axis=0) > 0).all() and (np.diff(grid, axis=1) > 0).all()


def test_the_rotor_is_that_of_the_motor_that_is_needed():
    catalogue = {250: 0.0005, 370: 0.0008, 550: 0.0018, 750: 0.0021, 1100: 0.0034, 1500: 0.0036}
    catalogue |= {2200: 0.0054, 3000: 0.0067}
    assert all(w.J_rotor == catalogue[w.motor_power] for w in variants())


def test_the_cap_and_the_radial_load_each_decide_in_some_variants():
    assert sum(math.prod(w.k_factors) > 3 for w in variants()) >= 6
    assert sum(w.but(radial_load=0).size_b != w.size_b for w in variants()) >= 4


def test_a_factor_that_is_wrongly_read_as_one_costs_once():
    lab = opened(0, inputs={"elastic": 0})
    assert lab.answer("k_factors", [0.8, 1.25, 1, 1, 1, 1, 1, 0.94]).points == 7 / 8
    assert lab.answer("operating_factor", 0.94).verdict == "follow-through"


@pytest.mark.parametrize("edition", [1, 2, 3])
def test_our_own_answer_is_held_to_the_published_units_standard(edition):
    """Both run at 140 rpm. The published gears bear 63 × 2.1 N·m, and ours are listed with 0.92 kW."""
    lab = find_lab("gearmotor", edition)
    explorer = lab_views(lab, "EXPLORERS")["car-lift"](lab)

    def bars(method):
        explorer.frame(explorer.start | {"method": method})
        return [text.replace("\xa0", " ") for text, _ in explorer.bars.label_boxes]

    assert bars("a: 7MCh-M-60") == ["34 %", "104 %: 4 % too much", "112 %: 12 % too fast", "100 %"]
    assert bars("b: SW050")[2:] == ["112 %: 12 % too fast", "163 %: 63 % too much"]
    assert "well above" not in notebook_file(lab).read_text(encoding="utf-8")


def test_the_drive_of_part_1_fails_the_acceptance_test_on_speed_and_on_its_motor():
    order = {"size": "SW050", "ratio": 10, "motor": "5A80MB4", "z1": 19, "z2": 19}
    assert {"error of the speed", sizing.MOTOR_ON_GEARS.name, sizing.LISTED_POWER.name} <= set(
        failed(opened(0), order)
    )


@pytest.mark.parametrize("variant", range(12))
def test_the_torque_alone_gives_all_three_from_a_shorter_and_slower_log(variant):
    lab = opened(variant)
    torque = lab.bench.run(2700, 10)["torque"]
    torque = torque - np.median(torque[:25])
    on = torque > 0.6 * lab.given.M2
    measured = {
        "starts_per_hour": np.sum(np.diff(on.astype(int)) == 1) * 4 / 3,
        "running_torque": np.median(torque[on]),
        "peak_torque": np.sort(torque)[-2:].mean(),
    }
    assert [lab.answer(name, value).verdict for name, value in measured.items()] == ["correct"] * 3


@pytest.mark.parametrize("variant", range(8))
def test_wrong_methods_are_named(variant):
    lab = opened(variant)
    record = lab.bench.run(3600)
    torque, moving = record["torque"], record["speed"] > 0.5 * lab.given.n2
    for name, value, slip in [
        ("starts_per_hour", np.diff(moving).sum(), "stops-counted-too"),
        ("running_torque", torque[moving].mean(), "offset-not-removed"),
        ("peak_torque", torque.max(), "offset-not-removed"),
    ]:
        assert lab.answer(name, value).slip == slip, name


def test_a_log_that_the_logger_cannot_hold_is_refused():
    with pytest.raises(drivelab.InputError, match="cannot store a longer record"):
        opened().bench.run(8 * 3600, 100)


def test_the_shares_of_the_limits_as_worked_by_hand():
    """200 N·m through a chain of 40/20 is 104.17 at the wheel, on a sprocket of 60.89 mm radius."""
    drive = Drive(parts.motors()["5A80MB4"], parts.worm_units()["SW075", 20], 20, 40, 0.01905)
    load = search.Demand(35 * math.pi / 30, 200, 320, 1.5, 0.01905)
    assert list(search.utilisations(drive, load).values()) == approx(
        [156.25 / 210, 1967.4 / 3862, 1710.8 / 5080.6, 6.352 / 10, 14.62 / 15.39, 164 / 210, 1500 / 1840],
        rel=1e-3,
    )
    assert sizing.speed_error(drive, load) == approx(100 * ((1500 - 90 * 0.6352) / 40 / 35 - 1), rel=1e-3)


@pytest.mark.parametrize(
    ("change", "conditions"),
    [
        ({}, []),
        ({"z2": 41}, ["error of the speed"]),
        ({"size": "SW150"}, ["size no larger than needed"]),
        ({"motor": "100LB-4"}, ["motor no larger than needed"]),
        ({"size": "SW063"}, [sizing.LISTED_POWER.name]),
        ({"ratio": 15, "z2": 20, "size": "SW090", "motor": "100LB-4"}, ["ratio of the chain"]),
    ],
)
def test_each_fault_of_a_design_is_named(change, conditions):
    assert failed(opened(0), SOUND | change)[:1] == conditions


@pytest.mark.parametrize(
    ("variant", "size", "ratio", "better"),
    [(3, "SW105", 10, {"size": "SW075", "z1": 25, "z2": 28}), (5, "SW130", 15, None)],
)
def test_a_small_sprocket_does_not_excuse_a_large_reducer(variant, size, ratio, better):
    order = {"size": size, "ratio": ratio, "motor": "100LB-4", "z1": 17, "z2": 19}
    assert failed(opened(variant), order) == ["reducer near the smallest possible"]
    assert better is None or failed(opened(variant), order | better) == []


@sweep([3, 38], range(1, 41))
def test_no_layout_excuses_a_size_or_a_motor_two_steps_too_large(variants):
    """Against a search through every unit, motor and pair of sprockets."""
    sizes, motors = parts.sizes(), list(parts.motors().values())
    for number in variants:
        w = LAB.solve(variant_inputs(LAB, number))
        load, roomy, passing = search.demand(w), [], []
        for unit, motor, z1 in product(parts.worm_units().values(), parts.motors().values(), range(17, 26)):
            teeth = z1 * 1500 / (unit.ratio * w.n2)
            for z2 in range(max(z1, int(0.85 * teeth)), int(min(2.5 * z1, 1.04 * teeth)) + 1):
                drive = Drive(motor, unit, z1, z2, w.chain_pitch)
                if motor.power > unit.listed_power or abs(sizing.speed_error(drive, load)) > 3:
                    continue
                used = search.utilisations(drive, load) | {sizing.LISTED_POWER: 0}
                steps = sizes.index(unit.size)
                if max(used.values()) <= 0.95:
                    roomy.append((steps, motors.index(motor)))
                if max(used.values()) <= 1:
                    checks = edition2.acceptance_test(design.order_for(drive), w)
                    if all(check.passed for check in checks):
                        passing.append((steps, motors.index(motor)))
        least = min(size for size, _ in roomy)
        weakest = min(motor for size, motor in roomy if size <= least + 1)
        assert sizes.index(search.least_drive(load).unit.size) == least, number
        assert passing and all(size <= least + 1 and motor <= weakest + 1 for size, motor in passing), number


def test_a_size_that_is_not_made_with_the_ratio_is_named():
    assert "not made with the ratio 12" in opened(0).answer("drive", SOUND | {"ratio": 12}).message


def test_no_passing_design_has_an_idle_reducer_or_motor():
    for w in variants(6):
        passing, load = 0, search.demand(w)
        for unit, motor, more in product(parts.worm_units().values(), parts.motors().values(), range(-1, 4)):
            drive = Drive(motor, unit, 21, round(21 * 1440 / (unit.ratio * w.n2)) + more, w.chain_pitch)
            if not 21 <= drive.z2 <= 52:
                continue
            used = search.utilisations(drive, load)
            if max(used.values()) > 1:
                continue
            if all(check.passed for check in edition2.acceptance_test(design.order_for(drive), w)):
                passing += 1
                assert used[sizing.RUNNING_TORQUE] > 0.3 and used[sizing.MOTOR_ON_GEARS] > 0.3, drive
        assert passing >= 2


def test_an_instructors_conveyor_has_a_design_or_a_reason():
    inputs = variant_inputs(LAB, 0, own={"M2": 300, "n2": 25, "hours": 16, "starts": 100})
    assert opened(0, inputs=inputs).answer("drive", LAB.key(inputs)["drive"]).verdict == "correct"
    with pytest.raises(drivelab.InputError, match="raise chain_pitch"):
        LAB.key(inputs | {"chain_pitch": 0.006})


def test_another_classs_column_is_named_even_where_the_row_above_has_that_value():
    lab = opened(58)
    assert "another class's column" in lab.answer("f_B", 1).message


def test_slips_of_the_look_ups_are_named():
    w = LAB.solve(variant_inputs(LAB, 58))
    assert opened(58).answer("inertia_ratio", w.J_load / w.J_rotor).slip == "load-not-referred"
    assert opened(58).answer("size_a", "SW063").slip == "factor-left-out"
    factors = [2.9 if index in (2, 4) else factor for index, factor in enumerate(w.k_factors)]
    assert "Look again at k3, k5." in opened(58).answer("k_factors", factors).message
    row_before = LAB.solve(LAB.example | {"hours": 8}).service_factor_b
    assert opened(0, inputs={"hours": 9}).answer("service_factor_b", row_before).slip == "entry-falls-short"


def test_half_the_speed_needs_no_smaller_size_as_the_notebook_lets_one_find():
    assert LAB.solve(LAB.example | {"n2": 62.4}).size_b == LAB.solve(LAB.example).size_b


def test_an_offset_that_is_added_costs_once():
    lab = opened(3)
    record = lab.bench.run(3600)
    torque = record["torque"] + record["torque"][:40].mean()
    assert (
        lab.answer("running_torque", torque[record["speed"] > 0.98 * lab.given.n2].mean()).slip
        == "offset-added"
    )
    assert lab.answer("peak_torque", torque.max()).verdict == "follow-through"


# Edition 3

TODAY = find_lab("gearmotor", 3)
DRIVE = TODAY.question("drive")
BY_HAND = {"size": "SW090", "ratio": 20, "motor": "100LA-4", "z1": 20, "z2": 40, "pitch": 0.01905}
FIGURES = {"design_torque": 137.5, "pull": 2737, "torque_to_start": 13.89}


def measured_conveyor(peak_torque=320):
    """Class B for 8 hours with 50 starts has FS = 1.32."""
    inputs = {"M2": 150, "n2": 36.5, "hours": 8, "J_load": 5, "starts": 20}
    lab = drivelab.open_lab("gearmotor", edition=3, inputs=inputs)
    for name, value in {"starts_per_hour": 46, "running_torque": 200, "peak_torque": peak_torque}.items():
        lab.answer(name, value)
    return lab


def test_a_design_is_worked_out_by_hand():
    """Through a chain of 40/20, 200 and 320 N·m are 104.17 and 166.67 at the wheel. The radius is 60.89 mm."""
    mark = measured_conveyor().answer("drive", BY_HAND | FIGURES)
    speed = (1500 - 69 * 6.2 / 14.68) / 40
    shares = [
        137.5 / 355,
        166.67 / 355,
        3148 / 4273,
        2737 / 5080.6,
        6.2 / 14.68,
        13.89 / 27.35,
        246.6 / 355,
        2.2 / 4,
    ]
    assert mark.points == 6
    assert [check.value for check in mark.checks[:10]] == approx(
        [2, 100 * (speed / 36.5 - 1), *(100 * share for share in shares)], rel=2e-3
    )


@pytest.mark.parametrize(
    ("peak_torque", "change", "conditions"),
    [
        (320, {"pitch": 0.0127, "size": "SW105"}, ["pull of the chain, at the peak"]),
        (450, {}, ["radial load, at the peak"]),
        (
            420,
            {"size": "SW075", "motor": "5A80MB4", "pitch": 0.0254},
            ["torque on the gears, at the peak", "motor's torque, starting"],
        ),
        (320, {"size": "SW110"}, ["the reducer is small enough", "reducer in proportion to the load"]),
        (
            320,
            {"size": "SW105", "motor": "112M-4"},
            ["the motor is small enough", "motor in proportion to the load"],
        ),
        (320, {"pitch": 0.03175}, ["the chain is small enough"]),
        (320, {"z2": 42}, ["error of the speed"]),
    ],
)
def test_the_peak_is_checked_against_every_part_and_each_fault_is_named(peak_torque, change, conditions):
    lab = measured_conveyor(peak_torque)
    w = TODAY.solve(variant_inputs(TODAY, 0, own={"M2": 150, "n2": 36.5, "hours": 8, "J_load": 5}))
    w = w.but(starts_per_hour=46, running_torque=200, peak_torque=peak_torque)
    assert failed(lab, DRIVE.with_predictions(BY_HAND | change, w)) == conditions


@pytest.mark.parametrize(
    ("variant", "order", "refused"),
    [
        (12, ("SW130", 60, "100LA-4", 17, 19, 0.03175), ["reducer", "motor"]),
        (7, ("SW150", 15, "112M-4", 25, 37, 0.015875), ["reducer"]),
    ],
)
def test_poor_choices_do_not_excuse_each_other(variant, order, refused):
    """Variant 12 peaks at 276 N·m and 634 W, so its estimates are SW075 and 750 W. Variant 7's are SW075 and 2.2 kW."""
    (w,) = solutions(TODAY, [variant])
    drive = DRIVE.with_predictions(dict(zip(BY_HAND, order, strict=True)), w)
    names = [check.name for check in design_mark(w, DRIVE, drive).checks if not check.passed]
    assert names == [f"{part} in proportion to the load" for part in refused]


def test_parts_that_are_not_made_are_named():
    lab = measured_conveyor()
    assert "not a standard value" in lab.answer("drive", BY_HAND | FIGURES | {"pitch": 0.02}).message
    assert "not made with the ratio 12" in lab.answer("drive", BY_HAND | FIGURES | {"ratio": 12}).message


def test_an_instructors_conveyor_without_a_design_names_its_inputs():
    with pytest.raises(drivelab.InputError, match="lower M2, or bring n2"):
        TODAY.key(TODAY.example | {"n2": 500})


def test_the_duty_explorer_says_which_gears_it_is_for():
    explorer = lab_views(TODAY, "EXPLORERS")["duty"](TODAY)
    assert explorer.caveat and "cylindrical" in notebook_file(TODAY).read_text(encoding="utf-8")


def passing_completions(w, key, **fixed):
    """Yield the passing designs with the key's worm ratio and small sprocket, and these parts."""
    choices = {
        "size": parts.sizes(),
        "motor": list(parts.motors()),
        "pitch": parts.CHAIN_PITCHES,
    }
    for name, options in choices.items():
        choices[name] = [fixed[name]] if name in fixed else options[options.index(key[name]) :][:4]
    choices["z2"] = [key["z2"], key["z2"] + 1, key["z2"] - 1]
    for values in product(*choices.values()):
        order = key | dict(zip(choices, values, strict=True))
        if DRIVE.rule(order, w, 0).share:
            yield order


@sweep(range(1, 5))
def test_the_next_size_up_and_a_fifth_to_spare_pass(variants):
    """A stronger motor may need a larger reducer to bear it, and another tooth to keep the speed."""
    stock = {"size": parts.sizes(), "motor": list(parts.motors()), "pitch": parts.CHAIN_PITCHES}
    for w in solutions(TODAY, variants):
        key = parameters_of(w, DRIVE)
        for name, options in stock.items():
            larger = options[options.index(key[name]) + 1]
            order = (
                next(passing_completions(w, key, **{name: larger}))
                if name == "motor"
                else key | {name: larger}
            )
            assert passes(w, DRIVE, order), (w.inputs, name)
        load = sizing.demand(w)
        heavier = replace(load, running_torque=1.2 * load.running_torque, peak_torque=1.2 * load.peak_torque)
        drives = map(design.drive_of, passing_completions(w, key))
        assert any(max(sizing.utilisations(drive, heavier).values()) <= 1 for drive in drives), w.inputs


@sweep(range(1, 5))
def test_the_torque_alone_measures_all_three_as_well(variants):
    for number in variants:
        lab = drivelab.open_lab("gearmotor", number, edition=3)
        torque = lab.bench.run(3600, 10)["torque"]
        torque = torque - np.median(torque[:25])
        on = torque > 0.6 * lab.given.M2
        starts = np.flatnonzero(np.diff(on.astype(int)) == 1)
        measured = {
            "starts_per_hour": 36000 / np.diff(starts).mean(),
            "running_torque": np.median(torque[on]),
            "peak_torque": np.sort(torque)[-2:].mean(),
        }
        assert {lab.answer(name, value).verdict for name, value in measured.items()} == {"correct"}, number


def guessed(w):
    """The conveyor of a student who knows the middle of the ranges from which it is drawn."""
    return w.but(starts_per_hour=w.starts + 30, running_torque=1.42 * w.M2, peak_torque=2.5 * w.M2)


@sweep(range(1, 5))
def test_a_design_shows_no_figures_from_which_to_solve_for_the_measurements(variants):
    for w in solutions(TODAY, variants):
        guess = DRIVE.with_predictions(DRIVE.start(w), guessed(w))
        answers = {"drive": Answer.read(DRIVE, guess)}
        mark = mark_answers(TODAY, w.inputs, answers)["drive"]
        assert (mark.points, mark.checks) == (0, ())


@sweep(range(1, 5))
def test_a_rule_of_thumb_earns_nothing(variants):
    """The drive is designed faultlessly, but for a fixed multiple of the drawing's torque."""
    earned = sum(design_mark(w, DRIVE, guessed(w).drive).points > 0 for w in solutions(TODAY, variants))
    assert earned <= len(variants) / 10


@sweep(range(1, 3))
def test_a_loop_over_designs_finds_none(variants):
    """It takes the measurements as made, and the figures of part 1 as its predictions."""
    found = 0
    for w in solutions(TODAY, variants):
        figures = {
            "design_torque": w.M2 * w.service_factor_b,
            "pull": w.radial_load / 1.15,
            "torque_to_start": w.peak_torque / w.ratio,
        }
        key = parameters_of(w, DRIVE) | figures
        orders = (
            key | {"size": size, "pitch": pitch}
            for size, pitch in product(parts.sizes()[2:7], parts.CHAIN_PITCHES[1:5])
        )
        found += any(design_mark(w, DRIVE, order).checks for order in orders)
    assert found <= len(variants) / 10


@pytest.mark.parametrize(("name", "shown"), [("conditions", "минеральное масло"), ("starts", "больше")])
def test_a_table_shows_its_cells_translated_and_keeps_its_rows(name, shown):
    russian = drivelab.open_lab("gearmotor", 7, edition=3, language="ru").table(name)
    english = drivelab.open_lab("gearmotor", 7, edition=3).table(name)
    assert russian == english
    assert shown in repr(russian) and shown in russian._repr_html_()
    assert shown not in repr(english)


def test_a_factor_of_one_from_the_wrong_row_is_not_called_rounded():
    """Variant 31 is not run in, so its k5 is 1.1, and its mineral oil has k2 = 1.25."""
    lab = drivelab.open_lab("gearmotor", 31, edition=3)
    wrong_row = lab.answer("k_factors", [1.5, 1.25, 1.15, 1, 1, 1.2, 1, 0.94])
    assert "Look again at k5" in wrong_row.message
    rounded = lab.answer("k_factors", [1.5, 1.2, 1.15, 1, 1.1, 1.2, 1, 0.94])
    assert rounded.slip == "rounded-too-hard"
