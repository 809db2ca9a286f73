"""domain= and dim=3 on prestack lines, against sorting by hand."""

import numpy as np
import pytest

import sfhush
from helpers import run, saved, segy_parts, to_rsf, to_segy
from lines import line
from sfhush import HushError, snr
from sfhush.functions.denoising import as_function
from sfhush.method import OffersCubes
from surveys import denoised, same_bits

PLAIN, UNEVEN = line(shots=12), line(static=1.5, strength=0.25)
DATA = PLAIN.recorded()
TRACES, HEADERS = DATA.reshape(-1, 128), PLAIN.headers
BY_CHANNEL = sfhush.fx(DATA.swapaxes(0, 1), workers=1).swapaxes(0, 1).reshape(-1, 128)
AS_CUBE = sfhush.fx(DATA, dim=3, workers=1).reshape(-1, 128)
ACROSS = [("domain=offset", BY_CHANNEL), ("dim=3", AS_CUBE)]
across = pytest.mark.parametrize(("words", "expected"), ACROSS, ids=["domain", "cube"])
both = pytest.mark.parametrize("words", ["domain=offset", "dim=3"])


def close(values, expected):
    np.testing.assert_allclose(values, expected, atol=2e-5)


def only(*names):
    return {name: HEADERS[name] for name in names}


def taken(rows, headers=HEADERS):
    return {name: values[rows] for name, values in headers.items()}


@across
@pytest.mark.parametrize("order", ["shots", "cdp", "shuffled"])
def test_any_order_of_the_file_gives_the_same_traces(words, expected, order):
    rows = {
        "shots": np.arange(len(TRACES)),
        "cdp": np.argsort(HEADERS["cdp"], kind="stable"),
        "shuffled": np.random.default_rng(0).permutation(len(TRACES)),
    }[order]
    values, _ = denoised(TRACES[rows], f"{words} shots=n", pipe=order == "cdp", **taken(rows))
    close(values, expected[rows])


@pytest.mark.parametrize(
    "keys", [("fldr", "tracf"), ("fldr", "offset"), ("sx", "gx", "offset"), ("sx", "tracf")]
)
def test_few_headers_suffice_for_a_cube(keys):
    values, err = denoised(TRACES, "dim=3 shots=n", **only(*keys))
    close(values, AS_CUBE)
    assert "shots and channels" in err


def test_channels_that_count_through_the_file_give_way_to_offsets():
    headers = HEADERS | {"tracf": 1 + np.arange(len(TRACES))}
    close(denoised(TRACES, "dim=3 shots=n", **headers)[0], AS_CUBE)


@across
def test_shots_follow_their_places_not_their_numbers(words, expected):
    fldr = np.random.default_rng(1).permutation(12).repeat(16) + 1
    close(denoised(TRACES, f"{words} shots=n", **HEADERS | {"fldr": fldr})[0], expected)


@pytest.mark.parametrize("key", ["cdp", "gx", "fldr"])
def test_other_domains_equal_sorting_by_hand(key):
    rows = np.lexsort((HEADERS["offset"] * (-1 if key == "gx" else 1), HEADERS[key]))
    expected = sfhush.fx(TRACES[rows], key=HEADERS[key][rows], workers=1)
    close(denoised(TRACES, f"domain={key} shots=n", **HEADERS)[0][rows], expected)


def test_scattered_offsets_are_binned():
    scatter = np.random.default_rng(0).integers(-4, 5, len(TRACES))
    headers = HEADERS | {"offset": HEADERS["offset"] + scatter}
    values, err = denoised(TRACES, "domain=offset shots=n", **headers)
    close(values, BY_CHANNEL)
    assert "binned the offsets by" in err
    close(denoised(TRACES, "domain=offset bin=20 shots=n", **headers)[0], BY_CHANNEL)


def test_a_wide_bin_and_a_group_hold_several_channels():
    pairs = DATA.reshape(12, 8, 2, 128)
    wide = sfhush.fx(pairs.swapaxes(0, 1).reshape(8, 24, 128)).reshape(8, 12, 2, 128)
    values, _ = denoised(TRACES, "domain=tracf bin=2 shots=n", **HEADERS)
    close(values.reshape(pairs.shape), wide.swapaxes(0, 1))
    grouped = sfhush.fx(DATA.swapaxes(0, 1), group=2).swapaxes(0, 1).reshape(-1, 128)
    close(denoised(TRACES, "domain=offset group=2 shots=n", **HEADERS)[0], grouped)


@across
def test_the_sides_of_a_split_spread_stay_apart_without_signs(words, expected):
    offset = abs(20 * HEADERS["tracf"] - 170)
    headers = only("fldr", "tracf") | {"offset": offset}
    close(denoised(TRACES, f"{words} shots=n", **headers)[0], expected)


def test_gathers_too_narrow_for_the_method_go_side_by_side():
    values, err = denoised(TRACES[:32], "domain=offset", **taken(slice(32)))
    assert "24 are put side by side" in err
    close(values, denoised(TRACES[:32], "domain=offset group=24", **taken(slice(32)))[0])
    assert not same_bits(values, TRACES[:32])


def test_channel_numbers_that_are_junk_do_not_part_the_offsets():
    tracf = np.random.default_rng(0).integers(1, 99, len(TRACES))
    close(denoised(TRACES, "domain=offset shots=n", **HEADERS | {"tracf": tracf})[0], BY_CHANNEL)


@across
@pytest.mark.parametrize("second", ["trid", "turn", "cable"])
def test_sensors_and_cables_stay_apart(words, expected, second):
    data = np.stack([DATA, -2 * DATA], 1 if second == "cable" else 2)
    one = {name: values.reshape(12, 16) for name, values in HEADERS.items()} | {
        "gy": 0 * DATA[..., 0]
    }
    other = {
        "trid": {"trid": one["trid"] + 11},
        "turn": {},
        "cable": {"tracf": one["tracf"] + 16, "gy": one["gy"] + 100},
    }[second]
    axis = 1 if second == "cable" else 2
    headers = {name: np.stack([one[name], (one | other)[name]], axis).ravel() for name in one}
    values, _ = denoised(data.reshape(-1, 128), f"{words} shots=n", **headers)
    first, last = np.moveaxis(values.reshape(data.shape), axis, 0).reshape(2, -1, 128)
    close(first, expected)
    close(last / -2, expected)


@both
def test_dead_auxiliary_and_missing_traces_leave_gaps(words):
    data, trid = TRACES.copy(), HEADERS["trid"].copy()
    data[[37, 100]], trid[[37, 100]] = [[np.nan], [1e6]], [2, 4]
    rows = np.flatnonzero(HEADERS["fldr"] != 109)
    values, err = denoised(data[rows], f"{words} shots=n", **taken(rows, HEADERS | {"trid": trid}))
    assert same_bits(values[[37, 100]], data[[37, 100]])
    assert "copied 2 of 176" in err
    holed = TRACES * ((trid == 1) & (HEADERS["fldr"] != 109))[:, None]
    settings = {"dim": 3} if words == "dim=3" else {"domain": "offset", "shots": False}
    expected = sfhush.fx(holed.reshape(DATA.shape), **settings).reshape(-1, 128)
    close(values[trid[rows] == 1], expected[rows][trid[rows] == 1])


def is_intact(made, result):
    """Whether the result keeps 93 % of the shots' differences in strength, and 99 % in time."""
    clean, slope = made.clean, np.gradient(made.clean, axis=-1)
    gain, lag = (np.sum(result * x, (1, 2)) / np.sum(x * x, (1, 2)) for x in (clean, slope))
    pairs = (np.log(made.strengths), -np.log(gain)), (made.statics, lag)
    strength_lost, static_lost = (abs(np.polyfit(*pair, 1)[0]) for pair in pairs)
    return strength_lost < 0.07 and static_lost < 0.01


@pytest.mark.parametrize(
    "words", ["domain=offset", "domain=cdp vnmo=2200", "dim=3", "dim=3 tile=32"]
)
def test_each_shots_strength_and_static_come_out_intact(words):
    made = line(40, 24, static=1.5, strength=0.25) if "tile" in words or "cdp" in words else UNEVEN
    data = made.recorded(0.3)
    kept, lost = (
        denoised(data.reshape(-1, 128), f"{words} {more}", **made.headers)[0].reshape(data.shape)
        for more in ("", "shots=n")
    )
    assert is_intact(made, kept)
    assert snr(made.clean, kept) > max(snr(made.clean, lost), snr(made.clean, data)) + 2


@both
def test_shot_terms_add_to_delays_and_weights(words):
    shifts = np.random.default_rng(0).integers(0, 20, 24).repeat(16)
    powers = np.random.default_rng(1).integers(0, 4, 24).repeat(16)
    clean = np.pad(UNEVEN.clean.reshape(-1, 128), [(0, 0), (20, 0)])
    clean = np.array([np.roll(row, -shift) for row, shift in zip(clean, shifts, strict=True)])
    data = clean + np.random.default_rng(2).normal(0, 0.5, clean.shape)
    gains, headers = 2.0 ** powers[:, None], {"delrt": 4 * shifts, "trwf": powers}
    values, _ = denoised(data * gains, words, **UNEVEN.headers, **headers)
    assert snr(clean, values / gains) > snr(clean, data) + 7


@both
def test_a_misfire_is_given_no_signal(words):
    clean = UNEVEN.clean * (np.arange(24) != 9)[:, None, None]
    data = (UNEVEN.recorded() - UNEVEN.clean + clean).astype("f4")
    values, err = denoised(data.reshape(-1, 128), words, **UNEVEN.headers)
    assert same_bits(values.reshape(data.shape)[9], data[9])
    assert "next to no signal" in err
    assert snr(clean, values.reshape(data.shape)) > snr(clean, data) + 5


@both
def test_noise_and_gates_work_from_a_pipe(words):
    data = UNEVEN.recorded().reshape(-1, 128)
    whole, _ = denoised(data, words, **UNEVEN.headers)
    gated, _ = denoised(data, f"{words} top=0.2 taper=0 noise=n.sgy", pipe=True, **UNEVEN.headers)
    assert same_bits(gated[:, :50], data[:, :50])
    assert same_bits(gated[:, 50:], whole[:, 50:])
    with open("n.sgy", "rb") as file:
        close(gated + segy_parts(file.read(), 128)[2], data)


def test_long_gathers_are_blended_across_tiles():
    class Halving(OffersCubes):
        def apply(self, panel):
            return panel.data / 2

    data = line(100, 4, 32).recorded()
    halved = as_function(Halving, "f")(data, domain="offset", tile=32, shots=False, keepbias=False)
    close(halved, data / 2)


@pytest.mark.parametrize("settings", [{"domain": "offset"}, {"dim": 3, "shots": True}])
def test_panels_are_known_as_prestack(settings):
    told = []

    class Listening(OffersCubes):
        def apply(self, panel):
            told.append(panel.is_prestack)
            return panel.data

    close(as_function(Listening, "f")(DATA, workers=1, **settings), DATA)
    assert set(told) == {True}


def test_nmo_takes_each_cdps_own_velocities():
    rows = np.lexsort((HEADERS["offset"], HEADERS["cdp"]))
    velocity = np.linspace(2000, 2400, HEADERS["cdp"].max())[:, None] + np.zeros(128)
    known = {"key": HEADERS["cdp"][rows], "offset": HEADERS["offset"][rows], "dt": 0.004}
    expected = sfhush.fx(TRACES[rows], velocity=velocity, **known)
    saved("v.rsf", velocity)
    close(denoised(TRACES, "domain=cdp velocity=v.rsf shots=n", **HEADERS)[0][rows], expected)
    stream = to_segy(TRACES, **HEADERS)
    assert run("sfhushfx domain=offset velocity=v.rsf", stream).failed("38 gathers", "domain=cdp")
    saved("v.rsf", velocity[:5])
    assert run("sfhushfx domain=cdp group=2 velocity=v.rsf", stream).failed("5 gathers", "has 38")


@pytest.mark.parametrize("name", ["2", "offset", "tracf", "Half-offset"])
def test_rsf_names_the_axis(name):
    stream = to_rsf(DATA, "label2=Half-offset label3=Shot")
    close(
        run(f"sfhushfx domain={name} shots=n", stream, pipe=True).data.reshape(-1, 128), BY_CHANNEL
    )


def test_rsf_has_shot_terms_unless_its_gathers_are_not_shots():
    data = UNEVEN.recorded()
    for words in ("domain=2", "dim=3"):
        shots = run(f"sfhushfx {words}", to_rsf(data, "label2=Offset label3=Shot"))
        assert is_intact(UNEVEN, shots.data)
        assert (
            "static" not in run(f"sfhushfx {words}", to_rsf(data, "label2=Offset label3=CMP")).err
        )
    assert "static" not in run("sfhushfx dim=3", data).err
    turned = run("sfhushfx dim=3", to_rsf(data.swapaxes(0, 1), "label2=Shot label3=Offset"))
    assert is_intact(UNEVEN, turned.data.swapaxes(0, 1))


def test_python_takes_the_values_of_keys():
    data, headers = UNEVEN.recorded().reshape(-1, 128), UNEVEN.headers
    for words, settings in (
        ("domain=offset", {"domain": headers["offset"]}),
        ("dim=3", {"dim": 3}),
    ):
        expected = denoised(data, words, **headers)[0]
        close(sfhush.fx(data, key=headers["fldr"], dt=0.004, **settings), expected)
    with pytest.raises(HushError, match="3 values, and the data have 384"):
        sfhush.fx(data, domain=[1, 2, 3])


def test_crosslines_of_a_stack_are_a_domain_too():
    lines = {"iline": HEADERS["fldr"], "xline": HEADERS["tracf"]}
    values, err = denoised(TRACES, "domain=xline", **lines)
    close(values, BY_CHANNEL)
    assert "static" not in err


def test_emd_takes_a_key_as_well_as_its_own_two_words():
    by_hand = sfhush.emd(DATA.swapaxes(0, 1)).swapaxes(0, 1)
    close(sfhush.emd(DATA, domain="offset", shots=False), by_hand)
    assert same_bits(sfhush.emd(DATA[0], domain="time"), sfhush.emd(DATA[0], along="time"))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("domain=ofset", "did you mean offset"),
        ("domain=gy", "gy is always 0"),
        ("domain=offset dim=3", "takes no domain="),
        ("dim=3 vnmo=2000", "domain=cdp takes both"),
        ("dim=3 key=trid", "key=trid does not mark"),
        ("bin=20", "domain=, which is missing"),
        ("shots=y", "neither is given"),
        ("domain=offset key=none", "names the shots"),
    ],
)
def test_refusals(words, cause):
    done = run(f"sfhushfx {words}", to_segy(TRACES, **only("fldr", "tracf", "offset")))
    assert done.failed(cause)


def test_data_with_no_such_domain_are_refused():
    assert run("sfhushfx domain=cdp", DATA).failed("names no axis", "2 (no label)")
    assert run("sfhushfx domain=offset", DATA[0]).failed("a gather of its own")
    old_cube = to_segy(TRACES, fldr=HEADERS["fldr"], cdp=HEADERS["tracf"], tracf=HEADERS["tracf"])
    assert run("sfhushfx dim=3", old_cube).failed("iline= and xline=")
