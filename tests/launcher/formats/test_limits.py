from pathlib import Path

import pytest

import arno
from arno.cli import arno as command
from arno.formats.toml import TomlTable, reading
from processes import write


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a = " + "[" * 2000 + "]" * 2000, "deeper than the limit of 32"),
        ("a = " + "{ b = " * 2000 + "1" + "}" * 2000, "deeper than the limit of 32"),
        ("a = " + "[" * 40 + "]" * 40, "deeper than the limit of 32"),
        ("a." * 30_000 + "a = 1", "deeper than the limit of 32"),
        ("[" + '"a b" . ' * 30_000 + "a]", "deeper than the limit of 32"),
        ("b = { c = 1, " + "'a'." * 30_000 + "a = 1 }", "deeper than the limit of 32"),
        ("a = " + "9" * 5000, "more digits than the limit of 308"),
        ("a = [0x" + "f" * 5000 + "]", "more digits than the limit of 308"),
        ('templates = ["a\\u0000"]', "has a null character"),
        ('"a\\u0000" = 1', "has a null character"),
        ("#" * (10**7 + 1), "larger than the limit of 10 MB"),
    ],
    ids=lambda value: value[:12],
)
def test_toml_beyond_a_limit_gets_one_line(refusal, text, cause):
    write("problem.toml", text)
    assert cause in refusal("run", "--problem", "problem.toml", "--transport", "inline")


def test_dots_in_values_are_no_nesting():
    Path("a.toml").write_text(f"a.b = [{'1.5, ' * 100}]\ntext = '{'It is so. ' * 100}'")
    with reading(Path("a.toml")) as content:
        assert content["a"]["b"] == [1.5] * 100


def test_a_whole_number_may_have_an_exponent():
    assert arno.optimize("zdt1", selector="nsga2", evaluations=2e2, transport="inline").evaluations == 200
    assert command.commands["run"].make_context("run", ["--evaluations", "2e2"]).params["evaluations"] == 200
    assert TomlTable({"runs": 1e3}, "the file", ["runs"]).whole("runs", 1) == 1000
    for wrong in (1.5, float("nan"), float("inf"), True):
        with pytest.raises(arno.InputError, match="whole number"):
            arno.optimize("zdt1", evaluations=wrong)
