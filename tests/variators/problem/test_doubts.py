"""Notes on a problem that runs, but is hardly what was meant."""

import itertools
from concurrent.futures import ProcessPoolExecutor

import pytest

import arno
from processes import write

DECIDING = {
    "k": arno.Integer(1, 3),
    "n": arno.Integer(0, 10**9),
    "x": arno.Real(0, 1),
    "d": arno.Choice(["1", "2"]),
    "mixed": arno.Choice(["none", 1]),
    "on": arno.Binary(size=3),
    "inner": arno.Real(0, 1, when="k == 1"),
}


def notes_on(caplog, formulas=None, **variables):
    caplog.clear()
    arno.Optimizer(arno.Problem(variables=variables, formulas=formulas, objectives=["f"]), algorithm="nsga2").close()
    return caplog.messages


@pytest.mark.parametrize(
    "when",
    [
        *("k > 3", "k * 2 == 3", "x > 1", "x < 0.2 and 0.3 < x", "2 < n < 3", "n < 0 or k == 0", "sum(on) > 3"),
        *("k == 2 and inner >= 0", "mixed == 2", "false"),
    ],
)
def test_a_condition_that_holds_nowhere_gets_a_note(caplog, when):
    note = f"Note: y is never used, as the condition {when!r} holds in no design."
    assert notes_on(caplog, y=arno.Real(0, 1, when=when), **DECIDING) == [note]


@pytest.mark.parametrize(
    "when",
    [
        *("k >= 3", "x >= 1", "x == 0.123", "0.5 < x < 0.500001", "n == 123456789", "2.5 < n < 3.2", "d == '2'"),
        *("abs(x - 0.123) < 1e-9", "x > 0 and n % 99991 == 77", "sum(on) == 3 and k == 2", "mixed == 1"),
        *("0.1 < x < inner < 0.2", "inner > 0.999999", "x > 0.2 and x * x < 0.0401"),
    ],
)
def test_a_condition_that_holds_rarely_gets_none(caplog, when):
    assert notes_on(caplog, y=arno.Real(0, 1, when=when), **DECIDING) == []


def test_the_notes_on_a_wide_integer_agree_with_trying_all_its_values(caplog):
    for low, high, sign in itertools.product((-4, -2.9, 2, 2.5), (-2.9, -2, 3, 3.2), ("<", "<=")):
        when = f"{low} < n {sign} {high}"
        can_hold = any(low < n < high or (sign == "<=" and low < n == high) for n in range(-2000, 2001))
        assert bool(notes_on(caplog, n=arno.Integer(-2000, 2000), y=arno.Binary(when=when))) != can_hold, when


def test_elements_and_dependent_variables_are_named(caplog):
    stages = arno.Real(0, 1, size=5, when="[1, 2, 3, 4, 5] <= k")
    notes = notes_on(caplog, k=DECIDING["k"], stages=stages, y=arno.Binary(when="k > 3"), z=arno.Binary(when="not y"))
    subjects = {note.partition(" never used")[0] for note in notes}
    assert subjects == {"Note: stages[3], stages[4] are", "Note: y is", "Note: z is"}


def test_a_formula_that_compares_a_text_with_a_number_gets_a_note(caplog):
    formulas = {"price": "10 if d == 1 else 20", "right": "(d == '1') + (k == 1) + (mixed == 1)"}
    (note,) = notes_on(caplog, formulas, **DECIDING)
    assert note == "Note: in '10 if d == 1 else 20', d is a text; put the number in quotes."


@pytest.mark.parametrize(
    "command", ["run --evaluations 4 --algorithm nsga2 --workers 2 --problem", "evaluate --problem"]
)
def test_a_command_says_once_that_a_variable_is_never_used(cli, command):
    write(
        "problem.toml",
        """
        [variables]
        d = { type = "choice", values = ["1", "2"] }
        y = { type = "real", low = 0, high = 1, when = "d == 1" }
        [objectives]
        f = "minimize"
        [evaluate]
        command = "echo {y}"
        """,
    )
    errors = cli(*command.split(), "problem.toml").stderr
    assert (errors.count("y is never used"), errors.count("put the number in quotes")) == (1, 1)


QUICK = {"algorithm": "nsga2", "population": 4, "evaluations": 12, "seed": 1, "transport": "inline"}


def with_namesakes(**options):
    return arno.Problem(
        lambda x: {"f": x, "rho": x + 7, "mass": x - 1, "twice": 2 * x, "pair": x, "spare": x},
        variables={"x": arno.Real(0, 1)},
        constants={"rho": 2},
        formulas={"mass": "rho * x", "twice": "x + x", "pair": "[x, x]"},
        objectives=["f", "mass"],
        **options,
    )


def namesakes_in(notes):
    return sorted(note.partition(" and an output")[0] for note in notes if "names both" in note)


NAMESAKES = [
    "Note: 'mass' names both a formula",
    "Note: 'pair' names both a formula",
    "Note: 'rho' names both a constant",
]


@pytest.mark.parametrize("way", ["plain", "vectorized", "workers", "executor"])
def test_an_output_with_the_name_of_a_constant_or_a_formula_gets_one_note(caplog, capfd, way):
    with ProcessPoolExecutor(2) as executor:
        where = {"workers": {"workers": 2}, "executor": {"executor": executor}}.get(way, {})
        result = arno.optimize(with_namesakes(vectorized=way == "vectorized"), quiet=True, **QUICK, **where)
    assert namesakes_in(caplog.messages) == NAMESAKES
    assert not capfd.readouterr().err
    for row in result.history:
        assert (row["mass"], row["mass (output)"], row["rho"]) == (2 * row["x"], row["x"] - 1, row["x"] + 7)
        assert "twice (output)" not in row


def test_a_told_value_with_such_a_name_gets_one_note(caplog):
    with arno.Optimizer(problem := with_namesakes(), algorithm="nsga2") as optimizer:
        for candidate in optimizer.ask(3):
            optimizer.tell(candidate, problem.function(**candidate))
    assert namesakes_in(caplog.messages) == NAMESAKES


@pytest.mark.parametrize(
    "command", ["run --evaluations 4 --algorithm nsga2 --workers 2 --problem", "evaluate --problem"]
)
def test_a_json_answer_with_such_a_name_gets_one_note(cli, command):
    write("answer.sh", """echo '{"f": 1, "rho": 7}'""")
    write(
        "problem.toml",
        """
        constants = { rho = 2 }
        variables.x = { type = "real", low = 0, high = 1 }
        formulas = { mass = "rho * x" }
        objectives = { f = "minimize", mass = "minimize" }
        evaluate = { command = "sh answer.sh {x}" }
        """,
    )
    assert namesakes_in(cli(*command.split(), "problem.toml").stderr.splitlines()) == NAMESAKES[-1:]
