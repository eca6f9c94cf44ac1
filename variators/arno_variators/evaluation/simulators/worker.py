"""The process behind `Isolated`: a line in, and a line of JSON out. The first says which function to load."""

import base64
import importlib.util
import json
import os
import pickle
import sys
from typing import Any

from arno_protocol.errors import InputError, unknown
from arno_protocol.machine.paths import lasting_path
from arno_variators.evaluation.simulators.function import Function, explain
from arno_variators.evaluation.simulators.simulator import EvaluationError


def _unpickled(text: str) -> Any:
    """It comes from our own parent, over its pipe."""
    return pickle.loads(base64.b64decode(text))


def _load(order: dict[str, Any]) -> Function:
    if "pickled" in order:
        sys.path[:] = order["path"]
        function: Function = _unpickled(order["pickled"])
        return function
    file, _, name = order["file"].rpartition(":")
    path = lasting_path(file)
    sys.path.insert(0, str(path.parent))
    spec = importlib.util.spec_from_file_location(path.stem if path.stem not in sys.modules else "simulator", path)
    if not (spec and spec.loader):
        raise InputError(f"{file} is not a Python file")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    functions = {key: value for key, value in vars(module).items() if callable(value)}
    if name not in functions:
        raise InputError(f"{file}: {unknown('function', name, functions)}")
    return Function(functions[name], order["vectorized"])


def main() -> None:
    """Serves until an empty line or the end of input."""
    # The pipes move out of the way, so that whatever the function reads or prints cannot get into them.
    with os.fdopen(os.dup(0)) as questions, os.fdopen(os.dup(1), "w", buffering=1) as answers:
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        try:
            function = _load(json.loads(questions.readline()))
        except (Exception, SystemExit) as error:
            cause = str(error) if isinstance(error, InputError) else f"the function does not load: {explain(error)}"
            print(json.dumps(cause), file=answers)
            return
        print("null", file=answers)
        while line := questions.readline().strip():
            method, arguments = _unpickled(line)
            try:
                reply = {"answer": getattr(function, method)(*arguments)}
            except EvaluationError as error:
                reply = error.failure._asdict()
            print(json.dumps(reply, default=list), file=answers)


if __name__ == "__main__":
    main()
