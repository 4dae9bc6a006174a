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
_COURSE_POINT = {"time": TIME, "name": "Name", "desc": "Notes", "type": "PointType"}


def read(data: bytes, reading: Reading) -> list[Track]:
    """Positions and times, a column for each sensor, and the `lap` from 1."""
    fixes, paused, lap, document = Fixes(reading), False, 1, reading.document
    names = "Trackpoint", "Track", "Lap", "Activity", "Course", "CoursePoint"
    for element in elements(data, reading, *names):
        kind = local(element.tag)
        if kind == "Trackpoint":
            if paused:
                fixes.end_segment()
            in_lap = next(element.iterancestors("{*}Lap"), None) is not None
            fixes.add(_fix(element) | {"lap": lap} if in_lap else _fix(element))
        elif kind == "Lap":
            lap += 1
            document.extras["the laps' totals"] |= bool(text_of(element, "TotalTimeSeconds"))
        elif kind == "CoursePoint":
            own = _fix(element)
            about = {word: own.get(key) for word, key in _COURSE_POINT.items()}
            document.add_waypoint(own.get(LON), own.get(LAT), own.get("elevation"), about)
        elif kind in ("Activity", "Course"):
            words = {"desc": text_of(element, "Notes"), "type": element.get("Sport", "")}
            fixes.end_track(text_of(element, "Name"), about=words)
            lap = 1
        paused = kind == "Track"  # Until its lap ends.
    reading.set_aside(waypoint=len(document.waypoints))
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
