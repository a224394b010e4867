"""Distances and map positions from vertiports' coordinates."""

import numpy as np

from ...model.arrays import Floats, Ints
from ..document import VERTIPORTS, Document
from ..schema import NetworkSection

EARTH_RADIUS_KM = 6371.0088


class Geography:
    """Coordinates as degrees (lon, lat) or on a flat map (x, y). NaN where a vertiport has none."""

    def __init__(self, document: Document, section: NetworkSection) -> None:
        self._document, self._km_per_unit = document, section.km_per_unit
        degrees = self._points(section, "lon", "lat")
        self._on_globe = not np.isnan(degrees).all()
        self._at = np.radians(degrees) if self._on_globe else self._points(section, "x", "y")
        self.located = ~np.isnan(self._at[:, 0])

    def distances(self) -> Floats:
        """Kilometres `[from, to]`, along the great circle where the coordinates are degrees."""
        east, north = self._at.T
        across, up = east[:, None] - east, north[:, None] - north
        if self._on_globe:
            shrink = np.outer(np.cos(north), np.cos(north))
            haversine = np.sin(up / 2) ** 2 + shrink * np.sin(across / 2) ** 2
            return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
        if self._km_per_unit is None and self.located.any():
            doubt = "Set network.km_per_unit to give their scale, or call degrees lon and lat."
            if _look_like_degrees(self._at[self.located]):
                doubt = (
                    "But they look like longitude and latitude, which would make every distance "
                    "some 100 times too short. If they are, call them lon and lat, or give "
                    'columns = { lon = "X", lat = "Y" }. If not, set network.km_per_unit = 1.'
                )
            self._document.warn(VERTIPORTS, f"x and y were taken as km. {doubt}")
        return np.hypot(across, up) * (self._km_per_unit or 1.0)

    def bearings(self) -> Floats:
        """Degrees from north `[from, to]`. On the globe, they are those halfway."""
        east, north = self._at.T
        across, up = east - east[:, None], north - north[:, None]
        if self._on_globe:
            across = ((across + np.pi) % (2 * np.pi) - np.pi) * np.cos((north + north[:, None]) / 2)
        return np.degrees(np.arctan2(across, up))

    def positions(self) -> Floats | None:
        """East and north on one scale, if every vertiport has coordinates."""
        if not self.located.all():
            return None
        if not self._on_globe:
            return self._at * (self._km_per_unit or 1.0)
        lon, lat = self._at.T
        east = (lon - lon[0] + np.pi) % (2 * np.pi) - np.pi  # Whole across the date line.
        flat = np.column_stack([east * np.cos(lat.mean()), lat])
        return EARTH_RADIUS_KM * (flat - flat.mean(axis=0))

    def _points(self, section: NetworkSection, east: str, north: str) -> Floats:
        pairs = [(getattr(row, east), getattr(row, north)) for row in section.vertiports]
        for row, pair in enumerate(pairs):
            if pair.count(None) == 1:
                given, absent = (north, east) if pair[0] is None else (east, north)
                raise self._document.error(
                    (*VERTIPORTS, row, absent),
                    f"{given} is given without {absent}. Give both.",
                )
        return np.array(pairs, dtype=float)


def nearest(sites: Floats, points: Floats) -> tuple[Ints, Floats]:
    """For each point, the nearest site and the km to it. Both are rows of latitude, longitude."""
    from scipy.spatial import KDTree

    def in_space(degrees: Floats) -> Floats:
        lat, lon = np.radians(degrees).T
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    chord, site = KDTree(in_space(sites)).query(in_space(points))
    return np.asarray(site), 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1))


def _look_like_degrees(points: Floats) -> bool:
    """A few degrees across, far from the origin, and with the fractions that a map gives."""
    extent, span = np.abs(points).max(axis=0), np.ptp(points, axis=0).max()
    in_bounds = extent.max() <= 360 and extent.min() <= 90
    return bool(in_bounds and span < min(10, extent.max() / 3) and (points % 0.5).any())
