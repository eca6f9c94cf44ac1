import pytest

from reading import read


@pytest.mark.parametrize(
    ("text", "label", "value"),
    [
        ('{"converged": false, "iterations": 500}', "converged", 0),
        ("converged = .TRUE.  n = 500", "converged", 1),
        ('{"drag": "0.25", "lift": 3}', "drag", 0.25),
        ("CD = 0.02  CL/CD = 25", "CD", 0.02),
        ("CD = 0.02  CD/CL = 0.04", "CD", 0.02),
        ("drag = 2  lift-to-drag = 25  drag-ratio = 3", "drag", 2),
        ("mass/kg = 3", "mass", 3),
        ("wing.mass=3", "mass", 3),
        ("<mass>12.5</mass><cost>99</cost>", "mass", 12.5),
        ('<mass id="3">12.5</mass>', "mass", 12.5),
        ('<mass value="12.5"/>', "mass", 12.5),
        ("<mass>\n  12.5\n</mass>", "mass", 12.5),
        ("area (m**2)  12.5", "area", 12.5),
        ("rate (1/s) 12.5", "rate", 12.5),
        ("rate 1/s 12.5", "rate", 12.5),
        ("f(1) = 3", "f", 3),
        ("stress at node 12 = 250", "stress", 250),
        ("stress at node 12 is 250", "stress", 250),
        ("gain at 1 kHz: 20", "gain", 20),
        ("Energy.......-12.5", "Energy", -12.5),
        ("Energy.......12.5", "Energy", 12.5),
        ("Number of Pipes ................... 8", "Pipes", 8),
        ("ENERGY . . . . . -12.5", "ENERGY", -12.5),
        ("cost -$1234.5", "cost", -1234.5),
        ("cost: $-1234.5", "cost", -1234.5),
        ("x = 0.1234E 03", "x", 123.4),
        ("x = 12.5kg", "x", 12.5),
        ("x = 9.8m/s2", "x", 9.8),
        ("x = 12.5 +- 0.1", "x", 12.5),
        ("x = 45%", "x", 45),
        ("x: np.float64(0.5), y: 2", "x", 0.5),
        ("x -> 0.5.", "x", 0.5),
        ("drag coefficient = 0.3", "drag", 0.3),
        ("drag 0.5 lift = 3", "drag", 0.5),
        ("drag = 0.5", "drag =", 0.5),
        ("DIIS: error= 2.06D-08 at cycle 7", "DIIS", 2.06e-8),
        (":   Hmax (cutoff)    5.0     :", "Hmax", 5),
        ("RMS error = 0.25", "RMS", 0.25),
        ("energy -1.25 T = 300", "energy", -1.25),
        ("drag,1,5", "drag", 1),
        ("| drag | N | 0.5 |", "drag", 0.5),
        ("Total mass     kg     12.5", "mass", 12.5),
        ("iteration 12: residual 0.5", "iteration", 12),
        ("Objective:  cost = 12.5 (MINimum)", "Objective", 12.5),
        (" SCF Done:  E(RHF) =  -75.98  A.U. after 10 cycles", "SCF Done", -75.98),
        ("  free  energy   TOTEN  =  -10.5 eV", "free energy", -10.5),
    ],
)
def test_a_label_gives_its_own_value(text, label, value):
    assert read(text, f'after = "{label}"') == value


@pytest.mark.parametrize(
    "text",
    [
        *(f'{{"x": {nothing}, "y": 3.0}}' for nothing in ("null", "N/A", "***", '""', '{"z": 1}', "[1, 2]")),
        *(f"x {nothing} y = 3.0" for nothing in ("= N/A", "N/A", "---", ": none", "=", "not converged")),
        *(f"x = {token}" for token in ("-1.#IND00", "1.#INF", "12.5****", "0x1F", "1.2.3", "1/2", "1.5E+", "1+2j")),
        *("x = 3 / 4", "y / x = 1.5 / 2.5"),
        *(f"x = {token}" for token in ("1 234 567.89", "1.234,56", "1,234.5", "1'234", "4.7k", "4k7", "1.2 million")),
        *(f"x = {token}" for token in ("1:23.45", "1m30s", "2 min 5 s", "2026-01-01", "1.5 x 10^3", "1.000 e 6")),
        *(f"x = {token}" for token in ("- 12.5", "12.5-", "< 0.001", "($12.5)")),
        "x,,3",
        "x is *** | y is 3",
        "x.....5",
        "x----12.5",
        "x (1) 12.5",
        "x 1: 12.5",
        "y/x = 25",
        "<x></x><y>3</y>",
        "y x\n1 2",
        "x:\n2 warnings",
    ],
)
def test_what_is_not_certainly_the_number_fails_and_shows_the_line(text):
    assert f"line 1: {text.splitlines()[0]!r}" in str(read(text, 'after = "x"'))


def test_all_values_of_a_label_make_an_array():
    assert read("x = 1\nx = 3 x = 2", 'after = "x", take = "all"') == [1, 3, 2]


def test_lines_are_counted_through_a_long_file():
    log = "".join(f"x =\n{number}.5\n" for number in range(20_000))
    assert read(log, 'after = "x", take = "all"') == [number + 0.5 for number in range(20_000)]
    assert "line 40001:" in read(log + "x = none", 'after = "x"')
