"""Alignments, their profiles, and TIN surfaces from LandXML."""
