"""Keeps Python's garbage collector from searching a term's marks again and again, since all of them outlive a run."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collection_paused() -> Iterator[None]:
    """Collect no garbage in this block, except where `collecting` asks for it."""
    was_enabled = gc.isenabled()  # or else another thread's run enables it again
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextmanager
def collecting() -> Iterator[None]:
    """Free the reference cycles that this block leaves, such as those of a simulation, and search nothing older."""
    gc.freeze()
    try:
        yield
    finally:
        gc.collect(generation=0)
        gc.unfreeze()
