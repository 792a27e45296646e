"""Quantities, questions, slips, follow-through and the answer record. It knows no particular lab."""

from drivelab.marking.answers import Answer, Mark
from drivelab.marking.definition import LabDefinition, Working
from drivelab.marking.inputs import Input
from drivelab.marking.marker import mark_answers
from drivelab.marking.questions import Choice, Count, Number, Numbers, Question, Ruling, Written
from drivelab.marking.rules import Rules
from drivelab.marking.slips import Slip

__all__ = [
    "Answer",
    "Choice",
    "Count",
    "Input",
    "LabDefinition",
    "Mark",
    "Number",
    "Numbers",
    "Question",
    "Rules",
    "Ruling",
    "Slip",
    "Working",
    "Written",
    "mark_answers",
]
