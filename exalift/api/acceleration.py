"""Running SymPy's linear algebra on exalift, for as long as the caller wishes."""

from __future__ import annotations

from collections.abc import Callable
from functools import update_wrapper
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from exalift.api.sympy_routes import Route


class Acceleration:
    """SymPy's functions, routed through exalift until `close` or the end of a `with` block.

    Attributes:
        calls: How many calls exalift has answered.
    """

    def __init__(self, always: bool = False) -> None:
        from exalift.api.sympy_routes import routes

        self.calls, self._always, self._is_open = 0, always, True
        self._routes = routes()
        for route in self._routes:
            setattr(route.owner, route.name, self._routed(route, getattr(route.owner, route.name)))

    def _routed(self, route: Route, original: Callable[..., Any]) -> Callable[..., Any]:
        from exalift.api.sympy_routes import attempt

        least = 0 if self._always else min(route.least)

        def routed(M: Any, *arguments: Any, **options: Any) -> Any:
            if M.shape[0] >= least and self._is_open:
                result = attempt(route, self._always, M, arguments, options)
                if result is not None:
                    self.calls += 1
                    return result
            return original(M, *arguments, **options)

        outermost = route.shortcut(routed) if route.shortcut and not self._always else routed
        vars(update_wrapper(outermost, original))["acceleration"] = self
        return outermost

    def close(self) -> None:
        """Give SymPy its functions back. Several accelerations may be closed in any order."""
        self._is_open = False
        for owner, name, *_ in self._routes:
            function = getattr(owner, name)
            while (user := vars(function).get("acceleration")) and not user._is_open:
                function = function.__wrapped__
            setattr(owner, name, function)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def accelerate_sympy(always: bool = False) -> Acceleration:
    """Route SymPy's `det`, `inv`, `rref`, `charpoly` and their kin through exalift, from now on.

    `DomainMatrix` gains, and through it `Matrix.inv`, `linsolve`, `solve` and the integrators.
    Results and errors are SymPy's own. An inexact domain, an untested release of SymPy, and input
    that is too small to gain (unless `always`) stay with SymPy. It affects every thread.
    """
    return Acceleration(always)
