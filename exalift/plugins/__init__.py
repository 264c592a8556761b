"""One small plugin for each method: when it applies, what it costs, and what it calls."""

from exalift.core import Plugin
from exalift.plugins.approximants import Approximants
from exalift.plugins.charpoly import Berkowitz, CommonDenominator, Components, Krylov
from exalift.plugins.dixon import Dixon
from exalift.plugins.elimination import Bareiss, Gauss
from exalift.plugins.euclid import Euclid
from exalift.plugins.high_order import HighOrderLifting
from exalift.plugins.howell import Howell, Representatives
from exalift.plugins.images import Cramer, Multimodular, Race
from exalift.plugins.interpolation import Interpolate, SmallAnswer
from exalift.plugins.least_squares import NormalEquations
from exalift.plugins.linearize import Linearize
from exalift.plugins.newton import Newton
from exalift.plugins.presented import Balls, Cover
from exalift.plugins.projection import Projection
from exalift.plugins.proved_pivots import ProvedPivots
from exalift.plugins.rank_profile import RankProfileMethod
from exalift.plugins.reconstruction import COMBINATION, LATTICE, WANG
from exalift.plugins.reductions import Determinant, Diagonalize, Relations
from exalift.plugins.sparse_pivots import SparsePivots
from exalift.plugins.spectral import CayleyHamilton, Cofactors, Orders
from exalift.plugins.structure import Blocks, Minors
from exalift.plugins.x_basis import Deterministic

BUILT_IN: list[Plugin] = [
    Bareiss(),
    Gauss(),
    Dixon(),
    Multimodular(),
    Cramer(),
    Race(),
    Interpolate(),
    SmallAnswer(),
    Newton(),
    HighOrderLifting(),
    Linearize(),
    Deterministic(),
    Blocks(),
    Minors(),
    RankProfileMethod(),
    SparsePivots(),
    Cover(),
    Balls(),
    ProvedPivots(),
    Projection(),
    Euclid(),
    Howell(),
    Representatives(),
    Approximants(),
    Diagonalize(),
    Determinant(),
    Relations(),
    WANG,
    COMBINATION,
    LATTICE,
    Components(),
    CommonDenominator(),
    Berkowitz(),
    Krylov(),
    Orders(),
    CayleyHamilton(),
    Cofactors(),
    NormalEquations(),
]
