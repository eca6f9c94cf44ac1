"""Studies: algorithms × problems × seeds. `plan` says what to run, `runner` runs it, and `results` measures it."""

from pathlib import Path

from arno_protocol.errors import InputError, unknown


def bundled(kind: str) -> dict[str, Path]:
    """Returns the "study" or "tuning" files that come with Arno, by name."""
    return {path.stem: path for path in sorted(Path(__file__).parent.glob(f"bundled/{kind}/*.toml"))}


def find_file(kind: str, name: str) -> Path:
    """Returns a user's file, or else the bundled one of this name."""
    if Path(name).is_file() or Path(name).suffix or Path(name).name != name:
        return Path(name)
    if name.lower() not in bundled(kind):
        raise InputError(unknown(kind, name, bundled(kind), "name a file, or one that 'arno list' shows"))
    return bundled(kind)[name.lower()]
