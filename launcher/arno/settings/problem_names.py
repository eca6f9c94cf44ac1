"""How users name a problem: by its file, or as a built-in one with options."""

from pathlib import Path


def is_problem_file(problem: str) -> bool:
    """Tells a file from the name of a built-in problem."""
    head = problem.partition(":")[0]
    return problem.lower().endswith(".toml") or Path(head).name != head or "." in head


def short_name(problem: str) -> str:
    """Returns a problem's name without options, folders and ending."""
    return Path(problem).stem if is_problem_file(problem) else problem.partition(":")[0].strip().lower()
