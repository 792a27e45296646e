"""Drawings of models, laid out from their wiring. Only `draw` imports this, and with it Matplotlib."""
