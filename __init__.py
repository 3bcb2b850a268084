"""LumPlace: the fewest, tidiest luminaires that meet EN 12464-1. The Python API is in `api`."""


def register() -> None:
    """Add LumPlace to Blender. The import is late so that `engine` can be used without bpy."""
    from .lumplace_addon import registration

    registration.register()


def unregister() -> None:
    """Take LumPlace out of Blender, leaving no timer or handler."""
    from .lumplace_addon import registration

    registration.unregister()
