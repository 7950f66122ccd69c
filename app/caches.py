"""Finds a place for Numba's and Matplotlib's caches where the install folder or the home is read-only.

Without one, every worker would compile every solver at each of its starts.
"""

import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).absolute().parent
# The last is writable even in a container with a read-only root.
_SHARED_FOLDERS = ("/tmp", "/var/tmp", "/dev/shm")


def place_caches() -> None:
    """Call it before either library loads. Child processes inherit the choice through the environment."""
    if not (os.environ.get("MPLCONFIGDIR") or _is_writable(_in_home("matplotlib"))) and (
        own := _own_folder()
    ):
        os.environ["MPLCONFIGDIR"] = str(own / "matplotlib")
    named = Path(os.environ["NUMBA_CACHE_DIR"]) if os.environ.get("NUMBA_CACHE_DIR") else None
    if not named and _is_writable(_PACKAGE / "__pycache__"):
        return
    usual = [folder for folder in (named, _in_home("numba")) if folder]
    chosen = next(filter(_is_writable, usual), None) or ((own := _own_folder()) and own / "numba")
    if chosen:
        os.environ["NUMBA_CACHE_DIR"] = str(chosen)
        # Numba reads no cache that it cannot write, such as the one that an image was built with.
        for source, name in _compiled_folders([folder for folder in usual if not _is_writable(folder)]):
            with suppress(OSError):
                _borrow(source, chosen / name)


def _in_home(library: str) -> Path | None:
    with suppress(RuntimeError, KeyError):
        if (folder := platformdirs.user_cache_path(library)).is_absolute():
            return folder
    return None


def _is_writable(folder: Path | None) -> bool:
    with suppress(OSError):
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return True
    return False


def _own_folder() -> Path | None:
    """A cache holds code that is run, so no other user may have made the folder or be able to write it."""
    for parent in (os.environ.get("TMPDIR"), *_SHARED_FOLDERS):
        with suppress(OSError):
            if parent:
                folder = Path(parent, f"nashgrid-{os.geteuid()}").absolute()
                folder.mkdir(mode=0o700, exist_ok=True)
                found = folder.lstat()
                if (found.st_mode & ~stat.S_ISGID, found.st_uid) == (stat.S_IFDIR | 0o700, os.geteuid()):
                    return folder
    return None


def _compiled_folders(read_only: list[Path]) -> Iterator[tuple[Path, str]]:
    """Where each package's kernels may have been kept, and Numba's name for that package."""
    from numba.core.caching import UserWideCacheLocator

    for package in _PACKAGE.rglob("__init__.py"):
        name = UserWideCacheLocator.get_suitable_cache_subpath(str(package))
        for source in (package.parent / "__pycache__", *(folder / name for folder in read_only)):
            yield source, name


def _borrow(source: Path, target: Path) -> None:
    for index in source.glob("*.nbi"):
        own = target / index.name
        if own.exists() and own.stat().st_mtime >= index.stat().st_mtime:
            continue
        target.mkdir(parents=True, exist_ok=True)
        # Each appears whole, and an index after the code that it lists, for a process that starts meanwhile.
        for file in (*source.glob(f"{index.stem}.*.nbc"), index):
            Path(shutil.copyfile(file, target / f"{file.name}.{os.getpid()}")).replace(target / file.name)
