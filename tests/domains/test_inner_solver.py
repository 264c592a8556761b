"""Where an image is a system of its own, the caller says who solves it."""

import pickle

import pytest

import exalift as el


class Asked(Exception):
    pass


def refuse(A, B):
    raise Asked(str(A.domain))


def system(name):
    return el.matrix([["x + 1", 2], [3, "x"]], domain=name), el.matrix([[1], [0]], domain=name)


@pytest.mark.parametrize("name, inner", [("QQ[x]", r"GF.*x"), ("QQ[a]/(2*a^2 - 3)[x]", "a")])
def test_images_take_their_solver_to_another_process(name, inner):
    A, B = system(name)
    sent = pickle.dumps(A.domain.images.using(refuse).system(A, B))
    with pytest.raises(Asked, match=inner):
        pickle.loads(sent).solve(range(1))
    default = pickle.loads(pickle.dumps(A.domain.images.system(A, B)))
    assert default.solve(range(1)).unlucky == 0


def test_lifting_inverts_with_the_given_solver():
    A, _ = system("QQ(zeta5)[x]")
    adic, x = A.domain.adic, A.domain("x")
    with pytest.raises(Asked, match="zeta5"):
        adic.using(refuse).inverse(A, x)
    assert adic.reduce(A @ adic.inverse(A, x), x) == A.blocks.identity(2)
