"""The core's rows, edges and bags, against Python's own way to the same."""

import csv
import io
import random
from itertools import accumulate, pairwise

import pytest

from thtw_compile.core._core import BagWriter, Syntax, Table, counts_up

WORDS = ["0", "7", "07", "2147483647", "2147483648", "-1", "1.5", "a", "é", "NA", "a long name", "x,y", 'a"b', "a\nb"]


def rows_of(table):
    return [table.row(at)[1] for at in range(len(table))]


def edges_of(packed):
    first, members = packed
    return [tuple(members[begin:end]) for begin, end in pairwise(first)]


def distinct(pairs):
    return list(dict.fromkeys(tuple(sorted(set(pair))) for pair in pairs))


@pytest.mark.parametrize("separator", ",;\t")
def test_what_the_csv_module_writes(separator):
    for seed in range(200):
        rng, out = random.Random(seed), io.StringIO()
        rows = [[rng.choice(WORDS), *rng.choices([*WORDS, ""], k=rng.randint(0, 3))] for _ in range(rng.randint(0, 9))]
        quoting = rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
        csv.writer(out, delimiter=separator, lineterminator="\n", quoting=quoting).writerows(rows)
        table = Table(out.getvalue(), Syntax.CSV, separator, ["NA"], rng.randint(0, 6))
        lines = [*accumulate((1 + "".join(row).count("\n") for row in rows), initial=1)][:-1]
        assert (rows_of(table), [table.row(at)[0] for at in range(len(table))]) == (rows, lines)
        assert sum(count for _, _, count in table.shapes()) == len(rows)


def test_blanks_are_those_of_python():
    text = "".join(f"{chr(code)}x" for code in range(1, 0x3100) if code != 10)
    assert rows_of(Table(text, Syntax.DIMACS, "", [], 0)) == [text.split()]


def test_rows_that_differ_in_a_kind_differ_in_shape():
    table = Table('1 2\n30 04\n1 2.5\na NA\nb "NA"\nc {}\n5 6', Syntax.LIST, "", ["NA"], 0)
    assert table.shapes() == [(0, "dd", 3), (2, "dn", 1), (3, "wA", 1), (4, "wq", 1), (5, "wa", 1)]


def test_edges_are_distinct_and_in_order():
    for seed in range(100):
        rng = random.Random(seed)
        n = rng.choice([1, 5, 300])
        pairs = [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(1, 400))]
        table = Table("".join(f"{u + 1} {v + 1:02}\n" for u, v in pairs), Syntax.DIMACS, "", [], 0)
        assert table.extremes([[0, 1]]) == (min(map(min, pairs)) + 1, max(map(max, pairs)) + 1)
        assert edges_of(table.numbered_edges([[0, 1]], n, (1, 1))) == distinct(pairs)

        names = [rng.choice(["{}", "0{}", "v{}", "{}000000"]).format(v + 1) + "x" * (v % 7 == 0) for v in range(n)]
        table = Table("".join(f"{names[u]} {names[v]}\n" for u, v in pairs), Syntax.LIST, "", [], 3)
        found, edges = table.named_edges([[0, 1]] * len(table.shapes()))
        index = {name: at for at, name in enumerate(dict.fromkeys(names[v] for pair in pairs for v in pair))}
        assert found.split("\0") == [*index, ""]
        assert edges_of(edges) == distinct((index[names[u]], index[names[v]]) for u, v in pairs)


def test_any_text_is_split_or_has_a_bad_quote():
    for seed in range(3000):
        rng = random.Random(seed)
        text = "".join(rng.choices("\n\n \t,;\"'\\#%(){}[]:1a\u00a0é", k=rng.randint(0, 30)))
        table = Table(text, rng.choice(list(Syntax)), rng.choice(["", ",", "\t"]), ["a"], rng.randint(0, 2))
        assert table.bad_quote is None or text.encode()[table.bad_quote] == ord('"')
        assert all(any(row) for row in rows_of(table))
        assert all(table.row(at)[0] <= text.count("\n") + 1 for at in range(len(table)))


@pytest.mark.parametrize(("plan", "vertices"), [([], 3), ([[0, 2]], 3), ([[0, 1, 0]], 3), ([[0, 1]], 2)])
def test_a_plan_that_does_not_fit_is_refused(plan, vertices):
    with pytest.raises((ValueError, IndexError)):
        Table("1 2", Syntax.DIMACS, "", [], 0).numbered_edges(plan, vertices, (0, 0))


def test_bags_are_written_by_the_pattern():
    assert BagWriter([10, 0], [0], [2], [0], [-1], "", " ").write("%b: %v", 0, 1) == b"1: 1 11"
    assert counts_up("1\n2\n3", 3) and not (counts_up("1\n2\n3", 2) or counts_up("1\n02", 2))
    writer = BagWriter([2, 0, 1], [0, 1, 3], [2, 2, 0], [1, 0, 2], [-1, 0, 0], "a\nbb\nc", ", ")
    assert writer.write("%b<%p: %v;", 0, 3) == b"1<null: a, bb;2<1: a, c;3<1: ;"
    with pytest.raises(IndexError):
        BagWriter([0], [0], [2], [0], [-1], "a", " ").write("%v", 0, 1)
