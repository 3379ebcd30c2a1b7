"""What the QGIS plugin asks of the engine. The two are released together, so none of this is a public interface."""
