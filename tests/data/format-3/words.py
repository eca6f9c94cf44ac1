import arno


def evaluate(word, shifts, **_):
    if word.startswith("cc"):
        raise ValueError("unpronounceable")
    return {"a": word.count("a"), "b": word.count("b") + shifts[0] / 10, "c": word.count("c"), "length": len(word)}


def create(rng):
    return {"word": "".join(rng.choice(list("abc"), 6)), "shifts": rng.permutation(3), "_age": 0}


def vary(parents, rng):
    first, second = parents
    word = first["word"][:3] + rng.choice(list("abc")) + second["word"][4:]
    return {"word": word, "shifts": rng.permutation(3), "_age": first["_age"] + 1}


problem = arno.CustomProblem(
    evaluate, create=create, vary=vary, objectives={"a": "maximize", "b": "maximize"}, constraints={"c": ">= 1"}
)
