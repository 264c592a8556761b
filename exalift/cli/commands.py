"""What each command does. A command's docstring is its line in the help."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable

import attrs

import exalift as el
from exalift.api.request import Options
from exalift.cli.assignments import assignments
from exalift.cli.operands import System, read_matrix, read_system
from exalift.cli.terminal import Terminal
from exalift.core import REGISTRY
from exalift.core.runtime.threads import thread_count
from exalift.core.sampled import Unexpanded
from exalift.domains.values import Value
from exalift.interop.dask import DaskClient
from exalift.interop.display import table
from exalift.interop.files.writing import render
from exalift.kernels import backend


@attrs.frozen
class Job:
    """One run of the command: where its input comes from, and where its output goes."""

    arguments: Namespace
    terminal: Terminal
    client: DaskClient | None

    @property
    def options(self) -> Options:
        return Options(
            method=self.arguments.method,
            seed=self.arguments.seed,
            expand=self.arguments.expand,
            progress=self.terminal.progress,
            executor=self.client,
        )

    def matrix(self) -> el.Matrix:
        self._begin_reading()
        A = read_matrix(self.arguments)
        self._begin_work()
        return A

    def system(self) -> System:
        self._begin_reading()
        system = read_system(self.arguments)
        self._begin_work()
        return system

    def _begin_reading(self) -> None:
        if "-" not in (self.arguments.A, vars(self.arguments).get("B")):  # someone may be typing
            self.terminal.start_bar()

    def _begin_work(self) -> None:
        self.terminal.progress("working")
        self.terminal.start_bar()

    def answer(self, A: el.Matrix) -> None:
        to = self.arguments.to
        if to and isinstance(A.domain, Unexpanded):
            raise el.InputError(
                "--no-expand prints numbered subexpressions, which --to cannot hold"
            )
        self.terminal.show([render(A, to).removesuffix("\n")] if to else table(A))

    def remark(self, text: str, A: el.Matrix) -> None:
        """Show a matrix that explains the answer. With `--to`, it goes to standard error."""
        aside = self.arguments.to is not None
        self.terminal.show([text], aside=aside)
        self.terminal.show(table(A), aside=aside)


def solve(job: Job) -> None:
    """solve A x = B or equations, and print one unknown a line"""
    A, B, unknowns = job.system()
    try:
        solution = el.solve(A, B, **job.options)
    except el.InconsistentSystem as error:
        side = "" if job.arguments.B or unknowns else ", with the last column as b"
        text = f"There is no solution{side}. This row y has y*A = 0 and y*b != 0:"
        job.remark(text, error.certificate)
        raise
    if unknowns and job.arguments.to is None:
        job.terminal.show(assignments(unknowns, solution))
        return
    job.answer(solution.to_matrix())
    if not solution.is_unique:
        text = "\nThere are many solutions. Add any combination of the columns of the kernel:"
        job.remark(text, solution.kernel)


def det(job: Job) -> None:
    """print the determinant"""
    A = job.matrix()
    value = el.det(A, **job.options)
    ring = value.domain if isinstance(value, Value) else A.domain
    job.answer(ring.blocks.pack([value], (1, 1)))


def rank(job: Job) -> None:
    """print the rank"""
    job.answer(el.matrix([[el.rank(job.matrix(), **job.options)]]))


def nullspace(job: Job) -> None:
    """print a basis of the kernel, as columns"""
    kernel = el.nullspace(job.matrix(), **job.options)
    if not kernel.shape[1]:
        job.terminal.say("note: the kernel is zero, so its basis has no columns")
    job.answer(kernel)


def inverse(job: Job) -> None:
    """print the inverse"""
    job.answer(el.inverse(job.matrix(), **job.options).to_matrix())


def rref(job: Job) -> None:
    """print the reduced row echelon form"""
    job.answer(el.rref(job.matrix(), **job.options)[0])


def charpoly(job: Job) -> None:
    """print the characteristic polynomial; with --to, its coefficients from the lowest"""
    f = el.charpoly(A := job.matrix(), **job.options)
    if job.arguments.to is None:
        job.terminal.show([str(f)])
    else:
        job.answer(A.domain.blocks.pack(f.coeffs(), (1, f.degree() + 1)))


def eigen(job: Job) -> None:
    """print the eigenvalues, each with its eigenvectors as columns"""
    if job.arguments.to is not None:
        raise el.InputError("eigen prints several matrices, so it takes no --to")
    for number, space in enumerate(el.eigenspaces(job.matrix(), **job.options)):
        root = "" if space.factor.degree() == 1 else f", any root of {space.factor}"
        heading = f"eigenvalue {space.value}{root}, of multiplicity {space.multiplicity}"
        job.remark("\n" * (number > 0) + heading + ", with the eigenvectors:", space.vectors)


def smith(job: Job) -> None:
    """print the Smith normal form"""
    job.answer(el.smith_form(job.matrix(), **job.options))


def hermite(job: Job) -> None:
    """print the Hermite normal form"""
    job.answer(el.hermite_form(job.matrix(), **job.options))


def plan(job: Job) -> None:
    """explain which method would run, and why"""
    task = job.arguments.task
    if REGISTRY.task(task).has_rhs:
        chosen = el.plan(*job.system()[:2], task=task, **job.options)
    elif job.arguments.B is None:
        chosen = el.plan(job.matrix(), task=task, **job.options)
    else:
        raise el.InputError(f"the task {task} takes no right-hand side")
    job.terminal.show([str(chosen)])


def methods(job: Job) -> None:
    """list the methods with their tasks, and the kernels in use"""
    width = max(map(len, REGISTRY.plugins))
    lines = [
        f"{name:{width}}  {', '.join(plugin.tasks)}"
        + ("" if REGISTRY.is_built_in(plugin) else f"  (from {type(plugin).__module__})")
        for name, plugin in REGISTRY.plugins.items()
    ]
    job.terminal.show([*lines, "", f"kernels: {backend.level}", f"threads: {thread_count()}"])


COMMANDS: dict[str, Callable[[Job], None]] = {
    command.__name__: command
    for command in (
        solve,
        det,
        rank,
        nullspace,
        inverse,
        rref,
        charpoly,
        eigen,
        smith,
        hermite,
        plan,
        methods,
    )
}
