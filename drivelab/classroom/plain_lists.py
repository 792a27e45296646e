"""A roster without a header: names or ids, perhaps numbered, perhaps under the headings of groups or teams."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

from drivelab.classroom.headings import EMAIL, PeopleTable
from drivelab.errors import InputError
from drivelab.tables import Grid

TEAM_HEADING = re.compile(r"(team|бригада|команда)\b.{1,40}", re.IGNORECASE)

_HEADING = re.compile(
    r"(team|бригада|команда|(под)?группа|group|section|class|курс|поток|список|list|roster|ведомость|семестр"
    r"|факультет|кафедра|дисциплина|староста|преподаватель|куратор|декан|подпись|teacher|instructor|signature"
    r"|итого|всего|total|фамили[яи]|прізвище|фио|піб|names? of)(?![\w@-])|# |```|(page|стр\w*)\W*\d|.*(: |(:|___)$)"
    r"|.*\b(list|roster|группы|(под)?группа|курс|semester)\b",
    re.IGNORECASE,
)
_NUMBERED = re.compile(r"\d{1,3}(?:[.)]\s*|\s+)(?=[^\W\d])")
_PATRONYMIC = re.compile(r".*(ич|[вч]на|оглы|кызы|ich|[vh]na)", re.IGNORECASE)
_ONE_WORD = re.compile(r"[^\W\d]+(-\d+\w?)?")  # or a group's code, such as ЭП-21
_TITLE_WORD = re.compile(
    r"\b(students|members|others|course|year|term|labs?|drives|engineering|mechanics|department|faculty|university"
    r"|студенты|\w*привод\w*|механика|отделение|обучение|институт|университет)\b",
    re.IGNORECASE,
)


def is_heading(text: str) -> bool:
    return bool(_HEADING.match(text[:200]))


def looks_like_people(grid: Grid) -> bool:
    """Whether most rows have a full name, a long number or an address: a sheet of notes has not."""

    def is_personal(cell: str) -> bool:
        words = cell.split()
        return bool(re.fullmatch(r"\w*\d{3}\w*|\S+@\S+", cell)) or (
            1 < len(words) < 6 and all(not each[0].islower() for each in words)
        )

    return _mostly(any(map(is_personal, row)) for row in grid.lines.values())


def plain_table(grid: Grid, guess: bool, notes: list[str]) -> PeopleTable:
    """The list as a table. With `guess`, its columns get roles from what they hold.

    A doubt that can cost nobody a grade goes into `notes`, and the list is read as it stands.
    """
    table = PeopleTable(grid, 0)
    _take_numbers_off(table)
    lines = [line for line, row in table.rows.items() if not is_heading(next(filter(None, row)))]
    if not lines:
        return table
    _require_no_title(table, lines)
    if _is_header(table, lines):
        if guess:
            raise InputError(
                f"{grid.name}, line {lines[0]}: is {' '.join(table.rows[lines[0]])[:80]!r} a header? Its headings "
                "are not known. Name the columns, as in --column id=HEADING --column name=HEADING, or delete the line."
            )
        return PeopleTable(grid, lines[0])
    _require_unbroken_teams(table, lines)
    if not guess:
        return table
    for place in range(len(table.header)):
        values = [text for line in lines if (text := table.cell(line, place))]
        if values and (role := _role(table, place, values)):
            table.places.setdefault(role, []).append(place)
    if len(table.places.get("variant", [])) > 1:
        raise InputError(f"{grid.name} has two columns of small numbers. Give it a header that names them.")
    notes += _odd_columns(table, lines)
    notes += _likely_headings(table, lines)
    names = table.places.get("name", [])
    if grid.encoding and grid.separator == "," and len(names) > 1:  # Family, Given
        for row in (table.rows[line] for line in lines):
            if all(row[place] for place in names[:2] if place < len(row)) and len(row) > names[1]:
                row[names[0]] += ","
    return table


def _take_numbers_off(table: PeopleTable) -> None:
    """Where most lines start like "1. Name", the others are headings."""
    numbered = [line for line, row in table.rows.items() if _NUMBERED.match(row[0])]
    if 2 * len(numbered) < len(table.rows) and not (numbered and table.rows[numbered[0]][0].startswith("1.")):
        return
    for line, row in table.rows.items():
        if line in numbered:
            row[0] = _NUMBERED.sub("", row[0], count=1)
        elif not is_heading(text := " ".join(filter(None, row))):
            if line > numbered[0] and not re.search(r"\d", text):
                raise InputError(
                    f"{table.grid.name}, line {line}: is {text[:40]!r} a student? Number the line, or delete it."
                )
            row[:] = [text + ":"]


def is_full_name(text: str) -> bool:
    """Two to six words with capitals, and perhaps a particle such as van or оглы."""
    words = [each for each in text.split() if len(each) > 4 or not each.islower()]
    return 1 < len(words) < 7 and not any(each.islower() for each in words)


def _odd_columns(table: PeopleTable, lines: list[int]) -> Iterator[str]:
    """A note on a column of text that is joined into the names, and does not look like a part of one."""
    places = table.places.get("name", [])
    if len(places) < 2:
        return
    texts = {place: [text for line in lines if (text := table.cell(line, place))] for place in places}
    has_capitals = not all(text.islower() for column in texts.values() for text in column)
    parts: list[int] = []
    for place, column in texts.items():
        commonest = max(Counter(column).values())
        repeats = commonest == len(lines) > 1 or commonest >= max(3, len(lines) / 2)
        if repeats or (has_capitals and _mostly(map(str.islower, column))):
            continue
        if not parts:
            fits = True
        elif len(parts) == 1:
            fits = 2 * len(column) > len(lines) and not _mostly(map(is_full_name, texts[parts[0]]))
        else:
            fits = len(parts) == 2 and _mostly(map(_PATRONYMIC.fullmatch, column))
        if fits:
            parts.append(place)
    if odd := [place for place in places if place not in parts]:
        yield (
            f"{table.grid.name}: is column {odd[0] + 1} ({texts[odd[0]][0][:40]!r}) a part of the names? "
            f"It was read as one. If not, assign again with --start-over {_options(table, parts or places[:1])}."
        )


def _options(table: PeopleTable, names: list[int]) -> str:
    """The options that read the list as it was guessed, with these columns for the name."""
    options = ["--column name=" + "+".join(str(place + 1) for place in names)]
    for role in ("id", "variant"):
        options += [f"--column {role}={place + 1}" for place in table.places.get(role, [])[:1]]
    return " ".join(options)


def _mostly(signs: Iterable[object]) -> bool:
    found = [bool(each) for each in signs]
    return 2 * sum(found) > len(found)


def _likely_headings(table: PeopleTable, lines: list[int]) -> Iterator[str]:
    """Among full names, a line in another style may be a heading. Below a team's, a grade hangs on that."""
    texts = {line: " ".join(filter(None, table.rows[line])) for line in lines}
    if not _mostly(map(is_full_name, texts.values())):
        return
    styles = [style for style in (str.isupper, _has_year) if not _mostly(map(style, texts.values()))]
    teams = [line for line, row in table.rows.items() if TEAM_HEADING.fullmatch(next(filter(None, row)))]
    for line, text in texts.items():
        like_sentence = any(each.isalpha() and each.islower() and len(each) > 4 for each in text.split())
        like_title = sum(map(bool, table.rows[line])) == 1 and (
            _TITLE_WORD.search(text) or _ONE_WORD.fullmatch(text) or any(style(text) for style in styles)
        )
        if like_sentence or (like_title and teams and teams[0] < line):
            raise InputError(
                f"{table.grid.name}, line {line}: is {text[:60]!r} a student? Delete each heading, or end it "
                f"with a colon. If all are students, give {_options(table, table.places.get('name', [0]))}."
            )
        if like_title:
            yield (
                f"{table.grid.name}, line {line}: {text[:60]!r} is enrolled. If it is a heading, end it with a colon, "
                "and assign again with --start-over."
            )


def _has_year(text: str) -> bool:
    return bool(re.search(r"\b20\d\d\b", text))


def _require_unbroken_teams(table: PeopleTable, lines: list[int]) -> None:
    """An empty line may end a team, and whoever stands below it would get that team's grades."""
    team, students = "", set(lines)
    double_spaced = not any(line + 1 in students for line in lines)
    for above, line in pairwise([0, *table.rows]):
        text = " ".join(filter(None, table.rows[line]))
        if line not in students:
            team = text.rstrip(":") if TEAM_HEADING.fullmatch(text) else ""
        elif team and above in students and line > above + 1 and not double_spaced:
            raise InputError(
                f"{table.grid.name}, line {line}: is {text[:60]!r} in {team}, and to share its grades? If so, "
                "delete the empty line above. If not, put a heading there, such as 'No team:'."
            )


def _require_no_title(table: PeopleTable, lines: list[int]) -> None:
    """Lone cells above the list's only gap may be its title."""
    gaps = [
        n
        for n in range(1, len(lines))
        if any(each not in table.rows for each in range(lines[n - 1], lines[n]))
    ]
    if len(gaps) == 1 and gaps[0] <= min(3, len(lines) - 2) and lines[0] == min(table.rows):
        after_heading = lines[gaps[0]] - 1 in table.rows
        if not after_heading and all(sum(map(bool, table.rows[line])) == 1 for line in lines[: gaps[0]]):
            raise InputError(
                f"{table.grid.name}, line {lines[0]}: is {''.join(table.rows[lines[0]])[:60]!r} a title or a "
                "student? Delete the title, or else the empty line below."
            )


def _is_header(table: PeopleTable, lines: list[int]) -> bool:
    """Whether the first line has words in a column in which every other line has digits or an address."""
    first, *others = lines
    for place in range(len(table.header)):
        coded = [bool(re.search(r"[\d@]", text)) for line in others if (text := table.cell(line, place))]
        if coded and all(coded) and re.fullmatch(r"[^\d@]+", table.cell(first, place)):
            return True
    widths = [sum(map(bool, table.rows[line])) for line in lines]
    return len(widths) > 2 and widths[0] == 1 and min(widths[1:]) > 1


def _role(table: PeopleTable, place: int, values: list[str]) -> str:
    alone = len(table.header) == 1
    if all(map(EMAIL.fullmatch, values)):
        return "email"
    if not alone and all(re.fullmatch(r"[1-9]\d{0,2}\.?|0", each) for each in values):
        return "variant" if set(table.places) - {"row"} else "row" if _counts(values) else "id"
    coded = [bool(re.fullmatch(r"\S*[\d@]\S*", each)) for each in values]
    if all(coded):
        repeats = len(set(values)) < len(values)
        return "group" if repeats and not alone and table.places.keys() - {"row"} else "id"
    if any(coded) and not alone:
        raise InputError(
            f"{table.grid.name}: column {place + 1} holds both ids and names, such as "
            f"{values[coded.index(False)][:60]!r}. End each heading with a colon, or give the list a header: id, name."
        )
    return "name"


def _counts(values: list[str]) -> bool:
    """Whether these number the rows: from 1, perhaps with gaps, and perhaps afresh in each group."""
    return int(values[0].rstrip(".")) == 1
