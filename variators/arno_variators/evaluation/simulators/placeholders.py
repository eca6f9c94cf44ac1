"""`{name}` and `{name:.6g}`, in commands and in templates."""

import re
from collections.abc import Collection, Iterator, Mapping

from arno_protocol.errors import InputError, quote, unknown
from arno_variators.evaluation.simulators.simulator import spelled
from arno_variators.problem.variables import Value

_BRACES = re.compile(r"\{\{(?P<escaped>[^{}\n]+)\}\}|(?P<dollar>\$?)\{(?P<content>[^{}\n]+)\}")
_FORMAT = re.compile(r"[<>^]?[-+]?#?\d{0,3}(\.\d{1,3})?[A-Za-z%]?")
_NAME = re.compile(r"[^\W\d]\w*(\[\d+\])?")


def fill(text: str, values: Mapping[str, Value], *, is_template: bool = False) -> str:
    """Returns the text with its placeholders replaced in one pass, so that no value is taken for a placeholder.

    `{{name}}` stands for a literal `{name}`. In a template, braces around anything but a known name stay as they are.
    """

    def replace(match: re.Match[str]) -> str:
        name, style = _split(match, values)
        if match["escaped"]:
            return match[0] if is_template and name not in values else match[0][1:-1]
        return match["dollar"] + _formatted(name, values[name], style) if name in values else match[0]

    return _BRACES.sub(replace, text)


def used_names(text: str, known: Collection[str]) -> Iterator[str]:
    """Yields the known names that a text has placeholders for."""
    for match in _BRACES.finditer(text):
        if not match["escaped"] and (name := _split(match, known)[0]) in known:
            yield name


def check_names(word: str, known: Collection[str]) -> None:
    """Refuses a `{name}` in a command that is not known. A shell's `${NAME}` and JSON are left alone."""
    for match in _BRACES.finditer(word):
        name, style = _split(match, known)
        is_placeholder = match["content"] and not match["dollar"] and (not style or "." in style)
        if is_placeholder and _NAME.fullmatch(name) and name not in known:
            raise InputError(f"the command has an {unknown('variable', name, known)}")


def _split(match: re.Match[str], known: Collection[str]) -> tuple[str, str]:
    """Returns the name and the format. `${name:-1}` has none: it is a shell's."""
    content = match["escaped"] or match["content"]
    name, _, style = content.rpartition(":")
    has_format = name and style and content not in known and _FORMAT.fullmatch(style)
    return (name, style) if has_format and not (match["dollar"] and "." not in style) else (content, "")


def _formatted(name: str, value: Value, style: str) -> str:
    if not style:
        return spelled(value)
    if style.endswith("d") and isinstance(value, float) and value.is_integer():
        value = int(value)
    try:
        return format(value, style)
    except (ValueError, OverflowError):
        raise InputError(f"the format of {{{name}:{style}}} does not fit the value {quote(value)}") from None
