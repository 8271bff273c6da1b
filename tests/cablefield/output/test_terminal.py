import io
import json
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.cells import cell_len
from rich.console import Console

from cablefield import example, run
from cablefield.output import progress
from cablefield.output.json_result import ascii_pieces, json_text
from cablefield.output.tables import Column, Table
from cablefield.output.terminal import print_result, print_table, say


def test_a_result_is_printed_literally_and_leads_with_its_verdict(result, capsys):
    print_result(result.presentation)
    text = capsys.readouterr().out
    assert "[red]" in text and next(iter(result.models["field"].cables)) in text
    assert "\x1b" not in text and "Working of" not in text
    assert text.splitlines()[1] == result.verdict  # after the title
    print_result(result.presentation, working=True)
    assert "Working of iec60287" in capsys.readouterr().out


def test_a_large_bank_is_summed_up_unless_it_is_asked_for_in_full(capsys):
    result = run(example("bank-6x4-rating"), "line_source")
    found = result.models["line_source"]
    coolest = min(found.cables, key=lambda name: found.cables[name].conductor_c)

    def rows(**options):
        print_result(result.presentation, **options)
        text = capsys.readouterr().out
        return text, {line.split()[0] for line in text.splitlines() if line.strip()} & set(found.cables)

    text, names = rows()
    assert "13 circuits in 24 ducts" in text and f"°C ({coolest})" in text
    assert len(names) == 4 and found.limited_by.name in names and coolest not in names
    assert rows(full=True)[1] == set(found.cables)


@settings(max_examples=20)
@given(st.integers(14, 80))
def test_no_line_of_a_terminal_ends_between_a_number_and_its_unit(width):
    console = Console(file=io.StringIO(), width=width, force_terminal=True, color_system=None)
    say("It carries 1042.0 A at 90.0 °C in 1.5 K·m/W, which is +9.7 % over 217.2 MVA.", console=console)
    lines = console.file.getvalue().splitlines()
    assert max(map(len, lines)) <= width and not any(line[-1].isdigit() for line in lines)


@settings(max_examples=25)
@given(st.integers(1, 14), st.integers(50, 120), st.text("aЖ漢 []/", max_size=100))
def test_any_table_fits_and_no_number_is_cut(count, width, name):
    columns = [Column("name", "Name"), *(Column("", "Hottest conductor, °C", "+.3f") for _ in range(count))]
    numbers = [-12345.678 * n for n in range(1, count + 1)]
    console = Console(file=io.StringIO(), width=width)
    print_table(Table("t", "Title", [*columns, Column("note", "Note")], [[name, *numbers, name]]), console)
    text = console.file.getvalue()
    assert max(map(cell_len, text.splitlines())) <= width
    assert all(f"{number:+.3f}" in text.split() for number in numbers)


@pytest.mark.parametrize("encoding", ["ascii", "cp1251", "cp1252"])
def test_an_output_that_is_not_unicode(encoding):
    file = io.TextIOWrapper(io.BytesIO(), encoding)
    table = Table("t", "λ", [Column("a", "Ω"), Column("b", "°C", ".1f")], [["Кабель ▲", 90], ["", None]])
    print_table(table, Console(file=file))
    file.seek(0)
    assert {"lambda", "ohm", "90.0"} <= set(file.read().split())


def test_a_log_gets_progress_only_from_a_long_run_and_not_from_its_parts(capsys, monkeypatch):
    def work():
        with progress.progress("Work", 3, done=1) as advance:
            advance()
            advance()
        return capsys.readouterr()

    assert work() == ("", "")
    monkeypatch.setattr(progress, "_LINE_EVERY", 0)
    assert work() == ("", "Work: 2 of 3\nWork: 3 of 3\n")
    with progress.quiet():
        assert work() == ("", "")


def test_a_terminal_gets_a_bar(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(progress, "_BAR_AFTER", -1)
    monkeypatch.setenv("TERM", "xterm")
    with progress.progress("[b]Work", 3) as advance:
        advance()
    out, error = capsys.readouterr()
    assert out == "" and "[b]Work" in error and "1/3" in error


def test_long_json_is_escaped_in_every_piece():
    document = {"names": ["Köln 𝜆 °C", "x" * 250_000, "λ" * 150_000]}
    text = "".join(ascii_pieces(json_text(document)))
    assert text.isascii()
    assert json.loads(text) == document


def test_json_is_indented_as_usual_but_for_its_series():
    document = {"a": {"b": [{"c": 1.5, "d": None}, {}], "e": []}, 'f"': ["x", "y"], "g": True}
    assert json_text(document) == json.dumps(document, indent=2)
    assert json_text({"a": [[1.0, None], [2, float("nan")]]}).split() == [
        "{",
        '"a":',
        "[",
        "[1.0,null],",
        "[2,null]",
        "]",
        "}",
    ]
