"""From rows of cells to samples and plans, with an account of every line and column.

`read` takes these steps. `data_table` surveys the first rows. `ranking` fills each of the `layouts`
with columns in every way, and weighs each such reading by the `rules`. `decision` then answers,
doubts or asks, and `builders` make the samples of one reading with no guessing.
"""
