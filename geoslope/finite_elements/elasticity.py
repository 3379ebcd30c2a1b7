"""The stresses in a section under its weight, water and loads, by linear elasticity in plane strain."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from geoslope.errors import Notice
from geoslope.finite_elements.mesh import Mesh
from geoslope.finite_elements.pressures import spreading_notices
from geoslope.finite_elements.soil import MeshedSection
from geoslope.finite_elements.statics import held_edges, nodes_of, virtual_work
from geoslope.model.materials import Material, envelope_of, strength_model
from geoslope.model.schema import Array, problem_at
from geoslope.model.section import Section

# Triangles at the ground are this share of the relief, but no less than this share of the section's size.
_SIZE, _LEAST_SIZE, _GROWTH = 0.06, 0.006, 0.2
_DRAINED_RATIO, _UNDRAINED_RATIO = 0.3, 0.49
# An impenetrable material with no modulus is this many times as stiff as the stiffest soil.
_IMPENETRABLE_STIFFNESS = 100.0


class Stresses(NamedTuple):
    """Total stresses at each triangle's corners, as in `statics`. The mesh is measured from `origin`."""

    mesh: Mesh
    origin: Array
    values: Array


@dataclass(frozen=True)
class _Problem:
    """Strength does not bear on the stresses, so sections that differ only in that share them."""

    key: str
    shaking: float
    section: Section = field(compare=False)


def elastic_stresses(section: Section, shaking: float) -> Stresses:
    """`shaking` is the horizontal acceleration toward +x, in g."""
    key = section.model_dump_json(exclude={"materials": {"__all__": {"cohesion", "friction_angle"}}})
    return _solved(_Problem(key + repr(_elastic_constants(section).tolist()), shaking, section))


@lru_cache(maxsize=4)
def _solved(problem: _Problem) -> Stresses:
    section = MeshedSection(problem.section)
    domain, size = section.domain, max(_SIZE * section.relief, _LEAST_SIZE * problem.section.geometry.size)
    mesh = domain.coarsest_mesh().graded(lambda at: size + _GROWTH * domain.depths(at))
    soil = section.soil(mesh)
    loading = section.loading(mesh, soil, problem.shaking)
    strains, loads = virtual_work(mesh, loading)

    modulus, ratio = _elastic_constants(problem.section)[soil.zone].T
    shear = 3 * modulus / modulus.max() / (1 + ratio) / mesh.areas
    stiffness = np.column_stack([shear / (1 - 2 * ratio), shear, shear])
    to_stress = sparse.diags_array(np.tile(stiffness, 3).ravel()) @ strains.T
    # With this weighting, the sum over the corners integrates the product of two linear fields exactly.
    work = strains @ sparse.kron(sparse.eye_array(len(mesh)), np.kron(0.25 * (np.eye(3) + 1), np.eye(3)), "csr")
    # The soil's skeleton is elastic, so the law holds for effective stress.
    water = (-soil.pore_pressure[..., None] * (1, 0, 0)).ravel()

    held, moves = held_edges(mesh, loading), np.ones((len(loads) // 2, 2), bool)
    is_end = domain.on_ends(mesh, held)
    moves[nodes_of(mesh, held), 0] = moves[nodes_of(mesh, held[~is_end]), 1] = False
    free = moves.ravel()
    matrix = sparse.csc_array((work @ to_stress)[free][:, free])
    factors = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    stresses = to_stress[:, free] @ factors.solve((loads - work @ water)[free]) + water
    return Stresses(mesh, domain.origin, stresses.reshape(-1, 3, 3))


def _usual_ratio(material: Material) -> float:
    is_drained = strength_model(material).takes_pore_pressure and material.ratio is None
    return _DRAINED_RATIO if is_drained else _UNDRAINED_RATIO


def _elastic_constants(section: Section) -> Array:
    """Young's modulus and Poisson's ratio of each zone."""
    used = {zone.material: section.materials[zone.material] for zone in section.geometry.zones}
    given = [each.youngs_modulus for each in used.values() if each.youngs_modulus]
    found = {}
    for name, material in used.items():
        if given and not material.youngs_modulus and envelope_of(material) is not None:
            text = "is missing; fe-stress needs it in every soil or in none"
            raise problem_at(("materials", name, "youngs_modulus"), text)
        usual = max(given, default=1.0) * (_IMPENETRABLE_STIFFNESS if envelope_of(material) is None else 1.0)
        ratio = _usual_ratio(material) if material.poissons_ratio is None else material.poissons_ratio
        found[name] = (material.youngs_modulus or usual, ratio)
    return np.array([found[zone.material] for zone in section.geometry.zones])


def elastic_assumptions(section: Section) -> list[Notice]:
    used = {name: section.materials[name] for name in sorted(section.geometry.materials)}
    unknown = [name for name, each in used.items() if not each.youngs_modulus]
    texts = [
        f"{name} has no poissons_ratio, so {_usual_ratio(each):g} is used."
        for name, each in used.items()
        if each.poissons_ratio is None
    ]
    if sum(envelope_of(used[name]) is not None for name in unknown) > 1:
        texts.append("No soil has a youngs_modulus, so all are taken to be equally stiff.")
    texts += [
        f"{name} has no youngs_modulus, so it is taken to be {_IMPENETRABLE_STIFFNESS:g} times as stiff as the soil."
        for name in unknown
        if envelope_of(used[name]) is None
    ]
    if section.tension_crack.depth_range[1]:
        texts.append("The crack shortens the surface, but the stresses are those of uncracked ground.")
    return [*(Notice("assumption", text) for text in texts), *spreading_notices(section)]
