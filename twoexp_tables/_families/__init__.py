"""The kinds of factor: their axes, and their values in doubles."""
