"""The small files of kinds that users have, with their right values, through the command line's own entry."""

import json
from fractions import Fraction

import pytest
from shared_data import DATA, needs_data, rows

from thtw_compile.cli.main import main


@needs_data
@pytest.mark.parametrize("row", rows("inputs/answers.csv"), ids=lambda row: row["arguments"])
def test_known_answers(row, monkeypatch, capsys):
    monkeypatch.chdir(DATA / "inputs")
    code = main([*row["arguments"].split(), "--json"])
    printed, messages = capsys.readouterr()
    if code == 2 and "a refusal" in row["note"]:
        assert any(cause in messages for cause in ("count the vertices and edges", "two default costs, 1 and 5"))
        return
    assert printed, messages
    answer = json.loads(printed)
    assert Fraction(str((answer["costs"] | answer)[row["key"]])) == Fraction(row["right"])
    assert "warning" in messages or "warning" not in row["note"]


@needs_data
@pytest.mark.parametrize("row", rows("exports/answers.csv"), ids=lambda row: row["arguments"])
def test_what_other_tools_export(row, monkeypatch, capsys):
    monkeypatch.chdir(DATA / "exports")
    code = main([*row["arguments"].split(), "--json"])
    printed, messages = capsys.readouterr()
    if code == 2 and row["or_a_message_with"]:
        assert row["or_a_message_with"] in messages.partition(":1: ")[2] + messages.partition(":2: ")[2]
        assert messages.count("\n") == 1
        return
    assert printed, messages
    answer = json.loads(printed)
    found = answer["costs"] | answer | {"vertices": len(answer.get("ordering", ()))}
    assert Fraction(str(found[row["key"]])) == Fraction(row["right"])
