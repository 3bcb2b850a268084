"""IFC styles, and images and glass against Cycles."""

import bpy
import numpy as np
import pytest
from helpers import census
from modelling import box, mesh, paint

from lumplace.lumplace_addon.read.geometry import read_model
from lumplace.lumplace_addon.read.materials import read_material
from lumplace.lumplace_addon.read.shaders import LUMINANCE

SIDE = 64  # pixels of a render


def finish(scene, name):
    model = read_model(scene, set())
    return model.materials[model.meshes[model.names.index(name)].materials[0]]


def style(colour, wearer="IfcWall/Wall", number=0):
    """A material whose colour is in the viewport's setting alone, on a new object."""
    material = bpy.data.materials.new("Style")
    if material.node_tree is None:
        material.use_nodes = True
    material.diffuse_color = colour
    if number:
        material["BIMStyleProperties"] = {"ifc_definition_id": number}
    box(wearer, (0, 0, 0), (1, 1, 1), material)
    return material


def figures(material):
    found = read_material(material)
    return round(found.reflectance, 3), round(found.transmittance, 3), found.from_ifc


def test_a_revit_style_has_its_own_colour_and_transparency(scene):
    assert figures(style((0.2, 0.2, 0.2, 1))) == (0.2, 0, True) and finish(scene, "IfcWall/Wall").from_ifc
    assert figures(style((0.5, 0.5, 0.5, 0.1), "Renamed", number=7)) == (0.5, 0.9, True)


def test_a_style_with_a_diffuse_colour_keeps_it(scene):
    material = style((1, 1, 1, 1), number=7)
    material.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = (0.6, 0.6, 0.6, 1)
    assert figures(material) == (0.6, 0, True)


def test_an_artists_material_is_not_taken_for_a_style(scene):
    assert figures(style((0.2, 0.2, 0.2, 1), "Wall")) == (0.8, 0, False)
    (matt := paint(0.8)).diffuse_color = (1, 0, 0, 1)
    box("IfcWall/Repainted", (0, 0, 0), (1, 1, 1), matt)
    assert figures(matt) == (0.8, 0, False)
    style((0.5, 0.5, 0.5, 1), number=7)
    assert figures(style((0.2, 0.2, 0.2, 1))) == (0.8, 0, False)


def test_a_real_revit_import(add_on, shared):
    bpy.ops.wm.open_mainfile(filepath=str(shared / "buildings/revit_large.blend"))
    found = {each.name: each for each in read_model(bpy.context.scene, set()).materials}
    assert found["Default Wall"].reflectance == pytest.approx(0.5, abs=0.005) and found["Default Wall"].from_ifc
    assert found["Glass"].transmittance == pytest.approx(0.9)


def seen(scene, folder):
    """The mean luminance of the unit square from above, in Cycles, under a uniform white sky."""
    scene.world = bpy.data.worlds.new("White")
    if scene.world.node_tree is None:
        scene.world.use_nodes = True
    scene.world.node_tree.nodes["Background"].inputs[0].default_value = (1, 1, 1, 1)
    scene.collection.objects.link(camera := bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera")))
    camera.data.type, camera.data.ortho_scale, camera.location, scene.camera = "ORTHO", 1, (0.5, 0.5, 2), camera
    render = scene.render
    render.engine, render.filepath, render.image_settings.file_format = "CYCLES", str(folder / "seen.exr"), "OPEN_EXR"
    render.resolution_x = render.resolution_y = SIDE
    scene.cycles.samples, scene.cycles.use_denoising, scene.cycles.filter_width = 16, False, 0.01
    bpy.ops.render.render(write_still=True)
    return (np.reshape(bpy.data.images.load(render.filepath).pixels[:], (-1, 4))[:, :3] * LUMINANCE).sum(axis=1).mean()


def textured(image):
    tree = (material := paint(0.5, "Textured")).node_tree
    node = tree.nodes.new("ShaderNodeTexImage")
    node.image, node.interpolation = image, "Closest"
    tree.links.new(node.outputs[0], tree.nodes["Principled BSDF"].inputs["Base Color"])
    return material, node


def sheet(name, material, low=(0, 0), high=(1, 1), x=0):
    """A unit square of two faces, a quarter and three quarters wide, that spans a rectangle of UVs."""
    corners = [(u + x, v, 0) for u in (0, 0.25, 1) for v in (0, 1)]
    obj = mesh(name, corners, [(0, 2, 3, 1), (2, 4, 5, 3)], [material])
    unwrap(obj, "UVMap", low, high)
    return obj


def unwrap(obj, name, low, high):
    points = np.array([obj.data.vertices[loop.vertex_index].co[:2] for loop in obj.data.loops])
    uvs = low + (points - points.min(axis=0)) * np.subtract(high, low)
    obj.data.uv_layers.new(name=name).uv.foreach_set("vector", uvs.astype("f4").ravel())


def atlas():
    image = bpy.data.images.new("Atlas", 2, 2, float_buffer=True)
    image.pixels = [value for grey in (0.1, 0.7, 0.3, 0.9) for value in (grey, grey, grey, 1)]
    image.pack()
    return image


@pytest.mark.parametrize("space", ["sRGB", "Non-Color", "Rec.1886", "Display P3", "ACEScg", "Filmic sRGB"])
@pytest.mark.parametrize("kind", ["byte", "16-bit", "float"])
def test_images_in_any_colour_space(scene, tmp_path, space, kind):
    source = bpy.data.images.new("Source", 2, 1, float_buffer=kind != "byte", is_data=True)
    source.pixels = [0.6, 0.4, 0.2, 1, 0.3, 0.6, 0.5, 1]
    source.file_format = "OPEN_EXR" if kind == "float" else "PNG"
    source.save(filepath=(path := str(tmp_path / ("image.exr" if kind == "float" else "image.png"))))
    (image := bpy.data.images.load(path)).colorspace_settings.name = space
    sheet("Sheet", textured(image)[0])
    before = census()
    found = finish(scene, "Sheet")
    assert census() == before and image.is_float == (kind != "byte") and not found.estimated
    assert found.reflectance == pytest.approx(seen(scene, tmp_path), abs=0.006)


def test_each_mesh_has_the_part_of_an_atlas_that_it_covers(scene, tmp_path):
    material, _ = textured(atlas())
    sheet("Dark", material, (0, 0), (0.5, 0.5), x=2)
    sheet("Tiled", material, (-2, -2), (2, 2), x=4)
    uvs = sheet("Uneven", material).data.uv_layers[0].uv
    uvs.foreach_set("vector", [0.2, 0.2] * 4 + [0.8, 0.8] * 4)
    found = [finish(scene, name).reflectance for name in ("Dark", "Tiled", "Uneven")]
    assert found == pytest.approx([0.1, 0.5, 0.7], abs=0.005)
    assert found[2] == pytest.approx(seen(scene, tmp_path), abs=0.005)


@pytest.mark.parametrize("extension", ["REPEAT", "EXTEND", "CLIP", "MIRROR"])
@pytest.mark.parametrize("kind", ["POINT", "TEXTURE", "VECTOR"])
def test_a_named_map_through_a_mapping_node(scene, tmp_path, extension, kind):
    material, node = textured(atlas())
    unwrap(sheet("Sheet", material), "Second", (0.3, 0.1), (1.2, 0.6))
    tree = material.node_tree
    named, mapping = tree.nodes.new("ShaderNodeUVMap"), tree.nodes.new("ShaderNodeMapping")
    for name, value in (("Location", (0.3, -0.1, 0)), ("Rotation", (0, 0, 0.4)), ("Scale", (1.5, 0.7, 1))):
        mapping.inputs[name].default_value = value
    named.uv_map, mapping.vector_type, node.extension = "Second", kind, extension
    tree.links.new(named.outputs[0], mapping.inputs[0])
    tree.links.new(mapping.outputs[0], node.inputs[0])
    found = finish(scene, "Sheet")
    assert found.reflectance == pytest.approx(seen(scene, tmp_path), abs=0.01) and not found.estimated


def test_an_atlas_is_weighted_by_the_areas_of_a_stretched_object(scene):
    slab = box("Slab", (0, 0, 0), (1, 1, 1), textured(atlas())[0])
    slab.data.uv_layers.new().uv.foreach_set("vector", [0.2, 0.2] * 8 + [0.8, 0.8] * 16)
    slab.scale = (10, 10, 1)
    assert finish(scene, "Slab").reflectance == pytest.approx((200 * 0.1 + 40 * 0.9) / 240, abs=0.005)


@pytest.mark.parametrize("is_float", [False, True])
@pytest.mark.parametrize("space", ["sRGB", "Rec.1886", "ACEScg"])
def test_generated_images_in_any_colour_space(scene, tmp_path, space, is_float):
    image = bpy.data.images.new("Generated", 600, 600, float_buffer=is_float)
    image.colorspace_settings.name, image.generated_color = space, (0.7, 0.5, 0.2, 1)
    sheet("Sheet", textured(image)[0])
    assert finish(scene, "Sheet").reflectance == pytest.approx(seen(scene, tmp_path), abs=0.006)


def test_an_atlas_that_differs_from_side_to_side_is_an_estimate(scene):
    room = box("Room", (0, 0, 0), (1, 1, 1), textured(atlas())[0])
    room.data.uv_layers.new().uv.foreach_set("vector", [0.2, 0.2] * 4 + [0.8, 0.8] * 20)
    assert finish(scene, "Room").estimated


@pytest.mark.parametrize("colour", [1.0, 0.5, (0.7, 0.4, 0.2)])
def test_a_pane_of_principled_glass(scene, tmp_path, colour):
    inputs = (glass := paint(colour)).node_tree.nodes["Principled BSDF"].inputs
    inputs["Transmission Weight"].default_value, inputs["Roughness"].default_value = 1, 0
    box("Pane", (-1, -1, 0), (2, 2, 0.01), glass)
    mesh("Shade", [(-9, -9, 3), (9, -9, 3), (9, 9, 3), (-9, 9, 3)], [(0, 1, 2, 3)], [paint(0.0)])
    assert finish(scene, "Pane").transmittance ** 2 == pytest.approx(seen(scene, tmp_path), abs=0.02)
