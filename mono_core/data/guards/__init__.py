"""Refusals of a table that could be analysed, but does not hold what its owner thinks.

The gate asks four questions of a table:

- `identifiers`: is each row one subject?
- `stray_columns`: is each column a measurement?
- `summary_rows`, `missing_codes`, `piles` and `carried_forward`: was each value measured?
- `visit_order`: are the visits in time order? Only the calls that depend on it ask.

A guard changes nothing. It is silent, or it raises a DataError with the way on. Those of the values
act only on exact equality, so a value that is merely large or small is never refused.
"""
