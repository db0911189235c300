"""The words in a header or label, in the form in which they are looked up."""

import re
import unicodedata
from functools import lru_cache

from regenpoint._input.cells import key

YES_OR_NO = dict.fromkeys(["1", "true", "yes", "y", "x", "wahr", "ja", "vrai", "oui", "si", "sí"], True)
YES_OR_NO |= dict.fromkeys(["0", "false", "no", "n", "falsch", "nein", "faux", "non"], False)


def vocabulary(listed: str) -> frozenset[str]:
    return frozenset(listed.split())


@lru_cache(maxsize=1024)
def words(label: str) -> tuple[str, ...]:
    """Runs of letters or digits, in lower case and without accents: StopDate_2 is stop, date, 2."""
    spaced = re.sub(r"(?<=[a-z])(?<!Un)(?=[A-Z][a-z]|ID)|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", label[:200])
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", key(spaced)))
    return tuple(re.findall(r"[0-9]+|[^\W\d_]+", bare))
