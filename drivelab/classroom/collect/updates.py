"""Brings an earlier upload up to date with what a later download or worksheet of its assignment says about it.

Where a platform numbers the uploaders afresh for each assignment, a number that comes again is the same person in the
same assignment. So it can give an anonymous upload its name, or show that an attempt has been reopened.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from drivelab.classroom.common.platform_records import (
    DRAFT,
    REOPENED,
    GradebookPeople,
    GradebookRow,
    UploadMetadata,
)
from drivelab.classroom.platforms import group_members, is_anonymous, platform_named
from drivelab.classroom.store.term import HandIn


def update_uploads(
    uploads: Sequence[tuple[HandIn, str]],
    new_labs: Collection[str],
    sheets: Mapping[str, GradebookPeople],
    latest: GradebookPeople,
) -> None:
    """Change the hand-ins, each paired with its lab. `latest` came with a download of `new_labs`, if any."""
    _name_anonymous_uploads(uploads)
    _find_labs_of_unread_uploads(uploads, sheets)
    key = next((key for key, sheet in sheets.items() if sheet is latest), "")
    for hand_in, lab in uploads:
        may_be_listed = lab in new_labs or not new_labs
        if key and may_be_listed and _has_news_of(hand_in, sheets.get(hand_in.sheet, latest), latest):
            hand_in.sheet = key


def _name_anonymous_uploads(hand_ins: Sequence[tuple[HandIn, str]]) -> None:
    """Give each anonymous upload the name under which its number has also come."""
    names = {}
    for hand_in, lab in hand_ins:
        sender = hand_in.sender
        if sender and sender.number and sender.name and not is_anonymous(sender.name):
            names[sender.platform, sender.number, lab] = sender.name
    for hand_in, lab in hand_ins:
        sender = hand_in.sender
        if sender and is_anonymous(sender.name):
            hand_in.sender = replace(
                sender, name=names.get((sender.platform, sender.number, lab), sender.name)
            )


def _find_labs_of_unread_uploads(
    hand_ins: Sequence[tuple[HandIn, str]], sheets: Mapping[str, GradebookPeople]
) -> None:
    """A file that cannot be read, in a download with no other, is for the lab that its number has come with before.

    A worksheet must show the number to be a participant's, since a group's lasts from one assignment to the next.
    """
    labs = {}
    for hand_in, lab in hand_ins:
        sender, sheet = hand_in.sender, sheets.get(hand_in.sheet, GradebookPeople())
        if sender is None or not platform_named(sender.platform).numbers_are_per_assignment:
            continue
        if lab and sender.number in sheet.by_number and not group_members(sheet, sender):
            labs[sender.platform, sender.label] = lab
        elif not lab and hand_in.problem:
            hand_in.lab = labs.get((sender.platform, sender.label), "")


def with_earlier_lateness(people: GradebookPeople, earlier: Collection[GradebookPeople]) -> GradebookPeople:
    """The row of a reopened attempt no longer says whether the work that we hold was late, so an earlier one does."""
    lateness: dict[str, str] = {}
    for sheet in earlier:
        if _is_same_assignment(sheet, people):
            lateness |= {row.number: row.late for row in sheet.rows}
    rows = [
        replace(row, late=lateness.get(row.number, "")) if row.state == REOPENED else row
        for row in people.rows
    ]
    return GradebookPeople(people.platform, rows)


def _has_news_of(hand_in: HandIn, own: GradebookPeople, latest: GradebookPeople) -> bool:
    """Whether the latest worksheet should take the place of the one that an earlier upload came with.

    It does not as a rule, since its lateness may be that of a later attempt.
    """
    if hand_in.sender is None or own is latest:
        return False
    old, new = _row_of(own, hand_in.sender), _row_of(latest, hand_in.sender)
    if old is None or new is None:
        return False
    if old.is_anonymous != new.is_anonymous:
        is_news = old.is_anonymous
    else:
        is_news = old.state != new.state and (old.state == DRAFT or new.state == REOPENED)
    return is_news and _is_same_assignment(own, latest)  # This comes last, since it compares all the rows.


def _is_same_assignment(first: GradebookPeople, second: GradebookPeople) -> bool:
    if first.platform != second.platform or not platform_named(first.platform).numbers_are_per_assignment:
        return False
    pairs = [(row, second.by_number[row.number]) for row in first.rows if row.number in second.by_number]
    agreeing = [one.is_anonymous or other.is_anonymous or one.ids == other.ids for one, other in pairs]
    return 2 * sum(agreeing) > len(pairs)


def _row_of(people: GradebookPeople, sender: UploadMetadata) -> GradebookRow | None:
    members = group_members(people, sender)
    return members[0] if members else people.row_of(sender)
