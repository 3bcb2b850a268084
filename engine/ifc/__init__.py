"""IFC files: their facts, their geometry, and light fixtures written for them. Only geometry needs ifcopenshell."""
