"""Jupyter courseware on the mechanics of electric drives."""
