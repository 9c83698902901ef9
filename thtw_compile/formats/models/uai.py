"""The UAI competitions' Bayesian and Markov networks: all scopes, then all tables."""

from __future__ import annotations

import re

from ...model.errors import InputError
from ...model.factors import Potential
from ...model.network import Model
from ..source import shown
from ..words import MAX_ENTRIES, MAX_FACTORS, MAX_VALUES, MAX_VARIABLES, Words
from .conditionals import stray_sum

_COMMENT = re.compile(r"#.*|^[ \t]*+[cC](?!\S).*", re.MULTILINE)
_NAMED_SCOPE = re.compile(r"^[ \t]*+([0-9]++(?:[ \t]++[0-9]++)++)([ \t]*+#[ \t]*+)[^\s(|][^\n(|]*+$", re.MULTILINE)


def read(text: str, file: str) -> Model:
    words = Words(_COMMENT.sub("", text) if re.search("[#cC]", text) else text, file)
    if (kind := words.take("BAYES or MARKOV")).upper() not in ("BAYES", "MARKOV"):
        raise words.error(f"a .uai file starts with BAYES or MARKOV; {shown(kind)} is not supported")
    is_bayesian = kind.upper() == "BAYES"
    count = words.size("the number of variables", MAX_VARIABLES)
    domains = [range(words.size("a domain size", MAX_VALUES)) for _ in range(count)]
    scopes = [
        [words.integer("a variable's index", 0, count - 1) for _ in range(words.integer("the size of a scope"))]
        for _ in range(words.size("the number of functions", MAX_FACTORS))
    ]
    unsupported = _reorder_agrums(text, words, scopes, is_bayesian) if "#" in text else None
    potentials = []
    checks_sums = is_bayesian
    for number, scope in enumerate(scopes, 1):
        start = words.at
        listed = words.size(f"the number of entries of function {number}", MAX_ENTRIES)
        tuples = 1
        for v in scope:
            tuples = min(tuples * len(domains[v]), MAX_ENTRIES + 1)
        if listed != tuples:
            needed = f"{tuples:,}" if tuples <= MAX_ENTRIES else f"more than {MAX_ENTRIES:,}"
            raise words.error(f"function {number} lists {listed:,} entries, but its scope has {needed} tuples")
        entries = words.probabilities(listed)
        if checks_sums and scope and (total := stray_sum(entries, len(domains[scope[-1]]))) is not None:
            checks_sums = False
            cause = "the tables are used as written, with the last variable of a scope changing fastest"
            words.warn(f"rows do not sum to 1, as one of function {number} sums to {total:.6g}; {cause}", start)
        potentials.append(Potential.over(str(number), scope, entries, domains))
    words.finish("the last table")
    return Model("probabilities", list(map(str, range(count))), domains, potentials, unsupported=unsupported)


def _reorder_agrums(text: str, words: Words, scopes: list[list[int]], is_bayesian: bool) -> InputError | None:
    """aGrUM's tables change the first parent fastest. Only its comments, such as a name after each scope, show it."""
    if not is_bayesian:
        if re.search(r"(?i)#\s*+nbr\s++Nodes", text) and any(len(scope) > 1 for scope in scopes):
            return words.error("aGrUM wrote this Markov network, and its tables do not follow their scopes' order", 0)
        return None
    spacing = {tuple(numbers.split()[1:]): blanks for numbers, blanks in _NAMED_SCOPE.findall(text)}
    marks = {spacing.get(tuple(map(str, scope))) if scope[-1:] == [v] else None for v, scope in enumerate(scopes)}
    if None in marks or all(len(scope) < 3 for scope in scopes):
        return None
    if marks != {"   # "}:
        return words.error(
            "every scope has a name in a comment, as aGrUM writes them, and aGrUM orders parents in its own way:"
            " delete these comments if the tables are in UAI's order, or else export the model as .bif",
            0,
        )
    words.warn("this file is taken for aGrUM's, and its tables are read in aGrUM's order of the parents", 0)
    for scope in scopes:
        scope[:-1] = scope[-2::-1]
    return None
