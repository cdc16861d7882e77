"""The tables of the papers that ship with the package, and their errata."""
