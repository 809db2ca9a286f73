import contextlib
import tracemalloc

import numpy as np
import pytest

import sfhush
from helpers import events, noisy, run, saved, segy_parts, snr, to_segy
from sfhush.formats.detect import open_source
from sfhush.formats.objects.array_source import ArraySource
from sfhush.formats.stream import ByteStream
from sfhush.functions.denoising import as_function
from sfhush.method import Method, OffersCubes
from sfhush.pipeline.geometry import Geometry
from sfhush.pipeline.run import Run
from sfhush.workers.execution import Execution

TILES = Execution(tile=32, workers=1)


class Doubling(Method):
    def apply(self, panel):
        return 2 * panel.data


class DoublingCubes(OffersCubes, Doubling):
    pass


@pytest.mark.parametrize("shape", [(47, 9), (49, 9), (1000, 300), (3, 130, 9)])
def test_line_tiles_add_up(shape):
    data = noisy(np.zeros(shape))
    np.testing.assert_allclose(as_function(Doubling, "f")(data, tile=32), 2 * data, atol=1e-5)


@pytest.mark.parametrize("shape", [(5, 6, 9), (70, 33, 9), (2, 33, 90, 5), (40, 9)])
def test_cube_columns_add_up(shape):
    data = noisy(np.zeros(shape))
    np.testing.assert_allclose(
        as_function(DoublingCubes, "f")(data, dim=3, tile=32), 2 * data, atol=1e-5
    )


@pytest.mark.parametrize("method", ["fx", "mssa", "ddtf", "wavelet", "denoise"])
def test_dead_traces_and_mutes_do_not_bias_their_neighbours(method):
    clean, function = events(64, 192), getattr(sfhush, method)
    settings = {"denoise": {"adapt": 0}, "ddtf": {"patch": 8}}.get(method, {})
    live = (np.arange(64) % 7 != 3)[:, None] & (np.arange(192) > 30)
    whole, holed = (function(noisy(clean, 0.5) * mask, **settings) for mask in (1, live))
    assert snr(clean[live], holed[live]) > snr(clean[live], whole[live]) - 2


def test_examples_come_from_across_a_file():
    class Sampling(Method):
        example_samples = 4000

    data = noisy(np.zeros((100, 10, 40))) * np.arange(1, 101)[:, None, None]
    panels, tiles = Run(Sampling(), ArraySource(data, "x"), Geometry(), Execution()).examples()
    assert 5 <= len(panels) <= 10
    assert panels[-1].scale > 80
    assert len(list(tiles)) == 100


@pytest.mark.parametrize("layout", ["gathers", "line", "cube"])
def test_memory_does_not_grow_with_the_input(layout):
    peaks = []
    for side in (1, 2):
        shape = {
            "gathers": (60 * side**2, 32),
            "line": (1920 * side**2,),
            "cube": (56 * side, 56 * side),
        }[layout]
        source = saved("in.rsf", noisy(np.zeros((*shape, 256))))
        tracemalloc.start()
        words = "dim=3 tile=32 lenf=2" if layout == "cube" else "tile=256"
        assert run(f"sfhushfx workers=1 {words}", source, to="/dev/null").status == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


CUBE = noisy(np.stack([np.roll(events(14, 40), k // 3, 1) for k in range(12)]))
INLINE, CROSSLINE = np.divmod(np.arange(12 * 14), 14)


@pytest.mark.parametrize("pipe", [False, True])
def test_a_ragged_survey_is_binned_and_keeps_its_order(pipe):
    kept = np.flatnonzero((INLINE + CROSSLINE > 3) & (np.arange(168) != 77))
    kept[20:40] = kept[20:40][::-1]
    holed = np.zeros((168, 40), "f4")
    holed[kept] = CUBE.reshape(168, 40)[kept]
    stream = to_segy(holed[kept], sx=100 + 2 * INLINE[kept], cdp=5 * CROSSLINE[kept])
    *headers, values = segy_parts(
        run("sfhushfx dim=3 iline=sx xline=21", stream, pipe=pipe).out, 40
    )
    assert headers == list(segy_parts(stream, 40)[:2])
    np.testing.assert_array_equal(
        values, sfhush.fx(holed.reshape(CUBE.shape), dim=3).reshape(168, 40)[kept]
    )
    assert run("sfhushfx", stream).status == 0


def test_a_crossline_sorted_survey():
    stream = to_segy(CUBE.reshape(168, 40), iline=CROSSLINE, xline=INLINE)
    values = segy_parts(run("sfhushfx dim=3", stream).out, 40)[2]
    np.testing.assert_array_equal(values, sfhush.fx(CUBE, dim=3).reshape(168, 40))


def test_wrong_keys_are_refused():
    traces, wild = (
        CUBE.reshape(168, 40),
        np.random.default_rng(0).integers(-(2**31), 2**31, (2, 168)),
    )
    assert run("sfhushfx dim=3", to_segy(traces, iline=wild[0], xline=wild[1])).failed(
        "nearly empty", "iline="
    )
    assert run("sfhushfx dim=3", to_segy(traces)).failed("several traces", "dim=2")
    assert run("sfhushfx dim=3 vnmo=2000", CUBE).failed("dim=3")


@pytest.mark.parametrize(("method", "gain"), [("fx", 1), ("mssa", 1), ("denoise", 2)])
def test_the_third_axis_helps(method, gain):
    clean = run("sfhushsynth kind=layers n1=64 n2=40 n3=32 faults=1").data
    settings = {"adapt": 0} if method == "denoise" else {}
    flat, solid = (
        snr(clean, getattr(sfhush, method)(noisy(clean), dim=dim, **settings)) for dim in (2, 3)
    )
    assert solid > flat + gain


@pytest.mark.parametrize("method", ["fx", "mssa", "denoise"])
@pytest.mark.parametrize("shape", [(1, 9, 20), (9, 1, 20), (2, 2, 20), (2, 9, 20), (3, 3, 9)])
def test_thin_cubes(method, shape):
    settings = {"adapt": 1} if method == "denoise" else {}
    result = getattr(sfhush, method)(noisy(np.ones(shape)), dim=3, **settings)
    assert result.shape == shape
    assert result.mean() == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize("seed", range(12))
def test_any_mix_of_sensors_lines_and_dead_traces_comes_back_whole(seed):
    rng = np.random.default_rng(seed)
    lengths = rng.integers(9, 120, 6)
    trid = np.concatenate([11 + np.arange(n) % rng.integers(1, 4) for n in lengths])
    trid[rng.random(len(trid)) < 0.03] = rng.choice([2, 4])
    offset = np.concatenate([rng.permutation(n) if seed % 3 == 0 else range(n) for n in lengths])
    data = noisy(np.zeros((len(trid), 9)))
    stream = ByteStream.open(saved("in.sgy", to_segy(data, trid=trid, offset=offset)))
    with contextlib.closing(stream):
        blocks = list(Run(Doubling(keepbias=False), open_source(stream), Geometry(), TILES))
    np.testing.assert_array_equal(np.vstack([block.samples for block, _ in blocks]), data)
    gains = np.vstack([signal for _, signal in blocks]) / data
    assert (gains[trid < 11] == 1).all()
    assert np.isclose(gains[trid >= 11], 2).mean() > 0.97  # but for slivers too small to work on


def test_examples_come_from_every_sensor():
    class Sampling(Method):
        example_samples = 4000

    data = noisy(np.zeros((50, 2, 10, 40))) * np.array([1, 100])[:, None, None]
    panels, _ = Run(Sampling(), ArraySource(data, "x"), Geometry(), Execution()).examples()
    assert {panel.scale > 10 for panel in panels} == {False, True}
