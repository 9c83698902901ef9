"""DIMACS CNF, and MaxSAT's WCNF with or without a header. A clause is a table that lists one tuple."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from functools import cache
from itertools import accumulate

from ...model.errors import InputError
from ...model.factors import ANYTHING, Listing, Rational, Table
from ...model.network import Model
from ..source import shown
from ..words import MAX_FACTORS, MAX_VARIABLES, Words
from .cnf_directives import OWN_LINES, with_directives

_WORD = re.compile(rf"^[ \t]*(?:c|{OWN_LINES}).*|(x|\S+)", re.MULTILINE | re.IGNORECASE)
_LITERAL_WEIGHT = re.compile(r"^[ \t]*w[ \t]", re.MULTILINE | re.IGNORECASE)
_PROJECTED = ("pcnf", "wpcnf", "pwcnf")  # the Model Counting Competition of 2020


def read(text: str, file: str, needs_header: bool = True) -> Model:
    words = Words(text, file, _WORD)
    clauses = _Clauses(words)
    if needs_header or words.peek().lower() in ("p", ""):
        count = clauses.under_header()
    else:
        while words.peek():
            clauses.add("", MAX_VARIABLES, None if words.accept("h") else words.number("'h' or a clause's weight"))
        count = max((v + 1 for table in clauses.tables for v in table.scope), default=0)
    names = list(map(str, range(1, count + 1)))
    model = Model("costs", names, [range(2)] * count, clauses.tables, is_decimal=True, unsupported=clauses.unsupported)
    try:
        return with_directives(model, text, file)
    except InputError as error:  # they have no bearing on the scopes
        return replace(model, unsupported=model.unsupported or error)


def _may_be_soft(weights: list[Rational], top: Rational) -> bool:
    """PySAT lists the soft clauses first, and takes 1 more than their sum for the top, even if some are negative."""
    if min(weights, default=0) >= 0:
        return False
    sums = zip(accumulate(weights), accumulate(weights, max), strict=True)
    return any(largest >= top and math.isclose(1 + total, top, abs_tol=1e-9) for total, largest in sums)


class _Clauses:
    def __init__(self, words: Words) -> None:
        self.words = words
        self.tables: list[Table] = []
        self.unsupported: InputError | None = None
        self.listing = cache(lambda row, cost: Listing({row: cost}, 0))

    def under_header(self) -> int:
        """Reads the header and its clauses, and gives the number of variables."""
        words = self.words
        if (first := words.take("the header 'p cnf VARIABLES CLAUSES'")).lower() != "p":
            raise words.error(f"expected the header 'p cnf VARIABLES CLAUSES', found {shown(first)}")
        if (kind := words.take("'cnf'").lower()) not in ("cnf", "wcnf", *_PROJECTED):
            raise words.error(f"{shown('p ' + kind)} is not supported: expected 'p cnf' or 'p wcnf'")
        count = words.size("the number of variables", MAX_VARIABLES)
        clauses = words.size("the number of clauses", MAX_FACTORS)
        # The counting competition of 2020 also wrote `p wcnf`, for weights on literals.
        is_maxsat = kind == "wcnf" and not _LITERAL_WEIGHT.search(words.text)
        top = words.number("the header's last number") if self.has_third_number() else None
        weights = []
        for _ in range(clauses):
            weight = words.number("a clause's weight") if is_maxsat and not words.accept("h") else None
            self.add(f" of {clauses}", count, None if weight is None or (top is not None and weight >= top) else weight)
            weights += [weight] if weight else []
        if top is not None and _may_be_soft(weights, top):
            message = "negative weights have pulled the top weight down to a soft clause's: mark hard clauses with 'h'"
            self.unsupported = self.unsupported or words.error(message, 0)
        if words.accept("%"):  # SATLIB's files end with "%" and "0"
            words.accept("0")
        words.finish(f"the header's {clauses} clauses")
        return count

    def has_third_number(self) -> bool:
        """MaxSAT's top weight, or how many variables are shown. Whole clauses may stand on the header's line too."""
        words, line = self.words, self.words.position()
        if not words.peek() or words.position(words.at) != line:
            return False
        rest = words.text.split("\n", line.line or 1)[(line.line or 1) - 1].split()[4:]
        if len(rest) > 1 and "0" not in rest:
            raise words.error(f"the header has more than three numbers: {shown(' '.join(rest[:9]))} follows its counts")
        return len(rest) == 1 or words.words[1].lower() != "cnf"

    def add(self, of: str, variables: int, cost: Rational | None) -> None:
        words, name = self.words, str(len(self.tables) + 1)
        if len(self.tables) == MAX_FACTORS:
            raise words.error(f"the file is past the limit of {MAX_FACTORS:,} clauses")
        if is_xor := words.accept("x"):
            self.unsupported = self.unsupported or words.error("XOR clauses are not supported in inference")
        what = f"a literal or the closing 0 of clause {name}{of}"
        literals = []
        while literal := words.integer(what, -variables, variables):
            literals.append(literal)
        listing = ANYTHING if is_xor else self.listing(tuple([int(literal < 0) for literal in literals]), cost)
        self.tables.append(Table.over(name, [abs(literal) - 1 for literal in literals], listing))
