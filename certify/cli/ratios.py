"""The text of `certify ratio`."""

from certify.cli.output import answering, proved_for, say, say_code, say_command, say_table
from certify.cli.witnesses import show_witness
from certify.commands.ratio import RatioResult

_WITHOUT_A_TABLE = "`certify refute --bound EXPRESSION` tests a bound without a table of states."
# What to do next, for each cause of `inconclusive` whose reason does not say.
_NEXT = {
    "budget": "Give it more --time or --memory, or try smaller sizes.",
    "fractional": _WITHOUT_A_TABLE,
    "opaque state": f"Keep its state in plain containers. Or else, {_WITHOUT_A_TABLE}",
    "page identity": f"Only store pages and compare them with ==. Or else, {_WITHOUT_A_TABLE}",
    "hash order": "Use a list or a dict where the order of a set matters.",
    "hidden global state": "Keep all that it changes or reads in its own attributes. For a "
    "library's cache, `certify check --like NAME` tests whether it acts as a built-in does.",
}


def show_ratio(result: RatioResult) -> None:
    if result.cases:
        _show_sweep(result, result.cases)
        return
    with answering(_answer(result)):
        _show_figures(result)
        show_witness(result)
        _show_formula(result)


def _answer(result: RatioResult) -> str:
    kind = "strict ratio" if result.strict else "ratio"
    names = " against ".join(filter(None, [result.algorithm, result.against]))
    if result.verdict == "proved" and result.covered:
        return f"{proved_for(result.covered)}: the {kind} of {names} is {result.ratio}"
    if result.cause:
        return f"{result.verdict}: the exact {kind} of {names} was not found ({result.reason})"
    return f"{result.verdict}: {result.reason}"


def _show_figures(result: RatioResult) -> None:
    if result.lower_bound:
        seen = f"; a long run of the cycle showed {result.observed_ratio}, which is not proved"
        say(f"ratio     at least {result.lower_bound}" + seen * bool(result.observed_ratio))
    if result.upper_bound:
        say(f"ratio     at most {result.upper_bound}")
    own, rival = "ALG", "OPT"
    if result.against:
        own, rival = f"cost({result.algorithm})", f"cost({result.against})"
    if result.cost:
        say(f"totals    {own} is {result.cost}, and {rival} is {result.opt}")
    if result.pairs:
        say(f"graph     {result.states:,} states, {result.pairs:,} pairs, {result.edges:,} edges")
    if result.additive:
        form = "{} >= {} * {} - {}" if result.goal == "max" else "{} <= {} * {} + {}"
        slope = result.ratio or (result.lower_bound if result.goal == "max" else result.upper_bound)
        say(f"bound     {form.format(own, slope, rival, result.additive)}")
    if result.scope:
        say(f"scope     {result.scope}")
    if result.note:
        say(f"note      {result.note}")
    if result.cause in _NEXT:
        say(f"next      {_NEXT[result.cause]}")


def _label(case: RatioResult) -> str:
    sizes = ({"k": case.k} if case.k else {}) | (case.set or {})
    return ", ".join(f"{name} = {value}" for name, value in sizes.items())


def _show_sweep(result: RatioResult, cases: list[RatioResult]) -> None:
    """Here the table is the answer."""
    rows: dict[str, list[str]] = {}
    for case in cases:
        ends = ((">=", case.lower_bound), ("<=", case.upper_bound))
        known = ", ".join(f"{sign} {end}" for sign, end in ends if end) or case.verdict
        rows.setdefault(name := case.algorithm or "", [name]).append(case.ratio or known)
    labels = [_label(case) or "ratio" for case in cases]
    say_table([["", *labels[: len(labels) // len(rows)]], *rows.values()])
    _show_formula(result)
    shown = None
    for case in () if result.formula else cases:
        title = f"{case.algorithm}, {_label(case)}:"
        if case.formula and shown == (case.algorithm, case.formula_code):
            say(f"{title} the same formula proves {case.formula_ratio}")
        else:
            _show_formula(case, title)
        shown = case.algorithm, case.formula_code
    say()
    for case in cases:
        if case.reason:
            say(f"{case.algorithm}, {_label(case)}: {case.reason}")
    proved = sum(case.verdict == "proved" for case in cases)
    sizes = "; ".join(filter(None, dict.fromkeys(map(_label, cases))))
    asked = f", for {sizes}" if sizes and result.verdict == "proved" else ""
    say(f"{result.verdict}: {proved} of {len(cases)} ratios are exact{asked}")


def _show_formula(result: RatioResult, title: str = "") -> None:
    if result.formula_note is None:
        return
    say(title)
    if result.formula:
        say(f"formula   Phi = {result.formula}")
        say(f"proves    the ratio {result.formula_ratio}")
        say()
        say_code(result.formula_code or "")
        say()
    note, _, command = result.formula_note.partition("`")
    say(note.rstrip())
    if command:
        say_command("    ", command.rstrip("`."))
