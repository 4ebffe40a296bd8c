"""The papers in plain NumPy: radians, metres and seconds in and out.

Equation numbers with no author are those of the IERS Conventions (2003), chapter 5.
"""
