"""Reading scenes as architects model them."""

import bpy
import numpy as np
import pytest
from helpers import census, evaluate_at
from modelling import box, empty_scene, paint, rectangle, shell

from lumplace import api
from lumplace.engine.base import limits
from lumplace.engine.base.arrays import transform
from lumplace.lumplace_addon.read.geometry import read_model
from lumplace.lumplace_addon.read.materials import read_material

LIGHTS = [(1.5, 2, 3), (4.5, 2, 3)]
POINTS = [(x, y, 0.75) for x in (0.5, 2, 3.4, 5.5) for y in (0.5, 2, 3.5)]


def boxes(scene):
    """The bounds of everything that was read, sorted."""
    model = read_model(scene, set())
    placed = [transform(mesh.vertices, matrix) for mesh, matrix in zip(model.meshes, model.matrices, strict=True)]
    return sorted(np.round([*each.min(axis=0), *each.max(axis=0)], 3).tolist() for each in placed)


def cube(name="Cube"):
    return box(name, (0, 0, 0), (1, 1, 1))


def into_collection(obj, linked=True):
    collection = bpy.data.collections.new("Group")
    obj.users_collection[0].objects.unlink(obj)
    collection.objects.link(obj)
    if linked:
        bpy.context.scene.collection.children.link(collection)
    return collection


def instance(collection, location):
    bpy.context.scene.collection.objects.link(empty := bpy.data.objects.new("Instance", None))
    empty.instance_type, empty.instance_collection, empty.location = "COLLECTION", collection, location
    return empty


def lux(scene, point=(3, 2, 1)):
    return evaluate_at(api.add_room(scene, point=point), LIGHTS, POINTS).lux


@pytest.fixture
def tidy_lux(scene):
    shell(rectangle(0, 0, 6, 4), 3)
    return lux(scene)


def test_thick_overlapping_mirrored_and_doubled_walls_give_the_same_light(tidy_lux):
    scene = empty_scene()
    for _ in range(2):
        box("Floor", (-1, -1, -0.3), (7, 5, 0), paint(0.2))
    box("Ceiling", (-1, -1, 3), (7, 5, 3.3), paint(0.7)).hide_set(True)
    box("South", (-0.3, -0.3, -0.1), (6.3, 0, 3.1), paint(0.5)).data.flip_normals()
    box("North", (-0.3, -4.3, -0.1), (6.3, -4, 3.1), paint(0.5)).scale.y = -1
    sides = box("Sides", (-0.3, -0.3, -0.1), (0, 4.3, 3.1), paint(0.5))
    array = sides.modifiers.new("Array", "ARRAY")
    array.relative_offset_displace = (21, 0, 0)
    assert lux(scene) == pytest.approx(tidy_lux, rel=0.01)


@pytest.mark.parametrize("metres", [0.001, 0.3048])
def test_any_unit_scale(tidy_lux, metres):
    scene = empty_scene()
    scene.unit_settings.scale_length = metres
    shell(rectangle(0, 0, 6 / metres, 4 / metres), 3 / metres)
    assert lux(scene, np.array([3, 2, 1]) / metres) == pytest.approx(tidy_lux, rel=0.005)
    body = next(obj for obj in scene.objects if obj.name == "Luminaire 1")
    bpy.context.view_layer.update()
    assert (body.dimensions.x * metres, body.location.z * metres) == pytest.approx((0.595, 3), rel=1e-4)


def test_our_own_output_is_not_geometry(tidy_lux):
    scene = bpy.context.scene
    bpy.ops.lumplace.make_grid()
    scene.lumplace.rooms[0].grid.hide_render = False
    assert len(scene.objects) > 6 and boxes(scene) == [[0, 0, 0, 6, 4, 3]]


@pytest.mark.parametrize("how", ["eye", "monitor", "collection", "layer"])
def test_what_is_hidden_in_the_viewport_still_counts_and_is_left_alone(scene, how):
    obj = cube()
    collection = into_collection(obj)
    bpy.context.view_layer.update()
    obj.hide_set(how == "eye")
    obj.hide_viewport, collection.hide_viewport = how == "monitor", how == "collection"
    bpy.context.view_layer.layer_collection.children[0].hide_viewport = how == "layer"
    obj.location.x = 5
    before = census()
    assert boxes(scene) == [[5, 0, 0, 6, 1, 1]]
    assert census() == before and not obj.visible_get()


def test_what_does_not_render_does_not_count(scene):
    cube().hide_render = True
    into_collection(cube()).hide_render = True
    into_collection(cube())
    bpy.context.view_layer.layer_collection.children[1].exclude = True
    for name in ("IfcSpace/1", "IfcOpeningElement/Door", "IfcWallType/Brick"):
        cube(name)
    cube("IfcWall/Kept")
    assert len(boxes(scene)) == 1


def test_modifiers_count_as_they_render(scene):
    for shown, rendered in ((False, True), (True, False)):
        modifier = cube().modifiers.new("Array", "ARRAY")
        modifier.count, modifier.show_viewport, modifier.show_render = 3 + shown, shown, rendered
    assert boxes(scene) == [[0, 0, 0, 1, 1, 1], [0, 0, 0, 3, 1, 1]]


def test_instances_count_once_each_even_with_disabled_members(scene):
    collection = into_collection(cube(), linked=False)
    for name, z in (("hide_viewport", 2), ("hide_render", 4)):
        scene.collection.objects.unlink(member := cube())
        collection.objects.link(member)
        member.location.z = z
        setattr(member, name, True)
    instance(collection, (10, 0, 0))
    instance(collection, (20, 0, 0)).hide_set(True)
    assert boxes(scene) == [[x, 0, z, x + 1, 1, z + 1] for x in (10, 20) for z in (0, 2)]


def test_curves_geometry_nodes_and_linked_objects(scene, tmp_path):
    bpy.data.libraries.write(str(tmp_path / "library.blend"), {cube()})
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, wanted):
        wanted.objects = ["Cube"]
    scene.collection.objects.link(wanted.objects[0])
    bpy.ops.curve.primitive_bezier_circle_add(location=(9, 0, 0))
    bpy.context.object.data.extrude = 1
    tree = bpy.data.node_groups.new("Scatter", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    source, scatter, shape, out = map(
        tree.nodes.new, ("NodeGroupInput", "GeometryNodeInstanceOnPoints", "GeometryNodeMeshCube", "NodeGroupOutput")
    )
    for a, b in ((source, scatter.inputs["Points"]), (shape, scatter.inputs["Instance"]), (scatter, out.inputs[0])):
        tree.links.new(a.outputs[0], b)
    cube("Points").modifiers.new("Nodes", "NODES").node_group = tree
    assert len(boxes(scene)) == 2 + 1 + 8


def test_fine_detail_is_merged_without_changing_the_light(tidy_lux):
    scene = empty_scene()
    walls = shell(rectangle(0, 0, 6, 4), 3)
    divide = walls.modifiers.new("Divide", "SUBSURF")
    divide.subdivision_type, divide.levels, divide.render_levels = "SIMPLE", 7, 7
    assert lux(scene) == pytest.approx(tidy_lux, rel=0.01)


def test_too_many_triangles_are_refused(scene, monkeypatch):
    monkeypatch.setattr(limits, "TRIANGLES", 20)
    cube(), cube()
    with pytest.raises(api.LumPlaceError, match="24 triangles are more than the limit"):
        boxes(scene)


def nodes(material):
    tree = material.node_tree
    return tree, tree.nodes["Principled BSDF"], tree.nodes["Material Output"].inputs["Surface"]


def figures(material):
    found = read_material(material)
    return pytest.approx((found.reflectance, found.transmittance), abs=0.005)


def test_reflectance_is_the_luminance_of_the_base_colour(scene):
    material = paint((0.5, 0.2, 0.1), alpha=0.25)
    material.diffuse_color = (1, 1, 1, 1)
    assert figures(material) == (0.2126 * 0.5 + 0.7152 * 0.2 + 0.0722 * 0.1, 0.75)


def test_a_texture_is_averaged_in_linear_light_through_groups_and_mixes(scene):
    tree, principled, _ = nodes(material := paint(0.9))
    image = bpy.data.images.new("Stripes", 2, 1)
    image.pixels = [0, 0, 0, 1, 188 / 255, 188 / 255, 188 / 255, 1]
    group = bpy.data.node_groups.new("Darker", "ShaderNodeTree")
    for side in ("INPUT", "OUTPUT"):
        group.interface.new_socket("Colour", in_out=side, socket_type="NodeSocketColor")
    source, mix, out = map(group.nodes.new, ("NodeGroupInput", "ShaderNodeMix", "NodeGroupOutput"))
    mix.data_type, mix.blend_type = "RGBA", "MULTIPLY"
    mix.inputs[0].default_value, mix.inputs[7].default_value = 1, (0.8, 0.8, 0.8, 1)
    group.links.new(source.outputs[0], mix.inputs[6])
    group.links.new(mix.outputs[2], out.inputs[0])
    texture, user = tree.nodes.new("ShaderNodeTexImage"), tree.nodes.new("ShaderNodeGroup")
    texture.image, user.node_tree = image, group
    tree.links.new(texture.outputs[0], user.inputs[0])
    tree.links.new(user.outputs[0], principled.inputs["Base Color"])
    assert figures(material) == (0.2, 0) and not read_material(material).estimated
    texture.image = None
    assert read_material(material).estimated


def test_layered_shaders_and_glass(scene):
    tree, principled, surface = nodes(material := paint(0.6))
    mix, clear = tree.nodes.new("ShaderNodeMixShader"), tree.nodes.new("ShaderNodeBsdfTransparent")
    mix.inputs[0].default_value = 0.7
    for a, b in ((principled, mix.inputs[1]), (clear, mix.inputs[2]), (mix, surface)):
        tree.links.new(a.outputs[0], b)
    assert figures(material) == (0.6, 0.7)
    tree.links.new(tree.nodes.new("ShaderNodeBsdfGlass").outputs[0], surface)
    assert read_material(material).transmittance ** 2 == pytest.approx(0.92, abs=0.01)


def test_overrides_replace_reflectances_and_leave_materials_alone(tidy_lux):
    scene = empty_scene()
    box("Room", (0, 0, 0), (6, 4, 3), paint(0.9, "White"))
    room = api.add_room(scene, point=(3, 2, 1))
    room.calculation.use_ceiling = room.calculation.use_floor = True
    bpy.ops.lumplace.override_material(material="White")
    assert scene.lumplace.materials[0].reflectance == pytest.approx(0.9)
    scene.lumplace.materials[0].reflectance = 0.5
    result = evaluate_at(room, LIGHTS, POINTS)
    assert result.lux == pytest.approx(tidy_lux, rel=1e-3) and figures(bpy.data.materials["White"]) == (0.9, 0)
    assert {each.name: round(each.reflectance, 3) for each in result.site.surfaces} == {
        "ceiling": 0.7,
        "walls": 0.5,
        "floor": 0.2,
    }


def test_blenders_default_material_is_not_taken_for_a_white_floor(tidy_lux):
    scene = empty_scene()
    box("Room", (0, 0, 0), (6, 4, 3), paint(0.8, "Material"))
    assert lux(scene) == pytest.approx(tidy_lux, rel=1e-3)


def test_no_material_takes_the_usual_reflectances_and_says_so(tidy_lux):
    scene = empty_scene()
    box("Room", (0, 0, 0), (6, 4, 3))
    assert lux(scene) == pytest.approx(tidy_lux, rel=1e-3)
    assert "(no material)" in api.result(scene.lumplace.rooms[0]).warnings[0]
