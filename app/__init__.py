"""Nashgrid: certified equilibria and plans for electricity markets."""

__version__ = "0.2.0"
