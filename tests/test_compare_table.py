import csv
from pathlib import Path

import pytest
from comparisons import lines, row, save

from thtw_compile.experiments.contradictions import find_contradictions
from thtw_compile.experiments.table import open_table, read_table
from thtw_compile.model.errors import InputError

FIRST = row(
    costs={"width": 3, "load": 0, "memory": 19},
    lower_bounds={"width": -1, "memory": 19},
    seconds=0.25,
    solver_calls=0,
    cores=2,
    history=((0.1, (4, -1)), (12.0, (3, 0))),
)
SECOND = row('é, "ü".gr', status="error", message="größe; 变量")


@pytest.fixture
def table(tmp_path):
    save(tmp_path / "t.csv", [FIRST, SECOND])
    return tmp_path / "t.csv"


def test_rows_come_back_as_they_were(table):
    assert read_table(str(table)) == [FIRST, SECOND]


@pytest.mark.parametrize("name", ["=1+1.gr", "+a", "-a", "@a", " =a", "'a", "'=a"])
def test_a_name_is_never_a_formula(tmp_path, name):
    save(tmp_path / "t.csv", [row(name, message=name)])
    (line,) = lines(tmp_path / "t.csv")
    assert line["instance"] == line["message"] == f"'{name}"
    assert read_table(str(tmp_path / "t.csv")) == [row(name, message=name)]


def test_a_line_torn_at_any_byte_is_dropped_and_nothing_else(table):
    whole = table.read_bytes()
    for end in range(whole.rindex(b"\n", 0, -1), len(whole) - 1):
        table.write_bytes(whole[:end])
        assert read_table(str(table)) == [FIRST]
        save(table, [SECOND])
        assert table.read_bytes() == whole


def test_a_whole_last_line_needs_no_line_end(table):
    table.write_bytes(table.read_bytes().rstrip())
    save(table, [FIRST])
    assert read_table(str(table)) == [FIRST, SECOND, FIRST]


@pytest.mark.parametrize(("encoding", "delimiter"), [("utf-8-sig", ","), ("utf-8", ";"), ("utf-16", "\t")])
def test_a_table_that_a_spreadsheet_saved_can_be_continued(table, encoding, delimiter):
    content = lines(table)
    content[0]["seconds"] = "0,25"
    with open(table, "w", encoding=encoding, newline="") as file:
        writer = csv.DictWriter(file, sorted(content[0]), delimiter=delimiter)
        writer.writeheader()
        writer.writerows(content)
    save(table, [FIRST])
    assert read_table(str(table)) == [FIRST, SECOND, FIRST]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("instance,", "name,", "t.csv:1: not a table"),
        ("compare 3", "compare 4", "t.csv:2: this row has the format"),
        (",optimal,", ",great,", "t.csv:2: status cannot be 'great'"),
        (",0.25,", ",nan,", "t.csv:2: seconds cannot be 'nan'"),
        (",0.25,", ",", "t.csv:2: this row has 33 cells"),
        ("0.1s:", "0.1:", "t.csv:2: history cannot be"),
        ("\n", ",mine\n", "t.csv:1: cannot add to this table without losing its column 'mine'"),
    ],
)
def test_a_table_that_cannot_be_continued_is_left_alone(table, old, new, message):
    table.write_text(table.read_text().replace(old, new))
    before = table.read_bytes()
    with pytest.raises(InputError, match=message):
        save(table, [FIRST])
    assert table.read_bytes() == before


def test_two_comparisons_cannot_share_a_table(tmp_path):
    with open_table(str(tmp_path / "t.csv")), pytest.raises(InputError, match="another comparison"):
        save(tmp_path / "t.csv", [FIRST])


def test_the_table_of_the_first_release_still_opens():
    rows = read_table(str(Path(__file__).parent / "fixtures/v1/comparison.csv"))
    found = {one.slot: (one.status, one.costs) for one in rows}
    assert found["=prism.gr", "", "TW-X-WL"] == ("optimal", {"width": 3, "load": 3})
    assert found["=prism.gr", "size.thtw", "asp"] == ("optimal", {"width": 3, "load": 3, "size": 18})
    assert found["=prism.gr", "max-width=2", "auto"] == ("infeasible", {})
    assert found["broken.gr", "", "sat"] == ("error", {})
    assert find_contradictions(rows) == []


@pytest.mark.parametrize("torn", [b"", "g.gr,sat,optimal,3,é".encode()[:-1]])
def test_the_table_of_the_first_release_is_continued_with_every_cell(tmp_path, torn):
    old, path = Path(__file__).parent / "fixtures/v1/comparison.csv", tmp_path / "t.csv"
    path.write_bytes(old.read_bytes() + torn)
    save(path, [FIRST])
    assert read_table(str(path)) == [*read_table(str(old)), FIRST]
    for before, after in zip(lines(old), lines(path), strict=False):
        assert (before | {"format": "thtw-compare 3"}).items() <= after.items()
        assert after["solver_calls"] in (("",) if before["clauses"] else ("", "0"))
    assert any(one.needed_no_solver for one in read_table(str(old)))


def run(status, costs=None, bounds=None, **fields):
    named = [dict(zip(("width", "load"), values or (), strict=False)) for values in (costs, bounds)]
    return row(status=status, costs=named[0], lower_bounds=named[1], **fields)


@pytest.mark.parametrize(
    ("claim", "witness"),
    [
        (run("optimal", (5, 2)), run("optimal", (4, 3))),
        (run("optimal", (4, 3)), run("feasible", (4, 2), objective="none")),
        (run("optimal", (5, 2), objective="load,width"), run("feasible", (9, 1))),
        (run("infeasible"), run("feasible", (9, 9))),
        (run("unknown", None, (5,)), run("feasible", (4, 3))),
        (run("feasible", (7, 7), (4, 3)), run("feasible", (4, 2))),
    ],
)
def test_a_decomposition_refutes_a_claim(claim, witness):
    assert len(find_contradictions([claim, witness])) == len(find_contradictions([witness, claim])) == 1


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (run("optimal", (4, 3), (4, 3)), run("optimal", (5, 2), (5, 2), objective="load,width")),
        (run("optimal", (4, 4), (4,), objective="width"), run("optimal", (4, 3), (4, 3))),
        (run("optimal", (4, 3)), run("feasible", (6, 3), (3, 1))),
        (run("optimal", (5, 3)), run("optimal", (4, 3), problem="p2")),
        (run("infeasible"), run("unknown", None, (3,))),
    ],
)
def test_different_questions_have_different_answers(one, other):
    assert find_contradictions([one, other]) == []
