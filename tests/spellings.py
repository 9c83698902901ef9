"""Local specs, each written anew at random. Without a random generator, every choice is the first and plainest."""

from itertools import count

PRELUDE = """
set S = {0, 2, 3}
set T = {1, 4}
set All = V
table w(V) = {0: 3, 1: 0, 2: 1, 3: 2} default 5
table size(V) = {0: 3, 3: 7} default 2
table rank(V) = {0: 2, 2: 1} default 0
"""


class Speller:
    def __init__(self, rng=None, has_order=True):
        """Without `has_order` it relies on nothing that fails under hw."""
        self._rng, self._names, self._has_order = rng, count(), has_order

    def pick(self, *options, ordered=()):
        """Each is a text, or a function that gives one. The first is the likeliest, so that rewriting ends."""
        options += tuple(ordered) * self._has_order
        option = self._rng.choice(options) if self._rng and self._rng.random() < 0.55 else options[0]
        return f"({option() if callable(option) else option})"

    def variable(self):
        return f"x{next(self._names)}"

    def everything(self):
        return self.pick("V", "All", "S + (V - S)")

    def no(self, formula):
        return self.pick(f"not {formula}", f"{formula} -> false", f"{formula} = 0", f"{formula} <-> false")

    def yes(self, formula):
        return self.pick(formula, f"not not {formula}", f"{formula} >= 1", f"true and {formula}", f"{formula} != 0")

    def both(self, one, other):
        return self.pick(
            f"{one} and {other}",
            f"{other} and {one}",
            f"{one} * {other} = 1",
            lambda: self.no(f"({self.no(one)} or {self.no(other)})"),
        )

    def bound(self, keyword, domain, body):
        x = self.variable()
        domain = self.everything() if domain == "V" else domain
        if keyword in ("forall", "exists"):
            return f"({keyword} {x} in {domain}: {body(x)})"
        return f"{keyword}({x} in {domain}: {body(x)})"

    def forall(self, domain, body):
        whole = "E" if domain.startswith("E") else "V"
        return self.pick(
            lambda: self.bound("forall", domain, body),
            lambda: self.no(self.bound("exists", domain, lambda x: self.no(body(x)))),
            lambda: self.bound("forall", whole, lambda x: f"{x} in {domain} -> {body(x)}"),
            lambda: self.at_most(self.bound("count", domain, lambda x: self.no(body(x))), 0),
            lambda: self.bound("max", domain, lambda x: self.no(body(x))) + " = 0",
            lambda: self.bound("min", domain, body) + " > 0",
            lambda: self.bound("product", domain, body) + " = 1",
            lambda: f"{self.bound('count', domain, body)} = count(y in {domain})",
        )

    def exists(self, domain, body):
        return self.pick(
            lambda: self.bound("exists", domain, body),
            lambda: self.no(self.forall(domain, lambda x: self.no(body(x)))),
            lambda: self.bound("count", domain, body) + " >= 1",
        )

    def at_most(self, number, most):
        return self.pick(
            f"{number} <= {most}",
            f"{most + 1} > {number}",
            f"{most} - {number} >= 0",
            f"{number} / 2 <= {most} / 2",
            lambda: self.no(f"({number} > {most})"),
            lambda: self.at_most(f"({number} + 3)", most + 3),
            lambda: self.at_most(f"(3 * {number})", 3 * most + 2),
        )

    def same(self, number):
        return self.pick(number, f"1 + {number} - 1", f"-(0 - {number})", f"{number} + count(y in V) - count(y in All)")

    def holds(self, v, u):
        return self.pick(
            f"bag({v}, {u})",
            f"bag({v}, {u}) or {u} = {v}",
            lambda: self.yes(f"bag({v}, {u})"),
            ordered=[f"bag({v}, {u}) and not before({u}, {v})"],
        )

    def weight(self, v, domain, each=lambda u: "1"):
        """Of the bag's part in the domain."""
        u, own = self.variable(), f"({v} in {domain}) * {each(v)}"
        return self.pick(
            lambda: self.bound("sum", domain, lambda x: f"{each(x)} * {self.holds(v, x)}"),
            lambda: self.bound("sum", "V", lambda x: f"({x} in {domain} and {self.holds(v, x)}) * {each(x)}"),
            f"{own} + sum({u} in {domain} where {u} != {v}: {each(u)} * bag({v}, {u}))",
            f"sum({u} in {domain} - {{{v}}}: {each(u)} * bag({v}, {u})) + {own}",
            f"sum({u} in {domain}: {each(u)}) - sum({u} in {domain}: {each(u)} * (not bag({v}, {u})))",
            ordered=[f"{own} + sum({u} in {domain}: {each(u)} * (bag({v}, {u}) and before({v}, {u})))"],
        )

    def table(self, v):
        u = self.variable()
        return self.pick(
            lambda: f"product({u} in V: size({u}) ^ {self.holds(v, u)})",
            f"product({u} in V: 1 + (size({u}) - 1) * bag({v}, {u}))",
            f"product({u} in V: size({u}) * bag({v}, {u}) + (not bag({v}, {u})))",
            f"size({v}) * product({u} in V where {u} != {v}: size({u}) ^ bag({v}, {u}))",
        )

    def largest(self, value):
        return self.pick(
            lambda: self.bound("max", "V", value),
            lambda: "2 + " + self.bound("max", "V", lambda v: f"{value(v)} - 2"),
            lambda: "-" + self.bound("min", "V", lambda v: f"-{value(v)}"),
        )

    def limited(self, value, most):
        return self.pick(
            lambda: self.forall("V", lambda v: self.at_most(value(v), most)),
            lambda: self.at_most(self.largest(value), most),
            ordered=[lambda: self.bound("forall", "V", lambda v: f"maximal({v}) -> {self.at_most(value(v), most)}")],
        )

    def meet(self, a, b):
        return self.pick(
            lambda: self.exists("V", lambda v: self.both(self.holds(v, a), self.holds(v, b))),
            f"together({{{a}, {b}}})",
            f"not apart({a}, {b})",
            ordered=[f"bag({a}, {b}) or bag({b}, {a})", f"bag({a}, {b}) + bag({b}, {a}) >= 1"],
        )

    def width(self, has_covers):
        if has_covers:
            return self.pick("width", lambda: self.largest(lambda v: self.bound("count", "E", _covers(v))))
        return self.pick("width", lambda: self.largest(lambda v: self.weight(v, "V")) + " - 1")

    def pairs(self):
        return self.pick(
            "count(u, v in V where u != v: bag(u, v))",
            "sum(v in V: count(u in V: bag(v, u)) - 1)",
            "count(u, v in V where u < v: bag(u, v)) + count(u, v in V where u < v: bag(v, u))",
            "count(u, v in V where u < v: not apart(u, v))",
            lambda: self.bound("sum", "V", lambda v: self.weight(v, "V")) + " - count(v in V)",
        )


def _covers(v):
    return lambda e: f"cover({v}, {e})"


def _cost(number):
    return f"cost c = {number}\nminimize c"


def _rule(formula):
    return f"require {formula}\nminimize none"


def _quota(s):
    def value(v):
        return s.weight(v, "S")

    return s.pick(
        lambda: s.limited(value, 1),
        lambda: s.forall("S", lambda x: s.forall("S", lambda y: f"({x} = {y} or apart({x}, {y}))")),
        ordered=[
            lambda: s.forall("S", lambda v: s.at_most(value(v), 1)),
            lambda: s.forall("S", lambda v: f"({value(v)} = 1)"),
            "forall v in V, x in S: bag(v, x) -> count(y in S: bag(v, y)) <= 1",
            "forall x, y in S: bag(x, y) -> x = y",
        ],
    )


def _together(s):
    return s.pick(
        lambda: s.exists("V", lambda v: s.forall("S", lambda u: s.holds(v, u))),
        lambda: s.largest(lambda v: s.weight(v, "S")) + " = count(u in S)",
        lambda: f"forall x, y in S where x < y: {s.meet('x', 'y')}",
        ordered=["forall x, y in S: before(x, y) -> bag(x, y)", "exists v in S: forall u in S: bag(v, u)"],
    )


# Each makes a spec from a speller, and from whether the measure has covers.
ANY_MEASURE = {
    "a function of the width": lambda s, c: _cost(s.same(f"(2 * {s.width(c)} + 1)")),
    "a chain of functions": lambda s, c: f"cost d = {s.width(c)} + 1\n" + _cost(s.pick("3 * width", "3 * d - 3")),
    "a bound on the width": lambda s, c: _rule(s.at_most(s.width(c), 2)),
    "two bounds": lambda s, c: _rule(s.both(s.at_most("width", 3), s.at_most("load", 1))),
    "a choice of bounds": lambda s, c: _rule(
        s.pick("width <= 2", "width <= 2 or width < 2", "exists k in 0..2: k >= width")
    ),
    "the larger of two costs": lambda s, c: _cost(f"larger({s.width(c)}, {s.pick('2 * load', 'load + load')})"),
    "a limit on the bags of two vertices": lambda s, c: _rule(
        s.forall("V", lambda v: f"({s.both(s.holds(v, 1), s.holds(v, 4))} -> {s.at_most(s.weight(v, 'S'), 1)})")
    ),
    "a heaviest bag": lambda s, c: _cost(s.same(s.largest(lambda v: s.weight(v, "V", "w({})".format)))),
    "a limit on weights": lambda s, c: _rule(s.limited(lambda v: s.weight(v, "V", "w({})".format), 7)),
    "a largest table": lambda s, c: _cost(s.largest(s.table)),
    "a limit on tables": lambda s, c: _rule(s.limited(s.table, 20)),
    "a quota": lambda s, c: _rule(_quota(s)),
    "together": lambda s, c: _rule(_together(s)),
    "apart": lambda s, c: _rule(s.pick(s.no(s.meet(0, 3)), ordered=["not bag(0, 3) and not bag(3, 0)"])),
    "a bound on a cost": lambda s, c: (
        f"require {s.at_most(s.pick('c', s.largest(s.table)), 20)}\n" + _cost(s.largest(s.table))
    ),
}
WITH_ORDER = {
    "pairs": lambda s, c: _cost(s.same(s.pairs())),
    "a bound on pairs": lambda s, c: _rule(s.at_most(s.pairs(), 8)),
    "a total": lambda s, c: _cost(s.same(s.bound("sum", "V", lambda v: f"maximal({v}) * {s.table(v)}"))),
    "last": lambda s, c: _rule(
        s.forall("(V - T)", lambda u: s.forall("T", lambda v: s.pick(f"before({u}, {v})", f"not before({v}, {u})")))
    ),
    "short bags": lambda s, c: _rule(
        s.pick(
            s.at_most("max(u, v in V: distance(u, v) * bag(u, v))", 1),
            "forall u, v in V: bag(u, v) -> 2 > distance(u, v)",
        )
    ),
    "nested": lambda s, c: _rule(
        s.pick("nested", s.at_most("count(v, u, x in V: bag(v, u) and bag(u, x) and not bag(v, x))", 0))
    ),
}
WITH_COVERS = {
    "a largest join": lambda s, c: _cost(
        s.largest(lambda v: s.bound("product", "E", lambda e: f"(2 + ({e} in Heavy)) ^ {s.yes(_covers(v)(e))}"))
    ),
    "banned": lambda s, c: _rule(s.forall("V", lambda v: s.forall("E & Heavy", lambda e: s.no(f"cover({v}, {e})")))),
}
