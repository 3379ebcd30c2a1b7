"""The mesher covers any section once, follows its lines, and refines where it is told."""

import numpy as np
import pytest
import shapely

import hard_sections
import reference
from builders import SOIL, random_keys, slope
from geoslope import InputError, Section
from geoslope.finite_elements.meshing import domain_of

TWO = {"soil": SOIL, "other": SOIL | {"cohesion": 2}}


def layered(top, **keys):
    return slope(materials=TWO, layers=[{"material": "soil"}, {"material": "other", "top": top}], **keys)


def rough(seed):
    """Noisy ground, with a layer and a water table that keep crossing it and each other at slight angles."""
    draw, x = np.random.default_rng(seed), np.linspace(0, 80, 161)
    ground, top, table = (
        np.column_stack([x + 500_000, 2000 + 0.3 * x + np.round(draw.normal(0, 0.05, len(x)), 2)]) for _ in range(3)
    )
    return layered(top, ground=ground, bottom=1980, water={"table": table})


SECTIONS = {
    "lens": slope(materials=TWO, regions=[{"material": "other", "polygon": [[5, -3], [12, -4], [18, 2]]}]),
    "lens that touches the ground": slope(
        materials=TWO, regions=[{"material": "other", "polygon": [[10, 5], [12, -4], [18, 2]]}]
    ),
    "millimetre seam": slope(
        materials=TWO,
        layers=[
            {"material": "soil"},
            {"material": "other", "top": [[-30, -2], [50, 5]]},
            {"material": "soil", "top": [[-30, -2.001], [50, 4.999]]},
        ],
    ),
    "vertical faces": layered([[0, 3], [9, 3], [9, 1], [20, 1]], ground=[[0, 0], [0, 2], [5, 2], [5, 9], [20, 9]]),
    "pinched by the bottom": slope(bottom=[[-30, 3], [5, 2], [50, -9]]),
    "pond": slope(water={"table": [[-30, 4], [8, 4], [50, 9]]}),
    "rolling seam": hard_sections.rolling_seam(0),
    **{f"rough {seed}": rough(seed) for seed in range(3)},
    **{f"random {seed}": Section(**random_keys(seed)) for seed in range(3)},
}


def meshed(section):
    table = section.geometry.water_table
    domain = domain_of(section.geometry, [table.line] if table else [])
    return domain, domain.coarsest_mesh().graded(lambda at: 3 + domain.depths(at))


def assert_fills(section, domain, mesh):
    assert mesh.areas.min() > 0
    triangles = shapely.polygons(mesh.corners + domain.origin)
    slack = 4 * domain.grid
    for index, zone in enumerate(section.geometry.zones):
        own = domain.zone[mesh.patch] == index
        assert mesh.areas[own].sum() == pytest.approx(zone.shape.area, abs=slack * zone.shape.length)
        assert shapely.covers(zone.shape.buffer(slack), triangles[own]).all()
    # A node in the middle of another triangle's side would add to the outline.
    outline = shapely.linestrings(mesh.points[mesh.edges.nodes[mesh.edges.on_outline]])
    whole = shapely.union_all([zone.shape for zone in section.geometry.zones], grid_size=1e-8)
    assert shapely.length(outline).sum() == pytest.approx(whole.length, rel=1e-5)


@pytest.mark.parametrize("name", SECTIONS)
def test_the_triangles_fill_each_zone_and_join_edge_to_edge(name):
    domain, mesh = meshed(SECTIONS[name])
    assert_fills(SECTIONS[name], domain, mesh)
    draw = np.random.default_rng(0)
    for _ in range(3):
        mesh = mesh.refined(draw.random(len(mesh)) < 0.2).smoothed()
    assert_fills(SECTIONS[name], domain, mesh)


@pytest.mark.skipif(not reference.CASES.is_dir(), reason="the lidar sections are in the shared folder")
def test_it_meshes_lidar_ground_with_few_more_triangles_than_its_points_need():
    section = reference.case("lidar_oso_valley_200")
    domain, mesh = meshed(section)
    assert_fills(section, domain, mesh)
    assert len(mesh) < 4 * 4 * len(section.ground)


def test_no_triangle_crosses_the_water_table():
    section = SECTIONS["pond"]
    domain, mesh = meshed(section)
    x, z = np.moveaxis(mesh.corners + domain.origin, 2, 0)
    head = np.interp(x, *np.transpose(section.water.table)) - z
    assert ((head.min(axis=1) > -1e-4) | (head.max(axis=1) < 1e-4)).all()
    assert head.min() < -1 and head.max() > 1


def test_it_refines_where_it_is_told_and_nowhere_else():
    domain = domain_of(slope().geometry)
    toe = -domain.origin
    mesh = domain.coarsest_mesh().graded(lambda at: 0.1 + 0.5 * np.hypot(*(at - toe).T))
    distance, size = np.hypot(*(mesh.corners.mean(axis=1) - toe).T), mesh.side_lengths.max(axis=1)
    assert size[distance < 0.2].max() <= 0.2
    assert size[distance > 25].min() > 4
    assert np.degrees(mesh.angles.min()) > 10


def test_a_fan_has_no_wide_triangle_and_outlasts_refinement():
    domain, mesh = meshed(slope())
    toe = np.hypot(*(mesh.points + domain.origin).T).argmin()
    mesh = mesh.fanned(np.array([toe]), 0.2)
    mesh = mesh.refined(np.ones(len(mesh), bool)).smoothed()
    assert mesh.angles[mesh.triangles == toe].max() <= 0.2


def test_a_section_with_too_many_points_is_refused():
    x = np.linspace(-30, 50, 5000)
    with pytest.raises(InputError, match=r"5,0\d\d points.*Simplify"):
        domain_of(slope(ground=np.column_stack([x, np.sin(x)])).geometry)
