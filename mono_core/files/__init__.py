"""A file becomes a DataFrame. This layer knows no statistics, and judges no value.

`reading` joins the steps, and `source` tells the formats apart.

- Text: `separators` and `delimited` give rows of cells.
- A workbook: `workbooks` gives rows of cells.
- Rows of cells: `header` finds the names, `records` lines the cells up under them, and `columns`
  and `numerals` say what they mean.
- SPSS, Stata or SAS: `statistical` applies the file's codes and labels.
"""
