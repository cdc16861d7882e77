"""Finding what a table's numbers are: listing its plausible readings, and testing each."""
