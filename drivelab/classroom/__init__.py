"""Rosters, hand-outs, submissions, gradebooks and feedback pages."""
