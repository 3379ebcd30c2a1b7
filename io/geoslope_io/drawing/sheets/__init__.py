"""Sheets for issue, as plain shapes. The DXF and the PDF both render them."""
