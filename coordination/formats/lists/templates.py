"""Lists to fill in, each with example rows that import as they stand."""

import csv
import io

from coordination.errors import InputError

TEMPLATES: dict[str, list[list[str | float]]] = {
    "satellites": [
        ["Network", "Longitude (°E)", "Station keeping (°)", "Inclination (°)",
         "Date of protection"],
        ["Example ours", -70, 0.05, 0, "2019-05-14"],
        ["Example neighbour", -68, 0.1, 0, "2021-03-31"],
    ],
    "beams": [
        ["Network", "Satellite longitude (°E)", "Beam", "Aim latitude (°N)", "Aim longitude (°E)",
         "Beamwidth (°)", "Minor beamwidth (°)", "Orientation (°)", "Peak gain (dBi)",
         "Noise temperature (K)", "Pattern"],
        ["Example ours", -70, "Ku up", -20, -46, 4, "", "", 32, 630, "S.672"],
        ["Example ours", -70, "Ku down", -18, -47, 4, 3, 30, 33, "", "S.672"],
        ["Example neighbour", -68, "Ku up", -32, -58, 4, "", "", 32, 800, "S.672"],
        ["Example neighbour", -68, "Ku down", -28, -58, 3.5, "", "", 33, "", "S.672"],
    ],
    "areas": [
        ["Network", "Satellite longitude (°E)", "Service area", "Countries", "Latitude (°N)",
         "Longitude (°E)", "Radius (km)", "South (°N)", "North (°N)", "West (°E)", "East (°E)",
         "Minimum elevation (°)"],
        ["Example ours", -70, "Centre", "", -15.8, -47.9, 600, "", "", "", "", 10],
        ["Example ours", -70, "South-east", "", "", "", "", -25, -18, -50, -40, 10],
        ["Example neighbour", -68, "Home", "Paraguay; Uruguay", "", "", "", "", "", "", "", 10],
    ],
    "stations": [
        ["Network", "Satellite longitude (°E)", "Station", "Latitude (°N)", "Longitude (°E)",
         "Height (m)", "Diameter (m)", "Gain (dBi)", "Noise temperature (K)", "Pattern",
         "Anywhere in"],
        ["Example ours", -70, "Hub", -22.9, -43.2, 10, 7.6, "", 120, "S.580-6", ""],
        ["Example ours", -70, "Remote", -15.8, -47.9, 1170, 1.8, "", 140, "S.580-6", ""],
        ["Example neighbour", -68, "Hub", -34.6, -58.4, 25, 6.1, "", 120, "S.580-6", ""],
        ["Example neighbour", -68, "Remote", -25.3, -57.6, 90, 1.2, "", 140, "S.465-5", ""],
    ],
    "carriers": [
        ["Network", "Satellite longitude (°E)", "Carrier", "Emission", "Bandwidth (MHz)",
         "Uplink frequency (MHz)", "Uplink power (dBW)", "Uplink polarisation", "Uplink station",
         "Uplink station diameter (m)", "Uplink beam", "Satellite G/T (dB/K)",
         "Downlink frequency (MHz)", "Downlink EIRP (dBW)", "Downlink polarisation",
         "Downlink station", "Downlink station diameter (m)", "Downlink beam",
         "C/N objective (dB)", "Alternative group"],
        ["Example ours", -70, "Forward", "36M0G7W", "", 14250, 18, "H", "Hub", 7.6, "Ku up", 4,
         11950, 48, "V", "Remote", 1.8, "Ku down", 8, ""],
        ["Example neighbour", -68, "Forward", "36M0G7W", "", 14260, 19, "H", "Hub", 6.1, "Ku up", 3,
         11960, 49, "V", "Remote", 1.2, "Ku down", 6.5, ""],
    ],
    "pattern": [
        ["Off-axis angle (°)", "Gain (dBi)"],
        [0, 45.5], [0.4, 42.5], [0.8, 33.5], [1.2, 24], [2, 20], [5, 10], [20, -4], [48, -10],
        [180, -10],
    ],
}  # fmt: skip


def template(name: str, suffix: str) -> bytes:
    """A template as a .csv or .xlsx file. "all" is a workbook with a sheet for each list."""
    if suffix.lower() == ".xlsx":
        return _workbook(
            [each for each in TEMPLATES if name in (each, "all" * (each != "pattern"))]
        )
    if suffix.lower() != ".csv" or name == "all":
        raise InputError("A template is saved as .xlsx or, if it is a single list, as .csv.")
    text = io.StringIO()
    csv.writer(text).writerows(TEMPLATES[name])
    # Excel needs the mark to take the degree sign as UTF-8.
    return text.getvalue().encode("utf-8-sig")


def _workbook(names: list[str]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.active)
    for name in names:
        sheet = book.create_sheet("Service areas" if name == "areas" else name.capitalize())
        for row in TEMPLATES[name]:
            sheet.append([None if cell == "" else cell for cell in row])
        for cell in sheet[1]:
            cell.font = Font(bold=True)
            sheet.column_dimensions[cell.column_letter].width = max(len(cell.value) + 3, 18)
        sheet.freeze_panes = "A2"
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
