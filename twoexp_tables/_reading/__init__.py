"""From rows of cells to samples and plans, with an account of every line and column."""
