"""Keeps Python's garbage collector from searching a term's marks again and again, since all of them outlive a run."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


@contextmanager
def rare_collection() -> Iterator[None]:
    """Let the collector start only rarely in this block."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        if thresholds[0] != _OBJECTS_BETWEEN_COLLECTIONS:  # or else another thread's run restores them
            gc.set_threshold(*thresholds)


@contextmanager
def collecting() -> Iterator[None]:
    """Free the reference cycles that this block leaves, such as those of a simulation, and search nothing older."""
    gc.freeze()
    try:
        yield
    finally:
        gc.collect(generation=0)
        gc.unfreeze()
