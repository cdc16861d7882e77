import random
import shutil

import h5py
import numpy as np
import pytest
from support import DATA, ROOT, within

import twoexp_tables as tt
from twoexp_tables._tables.writing import root_attributes, sealed

SHIPPED = ROOT / "data" / "twoexp-tables.h5"
FORMAT_2 = DATA / "format-2.h5"
each_format = pytest.mark.parametrize("small", [DATA / "format-1.h5", FORMAT_2], ids=["1", "2"])


def test_the_shipped_file_is_small_current_and_right(tablegen):
    assert SHIPPED.stat().st_size < 10_000_000
    specification = root_attributes(SHIPPED.read_bytes())["specification"]
    assert specification == SHIPPED.with_suffix(".toml").read_text("utf-8")
    ran = tablegen("check --seed 1 --samples 2")
    assert (ran.status, ran.out.splitlines()[-1]) == (0, "all correct")


@pytest.mark.slow
def test_a_larger_sample_of_the_shipped_file(tablegen):
    ran = tablegen("check --seed 1 --samples 40")
    assert (ran.status, ran.out.splitlines()[-1]) == (0, "all correct")


@each_format
def test_each_format_opens_whole(small, tablegen, kernel):
    tables = tt.Tables.open(small)
    for q, n, source in ((0.975, 19, "stored"), (0.95, 30, "interpolated"), (0.5, 30, "solved")):
        found = tables.lookup(q, n)
        assert found.source == source
        assert within(found.value, found.error, q, n, n, 1)
        assert tables.lookup([q, q], n).source.tolist() == [source, source]
    assert tables.truncated_factor(4, 0.5, 0.9) == tt.truncated_factor(4, 0.5, 0.9)
    assert tables.factor("chi-square", df=7, q=0.3) == pytest.approx(4.671330448981, abs=1e-12)
    assert tablegen("check --samples 10", small).status == 0


@each_format
def test_bit_flips_never_give_a_number(small, write):
    content, generator = small.read_bytes(), random.Random(6)
    for place in [*range(40), *range(40, 2000, 23), *generator.sample(range(len(content)), 250)]:
        flipped = bytearray(content)
        flipped[place] ^= 1 << generator.randrange(8)
        with pytest.raises(tt.TableFileError, match="damaged"):
            tt.Tables.open(write(bytes(flipped), "flipped.h5"))


@each_format
@pytest.mark.parametrize("length", [30, 600, 5000, -1])
def test_a_truncated_file(small, write, tablegen, length):
    path = write(small.read_bytes()[:length], "cut.h5")
    with pytest.raises(tt.TableFileError, match="truncated"):
        tt.Tables.open(path)
    assert tablegen("check", path).status == 1


def test_foreign_and_missing_files(write, tmp_path, tablegen):
    with h5py.File(tmp_path / "other.h5", "w") as other:
        other["x"] = [1]
    for path in (
        tmp_path / "other.h5",
        write("n,q\n1,2\n"),
        write("", "empty.h5"),
        DATA / "small.toml",
    ):
        tablegen("check", path).refused("not a twoexp-tables file")
    tablegen("check", tmp_path / "none.h5").refused("No such file")


@each_format
def test_a_newer_format(small, tmp_path):
    path = shutil.copy(small, tmp_path)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 3
    with pytest.raises(tt.TableFileError, match=r"version 3.*upgrade"):
        tt.Tables.open(path)


def resealed(tmp_path, dataset, change):
    """The small file with one dataset changed, behind a good checksum."""
    path = shutil.copyfile(FORMAT_2, tmp_path / "changed.h5")
    with h5py.File(path, "r+") as file:
        file[dataset][...] = change(file[dataset][()])
    path.write_bytes(sealed(path.read_bytes()))
    return path


@pytest.mark.parametrize(
    "dataset", ["percentile/value", "truncated/value", "interpolant/coefficients"]
)
def test_check_finds_wrong_values_behind_a_good_checksum(tmp_path, tablegen, dataset):
    multiple = 1.01 if "interpolant" in dataset else 1 + 1e-14
    ran = tablegen("check", resealed(tmp_path, dataset, lambda values: values * multiple))
    assert ran.status == 1
    assert f"WRONG {dataset.split('/')[0]}" in ran.out


@pytest.mark.parametrize(
    ("dataset", "change"),
    [
        ("owners", lambda owners: owners + 1),
        ("row_counts", lambda counts: counts + 1),
        ("row_counts", lambda counts: counts * 0),
        ("rows", lambda rows: rows + np.uint8([24, 0, 0])),
        ("rows", lambda rows: rows + np.uint8([0, 24, 0])),
        ("rows", lambda rows: rows + np.uint8([0, 0, 1])),
        ("rows", lambda rows: rows * np.uint8([1, 1, 0])),
        ("box", lambda boxes: boxes[:, :, ::-1]),
        ("box", lambda boxes: boxes * np.nan),
    ],
)
def test_sizes_are_checked_behind_a_good_checksum(tmp_path, kernel, dataset, change):
    with pytest.raises(tt.TableFileError, match="do not fit"):
        tt.Tables.open(resealed(tmp_path, f"interpolant/{dataset}", change))


def with_index_words(content, line, change):
    """The file with the words of one line of its index changed, behind a good checksum."""
    end = content.index(b"\0")
    lines = content[:end].decode().splitlines()
    lines[line] = " ".join(change(lines[line].split()))
    header = "\n".join([*lines, ""]).encode().ljust(end + 40, b"\0")
    return sealed(header + content[end + 40 :])


def test_check_finds_an_index_that_points_elsewhere(write, tablegen):
    def moved(words):
        assert words[0] == "percentile/value"
        return [*words[:2], str(int(words[2]) - 8), *words[3:]]

    ran = tablegen("check", write(with_index_words(FORMAT_2.read_bytes(), 4, moved), "moved.h5"))
    assert ran.status == 1
    assert "percentile/value: the index differs" in ran.out


ODD_WORDS = [
    "",
    "0",
    "1",
    "-8",
    "4",
    "8",
    "1024",
    "9" * 25,
    "f8",
    "i8",
    "u1",
    "S0",
    "S3",
    "x",
    "a/b",
]


def forged(content, generator):
    """The file with some of its index or its data changed at random, and sealed again."""
    lines = content[: content.index(b"\0")].decode().splitlines()
    line = generator.randrange(1, len(lines))
    if generator.random() < 0.5:

        def change(words):
            words[generator.randrange(len(words))] = generator.choice(ODD_WORDS)
            return words

        return with_index_words(content, line, change)
    changed, start = bytearray(content), int(lines[line].split()[2])
    for _ in range(generator.randrange(1, 4)):
        place = min(start + generator.randrange(64), len(content) - 1)
        changed[place] = generator.choice([0, 1, 23, 24, 127, 240, 255, generator.randrange(256)])
    return sealed(bytes(changed))


def try_forgeries(count, seed, write):
    """Each is refused, or gives numbers or a ValueError. Returns how many were refused."""
    content, generator, refused = FORMAT_2.read_bytes(), random.Random(seed), 0
    q, n = np.linspace(0.9, 0.96, 40), np.arange(20, 60)
    for _ in range(count):
        try:
            tables = tt.Tables.open(write(forged(content, generator), "forged.h5"))
        except tt.TableFileError:
            refused += 1
            continue
        with np.errstate(all="ignore"):
            values = [
                tables.percentile(0.975, 19),
                tables.lookup(0.93, 30).value,
                *tables.percentile(q, n),
                *tables.percentile(q, 19),
                *tables.percentile(0.93, 30, q),
                *tables.factor("survival", n=n, t=q, confidence=0.93, side="upper"),
                tables.truncated_factor(4, 0.5, 0.9),
            ]
        assert not np.isnan(values).any()
    return refused


def test_forged_files_are_refused_or_harmless(write, kernel):
    assert 15 < try_forgeries(60, 1, write) < 60


def test_a_path_that_no_file_can_have():
    with pytest.raises(tt.InputError, match="NUL"):
        tt.Tables.open("tables\0.h5")
