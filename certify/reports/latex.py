"""A witness as LaTeX tables, which need no package.

Names are escaped, and a character that pdfLaTeX's default fonts lack is spelled as its code point.
"""

from certify.core.grades import how_it_fails
from certify.core.plain_text import printable
from certify.reports.close_up import is_yes_or_no, number, short, step_table
from certify.reports.exhibit import Exhibit

MOST_STEPS = 400
ROWS_PER_TABLE = 40  # which fit on a page

# In the typewriter font every ASCII character has its own code, whatever the font encoding.
_SPECIAL = {c: rf"\texttt{{\char{ord(c)}}}" for c in '\\{}^_~<>|"'}
_SPECIAL |= {c: "\\" + c for c in "#$%&"} | {c: f"{{{c}}}" for c in "`'[]*"} | {"…": r"\dots{}"}
_ACCENTED = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿ"


def escape(text: str) -> str:
    """A character that pdfLaTeX's default fonts lack is spelled as its code point."""
    return "".join(
        _SPECIAL.get(c, c if c.isascii() or c in _ACCENTED else f"(U+{ord(c):04X})")
        for c in printable(text)
    ).replace("--", "-{}-{}")


def render_latex(exhibit: Exhibit) -> str:
    steps = exhibit.window(MOST_STEPS)
    table = step_table(exhibit, steps)
    rows = []
    for cells, marked in zip(table.rows, table.marked, strict=True):
        texts = (_cell(cell, numeric) for cell, numeric in zip(cells, table.numeric, strict=True))
        rows.append(" & ".join(rf"\bfseries\boldmath {t}" if marked else t for t in texts) + r" \\")
    lines = ["% A witness, exported by certify. Include it with \\input."]
    for start in range(0, len(rows) or 1, ROWS_PER_TABLE):
        lines += [
            r"\begin{table}[htbp]",
            r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
            rf"\caption{{{'Continued.' if start else _caption(exhibit, steps)}}}",
            rf"\begin{{tabular}}{{{''.join('r' if n else 'l' for n in table.numeric)}}}",
            r"\hline",
            " & ".join(map(_heading, table.header)) + r" \\",
            r"\hline",
            *rows[start : start + ROWS_PER_TABLE],
            r"\hline",
            r"\end{tabular}",
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


def _heading(name: str) -> str:
    return r"\shortstack{" + r"\\".join(map(escape, name.split(" ", 1))) + "}"


def _cell(text: str, numeric: bool) -> str:
    return f"${_formula(text)}$" if numeric else escape(text)


def _formula(text: str) -> str:
    """One of our own numbers, in math mode."""
    digits, _, exponent = text.replace("~", r"{\approx}").replace("inf", r"\infty").partition("e")
    return digits + (rf"\cdot10^{{{int(exponent)}}}" if exponent else "")


def _caption(exhibit: Exhibit, steps: range) -> str:
    run = exhibit.run
    sizes = run.problem.parameters(run.instance) if run.problem.parameters else {}
    subject = f"{short(run.algorithm, 80)} on" if run.algorithm else "An instance of"
    sizes = {**sizes, "h": exhibit.opt_k} if exhibit.opt_k else sizes
    given = "".join(f", {name} = {number(value)}" for name, value in sizes.items())
    parts = [escape(f"{subject} {run.problem.name}{given}. Costs are totals so far.")]
    for claim, violation in exhibit.violations.items():
        fails = "fails as printed" if claim.as_printed else how_it_fails(claim)
        sign = r"\le" if violation.relation == "<=" else "="
        needs = f"${_formula(number(violation.lhs))} {sign} {_formula(number(violation.rhs))}$"
        if is_yes_or_no(violation):
            needs = escape(short(violation.note, 200))
            needs = needs if violation.fault else f"it needs ``{needs}'', which is false"
        else:
            needs = f"it needs {needs}"
        at = f"{',' * (claim.finding == 'assumption')} at step {violation.step}"
        parts.append(escape(f"{claim.id} {fails}{at}; ") + needs + ".")
    if exhibit.cycle:
        parts.append(f"Steps {exhibit.cycle[0]} to {exhibit.cycle[-1]} repeat for ever.")
    if len(steps) < exhibit.length:
        parts.append(f"These are steps {steps[0]} to {steps[-1]} of {exhibit.length}.")
    return " ".join(parts)
