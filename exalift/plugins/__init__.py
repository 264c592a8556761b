"""One small plugin for each method: when it applies, what it costs, and what it calls."""

from exalift.core.plan import Plugin
from exalift.plugins import normal_forms
from exalift.plugins.dixon import Dixon
from exalift.plugins.elimination import Bareiss, Gauss
from exalift.plugins.images import Cramer, Multimodular, Race
from exalift.plugins.linearize import Linearize
from exalift.plugins.series_methods import HighOrderLifting, Newton
from exalift.plugins.x_basis import Deterministic

BUILT_IN: list[Plugin] = [
    Bareiss(),
    Gauss(),
    Dixon(),
    Multimodular(),
    Cramer(),
    Race(),
    Newton(),
    HighOrderLifting(),
    Linearize(),
    Deterministic(),
    *normal_forms.PLUGINS,
]
