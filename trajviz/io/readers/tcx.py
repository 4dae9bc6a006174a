"""TCX: each activity or course is a track. Its laps follow on; a pause starts a segment."""

from trajviz.errors import InputError
from trajviz.io.readers.fixes import LAT, LON, TIME, Fixes
from trajviz.io.readers.safe_xml import Element, elements, local, text_of
from trajviz.io.reading import Reading
from trajviz.model.track import Track

_KEYS = {
    "LongitudeDegrees": LON,
    "LatitudeDegrees": LAT,
    "Time": TIME,
    "AltitudeMeters": "elevation",
    "DistanceMeters": "distance",
    "HeartRateBpm": "heart_rate",
    "Cadence": "cadence",
    "RunCadence": "run_cadence",
    "SensorState": "sensor_state",
    "Speed": "speed",
    "Watts": "power",
}


def read(data: bytes, reading: Reading) -> list[Track]:
    """Positions and times, and a column for each sensor."""
    fixes, paused = Fixes(reading), False
    for element in elements(data, reading, "Trackpoint", "Track", "Lap", "Activity", "Course"):
        kind = local(element.tag)
        if kind == "Trackpoint":
            if paused:
                fixes.end_segment()
            fixes.add(_fix(element))
        elif kind in ("Activity", "Course"):
            fixes.end_track(text_of(element, "Name"))
        paused = kind == "Track"  # Until its lap ends.
    if not fixes:
        raise InputError("It holds no track: no activity or course in it has a trackpoint.")
    return fixes.tracks()


def _fix(point: Element) -> dict[str, str]:
    fix = {}
    for child in point.iterdescendants():
        if (text := child.text) and (text := text.strip()) and (name := local(child.tag)):
            name = local(child.getparent().tag) if name == "Value" else name
            fix[_KEYS.get(name, name)] = text
    return fix
