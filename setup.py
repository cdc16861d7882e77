"""What pyproject.toml cannot say: the optional C kernel, and the two folders that ship."""

import os
import sysconfig
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

KERNEL = Path("twoexp_tables/_kernel")
SHIPPED_FOLDERS = ("data", "templates")
# These let the loops be vectorised. Unlike -ffast-math, they change no result.
GCC_FLAGS = ["-O3", "-fno-math-errno", "-fno-trapping-math"]
# Windows aligns its stack to 16 bytes only, and some builds of GCC keep wider vectors there.
MINGW_FLAGS = [*GCC_FLAGS, "-Wa,-muse-unaligned-vector-move"]
# Without this, MSVC does not know `restrict`.
MSVC_FLAGS = ["/std:c11"]


class BuildWithShippedFolders(build_py):
    """They stay at the top of a checkout, and go inside the package in a wheel."""

    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            for folder in SHIPPED_FOLDERS:
                self.copy_tree(folder, str(Path(self.build_lib, "twoexp_tables/_shipped", folder)))


class BuildWithFlags(build_ext):
    """The flags depend on the compiler, which is chosen only now."""

    def build_extension(self, extension: Extension) -> None:
        flags = {"msvc": MSVC_FLAGS, "mingw32": MINGW_FLAGS}
        extension.extra_compile_args = flags.get(self.compiler.compiler_type, GCC_FLAGS)
        super().build_extension(extension)


kernel = Extension(
    "twoexp_tables._kernel._compiled",
    sources=sorted(source.as_posix() for source in KERNEL.glob("*.c")),
    depends=sorted(header.as_posix() for header in KERNEL.glob("*.h")),
    py_limited_api=True,
    # With no compiler, the install goes on without it.
    optional=True,
)
commands = {"build_py": BuildWithShippedFolders, "build_ext": BuildWithFlags}

# The kernel uses the stable ABI, which a free-threaded Python does not have.
is_free_threaded = sysconfig.get_config_var("Py_GIL_DISABLED")
if is_free_threaded or os.environ.get("TWOEXP_NO_KERNEL"):
    setup(cmdclass=commands)
else:
    stable_abi = {"bdist_wheel": {"py_limited_api": "cp311"}}
    setup(cmdclass=commands, ext_modules=[kernel], options=stable_abi)
