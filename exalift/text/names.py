"""Which names are those of variables, and which are words."""

import re

GREEK = frozenset(
    re.findall(
        r"\w+",
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
        "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega",
    )
)


def is_word(name: str) -> bool:
    """Tell a word from the name of a variable, which has one or two letters, or a Greek one."""
    return any(run not in GREEK for run in re.findall(r"[^\W\d_]{3,}", name))
