"""Follow the book as a reader would: raw times, the printed formula, the printed entry.

The instructions are taken from the Markdown, and the formulas are worked by a small reader of
LaTeX that shares nothing with the generator. The library's own intervals are the oracle.
"""

import math
import re
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats
from support import ROOT

import twoexp_tables as tt
from tablegen._catalog.listing import EXACT_FAMILIES
from tablegen._print.handbook import read_book
from tablegen._print.render import render
from twoexp_tables._families import AXES

BOTH = 'location = ["unknown", "known"]'
# Tables that the default book lacks: mixed models, odd levels, one row, no usual cell.
OWN_TABLES = [
    ("mean", f"n = [4, 9]\n{BOTH}\nconfidence = 0.8\nside = ['two-sided', 'upper']"),
    ("mean", "n = 1000\nq = 0.3"),
    ("percentile", f"n = 12\nm = [2, 12]\n{BOTH}\np = 0.3\nq = [0.1, 0.9]"),
    ("percentile", "n = 5\nc = [0, 2]\nq = 0.2\ndigits = 2\nround = 'safe'"),
    ("median", f"n = [3, 40]\n{BOTH}\nconfidence = 0.9"),
    ("shortest", "n = 9\nm = [4, 9]\np = 0.2\nconfidence = 0.9"),
    ("scale", f"m = [2, 7]\n{BOTH}\nside = ['lower', 'two-sided']\nconfidence = 0.9"),
    ("scale-ratio", f"m1 = [3, 8]\nm2 = 4\n{BOTH}"),
    ("model-test", f"m = [3, 9]\n{BOTH}\nconfidence = 0.9"),
    ("survival", f"n = 7\nm = [3, 7]\n{BOTH}\nt = [0.1, 2]\nside = ['lower', 'upper']"),
    ("tolerance", f"n = 6\n{BOTH}\ncontent = 0.8\nside = ['lower', 'upper', 'two-sided']"),
    ("two-sided-tolerance", f"n = 9\nm = 5\n{BOTH}\ncontent = 0.9"),
    ("order-tolerance", f"n = 8\nm = 6\n{BOTH}\norder = 2\nof = 7"),
    ("prediction", f"n = 8\n{BOTH}\norder = [1, 3]\nof = [1, 4]\nconfidence = 0.9"),
    ("truncated", "n = 6\nratio = [0.7, 1.3]\nconfidence = 0.9\nconditional = [true, false]"),
    ("truncated-by-failures", "n = 5\nfailures = [0, 2]\nshare = 0.3\nside = ['lower', 'upper']"),
    ("truncated-by-failures", "n = 5\nfailures = 0\nshare = 0.5\nside = ['lower', 'upper']"),
    (
        "mtbf",
        "failures = [0, 4]\nterminated = ['time', 'failure']\nconfidence = 0.9\n"
        "quantity = ['mtbf', 'rate', 'count']",
    ),
    ("chi-square", "failures = [0, 2]\nterminated = ['time', 'failure']\nq = [0.3, 0.9]"),
    ("chi-square", "df = [3, 4.6, 8]\nq = [0.05, 0.95]"),
    ("poisson", "mean = [0.4, 6]\nfailures = [1, 7]"),
    ("test-length", "failures = 2\nconfidence = 0.7"),
    ("fixed-plan", "failures = [1, 6]\nproducer_risk = 0.05"),
    ("sequential-plan", "failures = '0:6'\ndiscrimination = 3"),
    ("plan-risk", "duration = [4, 7.5]\nfailures = 3\ndiscrimination = 2.5"),
]
CELLS_PER_TABLE = 40
BAD_MTBF = 730.0
LABELS = {
    "with no failures": lambda cell: cell["failures"] == 0,
    "with failures": lambda cell: cell["failures"] > 0,
    "for the MTBF": lambda cell: cell.get("quantity", "mtbf") == "mtbf",
    "for the failure rate": lambda cell: cell.get("quantity") == "rate",
    "for the expected count": lambda cell: cell.get("quantity") == "count",
    "the producer’s risk": lambda cell: cell["risk"] == "producer",
    "the consumer’s risk": lambda cell: cell["risk"] == "consumer",
    "from the length": lambda cell: cell["figure"] == "length",
    "from the discrimination": lambda cell: cell["figure"] == "separation",
}
# What a rule works out in order to enter its table.
ENTERED = {"t": "t", "y": "share", "x": "ratio", "D": "duration", "d": "discrimination", "nu": "df"}
ENTERED["mu"] = "mean"


def as_python(latex):
    text = re.sub(r"\\hat\{(\w)\}", r"\1hat", latex.replace(r"\thinspace", "*"))
    text = re.sub(r"\\text\{(\w+)\}", r"\1", text)
    text = re.sub(r"\^\{(\d+)\}", r"**\1", re.sub(r"_\{(\w+)\}", r"_\1", text))
    text = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"((\1) / (\2))", text)
    text = re.sub(r"\\(sum|min)_(\w) (\w+)", r"\1_\2(\3)", text)
    return text.replace("\\", "")


def worked(steps, cell, data, entry):
    """What the printed steps make of the entry, and all the values on the way."""
    names = {
        "sum_i": lambda terms: np.sum(terms, axis=-1, keepdims=np.ndim(terms) > 1),
        "sum_j": np.sum,
        "min_i": np.min,
        "min": np.minimum,
        "max": np.maximum,
        "f": entry,
        **data.symbols,
    }
    result = entry
    for step in steps:
        formula, *label = re.split(r" \\quad \\text\{\((.*)\)\}", step)
        if label and not LABELS[label[0]](cell):
            continue
        if formula.startswith("y =") and not cell["failures"]:
            continue
        name, expression = map(str.strip, as_python(formula).split("="))
        names[name] = eval(expression, names)
        if re.search(r"\bf\b", expression):
            result = names[name]
        if name in ENTERED:
            assert names[name] == pytest.approx(cell[ENTERED[name]], abs=1e-4), step
    return float(result), names


def failure_censored(times, removed, location):
    sample = tt.Sample.progressive(times, removed)
    ran = np.concatenate([times, np.repeat(times, removed)])
    symbols = {"x_i": ran, "z_j": np.c_[times], "n": ran.size, "r": len(times), "a": location}
    return SimpleNamespace(fit=tt.fit(sample, location), symbols=symbols)


def timed(times, n, stop, location):
    ran = np.concatenate([times, np.full(n - len(times), stop)])
    symbols = {"x_i": ran, "z_j": np.array(times), "r": len(times), "a": location, "tau": stop}
    fit = tt.fit(tt.Sample.time_truncated(times, n, stop), location)
    return SimpleNamespace(fit=fit, symbols=symbols)


def pair(first, second):
    symbols = {}
    for number, each in enumerate((first, second), 1):
        symbols[f"x_{number}i"] = each.symbols["x_i"]
        symbols |= {f"{name}_{number}": each.symbols[name] for name in "ar"}
    return SimpleNamespace(fits=(first.fit, second.fit), symbols=symbols)


def plain(**symbols):
    return SimpleNamespace(symbols=symbols)


def random_test(test, model, cell, m, random):
    """Raw times of a test that the printed words allow, as awkward as they allow."""
    location = None if "unknown" in model else 137.0
    is_size_free = "whatever the number of units" in test or "n" not in cell
    n = m + int(random.integers(6)) if is_size_free else cell["n"]
    if "withdrawn at failures" in test:
        removed = random.multinomial(n - m, np.full(m, 1 / m))
    else:
        assert test.startswith("All $n$ units ran until they failed.") and n == m
        removed = np.zeros(m, int)
    return failure_censored(np.sort(137 + random.exponential(50, m)), removed, location)


def random_data(test, model, cell, random):
    if "two tests" in test:
        return pair(*(random_test(test, model, cell, cell[m], random) for m in ("m1", "m2")))
    if "a set time was up" in test:
        n = cell["n"]
        r = cell["failures"] if "failures" in cell else min(n, int(n / cell["ratio"]))
        share = cell["share"] if "share" in cell else cell["ratio"] - (n - r) / r
        share = min(max(share, 1e-9), 1 - 1e-9)
        spread = random.uniform(-0.5, 0.5, r) * min(share, 1 - share)
        lives = share + spread - spread.sum() / max(r, 1)
        return timed(np.sort(137 + 60 * lives), n, 197.0, 137.0)
    if "will be repaired" in test:
        goal = {"theta_0": BAD_MTBF * cell.get("discrimination", 1)}
        total = BAD_MTBF * cell.get("duration", cell.get("mean", 1))
        return plain(theta=BAD_MTBF, T=total, **goal)
    if "constant from the start" in model:
        return plain(
            x_i=random.uniform(100, 900, 5), r=cell.get("failures", cell.get("df", 0) // 2)
        )
    data = random_test(test, model, cell, cell.get("m", cell.get("n")), random)
    data.symbols["x_0"] = data.fit.location + cell.get("t", 0) * data.fit.scale
    return data


def level_of(family, cell):
    """The library's arguments for the cell's limit, and which end of its interval that is."""
    if "q" in cell:
        upper = cell["q"] > 0.5
        return (cell["q"] if upper else 1 - cell["q"], "upper" if upper else "lower"), upper
    side = cell.get("side", "upper")
    both = side.startswith("two") or EXACT_FAMILIES[family].whole_interval
    return (cell["confidence"], "two-sided" if both else side), side.endswith("upper")


def library_on_a_plan(family, cell, bad):
    r = cell["failures"]
    if family == "test-length":
        return tt.plan_test_time(bad, r, cell["confidence"])
    if family == "poisson":
        return stats.poisson.cdf(r, cell["mean"])
    if family == "plan-risk":
        plan = tt.assess_plan(cell["duration"] * bad, r, cell["discrimination"] * bad, bad)
        return getattr(plan, cell["risk"] + "_risk")
    risks = cell["producer_risk"], cell["consumer_risk"]
    if family == "sequential-plan":
        plan = tt.plan_sequential(cell["discrimination"] * bad, bad, *risks)
        return getattr(plan, cell["decision"])[r]
    length = tt.plan_test_time(bad, r, 1 - risks[1])
    if cell["figure"] == "length":
        return length
    # The MTBF that passes as often as the producer asks.
    return length / tt.plan_test_time(1, r, risks[0])


def library(family, cell, data):
    symbols = data.symbols
    if "theta" in symbols:
        return library_on_a_plan(family, cell, symbols["theta"])
    level, upper = level_of(family, cell)
    if family in ("mtbf", "chi-square"):
        total, quantity = sum(symbols["x_i"]), cell.get("quantity", "mtbf")
        if family == "chi-square":
            level, upper, quantity = (cell.get("q", cell.get("confidence")), "upper"), True, "fit"
        ended, asked = cell.get("terminated", "failure"), quantity.replace("count", "rate")
        limit = tt.mtbf_interval(total, symbols["r"], *level, ended, quantity=asked)[upper]
        return limit * total if quantity == "count" else limit
    if family == "scale-ratio":
        return tt.scale_ratio_interval(*data.fits, *level)[upper]
    fit, lot = data.fit, {name: cell[name] for name in ("order", "of") if name in cell}
    if family == "truncated" and cell["conditional"]:
        length = symbols["tau"] - fit.location
        return fit.location + length * tt.truncated_factor(cell["n"], fit.scale / length, *level)
    if family in ("percentile", "shortest"):
        p, shortest = cell.get("p") or -math.expm1(-cell["c"]), family == "shortest"
        if not p:
            return fit.location_interval(*level, shortest)[upper]
        return fit.quantile_interval(p, *level, shortest)[upper]
    if "content" in cell:
        tails = "any" if family == "two-sided-tolerance" else "equal"
        return fit.tolerance_interval(cell["content"], *level, **lot, tails=tails)[upper]
    if family == "survival":
        return fit.survival_interval(symbols["x_0"], *level)[upper]
    name = "mean" if family.startswith("truncated") else family
    return getattr(fit, f"{name}_interval")(*level, **lot)[upper]


def printed_tables(specification):
    """Each table's family, its cells with their printed entries, and its part of the Markdown."""
    book = read_book(specification, math.inf, worded=True)
    text = render("handbook", "markdown", **book)
    sections = re.findall(r"^### Table .*?(?=^##)", text, re.MULTILINE | re.DOTALL)
    tables = [(chapter.family, table) for chapter in book["chapters"] for table in chapter.tables]
    found = []
    for (family, table), section in zip(tables, sections, strict=True):
        entries = []
        for record in table.records:
            texts = dict(zip(table.fields, record, strict=True))
            typed = {name: AXES[name].parse(x) for name, x in texts.items() if name in AXES}
            cell = {name: float(x) if type(x) is Fraction else x for name, x in typed.items()}
            entries.append((cell, texts["value"]))
        found.append((family, entries, section))
    return found


@pytest.fixture(scope="module", params=["own", pytest.param("default", marks=pytest.mark.slow)])
def book(request, tmp_path_factory):
    if request.param == "default":
        return printed_tables(ROOT / "data" / "handbook.toml")
    path = tmp_path_factory.mktemp("own") / "book.toml"
    path.write_text("".join(f"[[table]]\nfamily = '{a}'\n{b}\n" for a, b in OWN_TABLES))
    return printed_tables(path)


def rule_for(cell, family, section):
    """The one printed test, model and list of steps that describe this cell."""
    pattern = r"\*\*Test\.\*\* (.*?) \*\*Model\.\*\* (.*?)\n\n.*?\n\n(?:\$\$\n(.*?)\n\$\$)?"
    rules = re.findall(pattern, section, re.DOTALL)
    if "location" in EXACT_FAMILIES[family].axes:
        rules = [rule for rule in rules if f"is {cell.get('location', 'unknown')}" in rule[1]]
    if "terminated" in cell:
        stop = "a set time" if cell["terminated"] == "time" else "a failure"
        rules = [rule for rule in rules if rule[0].startswith(f"It stopped at {stop}")]
    [(test, model, steps)] = rules
    return test, model, list(filter(None, steps.split(r", \qquad ")))


def check_the_model_test(cell, entry, data, names):
    """The printed G is the library's statistic, and the entry is where its p-value is alpha."""
    count = cell["m"] - (1 if cell.get("location") == "known" else 2)
    result = data.fit.goodness_of_fit()
    assert (names["G"] - 0.5) * math.sqrt(12 * count) == pytest.approx(result.statistic)
    if result.guarantee == "exact":
        is_beyond = abs(names["G"] - 0.5) > abs(entry - 0.5)
        assert is_beyond == (result.p_value < 1 - cell["confidence"])


def test_the_own_book_has_every_family():
    assert {family for family, _ in OWN_TABLES} == set(EXACT_FAMILIES)


def test_each_printed_rule_gives_the_librarys_limit(book):
    random = np.random.default_rng(24)
    for family, entries, section in book:
        usable = [each for each in entries if each[1] and each[0].get("df", 0) % 2 == 0]
        assert usable
        for place in random.permutation(len(usable))[:CELLS_PER_TABLE]:
            cell, text = usable[place]
            test, model, steps = rule_for(cell, family, section)
            data, entry = random_data(test, model, cell, random), float(text)
            if family == "model-test":
                check_the_model_test(cell, entry, data, worked(steps, cell, data, entry)[1])
                continue
            # The entry is all that is rounded: by half a unit, or by one if to the safe side.
            slack = (1 if "safe side" in section else 0.5001) / 10 ** len(text.partition(".")[2])
            low, high = (worked(steps, cell, data, entry + by)[0] for by in (-slack, slack))
            assert low <= library(family, cell, data) <= high, (section[:80], cell)


def numbers(text):
    return [float(number) for number in re.findall(r"\d+(?:\.\d+)?", text)]


def told_data(story):
    """The raw data as an example tells them."""
    known = re.search(r"known to be (\d+)", story)
    location = known and float(known[1])
    lists = [numbers(times) for times in re.findall(r"failed, at (.*?) hours", story)]
    if found := re.search(r"A test of (\d+) units? was to stop at (\d+)", story):
        return timed(lists[0] if lists else [], int(found[1]), float(found[2]), location)
    if found := re.search(r"gathered (.*) hours of running, with (\d+|no)", story):
        return plain(x_i=numbers(found[1]), r=int(found[2].replace("no", "0")))
    if not lists:
        return plain(theta=float(re.search(r"(?:n MTBF of|bad \w+(?: is| of)?) (\d+)", story)[1]))
    tests = []
    for times, n in zip(lists, re.findall(r"[Oo]f (\d+) units", story), strict=True):
        removed = np.zeros(len(times), int)
        removed[0] = sum(map(int, re.findall(r"At the first failure (\d+)", story)))
        removed[-1] += int(n) - len(times) - removed[0]
        tests.append(failure_censored(np.array(times), removed, location))
    if mission := re.search(r"mission takes ([\d.]+)", story):
        tests[0].symbols["x_0"] = float(mission[1])
    return pair(*tests) if tests[1:] else tests[0]


def test_each_example_takes_printed_entries_to_the_librarys_limits(book):
    for family, entries, section in book:
        [example] = re.findall(r"\*\*Example\.\*\* (.*)", section.replace("−", "-"))
        story, used, working = re.fullmatch(
            r"(.*) the table gives (.*?), so (.*)", example
        ).groups()
        results = re.findall(r"= (-?[\d.]+)\$", working)
        for text, result in zip(used.split(" and "), results, strict=True):
            cells = [cell for cell, printed in entries if printed == text]
            assert cells, example
            if family == "model-test" or "too many to list" in story:
                continue
            data = told_data(story)
            unit = 10.0 ** -len(text.partition(".")[2])
            slack = unit / abs(float(text)) + 5e-4
            limits = [library(family, cell, data) for cell in cells]
            assert pytest.approx(float(result), rel=slack) in limits, example


def test_an_example_gives_both_ends_where_its_table_has_them(book):
    for _, entries, section in book:
        finite = [cell for cell, text in entries if text[-1:].isdigit()]
        sides = {cell["side"].split()[-1] for cell in finite if "side" in cell}
        levels = {round(cell["q"], 9) for cell in finite if "q" in cell and "failures" not in cell}
        if len(sides) == 2 or any(round(1 - q, 9) in levels - {q} for q in levels):
            assert re.search(r"the table gives \S+ and \S+, so", section), section[:80]


def test_the_wrong_models_rule_would_be_caught():
    """Putting a known location in the place of the smallest time, in a table not made for it."""
    data = failure_censored(np.array([150.0, 170, 210, 290]), [0] * 4, 137.0)
    cell = {"n": 4, "q": 0.05}
    steps = [r"\hat{b} = \frac{\sum_i (x_i - a)}{r}", r"\text{limit} = a + f \thinspace \hat{b}"]
    right, wrong = (tt.factor("mean", **cell, location=model) for model in ("known", "unknown"))
    assert worked(steps, cell, data, right)[0] == pytest.approx(library("mean", cell, data))
    assert worked(steps, cell, data, wrong)[0] != pytest.approx(library("mean", cell, data), 0.01)
