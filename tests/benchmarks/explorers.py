"""Slider to picture in JupyterLab, beside `ipywidgets.interact`: python -m tests.benchmarks.explorers [LAB ...].

The peer is what one would write with `interact`: a function that does the same computation, builds the same figure
from Matplotlib's lines, polygons and texts, and shows it as the inline backend does. A time runs from the key press
on a slider until the browser has loaded the new picture. Half of the presses are jumps to a slider's ends, which
change the limits of the axes. The peer gets the first few of the same presses. The slowest hundredth is taken over
all our moves, each as a multiple of its explorer's median. The LAB "scope" is a user's speed loop in a scope.
With --alone the peer is left out, as in a student's notebook, and the run takes half as long. With --language ru the
explorer is Russian, and its peer is the same explorer in English. Both then get the same presses.
"""

import argparse
import math
import statistics
import tempfile
from itertools import cycle, islice

import nbformat
import psutil

from drivelab.course import LATEST_EDITION, find_lab, lab_views
from tests.browser.jupyterlab import jupyterlab
from tests.notebooks import ALL_LABS

TURNS, PEERS_TURNS, TRANSLATED_TURNS = 8, 2, 4
KEYS = ("PageUp", "PageDown", "End", "PageDown", "Home", "End", "Home", "PageUp")

OF_A_LAB = """from drivelab.course import find_lab, lab_view
lab = find_lab({lab!r}, {edition})
new_explorer = lambda lab=lab: lab_view(lab, "EXPLORERS", {name!r})(lab)"""
SCOPE = """from drivelab.simulation import Diagram, Network, Step
from drivelab.views.scope_explorer import Scope

def build(kp=0.4, J2=0.005):
    drive, loop = Network(), Diagram()
    drive.inertia("w1", 0.005)
    drive.inertia("w2", J2)
    drive.spring("Ms", "w1", "w2", 700)
    drive.damper("damper", "w1", "w2", 0.01)
    drive.torque("M", "w1", 0)
    loop.source("wanted", Step(10))
    loop.sum("error", "wanted", "-drive.w1")
    loop.pid("PI", "error", kp, 10 * kp, low=-10, high=10)
    loop.transfer("torque", "PI", [1], [1e-3, 1])
    loop.plant("drive", drive, M="torque")
    return loop.simulate(0.5)

new_explorer = lambda: Scope(build, [], dict(kp=(0.05, 5), J2=(0.001, 0.05)))"""
OURS = """from drivelab.views.panel import Panel
from drivelab.language import in_language
with in_language({language!r}):
    Panel(new_explorer()).show()"""
PEER = """import ipywidgets
from IPython.core.pylabtools import print_figure
from IPython.display import Image
from drivelab.graphics import style
from drivelab.graphics.pen import Pen
from drivelab.views.panel import _widget

def as_artists(pen):
    for each in pen._strokes:
        x, y = each.path.vertices.T
        if each.marker:
            pen.ax.plot(x, y, each.marker[0], ms=each.marker[1], color=each.colour, mfc=each.fill, scalex=0, scaley=0)
        elif each.fill:
            pen.ax.fill(x, y, fc=each.fill, ec=each.colour, lw=each.width, alpha=each.alpha)
        else:
            pen.ax.plot(x, y, each.dashes, color=each.colour, lw=each.width, scalex=False, scaley=False)
    for each in pen._labels:
        ha = "left" if "right" in each.side else "right" if "left" in each.side else "center"
        va = "bottom" if "above" in each.side else "top" if "below" in each.side else "center"
        pen.ax.text(*each.at, style.typeset(each.text), ha=ha, va=va, color=each.colour, size=each.size)
    pen.remove()

def peer(new_explorer):
    def draw(**settings):
        explorer = new_explorer()
        with style.drawing():
            explorer.update(settings)
            for artist in explorer._moving:
                artist.set_animated(False)
            for pen in explorer.figure.findobj(Pen):
                as_artists(pen)
            display(Image(print_figure(explorer.figure, "png", bbox_inches="tight")))
    first = new_explorer()
    ipywidgets.interact(draw, **{each.name: _widget(each, first.start[each.name]) for each in first.controls})

peer(new_explorer)"""
# A whole turn runs in the page, since the driver's calls would take the processor from the moves that they time.
TURN = """async (panel, [slider, keys]) => {
    const pause = ms => new Promise(done => setTimeout(done, ms)), times = [];
    panel.querySelector('img').scrollIntoView({block: 'nearest'});
    await pause(150);
    for (const key of keys) {
        const start = performance.now(), note = () => times.push(performance.now() - start);
        panel.addEventListener('load', note, {capture: true, once: true});
        panel.querySelectorAll('.noUi-handle')[slider].dispatchEvent(new KeyboardEvent('keydown', {key}));
        const before = times.length;
        // A move that changes nothing brings no picture.
        const quiet = () => Date.now() - heard.last > (times.length > before ? 50 : 500);
        do await pause(50); while (heard.open.size || !quiet() || !panel.querySelector('img').complete);
        panel.removeEventListener('load', note, {capture: true});
    }
    return times;
}"""


def measure(ours, peer, turns, peers_turns):
    """Our times and the peer's. They take turns, so that a busy moment of the machine does not fall on one alone."""
    our_times, peers_times = [], []
    for turn, slider in enumerate(islice(cycle(range(ours.locator(".noUi-handle").count())), turns)):
        our_times += ours.evaluate(TURN, [slider, KEYS])
        if peer and turn < peers_turns:
            peers_times += peer.evaluate(TURN, [slider, KEYS])
    return our_times, peers_times


def explorers(lab):
    if lab == "scope":
        return {"speed loop": SCOPE}
    names = lab_views(find_lab(lab, LATEST_EDITION), "EXPLORERS")
    return {name: OF_A_LAB.format(lab=lab, edition=LATEST_EDITION, name=name) for name in names}


def main(labs, alone, language):
    if language == "en":
        peer_name, peers_cell, turns = "interact", PEER, (TURNS, PEERS_TURNS)
    else:
        peer_name, peers_cell, turns = "English", OURS.format(language="en"), (TRANSLATED_TURNS,) * 2
    cells = (OURS.format(language=language), "" if alone else peers_cell)
    print(
        f"| lab | explorer | median, ms | slowest, ms | {peer_name}, ms | times faster |\n" + "|---" * 6 + "|"
    )
    medians, gains, multiples = [], [], []
    psutil.cpu_times_percent()  # it counts from here
    with tempfile.TemporaryDirectory() as folder, jupyterlab(folder) as open_notebook:
        for lab in labs:
            sources = [cell for source in explorers(lab).values() for cell in (source, *cells)]
            notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
            notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
            tab = open_notebook(notebook, f"{lab}.ipynb")
            tab.run_all()
            tab.ask_kernel("pass")
            for place, name in enumerate(explorers(lab)):
                panel, theirs = (
                    tab.page.locator(".jp-CodeCell")
                    .nth(3 * place + cell)
                    .locator(".drivelab-panel, .widget-interact")
                    for cell in (1, 2)
                )
                ours, peers = measure(panel, None if alone else theirs, *turns)
                median, peer = statistics.median(ours), statistics.median(peers or [math.nan])
                medians.append(median)
                gains.append(peer / median)
                multiples += [each / median for each in ours]
                row = f"{median:.0f} | {max(ours):.0f} | {peer:.0f} | {gains[-1]:.2f}"
                print(f"| {lab} | {name} | {row} |", flush=True)
            tab.close()
    print(f"\n{len(medians)} explorers take {min(medians):.0f} to {max(medians):.0f} ms.")
    if not alone:
        print(
            f"They are {min(gains):.2f} to {max(gains):.2f} times as fast as {peer_name}, "
            f"and {statistics.median(gains):.2f} at the median."
        )
    print(
        f"Of {len(multiples)} moves, all but the slowest hundredth are "
        f"within {statistics.quantiles(multiples, n=100, method='inclusive')[-1]:.2f} times their explorer's median. "
        f"The hypervisor took {getattr(psutil.cpu_times_percent(), 'steal', 0):.0f} % of the processors' time."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("labs", nargs="*", default=[*ALL_LABS, "scope"])
    parser.add_argument("--alone", action="store_true")
    parser.add_argument("--language", default="en")
    arguments = parser.parse_args()
    main(arguments.labs, arguments.alone, arguments.language)
