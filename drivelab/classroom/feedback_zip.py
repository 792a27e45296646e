"""feedback.zip: the students' pages, under the names that Moodle's and Canvas's bulk uploads read.

Moodle splits a name at its underscores, and takes the second part for a participant's number (or a group's) and
the next two for a plug-in. Canvas takes the first two parts that are numbers for a user and one of their files.
It ignores any other file, so a teammate who submitted nothing gets a page only as a member of the user's group.
"""

import io
import re
import zipfile
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from drivelab.classroom.class_sheets import Row, Sheet
from drivelab.classroom.pages import feedback_page
from drivelab.classroom.results import Result
from drivelab.text import first_few

FILE = "feedback.zip"


def pack(
    results: Sequence[Result], sheet: Sheet, rows: Mapping[str, Row], show_key: bool
) -> tuple[bytes | None, list[str]]:
    """`results` are those of the run's labs, and `rows` the students' in the `sheet`. Also returns notes."""
    counted = {(each.student, each.lab_name): each for each in results if each.max_score is not None}
    # The labs, by file and student.
    uploads: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    titles, notes, canvas = {}, [], {}
    for result in sorted(results, key=lambda each: (each.run, each.max_score is not None)):
        sender = result.sender
        if (
            not (result.owner and result.owner.students and sender)
            or (result.student, result.lab_name) not in counted
        ):
            continue
        row = rows.get(result.student) if sheet.platform == "Moodle" else None
        if sender.platform == "Canvas" and sender.stem and result.student == result.owner.students[0].id:
            canvas[result.student, result.lab_name] = f"{sender.stem}feedback.html"
        elif sender.platform != "Moodle" or not sender.number:
            continue
        elif result.owner.as_group:
            holder = sheet.by_number.get(sender.number) if sheet.platform == "Moodle" else None
            if holder and holder not in (rows.get(each.id) for each in result.owner.students):
                notes.append(
                    f"{FILE} leaves out {sender.name}: its number is also that of {holder}, to whom some releases "
                    "of Moodle would send it."
                )
                continue
            uploads[name := _moodle_name(sender.name, sender.number)][result.student].add(result.lab_name)
            titles[name] = sender.name
        elif result.student == result.owner.students[0].id and not row:
            uploads[_moodle_name(sender.name, sender.number)][result.student].add(result.lab_name)
    grouped = {student for name in titles for student in uploads[name]}
    for (student, lab), result in counted.items():
        as_group = student in grouped or (result.owner and result.owner.as_group)
        if sheet.platform == "Moodle" and student in rows and result.status != "missing" and not as_group:
            uploads[_moodle_name(rows[student].name, rows[student].number)][student].add(lab)
    for (student, lab), name in canvas.items():
        uploads[name][student].add(lab)
        titles[name] = counted[student, lab].team
    if not uploads:
        return None, list(dict.fromkeys(notes))

    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, students in sorted(uploads.items()):
            own = [[counted[student, lab] for lab in sorted(labs)] for student, labs in students.items()]
            scores = Counter(sum(each.score or 0 for each in member) for member in own)
            typical = max(own, key=lambda member: scores[sum(each.score or 0 for each in member)])
            page = feedback_page(typical, show_key, titles.get(name, ""))
            archive.writestr(zipfile.ZipInfo(name), page.encode(errors="replace"), zipfile.ZIP_DEFLATED, 1)
    reached = {student for students in uploads.values() for student in students}
    if left := {student for (student, _), each in counted.items() if each.marks} - reached:
        note = f"{FILE} has no file for {first_few(sorted(left), 10)}, with no upload of their own to answer."
        if any(titles[name] for name in canvas.values()):
            note += " Canvas passes a team's page on to its members only in a group assignment."
        notes.append(f"{note} Their pages are in feedback/.")
    return file.getvalue(), list(dict.fromkeys(notes))


def _moodle_name(name: str, number: str) -> str:
    """Flat, which every release reads. Moodle skips a name that starts with a dot or a tilde."""
    plain = " ".join(re.sub(r"[^\w-]|_", " ", name).split()) or "Participant"
    return f"{plain}_{number}_assignsubmission_file_feedback.html"
