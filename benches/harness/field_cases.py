"""Transforms from working fields, with their true values. run_fields.py has the same for mpmath."""

import re
from dataclasses import dataclass

DEFINITIONS = """\
fractured(p) = p*(0.01*0.99*p + 1e-6)/(0.99*p + 1e-6)
endless(q) = besselk(0, q)/(q*besselk(1, q))
closed_pressure(q) = besselk(1, 5000*q)*besseli(0, q) + besseli(1, 5000*q)*besselk(0, q)
closed(q) = closed_pressure(q)/(q*(besseli(1, 5000*q)*besselk(1, q) - besselk(1, 5000*q)*besseli(1, q)))
well(p, g) = (g + 2)/(p*(1 + 100*p*(g + 2)))
order(p) = sqrt(2*p + 9)
asian(p, m) = 0.125^(1 - (m - 3)/2)*gamma((m + 3)/2 + 2)*hyp1f1((m - 3)/2 - 1, m + 1, -8)/(p*(p - 8)*gamma(m + 1))
growth(p) = sqrt(4 + 2*0.3^2*p)
spread(g) = g*cosh(g/2) + 2*sinh(g/2)
series(p) = 5 + 1e-3*sqrt(p) + 250e-9*p
shunt(p) = 1e-4 + 100e-12*p
burden(p) = 1e-3 + 2e-12*p
line(p, g, z) = 1/(p*((1 + 25*burden(p))*cosh(g) + (z*burden(p) + 25/z)*sinh(g)))
loop(p) = 1.5*(1 + 1/(2*p) + 0.4*p/(0.04*p + 1))*exp(-p)/(2*p + 1)
"""


@dataclass(frozen=True)
class FieldCase:
    name: str
    formula: str
    times: list[float]
    truths: list[float]
    hints: str = ""

    def script(self, calls: int) -> str:
        """With the definitions that it needs."""
        lines = [f"invert({self.formula}, {self.times}{self.hints})"] * calls
        for definition in reversed(DEFINITIONS.splitlines()):
            name = definition.partition("(")[0]
            if any(re.search(rf"\b{name}\(", line) for line in lines):
                lines.insert(0, definition)
        return "\n".join(lines)


CASES = [
    FieldCase(
        "closed reservoir",
        "well(s, closed(sqrt(s)))",
        [1e2, 1e5, 1e7, 1e9],
        [0.8868334379462343, 8.152786404989381, 10.56466408218841, 89.76640078462801],
    ),
    FieldCase(
        "fractured reservoir",
        "well(s, endless(sqrt(fractured(s))))",
        [1e2, 1e5, 1e7, 1e9],
        [0.92461128795414, 9.067073475299363, 10.46348544114373, 12.76617099565011],
    ),
    FieldCase(
        "closed fractured reservoir",
        "well(s, closed(sqrt(fractured(s))))",
        [1e2, 1e5, 1e7, 1e9],
        [0.92461128795414, 9.067275163663096, 10.63236104080985, 89.84480753325128],
    ),
    FieldCase(
        "pressure derivative",
        "s*well(s, closed(sqrt(s)))",
        [1e2, 1e5],
        [0.007946888040949277, 5.077960550573403e-6],
    ),
    FieldCase(
        "Lomax queue",
        "1/s - 0.2/(s - 0.8 + 0.8*1.5*expintx(2.5, s/2))",
        [10, 10000],
        [0.5117492049471217, 0.02823694430939825],
    ),
    FieldCase("Pareto queue", "1/s - 0.2/(s - 0.8 + 0.8*lst(Pareto(1.5, 1/3)))", [100], [0.1479357166016316]),
    FieldCase(
        "M/M/1 busy period",
        "solve(x == (1 + (s + 0.8 - 0.8*x)/1)^-1, x, near=0)/s",
        [0.5, 5, 60],
        [0.3384664930923835, 0.813790071324257, 0.9868010408774517],
    ),
    FieldCase(
        "gamma busy period",
        "solve(x == (1 + (s + 0.8 - 0.8*x)/0.5)^-0.5, x, near=0)/s",
        [0.5, 5, 60],
        [0.4795951871516423, 0.8382185390532986, 0.9838722296838452],
    ),
    FieldCase(
        "M/D/1 busy period",
        "solve(x == exp(-(s + 0.8 - 0.8*x)), x, near=0)/s",
        [0.5, 2, 7.5],
        [0, 0.6108461785129459, 0.8444155092056869],
    ),
    FieldCase("M/D/1 by Lambert's W", "-lambertw(-0.8*exp(-s - 0.8))/(0.8*s)", [7.5], [0.8444155092056869]),
    FieldCase("Hartman-Watson law", "besseli(sqrt(2*s), 0.5)", [1, 4], [0.2685454676072392, 0.07505251528730359]),
    FieldCase("order of K", "besselk(sqrt(2*s), 2.0)/besselk(sqrt(2*s), 0.5)/s", [1], [0.09079663151635218]),
    FieldCase("incomplete gamma", "gamma(s) - gammainc(s, 1)", [1, 5], [0.6922006275553464, 0.9932847020678415]),
    FieldCase(
        "Ornstein-Uhlenbeck passage",
        "exp(-0.5^2/4)*pcfd(-s, 0)/pcfd(-s, -0.5)/s",
        [0.3, 5],
        [0.5160591333400228, 0.9836015063408205],
    ),
    FieldCase(
        "square-root diffusion, up",
        "hyp1f1(s/2, 1.5, 0.5)/hyp1f1(s/2, 1.5, 3)/s",
        [0.2, 8],
        [0.01742775889218065, 0.9863653636218454],
    ),
    FieldCase("square-root diffusion, down", "hyperu(s/2, 1.5, 3)/hyperu(s/2, 1.5, 0.5)/s", [2], [0.8330798533245119]),
    FieldCase("Asian option", "asian(s, order(s))", [0.0625], [0.02082441731938614]),
    FieldCase("Airy quotient", "airyai(s + 0.5)/airyai(s)/s", [0.7], [0.6063092108256409]),
    FieldCase(
        "Cramér-von Mises law",
        "sqrt(sqrt(2*s)/sinh(sqrt(2*s)))/s",
        [0.05, 0.46136],
        [0.123719068958651, 0.9499996168673487],
    ),
    FieldCase(
        "integrated variance",
        "(growth(s)*e/spread(growth(s)))^(0.16/0.3^2)*exp(-0.08*s*sinh(growth(s)/2)/spread(growth(s)))/s",
        [0.01, 0.04],
        [0.001991458367958764, 0.5786392128334218],
    ),
    FieldCase(
        "diffusion, with hints",
        "exp(-0.5*sqrt(s))/s",
        [2],
        [0.8025873486341526],
        ", abscissa=0, highest_frequency=0",
    ),
    FieldCase(
        "skin effect",
        "exp(-sqrt((s + 0.1*sqrt(s))*s))/s",
        [0.9, 1.1, 10],
        [0, 0.9120997097297571, 0.9916571846044373],
    ),
    FieldCase(
        "skin effect, factored",
        "exp(-s*sqrt(1 + 0.1/sqrt(s)))/s",
        [0.9, 1.1, 10],
        [0, 0.9120997097297571, 0.9916571846044373],
    ),
    FieldCase(
        "transmission line",
        "line(s, sqrt(series(s)*shunt(s)), sqrt(series(s)/shunt(s)))",
        [7e-9, 13e-9, 52e-9],
        [1.089497587586695, 1.213798636768536, 0.966255566026258],
    ),
    FieldCase(
        "viscoelastic rod",
        "1/(s*cosh(s*sqrt((1 + 0.1*s^0.4)/(1 + 2*s^0.4))))",
        [1, 5],
        [1.714389364886366, 1.007797837882704],
    ),
    FieldCase(
        "wave in a cylinder",
        "besseli(0, 0.5*s)/(s*besseli(0, s))",
        [1, 2],
        [1.561566611196861, 0.8958195750016852],
    ),
    FieldCase("loop with dead time", "loop(s)/(1 + loop(s))/s", [100.5], [1]),
    FieldCase(
        "line source",
        "integral(exp(-sqrt(s)*sqrt(0.01 + z^2))/sqrt(0.01 + z^2), z, 0, 50)/s",
        [0.1, 1000],
        [1.568254201607584, 6.071350609449137],
    ),
    FieldCase(
        "distributed order",
        "1/(s*(1 + integral(s^p, p, 0, 1)))",
        [0.5, 200],
        [0.4931052467717591, 0.8603482277012662],
    ),
    FieldCase(
        "image wells",
        "sum(besselk(0, sqrt(s*(1 + (2*n)^2))), n, 0, inf)/s",
        [1, 50],
        [0.59675055933048, 6.716090877921242],
    ),
    FieldCase("endless product", "product(1/(1 + s/n^2), n, 1, inf)/s", [1], [0.3006258008689844]),
]
