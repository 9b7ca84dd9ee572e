"""The parts of SMT-LIB that satc leaves out, so that a message can name them."""

from satc.compiler.smt.syntax import ScriptError, Word, excerpt

_FEATURES = {
    "integers": "Int to_int is_int div mod rem abs divisible bv2nat bv2int nat2bv int2bv "
    "int_to_bv ubv_to_int sbv_to_int",
    "quantifiers": "forall exists",
    "arrays": "Array select store const",
    "non-linear terms": "^ exp sin cos tan sqrt real.pi",
    "floating-point numbers": "FloatingPoint Float16 Float32 Float64 Float128 RoundingMode "
    "fp to_fp",
    "strings and sequences": "String RegLan Seq",
    "datatypes": "match declare-datatype declare-datatypes",
    "higher-order functions": "lambda ->",
    "uninterpreted sorts": "declare-sort declare-sort-parameter",
    "recursive functions": "define-fun-rec define-funs-rec",
    "objectives": "minimize maximize assert-soft",
}
_FEATURE_OF = {name: feature for feature, names in _FEATURES.items() for name in names.split()}


def unknown(word: Word, thing: str) -> ScriptError:
    """The error for a name that has no meaning here."""
    if feature := _FEATURE_OF.get(word.name):
        return ScriptError(word.line, f"{feature} are not supported: {excerpt(word)}")
    cause = f"unknown {thing} {excerpt(word)}"
    if word.text[0] == "-" and word.text[1:].replace(".", "", 1).isdigit():
        cause += "; a negative number is written as in (- 1)"
    return ScriptError(word.line, cause)
