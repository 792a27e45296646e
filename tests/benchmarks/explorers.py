"""Slider to picture in JupyterLab, beside `ipywidgets.interact`: python -m tests.benchmarks.explorers [LAB ...].

The peer is what one would write with `interact`: a function that builds the same figure, with the same
computation, and shows it as Matplotlib's inline backend does. A time runs from the key press on a slider until
the browser has loaded the new picture. Both sides get the same presses on every slider.
"""

import statistics
import sys
import tempfile

import nbformat

from drivelab.course import find_lab, lab_names
from drivelab.views import lab_views
from tests.browser.jupyterlab import jupyterlab
from tests.notebooks import handed_out

PRESSES = 24

OURS = """import drivelab
drivelab.open_lab({lab!r}).explore({name!r})"""
PEER = """import ipywidgets
from IPython.core.pylabtools import print_figure
from IPython.display import Image
from drivelab.course import find_lab
from drivelab.graphics import style
from drivelab.views import lab_view
from drivelab.views.panel import _widget

def peer(lab, view):
    def draw(**settings):
        explorer = view(lab)
        with style.drawing():
            explorer.update(settings)
            for artist in explorer._moving:
                artist.set_animated(False)
            display(Image(print_figure(explorer.figure, "png", bbox_inches="tight")))
    first = view(lab)
    ipywidgets.interact(draw, **{{each.name: _widget(each, first.start[each.name]) for each in first.controls}})

peer(find_lab({lab!r}), lab_view(find_lab({lab!r}), "EXPLORERS", {name!r}))"""
PRESS = """(panel, [slider, key]) => new Promise(done => {
    const start = performance.now();
    panel.addEventListener('load', () => done(performance.now() - start), {capture: true, once: true});
    setTimeout(() => done(null), 1500);  // a move that changes nothing brings no picture
    panel.querySelectorAll('.noUi-handle')[slider].dispatchEvent(new KeyboardEvent('keydown', {key}));
})"""


def measure(tab, panel):
    panel.scroll_into_view_if_needed()
    panel.locator("img").wait_for()
    sliders, times = panel.locator(".noUi-handle").count(), []
    each_way = max(2, PRESSES // sliders // 2)
    for slider in range(sliders):
        for key in ["PageUp"] * each_way + ["PageDown"] * each_way:
            times.append(panel.evaluate(PRESS, [slider, key]))
            tab.settle()
    return [each for each in times if each is not None]


def main(labs):
    print(
        "| lab | explorer | drivelab, ms | slowest tenth, ms | interact, ms | times faster |\n"
        + "|---" * 6
        + "|"
    )
    with tempfile.TemporaryDirectory() as folder, jupyterlab(folder) as open_notebook:
        for lab in labs:
            names, notebook = list(lab_views(find_lab(lab), "EXPLORERS")), handed_out(lab)
            sources = [side.format(lab=lab, name=name) for name in names for side in (OURS, PEER)]
            notebook.cells = [nbformat.v4.new_code_cell(source) for source in sources]
            tab = open_notebook(notebook, f"{lab}.ipynb")
            tab.run_all()
            for place, name in enumerate(names):
                ours = measure(tab, tab.page.locator(".drivelab-panel").nth(place))
                peer = statistics.median(measure(tab, tab.page.locator(".widget-interact").nth(place)))
                median, slow = statistics.median(ours), statistics.quantiles(ours, n=10)[-1]
                print(
                    f"| {lab} | {name} | {median:.0f} | {slow:.0f} | {peer:.0f} | {peer / median:.1f} |",
                    flush=True,
                )
            tab.close()


if __name__ == "__main__":
    main(sys.argv[1:] or ["start-here", *lab_names()])
