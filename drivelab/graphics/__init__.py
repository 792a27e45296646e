"""Pens, symbols and the way to a cell's output, for the views and for models that draw themselves."""
