#!/usr/bin/env python3
"""Matches the films of MovieLens 100K to the ids that every later MovieLens release uses, and writes
datasets/ml-100k-ids.csv. With --check, fails if that file is not what the titles give.

Two films match if they have the same year and share a title, ignoring case, accents, punctuation and articles. A title
in brackets counts too. Every film that this rule does not settle must be listed in EXCEPTIONS.
"""

import argparse
import csv
import re
from dataclasses import dataclass
from pathlib import Path

from common import ROOT, require

TABLE = ROOT / "datasets" / "ml-100k-ids.csv"
ARTICLES = "the|a|an|il|la|le|les|das|der|die|el"


@dataclass(frozen=True)
class Decision:
    movielens_id: int | None
    reason: str


ABSENT = Decision(None, "MovieLens 1M has no such film")

# By 100K id. These are model-matched, one by one, from the two lists of titles.
EXCEPTIONS = {
    50: Decision(260, "Star Wars gained its episode's name"),
    172: Decision(1196, "so did The Empire Strikes Back"),
    181: Decision(1210, "and Return of the Jedi"),
    267: Decision(None, "a placeholder whose title is `unknown`"),
    314: Decision(1739, "3 Ninjas: High Noon `At` or `On` Mega Mountain"),
    424: Decision(1105, "Children of the Corn: The Gathering gained a number"),
    563: ABSENT,
    600: ABSENT,
    637: Decision(1130, "The Howling is dated 1981 and 1980"),
    643: ABSENT,
    665: Decision(1320, "Alien 3 is written with a superscript"),
    679: Decision(1587, "Conan the Barbarian is dated 1981 and 1982"),
    839: ABSENT,
    1358: ABSENT,
    1359: ABSENT,
    1373: ABSENT,
    1420: ABSENT,
    1427: Decision(1119, "Drunks is dated 1995 and 1997"),
    1463: Decision(1698, "Les Boys is not The Boys of the same year"),
    1548: ABSENT,
    1592: Decision(None, "no film is called The Magic Hour; it may be a working title"),
}


@dataclass(frozen=True)
class Film:
    id: int
    title: str

    def names(self) -> set[tuple[str, str]]:
        """Each of its titles, with the year."""
        dated = re.fullmatch(r"(.*)\((\d{4})\)( \(V\))?\s*", self.title)
        if dated is None:
            return set()
        titles = re.split(r"[()]|a\.k\.a\.", dated[1])
        return {(plain(title), dated[2]) for title in titles if plain(title)}


def plain(title: str) -> str:
    """Accented letters are dropped, not folded, since some copies of the 1M titles have lost them."""
    title = title.lower().strip(" ,")
    title = re.sub(rf"^({ARTICLES}) |, ({ARTICLES})$", "", title)
    return re.sub(r"[^a-z0-9]", "", title)


def read_films(path: Path, separator: str) -> list[Film]:
    rows = (line.split(separator) for line in path.read_text(encoding="latin-1").split("\n") if line)
    return [Film(int(row[0]), row[1]) for row in rows]


def match(films: list[Film], later_films: list[Film]) -> dict[int, int]:
    ids_by_key: dict[tuple[str, str], set[int]] = {}
    for film in later_films:
        for key in film.names():
            ids_by_key.setdefault(key, set()).add(film.id)
    pairs = {}
    unsettled = []
    for film in films:
        candidates = {found for key in film.names() for found in ids_by_key.get(key, ())}
        if (len(candidates) == 1) == (film.id in EXCEPTIONS):
            unsettled.append(f"{film.id} {film.title}: {sorted(candidates)}")
            continue
        found = EXCEPTIONS[film.id].movielens_id if film.id in EXCEPTIONS else candidates.pop()
        if found is not None:
            pairs[film.id] = found
    require(not unsettled, "\n  ".join(["each film has either one match or an exception", *unsettled]))
    return pairs


def compare(pairs: dict[int, int], path: Path) -> None:
    """A film that only one table has is reported. One that they match differently is a failure."""
    with path.open(newline="", encoding="utf-8") as file:
        theirs = {int(row["ml100k_id"]): int(row["movielens_id"]) for row in csv.DictReader(file)}
    print(f"only ours: {sorted(pairs.keys() - theirs.keys())}; only theirs: {sorted(theirs.keys() - pairs.keys())}")
    shared = pairs.keys() & theirs.keys()
    conflicts = sorted(film for film in shared if pairs[film] != theirs[film])
    require(shared and not conflicts, f"{len(shared)} films are in both tables; matched differently: {conflicts}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("items", type=Path, help="u.item of MovieLens 100K")
    parser.add_argument("movies", type=Path, help="movies.dat of MovieLens 1M")
    parser.add_argument("--check", action="store_true")
    parser.add_argument("--compare", type=Path, metavar="CSV", help="another table of the same ids")
    options = parser.parse_args()
    pairs = match(read_films(options.items, "|"), read_films(options.movies, "::"))
    text = "ml100k_id,movielens_id\n" + "".join(f"{old},{new}\n" for old, new in sorted(pairs.items()))
    if options.check:
        require(TABLE.read_text(encoding="utf-8") == text, f"{TABLE.name} has the {len(pairs)} pairs that match")
    else:
        TABLE.write_text(text, encoding="utf-8", newline="\n")
    if options.compare:
        compare(pairs, options.compare)


if __name__ == "__main__":
    main()
