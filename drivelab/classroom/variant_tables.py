"""An instructor's own table of variants."""

from pathlib import Path

from drivelab.course import find_lab, lab_names
from drivelab.course.variants import read_variant
from drivelab.errors import InputError, unknown
from drivelab.marking import LabDefinition
from drivelab.tables import find_table, read_grid
from drivelab.text import fold

Variants = dict[int, dict[str, float]]

_NUMBER = {
    fold(each) for each in ("variant", "№", "#", "no", "nr", "вариант", "вар", "№ варианта", "№ п/п", "номер")
}


def family(lab: LabDefinition) -> list[LabDefinition]:
    """The labs that share their variants with this one, the one with the most inputs last."""
    root = lab.extends or lab
    return [each for each in map(find_lab, lab_names()) if root in (each, each.extends)]


def read_variant_table(lab: LabDefinition, path: Path) -> Variants:
    """Each row's inputs by its number. Every row must be solvable in every lab of the family."""
    inputs = family(lab)[-1].inputs_by_name

    def recognise(heading: str) -> str | None:
        if heading in inputs:
            return heading
        if fold(heading) in _NUMBER:
            return "variant"
        by_name = [name for name in inputs if fold(name) == fold(heading)]
        by_symbol = [name for name, each in inputs.items() if fold(each.symbol) == fold(heading) != ""]
        return next((each[0] for each in (by_name, by_symbol) if len(each) == 1), None)

    table = find_table(read_grid(path), recognise)
    if table.unknown:
        raise InputError(f"{table.grid.name}: {unknown(f'{lab.name} input', table.unknown[0], inputs)}")
    names = [name for name in table.columns if name != "variant"]
    if not names or not table.rows:
        raise InputError(
            f"{table.grid.name} needs a header with inputs of {lab.name} ({', '.join(inputs)}), and rows."
        )
    variants: Variants = {}
    for place, line in enumerate(table.rows, 1):
        with table.naming(line):
            number = read_variant(table.number(line, "variant", "")) if "variant" in table.columns else place
            if number == 0 or number in variants:
                raise InputError(f"variant {number} is {'listed twice' if number else 'the worked example'}.")
            variants[number] = {
                name: inputs[name].read(table.number(line, name, inputs[name].unit)) for name in names
            }
            for each in family(lab):
                try:
                    each.solve(with_example(each, variants[number]))
                except InputError as error:
                    raise InputError(f"variant {number} cannot be solved. {error}") from None
    return variants


def with_example(lab: LabDefinition, row: dict[str, float]) -> dict[str, float]:
    """A lab's inputs from a table's row, and from the worked example where the row has none."""
    return {name: row.get(name, value) for name, value in lab.example.items()}
