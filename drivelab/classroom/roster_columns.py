"""Settles which column of a roster is which, or refuses and says how to name them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from drivelab.classroom.headings import EMAIL, IDS, NAME_PARTS, PERSON, PeopleTable, find_column
from drivelab.classroom.plain_lists import is_heading, looks_like_people, plain_table
from drivelab.errors import InputError, unknown
from drivelab.tables import read_grids
from drivelab.text import fold

_HOW = "Name the columns, as in --column id=HEADING --column name=HEADING; a column's number will do."
_NO_ID = re.compile(r"phone|тел|date|дата|birth|рожд|year|год|time|access|download|github_id", re.IGNORECASE)


def roster_tables(path: Path, chosen: Mapping[str, str], notes: list[str]) -> Iterator[PeopleTable]:
    grids = read_grids(path)
    if sheet := chosen.get("sheet"):
        if not (named := [replace(each, hidden=False) for each in grids if fold(each.sheet) == fold(sheet)]):
            raise unknown("sheet", sheet, (each.sheet for each in grids))
        grids = named
    notes += [f"{each.name} is hidden, and was passed over." for each in grids if each.hidden]
    grids = [each for each in grids if not each.hidden]
    columns = {role: text for role, text in chosen.items() if role != "sheet"}
    titles = [part for text in columns.values() for part in text.split("+")]
    found = [PeopleTable.find(grid, titles) for grid in grids]
    for grid, table in zip(grids, found, strict=True):
        if table is None and any(found):
            if looks_like_people(grid):
                raise InputError(
                    f"{grid.name} has no header, as the other sheets have. Give it one, or hide it, "
                    "or read one sheet with --column sheet=NAME."
                )
            notes.append(f"{grid.name} has no header, and was passed over.")
            continue
        table = table or plain_table(grid, guess=not {"id", "name"} & set(columns), notes=notes)
        _choose(table, columns)
        _require_no_doubt(table, columns)
        yield table


def _choose(table: PeopleTable, columns: Mapping[str, str]) -> None:
    for role, text in columns.items():
        whole = find_column(table.header, text)
        places = (
            [whole] if whole is not None else [find_column(table.header, each) for each in text.split("+")]
        )
        if text and None in places:
            titles = ", ".join(map(table.title, range(len(table.header))))
            raise InputError(f"{table.grid.name} has no column {text!r}. It has: {titles}.")
        if role == "id" and (others := table.places.get("id number")):
            table.places.setdefault("login", []).extend(others)
        if role == "name":
            for part in ("student", *NAME_PARTS):
                table.give(part, [])
        table.give("id number" if role == "id" else role, [each for each in places if each is not None])


def _require_no_doubt(table: PeopleTable, columns: Mapping[str, str]) -> None:
    name, places = table.grid.name, table.places
    titles = [fold(each) for each in table.header if each]
    if len(titles) > 1 and titles[: len(titles) // 2] * 2 == titles:
        raise InputError(f"{name} has two lists side by side. Move the second under the first.")
    for role in ("id number", "id", "name", "variant", "team"):
        option = role.removesuffix(" number")
        if table.header_line and len(places.get(role, [])) > 1 and option not in columns:
            both = " and ".join(map(table.title, places[role]))
            raise InputError(f"{name} has two columns for {option}: {both}. Give --column {option}=HEADING.")
    table.grid.require_fit(table.rows, len(table.header))
    for place in table.unused():
        values = [each for each in table.values(place) if each]
        if values and all(map(EMAIL.fullmatch, values)) and "email" not in (*places, *columns):
            table.give("email", [place])
    if not set(places) & set(PERSON):
        raise InputError(f"{name} has no column of ids or names that can be told. {_HOW}")
    if set(places) & {*IDS, "canvas id"} or "id" in columns:
        return
    for place in (*table.unused(), *places.get("row", [])):
        values = [each for each in table.values(place) if each and not is_heading(each)]
        like_ids = all(re.fullmatch(r"\S*\d{4}\S*|[^\W\d]+\d\d+", each) for each in values)
        if values and like_ids and len(set(values)) == len(values) and not _NO_ID.search(table.title(place)):
            raise InputError(
                f"In {name}, is {table.title(place)!r} the students' id? If so, give --column id={place + 1}. "
                "If they have none, give --column id= with nothing after it."
            )
