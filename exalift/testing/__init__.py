"""Hypothesis strategies and conformance suites. They need the extra `exalift[testing]`."""

from exalift.testing.domain_suite import check_domain
from exalift.testing.laws import BrokenLaw
from exalift.testing.plugin_suite import check_plugin
from exalift.testing.strategies import elements, matrices

__all__ = ["BrokenLaw", "check_domain", "check_plugin", "elements", "matrices"]
