import subprocess
from pathlib import Path

import pytest

import arno
from arno.reports.run import write_run_report
from processes import rows, write

NAMES = ["<script>alert(1)</script>", "a_b%", r"=$x$ & \input{y} #~^ ε"]


def simulate(**point):
    if point["n"] == 0:
        raise ValueError(NAMES[0])
    return [point["n"], point["n"] + point["a"], point["a"], -point["a"]]


def run(objectives, out="run"):
    variables = {"n": arno.Integer(0, 11), "a": arno.Real(0, 1), "kind": arno.Choice([NAMES[2], "007"])}
    senses = dict(zip([*NAMES, "last"][:objectives], ["minimize", "maximize"] * 2, strict=False))
    problem = arno.Problem(lambda **point: simulate(**point)[:objectives], variables=variables, objectives=senses)
    arno.optimize(problem, selector="nsga2", population=12, evaluations=200, seed=1, out=out, transport="inline")
    return Path(out)


@pytest.fixture
def study(cli):
    entries = "".join(f"'{name}' = '{spec}'\n" for name, spec in zip(NAMES, ("nsga2", "spea2", "ibea"), strict=True))
    head = f"title = '{NAMES[0]}'\nruns = 3\npopulation = 8\nevaluations = 80\n"
    write("study.toml", f"{head}[problems]\n'{NAMES[1]}' = 'zdt1'\n'[x]' = 'dtlz2'\n[algorithms]\n{entries}")
    cli("study", "study.toml", "--out", "study")
    return Path("study")


def column(table, number):
    return table.locator(f"tbody td:nth-child({number})").all_inner_texts()


@pytest.mark.parametrize("objectives", [1, 2, 4])
def test_the_report_of_a_run_has_its_front_and_its_failures(objectives):
    page = write_run_report(run(objectives), None, "png").read_text()
    assert NAMES[0] not in page
    assert rows("run/tables/failures.csv")[0]["reason"] == "raised ValueError"
    assert rows("run/tables/front.csv") == rows("run/front.csv")
    assert len(list(Path("run/figures").glob("*.png"))) == 2


def test_a_run_without_a_feasible_design_has_a_report_too(cli, refusal):
    problem = arno.Problem(
        lambda a: (a, a), variables={"a": arno.Real(0, 1)}, objectives=["f"], constraints={"c": ">= 2"}
    )
    arno.optimize(problem, evaluations=30, out="run", transport="inline")
    assert cli("report", "run", "--out", "page.html").stdout == "page.html\n"
    assert "least violating" in Path("page.html").read_text()
    assert "no run and no study" in refusal("report", ".")


@pytest.mark.toolchains
def test_in_a_browser_a_study_shows_its_names_as_text_and_sorts(visit, study):
    page = visit(study / "report.html")
    table = page.locator("table.hv")
    assert page.title() == page.locator("h1").inner_text() == NAMES[0]
    assert column(table, 3) == NAMES * 2
    table.locator("th", has_text="median").click()
    assert list(map(float, column(table, 5))) == sorted(map(float, column(table, 5)))
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True, True]


@pytest.mark.toolchains
def test_in_latex_the_names_stay_text(study):
    write_run_report(run(3), None, None)
    inputs = "".join(rf"\input{{{path.as_posix()}}}" for path in Path().glob("*/tables/*.tex"))
    page = r"\documentclass{article}\usepackage{longtable}\pdfpagewidth=60cm\begin{document}"
    write("paper.tex", page + inputs + r"\end{document}")
    subprocess.run(
        ["pdflatex", "-halt-on-error", "-no-shell-escape", "paper.tex"], check=True, stdin=subprocess.DEVNULL
    )
    text = subprocess.run(["pdftotext", "-raw", "paper.pdf", "-"], check=True, capture_output=True, text=True).stdout
    # LaTeX's default font draws an underscore as a rule, which is no letter to pdftotext.
    for name in (NAMES[0], "ab%", r"=$x$&\input{y}#", "[x]"):
        assert name in "".join(text.replace("_", "").split())
