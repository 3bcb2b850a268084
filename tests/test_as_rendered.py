"""What renders is what counts: each scene is read, and compared with what Blender hands to a render engine."""

import pickle

import bmesh
import bpy
import numpy as np
import pytest
from modelling import box, mesh, paint, rectangle, shell
from test_reading import boxes, cube, instance, into_collection

from lumplace import api
from lumplace.engine.base import limits
from lumplace.engine.base.arrays import transform
from lumplace.engine.geometry.surfaces import Frame
from lumplace.lumplace_addon.read import evaluated
from lumplace.lumplace_addon.read.geometry import read_model
from lumplace.lumplace_addon.read.places import read_layout

UNIT = [0, 0, 0, 1, 1, 1]
KINDS = ("objects", "meshes", "curves", "collections", "scenes", "node_groups", "particles", "images", "shape_keys")


def rendered(scene):
    """The bounds and triangle count of every mesh that a render is given, sorted."""
    found = []

    class Witness(bpy.types.RenderEngine):
        bl_idname = bl_label = "WITNESS"

        def render(self, depsgraph):
            for each in depsgraph.object_instances:
                if each.show_self and each.object.type == "MESH" and len(each.object.data.polygons):
                    points = np.array([each.matrix_world @ vertex.co for vertex in each.object.data.vertices])
                    found.append([*points.min(axis=0), *points.max(axis=0), len(each.object.data.loop_triangles)])

    bpy.utils.register_class(Witness)
    try:
        scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
        scene.render.engine, scene.render.resolution_x, scene.render.resolution_y = "WITNESS", 4, 4
        bpy.ops.render.render()
    finally:
        scene.render.engine = "CYCLES"
        bpy.utils.unregister_class(Witness)
    return sorted(np.round(found, 3).tolist())


def state():
    blocks = {kind: sorted((each.name, each.users) for each in getattr(bpy.data, kind)) for kind in KINDS}
    return blocks, [(obj.mode, obj.select_get(), obj.hide_viewport) for obj in bpy.context.view_layer.objects]


def read(scene):
    """As `rendered`, but from the model. Reading must leave no trace, and report no update as the user's."""
    bpy.context.view_layer.update()
    before, updates = state(), []

    def watch(_, depsgraph):
        if not evaluated.is_revealing:
            updates.extend(depsgraph.updates)

    bpy.app.handlers.depsgraph_update_post.append(watch)
    try:
        model = pickle.loads(pickle.dumps(read_model(scene, set())))
        bpy.context.view_layer.update()
    finally:
        bpy.app.handlers.depsgraph_update_post.remove(watch)
    assert state() == before and not updates
    found = []
    for each, matrix in zip(model.meshes, model.matrices, strict=True):
        points = transform(each.vertices, matrix)
        found.append([*points.min(axis=0), *points.max(axis=0), len(each.triangles)])
    return sorted(np.round(found, 3).tolist())


def agreed(scene):
    found = read(scene)
    assert np.array(found) == pytest.approx(np.array(rendered(scene)), abs=0.002)
    return found


def remarks(scene):
    return read_model(scene, set()).remarks


def moved(obj, *location):
    obj.location = location
    return obj


def node_tree(*kinds):
    tree = bpy.data.node_groups.new("Nodes", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    return tree, *map(tree.nodes.new, ("NodeGroupInput", "NodeGroupOutput", *kinds))


def mixed_collection():
    """A collection, outside the scene, of cubes at heights 0, 2 and 4: plain, viewport-disabled, render-disabled."""
    collection = into_collection(cube(), linked=False)
    for name, z in (("hide_viewport", 2), ("hide_render", 4)):
        bpy.context.scene.collection.objects.unlink(member := moved(cube(), 0, 0, z))
        collection.objects.link(member)
        setattr(member, name, True)
    return collection


def test_a_volume_blocks_nothing(scene):
    tree = (haze := paint(0.5, "Haze")).node_tree
    tree.links.new(tree.nodes.new("ShaderNodeVolumeScatter").outputs[0], tree.nodes["Material Output"].inputs["Volume"])
    box("Haze", (0, 0, 0), (1, 1, 1), haze)
    assert boxes(scene) == [UNIT]
    tree.nodes.remove(tree.nodes["Principled BSDF"])
    assert boxes(scene) == []
    box("Tank", (0, 0, 0), (1, 1, 1), paint(0.3), haze)
    assert [len(each.triangles) for each in read_model(scene, set()).meshes] == [2]


def test_background_scenes_count_however_deep(scene):
    front = scene
    for x in (2, 4):
        front.background_set = front = bpy.data.scenes.new("Set")
        for z, setting in enumerate(("hide_select", "hide_viewport", "hide_render")):
            scene.collection.objects.unlink(obj := moved(cube(), x, 0, z))
            front.collection.objects.link(obj)
            setattr(obj, setting, True)
    assert [each[:3] for each in agreed(scene)] == [[x, 0, z] for x in (2, 4) for z in (0, 1)]


@pytest.mark.parametrize("how", ["exclude", "hide_render", "hide_viewport"])
def test_luminaires_count_only_in_collections_that_render(scene, how):
    room = api.add_room(scene, shell(rectangle(0, 0, 6, 4), 3))
    room.calculation.quality = "draft"
    api.evaluate(room, [api.Placement(2, 2, 3), api.Placement(4, 2, 3)])
    inner = into_collection(scene.objects["Luminaire 1"], linked=False)
    scene.collection.children.link(outer := bpy.data.collections.new("Outer"))
    outer.children.link(inner)
    setattr(bpy.context.view_layer.layer_collection.children["Outer"] if how == "exclude" else outer, how, True)
    assert sorted(each.x for each in read_layout(scene, room)) == ([2, 4] if how == "hide_viewport" else [4])
    assert not remarks(scene)


def test_a_mesh_in_edit_mode_counts_with_its_edits_wherever_it_is_used(scene):
    obj = cube()
    obj.shape_key_add()
    obj.modifiers.new("Array", "ARRAY").show_in_editmode = False
    scene.collection.objects.link(moved(bpy.data.objects.new("Twin", obj.data), 5, 0, 0))
    instance(into_collection(obj), (10, 0, 0))
    bpy.context.view_layer.update()
    bpy.context.view_layer.objects.active = obj
    bpy.ops.object.mode_set(mode="EDIT")
    for vertex in bmesh.from_edit_mesh(obj.data).verts:
        vertex.co.z *= 3
    bmesh.update_edit_mesh(obj.data)
    assert read(scene) == [[0, 0, 0, 2, 1, 3, 24], [5, 0, 0, 6, 1, 3, 12], [10, 0, 0, 12, 1, 3, 24]]
    assert obj.mode == "EDIT"
    bpy.ops.object.mode_set(mode="OBJECT")
    assert agreed(scene)[0][5] == 3


def test_is_viewport_is_false_in_nested_groups(scene):
    inner, source, out, switch, asked, big = node_tree(
        "GeometryNodeSwitch", "GeometryNodeIsViewport", "GeometryNodeMeshCube"
    )
    switch.input_type = "GEOMETRY"
    big.inputs["Size"].default_value = (4, 4, 4)
    for a, b in (
        (asked, switch.inputs[0]),
        (big, switch.inputs[1]),
        (source, switch.inputs[2]),
        (switch, out.inputs[0]),
    ):
        inner.links.new(a.outputs[0], b)
    outer, source, out, group = node_tree("GeometryNodeGroup")
    group.node_tree = inner
    outer.links.new(source.outputs[0], group.inputs[0])
    outer.links.new(group.outputs[0], out.inputs[0])
    cube().modifiers.new("Nodes", "NODES").node_group = outer
    assert agreed(scene) == [[-2, -2, -2, 2, 2, 2, 12]]


@pytest.mark.parametrize("how", ["whole", "separate", "realized", "input"])
def test_collection_info_gives_what_renders(scene, how):
    tree, source, out, info, realize = node_tree("GeometryNodeCollectionInfo", "GeometryNodeRealizeInstances")
    info.inputs["Separate Children"].default_value = how == "separate"
    tree.links.new(info.outputs[0], realize.inputs[0])
    tree.links.new((realize if how == "realized" else info).outputs[0], out.inputs[0])
    socket = tree.interface.new_socket("Collection", socket_type="NodeSocketCollection")
    modifier = cube().modifiers.new("Nodes", "NODES")
    modifier.node_group = tree
    if how != "input":
        info.inputs["Collection"].default_value = mixed_collection()
    else:
        tree.links.new(source.outputs[1], info.inputs["Collection"])
        if hasattr(modifier, "properties"):
            getattr(modifier.properties.inputs, socket.identifier).value = mixed_collection()
        else:
            modifier[socket.identifier] = mixed_collection()
    heights = [each[2] for each in agreed(scene)]
    assert heights == [0, 2] or how in ("separate", "realized")


@pytest.mark.parametrize("setting", ["hide_viewport", "hide_render", "array"])
def test_object_info_gives_what_renders(scene, setting):
    tree, _, out, info = node_tree("GeometryNodeObjectInfo")
    info.inputs["Object"].default_value = part = cube("Part")
    info.inputs["As Instance"].default_value = True
    tree.links.new(info.outputs["Geometry"], out.inputs[0])
    moved(cube(), 5, 0, 0).modifiers.new("Nodes", "NODES").node_group = tree
    if setting == "array":
        part.modifiers.new("Array", "ARRAY").show_viewport = False
    else:
        setattr(part, setting, True)
    assert agreed(scene)[-1][3] == 6 + (setting == "array")


@pytest.mark.parametrize("kind", ["SUBSURF", "MULTIRES", "simplified"])
def test_subdivision_has_its_render_level(scene, kind):
    bpy.context.view_layer.objects.active = obj = cube()
    modifier = obj.modifiers.new("Divide", "MULTIRES" if kind == "MULTIRES" else "SUBSURF")
    for _ in range(2 * (kind == "MULTIRES")):
        bpy.ops.object.multires_subdivide(modifier="Divide")
    modifier.levels, modifier.render_levels = (3, 3) if kind == "simplified" else (0, 2)
    scene.render.simplify_subdivision, scene.render.simplify_subdivision_render = 0, 2
    scene.render.use_simplify = kind == "simplified"
    assert agreed(scene)[0][6] == 12 * 4**2


def test_a_subdivision_too_fine_to_read_is_remarked_on(scene, monkeypatch):
    monkeypatch.setattr(limits, "TRIANGLES", 100)
    cube().modifiers.new("Divide", "SUBSURF").render_levels = 3
    assert read(scene)[0][6] == 48 and "'Cube' renders too finely" in remarks(scene)[0].text


def test_render_only_settings_count_in_instances_cutters_and_curves(scene):
    (member := cube()).modifiers.new("Array", "ARRAY").show_viewport = False
    instance(into_collection(member, linked=False), (10, 0, 0))
    cutter = box("Cutter", (-1, -1, -1), (0.25, 2, 2))
    cutter.modifiers.new("Array", "ARRAY").relative_offset_displace = (0.2, 0, 0)
    cutter.modifiers[0].show_viewport, cutter.hide_render = False, True
    cutter.modifiers.new("Remesh", "REMESH").show_render = False
    boolean = cube().modifiers.new("Cut", "BOOLEAN")
    boolean.object, boolean.use_self = cutter, True
    bpy.ops.curve.primitive_bezier_circle_add(location=(20, 0, 0))
    bpy.context.object.data.extrude, bpy.context.object.data.render_resolution_u = 1, 2
    cut, arrayed, ring = agreed(scene)
    assert (cut[0], arrayed[3], ring[6]) == (0.5, 12, 16)


@pytest.mark.parametrize("kind", ["VERTS", "FACES"])
@pytest.mark.parametrize("how", ["plain", "parent", "child", "child_render", "self_viewport", "self_render"])
def test_instancers_on_vertices_and_faces(scene, kind, how):
    parent = moved(mesh("Parent", [(0, 0, 0), (4, 0, 0), (4, 4, 0), (0, 4, 0)], [(0, 1, 2, 3)]), 10, 0, 0)
    child = moved(cube(), 0, 0, 1)
    child.parent, parent.instance_type = parent, kind
    child.matrix_parent_inverse.translation = (0, 0, 2)
    parent.hide_viewport, child.hide_viewport, child.hide_render = how == "parent", how == "child", "d_render" in how
    parent.show_instancer_for_viewport, parent.show_instancer_for_render = how != "self_viewport", how != "self_render"
    copies = 0 if how == "child_render" else 4 if kind == "VERTS" else 1
    if (kind, how) == ("FACES", "self_render"):  # here Blender 4.5 now and then gives a render a broken matrix
        assert read(scene) == [[12, 2, 3, 13, 3, 4, 12]]
    else:
        assert len(agreed(scene)) == copies + (how != "self_render")


@pytest.mark.parametrize(("setting", "count"), [("hide_viewport", 3), ("hide_render", 1)])
@pytest.mark.parametrize("what", ["instancer", "collection"])
def test_hidden_instancers_inside_instances(scene, what, setting, count):
    cube()
    inner = instance(members := mixed_collection(), (3, 0, 0))
    instance(into_collection(inner, linked=False), (10, 0, 0))
    setattr(inner if what == "instancer" else members, setting, True)
    assert len(agreed(scene)) == count


@pytest.mark.parametrize(
    ("settings", "count"),
    [
        ({"display_percentage": 10}, 20),
        ({"display_method": "NONE"}, 20),
        ({"child_type": "SIMPLE", "child_percent": 1, "rendered_child_count": 3}, 60),
    ],
)
def test_particles_count_in_full(scene, settings, count):
    emitter = box("Emitter", (0, 0, 0), (9, 9, 1))
    emitter.modifiers.new("Particles", "PARTICLE_SYSTEM")
    particles = emitter.particle_systems[0].settings
    particles.type, particles.count, particles.render_type = "HAIR", 20, "OBJECT"
    particles.instance_object = cube()
    for name, value in settings.items():
        setattr(particles, name, value)
    assert len(agreed(scene)) == 2 + count


@pytest.mark.parametrize("is_counted", [False, True])
def test_particles_of_a_collection_use_the_members_that_render(scene, is_counted):
    emitter = box("Emitter", (0, 0, 0), (9, 9, 1))
    emitter.modifiers.new("Particles", "PARTICLE_SYSTEM")
    particles = emitter.particle_systems[0].settings
    particles.type, particles.count = "HAIR", 6
    assert "'Emitter' has hair" in remarks(scene)[0].text
    particles.render_type, particles.instance_collection = "COLLECTION", mixed_collection()
    particles.use_collection_count = is_counted
    for size, member in enumerate(particles.instance_collection.objects, 1):
        member.scale = (size,) * 3
    if is_counted:
        assert "use counts of a collection" in remarks(scene)[0].text
    else:
        assert len(agreed(scene)) == 1 + 6 and not remarks(scene)


def test_a_linked_ifc_model_is_remarked_on(scene, tmp_path):
    path = str(tmp_path / "house.ifc.cache.blend")
    bpy.data.libraries.write(path, {into_collection(cube("Chunk"), linked=False)})
    with bpy.data.libraries.load(path, link=True) as (_, wanted):
        wanted.collections = ["Group"]
    instance(wanted.collections[0], (5, 0, 0))
    (remark,) = remarks(scene)
    assert "'house.ifc.cache.blend' has lost its classes" in remark.text and remark.box[0, 0] == 5


def test_a_hidden_simulation_is_remarked_on(scene):
    (curtain := cube("Curtain")).modifiers.new("Cloth", "CLOTH")
    assert not remarks(scene)
    curtain.hide_set(True)
    assert "'Curtain' is simulated" in remarks(scene)[0].text


def test_an_object_that_keyframes_hide_from_the_viewport_is_remarked_on(scene):
    (obj := cube()).hide_viewport = True
    obj.keyframe_insert("hide_viewport")
    assert boxes(scene) == [UNIT] or "keyframes disable it" in remarks(scene)[0].text


def test_a_cutter_that_renders_is_remarked_on(scene):
    scene.unit_settings.scale_length = 2
    cutter = box("Door", (0.2, -1, 0), (0.8, 2, 0.5))
    cube("Wall").modifiers.new("Cut", "BOOLEAN").object = cutter
    cutter.hide_set(True)
    (remark,) = remarks(scene)
    assert remark.kind == "cutter" and "'Door' cuts 'Wall'" in remark.text
    assert remark.box == pytest.approx(np.array([(0.4, -2, 0), (1.6, 4, 1)]))
    cutter.hide_render = True
    assert not remarks(scene)


def test_other_lights_are_remarked_on_and_leave_the_fingerprint_alone(scene):
    cube()
    everywhere = Frame(), np.array([[-99] * 3, [99] * 3])
    before = read_model(scene, set()).fingerprint(*everywhere)
    for x, name in enumerate(("Lamp", "Hidden", "Off", "Member", "Sun")):
        light = bpy.data.lights.new(name, "SUN" if name == "Sun" else "POINT")
        scene.collection.objects.link(obj := moved(bpy.data.objects.new(name, light), x, 0, 2))
        obj.hide_viewport, obj.hide_render = name == "Hidden", name == "Off"
    instance(into_collection(scene.objects["Member"], linked=False), (10, 0, 0))
    model = read_model(scene, set())
    places = {each.text.split("'")[1]: each.box is not None and each.box[0, 0] for each in model.remarks}
    assert places == {"Lamp": 0, "Hidden": 1, "Instance / Member": 13, "Sun": False}
    assert {each.kind for each in model.remarks} == {"light"} and model.fingerprint(*everywhere) == before


def test_only_strongly_emissive_faces_are_remarked_on(scene):
    inputs = (glow := paint(0.5, "Glow")).node_tree.nodes["Principled BSDF"].inputs
    inputs["Emission Color"].default_value, inputs["Emission Strength"].default_value = (1, 1, 1, 1), 1
    box("Panel", (0, 0, 2), (1, 1, 3), glow, paint(0.5))
    assert not remarks(scene)
    inputs["Emission Strength"].default_value = 20
    (remark,) = remarks(scene)
    assert remark.kind == "light" and remark.box.tolist() == [[0, 0, 2], [1, 1, 2]]


def test_classes_that_are_not_built_do_not_count_even_in_instances(scene):
    for name in ("RelSpaceBoundary", "RelSpaceBoundary2ndLevel", "StructuralSurfaceMember", "VoidingFeature"):
        cube(f"Ifc{name}/1")
    instance(into_collection(cube("IfcSpace/1"), linked=False), (5, 0, 0))
    cube("IfcMember/Structural")
    assert boxes(scene) == [UNIT]


def test_plain_objects_need_no_scratch_scene(scene, monkeypatch):
    cube().modifiers.new("Divide", "SUBSURF").levels = 2
    (cutter := moved(cube(), 0.5, 0.5, 0.5)).hide_render = True
    cube().modifiers.new("Cut", "BOOLEAN").object = cutter
    instance(into_collection(cube(), linked=False), (5, 0, 0))
    scene.background_set = bpy.data.scenes.new("Set")
    scene.collection.objects.unlink(behind := cube())
    scene.background_set.collection.objects.link(behind)
    monkeypatch.setattr(evaluated, "StandIns", None)
    assert len(boxes(scene)) == 4
