"""The command: its output, its exit status, its progress bar and Ctrl-C."""

import io
import os
import re
import select
import signal
import subprocess
import sys

import numpy as np
import pytest

import exalift as el
from exalift.cli import main


@pytest.fixture
def run(monkeypatch, capsys):
    def run(*arguments, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        return main(list(map(str, arguments))), *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    "command, words",
    [
        ("det", "-4"),
        ("rank", "2"),
        ("inverse", "-3/2 1 1 -1/2"),
        ("smith", "2 0 0 2"),
        ("hermite", "2 0 0 2"),
        ("det --domain GF(7) --method bareiss --seed 1", "3"),
        ("nullspace --domain GF(2)", "1 0 0 1"),
    ],
)
def test_each_command_prints_its_result(run, command, words):
    status, out, err = run(*command.split(), "-", stdin="2 4\n4 6\n")
    assert (status, out.split(), err) == (0, words.split(), "")


def test_solve_prints_one_unknown_a_line(run, tmp_path):
    assert run("solve", "-", stdin="x 1 1\n1 x 0")[1] == "x/(x^2 - 1)\n-1/(x^2 - 1)\n"
    (tmp_path / "b").write_text("1, 0")
    assert run("solve", "-", tmp_path / "b", stdin="2 1\n1 3")[1] == "3/5\n-1/5\n"


def test_many_solutions_show_the_kernel_and_none_the_certificate(run):
    status, out, _ = run("solve", "-", stdin="1 2 4")
    assert status == 0 and "many solutions" in out and out.split()[-2:] == ["-2", "1"]
    status, out, _ = run("solve", "-", stdin="1 1 5\n1 1 2")
    assert status == 1 and "no solution" in out and out.split()[-2:] == ["-1", "1"]
    assert run("inverse", "-", stdin="1 1\n1 1")[0] == 1


@pytest.mark.parametrize("format", ["json", "csv", "gap", "pari", "sympy"])
def test_output_for_programs_holds_only_the_answer(run, format):
    status, out, err = run("solve", "-", "--to", format, stdin="2 4 -1")
    assert status == 0 and "kernel" in err and el.read(io.StringIO(out)) == el.matrix(["-1/2", 0])


def test_plan_and_methods_explain_themselves(run):
    assert "lowest estimated time" in run("plan", "-", stdin="2 1 1\n1 3 0")[1]
    assert all(word in run("methods")[1] for word in ("dixon", "x-basis", "kernels: "))


def test_a_header_is_noted_on_standard_error(run):
    status, out, err = run("det", "-", stdin="x,y\n1,2\n3,4")
    assert (status, out) == (0, "-2\n") and "--no-header" in err
    assert run("det", "-", "--no-header", stdin="x,y\n1,2")[1] == "2*x - y\n"


@pytest.mark.parametrize(
    "arguments, stdin, message",
    [
        ("det -", "1 2 3", "square"),
        ("det - --method guess", "1", "unknown method 'guess'"),
        ("det - --domain GF(6)", "1", "not a prime"),
        ("det - --method x-basis", "1", "cannot do this"),
        ("det absent.csv", "", "absent.csv"),
        ("det - --limit degree=5", "x^6", "--limit degree="),
        ("det - --to doc", "1", "invalid choice"),
        ("solve - -", "1", "standard input"),
    ],
)
def test_bad_input_exits_with_2_and_a_message(run, arguments, stdin, message):
    status, out, err = run(*arguments.split(), stdin=stdin)
    assert (status, out) == (2, "") and message in err and "unexpected" not in err


def test_advice_is_given_once_and_in_flags(run, tmp_path):
    np.save(tmp_path / "a.npy", np.array([[0.5]]))
    for arguments, stdin, flag in [
        (["-"], "x^2000000", "--limit degree"),
        (["-"], "x,y\n1,2\n3,4", "--no-header"),
        (["-"], "2 2 2\n1 1 5\n2 2 7", "--format table"),
        (["-", "--domain", "GF(4)"], "3", "--integers digits"),
        ([tmp_path / "a.npy"], "", "--floats decimal"),
    ]:
        err = run("det", *arguments, stdin=stdin)[2]
        assert err.count(flag) == 1 and not re.search(
            r"limits\(|(header|format|floats|integers)=", err
        )


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
def test_long_work_shows_a_bar_and_ends_on_ctrl_c(tmp_path):
    np.save(tmp_path / "a.npy", np.random.default_rng(0).integers(0, 2**60, (400, 400)))
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "exalift", "det", tmp_path / "a.npy", "--method", "bareiss"]
    with subprocess.Popen(command, stderr=theirs) as process:
        try:
            assert select.select([ours], [], [], 60)[0]
            shown = os.read(ours, 1000)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == -signal.SIGINT
        finally:
            process.kill()
            os.close(ours)
            os.close(theirs)
    assert shown.startswith(b"\r") and b"0:0" in shown
