"""The usual names of the columns of borehole tables. An earlier name is preferred to a later one."""

from __future__ import annotations

from collections.abc import Sequence

from geoslope_io.readers.keys import LayerKeys

_MEASURES = ("depth", "md", "level", "elevation", "elev", "rl")


def _ends(*ends: str) -> tuple[str, ...]:
    """Such as "top_level", "elevation_of_top" and "layer_top"."""
    forms = ("{end}_{measure}", "{measure}_{end}", "{measure}_to_{end}", "{measure}_of_{end}")
    measured = (form.format(end=end, measure=measure) for measure in _MEASURES for end in ends for form in forms)
    of_strata = (form.format(ends[0], thing) for thing in ("layer", "stratum") for form in ("{1}_{0}", "{0}_of_{1}"))
    return (*ends, *measured, *of_strata)


USUAL_NAMES = {
    "id": (
        *("id", "bh_id", "hole_id", "holeid", "loca_id", "borehole", "borehole_id", "hole", "bh", "name"),
        *(
            f"{hole}_{label}"
            for hole in ("borehole", "hole", "bh", "boring", "bore", "drillhole", "dh", "well", "location", "point")
            for label in ("id", "no", "number", "name", "ref", "reference")
        ),
        *("boring", "exploratory_hole", "drillhole", "location", "bohrung", "sondage", "sondeo"),
    ),
    "collar": (
        *("collar", "gl", "ground_level", "loca_gl", "elevation", "elev", "level", "rl", "z", "hole_gl"),
        *(
            f"{top}_{level}"
            for top in ("collar", "ground", "surface", "ground_surface", "gs", "gl", "existing_ground")
            for level in ("level", "elevation", "elev", "el", "rl", "z", "height", "lvl")
        ),
        *("reduced_level", "egl", "ogl", "ngl", "gse", "altitude", "z_coord", "point_z", "gok", "cota", "cote"),
    ),
    "depth": (
        *("depth", "total_depth", "final_depth", "loca_fdep", "eoh", "hole_fdep", "hole_depth", "borehole_depth"),
        *("bh_depth", "boring_depth", "max_depth", "end_depth", "eoh_depth", "drilled_depth", "depth_drilled"),
        *("termination_depth", "end_of_hole", "td", "hole_length", "endteufe", "profondeur", "profundidad"),
    ),
    "top": (
        *("top", "from", "depth_from", "from_depth", "geol_top", "top_depth", "depth_top"),
        *_ends("top", "from", "start", "upper"),
        *("von", "desde", "toit"),
    ),
    "base": (
        *("base", "to", "depth_to", "to_depth", "geol_base", "bottom", "base_depth", "depth_base"),
        *_ends("base", "to", "bottom", "bot", "end", "lower"),
        *("bis", "hasta"),
    ),
    "code": (
        *("code", "unit", "geol_geol", "geol_leg", "material", "lithology", "litho", "stratum", "geology", "soil"),
        *("geol_geo2", "geol_form", "geol_bgs", "geology_code", "geological_unit", "geol_unit", "unit_code"),
        *("unit_name", "lith", "lith_code", "litho_code", "lithology_code", "soil_type", "rock_type", "material_type"),
        *("formation", "strata", "legend_code", "legend", "uscs", "lithologie", "litologia", "bodenart"),
    ),
    "inclination": (
        *("hole_incl", "horn_incl", "dip", "hole_dip", "collar_dip", "dip_angle", "plunge", "inclination", "incl"),
        *("inc", "hole_inclination", "inclination_angle", "hole_angle", "drill_angle", "angle", "rake", "zenith"),
        *(
            f"{angle}_{word}_{line}"
            for angle in ("dip", "inclination", "incl", "angle", "deviation")
            for word in ("from", "to", "off")
            for line in ("vertical", "vert", "horizontal", "horiz")
        ),
    ),
    "azimuth": ("hole_ornt", "horn_ornt", "azimuth", "azi", "az", "azim", "bearing", "orientation", "dip_direction"),
}
ANGLE_UNITS = ("deg", "degrees", "rad", "gon")
for _angle in ("inclination", "azimuth"):
    USUAL_NAMES[_angle] += tuple(f"{name}_{unit}" for name in USUAL_NAMES[_angle] for unit in ANGLE_UNITS)


def base_names(layers: Sequence[LayerKeys], index: int) -> tuple[str, ...]:
    """Of the column that holds the base of a layer."""
    own, below = layers[index], layers[index + 1]
    # A layer's first code is what the holes call it, as after its material has been renamed.
    coded = ((layer.codes or (layer.material,))[0] for layer in (own, below))
    return tuple(dict.fromkeys((*_base_names(own.material, below.material), *_base_names(*coded))))


def _base_names(own: str, below: str) -> tuple[str, ...]:
    bases = [f"{own}_base", f"{own}_bottom", f"base_{own}", f"base_of_{own}", f"bottom_of_{own}"]
    tops = [f"{below}_top", f"top_{below}", f"top_of_{below}"]
    measured = (f"{name}_{measure}" for name in (*bases, *tops) for measure in _MEASURES)
    reached = (f"depth_to_{name}" for name in (*bases, *tops, below))
    return (bases[0], own, tops[0], *bases[1:], *tops[1:], *measured, *reached, f"{own}_thickness")
