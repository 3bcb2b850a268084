"""How finely light is computed. docs/validation.md gives the measured error of each level."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Quality:
    """A patch's side in metres, the count past which patches grow instead, and numbers of rays.

    `search_rays` leave each allowed position, and `final_rays` leave each luminaire of a layout that is reported.
    """

    cell: float
    most_patches: int
    patch_rays: int
    gather_rays: int
    search_rays: int
    final_rays: int
    area_samples: int


QUALITIES = {
    "draft": Quality(1.0, 2500, 96, 128, 512, 2048, 16),
    "normal": Quality(0.5, 5000, 144, 512, 1536, 8192, 36),
    "fine": Quality(0.35, 14000, 384, 2048, 4096, 32768, 100),
}
