"""Checks of a bound's proof that share no code with the solver. They take their values from the section's keys."""

import math
from collections import defaultdict

import numpy as np
import shapely

WATER = 9.81


class Ground:
    """Weights, strengths, water and loads at any point. It knows Mohr-Coulomb and undrained soil, in SI units."""

    def __init__(self, section, factor):
        self.section, self.factor = section, factor

    def material(self, point):
        zone = min(self.section.geometry.zones, key=lambda zone: zone.shape.distance(shapely.Point(point)))
        return self.section.materials[zone.material]

    def hydrostatic(self, point):
        table = self.section.water.table
        return WATER * max(np.interp(point[0], *np.transpose(table)) - point[1], 0) if table else 0.0

    def body_force(self, material, point, way):
        weight = (self.hydrostatic(point) and material.saturated_unit_weight) or material.unit_weight
        return weight * np.array([way * self.section.seismic.kh, -1 - self.section.seismic.kv])

    def strength(self, material, point):
        """The reduced cohesion and friction angle, and the pore pressure."""
        if material.strength == "undrained":
            gain = material.cohesion_gradient * max((material.cohesion_datum or 0) - point[1], 0)
            return (material.cohesion + gain) / self.factor, 0.0, 0.0
        angle = math.atan(math.tan(math.radians(material.friction_angle)) / self.factor)
        return material.cohesion / self.factor, angle, self.hydrostatic(point)

    def traction(self, start, end, point):
        """On an edge of the outline that runs anticlockwise; or None if that is not on the ground."""
        if shapely.LineString(self.section.geometry.ground).distance(shapely.Point((start + end) / 2)) > 1e-4:
            return None
        inward = np.array([start[1] - end[1], end[0] - start[0]]) / math.dist(start, end)
        found = self.hydrostatic(point) * inward
        for load in self.section.surcharges:
            if load.x[0] < (start[0] + end[0]) / 2 < load.x[1]:
                push = inward if load.direction == "normal" else np.array([0, inward[1]])
                found = found + np.interp(point[0], load.x, load.pressure) * push
        return found


def _sides(triangles):
    found = defaultdict(list)
    for index, nodes in enumerate(triangles[:, :3].tolist()):
        for k in range(3):
            found[frozenset((nodes[k], nodes[k - 2]))].append((index, k, (k + 1) % 3))
    return found.values()


def stress_errors(found, way, factor=None):
    """The worst lack of balance, and the worst excess over the strength, in kPa. `way` is the earthquake's."""
    ground, mesh = Ground(found.section, factor or found.lower), found.stress_field.model.mesh
    corners = mesh.corners + (found.mechanism.points.min(axis=0) - mesh.points.min(axis=0))
    mean, half, shear = np.moveaxis(found.stress_field.stresses, 2, 0)
    tensors = np.stack([mean + half, shear, shear, mean - half], axis=2).reshape(-1, 3, 2, 2)
    unbalanced, excess, draw = [], [], np.random.default_rng(0)
    for points, stresses in zip(corners, tensors, strict=True):
        material, (first, second) = ground.material(points.mean(axis=0)), points[1:] - points[0]
        gradient = np.linalg.solve([first, second], (stresses[1:] - stresses[0]).reshape(2, 4)).reshape(2, 2, 2)
        residual = gradient[0, 0] + gradient[1, 1] + ground.body_force(material, points.mean(axis=0), way)
        unbalanced.append(np.abs(residual).max() * shapely.Polygon(points).area / np.ptp(points, axis=0).max())
        for shares in [*np.eye(3), *draw.dirichlet([1, 1, 1], 3)] if material.strength != "impenetrable" else ():
            cohesion, angle, pore = ground.strength(material, shares @ points)
            least, most = np.linalg.eigvalsh(np.tensordot(shares, stresses, 1)) + pore
            excess.append((most - least + (most + least) * math.sin(angle)) / 2 - cohesion * math.cos(angle))
            excess += [most] * bool(found.section.tension_crack.depth)
    for (index, start, end), *other in _sides(mesh.triangles):
        a, b = corners[index, [start, end]]
        outward = np.array([b[1] - a[1], a[0] - b[0]]) / math.dist(a, b)
        for own, theirs in ((start, 2), (end, 1)):
            if other:
                wanted = tensors[other[0][0], other[0][theirs]] @ outward
            elif (wanted := ground.traction(a, b, corners[index, own])) is None:
                continue
            unbalanced.append(np.abs(tensors[index, own] @ outward - wanted).max())
    return max(unbalanced), max(excess)


def _quadratic_terms(points):
    x, z = np.transpose(points)
    return np.column_stack([1 + 0 * x, x, z, x * x, x * z, z * z])


def work_rates(found, way):
    """The work of the loads and of the pore water, the dissipation, and the share of the strain that breaks a rule."""
    ground, mechanism = Ground(found.section, found.upper), found.mechanism
    work = dissipation = strain = broken = 0.0
    for nodes in mechanism.triangles:
        points, centre = mechanism.points[nodes], mechanism.points[nodes].mean(axis=0)
        material, share = ground.material(centre), shapely.Polygon(points[:3]).area / 3
        fit = np.linalg.solve(_quadratic_terms(points - centre), mechanism.velocities[nodes])
        # The middles of the sides integrate a quadratic exactly.
        for point, velocity in zip(points[3:], mechanism.velocities[nodes[3:]], strict=True):
            x, z = point - centre
            (ux, wx), (uz, wz) = np.array([[0, 1, 0, 2 * x, z, 0], [0, 0, 1, 0, x, 2 * z]]) @ fit
            swelling, shearing = ux + wz, math.hypot(ux - wz, uz + wx)
            cohesion, angle, pore = ground.strength(material, point)
            work += share * (ground.body_force(material, centre, way) @ velocity + pore * swelling)
            strain += share * shearing
            if material.strength == "impenetrable":
                broken += share * (shearing + abs(swelling))
            elif angle:
                dissipation += share * cohesion * swelling / math.tan(angle)
                broken += share * max(shearing * math.sin(angle) - swelling, 0)
            else:
                dissipation += share * cohesion * shearing
                broken += share * abs(swelling)
    for (index, start, end), *other in _sides(mechanism.triangles):
        nodes = mechanism.triangles[index, [start, 6 - start - end, end]]
        a, _, b = points = mechanism.points[nodes]
        for weight, point, velocity in zip((1, 4, 1), points, mechanism.velocities[nodes], strict=True):
            if not other:
                load = ground.traction(a, b, point)
                work += 0 if load is None else weight / 6 * math.dist(a, b) * load @ velocity
                broken += np.abs(velocity).max() * math.dist(a, b) * (load is None)
    return work, dissipation, broken / strain
