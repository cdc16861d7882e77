"""A change that leaves the data alone never changes the result without a doubt or a question."""

import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from readings import rows

import twoexp_tables as tt
from twoexp_tables._reading import vocabulary

WATCHED = {"since": "2024-01-01", "as_of": "2024-04-10"}
# Each file names its units {0}, {1} and so on, and its descriptions {4}, {5} and so on.
FILES = [
    ("unit,hours,description / {0},120,{4} / {1},340,{5} / {2},460,{6} / {3},95,{7}", {}),
    ("unit,hours,failed,note / {0},120,1,{4} / {1},340,1,{5} / {2},500,0,{6} / {3},45,1,{7}", {}),
    ("site,total hours,failures / {0},41000,3 / {1},19000,0 / {2},9000,2 / {3},500,1", {}),
    (
        "unit,installed,failed on / {0},2024-01-01,2024-01-31 / {1},2024-01-11,2024-03-01 / "
        "{2},2024-02-01,",
        {"as_of": "2024-04-10"},
    ),
    (
        "description,machine,failure date / {4},{0},2024-01-09 / {5},{1},2024-01-21 / "
        "{6},{0},2024-02-03 / {7},{1},2024-03-18",
        WATCHED,
    ),
    (
        "truck,odometer,state / {0},1200,failed / {0},5000,failed / {0},6000,running / "
        "{1},800,failed / {1},3000,running",
        {},
    ),
]
NAMES = ["U1", "U2", "U3", "U4"]
TEXTS = ["belt slip", "noisy bearing", "seal leak", "bent shaft"]
OURS = sorted(
    {word for words in vars(vocabulary).values() if isinstance(words, frozenset) for word in words}
    - vocabulary.MISSING
)
LABELS = ["Total", "Sum", "All", "Mean", "SD", "MTBF", "combined", "overall", "#B2"]
WORDS = st.sampled_from(LABELS) | st.sampled_from(OURS)
PHRASES = st.lists(WORDS, min_size=1, max_size=3).map(" ".join)


def outcome(path, text, keywords):
    """The failures and the mean; None under a doubt or a question."""
    path.write_text(rows(text), encoding="utf-8")
    try:
        with warnings.catch_warnings(action="error", category=tt.ReadingWarning):
            sample = tt.read_sample(path, **keywords)
    except (tt.InputError, tt.ReadingWarning):
        return None
    return sample.failures, round(tt.fit(sample, 0).scale, 6)


def check(folder, text, keywords, changed):
    path = folder.getbasetemp() / "changed.csv"
    known = outcome(path, text.format(*NAMES, *TEXTS), keywords)
    assert known
    assert outcome(path, changed, keywords) in (known, None)


@pytest.mark.parametrize(("text", "keywords"), FILES)
@settings(max_examples=20)
@given(names=st.lists(PHRASES, min_size=4, max_size=4, unique_by=str.lower), kept=st.integers(0, 3))
def test_renaming_units(tmp_path_factory, text, keywords, names, kept):
    check(tmp_path_factory, text, keywords, text.format(*NAMES[:kept], *names[kept:], *TEXTS))


@pytest.mark.parametrize(("text", "keywords"), [each for each in FILES if "{4}" in each[0]])
@settings(max_examples=20)
@given(texts=st.lists(PHRASES, min_size=4, max_size=4))
def test_rewording_descriptions(tmp_path_factory, text, keywords, texts):
    check(tmp_path_factory, text, keywords, text.format(*NAMES, *texts))


CELLS = [
    st.integers(0, 9999).map(str),
    st.integers(0, 3).map(str),
    st.floats(0, 500).map("{:.1f}".format),
    st.sampled_from(["red", "blue", "K7", "K9", ""]),
    st.dates().map(lambda day: f"2024-{day.month:02}-{min(day.day, 28):02}"),
]


@pytest.mark.parametrize(("text", "keywords"), FILES)
@settings(max_examples=20)
@given(
    header=st.sampled_from(["colour", "xyz", "price", "owner", "bay", "printed"]),
    cells=st.one_of([st.lists(kind, min_size=5, max_size=5) for kind in CELLS]),
    is_first=st.booleans(),
)
def test_adding_an_unrelated_column(tmp_path_factory, text, keywords, header, cells, is_first):
    pairs = zip([header, *cells], text.format(*NAMES, *TEXTS).split(" / "), strict=False)
    lines = [",".join(pair if is_first else pair[::-1]) for pair in pairs]
    check(tmp_path_factory, text, keywords, " / ".join(lines))
