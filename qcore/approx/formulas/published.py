"""Published formulas as text for ``Formula``, by their keys. A test holds each to its original."""

_FG = "f = (s - 1) * (sqrt(4 + 5*s) - 2) / (16*s); g = (1 - rho) / rho; "

GENERAL = {
    "allen_cunneen": "(ca2 + cs2) / 2 * mms",
    "sakasegawa": "(ca2 + cs2) / 2 * rho^(sqrt(2*(s + 1)) - 1) / (s * (1 - rho))",
    "kingman": "(ca2 + cs2) / 2 * rho / (s * (1 - rho))",
    "new_i": "cs2 * gims + (1 - cs2) * gids",
    "new_ii": "(ca2 + cs2) / ((ca2 + 1) * cs2 / gims + ca2 * (1 - cs2) / gids)",
    "page": "ca2 * cs2 * mms + ca2 * (1 - cs2) * mds + (1 - ca2) * cs2 * dms",
    "kimura86": "(ca2 + cs2) / (2 * (ca2 + cs2 - 1) / mms + (1 - cs2) / mds + (1 - ca2) / dms)",
    "kraemer_langenbach_belz": "k = 2 * (1 - ca2)^2 / (3 * rho * (ca2 + cs2)) if ca2 <= 1"
    " else (ca2 - 1) / (ca2 + 4*cs2); (ca2 + cs2) / 2 * exp(-(1 - rho) * k) * mms",
}
CONSTANT_SERVICE = {
    "half_mms": "mms / 2",
    "cosmetatos": _FG + "(1 + f*g) / 2 * mms",
    "kimura_mds": _FG + "x = 25.6 / (g * (1 - exp(-sqrt(25.6 / 2.2) / g)))^2; "
    "y = (s - 1) / ((s + 1) * f * sqrt(1 - exp(-4.4 / (s - 1)))); "
    "h = sqrt(1 - exp(-2*x / (s - 1))) * (1 - exp(-y / g)) if s > 1 else 1; (1 + f*g*h) / 2 * mms",
    "sakasegawa": GENERAL["sakasegawa"],
}
