"""Journals of format 1: bare msgpack maps, without checksums. Damage shows only where it breaks a record's shape."""

import mmap
import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import count, pairwise
from pathlib import Path
from typing import BinaryIO

import msgpack

from arno_protocol.machine import system
from arno_variators.journal.frames import Found, frame, read_frames
from arno_variators.journal.records import FORMAT, Record

_BEGINNING = re.compile(rb"[\x82-\x88]\xa4type(?:\xa3run|\xa5asked|\xaaevaluation|\xa5start|\xa5round)")
_KEYS = {
    "run": [{"format", "problem"}],
    "asked": [{"ids", "x"}],
    "evaluation": [{"ids", "x", "seconds", "values"}, {"ids", "x", "seconds", "reason", "detail"}],
    "start": [{"replayable"}],
    "round": [{"dropped"}],
}
_SECTOR = 512


def has_format_1(file: BinaryIO, size: int) -> bool:
    """Its first record may be damaged. A damaged frame holds a bare map too, but never right behind another."""
    if any(read_frames(file, 0, size)):
        return False
    end = 0
    for found in read_format_1(file, 0, size):
        if found.begin == end:
            return True
        end = found.end
    return False


def read_format_1(file: BinaryIO, start: int, stop: int) -> Iterator[Found]:
    """Yields each record between two offsets that looks whole."""
    if start >= stop:
        return
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        widths: dict[str, int] = {}
        for begin, limit in pairwise(_boundaries(data, start, stop)):
            unpacker = msgpack.Unpacker(max_buffer_size=limit - begin)
            unpacker.feed(data[begin:limit])
            try:
                record = unpacker.unpack()
                is_whole = _has_its_shape(record, widths)
            except (ValueError, TypeError, KeyError, msgpack.UnpackException):
                is_whole = False
            if is_whole and not _is_unwritten(data, end := begin + unpacker.tell()):
                yield Found(record, begin, end)


def _boundaries(data: mmap.mmap, start: int, stop: int) -> Iterator[int]:
    """Yields where each record begins, and then `stop`."""
    while match := _BEGINNING.search(data, start, stop):
        yield match.start()
        start = match.end()
    yield stop


def _is_unwritten(data: mmap.mmap, end: int) -> bool:
    """Tells whether a record ends in a sector of zeros. A power cut leaves such, and they would pass for numbers."""
    sector = (end - 1) // _SECTOR * _SECTOR
    return not any(data[sector : sector + _SECTOR])


def _has_its_shape(record: Record, widths: dict[str, int]) -> bool:
    """`widths` learns from the first record how many numbers a row has."""
    if record.keys() - {"type", "given", "partial"} not in _KEYS[record["type"]]:
        return False
    if problem := record.get("problem"):
        widths.update(x=len(problem["variables"]), values=len(problem["objectives"]) + len(problem["constraints"]))
    ids = [*record.get("ids", ()), *record.get("dropped", ())]
    fits = all(len(record[key]) == 8 * len(ids) * width for key, width in widths.items() if key in record)
    return fits and all(type(identity) is int for identity in ids)


def upgrade(path: Path) -> bool:
    """If a journal has format 1, writes it anew and returns True. The old file stays beside it, with all its bytes."""
    size = path.stat().st_size if path.exists() else 0
    if not size:
        return False
    names = (path.with_name(f"{path.stem}-format-1{'~' * earlier}{path.suffix}") for earlier in count())
    with ExitStack() as drafts, path.open("rb") as old:
        if not has_format_1(old, size):
            return False
        new = drafts.enter_context(_taking_the_name(path))
        for record, _, _ in read_format_1(old, 0, size):
            new.write(frame(msgpack.packb(record | {"format": FORMAT} if record["type"] == "run" else record)))
        with _taking_the_name(next(name for name in names if not name.exists())) as copy:
            old.seek(0)
            shutil.copyfileobj(old, copy)
    return True


@contextmanager
def _taking_the_name(path: Path) -> Iterator[BinaryIO]:
    """Yields a file that gets this name only once it is whole and on the disk."""
    draft = path.with_name(f".{path.name}.new")
    with draft.open("wb") as file:
        yield file
        file.flush()
        system.sync_file(file.fileno())
    draft.replace(path)
    system.sync_folder(path.parent)
