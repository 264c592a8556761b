"""The methods that reshape a system before they solve it."""

from exalift.core.plan import Plugin
from exalift.plugins.linearize import Linearize
from exalift.plugins.x_basis import Deterministic

PLUGINS: list[Plugin] = [Linearize(), Deterministic()]
