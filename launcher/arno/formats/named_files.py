"""The files on which a simulator's results depend, and digests that show when they change."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from arno.formats.toml import TomlTable
from arno_protocol.errors import InputError, quote
from arno_protocol.machine.system import program_in

_WHOLE_BYTES = 2**24
_SAMPLES = 256
_LEADS_TO_OUTPUT = re.compile(r">|tee|-o|-[\w-]*(out|log|result|report|save|write|cache|dump|history)[\w-]*", re.I)
_NAMES_OUTPUT = re.compile(r"(?<![a-z])(out|outputs?|stdout|stderr|logs?|results?|cache|history|te?mp)(?![a-z])", re.I)
_SCRIPT_SUFFIXES = (".py", ".sh", ".bat", ".cmd", ".ps1", ".exe", ".jar", ".js", ".jl", ".m", ".r", ".pl", ".rb")


def named_files(words: Sequence[str], folder: Path) -> Iterator[str]:
    """Yields the files that a command names, also within `--in=...` or `sh -c '...'`, but not its evident outputs."""
    before = ""
    for place, word in enumerate(words):
        if place == 0 and Path(word).name == word:
            if not (program := program_in(folder, word)):  # It is on the PATH.
                continue
            word = program.name
        for part in [word] if _is_file(folder / word) else re.findall(r"""[^\s=,;:&|<>()'"]+|>""", word):
            name = f"{part.replace('.', '/')}.py" if before == "-m" and not _is_file(folder / part) else part
            if _is_file(folder / name) and (place == 0 or not _is_output(name, before)):
                yield name
            before = part


def _is_file(path: Path) -> bool:
    """Unlike `Path.is_file`, this takes any text, and no name of a stream."""
    return os.path.isfile(path) and not path.is_relative_to("/dev")  # noqa: PTH113


def _is_output(name: str, before: str) -> bool:
    if before != ">" and name.lower().endswith(_SCRIPT_SUFFIXES):
        return False
    return bool(_LEADS_TO_OUTPUT.fullmatch(before) or _NAMES_OUTPUT.search(Path(name).name))


def existing(table: TomlTable, key: str, folder: Path) -> list[str]:
    """Returns the files and folders that a key lists."""
    names = table.texts(key)
    for name in names:
        if not (name and os.path.exists(folder / name)):  # noqa: PTH110
            raise InputError(f"{key} names {quote(name)}, which does not exist in {folder}")
    return names


def digests(names: Iterable[str], folder: Path) -> dict[str, str]:
    """Returns a digest for each of these files, and for each file within these folders."""
    found = {}
    for name in names:
        path = folder / name
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if file.is_file() and "__pycache__" not in file.parts:
                found[Path(name, file.relative_to(path)).as_posix()] = digest(file)
    return found


def digest(path: Path) -> str:
    """Line ends do not count. Of a huge file, only the size and evenly spaced blocks do, so that no start crawls."""
    size = path.stat().st_size
    if not os.access(path, os.R_OK):  # A licensed program may be only executable.
        return f"{size} bytes"
    if size <= _WHOLE_BYTES:
        return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()
    hashed, block = hashlib.sha256(str(size).encode()), _WHOLE_BYTES // _SAMPLES
    with path.open("rb") as file:
        for sample in range(_SAMPLES):
            file.seek((size - block) * sample // (_SAMPLES - 1))
            hashed.update(file.read(block))
    return hashed.hexdigest()
