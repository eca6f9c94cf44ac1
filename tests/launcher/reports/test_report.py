import shutil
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


@pytest.fixture
def visit():
    """Opens a report, and holds it to silence: no error, no dialog, and no request but for the file itself."""
    from playwright.sync_api import sync_playwright

    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    assert browser, "Chromium is not installed"
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]
    with sync_playwright() as playwright:
        page, noise = playwright.chromium.launch(executable_path=browser, args=quiet).new_page(), []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda message: noise.append(message))
        page.on("request", lambda sent: sent.url.endswith("/report.html") or noise.append(sent.url))

        def visit(path):
            page.goto(path.resolve().as_uri())
            return page

        yield visit
        assert not noise


def column(table, number):
    return table.locator(f"tbody td:nth-child({number})").all_inner_texts()


@pytest.mark.parametrize("objectives", [1, 2, 4])
def test_the_report_of_a_run_has_its_front_and_its_failures(objectives):
    page = write_run_report(run(objectives), None, "png").read_text()
    assert page.count("<script>") == 1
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
@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_in_a_browser_a_design_is_picked_from_a_sorted_table_or_from_the_picture(visit, objectives):
    page, designs = visit(write_run_report(run(objectives), None, None)), rows("run/front.csv")
    table = page.locator("table.front")
    assert table.locator("th").all_inner_texts()[1:3] == NAMES[:2]
    assert NAMES[1] in page.locator("figure svg text").all_text_contents()
    assert NAMES[0] in page.locator("table.failures").inner_text()
    for descending in (False, True):
        table.locator("th").nth(1).click()
        assert list(map(float, column(table, 2))) == sorted(
            (float(row[NAMES[0]]) for row in designs), reverse=descending
        )
    table.locator("tbody tr").first.click()
    chosen = next(row for row in designs if row["id"] == column(table, 1)[0])
    assert chosen["a"] in page.locator("#design dd").all_inner_texts()
    page.locator(".point").first.dispatch_event("click")
    shown = page.locator("#design dd").first.inner_text()
    assert shown == table.locator("tr.picked td").first.inner_text() == next(r["id"] for r in designs if r != chosen)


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
