"""One small plugin for each method: when it applies, what it costs, and what it calls."""

from exalift.core.plan import Plugin
from exalift.plugins import normal_forms, polynomial_methods, series_methods
from exalift.plugins.dixon import Dixon
from exalift.plugins.elimination import Bareiss, Gauss
from exalift.plugins.images import Cramer, Multimodular, Race

BUILT_IN: list[Plugin] = [Bareiss(), Gauss(), Dixon(), Multimodular(), Cramer(), Race()]
BUILT_IN += [*series_methods.PLUGINS, *polynomial_methods.PLUGINS, *normal_forms.PLUGINS]
