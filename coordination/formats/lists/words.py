"""The words of headings, in English, Spanish, French and Portuguese, brought to one spelling."""

import re

from coordination.project.typed_units import unaccented

_SYNONYMS = {
    word: usual
    for usual, words in {
        "uplink": "up ul uplinks subida ascendente ascendentes montant montante montee",
        "downlink": "down dl dn downlinks bajada descida descendente descendentes descendant "
        "descendante descente",
        "tx": "transmit transmitting transmitted transmission xmit transmision transmissao "
        "transmisora transmissora emettrice",
        "rx": "receive receiving received reception rcv recepcion recepcao receptora receptrice",
        "frequency": "freq frq frequencies frecuencia frecuencias frec frequence frequences "
        "frequencia frequencias",
        "bandwidth": "bw bandwidths bdwdth",
        "band": "banda bande",
        "latitude": "lat latitud latitudes",
        "longitude": "lon lng long longitud longitudes",
        "polarisation": "pol polarization polarizacion polarizacao polar polarity",
        "diameter": "diam dia diametro diametre diameters aperture ø",
        "size": "tamano tamanho taille",
        "temperature": "temp temperatura temperatures",
        "noise": "ruido bruit",
        "system": "sys sistema systeme",
        "satellite": "sat satelite satellites spacecraft",
        "station": "es stn estacion estacao stations et vsat",
        "terminal": "terminaux",
        "site": "sitio emplazamiento",
        "location": "ubicacion localizacion localizacao localisation local lieu emplacement",
        "network": "red rede reseau",
        "operator": "operador operadora operateur",
        "name": "nombre nome nom",
        "carrier": "portadora porteuse carriers cxr",
        "link": "enlace liaison",
        "power": "pwr powers potencia puissance",
        "eirp": "pire eirps",
        "density": "densidad densite densidade dens psd sd densities",
        "gain": "ganancia ganho gains directivity",
        "beam": "haz faisceau feixe",
        "emission": "emision emissao",
        "designator": "designation denominacion designacion designacao designador desig",
        "required": "req reqd requerida requerido requis requise exigida necesaria necesario",
        "objective": "objetivo objectif",
        "threshold": "umbral seuil limiar",
        "position": "pos posicion posicao",
        "orbital": "orb orbitale",
        "orbit": "orbita orbite",
        "inclination": "incl inclinacion inclinaison inclinacao",
        "tolerance": "tol tolerancia",
        "height": "altura hauteur heights",
        "altitude": "alt altitud",
        "elevation": "elev elevacion elevacao",
        "efficiency": "eff eficiencia efficacite rendement rendimiento",
        "pattern": "diagrama diagramme patron",
        "radiation": "radiacion rayonnement radiacao",
        "direction": "dir sentido sens direccion direcao",
        "date": "fecha data",
        "protection": "proteccion protecao",
        "priority": "prioridad priorite prioridade",
        "notes": "note comment comments remark remarks notas observaciones observacoes remarques "
        "comentarios commentaires observations",
        "administration": "administracion administracao",
        "country": "pais pays",
        "countries": "paises",
        "start": "lower low min minimum from inicial inicio inferior debut minima minimale desde",
        "stop": "end upper high final fin fim superior hasta",
        "max": "maximum maxima maximo maximale",
        "peak": "pico crete",
        "angle": "angulo angles",
        "azimuth": "az azimut azimute",
        "level": "nivel niveau levels",
        "relative": "rel relativa relativo relatif normalised normalized",
        "attenuation": "atenuacion atenuacao affaiblissement att atten",
        "loss": "losses perdida perdidas perte pertes perda perdas",
        "time": "tiempo temps tempo hora heure",
        "symbol": "sym symbols simbolo simbolos symbole symboles",
        "rate": "tasa taxa velocidad debit",
        "contour": "contorno",
        "area": "zona zone",
        "service": "servicio servico",
        "radius": "radio rayon raio",
        "allocated": "alloc",
        "reference": "ref referencia",
        "factor": "fator facteur",
        "occupied": "ocupado ocupada occupee",
        "hemisphere": "hem hemi hemisferio",
        "unit": "units unidad unidades unite unites unidade uom",
        "north": "norte nord",
        "south": "sur sud sul",
        "east": "este est leste",
        "west": "oeste ouest",
    }.items()
    for word in words.split()
}
_PHRASES = {
    phrase: usual
    for usual, phrases in {
        "uplink": "u l, up link, earth to space, tierra espacio, terre espace, terra espaco",
        "downlink": "d l, down link, space to earth, espacio tierra, espace terre, espaco terra",
        "station": "e s, e t",
        "satellite": "s c",
        "eirp": "e i r p, p i r e",
        "eirp density": "esd, eirpsd, eirpd",
        "bandwidth": "band width, b w, ancho de banda, anchura de banda, largura de banda, "
        "largura de faixa, largeur de bande, bande passante",
        "beamwidth": "beam width, hpbw, ancho de haz, largura de feixe, ouverture du faisceau",
        "required": "req d",
        "g t": "gt, g over t, figure of merit, figura de merito, factor de merito, "
        "facteur de qualite, facteur de merite",
        "c n": "cn, cnr",
        "i n": "inr",
        "hemisphere": "e w, w e, n s, s n, e o, l o, east west, north south, e or w, n or s, "
        "east or west, north or south",
        "rolloff": "roll off",
        "backoff": "back off",
        "stationkeeping": "station keeping, mantenimiento en posicion, mantenimiento de posicion, "
        "maintien a poste, maintien en position, manutencao de posicao, manutencao orbital",
        "symbol rate": "symbolrate, baud rate, rapidite de modulation",
        "offaxis": "off axis, fuera del eje, fuera de eje, hors axe, fora do eixo",
        "copolar": "co polar, co pol, copol, co polarisation, co polarization",
        "crosspolar": "cross polar, cross pol, x pol, xpol, crosspol, cx",
        "nominal longitude": "long nom",
        "pointing error": "error de apuntamiento, erreur de pointage, erro de apontamento",
        "free space": "espacio libre, espace libre, espaco livre",
        "": "clear sky, cielo despejado, ciel clair, above sea level, wgs 84",
    }.items()
    for phrase in phrases.split(", ")
}
_PHRASE = re.compile(rf"\b({'|'.join(sorted(_PHRASES, key=len, reverse=True))})\b")
_FILLERS = {
    "earth", "ground", "antenna", "ant", "antena", "antenne", "per", "to", "into", "of", "the",
    "centre", "center", "ctr", "central", "centrale", "centro", "at", "in", "de", "del", "la", "le",
    "du", "des", "da", "do", "en", "em", "por", "par", "terrena", "terrienne", "terrestre",
    "na",
}  # fmt: skip
WEAK_WORDS = frozenset({
    "name", "carrier", "dish", "link", "nominal", "typical", "max", "peak", "value", "rf", "dd",
    "decimal", "dms", "wgs84", "approx", "optional", "hemisphere", "deg", "operating", "factor",
    "spectral", "espectral", "spectrale", "current", "official", "actual", "amsl", "asl",
    "geodetic", "measured",
})  # fmt: skip
"""They do not change what a heading means."""


def words_of(text: str) -> frozenset[str]:
    text = re.sub(r"\b[dl]['’]", "", unaccented(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)))
    text = _PHRASE.sub(lambda found: _PHRASES[found[0]], " ".join(re.findall(r"[^\W_]+", text)))
    return frozenset(_SYNONYMS.get(word, word) for word in text.split()) - _FILLERS
