"""Sends something to the notebook, or to the terminal where there is no notebook."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any


def shell() -> Any:
    """The IPython shell that is running, or None."""
    return sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None


def show(text: str, html: str, extra: Mapping[str, Any] | None = None) -> None:
    if shell() is None:
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        print(text.encode(encoding, "replace").decode(encoding))
        return
    from IPython.display import display

    display({"text/plain": text, "text/html": html, **(extra or {})}, raw=True)


def show_waiting(thing: str) -> None:
    """Stand in for a plot or a scope whose cell the student has not filled in yet."""
    text = f"The {thing} will appear once you have replaced the three dots."
    show(text, f"<i>{text}</i>")


class Shown:
    """A result that has shown itself, and so stays silent as the last line of the same cell."""

    def show_once(self, text: str, html: str, extra: Mapping[str, Any] | None = None) -> None:
        show(text, html, extra)
        vars(self)["_shown"] = (getattr(shell(), "execution_count", None), text, html)

    def _ipython_display_(self) -> None:
        cell, text, html = vars(self).get("_shown", (None, repr(self), ""))
        if cell != shell().execution_count:
            show(text, html)


def table(caption: str, header: Sequence[str], rows: Sequence[Sequence[str]], scrolls: bool = False) -> str:
    """An HTML table from cells that are HTML already."""
    frame = "max-height:340px;overflow-y:auto;width:fit-content" if scrolls else ""

    def row(tag: str, cells: Sequence[str]) -> str:
        style = "text-align:left;padding:3px 10px"
        if tag == "th":
            style += ";position:sticky;top:0;background:var(--jp-layout-color1,white)"
        return "<tr>" + "".join(f'<{tag} style="{style}">{cell}</{tag}>' for cell in cells) + "</tr>"

    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p style="margin-bottom:4px"><b>{caption}</b></p>'
        f'<div style="{frame}"><table style="margin-left:0;font-size:13px"><thead>{row("th", header)}</thead>'
        f"<tbody>{''.join(row('td', cells) for cells in rows)}</tbody></table></div></div>"
    )
