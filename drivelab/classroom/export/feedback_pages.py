"""A student's feedback: one self-contained HTML page, with a section for each lab. The layout is in templates/.

By the end of a term, the pages of a large class hold a gigabyte of figures. A new week's section is therefore appended
to the page that is there, and a page omits the end tags of its body and its document, as HTML allows. Each section
starts with a comment that holds the key of all that it shows, and its length. So when a page does have to be written
again, the sections that have not changed are copied from the old one.
"""

import os
import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import partial
from pathlib import Path

from markupsafe import Markup

from drivelab.classroom.common import Progress
from drivelab.classroom.common.documents import render
from drivelab.classroom.common.folders import FileBatch, safe_name
from drivelab.classroom.common.garbage import collecting
from drivelab.classroom.grade.results import Result
from drivelab.classroom.store.cache import Cache, key_of
from drivelab.language import current_language, in_language, tr, translatable
from drivelab.marking.answers import VERDICT_LABELS

FEEDBACK_FOLDER = "feedback/"

# A student's own text is escaped, so it cannot hold such a comment.
_SECTION_START = re.compile(rb"<!-- lab (?P<key>\w+) (?P<length>\d+) -->\n")
_BODY_END = b"</body>"
_FIGURE_URL = re.compile(r"data:image/(png|jpeg);base64,[A-Za-z0-9+/=]+")
_STATUS_EXPLANATIONS = {
    "wrong-variant": translatable(
        "This notebook was not worked on your variant. It has been marked with the values of your variant."
    ),
    "malformed-record": translatable("Some answers in this file were damaged, and could not be read."),
    "no-answers": translatable(
        "The file holds no answers. Run every cell, save, and hand it in with its outputs."
    ),
    "missing": translatable("Nothing was handed in."),
    "earlier-score": translatable(
        "This score is from an earlier grading. Its feedback is on the page that you received then."
    ),
    "newer-release": translatable("This file needs a newer drivelab, and has not been marked yet."),
}


def write_feedback_pages(
    results: Sequence[Result], show_key: bool, batch: FileBatch, cache: Cache, progress: Progress
) -> dict[str, str]:
    """Write a page for each student who has handed something in or has a score, and return its path by their id."""
    by_student = defaultdict(list)
    for result in results:
        if result.counts:
            by_student[result.student].append(result)
    files = {}
    for student in progress(list(by_student), tr("Writing feedback")):
        theirs = by_student[student]
        if any(result.status != "missing" or result.score is not None for result in theirs):
            files[student] = page_file(student)
            _update_page(files[student], theirs, show_key, batch, cache)
    return files


def _update_page(
    file: str, results: Sequence[Result], show_key: bool, batch: FileBatch, cache: Cache
) -> None:
    """If the page that is there shows the first of these results, append the others. Otherwise write it whole."""
    language = page_language(results)

    def page_key(shown: Sequence[Result]) -> str:
        return key_of([result.fingerprint for result in shown], show_key, language)

    present_key, new_key = cache.key_of_file(file), page_key(results)
    if present_key not in (None, new_key):
        for count in range(1, len(results)):
            if page_key(results[:count]) == present_key:
                cache.append_to_file(file, new_key, _sections(results[count:], language, show_key, [], cache))
                return
    cache.write_file(file, new_key, partial(feedback_page, results, show_key, batch, cache))


def feedback_page(
    results: Sequence[Result], show_key: bool, batch: FileBatch, cache: Cache, title: str = ""
) -> list[bytes]:
    """Return the parts of a page with one student's results. `title` names a team whose members all get it."""
    language = page_language(results)
    file = page_file(results[0].student)
    sources = batch.paths(file) if batch.is_ours(file) else []
    with in_language(language):
        frame = render("feedback.html", result=results[0], title=title).encode(errors="replace")
    head, _, _ = frame.rpartition(_BODY_END)
    return [head, b"\n", *_sections(results, language, show_key, sources, cache)]


def _sections(
    results: Sequence[Result], language: str, show_key: bool, sources: Sequence[Path], cache: Cache
) -> list[bytes]:
    """Return a comment and a section for each result. A section is copied if one of the `sources` has it."""
    keys = [
        key_of(cache.release, result.fingerprint, show_key, result.language or language).encode()
        for result in results
    ]
    old_sections: dict[bytes, bytes] = {}
    for source in sources:
        old_sections |= _read_sections(source, keys)
    parts = []
    for result, key in zip(results, keys, strict=True):
        with in_language(result.language or language), collecting():  # A key may need a simulation.
            section = old_sections.get(key) or _render_section(result, show_key)
        parts += [b"<!-- lab %s %d -->\n" % (key, len(section)), section]
    return parts


def page_language(results: Sequence[Result]) -> str:
    """Return the language of the student's last notebook. A lab's section has that of its own notebook, if any."""
    return next((result.language for result in reversed(results) if result.language), current_language())


def page_file(student: str) -> str:
    return f"{FEEDBACK_FOLDER}{safe_name(student)}.html"


def _read_sections(page: Path, keys: Collection[bytes]) -> dict[bytes, bytes]:
    """Return those of a page's sections that have these keys. The others are skipped, since they may be large."""
    sections = {}
    with page.open("rb") as file:
        while line := file.readline():
            comment = _SECTION_START.fullmatch(line)
            if comment and comment["key"] in keys:
                sections[comment["key"]] = file.read(int(comment["length"]))
            elif comment:
                file.seek(int(comment["length"]), os.SEEK_CUR)
    return sections


def _render_section(result: Result, show_key: bool) -> bytes:
    section = render(
        "feedback_lab.html",
        result=result,
        key=result.lab.key(result.inputs) if show_key and result.lab and result.marks else {},
        figures=_figures_of(result),
        labels=VERDICT_LABELS,
        explanations=_STATUS_EXPLANATIONS,
    )
    return f"{section}\n".encode(errors="replace")


def _figures_of(result: Result) -> list[Markup]:
    """Escaping megabytes of base 64 would be slow, so each stored URL is checked instead."""
    urls = result.figures.read_text("ascii", "replace").split() if result.figures else []
    return [Markup(url) for url in urls if _FIGURE_URL.fullmatch(url)]
