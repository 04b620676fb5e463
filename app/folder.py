"""The results folder: it never holds a mixture of two runs, and a file of the user's in it is never touched."""

import json
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from .exchange import NEW, exchange
from .formats.study import Study
from .solver.errors import AnalysisError, InputError, listing
from .summary import FORMAT

SUMMARY, REPORT, STORED_MODES = "summary.json", "report.html", "modes.npz"
RESULT_FILES = (
    "results.vtu",
    "modes.vtu",
    "control_net.vtu",
    "stress_psd.csv",
    "probe_psd.csv",
    "transfer_functions.csv",
    "stress_history.csv",
    "crack_growth.csv",
    STORED_MODES,
    REPORT,
    SUMMARY,
)
SCRATCH, LOCK = ".modalife-", ".modalife.lock"
PLAN = "plan.json"
"""In a scratch folder, once all is written: the files that are exchanged, and those of them that are new."""


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Wait for any other run that is writing there. The lock dies with its process."""
    with ExitStack() as stack:
        if folder.is_dir():
            try:
                _lock_the_folder_itself(folder, stack)
            except (ImportError, OSError):  # Windows and some network file systems lock only files
                from filelock import FileLock

                with suppress(OSError, NotImplementedError):  # and a few lock nothing
                    stack.enter_context(FileLock(folder / LOCK))
        yield


def _lock_the_folder_itself(folder: Path, stack: ExitStack) -> None:
    """That leaves no file behind."""
    import fcntl

    stack.callback(os.close, handle := os.open(folder, os.O_RDONLY))
    fcntl.flock(handle, fcntl.LOCK_EX)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C and a request to end. Masking them would not do, as any library's thread may take a signal."""
    caught: list[int] = []
    with ExitStack() as stack:
        for number in (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ():
            if (before := signal.getsignal(number)) is not None:
                stack.callback(signal.signal, number, before)
                signal.signal(number, lambda received, _: caught.append(received))
        yield
    for received in caught:
        signal.raise_signal(received)


def _own_files(folder: Path) -> set[str]:
    """Those that the folder's summary lists, or the plan of a run that was killed."""
    files: set[str] = set()
    for path in (folder / SUMMARY, *folder.glob(f"{SCRATCH}*/*.json")):
        try:
            summary = json.loads(path.read_text(encoding="utf-8"))
            listed, version = set(summary["files"]), int(summary["format"])
        except (OSError, ValueError, KeyError, TypeError):
            continue
        if version > FORMAT:
            raise InputError(f"{folder} holds results of format {version}. Upgrade modalife, or choose another folder.")
        files |= listed
    return files & set(RESULT_FILES)


def _refuse_strangers(folder: Path) -> None:
    present = [name for name in RESULT_FILES if os.path.lexists(folder / name)]
    if strangers := sorted(set(present) - _own_files(folder)):
        raise InputError(
            f"{folder} holds {listing(strangers)}, which no run wrote. Move it, or choose another folder with -o."
        )


def check_folder(folder: Path, study: Study, modes_only: bool = False) -> None:
    """Refuse, before the long work, a folder that cannot take the results without harm."""
    existing = next(each for each in (folder.absolute(), *folder.absolute().parents) if each.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"{folder}: results cannot be written there. Choose another folder with -o.")
    for path in (folder / name for name in RESULT_FILES):
        if str(path.resolve()) in study.reading.inputs or path.is_dir():
            raise InputError(f"{path} is an input or a folder, and a result would replace it. Choose another with -o.")
    if modes_only and (folder / "results.vtu").exists():
        raise InputError(f"{folder} holds a run's results, which modes alone would replace. Choose another with -o.")
    with _writing_in(folder):
        pass


def _carry_out_plans(folder: Path) -> None:
    """This run's, or that of one that was killed."""
    with _uninterrupted():
        for path in list(folder.glob(f"{SCRATCH}*/{PLAN}")):
            with suppress(ValueError, KeyError, TypeError):  # a crash of the machine may leave a file empty
                plan = json.loads(path.read_text(encoding="utf-8"))
                exchange(folder, path.parent, [name for name in RESULT_FILES if name in plan["files"]], plan["new"])
            path.unlink()


@contextmanager
def _writing_in(folder: Path, create: bool = False) -> Iterator[None]:
    try:
        if create:
            folder.mkdir(parents=True, exist_ok=True)
        with _alone_in(folder):
            _refuse_strangers(folder)
            _carry_out_plans(folder)
            yield
    except OSError as error:
        raise AnalysisError(f"{folder}: the results could not be written: {error.strerror or error}") from None


@contextmanager
def replacing_results(folder: Path) -> Iterator[Path]:
    """A scratch folder to write in. Only when all is written does it take the place of the earlier results."""
    with _writing_in(folder, create=True):
        scratch = Path(tempfile.mkdtemp(prefix=SCRATCH, dir=folder))
        try:
            with suppress(OSError):  # after a kill, whoever may read the folder reads through the scratch
                scratch.chmod(folder.stat().st_mode)
            (scratch / NEW).mkdir()
            yield scratch / NEW
            _refuse_strangers(folder)
            new = [name for name in RESULT_FILES if (scratch / NEW / name).exists()]
            plan = {"format": FORMAT, "files": sorted({*new, *_own_files(folder)}), "new": new}
            (scratch / "draft").write_text(json.dumps(plan), encoding="utf-8")
        except BaseException:
            shutil.rmtree(scratch, ignore_errors=True)
            raise
        with _uninterrupted():
            (scratch / "draft").replace(scratch / PLAN)
            _carry_out_plans(folder)
            for each in folder.glob(SCRATCH + "?" * 8):  # as mkdtemp names them
                shutil.rmtree(each, ignore_errors=True)
