"""The files and commands in the README and the manual, as printed."""

import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from support.sizes import long

from certify.cli.app import app

ROOT = Path(__file__).parents[2]
PAGES = {
    str(path.relative_to(ROOT)): path.read_text("utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
# These pages and the papers' take seconds, so only `make test-all` runs their commands.
SLOW = ["potentials", "solver-proofs"]
# The default run gives these searches fewer inputs.
QUICKER = {
    "--time 10s": "--examples 20 --jobs 1",
    "--like lru": "--like lru --claim classic/lru-rule --examples 1",
    "--like wimp": "--like wimp --k 1 --examples 1",
    "check --algo policy.py:SecondChance": "check --algo policy.py:SecondChance --examples 10",
    "claim=suggested)": "claim=suggested, examples=10)",
}


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def steps(text):
    """Each command of a page, with the output shown for it."""
    transcript = "".join(blocks(text, "console"))
    return [step.partition("\n")[::2] for step in re.split(r"^\$ ", transcript, flags=re.M)[1:]]


def shows(out, shown):
    """Whether the lines shown are in the output in order, where ... ends a line early."""
    rest = iter(line.rstrip() for line in out.splitlines())
    for wanted in shown.splitlines():
        start, cut, _ = wanted.partition("...")
        start = start.rstrip()
        if start and not any(line.startswith(start) if cut else line == start for line in rest):
            return False
    return True


def transcripts():
    for name, text in PAGES.items():
        if steps(text):
            quick = text
            for slow, quicker in QUICKER.items():
                quick = quick.replace(slow, quicker)
            is_slow = Path(name).stem in SLOW or "papers" in Path(name).parts
            if not is_slow:
                yield pytest.param(quick, id=name)
            if is_slow or quick != text:
                yield long(text, id=f"{name}-full")


@pytest.mark.parametrize("text", list(transcripts()))
def test_a_page_shows_what_its_commands_print(text, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CERTIFY_CORPUS", raising=False)
    # An earlier test's folder may hold a file with the same name as one of the page's.
    elsewhere = [each for each in sys.path if not Path(each).is_relative_to(tmp_path.parent)]
    monkeypatch.setattr(sys, "path", elsewhere)
    Path("examples").symlink_to(ROOT / "examples")
    for block in blocks(text, "csv"):
        Path("trace.csv").write_text(block)
    for block in blocks(text, "python"):
        if named := re.match(r"# (\w+\.py)\n", block):
            Path(named[1]).write_text(block)
    for script in Path().glob("make_*.py"):
        runpy.run_path(str(script))
    for command, shown in steps(text):
        program, *words = shlex.split(command)
        if program == "certify":
            done = cli(*words)
            assert done.status != 2, (command, done.err)
            out = done.out
        else:
            words = [sys.executable, "-m", program, *words]
            out = subprocess.run(words, capture_output=True, text=True, timeout=300).stdout
        assert shows(out, shown), f"$ {command}\n{out}"
    if "--out report.html" in "".join(blocks(text, "console")):
        assert re.search(r"--algo (\S+)", steps(text)[0][0])[1] in Path("report.html").read_text()


def test_no_command_of_the_first_pages_is_overlooked():
    pages = ("README.md", "docs/researchers.md", "docs/engineers.md", "docs/tutorial.md")
    assert [len(steps(PAGES[name])) for name in pages] == [4, 4, 8, 7]


def test_a_wrong_transcript_is_noticed():
    assert shows("a 1\nb 2\nc 3\n", "a 1\n...\nc ...\n")
    assert not any(shows("a 12\nb 2\n", shown) for shown in ("a 1", "b 2\na 12", "c ..."))


def test_every_command_that_is_mentioned_has_its_flags():
    commands = typer.main.get_command(app).commands
    for page, text in PAGES.items():
        for name, rest in re.findall(
            r"(?:^ *|\$ |`)certify ([a-z]+)((?: [^`\n]*)?--[^`\n]*)", text, re.M
        ):
            known = {flag for each in commands[name].params for flag in each.opts}
            assert set(re.findall(r"--[a-z-]+", rest)) <= known, (page, name, rest)


def test_the_conjecture_in_the_guide(cli, tmp_path):
    (block,) = (b for b in blocks(PAGES["docs/extending.md"], "python") if "bounded = " in b)
    (path := tmp_path / "guide.py").write_text(f"import certify\n{block}")
    done = cli("check", "--algo", "lru", "--claim", f"{path}:bounded", "--k", 3, "--examples", 2)
    assert done.out.startswith("passed")
