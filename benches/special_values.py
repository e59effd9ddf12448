"""Prints src/algebra/special/tests/known_values.txt, the values from mpmath that the special functions are tested against.

Each line has a name, then the real and imaginary parts of the parameters, the argument (all exact as f64) and the value.
An optional argument says how many points to draw for each function.
"""

import cmath
import random
import sys
from collections.abc import Callable, Sequence

import mpmath as mp

ORDERS = [0, 0, 1, 1, 2, 7, -3, 0.5, -2.5, 1 / 3, -4.7, 1 + 2**-40, 40, 150.25, 300, 1.5 + 2j]
FUNCTIONS: dict[str, tuple[Sequence[complex], Callable[[mp.mpc, mp.mpc], mp.mpc]]] = {
    "gamma": ([0], lambda _, z: mp.gamma(z)),
    "loggamma": ([0], lambda _, z: mp.loggamma(z)),
    "polygamma": ([0, 0, 1, 2, 9], lambda n, z: mp.psi(int(n.real), z)),
    "gammainc": (ORDERS, mp.gammainc),
    "erf": ([0], lambda _, z: mp.erf(z)),
    "erfc": ([0], lambda _, z: mp.erfc(z)),
    "erfcx": ([0], lambda _, z: mp.exp(z * z) * mp.erfc(z)),
    "expint": (ORDERS, mp.expint),
    "expintx": (ORDERS, lambda n, z: mp.exp(z) * mp.expint(n, z)),
    "besseli": (ORDERS, lambda n, z: mp.besseli(abs(n) if mp.isint(n) else n, z)),
    "besselix": (ORDERS, lambda n, z: mp.exp(-z) * mp.besseli(abs(n) if mp.isint(n) else n, z)),
    "besselk": (ORDERS, mp.besselk),
    "besselkx": (ORDERS, lambda n, z: mp.exp(z) * mp.besselk(n, z)),
    "besselj": (ORDERS, mp.besselj),
}
PARAMETERS = [1, 2, -3, 0.5, -2.5, 1 / 3, -4.7, 2.25, 1 + 2**-40, 1.5 + 2j, -0.5 - 6j]
LOWER = [x for x in PARAMETERS if x != -3]
LARGE = PARAMETERS + [40, 25j, -30 + 20j, 150.25, 300j, -200 + 150j]


def mittag_leffler(a: mp.mpc, b: mp.mpc, z: mp.mpc) -> mp.mpc:
    """By its series, which cancels by up to exp(|z|^(1/a))."""
    reach = int(abs(z) ** (1 / a.real))
    with mp.extradps(reach):
        return mp.fsum(z**k * mp.rgamma(a * k + b) for k in range(int((4 * reach + 150) / a.real)))


# The choices for each parameter, the largest argument, and the function.
FAMILIES: dict[str, tuple[Sequence[Sequence[complex]], float, Callable[..., mp.mpc]]] = {
    "bessely": ([ORDERS], 300, mp.bessely),
    "airyai": ([], 60, mp.airyai),
    "airybi": ([], 60, mp.airybi),
    "airyai'": ([], 60, lambda z: mp.airyai(z, 1)),
    "airybi'": ([], 60, lambda z: mp.airybi(z, 1)),
    "hyp1f1": ([LARGE, LOWER], 200, mp.hyp1f1),
    "hyperu": ([LARGE, PARAMETERS], 100, mp.hyperu),
    "whitm": ([LARGE, [0, 1, 0.25, -0.3, 1.5 + 2j]], 100, mp.whitm),
    "whitw": ([LARGE, [0, 1, 0.25, -0.3, 1.5 + 2j]], 100, mp.whitw),
    "pcfd": ([LARGE], 20, mp.pcfd),
    "hyp2f1": ([PARAMETERS, PARAMETERS, LOWER], 30, mp.hyp2f1),
    "lambertw": ([], 300, mp.lambertw),
    "lambertw_k": ([[-1, -1, 1, 5]], 30, lambda k, z: mp.lambertw(z, int(k))),
    "mittag_leffler": ([[0.625, 0.9, 1.5, 2, 3.25, 1 + 0.25j], PARAMETERS], 20, mittag_leffler),
    "sinint": ([], 300, mp.si),
    "cosint": ([], 300, mp.ci),
}
SIXTH_TURN = cmath.rect(1, cmath.pi / 3)
# Where a formula is degenerate, or methods meet.
CORNERS: list[tuple[str, Sequence[complex]]] = [
    ("hyp2f1", [0.3, 1.7, 2.2, SIXTH_TURN]),
    ("hyp2f1", [1, 2, 3, SIXTH_TURN.conjugate()]),
    ("hyp2f1", [0.5, 0.5, 1, 0.999]),
    ("hyp2f1", [1, 1, 2, -1e6]),
    ("hyp2f1", [0.25, 2.25, 0.5, 1.5]),
    ("hyperu", [0.5, 1, 1e-9]),
    ("hyperu", [2.5, -2, 7]),
    ("hyperu", [3000j, 1.5, 3]),
    ("hyperu", [-60 + 20j, 2, 0.5]),
    ("hyp1f1", [3000j, 1.5, 3]),
    ("hyp1f1", [20 + 15j, 44 + 30j, -200]),
    ("lambertw", [-0.36787944]),
    ("lambertw_k", [-1, -0.36787944]),
    ("lambertw_k", [-1, -1e-100]),
    ("mittag_leffler", [0.125, 1, -1.5]),
]
SLOWLY_VARYING = ("loggamma", "erfcx", "expintx", "besselix", "besselkx")
TINY, HUGE = 1e-300, 1e300


def random_argument(size: float) -> complex:
    """A point at this distance from 0, often on an axis; a huge one lies near the positive axis."""
    direction = cmath.rect(1, random.uniform(-0.7, 0.7) if size == HUGE else random.uniform(-3.14, 3.14))
    if size < HUGE and random.random() < 0.3:
        direction = random.choice([1, -1, 1j])
    return complex(size * direction)


def print_value(name: str, arguments: Sequence[complex]) -> None:
    exact = [complex(x) for x in arguments]
    with mp.workdps(120):
        value = mp.mpc(FAMILIES[name][2](*(mp.mpc(x) if x.imag else mp.mpf(x.real) for x in exact)))
    print(name, *(f"{x.real} {x.imag}" for x in exact), mp.nstr(value.real, 65), mp.nstr(value.imag, 65))


def main(count: int) -> None:
    random.seed(1)
    for name, (orders, function) in FUNCTIONS.items():
        extremes = [TINY, HUGE] if name in SLOWLY_VARYING else [TINY]
        for size in [10 ** random.uniform(-1, 2.5) for _ in range(count)] + extremes:
            z = random_argument(size)
            order = complex(random.choice(orders))
            with mp.workdps(750 if size in extremes else 120):
                value = mp.mpc(function(mp.mpc(order) if order.imag else mp.mpf(order.real), mp.mpc(z)))
            print(name, order.real, order.imag, z.real, z.imag, mp.nstr(value.real, 65), mp.nstr(value.imag, 65))
    for name, (choices, largest, _) in FAMILIES.items():
        for _ in range(count * (1 + len(choices)) // 4):
            z = random_argument(0.1 * (10 * largest) ** random.random())
            print_value(name, [*map(random.choice, choices), z])
    for name, arguments in CORNERS:
        print_value(name, arguments)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20)
