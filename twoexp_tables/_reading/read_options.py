"""What the user may say about a file. The command's help reads this without the reader."""

from dataclasses import dataclass

LAYOUT_NAMES = (
    *("lifetimes", "list", "two-lists", "columns", "late-entry", "dates", "intervals", "found-at"),
    *("readouts", "cumulative", "lots", "totals", "running-totals", "meter", "gaps", "log"),
)
COLUMN_FLAGS = (
    *("time", "status", "count", "failures", "tested", "survivors"),
    *("start", "end", "entry", "downtime", "unit"),
)
DATE_FORMS = ("dmy", "mdy", "ymd", "ym", "serial")
COUNTED = ("new", "so-far")
DOWNTIME_UNITS = ("seconds", "minutes", "hours", "days")
BLANKS = ("zero", "skip")
NONE, ALL, FIRST, LAST = "none", "all", "first", "last"
EACH_LAST = "each-last"


@dataclass(frozen=True)
class ReadOptions:
    """The flags of the same names. A column goes by name, or by number from 1."""

    layout: str | None = None
    time: str | None = None
    status: str | None = None
    count: str | None = None
    failures: str | None = None
    tested: str | None = None
    survivors: str | None = None
    start: str | None = None
    end: str | None = None
    entry: str | None = None
    downtime: str | None = None
    downtime_unit: str | None = None
    unit: str | None = None
    group: tuple[str, ...] = ()
    failed: str | None = None
    failed_before: str | None = None
    stopped_at: str | None = None
    counted: str | None = None
    lot_size: int | None = None
    fleet_size: int | None = None
    since: str | None = None
    as_of: str | None = None
    dates: str | None = None
    decimal: str | None = None
    blanks: str | None = None
    skip_rows: int | None = None
    scheme: str | None = None
    limit: float | None = None
    readouts: tuple[float, ...] | None = None
    test_temperature: str | None = None
    use_temperature: float | None = None
    activation_energy: float | None = None
    strict: bool = False
    # These three are set by the command, and not by a flag.
    stress: str | None = None
    stress_in_celsius: bool = False
    several_samples: bool = False

    @property
    def lists_codes(self) -> bool:
        """Whether the user said which status codes mean failed."""
        return self.failed is not None or self.failed_before is not None

    def names_column(self, flag: str) -> bool:
        """Whether this flag was given a column, and not left out or given as none."""
        return getattr(self, flag) not in (None, NONE)


def as_flag(flag: str) -> str:
    """The flag as it is typed."""
    return "--" + flag.replace("_", "-")


def flag_words(flag: str, value: object) -> list[str]:
    """The flag with its value, as the words of a command line."""
    text = number_text(value) if isinstance(value, float) else str(value)
    # A word that starts with a dash would be taken for a flag.
    if text.startswith("-") and not text[1:2].isdigit():
        return [f"{as_flag(flag)}={text}"]
    return [as_flag(flag), text]


def number_text(value: float) -> str:
    """A number in full, and as short as that allows."""
    return repr(float(value)).removesuffix(".0")
