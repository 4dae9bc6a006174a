"""What Export chooses, and its recipes, without a browser."""

import json
import shlex

import pytest
from shapes import SLEEVE_STRAYS

import trajviz
from trajviz.cli import main
from trajviz.samples import DATA
from trajviz.ui.dataset import Dataset
from trajviz.ui.export.view import ExportPanel, ExportView
from trajviz.ui.playground.drawing import drawing_of
from trajviz.ui.state import State


def opened(dataset, **wishes):
    view = ExportView(State(dataset))
    for name, value in wishes.items():
        view._on_message({"wish": name, "value": value})
    return view, json.loads(view.__panel__().answer)


def dialect():
    text = (DATA / "flight_florida.csv").read_text().replace("lon,lat", "it's east,north")
    with open("-my $flight.csv", "w") as file:
        file.write(text)
    tracks = trajviz.read("-my $flight.csv", lon="it's east", lat="north", split_gap=3600)
    return Dataset.from_tracks("-my $flight.csv", tracks)


@pytest.mark.filterwarnings("ignore:Left out of", "ignore:Rounding to", "ignore:GeoJSON draws")
@pytest.mark.parametrize(
    ("make", "wishes"),
    [
        (lambda: Dataset.from_sample("ferry_ny"), {}),
        (lambda: Dataset.from_sample("ride_ardennes"), {"times": True, "tolerance": 1.5}),
        (lambda: Dataset.from_sample("crossroads"), {"budget": "5"}),
        (lambda: drawing_of([(0, 0), (50, 1 / 3), (90, 0), (90, 80)]), {}),
        (dialect, {"times": True}),
        (lambda: Dataset.from_sample("hurricane_nadine_2012"), {}),
    ],
)
def test_the_command_and_the_python_give_the_very_file(make, wishes, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").symlink_to(DATA)
    sent, dataset = [], make()
    monkeypatch.setattr(ExportPanel, "send", lambda _, message: sent.append(message))
    view, answer = opened(dataset, **wishes)
    for format in answer["result"]["formats"]:
        view._on_message({"download": format["name"]})
        file, content = tmp_path / sent[-1]["file"], sent[-1]["content"]
        exec(format["python"])
        assert file.read_bytes() == content
        file.unlink()
        if dataset.origin != "drawing":
            assert main(shlex.split(format["command"])[1:]) == 0
            assert file.read_bytes() == content


def test_the_smallest_is_chosen_among_those_that_keep_the_wishes():
    def tried(**wishes):
        _, answer = opened(Dataset.from_sample("ride_ardennes"), **wishes)
        able = [each for each in answer["candidates"] if not each["problem"]]
        sizes = [int(each["figure"].split()[0].replace(",", "")) for each in able]
        assert (sizes, able[0]["name"]) == (sorted(sizes), answer["result"]["name"])
        return {each["name"] for each in answer["candidates"]}

    assert len(tried()) == 15
    recorded = {"dp", "opw", "optimal", "cised-s", "squish-e", "dead-reckoning"}
    assert tried(times=True) == {*recorded, "cised-w"}
    assert tried(times=True, recorded=True) == recorded
    assert tried(heights=True) == {"dp", "opw"}


def test_an_algorithm_that_leaves_the_track_cannot_be_chosen():
    view, answer = opened(drawing_of(SLEEVE_STRAYS, 10))
    (sleeve,) = (each for each in answer["candidates"] if each["name"] == "sleeve")
    assert "off the track" in sleeve["problem"]
    view._on_message({"choose": "sleeve"})
    assert json.loads(view.__panel__().answer)["result"]["name"] == answer["result"]["name"]


def test_wishes_that_the_data_cannot_meet_are_set_aside_with_the_reason():
    track = trajviz.Track.planar([0, 50, 99], [0, 40, 0], time=[5, 9, 7])
    _, answer = opened(Dataset("mine", [track], 10), times=True, heights=True)
    assert answer["lacking"]["heights"] == "This data has no heights."
    assert "fix 2 is 2 s earlier" in answer["lacking"]["times"]
    assert answer["result"]["headline"] == "3 points become 3"


@pytest.mark.slow
def test_under_a_budget_the_words_are_those_of_the_chosen_formats_file(tmp_path):
    ride = trajviz.load_sample("ride_ardennes")[0]
    points = "".join(f'<trkpt lat="{y}" lon="{x}"/>' for x, y in zip(ride.x, ride.y, strict=True))
    marks = '<wpt lat="50" lon="5"/>' * 20
    gpx = f'<gpx version="1.1">{marks}<trk><trkseg>{points}</trkseg></trk></gpx>'
    (path := tmp_path / "ride.gpx").write_text(gpx)
    view, answer = opened(Dataset.from_tracks("ride", trajviz.read(path)), budget="50")

    def kept(answer):
        return int(answer["result"]["headline"].rpartition(" ")[2])

    assert 25 <= kept(answer) <= 30
    assert answer["candidates"][0]["figure"].endswith("for the tracks alone")
    view._on_message({"format": "csv"})  # It holds no waypoints.
    alone = json.loads(view.__panel__().answer)
    assert 45 <= kept(alone) <= 50
    assert alone["candidates"][0]["figure"] == f"within {alone['result']['zeta']}"
    assert alone["result"]["zeta"] != answer["result"]["zeta"]


def test_a_budget_that_none_can_meet_names_the_least_that_some_algorithm_can():
    ride = Dataset.from_sample("ride_ardennes")
    _, answer = opened(ride, heights=True, budget="20")
    least = answer["problem"].partition("Allow at least ")[2].partition(",")[0]
    assert "result" in opened(ride, heights=True, budget=least)[1]
    assert "result" not in opened(ride, heights=True, budget=str(int(least) - 1))[1]
