"""Fills in a copy of the instructor's gradebook, and changes nothing in it but grades and Moodle's comment."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from drivelab.classroom import columns
from drivelab.classroom.class_sheets import Row
from drivelab.classroom.gradebook import Gradebook, Target
from drivelab.classroom.gradebook_copy import filled_copies
from drivelab.classroom.overrides import TOTAL
from drivelab.classroom.results import Result
from drivelab.course import find_lab, lab_names
from drivelab.errors import InputError

NEW = "new"

_OUR_COMMENT = re.compile(r"\s*\[drivelab: [^]]*]")
_EXCUSED = re.compile(r"ex|excused|exempt|освобожден\w*", re.IGNORECASE)
_LOCKED = ("no", "нет", "nein", "non")
_FAIL = re.compile(r"fail|^(not?|не|nicht|non|un|in)", re.IGNORECASE)


@dataclass(frozen=True)
class Choice:
    """The labs whose grades are to be written, and the options that say where."""

    labs: Sequence[str]
    named: bool  # by --lab
    term_labs: Sequence[str]
    handed_in: Collection[tuple[str, str]]  # the student and lab of each notebook of this run
    columns: Mapping[str, str]  # titles by lab; "" stands for the sum of `labs`
    out_of: float | None
    scale: Sequence[float]

    @property
    def strays(self) -> list[str]:
        """The labs that at most half as many handed in as another: a wrong notebook must not cut everyone's grade."""
        counts = Counter(lab for _, lab in self.handed_in if lab in self.labs)
        if self.named or not counts:
            return []
        return [lab for lab in self.labs if 2 * counts[lab] <= max(counts.values())]


def read_columns(options: Sequence[str]) -> dict[str, str]:
    """The values of --column: TITLE, or LAB=TITLE."""
    chosen = {}
    for option in options:
        lab, equals, title = option.partition("=")
        lab, title = (lab, title) if equals and lab in (*lab_names(), TOTAL) else ("", option)
        if lab in chosen:
            raise InputError("Give --column TITLE once, or --column LAB=TITLE once for each lab.")
        chosen[lab] = title.strip()
    return chosen


class Filling:
    """`rows` gives each student's row. `full` is what each lab is out of, for a student who did not hand it in."""

    def __init__(
        self, book: Gradebook, results: Sequence[Result], rows: Mapping[str, Row], full: Mapping[str, float]
    ) -> None:
        self.book, self.rows, self.full = book, rows, full
        self.name = book.path.name
        self.scored = [each for each in results if each.score is not None and each.max_score]
        self.notes: list[str] = []
        self._cells: dict[tuple[int, int], str | float] = {}
        self._replaced = 0
        self._rowless: dict[str, None] = {}

    def fill(self, choice: Choice) -> dict[str, bytes]:
        """The copies, by their file names."""
        targets = self._targets(choice)
        for target, times in Counter(target for _, target in targets).items():
            if times > 1:
                raise InputError(f"{self.book.table.title(target.place)!r} is named twice in --column.")
        for labs, target in targets:
            self._fill_column(labs, target, choice)
        if self._rowless:
            sheets = (
                f" Only its sheet {self.book.table.grid.sheet} was filled." if self.book.other_sheets else ""
            )
            self.notes.append(
                f"{self.name} has no row of its own for {', '.join(self._rowless)}. An id or e-mail address that "
                f"both it and the roster have would find one.{sheets}"
            )
        if self._replaced:
            self.notes.append(f"Earlier grades that the gradebook's copy replaces: {self._replaced}.")
        files, notes = filled_copies(self.book, self._cells)
        self.notes += notes
        return files

    def _targets(self, choice: Choice) -> list[tuple[Sequence[str], Target]]:
        book, chosen = self.book, dict(choice.columns)
        strays = choice.strays
        targets: list[tuple[Sequence[str], Target]] = []
        if "" in chosen or (book.worksheet and not chosen):
            summed = [lab for lab in choice.labs if lab not in strays]
            self.notes += [
                f"Few handed in {lab}, so the grade leaves it out. Give --lab to choose." for lab in strays
            ]
            title = chosen.pop("", None)
            target = self._worksheet_grade(summed, choice) if title is None else self._named(title, summed)
            targets.append((summed, target))
        elif TOTAL not in chosen:
            for lab in (each for each in choice.labs if each not in chosen):
                if plain := self._plain(lab, required=lab not in strays and not book.worksheet):
                    targets.append(([lab], plain))
        for lab, title in chosen.items():
            labs = list(choice.term_labs) if lab == TOTAL else [lab]
            targets.append((labs, self._named(title, labs)))
        return targets

    def _worksheet_grade(self, labs: Sequence[str], choice: Choice) -> Target:
        if "grade" not in self.book.worksheet:
            raise self.book.refusal(f"Which column of {self.name} is the grade?")
        named = columns.lab_in(re.sub(r"-\d+$", "", self.book.path.stem))
        if named and named not in labs and not choice.named:
            raise InputError(
                f"By its name {self.name} is the worksheet of {named}, and this run holds {', '.join(labs)}. "
                "Give --lab if it is the right one."
            )
        return Target(self.book.worksheet["grade"])

    def _named(self, title: str, labs: Sequence[str]) -> Target:
        return self._new(labs) if title == NEW and NEW not in self.book.header else self.book.named(title)

    def _plain(self, lab: str, required: bool) -> Target | None:
        titles = self.book.candidates()
        found = columns.plainly(find_lab(lab), titles)
        if len(found) == 1:
            return Target(found[0])
        if not required:
            self.notes.append(f"No column of {self.name} is plainly that of {lab}, so it is left out.")
            return None
        if found:
            cause = f"More than one column of {self.name} could be that of {lab}."
            raise self.book.refusal(cause, {place: titles[place] for place in found})
        if self.book.platform == "Canvas" and not titles and not any(map(columns.lab_in, self.book.header)):
            return self._new([lab])
        raise self.book.refusal(
            f"No column of {self.name} is plainly that of lab {find_lab(lab).number}, {lab}."
        )

    def _new(self, labs: Sequence[str]) -> Target:
        if self.book.worksheet:
            raise InputError("Moodle takes no new column in a grading worksheet.")
        place = max([len(self.book.header), *(place + 1 for _, place in self._cells)])
        title = ", ".join(f"Lab {find_lab(lab).number} {lab}" for lab in labs)
        self._cells[self.book.table.header_line, place] = title
        return Target(place, title)

    def _fill_column(self, labs: Sequence[str], target: Target, choice: Choice) -> None:
        book, place = self.book, target.place
        title = target.new or book.table.title(place)
        by_student = defaultdict(list)
        strays = choice.strays if len(labs) == 1 and not choice.columns else []
        for result in (each for each in self.scored if each.lab_name in labs):
            if result.lab_name not in strays or (result.student, result.lab_name) in choice.handed_in:
                by_student[result.student].append(result)
        written, how = 0, ""
        for student, results in by_student.items():
            if (row := self.rows.get(student)) is None:
                self._rowless[student] = None
                continue
            own = {each.lab_name: each.max_score or 0 for each in results}
            points = sum(own.get(lab, self.full[lab]) for lab in labs)
            share = min(sum(each.score or 0 for each in results) / points, 1)
            value, how = self._grade(row, target, share, points, choice)
            written += self._put(row, place, value, results)
        if target.new and book.points_line:
            self._cells[book.points_line, place] = choice.out_of or sum(self.full[lab] for lab in labs)
        what = f"The sum of {', '.join(labs)}" if len(labs) > 1 else "".join(labs) or "Nothing"
        new = "the new column" if target.new else "the column"
        self.notes.append(f"{what} went into {new} {title!r} of {self.name}{how}. Grades: {written}.")

    def _grade(
        self, row: Row, target: Target, share: float, points: float, choice: Choice
    ) -> tuple[str | float, str]:
        """The cell's value, and a few words on how it was scaled."""
        title = self.book.table.title(target.place)
        if words := self.book.scale(row.line):
            if len(words) != len(choice.scale) + 1:
                raise InputError(
                    f"{self.name} has a scale of {len(words)} words ({', '.join(words)}). Under [grades] in "
                    f"course.toml, give scale = [...] the {len(words) - 1} shares at which the higher ones start."
                )
            if len(words) == 2 and _FAIL.search(words[1]) and not _FAIL.search(words[0]):
                words.reverse()
            steps = ", ".join(
                f"{word} from {100 * low:g} %" for word, low in zip(words[1:], choice.scale, strict=True)
            )
            return words[sum(share >= low - 1e-9 for low in choice.scale)], f": {steps}"
        most = choice.out_of if target.new else self._maximum(row, target.place, choice.out_of)
        if most is None and re.search(r"percentage|процент|%", title, re.IGNORECASE):
            most = 100
        if most is None:
            scaled = "" if target.new else " (the file gives no maximum; --out-of sets one)"
            return round(share * points, 2), f", out of {points:g}{scaled}"
        if most == 0:
            raise InputError(
                f"{title!r} in {self.name} is worth 0 points, so everyone would get 0. Give the assignment its "
                "points and export again, or give --out-of."
            )
        return round(share * most, 2), f", out of {most:g}"

    def _maximum(self, row: Row, place: int, out_of: float | None) -> float | None:
        """The file's own, or --out-of, which may stand in for it but not exceed it."""
        try:
            stated = self.book.maximum(row.line, place)
        except InputError:
            if out_of is None:
                raise
            return out_of
        if stated and out_of and out_of > stated:
            raise InputError(
                f"{self.book.table.title(place)!r} in {self.name} is out of {stated:g}, so --out-of {out_of:g} "
                "would give grades above its maximum. Leave --out-of out, or change the points and export again."
            )
        return out_of or stated

    def _put(self, row: Row, place: int, value: str | float, results: Sequence[Result]) -> bool:
        table, worksheet = self.book.table, self.book.worksheet
        old = table.cell(row.line, place)
        if _EXCUSED.fullmatch(old):
            self.notes.append(f"{results[0].student} is excused in {self.name}, and stays so.")
            return False
        if "changeable" in worksheet and table.cell(row.line, worksheet["changeable"]).lower() in _LOCKED:
            self.notes.append(f"Moodle has locked the grade of {results[0].student}, so it is left as it is.")
            return False
        if re.fullmatch(r"\d+([.,]\d+)?", old):
            self._replaced += float(old.replace(",", ".")) != value
        elif isinstance(value, str) and old not in ("", "-", value):
            self._replaced += 1
        self._cells[row.line, place] = value
        if "comment" in worksheet:
            raw = table.grid.raw(row.line, worksheet["comment"])
            scores = "; ".join(_in_words(each) for each in results)
            self._cells[row.line, worksheet["comment"]] = (
                f"{_OUR_COMMENT.sub('', raw)} [drivelab: {scores}]".lstrip()
            )
        return True


def _in_words(result: Result) -> str:
    assert result.lab
    late = f", after {result.penalty:.3g} off for lateness" if result.penalty and result.total is None else ""
    return f"lab {result.lab.number}, {result.score:.4g} of {result.max_score:g}{late}"
