"""What rooms are called, by language and by kind. Terms are parted by commas, and accents and case do not matter.

A kind is a room type, or one of those below, which `names` settles by the rest of the building. A term that ends in
'?' has other meanings, and counts only where a name says nothing else.
"""

OTHER = "other"  # a known use that no type fits, and that may need more light than any word beside it suggests
HALL, LOUNGE, LAUNDRY = "hall", "lounge", "laundry"
HOME_LIVING, HOME_HALL = "living in a home", "hall in a home"  # anywhere else these may be anything
RESTAURANT = "restaurant"  # a canteen whose kitchen is a work place
COMMON_CORRIDOR = "common corridor"  # shared among dwellings

ENGLISH = {
    "office": "office, offices, off, ofc, offc, open plan, workspace, workroom, work room, work area, workstation, "
    "workstations, cubicle, cubicles, coworking, study, admin, administration, accounts, accounting, hr, secretary, "
    "manager, mgr, director, ceo, cfo, principal, headteacher, supervisor, clerk, officer, ofcr, commander, cmdr, "
    "sergeant, sgt, nco, chaplain, judge, counsel, focus room, phone booth, call centre, call center, control room, "
    "noc, operations centre, operations center, message centre, message center, mail room, mailroom, post room",
    "meeting": "meeting, meetings, mtg, conference, conf, boardroom, board room, team room, team rm, huddle, "
    "briefing, interview",
    "cad": "cad, cad office",
    "drawing": "drafting, draughting, drawing office, drafting office, technical drawing",
    "filing": "filing, file, files, copy, copier, copying, photocopy, print room, printer, printers, reprographics, "
    "doc room, document room",
    "reception": "reception, recep, recept, front desk, reception lobby, concierge, waiting",
    "archive": "archive, archives, records, archive store, archive storage, file storage, file store, records storage",
    "classroom": "classroom, classrooms, class, clsrm, seminar, training room, training rm, lecture, "
    "teaching, tutorial",
    "corridor": "corridor, corridors, corr, hallway, passage, passageway, circulation, circ, landing?",
    COMMON_CORRIDOR: "common corridor, communal corridor, public corridor, shared corridor, communal hall",
    "stairs": "stair, stairs, staircase, stairway, stairwell, stair well, stair core, stair shaft, stair lobby",
    "canteen": "break, breakroom, breakout, break out, kitchenette, tea point, tea kitchen, coffee, lunch, lunchroom, "
    "staff lounge, staff kitchen, pantry?",
    RESTAURANT: "canteen, cafeteria, cafe, restaurant, refectory, dining hall, mess hall",
    "toilets": "toilet, toilets, tlt, wc, wcs, awc, w c, rr, restroom, restrooms, rest room, washroom, lavatory, lav, "
    "powder room, cloakroom, locker, lockers, changing, ladies?, gents?, men?, women?, mens?, womens?",
    "store": "store, stores, storeroom, storage, stor, stg, stockroom, stock room, warehouse, closet, clo, cupboard, "
    "cpd, janitor, jan, custodial, cleaner, cleaners, supplies, linen, recycling, recyc, recycl, refuse, trash, bins, "
    "cellar?",
    "sales": "sales area, sales floor, salesroom, shop?, retail, retail store, showroom, supermarket",
    "assembly": "assembly line, assembly area, assembly shop, electrical assembly, assembly?",
    "fine_assembly": "fine assembly, precision assembly",
    "rough_assembly": "rough assembly, heavy assembly",
    "examination": "examination, exam, consulting room, consultation, doctor, physician, surgeon",
    "entrance": "entrance, entry, entryway, lobby, foyer, vestibule, vest, airlock, porch?",
    "plant": "plant, plantroom, mechanical, mech, electrical, elec, elect, boiler, hvac, ahu, pump, switchgear, "
    "switchroom, switch room, server, servers, comms, comm, telecom, tele, ups, battery, batt, generator, "
    "transformer, sprinkler, motor room, elevator machine, lift machine, elev machine, elev mach, elev eq, "
    "elev equip, elevator equipment, riser room, electrical closet, elec closet, idf, mdf",
    "car_lanes": "car park, carpark, parking, parking garage, drive aisle",
    "car_bays": "garage, parking bay, parking bays, parking space, parking spaces, parking stall",
    "living": "living, livingroom, sitting room, family room",
    "bedroom": "bedroom, bedrooms, bed, bdrm, bedrm, guest room",
    "kitchen": "kitchen, kit, kitch",
    "bathroom": "bathroom, bath, shower, showers, ensuite, en suite",
    "dining": "dining",
    "utility": "utility, util",
    LAUNDRY: "laundry, scullery",
    LOUNGE: "lounge",
    HALL: "hall?",
    HOME_LIVING: "gallery?, drawing room, den, snug, playroom, conservatory",
    "shaft": "shaft, shafts, riser, risers, duct, ducts, chase, chimney, flue",
    "lift": "lift, lifts, elevator, elevators, elev, hoistway, dumbwaiter",
    "outdoor": "balcony, terrace, patio, courtyard, yard, garden, loggia, carport, roof?, outdoor?, "
    "outside?, exterior?",
    "void": "void, open to below, air space, airspace, ceiling plenum, crawl space, crawlspace",
    OTHER: "lab, labs, laboratory, workshop, studio, library, gym, gymnasium, auditorium, theatre, theater, surgery, "
    "operating, treatment, ward, pharmacy, production, inspection, packing, test, testing, pool, drop off, "
    "assembly hall, assembly room, commercial kitchen, catering kitchen, teaching kitchen, training kitchen, "
    "art classroom, clean room",
}
GERMAN = {
    "office": "büro, büros, bureau, arbeitszimmer, arbeitsraum, arbeiten, verwaltung, sekretariat, buchhaltung, "
    "geschäftsführung, leitung, leiter, lehrerzimmer, leitwarte, poststelle",
    "meeting": "besprechung, bespr, konferenz, konf, sitzung, tagung, beratung",
    "cad": "cad",
    "drawing": "zeichensaal, zeichenraum, zeichenbüro",
    "filing": "kopier, kopierer, kopieren, drucker, ablage, registratur",
    "reception": "empfang, rezeption, anmeldung, pforte, warte?, warten, wartezimmer, warteraum, wartebereich",
    "archive": "archiv, akten, aktenlager",
    "classroom": "klasse, klassen, unterricht, schulung, seminar, hörsaal, kursraum",
    "corridor": "flur, flure, gang, korridor, verkehrsfläche, durchgang, verbindungsgang",
    COMMON_CORRIDOR: "hausflur, hausgang",
    "stairs": "treppe, treppen, treppenhaus, trh, th, stiege, stiegenhaus",
    "canteen": "pause, pausen, aufenthalt, teeküche, kaffeeküche, sozialraum",
    RESTAURANT: "kantine, mensa, speisesaal, gastraum",
    "toilets": "wc, toilette, toiletten, sanitär, waschraum, umkleide, garderobe, damen?, herren?",
    "store": "lager, abstell, abst, ar, vorrat, speisekammer, putzmittel, putzraum, pumi, müll, geräteraum, "
    "fahrradraum, keller?, kellerraum",
    "sales": "verkauf, laden",
    "assembly": "montage",
    "fine_assembly": "feinmontage",
    "rough_assembly": "grobmontage",
    "examination": "untersuchung, sprechzimmer, arzt",
    "entrance": "eingang, foyer, windfang, wf, vorraum",
    "plant": "technik, haustechnik, elektro, elt, heizung, heiz, lüftung, hausanschluss, har, server, trafo, "
    "maschinenraum, triebwerksraum",
    "car_lanes": "tiefgarage, parkhaus, parkdeck, fahrgasse",
    "car_bays": "garage, stellplatz, stellplätze",
    "living": "wohnen, wohn, wohnzi, wz, stube",
    "bedroom": "schlafen, schlaf, schlafzi, sz, kind, kinderzimmer, eltern, gästezimmer",
    "kitchen": "küche, kochen, koch, kochnische, wohnküche",
    "bathroom": "bad, bade, dusche, duschen, dusch, duschbad, gästebad, elternbad, kinderbad",
    "dining": "essen, ess, essdiele",
    "utility": "hwr, hauswirtschaft",
    LAUNDRY: "waschküche, waschen",
    "home_hall": "diele",
    HOME_LIVING: "galerie?, wintergarten",
    "shaft": "schacht, kamin?, schornstein",
    "lift": "aufzug, aufzüge, fahrstuhl, lift",
    "outdoor": "balkon, terrasse, loggia, hof, innenhof, garten, freisitz, außenbereich, dach?",
    "void": "luftraum, hohlraum, kriechkeller",
    OTHER: "labor, werkstatt, atelier, bibliothek, produktion, fertigung, behandlung, großküche, lehrküche, "
    "schulküche, spülküche, wareneingang, posteingang, prüfung, matratzenlager",
}
FRENCH = {
    "office": "bureau, bureaux, bur, open space, secrétariat, direction, comptabilité, cabinet de travail",
    "meeting": "réunion, réunions, sdr, conférence, conférences, salle du conseil",
    "drawing": "dessin",
    "filing": "reprographie, repro, photocopie, photocopies, classement",
    "reception": "accueil, réception, attente",
    "archive": "archives",
    "classroom": "classe, salle de cours, salle de formation, enseignement",
    "corridor": "couloir, couloirs, corridor, circulation, circulations, dégagement, dgt, dégt, palier",
    "stairs": "escalier, escaliers, esc, cage d escalier",
    "canteen": "pause, détente, repos, tisanerie",
    RESTAURANT: "cantine, réfectoire, cafétéria",
    "toilets": "wc, toilettes, sanitaire, sanitaires, vestiaire, vestiaires, cabinet de toilette",
    "store": "stockage, stock, réserve, rangement, rgt, débarras, dépôt, entrepôt, ménage, placard, cellier, cave, "
    "poubelles, déchets",
    "sales": "vente, boutique, magasin",
    "assembly": "assemblage",
    "examination": "examen, cabinet médical, infirmerie",
    "entrance": "entrée, sas, hall d entrée",
    "plant": "local technique, locaux techniques, technique?, chaufferie, tgbt, cta, serveur, serveurs, machinerie, "
    "local électrique",
    "car_lanes": "parking, stationnement",
    "car_bays": "garage, place de parking, place de stationnement",
    "living": "séjour, pièce de vie",
    "bedroom": "chambre?, chambre à coucher, chb, ch?",
    "kitchen": "cuisine",
    "bathroom": "salle de bain, salle de bains, sdb, s d b, salle d eau, sde, douche, douches, bains",
    "dining": "salle à manger, sam?, repas",
    LAUNDRY: "buanderie",
    HOME_LIVING: "salon?, mezzanine?",
    "shaft": "gaine, gaines, gaine technique, conduit",
    "lift": "ascenseur, ascenseurs, asc, monte charge",
    "outdoor": "balcon, terrasse, cour, jardin, extérieur?, toiture?",
    "void": "vide, trémie, vide sanitaire",
    OTHER: "laboratoire, labo, atelier, bibliothèque, soins, chambre froide",
}
SPANISH = {
    "office": "oficina, oficinas, ofic, despacho, despachos, desp, administración, dirección, secretaría, gerencia, "
    "estudio?",
    "meeting": "reuniones, reunión, juntas, conferencias",
    "drawing": "dibujo",
    "filing": "copias, fotocopias, reprografía",
    "reception": "recepción, conserjería, espera",
    "archive": "archivo, archivos",
    "classroom": "aula, aulas, clase, clases, formación",
    "corridor": "pasillo, pasillos, corredor, circulación, distribuidor, distrib, rellano",
    "stairs": "escalera, escaleras, esc, caja de escalera, caja de escaleras",
    "canteen": "descanso",
    RESTAURANT: "cantina, restaurante",
    "toilets": "wc, aseo, aseos, servicios?, sanitarios, lavabo, lavabos, sshh, ss hh, vestuario, vestuarios",
    "store": "almacén, almacenes, alm, trastero, bodega, depósito, despensa, limpieza, basuras, residuos",
    "sales": "tienda, venta?, sala de ventas, local comercial",
    "assembly": "montaje, ensamblaje",
    "examination": "consulta, consultorio, exploración, enfermería",
    "entrance": "entrada, vestíbulo, acceso?, zaguán, portal",
    "plant": "instalaciones, sala de máquinas, cuarto de máquinas, cuarto técnico, sala técnica, caldera, calderas, "
    "contadores, servidores",
    "car_lanes": "aparcamiento, estacionamiento",
    "car_bays": "garaje, cochera, plaza de aparcamiento, plaza de garaje",
    "living": "estar, salón comedor",
    "bedroom": "dormitorio, dorm, habitación, hab, recámara, alcoba",
    "kitchen": "cocina",
    "bathroom": "baño, baños, ducha, duchas",
    "dining": "comedor",
    LAUNDRY: "lavadero, lavandería",
    "home_hall": "recibidor",
    "shaft": "patinillo, conducto, ducto, chimenea?",
    "lift": "ascensor, ascensores, elevador, montacargas, hueco de ascensor, hueco ascensor",
    "outdoor": "terraza, balcón, patio, jardín, azotea, porche, cubierta?",
    "void": "vacío, hueco, doble altura",
    OTHER: "laboratorio, taller, biblioteca, quirófano, gimnasio",
}
CZECH = {
    "office": "kancelář, kanceláře, kanc, pracovna, kabinet, sborovna, ředitelna, sekretariát, účtárna, vedoucí",
    "meeting": "zasedací, zasedačka, jednací, konferenční",
    "drawing": "rýsovna, kreslírna",
    "filing": "kopírka, kopírovna, tisk",
    "reception": "recepce, vrátnice, čekárna",
    "archive": "archiv, spisovna",
    "classroom": "učebna, třída, posluchárna, školicí",
    "corridor": "chodba, chodby, chod, koridor",
    COMMON_CORRIDOR: "společná chodba, domovní chodba",
    "stairs": "schodiště, schody, schod, schodišťový, schodišťová",
    "canteen": "kuchyňka, čajová kuchyňka, denní místnost, odpočívárna",
    RESTAURANT: "kantýna, menza, bufet, restaurace",
    "toilets": "wc, záchod, záchody, toaleta, toalety, umývárna, šatna, šatny, sociální zařízení, hygienické zázemí",
    "store": "sklad, sklady, komora, spíž, úklid, úklidová, sklep, kolárna, kočárkárna, odpad, odpady",
    "sales": "prodejna, obchod, prodejní",
    "assembly": "montáž, montážní",
    "fine_assembly": "jemná montáž",
    "rough_assembly": "hrubá montáž",
    "examination": "ordinace, vyšetřovna, ošetřovna",
    "entrance": "vstup, vstupní, zádveří, vestibul",
    "plant": "technická místnost, tech místnost, tm, strojovna, kotelna, rozvodna, serverovna, vzt",
    "car_lanes": "garáže, hromadná garáž, parkoviště",
    "car_bays": "garáž, stání",
    "living": "obývací, obývák, obytná, obytný",
    "bedroom": "ložnice, dětský pokoj, pokoj pro hosty",
    "kitchen": "kuchyň, kuchyně, kuchyňský kout, kk",
    "bathroom": "koupelna, koup, sprcha, sprchy",
    "dining": "jídelna",
    LAUNDRY: "prádelna",
    HALL: "předsíň",
    HOME_HALL: "hala?",
    HOME_LIVING: "pokoj?",
    "shaft": "šachta, komín, instalační jádro",
    "lift": "výtah, výtahy, výtahová šachta",
    "outdoor": "balkon, terasa, lodžie, dvůr, zahrada, střecha?",
    "void": "vzdušný prostor",
    OTHER: "laboratoř, dílna, knihovna, tělocvična, výroba, výrobní, ateliér",
}
ITALIAN = {
    "office": "ufficio, uffici, segreteria, direzione",
    "meeting": "riunioni, conferenze",
    "reception": "accettazione, portineria, attesa",
    "archive": "archivio",
    "corridor": "corridoio, disimpegno",
    "stairs": "scala, vano scala, vano scale",
    "canteen": "ristoro",
    "toilets": "wc, servizi igienici, antibagno, spogliatoio, spogliatoi",
    "store": "magazzino, ripostiglio, dispensa",
    "sales": "negozio, vendita",
    "examination": "ambulatorio",
    "entrance": "ingresso, atrio",
    "plant": "locale tecnico, vano tecnico, centrale termica",
    "car_lanes": "autorimessa, parcheggio",
    "car_bays": "posto auto",
    "living": "soggiorno, salotto",
    "bedroom": "letto, cameretta, camera?",
    "kitchen": "cucina, cottura",
    "bathroom": "bagno, bagni, doccia",
    "dining": "pranzo",
    "shaft": "cavedio",
    "lift": "ascensore",
    "outdoor": "balcone, terrazzo, terrazza, cortile, giardino",
    "void": "vuoto",
    OTHER: "officina",
}
DUTCH = {
    "office": "kantoor, kantoren, kantoortuin, werkkamer, studeerkamer",
    "meeting": "vergader, overleg, spreekkamer",
    "reception": "receptie, balie, wachtkamer, wachtruimte",
    "archive": "archief",
    "classroom": "klas, leslokaal",
    "corridor": "gang, overloop, verkeersruimte",
    "stairs": "trap, trappenhuis",
    "toilets": "wc, toilet, miva, kleedkamer, kleedruimte",
    "store": "berging, bergruimte, opslag, magazijn, werkkast, kast",
    "sales": "winkel",
    "entrance": "entree, tochtportaal",
    "plant": "techniek, technische ruimte, meterkast, installatie",
    "car_lanes": "parkeergarage",
    "living": "woon",
    "bedroom": "slaap",
    "kitchen": "keuken",
    "bathroom": "badkamer",
    "dining": "eetkamer",
    "utility": "bijkeuken",
    HALL: "hal?",
    "outdoor": "terras, tuin",
    OTHER: "werkplaats, laboratorium",
}
NORDIC = {  # Swedish, Norwegian and Danish
    "office": "kontor, kontorslandskap, kontorlandskap, arbetsrum",
    "meeting": "möte, møde, konferens, konferanse, sammanträde",
    "filing": "kopiering, kopi",
    "reception": "resepsjon, väntrum, venterom",
    "archive": "arkiv",
    "classroom": "klass, klasse, undervisning, lärosal",
    "corridor": "korridor, gang",
    "stairs": "trappa, trapp, trappe, trapphus",
    "canteen": "pentry, paus, fikarum, tekjøkken, tekøkken",
    "toilets": "wc, rwc, hwc, hcwc, toalett, omklädning, omklædning, kapprum",
    "store": "förråd, frd, lager, bod, depot, städ, klädkammare",
    "sales": "butik, butikk",
    "entrance": "entré, vindfång, inngang, indgang",
    "plant": "teknik, teknisk, fläktrum, elrum, undercentral",
    "car_bays": "garasje",
    "living": "vardagsrum, allrum, stue",
    "bedroom": "sov, sove",
    "kitchen": "kök, kjøkken, køkken",
    "bathroom": "bad, bade",
    "dining": "matplats, spisestue",
    "utility": "bryggers, grovkök",
    LAUNDRY: "tvätt, tvättstuga, vaskerom",
    "shaft": "schakt, sjakt, skakt",
    "lift": "hiss, heis",
    "outdoor": "balkong, altan, terrass, uteplats",
    OTHER: "verkstad, verksted, værksted, storkök",
}
COMPOUNDING = (GERMAN, DUTCH, NORDIC)
LANGUAGES = (ENGLISH, *COMPOUNDING, FRENCH, SPANISH, CZECH, ITALIAN)

# Last parts of compounds that decide them, as in "Großraumbüro". Most terms do not: a "Kindergarten" is no garden.
HEADS = (
    "büro, flur, korridor, treppe, treppenhaus, lager, archiv, toilette, toiletten, umkleide, küche, teeküche, "
    "schacht, aufzug, terrasse, balkon, garage, labor, werkstatt, eingang, foyer, vorraum, maschinenraum, "
    "besprechung, abstell, schlaf, kantoor, berging, keuken, toilet, kontor, förråd, schakt, sjakt"
)
# Last parts that only say "room", and leave the meaning to what comes before, as in "Besprechungsraum".
ENDINGS = (
    "raum, räume, zimmer, saal, halle, kammer, keller, zentrale, bereich, fläche, zone, platz, ruimte, kamer, zaal, "
    "lokaal, hal, rum, rom, sal, værelse, lokale"
)
# A name with one of these is a room, whatever it is named after.
ROOMS = "room, rooms, rm, raum, zimmer, saal, salle, local, pièce, sala, cuarto, locale, místnost, kamer, ruimte"
# These say nothing of a room's use.
QUALIFIERS = (
    "area, space, zone, suite, unit, block, wing, core, level, floor, ground, first, second, third, basement, main, "
    "central, general, north, south, east, west, left, right, front, rear, back, upper, lower, large, small, new, "
    "existing, open, private, public, shared, staff, visitor, visitors, guest, master, male, female, unisex, "
    "accessible, disabled, ada, service, services, goods, passenger, freight, fire, escape, pipe, air, the, "
    "bereich, fläche, nord, süd, ost, links, rechts, groß, großes, großer, klein, kleines, kleiner, notwendiger, "
    "personal, gäste, besucher, barrierefrei, beh, erdgeschoss, obergeschoss, "
    "espace, sud, est, ouest, grand, grande, petit, petite, principale, hommes, femmes, pmr, personnel, parents, "
    "enfant, rdc, étage, des, les, zona, norte, sur, este, oeste, planta, hombres, mujeres, del, las, los, "
    "prostor, muži, ženy, invalidé, hlavní, sever, jih, východ, západ, vano, uomini, donne, dames, heren"
)
# What follows one of these is another place or a user, as in "Corridor to offices".
PREPOSITIONS = "to, for, zu, zum, zur, vor, für, über, pour, vers, sur, para, sobre, pro, před, nad, naar, voor, till"
CONJUNCTIONS = "and, with, und, mit, et, avec, y, con, en, och"
