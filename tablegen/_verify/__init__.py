"""Checking someone else's table, cell by cell.

`verifier` runs the stages in order: `extract` finds the printed cells, `identify` finds what their
numbers are, `contradictions` holds that against the table's `claims`, and `judging` gives each
cell its verdict. `terms` defines the words that they share, and `tuning` the numbers.
"""
