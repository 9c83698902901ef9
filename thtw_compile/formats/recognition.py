"""Tells an instance's format from how it begins, where that leaves no doubt."""

from __future__ import annotations

import re

from .source import Source

PROBLEMS = ("tw", "edge", "edges", "col", "graph", "sp", "max", "td", "tdp", "tww", "ds", "cep")  # after DIMACS's "p"

_SAMPLE = 2**16
_COMMENTS = r"\A(?:\s++|(?:%|//|\#).*+)*+"
_C_COMMENTS = r"\A(?:\s++|(?://|\#).*+|/\*(?s:.*?)\*/)*+"
_CLAUSE = r"(?:[ \t]++-?[1-9][0-9]*+)*+[ \t]++0[ \t]*+$"
_SIGNS = {
    "mtx": r"\A\s*+%%?[ \t]*+MatrixMarket\b",
    "gml": _COMMENTS + r'(?:[a-z]\w*+\s++(?:"[^"]*+"|[\d.]++)\s++)*+graph\s*+\[',
    "dot": _C_COMMENTS + r'(?:strict\s++)?(?:di)?graph\b\s*+(?:"[^"]*+"|[\w.]++)?\s*+\{(?!\}\s*+\S|\x27)',
    "bif": _C_COMMENTS + r"(?:network\s[^{]*+\{(?s:.*?))?variable\s[^{]{0,200}+\{\s*+(?:type\s++discrete|property)\b",
    "graphml": r"\A\s*+<(?s:.*?)(?<=<)(?:\w++:)?graphml\b",
    "xcsp3": r"\A\s*+<(?s:.*?)(?<=<)instance\b",
    "gr": rf"^[ \t]*+p(?:[ \t]++(?:{'|'.join(PROBLEMS)}))?[ \t]++\d++[ \t]++\d",
    "hgr": r"^[ \t]*+p[ \t]++htd[ \t]++\d++[ \t]++\d",
    "cnf": r"^[ \t]*+p[ \t]++(?:p|wp|pw)?cnf[ \t]++\d++[ \t]++\d",
    "wcnf": r"^[ \t]*+p[ \t]++wcnf[ \t]++\d++[ \t]++\d"
    + rf"|\A(?:\s++|c.*+|\d++{_CLAUSE})*+h{_CLAUSE}(?:\s++|c.*+|(?:h|\d++){_CLAUSE})*+(?:.*+\Z)",
    "td": r"^[ \t]*+s[ \t]++td[ \t]++\d++[ \t]++\d",
    "htd": r"^[ \t]*+s[ \t]++htd[ \t]++\d++[ \t]++\d",
    "cspd": r'\A\s*+\{(?s:.*?)"variables"\s*+:\s*+\{',
    "json": r'\A\s*+\{\s*+"',
    "graph6": r"\A\s*+>>graph6<<",
    "sparse6": r"\A\s*+(?:>>sparse6<<|:[?-~]++\s*+\Z)",
    "uai": r"\A(?:\s++|(?:\#|c\b).*+)*+(?:MARKOV|BAYES)(?:(?:\s++|\#.*+)++\d++){2}",
    "net": _COMMENTS + r"(?:net\s*+\{|class\s++\w++\s*+\{\s*+\w)",
    "pip": r"\A(?:\s++|\\.*+)*+(?:max|min)(?:imi[sz]e|imum)?\s"
    + r"(?s:.*?)^[ \t]*+(?:subject\s++to|s\.?t\.?|bounds)[ \t]*+$",
    "edges": r"\A\s*+%[ \t]*+(?:a?sym|bip)\b",  # KONECT's
    "hg": _COMMENTS + r"[^\s(),]++\s*+\([^()]*+\)\s*+(?:\.|,(?:\s++|%.*+)*+[^\s(),]++\s*+\([^()]*+\)\s*+[,.])",
}
_NETWORKX = "convert it with networkx.write_graphml(networkx.{}, 'graph.graphml')"
_IGRAPH = "convert it with igraph.read(FILE, '{}').write_graphml('graph.graphml')"
_PGMPY = "convert it with pgmpy.readwrite.{}Reader(FILE).get_model().save('model.bif')"
_FOREIGN = {  # by name: the extension, the sign, and what to do
    "Pajek": ("paj", _COMMENTS + r"\*(?:vertices[ \t]++\d|network\b)", _IGRAPH.format("pajek")),
    "LGL": ("lgl", None, _IGRAPH.format("lgl")),
    "GEXF": ("gexf", r"\A\s*+<(?s:.*?)(?<=<)gexf\b", _NETWORKX.format("read_gexf(FILE)")),
    "LEDA": ("gw", _COMMENTS + r"LEDA\.GRAPH", _NETWORKX.format("read_leda(FILE)")),
    "TGF": ("tgf", r"\A\s*+1[ \t]++[^\d\s].*+\n(?:\d++[ \t].*+\n)++\#[ \t]*+\n\d", "keep only the lines below `#`"),
    "XMLBIF": ("xmlbif", r"\A\s*+<(?s:.*?)(?<=<)BIF\b", _PGMPY.format("XMLBIF")),
    "XDSL": ("xdsl", r"\A\s*+<(?s:.*?)(?<=<)smile\b", _PGMPY.format("XDSL")),
    "CFN": ("cfn", _COMMENTS + r'\{\s*+"?problem"?\s*+:?\s*+[{\[]', "convert it with toulbar2 FILE -z=model.wcsp"),
    "MPS": ("mps", r"^NAME\b.*+\n(?:.*+\n){0,3}?ROWS[ \t]*+$", "have its solver write it as .lp"),
    "an ASP program": (None, r"^(?::-|\#show) .*\.$", "a model in an .lp is a linear program; run ASP with clingo"),
    "node-link JSON": (
        None,
        r'\A\s*+\{(?=(?s:.*?)"(?:nodes|links|edges)"\s*+:\s*+\[\s*+\{\s*+")(?!(?s:.*?)"(?:bags|status|variables)"\s*+:)',
        _NETWORKX.format("node_link_graph(json.load(open(FILE)))"),
    ),
}


def recognise(source: Source, extension: str = "") -> str | None:
    """The format whose header or keyword the text has. That may be a decomposition's: `td`, `htd` or `json`.

    A format that is known but not read is refused.
    """
    sample = source.text[:_SAMPLE]

    def has(sign: str | None) -> bool:
        return bool(sign and re.search(sign, sample, re.IGNORECASE | re.MULTILINE))

    for name, (own, sign, advice) in _FOREIGN.items():
        if extension == own or has(sign) or (name == "LGL" and _is_lgl(sample)):
            raise source.error(f"this looks like {name}, which is not read: {advice}", 1)
    return next((name for name, sign in _SIGNS.items() if has(sign)), None)


def _is_lgl(sample: str) -> bool:
    """`# a`, then a's neighbours, each with its weight. Edges under comments of one word look much the same."""
    if not re.fullmatch(
        r"\s*+\# \S++(?:[ \t]*+\n\s*+(?:\# \S++|[^\s#]++(?:[ \t]++[-+.\deE]++)?))*+\s*+\#?\s*+", sample
    ):
        return False
    groups = [(name, rest.split()) for name, rest in re.findall(r"(?m)^\# (\S++)((?:\n(?!\#).*+)*+)", sample)]
    neighbours = set(re.findall(r"(?m)^[^\s#]++", sample))
    is_shared = any(name in neighbours for name, _ in groups) and all(rest[:1] != [name] for name, rest in groups)
    return (is_shared and len(groups) > 1) or not re.search(r"(?m)^[^\s#]++[ \t]++\S|[,;|]", sample)


def recognise_pairs(text: str) -> str | None:
    """`edges` or `csv`, which have no header, if each line holds two names, and perhaps attributes."""
    sample = text if len(text) <= _SAMPLE else text[:_SAMPLE].rpartition("\n")[0]
    lines = [line for line in map(str.strip, sample.split("\n")) if line and line[0] not in "#%"]
    pairs = {"edges": r"[^\s,;]++\s++[^\s,;]++|[^\s,;]++[\s,;]++[^\s,;]++[\s,;]++\{.*\}", "csv": r"[^,;]++[,;][^,;]++"}
    for name, pair in pairs.items():
        if lines and all(re.fullmatch(pair, line) for line in lines):
            return name
    return None
