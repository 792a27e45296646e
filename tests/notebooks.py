"""The lab notebooks as a student fills them in.

A model solution is tests/solutions/NN-lab.py. Each of its parts, headed `# %% id`, replaces the cell with that id.
"""

import re
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from drivelab.course import find_lab, lab_names
from drivelab.resources import LABS

ALL_LABS = ["start-here", *lab_names()]


def handed_out(name):
    return nbformat.read(LABS / find_lab(name).notebook, as_version=4)


def solution(name):
    file = Path(__file__).parent / "solutions" / find_lab(name).notebook.replace(".ipynb", ".py")
    parts = re.split(r"^# %% (\S+)\n", file.read_text(encoding="utf-8"), flags=re.MULTILINE)[1:]
    return {cell: source.strip() for cell, source in zip(parts[::2], parts[1::2], strict=True)}


def solved(name, variant=7, student="s1042", seed=""):
    notebook = handed_out(name)
    cells = {cell.id: cell for cell in notebook.cells}
    for cell, source in solution(name).items():
        cells[cell].source = source
    cells["open-lab"].source = cells["open-lab"].source.replace(
        'variant=0, student="", seed=""', f"variant={variant}, student={student!r}, seed={seed!r}"
    )
    return notebook


def executed(notebook):
    """The notebook as JupyterLab saves it after Run All."""
    return NotebookClient(notebook, timeout=300, store_widget_state=False).execute()
