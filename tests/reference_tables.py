"""The reference tables, as CSV. All are published results, typed here so that the tests on them always run."""

from tests import published
from tests.published import E739, PROPELLERS

# Kilocycles, with > before a run-out.
# Alloy T7987 at one stress: Meeker and Escobar 1998, Statistical Methods for Reliability Data, table 11.1.
_T7987 = (
    "94 96 99 99 104 108 112 114 117 117 118 121 121 123 129 131 133 135 136 139 139 140 141 141 143 144 149 149 "
    "152 153 159 159 159 159 162 168 168 169 170 170 171 172 173 176 177 180 180 184 187 188 189 190 196 197 203 "
    "205 211 213 224 226 227 256 257 269 271 274 291 >300 >300 >300 >300 >300 "
)
# A carbon laminate, by its stress in MPa: Shimokawa and Hamaguchi 1987, as in Pascual and Meeker 1999,
# Technometrics 41.
_LAMINATE = {
    380: (
        "34.2 37.7 42 42.3 48.2 52.5 55.9 58.3 61.7 64.7 65 65.5 70.4 71 72.4 75.2 77.4 77.8 87.8 93.4 94 97.2 "
        "99.6 116.7 122.5 "
    ),
    340: (
        "125.5 156.9 173.6 176.9 179.4 188.5 195.1 208.1 211.9 224.1 226 253 255.5 259 274 292 300.4 302.3 308.3 "
        "406.3 420.7 428.5 664.8 776.1 793.9 "
    ),
    300: (
        "954 959.4 1194.6 1240.5 1250.4 1285.5 1410.5 1495.1 1518.7 1544.7 1551.4 1585.9 1639.1 1683.7 1926.1 "
        "2011.3 2171.8 2391.5 2569.4 2674.9 2921.7 3046.5 3105.5 3523.2 4311.7 "
    ),
    280: (
        "2604.2 2610.7 2773.4 3093.2 4270.2 5993.8 6460.5 7430 8105 8497.6 8594.7 8630.4 8816 8820.3 9013.4 "
        "10124.8 10163.7 11144 12469.8 13232.9 13813.4 15338.4 16040.7 >20172.3 >20707.1 "
    ),
    270: (
        "5163.1 5269.9 7863.8 8188.5 9488.6 10171.8 10794.2 11556.2 12161.5 13314 15857.2 15996.3 17274.7 18804 "
        "19514.5 19736.5 20354.5 >20504.7 >20532.3 >20532.3 >20536.1 >20538.2 >20555 >20779.4 >20916.3 "
    ),
}


def _lives(stress, kilocycles):
    return [(stress, word[0] != ">", round(1000 * float(word.lstrip(">")))) for word in kilocycles.split()]


def _staircase(text, runout=None):
    return [(float(word[:-1]), word[-1] == "X", None if word[-1] == "X" else runout) for word in text.split()]


def _propeller(name):
    stress, cycles, _ = PROPELLERS[name]
    left_out_of_the_line = [(19.6, False, 10_000_000)] if name == "aibc3" else []
    return [(s, n < 1e7, int(n)) for s, n in zip(stress, cycles, strict=True)] + left_out_of_the_line


# Each specimen's stress, whether it failed, and its cycles.
SPECIMENS = {
    "alloy-t7987": _lives(None, _T7987),
    "dixon-mood-1948": _staircase(published.DIXON_MOOD_1948),
    "e739-example": [(strain, True, cycles) for strain, cycles in zip(*E739, strict=True)],
    "gear-751": _staircase(published.GEAR),
    "iacs-example": _staircase(published.IACS),
    "iso12107-example": _staircase(published.ISO_12107),
    "laminate-panel": [each for stress, lives in _LAMINATE.items() for each in _lives(stress, lives)],
    "neyer-1994": _staircase(published.NEYER),
    **{f"propeller-{name}": _propeller(name) for name in PROPELLERS},
    "s34mnv": _staircase(published.S34MNV, runout=2_000_000),
}


def reference_table(name, folder):
    rows = (
        f"{f'{stress:g}' if stress else ''},{'failure' if failed else 'runout'},{cycles or ''}\n"
        for stress, failed, cycles in SPECIMENS[name]
    )
    path = folder / f"{name}.csv"
    path.write_text("stress,outcome,cycles\n" + "".join(rows), encoding="utf-8")
    return path
