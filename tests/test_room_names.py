"""Room types guessed from names."""

import pytest

from lumplace.engine.ifc.reading import read_facts
from lumplace.engine.standard import vocabulary
from lumplace.engine.standard.names import SKIPPED, guess_type, guess_types
from lumplace.engine.standard.presets import PRESETS

pytestmark = pytest.mark.once

NAMES = {
    "office": "Office 2.14|OPEN OFFICE|Büro|Buero 3|Großraumbüro|Bureau 12|Despacho|Kancelář|KANCELAR|Kantoor|Ufficio"
    "|Cellkontor|Store manager|Warehouse office|Office / Storage|Office (former store)|Lager Büro|Office01",
    "meeting": "CONF. RM|MeetingRoom|Besprechungsraum|Salle de réunion|Sala de juntas|Zasedací místnost|Mötesrum"
    "|Vergaderruimte",
    "drawing": "Drawing office|Zeichensaal",
    "filing": "Copy/Print room|Kopierraum|Reprographie",
    "reception": "Reception|Reception lobby|Empfangshalle|Accueil|Recepción|Recepce|Entrance / Reception",
    "archive": "Archives|File storage|Aktenlager|Spisovna",
    "classroom": "Classroom 1B|Lecture hall|Klassenzimmer|Salle de cours|Aula 3|Učebna",
    "corridor": "Office corridor|Corridor to offices|Flur|Flur Verwaltung|Kellerflur|Couloir bureaux|Dgt.|Pasillo"
    "|Chodba|Corridor East",
    "stairs": "Stair hall|STAIR 2|TRH|Treppenhaus|Nottreppenhaus|Cage d'escalier|Escalera|Schodiště|Escape stair",
    "canteen": "Break room|Dining hall|Teeküche|Pausenraum|Réfectoire|Kuchyňka|Terrace café",
    "toilets": "WC|W.C.|WC1|MENS RR|WC Damen/Herren|Gäste-WC|Sanitaires|Aseos|Toalety|Umkleideraum|Office WC",
    "store": "JAN|STOR.|Office storage|Bedroom closet|Abstellraum|Lagerhalle|Débarras|Almacén|Sklad|Úklidová komora",
    "sales": "Retail store|Verkaufsraum|Prodejna",
    "assembly": "Montagehalle|Assembly line",
    "fine_assembly": "Feinmontage",
    "rough_assembly": "Heavy assembly",
    "examination": "Exam room|Untersuchungsraum|Cabinet médical|Ordinace",
    "entrance": "Lift lobby|Lift hall|Hall|Eingangshalle|Aufzugsvorraum|Hall d'entrée|Hall ascenseurs|Zádveří",
    "plant": "MECH|ELEC RM|Plant room|Lift motor room|Technikraum|Aufzugsmaschinenraum|Local technique|Kotelna",
    "car_lanes": "Car park|Tiefgarage",
    "car_bays": "Garage|Stellplatz 12",
    "living": "Living room|Wohnzimmer|Séjour|Sala de estar|Obývací pokoj|Woonkamer",
    "bedroom": "Master bedroom|Elternschlafzimmer|Chambre 2|Dormitorio|Ložnice|Sovrum|Slaapkamer",
    "kitchen": "Kitchen|Küche|Kueche|Cuisine|Cocina|Kuchyň|Living and kitchen|Wohnen/Essen/Kochen|Køkken",
    "bathroom": "Bad|SdB|S.d.B.|Salle de bains|Baño|Koupelna|En-suite",
    "dining": "Esszimmer|Salle à manger|Comedor",
    "utility": "HWR|Hauswirtschaftsraum|Utility",
    "home_hall": "Diele|Recibidor",
    "shaft": "Shaft|Electrical riser|Installationsschacht|Gaine technique|Šachta",
    "lift": "Lift 1|ELEV|Goods lift|Lastenaufzug|Ascenseur|Ascensor|Výtah",
    "outdoor": "Balcony|Roof terrace|Dachterrasse|Terraza|Lodžie",
    "void": "Open to below|Luftraum über Wohnen|Vide sur séjour",
}
DOUBTFUL = (
    "|101|Room|Raum 1.02|Cabinet|Halle|Sporthalle|Sports hall|Assembly hall|Galerie|Kindergarten"
    "|Garden room|Terrassenzimmer|Sala Terraza|Lift engineering|Meeting room Garden|Lab / Storage|Storage & Repairs"
    "|Mechanical design|Plant biology|Contrôle stock|Zahntechnik|Wareneingang|Jan Novák|Battery assembly|会議室"
    "|Sklad s dílničkou"
)


@pytest.mark.parametrize("kind", NAMES)
def test_names_give_their_type(kind):
    assert {name: guess_type(name) for name in NAMES[kind].split("|")} == dict.fromkeys(NAMES[kind].split("|"), kind)


def test_a_doubtful_name_is_neither_skipped_nor_given_a_low_target():
    assert {name: kind for name in DOUBTFUL.split("|") if (kind := guess_type(name))} == {}


def test_every_term_gives_a_known_type_in_any_building():
    known = {*NAMES, *PRESETS, *SKIPPED, None}
    terms = [term for language in vocabulary.LANGUAGES for text in language.values() for term in text.split(",")]
    terms += [f"Xyz{head.strip()}" for head in vocabulary.HEADS.split(",")]
    for others in ([], ["Living"] * 999, ["Office"] * 999, ["Bedroom"] * 999):
        assert set(guess_types(terms + others)) <= known
    assert set(map(guess_type, terms)) <= known


@pytest.mark.parametrize(
    ("building", "name", "kind"),
    [
        ("Schlafzimmer|Wohnen|Büro", "Flur", "home_hall"),
        ("Schlafzimmer|Wohnen|Büro", "Galerie", "living"),
        ("Schlafzimmer|Wohnen", "Hausflur", "corridor"),
        ("Bedroom|Kitchen", "Hall", "home_hall"),
        ("Bedroom|Kitchen", "Lounge", "living"),
        ("Office|Meeting", "Kitchen", "canteen"),
        ("Office|Meeting", "Break room", "canteen"),
        ("Office|Meeting", "Bathroom", "toilets"),
        ("Office|Meeting", "Galerie", None),
        ("Office|Office|Canteen", "Kitchen", None),
        ("Classroom|Office", "Hall", None),
        ("Office|Office|Office|Bedroom", "Corridor", "corridor"),
        ("|".join(["Bedroom"] * 20), "Corridor", "corridor"),
    ],
)
def test_the_building_settles_what_a_name_leaves_open(building, name, kind):
    assert guess_types([*building.split("|"), name])[-1] == kind


def test_only_codes_and_bare_rooms_are_unknown_in_real_models(shared):
    unknown = set()
    for model in ("fzk_haus", "revit_large", "office_a"):
        names = [space.long_name for space in read_facts(shared / f"buildings/{model}.ifc").spaces.values()]
        unknown |= {name for name, kind in zip(names, guess_types(names), strict=True) if kind is None}
    assert unknown == {"Room", "BOC", "GEOINT", "SIGINT", "SIPR", "S-1", "S-2", "S-3", "S-4", "S-6"}
