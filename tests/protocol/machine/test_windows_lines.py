import pytest

from arno_protocol.errors import InputError
from arno_protocol.machine.windows import batch_line, split_command


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (r"'\\server\my share\solve.exe' -i", [r"\\server\my share\solve.exe", "-i"]),
        (r"C:\Users\O'Neil\solve.exe C:\Users\D'Arcy\in", [r"C:\Users\O'Neil\solve.exe", r"C:\Users\D'Arcy\in"]),
        (r"'C:\Users\O'Neil\my solver.exe' ''", [r"C:\Users\O'Neil\my solver.exe", ""]),
        (r'"C:\Program Files\x\" --in="a b"', ["C:\\Program Files\\x\\", "--in=a b"]),
        ("""python -c "print('a b')" --name='c "d"' """, ["python", "-c", "print('a b')", '--name=c "d"']),
    ],
)
def test_paths_stay_as_they_were_typed(command, words):
    assert split_command(command) == words


def test_an_open_quote_is_refused():
    with pytest.raises(ValueError, match="no closing quotation"):
        split_command('solve "a b')


@pytest.mark.parametrize("word", ['a" & del "b', "a\nb", "%PATH%"])
def test_what_cmd_cannot_take_as_text_is_refused(word):
    with pytest.raises(InputError, match="a batch file cannot take"):
        batch_line("cmd.exe", ["solve.bat", word])
