"""Rooms with several layers, fixed choices, or a layer that is no plain field.

Light adds up, so each layer brings a `family` of ways to draw it, and `joint` picks one of each. `spec` says what a
layer is, `areas` and `lines` make the families, and `together` is the way in.
"""
