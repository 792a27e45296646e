"""The one reader of users' tables: CSV in any usual encoding and separator, and xlsx."""

from drivelab.tables.files import read_grid, read_grids
from drivelab.tables.grid import Grid, tidy
from drivelab.tables.table import Table, by_aliases, find_table

__all__ = ["Grid", "Table", "by_aliases", "find_table", "read_grid", "read_grids", "tidy"]
