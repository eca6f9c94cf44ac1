import json
import re
import shutil
import sys
from pathlib import Path

import pytest

import arno
from arno.cli.evaluate import try_points
from arno.results.stored import journal_table
from arno.settings.problems import load_problem
from arno_protocol.errors import InputError
from arno_variators.evaluation.simulators.placeholders import fill
from processes import problem_file, rows, write

QUICK = {"seed": 1, "transport": "inline", "quiet": True, "algorithm": "nsga2", "population": 6, "out": "run"}
OUTPUTS = '[outputs]\nf = { file = "out.txt", after = "f" }\ng = { after = "g" }'


def journal():
    columns, table = journal_table(Path("run"))
    return [dict(zip(columns, row, strict=True)) for row in table]


def kept():
    return {int(folder.name.removeprefix("evaluation-")) for folder in Path("run/work").iterdir()}


def solver(options=""):
    """It appends to its file, and gives no f where a is 0.8 or more."""
    write(
        "solve",
        "#!/bin/sh\nread a b\necho solving >&2\necho g = $b\ncase $a in 0.[0-7]*) echo f = $a >> out.txt;; esac\n",
    )
    Path("solve").chmod(0o755)
    write("deck.in", "{a} {b}\n")
    return problem_file(f'command = "./solve"\nstdin = "deck.in"\n{options}\n{OUTPUTS}')


def test_each_evaluation_reads_its_own_deck_and_the_front_keeps_its_folders():
    arno.optimize(solver(), evaluations=18, workers=3, **QUICK)
    for budget in (18, 30):
        result = arno.resume("run", evaluations=budget, quiet=True)
        failed = {entry["id"] for entry in journal() if entry["a"] >= 0.8}
        assert result.failures == {"gave no 'f' in out.txt": len(failed)}
        assert all((entry["f"], entry["g"]) == (entry["a"], entry["b"]) for entry in journal() if entry["a"] < 0.8)
        assert kept() == failed | {design["id"] for design in result.designs}
    best = rows("run/front.csv")[0]
    assert {path.name: path.read_text() for path in Path(f"run/work/evaluation-{best['id']}").iterdir()} == {
        "deck.in": f"{best['a']} {best['b']}\n",
        "out.txt": f"f = {best['a']}\n",
        "stdout.txt": f"g = {best['b']}\n",
        "stderr.txt": "solving\n",
    }


@pytest.mark.parametrize("keep", ["failed", "all"])
def test_keep_says_whose_folders_stay(keep):
    arno.optimize(solver(f'keep = "{keep}"'), evaluations=12, **QUICK)
    assert kept() == {entry["id"] for entry in journal() if entry["failure"] or keep == "all"} != set()


def test_copies_arrive_as_they_are_but_an_old_result_among_them_does_not():
    Path("case/mesh").mkdir(parents=True)
    write("case/mesh/grid", "{a}")
    write("case/settings", "f = {a}")
    write("case/out.txt", "f = 99")
    write("solve.sh", 'grep -q "{a}" case/mesh/grid && grep "0\\.[0-4]" case/settings >> case/out.txt; echo g 1')
    evaluate = 'command = "sh solve.sh {b}"\ncopy = ["case/", "solve.sh"]\ntemplates = ["case/settings"]\n'
    problem = problem_file(evaluate + OUTPUTS.replace("out.txt", "case/out.txt"))
    arno.optimize(problem, evaluations=6, **QUICK)
    assert [entry["f"] or None for entry in journal()] == [
        entry["a"] if entry["a"] < 0.5 else None for entry in journal()
    ]
    assert {"case/mesh/grid", "case/settings", "solve.sh"} <= set(load_problem(str(problem))[0].files)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_template_keeps_all_but_its_placeholders_and_a_value_stays_text(encoding):
    deck = "µ {text}\r\n{x:.3e}|{n:03d}|{twice:6.2f}|{share[1]}|{id}\r{r1*2} {{1,2}} {{r1}} {{x}} {x: 1} ${x:-1} {}\n"
    Path("deck").write_bytes(deck.encode(encoding))
    texts = ["{id}", "$(touch hacked)", "\\1 é"]
    write(
        "problem.toml",
        f"""
        [variables]
        text = {{ type = "choice", values = {json.dumps(texts)} }}
        x = {{ type = "real", low = 1.25, high = 1.25 }}
        n = {{ type = "integer", low = 7, high = 7 }}
        share = {{ type = "integer", low = [1, 2], high = [1, 2], size = 2 }}
        [formulas]
        twice = "2 * x"
        [objectives]
        f = "minimize"
        [evaluate]
        command = "echo {{x:.1f}}"
        templates = "deck"
        keep = "all"
        timeout = "2m"
        """,
    )
    arno.optimize("problem.toml", **QUICK)
    assert sorted((entry["text"], entry["f"]) for entry in journal()) == sorted((text, 1.2) for text in texts)
    for entry in journal():
        rest = "{r1*2} {{1,2}} {{r1}} {x} {x: 1} ${x:-1} {}\n"
        expected = f"µ {entry['text']}\r\n1.250e+00|007|  2.50|2|{entry['id']}\r{rest}"
        assert Path(f"run/work/evaluation-{entry['id']}/deck").read_bytes() == expected.encode(encoding)
    assert load_problem("problem.toml")[0].timeout == 120


@pytest.mark.parametrize(
    ("evaluate", "cause"),
    [
        ('command = "cat"\ntemplates = ["gone"]', "templates names 'gone', which does not exist"),
        ('command = "cat"\ntemplates = ["."]', "is no file"),
        ('command = "cat"\ncopy = ["."]', "holds the problem file"),
        ('command = "cat"\nstdin = "deck"', r"deck: the format of \{a:d\} does not fit"),
        ('command = "cat {c:.3f}"', "unknown variable 'c'"),
        ('command = "cat"\nkeep = "best"', "unknown value of keep"),
        ('command = "cat"\ntimeout = "2 weeks"', "timeout: '2 weeks' is no duration"),
        ('server = "cat"\nstdin = "deck"', "only a command can have stdin"),
        ('command = "cat"\n[outputs]\nf = { after = "f" }', "needs an unknown output 'g'"),
        ('command = "cat"\n[outputs]\na = { after = "f" }', "'a' cannot name an output"),
        ('command = "cat"\ncopy = "deck"\n' + OUTPUTS.replace("out.txt", "deck"), "'deck' cannot be an input"),
    ],
)
def test_a_wrong_deck_is_refused_before_anything_runs(evaluate, cause):
    write("deck", "{a:d}")
    with pytest.raises(InputError, match=cause):
        load_problem(str(problem_file(evaluate)))


def test_an_edit_of_a_template_or_an_output_stops_a_resume_and_keep_does_not():
    arno.optimize(solver(), evaluations=6, **QUICK)
    solver('keep = "all"')
    arno.resume("run", evaluations=7, quiet=True)
    for file, old, new in (("deck.in", "{a}", "{a:.2f}"), ("problem.toml", 'after = "g"', 'after = "g ="')):
        shutil.copy(file, "saved")
        write(file, Path(file).read_text().replace(old, new))
        with pytest.raises(InputError, match="accept"):
            arno.resume("run", evaluations=8, quiet=True)
        shutil.copy("saved", file)


def test_evaluate_shows_where_each_output_came_from_and_keeps_the_folders(capsys, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(Path.cwd()))
    write("points.csv", "a,b\n0.25,0.5\n0.9,0.5\n")
    assert not try_points(str(solver('keep = "failed"')), Path("points.csv"), None, sys.stdout)
    output, errors = capsys.readouterr()
    assert output.splitlines() == ["a,b,f,g", "0.25,0.5,0.25,0.5", "0.9,0.5,,"]
    assert "  f = 0.25, from out.txt, line 1: f = 0.25\n  g = 0.5, from standard output, line 1: g = 0.5\n" in errors
    assert "Point 2 gave no 'f' in out.txt" in errors
    decks = [Path(folder, "deck.in").read_text() for folder in re.findall(r"(?:is in|is kept:) (.*)", errors)]
    assert decks == ["0.25 0.5\n", "0.9 0.5\n"]


COLUMN = """
command = "cat deck"
templates = "deck"
[outputs]
heads = { column = "head", take = "all" }
bytes = { take = "size" }
time  = { take = "seconds" }
[formulas]
above = "heads[:-1] - 0.25"
"""


def test_a_whole_column_serves_formulas_and_a_size_and_a_time_are_outputs(cli):
    write("deck", "node,head\n1,{a:.3f}\n2,{b:.3f}\n3,0\n")
    arno.optimize(problem_file(COLUMN + 'f = "min(above)"\ng = "bytes"'), evaluations=6, **QUICK)
    for entry in journal():
        assert entry["f"] == pytest.approx(round(min(entry["a"], entry["b"]), 3) - 0.25)
        assert entry["g"] == len("node,head\n1,0.123\n2,0.123\n3,0\n")
        assert 0 < entry["time"] <= entry["seconds"]
        assert not {"heads", "above"} & set(entry)
    shown = cli("evaluate", "--problem", "problem.toml", write("points.csv", "a,b\n0.5,0.75"))
    assert shown.stdout.startswith("a,b,f,g,bytes,time\n0.5,0.75,0.25,")
    assert "heads = [0.5, 0.75, 0], from standard output, line 2" in shown.stderr


@pytest.mark.parametrize("name", ["heads", "above"])
def test_an_array_of_unknown_size_cannot_be_a_goal(name):
    write("deck", "{a} {b}")
    with pytest.raises(InputError, match=rf"a goal needs a formula such as min\({name}\)"):
        load_problem(str(problem_file(COLUMN + f'f = "bytes"\ng = "time"\n[constraints]\n{name} = ">= 0"')))


def test_a_script_among_the_templates_keeps_its_own_variables():
    write("solve.sh", 'a={a}\nb={b}\necho "${a} ${b:-1}"\n')
    arno.optimize(problem_file('command = "sh solve.sh"\ntemplates = "solve.sh"'), evaluations=6, **QUICK)
    assert all((entry["f"], entry["g"]) == (entry["a"], entry["b"]) for entry in journal())


@pytest.mark.parametrize("style", [" .3e", " 9.2f", "0>9.2f", "*^12", "=+10.1f", ",.1f", "_", "z.1f", " >9", "#.3g"])
def test_a_placeholder_takes_any_of_pythons_formats(style):
    assert fill(f"{{t:{style}}}", {"t": 1234.5}, is_template=True) == format(1234.5, style)


def test_a_deck_can_still_have_a_dollar_sign_before_a_value():
    assert fill("${t!s} ${t:.2f} {n:0>5d} ${t}", {"t": 2.5, "n": 7}, is_template=True) == "$2.5 $2.50 00007 ${t}"


@pytest.mark.parametrize(
    ("deck", "note"),
    [
        ("{a:5.3f} {b} {big:8.3f}", "{big:8.3f} in deck is too narrow for -10000.000, which"),
        ("{a:5.3f} {b} {big:10.3f}", None),
        ("{a} {b} ${big}", "${big} is left as it is, for a script. For a dollar sign and the value, write ${big!s}"),
        ("{a} {b} big={big} ${big}", None),
    ],
)
def test_a_placeholder_that_may_not_do_what_is_meant_gets_a_note(deck, note):
    write("deck", deck)
    problem, _ = load_problem(str(problem_file('command = "cat"\nstdin = "deck"\n[formulas]\nbig = "-1e4 * a"')))
    assert [note in remark for remark in problem.function.notes(parallel=False)] == [True] * bool(note)


def test_many_workers_run_a_script_that_is_among_the_templates():
    write("solve.sh", "#!/bin/sh\necho $1 $2\nexit\n" + "#" * 200_000).chmod(0o755)
    problem = problem_file('command = "./solve.sh {a} {b}"\ntemplates = "solve.sh"')
    assert not arno.optimize(problem, evaluations=200, workers=8, **QUICK | {"population": 100}).failures
