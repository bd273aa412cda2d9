"""A user's table becomes labels and arrays, and a failure becomes a message about its columns.

`gate` serves every analysis: `roles` converts the table, once, and `guards` check it. `study` then
prepares monotone data for the papers' tests, and `trial` any pattern for the general model. There
is no linear algebra here.
"""
