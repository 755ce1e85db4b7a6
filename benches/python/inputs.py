"""The raw data: real files, or seeded stand-ins of the same shape and size."""

import gzip
import json
import string
from pathlib import Path
from random import Random
from typing import Any, Protocol

Document = dict[str, Any]


class Source(Protocol):
    origin: str

    def catalog(self) -> Document: ...
    def outline(self) -> Document: ...
    def packages(self) -> list[Document]: ...


class Files:
    """Two documents of serde-rs/json-benchmark, and Debian's package index as JSON lines."""

    NAMES = ("citm_catalog.json.gz", "canada.json.gz", "debian-packages.jsonl.gz")
    origin = "real"

    def __init__(self, folder: Path) -> None:
        self._catalog, self._outline, self._packages = (folder / name for name in self.NAMES)

    def catalog(self) -> Document:
        return _parse(gzip.decompress(self._catalog.read_bytes()))

    def outline(self) -> Document:
        return _parse(gzip.decompress(self._outline.read_bytes()))

    def packages(self) -> list[Document]:
        return [_parse(line) for line in gzip.decompress(self._packages.read_bytes()).splitlines()]


class Generated:
    """All of it passes through JSON, so that its objects are shared just as a file's would be."""

    SEED = 2024
    origin = "generated"

    def catalog(self) -> Document:
        return _parse(json.dumps(_catalog(Random(self.SEED))))

    def outline(self) -> Document:
        return _parse(json.dumps(_outline(Random(self.SEED))))

    def packages(self) -> list[Document]:
        return [_parse(json.dumps(package)) for package in _packages(Random(self.SEED))]


def _parse(text: str | bytes) -> Document:
    document: Document = json.loads(text)
    return document


def _word(rng: Random, shortest: int, longest: int, letters: str = string.ascii_lowercase) -> str:
    return "".join(rng.choices(letters, k=rng.randint(shortest, longest)))


def _catalog(rng: Random) -> Document:
    def new_id() -> int:
        return rng.randrange(100_000_000, 350_000_000)

    def new_ids(fewest: int, most: int) -> list[int]:
        return [new_id() for _ in range(rng.randint(fewest, most))]

    def title() -> str:
        return _word(rng, 10, 30, string.ascii_lowercase + "  é")

    def names(count: int) -> Document:
        return {str(new_id()): title() for _ in range(count)}

    def logo() -> str | None:
        return rng.choice([None, f"/images/{_word(rng, 24, 24)}"])

    def event(event_id: int) -> Document:
        return {
            "description": None,
            "id": event_id,
            "logo": logo(),
            "name": title(),
            "subTopicIds": new_ids(2, 5),
            "subjectCode": None,
            "subtitle": None,
            "topicIds": new_ids(2, 4),
        }

    def price(category: int) -> Document:
        amount = 250 * rng.randint(40, 700)
        return {"amount": amount, "audienceSubCategoryId": new_id(), "seatCategoryId": category}

    def seats(category: int) -> Document:
        areas = [{"areaId": area, "blockIds": []} for area in new_ids(2, 16)]
        return {"areas": areas, "seatCategoryId": category}

    def performance() -> Document:
        categories = new_ids(2, 6)
        return {
            "eventId": new_id(),
            "id": new_id(),
            "logo": logo(),
            "name": None,
            "prices": [price(category) for category in categories],
            "seatCategories": [seats(category) for category in categories],
            "seatMapImage": None,
            "start": rng.randrange(1_370_000_000_000, 1_410_000_000_000),
            "venueCode": "CONCERT_HOUSE",
        }

    return {
        "areaNames": names(17),
        "audienceSubCategoryNames": names(1),
        "blockNames": {},
        "events": {str(event_id): event(event_id) for event_id in new_ids(184, 184)},
        "performances": [performance() for _ in range(243)],
        "seatCategoryNames": names(64),
        "subTopicNames": names(19),
        "subjectNames": {},
        "topicNames": names(4),
        "topicSubTopics": {str(new_id()): new_ids(1, 8) for _ in range(4)},
        "venueNames": {"CONCERT_HOUSE": title()},
    }


def _outline(rng: Random) -> Document:
    # Many small islands and a few long coasts.
    lengths = [rng.randint(9, 45) for _ in range(470)] + [3_200] * 9 + [14_000]
    rings = [[[rng.uniform(-141, -52), rng.uniform(41, 83)] for _ in range(n)] for n in lengths]
    geometry = {"type": "Polygon", "coordinates": rings}
    feature = {"type": "Feature", "properties": {"name": "Canada"}, "geometry": geometry}
    return {"type": "FeatureCollection", "features": [feature]}


def _packages(rng: Random) -> list[Document]:
    names = [f"{_word(rng, 3, 20)}-{index}" for index in range(63_740)]
    sections = [_word(rng, 3, 8) for _ in range(58)]

    def edges(mean: float, among: int) -> list[str]:
        # Most edges lead to the first few packages, as to the system's base libraries.
        count = round(rng.expovariate(1 / mean))
        return list(dict.fromkeys(names[int(among * rng.random() ** 4)] for _ in range(count)))

    def package(index: int) -> Document:
        # Dependencies point down the list. A recommendation may point up, and close a cycle.
        return {
            "name": names[index],
            "version": f"{rng.randrange(10)}.{rng.randrange(40)}.{_word(rng, 1, 7)}-1",
            "section": rng.choice(sections),
            "priority": "optional",
            "installed_kib": int(rng.lognormvariate(5.5, 2)) if rng.random() > 0.002 else None,
            "size": int(rng.lognormvariate(11, 2)),
            "essential": index < 23,
            "depends": edges(3.9, index),
            "recommends": edges(0.55, min(2 * index + 2, len(names))),
        }

    packages = [package(index) for index in range(len(names))]
    # Most real cycles are short: a program needs its data, which recommends the program.
    for data, program in zip(packages[::32], packages[1::32], strict=True):
        program["depends"].append(data["name"])
        data["recommends"].append(program["name"])
    return sorted(packages, key=lambda fields: fields["name"])
