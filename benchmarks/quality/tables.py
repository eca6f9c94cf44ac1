"""Prints the tables of docs/quality.md, and draws its chart.

Runs are kept in results/quality. Delete the folders auto* there after a change to Arno.
"""

import argparse
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fronts import coco_targets, gap, share
from problems import AWKWARD, COCO, COCO_SET_ASIDE, MULTIMODAL, SET_ASIDE, TEN
from runs import Run, run

sys.path.append(str(Path(__file__).parents[1]))
from measure import print_table

CHART = Path(__file__).parents[2] / "docs" / "images" / "quality.png"


class Row(NamedTuple):
    """A method's runs. Their first evaluations stand for a smaller budget, in which the method would do the same."""

    label: str
    method: str
    budget: int
    seeds: int

    def runs(self, problem: str) -> list[Run]:
        return [run(self.method, problem, self.budget, seed) for seed in range(1, self.seeds + 1)]

    def shares(self, problems: Sequence[str], evaluations: int) -> list[float]:
        """Returns the median over the seeds for each problem."""
        return [np.median([share(name, one.values[:evaluations]) for one in self.runs(name)]) for name in problems]


def print_shares(rows: Iterable[Row], problems: Sequence[str], evaluations: int) -> None:
    def cells(row: Row) -> list[object]:
        shares = row.shares(problems, evaluations)
        each = [f"{value:.3f}".removeprefix("0") for value in (*shares, np.mean(shares), gap(shares))]
        return [row.label, row.seeds, *each]

    names = [name + "†" * (name in SET_ASIDE) for name in problems]
    print_table([f"{evaluations:,} evaluations", "seeds", *names, "mean", "gap"], map(cells, rows))


def print_failures(rows: Iterable[Row]) -> None:
    def cells(row: Row) -> list[object]:
        failed = [np.isnan(one.values[30:100, 0]).mean() for one in row.runs("flaky")]
        return [row.label, f"{np.median(failed):.0%}", f"{max(failed):.0%}"]

    print_table(["flaky: failures among evaluations 31 to 100", "median", "most"], map(cells, rows))


def print_coco(rows: Iterable[Row]) -> None:
    def reached(row: Row, functions: list[str]) -> str:
        return f"{np.mean([coco_targets(name, one.x) for name in functions for one in row.runs(name)]):.3f}"

    cells = ([row.label, row.seeds, reached(row, COCO), reached(row, COCO_SET_ASIDE)] for row in rows)
    print_table(["bbob-biobj: targets reached", "seeds", "functions 1, 4, …, 55", "functions 2, 5, …, 53†"], cells)


def print_seconds(rows: Iterable[Row], problems: Sequence[str]) -> None:
    def cells(row: Row) -> list[object]:
        seconds = np.mean([one.seconds for name in problems for one in row.runs(name)])
        return [row.label, f"{row.budget:,}", f"{seconds:.1f}"]

    print_table(["a run", "evaluations", "mean processor time, s"], map(cells, rows))


def draw(rows: Iterable[Row]) -> None:
    import matplotlib.pyplot as plt

    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    for row in rows:
        marks = [mark for mark in (10, 20, 30, 50, 70, 100, 150, 200, 300, 500, 700, 1000) if mark <= row.budget]
        width = 3 if row.method == "auto" else 1.5
        axes.plot(marks, [np.mean(row.shares(TEN, mark)) for mark in marks], label=row.label, linewidth=width)
    axes.set(xscale="log", xlabel="evaluations", ylabel="mean share of the best known hypervolume", ylim=(0, 1))
    axes.set_xticks([10, 30, 100, 300, 1000], ["10", "30", "100", "300", "1,000"])
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right", fontsize="small")
    figure.savefig(CHART, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--gp-seeds", type=int, default=3, help="for Optuna's Gaussian process, which takes longest")
    parser.add_argument("--only", nargs="+", choices=["ten", "awkward", "large", "coco", "time"])
    options = parser.parse_args()
    seeds, only = options.seeds, options.only

    auto = Row("Arno `auto`", "auto", 1000, seeds)
    batches = Row("Arno `auto`, batches of 8", "auto-8", 100, seeds)
    sms_emoa = Row("Arno `sms-emoa`", "sms-emoa", 1000, seeds)
    gp = Row("Optuna `GPSampler`", "optuna-gp", 100, options.gp_seeds)
    tpe = Row("Optuna TPE", "optuna-tpe", 100, seeds)
    pymoo = Row("pymoo NSGA-II", "pymoo", 1000, seeds)
    small = Row("pymoo NSGA-II, population 10", "pymoo-10", 1000, seeds)
    sobol = Row("Sobol points", "sobol", 1000, seeds)
    peers = [gp, tpe, small, sobol] if gp.seeds else [tpe, small, sobol]

    if not only or "ten" in only:
        print_shares([auto, *peers], TEN, 50)
        print_shares([auto, batches, *peers], TEN, 100)
        print_shares([auto, sms_emoa, pymoo, small], TEN, 1000)
        draw(row._replace(label=row.label.replace("`", "")) for row in (auto, *peers, pymoo))
    if not only or "awkward" in only:
        print_shares([auto, *peers], [name for name in AWKWARD if name != "many"], 100)
        print_shares([auto, tpe, small, sobol], ["many"], 100)  # GPSampler does not finish with six objectives.
        print_shares([auto, pymoo, small], AWKWARD, 1000)
        print_failures([auto, *peers])
    if not only or "large" in only:
        print_shares([row._replace(budget=10_000) for row in (auto, sms_emoa, pymoo)], TEN + MULTIMODAL, 10_000)
    if not only or "coco" in only:
        print_coco(row._replace(budget=5000) for row in (auto, pymoo))
    if not only or "time" in only:
        print_seconds([auto._replace(budget=100, seeds=1), gp], TEN)
        print_seconds([row._replace(budget=25_000, seeds=1) for row in (auto, sms_emoa)], ["cheap"])


if __name__ == "__main__":
    main()
