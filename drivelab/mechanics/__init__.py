"""The physics: frozen dataclasses and pure functions on SI floats, with no plots and no files."""
