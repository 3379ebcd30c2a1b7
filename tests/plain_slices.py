"""The method of slices as a textbook has it. It shares no code with the kernel, and reads a section's raw keys.

The mass slides to the left. Soils are Mohr-Coulomb, and the only loads are vertical surcharges.
"""

import numpy as np
import shapely
from scipy.optimize import brentq, fsolve


class PlainSlices:
    def __init__(self, section, points, count=400, strips=1500):
        edges = np.union1d(np.linspace(points[0, 0], points[-1, 0], count + 1), points[:, 0])
        edges = np.union1d(edges, np.clip(np.array(section.ground)[:, 0], edges[0], edges[-1]))
        self.edges = edges = edges[np.diff(edges, prepend=-np.inf) > 1e-9]
        self.floor = np.interp(edges, *points.T)
        self.x, self.z, self.b = (edges[1:] + edges[:-1]) / 2, (self.floor[1:] + self.floor[:-1]) / 2, np.diff(edges)
        self.alpha = np.arctan2(np.diff(self.floor), self.b)
        self.length = self.b / np.cos(self.alpha)
        self.section, self.top = section, np.interp(edges, *np.array(section.ground).T)

        height = (self.top[1:] + self.top[:-1]) / 2 - self.z
        rise = height[:, None] * (np.arange(strips) + 0.5) / strips
        unit_weight, cohesion, friction, pore = self._soil(self.x[:, None], self.z[:, None] + rise)
        weight = unit_weight.mean(axis=1) * height * self.b
        self.c, self.tan_phi, self.u = (values[:, 0] for values in self._soil(self.x[:, None], self.z[:, None])[1:])
        self.down = weight * (1 + section.seismic.kv)
        for load in section.surcharges:
            covered = np.diff(np.clip(edges, *load.x))
            self.down = self.down + covered * np.interp(self.x, load.x, load.pressure)
        self.out = weight * section.seismic.kh
        self.out_level = self.z + (unit_weight * rise).sum(axis=1) / unit_weight.sum(axis=1)
        sides = (friction.mean(axis=1), cohesion.mean(axis=1) * height, pore.mean(axis=1) * height)
        self.side_friction, self.side_cohesion, self.side_water = (self._on_edges(values) for values in sides)

    def _soil(self, x, z):
        section, x = self.section, np.broadcast_to(x, z.shape)
        names = list(section.materials)
        index = np.full(z.shape, names.index(section.layers[0].material))
        for layer in section.layers[1:]:
            index[z < np.interp(x, *np.array(layer.top).T)] = names.index(layer.material)
        for region in section.regions:
            index[shapely.contains_xy(shapely.Polygon(region.polygon), x, z)] = names.index(region.material)
        head = np.interp(x, *np.array(section.water.table).T) - z if section.water.table else -np.ones_like(z)
        table = [
            (m.unit_weight, m.saturated_unit_weight or m.unit_weight, m.cohesion, m.friction_angle)
            for m in section.materials.values()
        ]
        dry, wet, cohesion, angle = np.moveaxis(np.array(table)[index], -1, 0)
        return np.where(head > 0, wet, dry), cohesion, np.tan(np.radians(angle)), 9.81 * np.maximum(head, 0)

    def _on_edges(self, values):
        return np.concatenate([values[:1], (values[1:] + values[:-1]) / 2, values[-1:]])

    def _sides(self, method, fos, scale):
        """On each edge, the shear is ratio * thrust + constant."""
        ground, base = self._on_edges(np.diff(self.top) / self.b), self._on_edges(np.tan(self.alpha))
        sine = np.sin(np.pi * (self.edges - self.edges[0]) / np.ptp(self.edges))
        one, chord = np.ones_like(sine), (self.floor[-1] - self.floor[0]) / np.ptp(self.edges)
        sarma = np.array([self.side_friction, self.side_cohesion - self.side_water * self.side_friction]) / fos
        return {
            "bishop": (0 * one, 0 * one),
            "janbu": (0 * one, 0 * one),
            "corps-1": (chord * one, 0 * one),
            "corps-2": (ground, 0 * one),
            "lowe-karafiath": ((ground + base) / 2, 0 * one),
            "spencer": (scale * one, 0 * one),
            "morgenstern-price": (scale * sine, 0 * one),
            "sarma-1": sarma,
            "sarma-2": scale * sarma,
            "sarma-3": scale * sine * sarma,
            "correia": (0 * one, scale * sine * self.down.sum()),
        }[method]

    def _march(self, method, fos, scale):
        """Each slice's two force equations in turn. Returns the thrust left over, and the base normal forces."""
        ratio, constant = self._sides(method, fos, scale)
        thrust = shear = 0.0
        normals = []
        for i, (sin, cos) in enumerate(zip(np.sin(self.alpha), np.cos(self.alpha), strict=True)):
            fixed, friction = (self.c[i] - self.u[i] * self.tan_phi[i]) * self.length[i] / fos, self.tan_phi[i] / fos
            across, up = friction * cos - sin, friction * sin + cos
            pushed = thrust + fixed * cos - self.out[i]
            normal = (ratio[i + 1] * pushed + constant[i + 1] - shear - fixed * sin + self.down[i]) / (
                up - ratio[i + 1] * across
            )
            thrust = pushed + normal * across
            shear = ratio[i + 1] * thrust + constant[i + 1]
            normals.append(normal)
        return thrust, np.array(normals)

    def _unbalanced(self, normal, fos, centre):
        """Horizontal force and moment on the whole mass."""
        shear = (self.c * self.length + (normal - self.u * self.length) * self.tan_phi) / fos
        across = shear * np.cos(self.alpha) - normal * np.sin(self.alpha)
        up = shear * np.sin(self.alpha) + normal * np.cos(self.alpha) - self.down
        moment = (self.x - centre[0]) * up - (self.z - centre[1]) * across + (self.out_level - centre[1]) * self.out
        return (across - self.out).sum(), moment.sum()

    def fos(self, method, near, scale=0.3, centre=(0.0, 0.0)):
        def residuals(fos, scale):
            if method.startswith("ordinary"):
                return self._unbalanced(self.down * np.cos(self.alpha) - self.out * np.sin(self.alpha), fos, centre)
            return self._unbalanced(self._march(method, fos, scale)[1], fos, centre)

        if method in ("spencer", "morgenstern-price", "sarma-2", "sarma-3", "correia"):
            found, _, converged, _ = fsolve(lambda pair: residuals(*pair), [1.02 * near, scale], full_output=True)
            assert converged == 1
            return found[0]
        return brentq(lambda fos: residuals(fos, 0.0)[method in ("ordinary", "bishop")], 0.85 * near, 1.15 * near)
