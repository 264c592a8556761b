"""The protocols and types for those who add a domain, a method or a task."""

from exalift.core.blocks import Blocks
from exalift.core.element import Element, Polynomial
from exalift.core.engine import Answer, Engine, Method, Progress
from exalift.core.errors import NotInDomain, Unlucky, WrongResult
from exalift.core.factorization import Factorization, RankProfile
from exalift.core.matrix import Matrix
from exalift.core.modular import Adic, Bounds, Image, Images, ImageSystem, Lifting, Modular, Solver
from exalift.core.plan import Declined, Estimate, Fallback, Plan, Plugin, Preparing, Spreading
from exalift.core.prices import Cost, Prices
from exalift.core.problem import Particular, Problem, Quotient, Result, Task
from exalift.core.profile import Profile
from exalift.core.registry import REGISTRY, Registry
from exalift.core.rings import (
    EuclideanDomain,
    Field,
    IntegralDomain,
    Reconstruction,
    ResidueRing,
    Ring,
)
from exalift.core.sparse import SparseBlocks, assemble, triplets
from exalift.core.tasks import TaskSpec

__all__ = [
    "REGISTRY",
    "Adic",
    "Answer",
    "Blocks",
    "Bounds",
    "Cost",
    "Declined",
    "Element",
    "Engine",
    "Estimate",
    "EuclideanDomain",
    "Factorization",
    "Fallback",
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
    "Particular",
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
    "ResidueRing",
    "Result",
    "Ring",
    "Solver",
    "SparseBlocks",
    "Spreading",
    "Task",
    "TaskSpec",
    "Unlucky",
    "WrongResult",
    "assemble",
    "triplets",
]
