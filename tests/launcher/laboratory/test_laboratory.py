import shutil
import sys
from pathlib import Path

import pytest

import arno
from arno.cli import main
from arno.results.stored import StoredRun
from arno.runs.run import Run
from arno_protocol.machine import system
from processes import ROOT, rows, write

SAVED = ROOT / "tests/data/libreoffice"
TABLE = Path("cake/experiments.csv")
HEADER = "id,temperature,sugar,flour,taste,cost\n"


@pytest.fixture
def do(monkeypatch, capsys):
    """Runs a command in this process, and returns all that it prints."""

    def do(words, status=0):
        monkeypatch.setattr(sys, "argv", ["arno", *words.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        printed = "".join(capsys.readouterr())
        assert stop.value.code == status, printed
        return printed

    monkeypatch.setattr("arno.formats.experiments_table._has_decimal_commas", lambda: False)
    shutil.copy(SAVED / "cake.toml", ".")
    return do


@pytest.fixture
def asked(do):
    """Three experiments wait, at points that the tests know."""
    write("plan.csv", "temperature,sugar,flour\n150,0.1,wheat\n160,0.2,spelt\n170,0.3,wheat\n")
    do("ask cake --problem cake.toml --initial plan.csv --count 3 --seed 1 --algorithm nsga2 --population 3")
    assert TABLE.read_text() == HEADER + "0,150,0.1,wheat,,\n1,160,0.2,spelt,,\n2,170,0.3,wheat,,\n"


def recorded(folder="cake"):
    history = arno.load(folder).history
    by_id = {row["id"]: row["failure"] or tuple(row.values())[1:6] for row in history}
    assert len(by_id) == len(history)
    return by_id


def waiting():
    return sorted(StoredRun.read(Path("cake")).state.pending)


def test_three_rounds_through_libreoffice(do):
    do("ask cake --problem cake.toml --count 4 --seed 1")
    for number, told, count in ((1, "1 failure, 3 results", 4), (2, "3 results", 3), (3, "4 results, 1 correction", 1)):
        TABLE.write_bytes(saved := (SAVED / f"round-{number}.csv").read_bytes())
        assert f"Recorded: {told}." in do("tell cake")
        assert "There are no new results." in do("tell cake")
        do(f"ask cake --count {count}")
        before, after = saved.replace(b"\n;180;", b"\n8;180;"), TABLE.read_bytes()
        assert (after[: len(before)], after[len(before) :].count(b"\n")) == (before, count)
    new = after.splitlines()[-1]
    assert (new[:3], new.count(b";"), new.count(b","), new.count(b".")) == (b"12;", 6, 1, 0)
    typed = {
        0: (200, 0.367399180727842, "spelt", 6.5, 3.2),
        1: (175, 0.0625670949126428, "wheat", 4, 1.9),
        2: (210, 0.163323186213454, "spelt", 8.25, 2.75),
        4: (175, 0.19861403403140238, "spelt", 7, 2.125),
        5: (183, 0.0909277136936616, "wheat", 5, 2.4),
        6: (160, 0.3230619648371458, "wheat", 9, 3.1),
        7: (215, 0.37558232927739305, "wheat", 3, 7 / 3),
        8: (180, 0.25, "wheat", 8.5, 2.6),
        9: (165, 0.161, "spelt", 6, 2.2),
        10: (165, 0.24, "wheat", 8.75, 3),
    }
    assert recorded() == {identity: pytest.approx(row, abs=1e-13) for identity, row in typed.items()} | {3: "failed"}
    assert (waiting(), [row["id"] for row in rows("cake/front.csv")]) == ([11, 12], ["6", "10", "8", "4", "1"])


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        (
            "utf-16",
            "id\ttemperature\tsugar\tflour\ttaste\tcost\r\n0\t150\t0.1\twheat\t7\t1.125\r\n{}\t200\t.4\tSpelt\t8\t2\r\n",
        ),
        (
            "utf-8-sig",
            "sep=;\nid;temperature;sugar;flour;taste;cost\n;°C;;;;€\n0;150;0,1;wheat;7;1,125\n{};200;0,4;spelt;8;2",
        ),
        (
            "cp1252",
            'Mai\n\nwho,Cost [€],taste,flour,sugar,temperature,ID\n"a,\nä",2,8,spelt,0.4,200,{}\n,1.125,7,,,,0\n',
        ),
        (
            "ascii",
            HEADER + "0,150,0.1,wheat,7,1.125\nfrom Monday on,,,,,\n{},200,0.4,spelt,8,2\nMean,175,0.25,,7.5,1.6\n",
        ),
    ],
)
def test_the_table_keeps_every_byte_and_gets_back_the_rows_that_wait(do, asked, encoding, text):
    TABLE.write_bytes(text.format("").encode(encoding))
    do("tell cake")
    assert TABLE.read_bytes().startswith(text.format(3).encode(encoding))
    assert recorded() == {0: (150, 0.1, "wheat", 7, 1.125), 3: (200, 0.4, "spelt", 8, 2)}
    completed = TABLE.read_bytes()
    assert "changed" not in do("tell cake")
    assert (TABLE.read_bytes(), completed.decode(encoding).count("wheat") - text.count("wheat")) == (completed, 1)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,160,0.2,spelt,good,2", "taste: 'good' is not a plain number"),
        ("1,160,0.2,spelt,7,1e999", "cost: '1e999' is not a plain number"),
        ('1,160,0.2,spelt,7,"1,250"', "cost: 1,250 can be read in two ways; write 1250 or 1.2500"),
        ("1,160,0.2,spelt,7,5,2", "more cells than the header"),
        ("1,1600,0.2,spelt,7,2", "temperature: 1600 is outside the bounds"),
        ("1,160,0.2,rye,7,2", "flour: 'rye' is none of wheat, spelt"),
        ("9,160,0.2,spelt,7,2", "no experiment has the id '9'"),
        (",160,,spelt,7,2", "sugar: the value is missing"),
        ("1,160,0.2,spelt,7,2\n1,165,0.2,spelt,8,3", "the id 1 stands in the lines 2 and 3"),
    ],
)
def test_a_row_that_is_refused_stays_and_the_others_are_recorded(do, asked, row, cause):
    TABLE.write_text(typed := f"{HEADER}{row}\n0,150,0.1,wheat,7.5,1\n")
    assert cause in do("tell cake", status=2)
    assert "experiments.csv, line 2" in do("ask cake", status=2)
    assert (recorded(), waiting()) == ({0: (150, 0.1, "wheat", 7.5, 1)}, [1, 2])
    assert TABLE.read_text().startswith(typed)


def test_a_decimal_comma_that_pushes_a_result_into_the_notes_is_refused(do, asked):
    TABLE.write_text(HEADER.replace("cost", "cost,notes") + "0,150,0.1,wheat,7,5,2,\n1,160,0.2,spelt,7,5,2\n")
    assert "line 2: it has more cells than the header" in do("tell cake", status=2)
    assert recorded() == {1: (160, 0.2, "spelt", 7, 5)}


def test_a_correction_brings_back_what_the_wrong_value_had_displaced(do, asked):
    TABLE.write_text(HEADER + "0,,,,99,1\n1,,,,2,2\n2,,,,3,3\n,200,0.4,spelt,4,4\n,210,0.4,spelt,5,5\n")
    do("ask cake --count 3")
    assert len(StoredRun.read(Path("cake")).candidates()[0].ids) == 1
    TABLE.write_text(TABLE.read_text().replace(",99,", ",1,"))
    assert "experiment 0 is corrected: taste from 99.0 to 1.0" in do("tell cake")
    run = StoredRun.read(Path("cake"))
    assert sorted(run.state.survivors(run.space, run.goals).ids) == [0, 1, 2, 3, 4]
    assert (len(rows("cake/front.csv")), run.state.evaluations) == (5, 5)


def test_a_rounded_column_is_no_correction_but_one_rounded_cell_is(do, asked):
    TABLE.write_text(HEADER + "0,150,0.123,wheat,7.44,1.26\n1,160,0.267,spelt,8.16,2.5\n")
    do("tell cake")
    TABLE.write_text(HEADER + "0,150,0.1,wheat,7.4,1.3\n1,160,0.3,spelt,8.2,2.5\n")
    assert "numbers are rounded in sugar, taste" in do("tell cake")
    assert recorded() == {0: (150, 0.123, "wheat", 7.44, 1.3), 1: (160, 0.267, "spelt", 8.16, 2.5)}


def test_another_file_is_read_and_never_written(do, asked):
    TABLE.write_text(HEADER + "0,150,0.1,wheat,7,1\n1,163,0.2,spelt,,\n")
    write("results.csv", "cost,id,taste\n1,0,8\n2,1,6\n")
    write("own.csv", own := "temperature,sugar,flour,taste,cost\n170,0.3,wheat,5,5\n" + "200,0.4,spelt,4,4\n" * 2)
    for words in ("results.csv", "own.csv", "", "own.csv", "results.csv", ""):
        printed = do(f"tell cake {words}")
    assert "experiment 0 has since been corrected in" in printed
    results = [
        (150, 0.1, "wheat", 8, 1),
        (163, 0.2, "spelt", 6, 2),
        (170, 0.3, "wheat", 5, 5),
        *[(200, 0.4, "spelt", 4, 4)] * 2,
    ]
    assert (recorded(), Path("own.csv").read_text()) == (dict(enumerate(results)), own)


@pytest.mark.parametrize("program", ["LibreOffice", "Excel"])
def test_a_table_that_is_open_is_read_and_left_alone(do, asked, monkeypatch, program):
    def locked(path, mode="r", *arguments, plain=Path.open, **options):
        if path.name == TABLE.name and "+" in mode:
            raise PermissionError
        return plain(path, mode, *arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", locked) if program == "Excel" else write("cake/.~lock.experiments.csv#", "")
        for own in (",200,0.4,spelt,,\n", ",200,0.4,spelt,3,2\n", ",200,0.4,spelt,9,9\n,200,0.4,spelt,3,2\n"):
            TABLE.write_text(HEADER + own)
            do("tell cake")
        TABLE.write_text(typed := HEADER + own.replace("9,9", "4,2"))
        assert "is open in another program" in do("ask cake", status=1)
        assert (TABLE.read_text(), waiting()) == (typed, [0, 1, 2])
    Path("cake/.~lock.experiments.csv#").unlink(missing_ok=True)
    do("ask cake")
    assert recorded() == {3: (200, 0.4, "spelt", 3, 2), 4: (200, 0.4, "spelt", 4, 2)}
    assert [row["id"] for row in rows(TABLE)] == list("430125")


def test_what_is_saved_while_arno_thinks_is_not_overwritten(do, asked, monkeypatch):
    typed, plain = HEADER + "0,150,0.1,wheat,7,1\n", Run.ask
    with monkeypatch.context() as patch:
        patch.setattr(Run, "ask", lambda *arguments: TABLE.write_text(typed) and plain(*arguments))
        assert "'arno tell cake' adds them" in do("ask cake", status=1)
    assert TABLE.read_text() == typed
    do("tell cake")
    assert [row["id"] for row in rows(TABLE)] == list("0123")


def test_a_kill_at_any_write_loses_nothing_and_doubles_nothing(do, asked, monkeypatch):
    TABLE.write_text(HEADER + "0,150,0.1,wheat,70,1\n")
    do("tell cake")
    TABLE.write_text(HEADER + "0,150,0.1,wheat,7,1\n1,163,0.2,spelt,failed,\n" + ",200,0.4,spelt,8,2\n" * 2)
    copies = []
    with monkeypatch.context() as patch:
        patch.setattr(system, "sync_file", lambda _: copies.append(shutil.copytree("cake", f"killed-{len(copies)}")))
        do("ask cake --count 2")
    assert len(copies) > 7
    own = (200, 0.4, "spelt", 8, 2)
    for folder in copies:
        do(f"tell {folder}")
        assert recorded(folder) == {0: (150, 0.1, "wheat", 7, 1), 1: "failed", 3: own, 4: own}
        assert [row["id"] for row in rows(f"{folder}/experiments.csv")] in (list("01342"), list("0134256"))


def test_python_and_the_commands_share_a_run(do, asked):
    with arno.Optimizer("cake.toml", out="cake", resume=True) as optimizer:
        optimizer.tell(optimizer.pending[0], [7, 1])
        (candidate,) = optimizer.ask()
    do("tell cake")
    assert float(rows(TABLE)[-1]["sugar"]) == candidate["sugar"]
    assert (recorded(), waiting()) == ({0: (150, 0.1, "wheat", 7, 1)}, [1, 2, 3])


def test_the_columns_are_what_must_be_measured_and_text_stays_text(do, monkeypatch):
    variables = 'salt = { type = "choice", values = ["=Na", "Kö"] }\ndose = { type = "choice", values = [1.125] }'
    rest = '[formulas]\nrate = "mass / time"\n[objectives]\nrate = "maximize"\n[evaluate]\nnoisy = false'
    write("salt.toml", f"[variables]\n{variables}\n{rest}\n")
    monkeypatch.setattr("arno.formats.experiments_table._has_decimal_commas", lambda: True)
    assert "only 2 of 5 experiments are new" in do("ask cake --problem salt.toml --count 5")
    header, *lines = TABLE.read_text(encoding="utf-8").splitlines()
    assert (header, {line[2:] for line in lines}) == ("\ufeffid;salt;dose;mass;time", {"'=Na;1,1250;;", "Kö;1,1250;;"})
    TABLE.write_text("\n".join([header, lines[0][:-2] + ";3;2", lines[1][:-2] + ";3;0"]), encoding="utf-8")
    assert "line 3: its results gave infinity in the formula 'rate'" in do("tell cake", status=2)
    assert arno.load("cake").objectives.tolist() == [[1.5]]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("ask cake", "begin one with --problem"),
        ("tell cake --problem cake.toml", "holds no run"),
        ("run --problem cake.toml --transport inline", "use 'arno ask'"),
    ],
)
def test_a_wrong_start_gets_one_line(do, words, cause):
    (line,) = do(words, status=2).splitlines()
    assert cause in line
    assert not Path("cake").exists()
