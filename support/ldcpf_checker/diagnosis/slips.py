"""The kinds of slip: how each shows in code, what it is called, and how often learners make it.

No kind belongs to one exercise. Rarity is an estimate in grades, from 1, a classic, to 4,
far-fetched. It orders the search and breaks ties: the values decide before it does.
"""

from typing import NamedTuple

#: The most rarity of a slip that every class makes, that many make, that some make, and of any.
CLASSIC, COMMON, UNUSUAL, FAR_FETCHED = 1.5, 2, 3, 4
SIGN = "a sign is wrong"
OFF_BY_ONE = "a count or an index is off by one"


class Slip(NamedTuple):
    """Code that is written `wrong` for `right`.

    In both, A to F stand for any expression, V and W for a variable, and N for a number. A letter
    on one side only is filled with each variable in turn, I with a counter, and N with 0 and 1.
    """

    right: str
    wrong: str
    words: str
    rarity: float
    fits: str = ""  #: where a side is just A, the values that it makes sense on: see rewrites.py


def _step(code: str, fits: str, what: str, missing: float, needless: float) -> list[Slip]:
    """An operation on A that may be left out, or put in where it does not belong."""
    return [
        Slip(code, "A", f"{what} is missing", missing, fits),
        Slip("A", code, f"{what} does not belong", needless, fits),
    ]


def _mixed(one: str, other: str, words: str, rarity: float, fits: str = "") -> list[Slip]:
    """Two things that are taken for each other."""
    return [Slip(one, other, words, rarity, fits), Slip(other, one, words, rarity, fits)]


_UPSIDE_DOWN = "a fraction is upside down"
_COLUMN = "a column and a flat array, mixed, broadcast into a matrix"
_FIXED = "a fixed number stands where a value from the inputs belongs"
_IN_PLACE = "it changes an array in place, and another name shares that array"
_OVERWRITES = "it overwrites the old value, where it should build on it"
_NO_AXIS = "an axis is missing, so the matrix is treated as one long list"
_NEEDLESS = "this statement does not belong"
_DROPS = "it drops a fixed position, but the one to drop depends on the inputs"

SLIPS = [
    # Algebra
    *_mixed("-A", "A", SIGN, 1, "term"),
    *_mixed("1 / A", "A", "a quantity is upside down: its reciprocal is needed", 2, "real"),
    *_mixed("1 - A", "A", "a quantity is mixed up with one minus it", 3, "real"),
    *_step("1 + A", "real", "a term 1", 2.5, 3),
    *_step("2 * A", "term", "a factor 2", 1.5, 2.5),
    *_step("A / 2", "term", "a factor one half", 1.5, 2.5),
    *_step("A ** 2", "real", "a square", 1, 2.5),
    *_step("np.sqrt(A)", "real", "a square root", 1.5, 3),
    *_step("abs(A)", "number", "an absolute value", 1, 2),
    *_step("A * B", "term", "a factor", 2, 2.5),
    *_step("A / B", "term", "a division", 2, 2.5),
    *_step("A + B", "real", "a term", 2, 3),
    *_step("A - B", "real", "a term", 2, 3),
    Slip("B - A", "-A", "a term is missing", 2),
    Slip("A - B", "B - A", f"{SIGN}: the order is reversed", 2),
    Slip("A / B", "B / A", _UPSIDE_DOWN, 1.5),
    Slip("A * B / C", "A * C / B", _UPSIDE_DOWN, 2),
    *_mixed("A**2 + B**2", "(A + B)**2", "a sum of squares is not the square of the sum", 2.5),
    Slip("np.hypot(A, B)", "A + B", "sides at a right angle do not simply add", 3),
    Slip("np.hypot(A, B)", "A**2 + B**2", "a square root is missing", 2),
    Slip("W", "V", "`{V}` is not the right variable here", 2),
    Slip("V", "N", _FIXED, 2),
    Slip("len(V)", "N", _FIXED, 2),
    Slip("N", "V", "`{V}` stands where a fixed number belongs", 3),
    # Angles and units
    *_step("np.radians(A)", "real", "a conversion from degrees to radians", 1, 1.5),
    *_step("np.degrees(A)", "real", "a conversion from radians to degrees", 1, 1.5),
    *_step("A * np.pi / 180", "none", "a conversion from degrees to radians", 1, 1.5),
    *_step("A * 180 / np.pi", "none", "a conversion from radians to degrees", 1, 1.5),
    *_step("100 * A", "term", "a factor 100 (per unit to MW, or to per cent)", 1, 2.5),
    *_step("A / 100", "term", "a division by 100 (MW or per cent to per unit)", 1, 2.5),
    *_step("np.arcsin(A)", "real", "an arcsine (from a sine to its angle)", 1, 2.5),
    *_step("np.arctan(A)", "real", "an arctangent", 2, 4),
    *_step("np.sin(A)", "real", "a sine", 2, 3),
    *_step("np.cos(A)", "real", "a cosine", 2.5, 4),
    *_mixed("np.cos(A)", "np.sqrt(1 - A**2)", "a sine and its angle are mixed up", 1.5),
    *_step("np.clip(A, -1, 1)", "real", "the clip to [-1, 1]", 2.5, 3),
    *_step("A.real", "complex", "taking the real part", 2, 3),
    *_step("np.conj(A)", "complex", "a complex conjugate", 2, 2),
    # Matrices
    *_step("A.T", "matrix", "a transpose", 1, 1.5),
    *_step("np.linalg.inv(A)", "matrix", "an inverse", 2, 2),
    *_step("np.diag(A)", "array", "np.diag (a vector to a diagonal matrix, or back)", 1.5, 2),
    *_step("B @ A", "array", "a product with a matrix", 2, 2.5),
    *_step("A @ B", "array", "a product with a matrix", 2.5, 2.5),
    Slip("A @ B", "B @ A", "the order is reversed", 2),
    *_mixed("np.linalg.solve(A, B)", "A @ B", "multiplying and solving are mixed up", 2),
    Slip("np.linalg.solve(A, B)", "B / A", "/ divides entry by entry: it solves nothing", 2),
    Slip("np.linalg.inv(A)", "1 / A", "1/M inverts each entry, not the matrix", 2),
    Slip("np.linalg.inv(A)", "A ** -1", "M**-1 inverts each entry, not the matrix", 2),
    *_mixed("np.outer(A, B)", "A @ B", "an inner and an outer product are mixed up", 2),
    Slip("np.outer(A, B)", "A * B", "the product of two flat arrays is not a matrix", 2.5),
    Slip("np.eye(len(V))", "1", "the number 1 is not the identity matrix", 2),
    Slip("np.linalg.norm(A, np.inf)", "np.linalg.norm(A)", "it is the wrong norm", 1.5),
    Slip("np.linalg.norm(A, np.inf)", "np.linalg.norm(A, B)", "it is the wrong norm", 1.5),
    *_step("np.max(A)", "array", "taking the largest entry", 2, 3),
    *_step("np.sum(A)", "array", "a sum over the entries", 2.5, 3),
    *_step("np.sum(A, axis=1)", "matrix", "a sum along each row", 2.5, 3),
    # Indices, shapes and types
    *_mixed("A + 1", "A", OFF_BY_ONE, 1.5, "whole"),
    *_mixed("A - 1", "A", OFF_BY_ONE, 1.5, "whole"),
    *_step("A[I]", "array", "an index", 2, 3),
    *_step("A[0]", "sequence", "picking the first item of a result", 2, 3),
    *_mixed("A[:, B]", "A[B]", "rows and columns are mixed up", 2),
    Slip("A[np.ix_(B, C)]", "A[B, C]", "two lists of indices pick pairs, not a block", 1.5),
    Slip("np.delete(A, V, axis=0)", "A[1:]", _DROPS, 1),
    Slip("np.delete(A, V, axis=0)", "A[:-1]", _DROPS, 1),
    Slip("np.delete(np.delete(A, V, 0), V, 1)", "A[1:, 1:]", _DROPS, 1),
    Slip("np.delete(A, B, axis=0)", "np.delete(A, B)", _NO_AXIS, 1.5),
    *_step("A[:, None]", "array", "turning a vector into a column", 2.5, 2.5),
    *_step("np.ravel(A)", "matrix", "flattening to a vector", 2.5, 3),
    Slip("(A,)", "(A, 1)", _COLUMN, 1.5),
    Slip("np.ravel(A)", "A.reshape(-1, 1)", _COLUMN, 1.5),
    *_step("A.astype(float)", "whole", "a conversion from integers to floats", 1, 4),
    *_step("A.astype(bool)", "whole", "a conversion to a True/False mask", 2, 4),
    *_step("np.array(A)", "list", "a conversion from a list to an array", 1.5, 4),
    *_step("np.ceil(A)", "scalar", "rounding up", 2, 4),
    *(
        Slip("A", it, "the rounding loses digits", 1.5, "none")
        for it in ("round(A)", "round(A, B)")
    ),
    # Python
    *_step("A.copy()", "array", "a copy (both names mean one array)", 1.5, 4),
    Slip("A = A + B", "A += B", _IN_PLACE, 1.5),
    Slip("A = A - B", "A -= B", _IN_PLACE, 1.5),
    Slip("A, B = np.copy(C), np.copy(C)", "A = B = C", "both names mean one array", 0.5),
    Slip("[[A] * B for _ in range(C)]", "[[A] * B] * C", "* makes every row the same list", 0.5),
    Slip("np.add.at(A, B, C)", "A[B] += C", "an index that repeats is counted once by +=", 1.5),
    Slip("A += B", "A = B", _OVERWRITES, 1.5),
    Slip("A -= B", "A = B", _OVERWRITES, 2.5),
    Slip("A += C; B += C", "A = B = C", _OVERWRITES, 1.5),
    Slip("A -= C; B -= C", "A = B = C", f"{SIGN}, and {_OVERWRITES}", 2.5),
    Slip("A = B", "A += B", "it adds to the old value, where it should start afresh", 2.5),
    Slip("return A", "A", "the result is not returned", 1),
    Slip("A[B]", "A(B)", "round brackets call a function, and square ones index an array", 2.5),
    Slip("A((B, C))", "A(B, C)", "a shape or a list needs brackets of its own", 2.5),
    Slip("A(B, C)", "A(C, B)", "two things are in the wrong order", 2.5),
    Slip("(A, B)", "(B, A)", "two things are in the wrong order", 2.5),
    Slip("{A: B for C in D}", "{B: A for C in D}", "keys and values have changed places", 2),
    Slip(
        "[A for B in C for D in E if F]",
        "[A for D in E for B in C if F]",
        "two loops are nested in the wrong order",
        1.5,
    ),
    *_step("not A", "truth", "a negation", 2.5, 2.5),
    *(Slip("pass", code, _NEEDLESS, 3.5) for code in ("A = B", "A += B", "A -= B", "break")),
]

#: Operators, keywords and functions that are taken for each other, with words and rarity.
FAMILIES = [
    ("+ -", SIGN, 1),
    ("+= -=", SIGN, 1),
    ("* /", "multiplying and dividing are mixed up", 2),
    ("*= /=", "multiplying and dividing are mixed up", 2),
    ("* **", "a product and a power are mixed up", 1.5),
    ("* @", "the matrix product @ and the entry-by-entry product * are mixed up", 1),
    ("* +", "adding and multiplying are mixed up", 3),
    ("^ **", "^ is not a power in Python, as it is in MATLAB", 1),
    ("// /", "// rounds down, and / does not", 3),
    ("< <=", OFF_BY_ONE, 1.5),
    ("> >=", OFF_BY_ONE, 1.5),
    ("< > <= >= == !=", "it is the wrong comparison", 2),
    ("and or", "`and` and `or` are mixed up", 2),
    ("True False", "True and False are mixed up", 2),
    ("break continue", "`break` ends the loop; `continue` skips one pass", 1.5),
    ("axis=0 axis=1", "it is the wrong axis: rows and columns are mixed up", 1),
    ("sin cos tan arcsin arccos arctan", "it is the wrong trigonometric function", 2),
    ("radians degrees", "a conversion between degrees and radians goes the wrong way", 1.5),
    ("max min sum mean prod", "the entries are combined in the wrong way", 2),
    ("ceil floor round int", "it is rounded the wrong way", 1.25),
    ("log log10 log2 exp", "it is the wrong logarithm", 2),
    ("zeros ones empty eye", "the array starts with the wrong entries", 2),
    ("real imag", "the real and the imaginary part are mixed up", 2),
    ("argmax argmin", "the largest and the smallest are mixed up", 2),
    ("maximum minimum", "the larger and the smaller are mixed up", 2),
    ("max maximum", "np.max gives the largest entry, and np.maximum compares two arrays", 2),
    ("min minimum", "np.min gives the least entry, and np.minimum compares two arrays", 2),
    ("any all", "`any` and `all` are mixed up", 2),
    ("dot outer multiply", "it is the wrong kind of product", 2.5),
]
