import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from processes import EXAMPLES, ROOT, record, rows
from reading import read

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def follow(page, cli):
    """Saves each block that names its file, runs the `arno` commands, and then the Python as one script."""
    script = ""
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.M | re.S):
        if name := re.match(r"# (\w+\.\w+)\n", block):
            Path(name[1]).write_text(block, encoding="utf-8")
        elif language == "python":
            script += block
        elif language == "sh":
            for line in block.splitlines():
                if line.startswith("arno "):
                    cli(*shlex.split(line, comments=True)[1:])
    return subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, text=True).stdout


def test_the_guide_shows_the_example_as_it_is():
    shown = re.findall(r"```toml\n# amp.toml\n(.*?)```", (ROOT / "docs/simulator.md").read_text(encoding="utf-8"), re.S)
    assert (EXAMPLES / "amplifier/amp.toml").read_text().endswith(shown[0])


@pytest.mark.toolchains
def test_the_guide_leads_from_a_simulator_to_a_front(cli):
    shutil.copytree(EXAMPLES / "amplifier", Path(), dirs_exist_ok=True)
    follow("docs/simulator.md", cli)
    assert len(rows("all.csv")) == 100
    for design in rows("amp/front.csv"):
        assert float(design["gain"]) >= 10
        assert f"Rc vcc c {design['rc']}\n" in Path(f"amp/work/evaluation-{design['id']}/amp.cir").read_text()
    assert len(rows("second/front.csv")) > 1


@pytest.mark.parametrize(("page", "problem"), [("evaluation", "can.toml"), ("outputs", "wing.toml")])
def test_the_pages_on_simulators_show_what_their_examples_print(page, problem, cli):
    follow(f"docs/{page}.md", lambda *_: None)
    shown = re.search(r"```text\n(.*?)```", (ROOT / f"docs/{page}.md").read_text(encoding="utf-8"), re.S)[1]
    printed = cli("evaluate", "--problem", problem)
    assert shown in printed.stdout + printed.stderr


def test_the_outputs_page_shows_the_entries_that_find_prints(cli):
    follow("docs/outputs.md", lambda *_: None)
    printed = cli("evaluate", "--problem", "wing.toml", "--find", "272").stdout
    assert f"```text\n{printed}```" in (ROOT / "docs/outputs.md").read_text(encoding="utf-8")


def test_the_labels_of_the_reference_give_the_values_beside_them():
    page = (ROOT / "docs/older-keys.md").read_text(encoding="utf-8")
    table = re.findall(r"^\| `(.+)` \| `(\w+)` \| (\S+) \|$", page, re.M)
    assert len(table) > 10
    for text, label, value in table:
        found = read(text, f'after = "{label}"')
        assert ("fails" if isinstance(found, str) else f"{found:g}") == value


@pytest.mark.long
def test_the_workers_page_runs(cli):
    follow("docs/workers.md", cli)
    assert rows("slow/front.csv")


@pytest.mark.slow
def test_the_guide_leads_a_laboratory_through_two_rounds(cli):
    page = (ROOT / "docs/laboratory.md").read_text(encoding="utf-8")
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", page, re.M | re.S):
        if language in ("toml", "csv"):
            Path("cake.toml" if language == "toml" else "cake/experiments.csv").write_text(block, encoding="utf-8")
        elif language == "sh":
            printed = [cli(*shlex.split(line)[1:]).stdout for line in block.splitlines()]
        else:  # The suggestions may differ between versions.
            assert block.splitlines()[0] == printed[0].splitlines()[0]
    assert [row["id"] for row in rows("cake/experiments.csv")] == list("012345678")
    assert {(row["taste"], row["cost"]) for row in rows("cake/front.csv")} == {("8.5", "2.6"), ("4.0", "1.9")}
    assert "5 (ids 2, 5, 6, 7, 8)" in printed[1]
    assert Path("cake/report.html").exists()


@pytest.mark.slow
def test_the_page_on_problem_files_runs_and_shows_what_happens(cli):
    page = (ROOT / "docs/problems.md").read_text(encoding="utf-8")
    shutil.copy(EXAMPLES / "water_network/network.py", ".")

    def briefly(*words):
        cli(*words, *["--evaluations", 40, "--algorithm", "nsga2", "--population", 10] * (words[0] == "run"))

    assert "cost [USD]" in follow("docs/problems.md", briefly)
    shown = Path("network.toml").read_text().removeprefix("# network.toml\n")
    assert (EXAMPLES / "water_network/network.toml").read_text().endswith(shown)
    assert record("cooler")["evaluations"] == 9
    assert record("pack")["failures"] == 0
    assert cli("evaluate", "--problem", "mixture.toml", "designs.csv").stdout in page


@pytest.mark.slow
def test_the_python_page_runs(cli):
    assert "1 the sample cracked" in follow("docs/python.md", cli)


@pytest.mark.slow
def test_the_guide_to_a_variator_shows_what_it_prints(cli):
    page = (ROOT / "docs/languages.md").read_text(encoding="utf-8")
    assert follow("docs/languages.md", cli) in page
    assert cli("pick", "masts", "--where", "count <= 3", "--weights", "count=0").stdout in page


@pytest.mark.slow
def test_the_guide_to_choosing_names_the_designs_that_are_picked(cli):
    shutil.copytree(EXAMPLES / "welded_beam", Path(), dirs_exist_ok=True)
    follow("docs/exploring.md", cli)
    page = " ".join((ROOT / "docs/exploring.md").read_text(encoding="utf-8").split())

    def ids(*flags):
        return " ".join(line.partition(",")[0] for line in cli("pick", "beam", *flags).stdout.splitlines()[1:])

    assert f"id {ids('--count', '3')} weld_size" in page
    assert f"picks design {ids('--where', 'cost <= 10', '--weights', 'deflection=2')}," in page
    assert Path("beam/figures/1-front.pdf").exists()


@pytest.mark.toolchains
def test_the_commands_of_the_readme_run(cli):
    shutil.copytree(EXAMPLES, "variators/examples")
    printed = []
    assert "'x': " in follow("README.md", lambda *words: printed.append(cli(*words).stdout))
    matrix = re.search(r"```text\n(zdt1.*?\n)\n", (ROOT / "README.md").read_text(encoding="utf-8"), re.S)[1]
    assert re.sub(r"[\d.]+[*=]?| ", "", matrix) in re.sub(r"[\d.]+[*=]?| ", "", printed[0])
    assert Path("beam/report.html").exists()


@pytest.mark.slow
def test_the_first_run_leads_to_a_design(cli):
    follow("docs/first-run.md", cli)
    assert record("bracket")["evaluations"] == 50
    assert all(float(design["stress"]) <= 250 for design in rows("bracket/front.csv"))


@pytest.mark.long
def test_the_commands_of_the_studies_page_run(cli):
    follow("docs/studies.md", cli)
    assert rows("tuned/settings.csv")


def write_knapsack():
    items = "".join(f"item {item}:\nweight: {item}\nprofit: {item % 7}\n" for item in range(1, 31))
    knapsacks = "".join(f"knapsack {number}:\ncapacity: 200\n{items}" for number in (1, 2))
    Path("knapsack.100.2").write_text(f"knapsack problem specification (2 knapsacks, 30 items)\n{knapsacks}")


@pytest.mark.long
@pytest.mark.parametrize(("page", "made"), [("comparing", "mine/report.html"), ("pisa", "attainment.png")])
def test_the_guides_to_studies_run(cli, page, made):
    write_knapsack()
    follow(f"docs/{page}.md", cli)
    assert Path(made).exists()


def test_the_parts_of_the_architecture_page_work_together(monkeypatch):
    import arno
    from arno_selectors import SELECTORS
    from arno_variators import PROBLEMS, VARIATORS

    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/architecture.md").read_text(encoding="utf-8"), re.S)
    Path("parts.py").write_text("".join(blocks))
    monkeypatch.syspath_prepend(Path.cwd())
    for registry, name in ((SELECTORS, "Count"), (VARIATORS, "Jitter"), (PROBLEMS, "Parabolas")):
        monkeypatch.setitem(registry._built_in, "new", f"parts:{name}")
    result = arno.optimize("new", selector="new", variator="new", evaluations=2000, seed=1, transport="inline")
    assert -0.05 < result.variables.min() < result.variables.max() < 1.05


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_link_leads_to_a_file_and_a_heading(page):
    for file, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if heading:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert heading in [re.sub(r"[^\w-]", "", title.lower().replace(" ", "-")) for title in titles]


def test_the_folders_of_the_architecture_page_are_the_layers_that_are_enforced():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["importlinter"][
        "contracts"
    ]
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    for contract in (contract for contract in contracts if "containers" in contract):
        lines = re.search(rf"/{contract['containers'][0]}/\n((?:  .*\n)+)", page)[1].splitlines()
        listed = [" | ".join(re.findall(r"  (\w+)(?:/|\.py)", line)) for line in lines]
        assert listed == contract["layers"]
