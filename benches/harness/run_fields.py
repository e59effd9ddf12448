"""Inverts a transform of field_cases.py by mpmath's default method. Prints the CPU seconds, then the values.

Usage: run_fields.py NAME
"""

import signal
import sys
import time
from collections.abc import Callable

import mpmath as mp
from field_cases import CASES
from mpmath import (
    besseli,
    besselk,
    cosh,
    exp,
    gamma,
    hyp1f1,
    hyperu,
    mpc,
    pcfd,
    sinh,
    sqrt,
)

# A call that takes longer gets no values.
MOST_SECONDS = 20


def fractured(p: mpc) -> mpc:
    return p * (0.0099 * p + 1e-6) / (0.99 * p + 1e-6)


def endless(q: mpc) -> mpc:
    return besselk(0, q) / (q * besselk(1, q))


def closed(q: mpc) -> mpc:
    outer_k, outer_i = besselk(1, 5000 * q), besseli(1, 5000 * q)
    pressure = outer_k * besseli(0, q) + outer_i * besselk(0, q)
    return pressure / (q * (outer_i * besselk(1, q) - outer_k * besseli(1, q)))


def well(p: mpc, g: mpc) -> mpc:
    return (g + 2) / (p * (1 + 100 * p * (g + 2)))


def pareto_queue(s: mpc) -> mpc:
    return 1 / s - 0.2 / (s - 0.8 + 1.2 * exp(s / 2) * mp.expint(2.5, s / 2))


def shifted_pareto_queue(s: mpc) -> mpc:
    return 1 / s - 0.2 / (s - 0.8 + 1.2 * mp.expint(2.5, s / 3))


def busy_period(service: Callable[[mpc], mpc]) -> Callable[[mpc], mpc]:
    return lambda s: mp.findroot(lambda x: x - service(s + 0.8 - 0.8 * x), 0, verify=False) / s


def asian(s: mpc) -> mpc:
    m = sqrt(2 * s + 9)
    weight = 0.125 ** (1 - (m - 3) / 2) * gamma((m + 3) / 2 + 2) / (s * (s - 8) * gamma(m + 1))
    return weight * hyp1f1((m - 3) / 2 - 1, m + 1, -8)


def integrated_variance(s: mpc) -> mpc:
    g = sqrt(4 + 0.18 * s)
    spread = g * cosh(g / 2) + 2 * sinh(g / 2)
    return (g * mp.e / spread) ** (mp.mpf(16) / 9) * exp(-0.08 * s * sinh(g / 2) / spread) / s


def transmission_line(s: mpc) -> mpc:
    series, shunt, burden = 5 + 1e-3 * sqrt(s) + 250e-9 * s, 1e-4 + 100e-12 * s, 1e-3 + 2e-12 * s
    g, z = sqrt(series * shunt), sqrt(series / shunt)
    return 1 / (s * ((1 + 25 * burden) * cosh(g) + (z * burden + 25 / z) * sinh(g)))


def control_loop(s: mpc) -> mpc:
    gain = 1.5 * (1 + 1 / (2 * s) + 0.4 * s / (0.04 * s + 1)) * exp(-s) / (2 * s + 1)
    return gain / (1 + gain) / s


def line_source(s: mpc) -> mpc:
    return mp.quad(lambda z: exp(-sqrt(s) * sqrt(0.01 + z**2)) / sqrt(0.01 + z**2), [0, 1, 50]) / s


TRANSFORMS: dict[str, Callable[[mpc], mpc]] = {
    "closed reservoir": lambda s: well(s, closed(sqrt(s))),
    "fractured reservoir": lambda s: well(s, endless(sqrt(fractured(s)))),
    "closed fractured reservoir": lambda s: well(s, closed(sqrt(fractured(s)))),
    "pressure derivative": lambda s: s * well(s, closed(sqrt(s))),
    "Lomax queue": pareto_queue,
    "Pareto queue": shifted_pareto_queue,
    "M/M/1 busy period": busy_period(lambda z: 1 / (1 + z)),
    "gamma busy period": busy_period(lambda z: (1 + 2 * z) ** -0.5),
    "M/D/1 busy period": busy_period(lambda z: exp(-z)),
    "M/D/1 by Lambert's W": lambda s: -mp.lambertw(-0.8 * exp(-s - 0.8)) / (0.8 * s),
    "Hartman-Watson law": lambda s: besseli(sqrt(2 * s), 0.5),
    "order of K": lambda s: besselk(sqrt(2 * s), 2) / besselk(sqrt(2 * s), 0.5) / s,
    "incomplete gamma": lambda s: gamma(s) - mp.gammainc(s, 1),
    "Ornstein-Uhlenbeck passage": lambda s: exp(-0.0625) * pcfd(-s, 0) / pcfd(-s, -0.5) / s,
    "square-root diffusion, up": lambda s: hyp1f1(s / 2, 1.5, 0.5) / hyp1f1(s / 2, 1.5, 3) / s,
    "square-root diffusion, down": lambda s: hyperu(s / 2, 1.5, 3) / hyperu(s / 2, 1.5, 0.5) / s,
    "Asian option": asian,
    "Airy quotient": lambda s: mp.airyai(s + 0.5) / mp.airyai(s) / s,
    "Cramér-von Mises law": lambda s: sqrt(sqrt(2 * s) / sinh(sqrt(2 * s))) / s,
    "integrated variance": integrated_variance,
    "diffusion, with hints": lambda s: exp(-0.5 * sqrt(s)) / s,
    "skin effect": lambda s: exp(-sqrt((s + 0.1 * sqrt(s)) * s)) / s,
    "skin effect, factored": lambda s: exp(-s * sqrt(1 + 0.1 / sqrt(s))) / s,
    "transmission line": transmission_line,
    "viscoelastic rod": lambda s: 1 / (s * cosh(s * sqrt((1 + 0.1 * s**0.4) / (1 + 2 * s**0.4)))),
    "wave in a cylinder": lambda s: besseli(0, s / 2) / (s * besseli(0, s)),
    "loop with dead time": control_loop,
    "line source": line_source,
    "distributed order": lambda s: 1 / (s * (1 + mp.quad(lambda p: s**p, [0, 1]))),
    "image wells": lambda s: mp.nsum(lambda n: besselk(0, sqrt(s * (1 + 4 * n**2))), [0, mp.inf]) / s,
    "endless product": lambda s: mp.nprod(lambda n: 1 / (1 + s / n**2), [1, mp.inf]) / s,
}


def give_up(*_: object) -> None:
    print(MOST_SECONDS)
    sys.exit()


def main(name: str) -> None:
    if mp.libmp.BACKEND != "gmpy":
        sys.exit("mpmath is not using gmpy2, so it would be slower than it can be")
    times = next(case.times for case in CASES if case.name == name)
    mp.mp.dps = 15

    def call() -> tuple[float, list[float]]:
        start = time.process_time()
        values = [float(mp.re(mp.invertlaplace(TRANSFORMS[name], t))) for t in times]
        return time.process_time() - start, values

    signal.signal(signal.SIGALRM, give_up)
    signal.setitimer(signal.ITIMER_REAL, MOST_SECONDS)
    seconds, values = call()
    signal.setitimer(signal.ITIMER_REAL, 0)
    # The first call fills caches, and later ones are quicker.
    repeats = min(5, int(2 / seconds))
    print(min([seconds, *(call()[0] for _ in range(repeats))]), *values)


if __name__ == "__main__":
    main(*sys.argv[1:])
