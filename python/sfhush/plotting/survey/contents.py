"""All that the page's scripts are given, within the size that can be mailed."""

import itertools
from collections.abc import Iterator

import numpy as np

from sfhush.arrays import Array
from sfhush.plotting.labels import printable
from sfhush.plotting.survey import pictures
from sfhush.plotting.survey.gallery import Gallery
from sfhush.plotting.survey.pictures import Json, PictureTask, packed
from sfhush.plotting.survey.summary import Survey
from sfhush.plotting.survey.thinning import thin_to_fit
from sfhush.quality.assessment import Scores
from sfhush.quality.curves import Curves
from sfhush.quality.statistics import ScoredGather, Statistics
from sfhush.workers.execution import Execution
from sfhush.workers.pool import run_job

# Before base64, which makes it 17.3 MB. That leaves 2.7 MB of 20 for the lists and all text.
_MOST_BYTES = 13_000_000
_FAVOURED_WORST, _FAVOUR = 3, 3  # these few, and the chosen, get that many times the others' share


def survey_lists(stats: Statistics, gallery: Gallery) -> dict[str, list[ScoredGather]]:
    """The lists of a survey's report, by their names. The slices are filled in later."""
    return {
        "Worst": stats.worst.entries,
        "Chosen": gallery.chosen,
        "Slices": [],
        "Even sample": stats.even_sample,
        "Most leakage": stats.leakiest.entries,
        "Most removed": stats.most_removed.entries,
        "Least removed": stats.least_removed.entries,
    }


def page_contents(
    survey: Survey,
    gallery: Gallery,
    lists: dict[str, list[ScoredGather]],
    execution: Execution,
    share: float = 1,
) -> Json:
    """Encode the curves, lists and pictures of one result, in this `share` of the page's size."""
    stats, numbers = gallery.stats, sorted(gallery.shapes)
    rows = {
        name: [_row(survey, stats, entry, numbers) for entry in entries]
        for name, entries in lists.items()
    }
    rows["Slices"] = [
        {"name": printable(view.name), "picture": index}
        for index, view in enumerate(gallery.slices, len(numbers))
    ]
    tasks = enumerate(_tasks(gallery, numbers, int(share * _MOST_BYTES)))
    encoded = [picture for _, picture in run_job(pictures.encode_picture, tasks, execution, False)]
    for row in (row for listed in rows.values() for row in listed if row["picture"] is not None):
        encoded[row["picture"]].update({key: row.get(key) for key in ("name", "scores", "loss")})
    threshold, _ = stats.outliers()
    spectra = stats.spectra
    return {
        "key": printable(survey.key),
        "unit": survey.unit_of(stats).capitalize(),
        "mu": pictures.MU,
        "decibels": pictures.DECIBELS,
        "outlier": threshold or 2,  # no loss exceeds 1
        "curves": _curves(stats.curves),
        "lists": [
            {"name": name, "entries": listed}
            for name, listed in rows.items()
            if listed or name == "Worst"
        ],
        "pictures": encoded,
        "spectra": isinstance(spectra, np.ndarray)
        and pictures.encode_spectra(spectra, survey.time),
    }


def _row(survey: Survey, stats: Statistics, entry: ScoredGather, pictured: list[int]) -> Json:
    place = entry.place
    option = f"gather={place.gather}"
    if place.span:
        option += f" first={place.span[0]} traces={place.span[1] - place.span[0] + 1}"
    return {
        "name": survey.name_of(place, stats),
        "number": entry.number,
        "option": option,
        "loss": printable(entry.loss),
        "scores": entry.scores._asdict(),
        "picture": pictured.index(entry.number) if entry.number in pictured else None,
    }


def _curves(curves: Curves) -> Json:
    highs, lows, places = curves.tables()

    def columns(names: tuple[str, ...], table: Array, dtype: str) -> Json:
        return {name: packed(column, dtype) for name, column in zip(names, table.T, strict=True)}

    return {
        "count": curves.count,
        "merged": curves.merged,
        "highs": columns(Scores._fields, highs, "<f4"),
        "lows": curves.merged > 1 and columns(Scores._fields, lows, "<f4"),
        "places": columns(("gather", "value", "trace"), places, "<f8"),
    }


def _tasks(gallery: Gallery, numbers: list[int], room: int) -> Iterator[PictureTask]:
    """List the pictures to encode: gathers, then slices. Each is loaded when its turn comes."""
    stats = gallery.stats
    favoured = {entry.number for entry in stats.worst.entries[:_FAVOURED_WORST] + gallery.chosen}
    shapes = [gallery.shapes[n] for n in numbers] + [view.noisy.shape for view in gallery.slices]
    weights = [_FAVOUR if n in favoured else 1 for n in numbers] + [_FAVOUR] * len(gallery.slices)
    room -= sum(table.nbytes for table in stats.curves.tables())
    room -= pictures.OTHER_BYTES * len(shapes)
    thinnings = thin_to_fit(room // pictures.BYTES_PER_SAMPLE, shapes, weights)
    return map(PictureTask, itertools.chain(map(gallery.load, numbers), gallery.slices), thinnings)
