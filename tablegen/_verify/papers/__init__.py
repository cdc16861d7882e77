"""The published tables that ship with the package, and how each is to be read."""

from typing import NamedTuple

from twoexp_tables._files import shipped


class PublishedTable(NamedTuple):
    """One table of a paper. `against` names the formula of its approximate values."""

    name: str
    title: str
    family: str
    against: str | None = None

    @property
    def path(self) -> str:
        """Where the shipped copy is."""
        return shipped("data", "published", f"{self.name}.csv")


PUBLISHED = {
    table.name: table
    for table in (
        PublishedTable(
            "krishnamoorthy-xia-table1",
            "Krishnamoorthy and Xia, Table 1",
            "mean",
            "mna-opposite-tail",
        ),
        PublishedTable("krishnamoorthy-xia-table2", "Krishnamoorthy and Xia, Table 2", "tolerance"),
        PublishedTable("mann-schafer-han-table1", "Mann, Schafer and Han, Table 1", "truncated"),
        PublishedTable(
            "mann-schafer-han-table2",
            "Mann, Schafer and Han, Table 2",
            "truncated",
            "wilson-hilferty",
        ),
    )
}
