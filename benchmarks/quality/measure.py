"""Prints the tables of docs/quality.md, and draws its chart.

Runs are kept in results/quality. Delete the folder auto there after a change to Arno.
"""

import argparse
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fronts import coco_targets, near_copies, relative_hypervolume
from problems import AWKWARD, COCO, COCO_SET_ASIDE, HARD, SET_ASIDE, TEN, UNSEEN
from runs import Run, run

sys.path.append(str(Path(__file__).parents[1]))
from measure import print_table

CHART = Path(__file__).parents[2] / "docs" / "images" / "quality.png"


class Method(NamedTuple):
    """A method's runs. Their first evaluations stand for a smaller budget, in which the method would do the same."""

    label: str
    name: str
    budget: int
    seeds: int
    only: Sequence[str] | None = None
    """A slow method is run on these problems alone."""

    def runs(self, problem: str) -> list[Run]:
        return [run(self.name, problem, self.budget, seed) for seed in range(1, self.seeds + 1)]

    def median(self, problem: str, evaluations: int) -> float:
        if self.only is not None and problem not in self.only:
            return np.nan
        return np.median([relative_hypervolume(problem, one.values[:evaluations]) for one in self.runs(problem)])


def print_medians(columns: Sequence[tuple[Method, int]], problems: Sequence[str]) -> None:
    """Each column is a method and a number of evaluations."""
    medians = np.array([[method.median(problem, count) for method, count in columns] for problem in problems])
    names = [*(problem + "†" * (problem in SET_ASIDE) for problem in problems), "mean"]
    cells = [["" if np.isnan(value) else f"{value:.3f}" for value in row] for row in (*medians, medians.mean(axis=0))]
    head = ["problem", *(f"{method.label}, {count:,}" for method, count in columns)]
    print_table(head, ([name, *row] for name, row in zip(names, cells, strict=True)))


def print_stalls(auto: Method) -> None:
    many = auto._replace(seeds=16)
    ties, passing, plateau = many._replace(budget=40).runs("ties"), many.runs("pass-or-fail"), many.runs("plateau")
    failures = [np.isnan(one.values[30:, 0]).mean() for one in auto.runs("flaky")]
    rows = [
        ["ties", "seeds that reach the least cost", sum(one.values[:, 0].min() == 1 for one in ties)],
        ["pass-or-fail", "seeds that find a feasible design", sum(one.values[:, 2].min() == 0 for one in passing)],
        ["pass-or-fail", "most near copies", f"{max(near_copies(one.x) for one in passing):.0%}"],
        ["plateau", "seeds that leave the plateau", sum(one.values[:, 0].min() < 0 for one in plateau)],
        ["plateau", "most near copies", f"{max(near_copies(one.x) for one in plateau):.0%}"],
        ["flaky", "failures after 30 evaluations", f"{np.median(failures):.0%}"],
    ]
    for name in ("very-noisy", "noisy"):
        rows.append([name, "flattery", f"{np.mean([one.flattery for one in auto.runs(name)]):.2f}"])
    print_table(["problem", "measure", "`auto`"], rows)


def print_coco(methods: Iterable[Method]) -> None:
    def reached(method: Method, functions: list[str]) -> str:
        return f"{np.mean([coco_targets(name, one.x) for name in functions for one in method.runs(name)]):.3f}"

    cells = ([method.label, reached(method, COCO), reached(method, COCO_SET_ASIDE)] for method in methods)
    print_table(["bbob-biobj: targets reached", "functions 1, 4, …, 55", "functions 2, 5, …, 53†"], cells)


def print_seconds(entries: Iterable[tuple[Method, Sequence[str]]]) -> None:
    def cells(method: Method, problems: Sequence[str]) -> list[str]:
        seconds = np.mean([one.seconds for problem in problems for one in method.runs(problem)])
        return [method.label, f"{method.budget:,}", f"{seconds:.1f}"]

    print_table(["method", "evaluations", "mean processor time, s"], (cells(*entry) for entry in entries))


def draw(methods: Iterable[Method]) -> None:
    import matplotlib.pyplot as plt

    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    for method in methods:
        marks = [mark for mark in (10, 20, 30, 50, 70, 100, 150, 200, 300, 500, 700, 1000) if mark <= method.budget]
        means = [np.mean([method.median(problem, mark) for problem in UNSEEN]) for mark in marks]
        axes.plot(marks, means, label=method.label.replace("`", ""), linewidth=3 if method.name == "auto" else 1.5)
    axes.set(xscale="log", xlabel="evaluations", ylabel="mean relative hypervolume", ylim=(0, 1))
    axes.set_title("Seven problems that auto was not tuned on")
    axes.set_xticks([10, 30, 100, 300, 1000], ["10", "30", "100", "300", "1,000"])
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right", fontsize="small")
    figure.savefig(CHART, dpi=110)


def main() -> None:
    parts = ["unseen", "hard", "tuned", "stalls", "large", "time"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=[*parts, "gp", "coco"], default=parts, help="gp, coco take hours")
    options = parser.parse_args()
    seeds, only = options.seeds, options.only

    auto = Method("`auto`", "auto", 100, seeds)
    tpe = Method("Optuna TPE", "optuna-tpe", 100, seeds)
    botorch = Method("BoTorch", "botorch", 100, 1, only=["shifted-zdt3", "wfg4"])
    pymoo = Method("NSGA-II", "pymoo", 1000, seeds)
    small = Method("NSGA-II (10)", "pymoo-10", 1000, seeds)
    sobol = Method("Sobol", "sobol", 1000, seeds)
    tuned = [problem for problem in TEN + AWKWARD if problem not in UNSEEN]

    if "unseen" in only:
        print_medians([(auto, 100), (tpe, 100), (small, 100), (sobol, 100), (small, 1000)], UNSEEN)
        draw([auto, tpe, small, pymoo, sobol])
    if "hard" in only:
        print_medians([(auto, 100), (tpe, 100), (botorch, 100)], HARD)
    if "tuned" in only:
        print_medians([(auto, 100), (tpe, 100), (small, 100)], tuned)
    if "stalls" in only:
        print_stalls(auto)
    if "large" in only:
        budgets = [(method._replace(budget=count), count) for method in (auto, pymoo) for count in (1000, 10_000)]
        print_medians(budgets, ["welded_beam", "osy", "dtlz1", "zdt4"])
    if "time" in only:
        print_seconds([(auto, UNSEEN + HARD + tuned), (tpe, UNSEEN + HARD), (botorch, botorch.only)])
        print_seconds([(auto._replace(budget=10_000), ["welded_beam", "osy"])])
    if "gp" in only:
        print_medians([(Method("Optuna GP", "optuna-gp", 100, 3), 100)], [*TEN, *AWKWARD, "mixed"])
    if "coco" in only:
        print_coco(method._replace(budget=5000) for method in (auto, pymoo))


if __name__ == "__main__":
    main()
