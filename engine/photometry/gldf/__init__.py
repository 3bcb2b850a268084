"""GLDF: a zip that holds product.xml, LDT or IES files, and 3D models.

A variant is the sum of its `Emitter`s. The light emitters inside one `Emitter` are alternatives. What product.xml
states overrules the photometric files.
"""
