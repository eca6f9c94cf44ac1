import json

import pytest

from reading import read

DOCUMENT = {"mass": 9, "parts": [{"mass": 1.5, "ok": True}, {"mass": "2.5", "ok": None}], "a.b": [[3, -4]]}


@pytest.mark.parametrize("indent", [None, 0, 2])
@pytest.mark.parametrize(
    ("entry", "value"),
    [
        ('json = "mass"', 9),
        ('json = "parts[0].mass"', 1.5),
        ('json = "$.parts[-1].mass"', 2.5),
        ('json = "parts[0].ok"', 1),
        ('json = "parts[*].mass", take = "all"', [1.5, 2.5]),
        ("""json = '["a.b"][0]', take = "max-abs" """, 4),
    ],
)
def test_a_path_leads_to_its_number_in_the_last_document_of_a_log(entry, value, indent):
    log = f'[12:00] start\n{{"mass": 7}}\n{json.dumps(DOCUMENT, indent=indent)}\n[1] done\n{{"event": 1}}\n'
    assert read(json.dumps(DOCUMENT, indent=indent), entry) == read(log, entry) == value


@pytest.mark.parametrize(
    ("text", "path", "why"),
    [
        (json.dumps(DOCUMENT), "parts[1].ok", "'null' is no number"),
        (json.dumps(DOCUMENT), "parts[2].mass", "there is no parts[2] in the JSON"),
        (json.dumps(DOCUMENT), "cost", "there is no JSON with the key 'cost'"),
        (json.dumps(DOCUMENT), "parts", "a list needs take"),
        ('{"x": 1, "x": 2}', "x", "stands twice"),
        ('{"x": 1}\n{"x": 2.', "x", "is broken that begins in line 2"),
        ('{"x": 1}\nFinal: {"y": {"x": 3}, "x": 2.', "x", "is broken that begins in line 2"),
        ('{"x": "4.7k"}', "x", "is no number"),
        ("x = 1", "x", "there is no JSON"),
    ],
)
def test_no_other_value_stands_in(text, path, why):
    assert why in read(text, f'json = "{path}"')


@pytest.mark.parametrize("last", ['Final: {"x": 2}', '   {"x": 2}', '{"x": 2} (done)', 'Final: {\n  "x": 2\n}'])
def test_the_last_document_counts_wherever_it_begins(last):
    log = f'{{"x": 1}}\n{last}\nconfig {{"y": <object>}}'
    assert [read(log, f'json = "x"{take}') for take in ("", ', take = "last"', ', take = "first"')] == [2, 2, 1]
