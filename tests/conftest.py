import functools
import os
from typing import NamedTuple

import pytest
from hypothesis import settings
from support import KERNELS, patches_class

from tablegen._cli.main import main as tablegen_main
from twoexp_tables import _kernel
from twoexp_tables._cli.main import main as twoexp_main
from twoexp_tables._tables import SHIPPED_FILE, SHIPPED_STORE, TableFile
from twoexp_tables._tables.store import Store

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    def refused(self, *words):
        """Bad input is status 2 and one line, or a list of choices under it, with these words."""
        assert self.status == 2, self
        assert all(line.startswith("  ") for line in self.err.splitlines()[1:]), self.err
        for word in words:
            assert word in self.err


def _command(main, capsys):
    def run(*arguments):
        """The first argument is split at spaces; the others are passed whole."""
        try:
            status = main([*arguments[0].split(), *map(str, arguments[1:])])
        except SystemExit as stop:
            status = stop.code
        return Ran(status, *capsys.readouterr())

    return run


@pytest.fixture
def twoexp(capsys):
    return _command(twoexp_main, capsys)


@pytest.fixture
def tablegen(capsys):
    return _command(tablegen_main, capsys)


@pytest.fixture
def write(tmp_path):
    def write(content, name="file.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@functools.cache
def _shipped_on(name):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_kernel, "Patches", patches_class(name))
        return Store(TableFile(SHIPPED_FILE))


@pytest.fixture(scope="session")
def stores():
    """The shipped file on each kernel."""
    return {name: _shipped_on(name) for name in KERNELS}


@pytest.fixture(scope="module", params=KERNELS)
def kernel(request):
    """Serve the shipped file, and any that is opened, from each kernel in turn."""
    store = _shipped_on(request.param)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_kernel, "Patches", patches_class(request.param))
        for name in ("file", "percentiles", "quantiles"):
            patch.setattr(SHIPPED_STORE, name, getattr(store, name))
        yield request.param
