"""What the native functions take in each position.

n: one number; t: one text; v: one value of any kind. Given an array, the function is applied to each cell.
r: a range. a: an array, calculated as such even in a plain formula. An error in either is the result.
m: an array whose cells, errors too, are only moved about.
The letters after a bar repeat. A function that is not listed is reported, not guessed at.
"""

from __future__ import annotations

from functools import cache

_FUNCTIONS = {
    "|n": """ACOS ACOSH ASIN ASINH ATAN ATAN2 ATANH BETA.DIST BETA.INV BINOM.DIST BINOM.INV CHAR COMBIN CONFIDENCE.NORM
        CONFIDENCE.T COS COSH CUMIPMT CUMPRINC DATE DAY DAYS DAYS360 DB DDB DEGREES DOLLAR EDATE EFFECT EOMONTH ERF ERFC
        EVEN EXP EXPON.DIST FACT FALSE FISHER FISHERINV FIXED FV GAMMA GAMMA.DIST GAMMALN GAMMALN.PRECISE HOUR
        HYPGEOM.DIST ISEVEN ISODD ISOWEEKNUM LN LOG LOG10 LOGNORM.DIST LOGNORM.INV MINUTE MONTH NEGBINOM.DIST NOMINAL
        NORM.DIST NORM.INV NORM.S.DIST NORM.S.INV NOW NPER ODD PERMUT PI PMT POISSON.DIST POWER PV QUOTIENT RADIANS RATE
        ROMAN ROUND ROUNDDOWN ROUNDUP RRI SECOND SIGN SIN SINH SLN SQRT STANDARDIZE SYD TAN TANH TIME TODAY TRUE TRUNC
        UNICHAR WEEKDAY WEEKNUM WEIBULL.DIST YEAR YEARFRAC""",
    "|t": "CLEAN CODE CONCATENATE EXACT LEN NUMBERVALUE PROPER TIMEVALUE TRIM UNICODE",
    "t|n": "LEFT MID REPT RIGHT",
    "tt|n": "FIND TEXTAFTER TEXTBEFORE",
    "ttt|n": "SUBSTITUTE",
    "tnn|t": "REPLACE",
    "nn|t": "DATEDIF",
    "nnnv|t": "ADDRESS",
    "|v": "ERROR.TYPE T",
    "|r": """AVEDEV AVERAGEA DEVSQ GCD GEOMEAN HARMEAN KURT LCM MAXA MEDIAN MINA PRODUCT SKEW STDEV.P STDEV.S SUMSQ
        VAR.P VAR.S XOR""",
    "r|n": """IRR LARGE PERCENTILE.EXC PERCENTILE.INC PERCENTRANK.EXC PERCENTRANK.INC QUARTILE.EXC QUARTILE.INC SMALL
        TRIMMEAN""",
    "n|r": "NPV",
    "nr|n": "RANK.AVG RANK.EQ",
    "nn|r": "NETWORKDAYS WORKDAY",
    "n|a": "FORECAST.LINEAR XNPV",
    "a|n": "MIRR",
    "|a": "CORREL COVARIANCE.P COVARIANCE.S FREQUENCY INTERCEPT MODE.SNGL PEARSON RSQ SLOPE STEYX TEXTSPLIT XIRR",
}
SIGNATURES = {name: signature for signature, names in _FUNCTIONS.items() for name in names.split()}

RENAMED = {
    "BETAINV": "BETA.INV",
    "BINOMDIST": "BINOM.DIST",
    "CHIDIST": "CHISQ.DIST.RT",
    "CHIINV": "CHISQ.INV.RT",
    "CONFIDENCE": "CONFIDENCE.NORM",
    "COVAR": "COVARIANCE.P",
    "CRITBINOM": "BINOM.INV",
    "EXPONDIST": "EXPON.DIST",
    "FDIST": "F.DIST.RT",
    "FINV": "F.INV.RT",
    "FORECAST": "FORECAST.LINEAR",
    "GAMMADIST": "GAMMA.DIST",
    "GAMMAINV": "GAMMA.INV",
    "LOGINV": "LOGNORM.INV",
    "MODE": "MODE.SNGL",
    "NORMDIST": "NORM.DIST",
    "NORMINV": "NORM.INV",
    "NORMSINV": "NORM.S.INV",
    "PERCENTILE": "PERCENTILE.INC",
    "PERCENTRANK": "PERCENTRANK.INC",
    "POISSON": "POISSON.DIST",
    "QUARTILE": "QUARTILE.INC",
    "RANK": "RANK.EQ",
    "STDEV": "STDEV.S",
    "STDEVP": "STDEV.P",
    "TINV": "T.INV.2T",
    "VAR": "VAR.S",
    "VARP": "VAR.P",
    "WEIBULL": "WEIBULL.DIST",
}
"""Older names of the same functions."""


@cache
def parameter_kinds(signature: str, count: int) -> str:
    first, _, repeated = signature.partition("|")
    return (first + repeated * count)[:count]
