from geoslope.equilibrium.solver import solve
from geoslope.model.section import Section
from geoslope.model.surfaces import Circle, Polyline, Spline
from geoslope.search.critical import search
