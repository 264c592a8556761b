"""The protocols and types for those who add a domain or a method."""

from exalift.core.blocks import Blocks
from exalift.core.element import Element, Polynomial
from exalift.core.engine import Engine, Method, Progress
from exalift.core.errors import NotInDomain, WrongResult
from exalift.core.factorization import Factorization, RankProfile
from exalift.core.matrix import Matrix
from exalift.core.modular import Adic, Bounds, Image, Images, ImageSystem, Lifting, Modular
from exalift.core.plan import Declined, Estimate, Plan, Plugin, Preparing
from exalift.core.prices import Cost, Prices
from exalift.core.problem import Problem, Quotient, Result, Task
from exalift.core.profile import Profile
from exalift.core.registry import REGISTRY, Registry
from exalift.core.rings import EuclideanDomain, Field, IntegralDomain, Reconstruction, Ring

__all__ = [
    "REGISTRY",
    "Adic",
    "Blocks",
    "Bounds",
    "Cost",
    "Declined",
    "Element",
    "Engine",
    "Estimate",
    "EuclideanDomain",
    "Factorization",
    "Field",
    "Image",
    "ImageSystem",
    "Images",
    "IntegralDomain",
    "Lifting",
    "Matrix",
    "Method",
    "Modular",
    "NotInDomain",
    "Plan",
    "Plugin",
    "Polynomial",
    "Preparing",
    "Prices",
    "Problem",
    "Profile",
    "Progress",
    "Quotient",
    "RankProfile",
    "Reconstruction",
    "Registry",
    "Result",
    "Ring",
    "Task",
    "WrongResult",
]
