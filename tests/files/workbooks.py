"""Workbooks written as XML, for what openpyxl cannot write or would write too slowly."""

import io
import zipfile

_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'


def _links(*links):
    each = (
        f'<Relationship Id="r{i}" Type="{_OFFICE}/{kind}" Target="{target}"/>'
        for i, (kind, target) in enumerate(links)
    )
    return ["<Relationships>", *each, "</Relationships>"]


def raw_workbook(rows, after=(), texts=(), styles=(), sheets=1, prefix=""):
    """Its bytes. Each part is given as pieces of XML, and all the sheets have the same cells."""
    names = [f'<sheet name="s{i}" sheetId="{i + 1}" r:id="r0"/>' for i in range(sheets)]
    namespace = _MAIN.replace("xmlns", f"xmlns:{prefix[:-1]}") if prefix else _MAIN
    parts = {
        "_rels/.rels": _links(("officeDocument", "xl/workbook.xml")),
        "xl/_rels/workbook.xml.rels": _links(
            ("worksheet", "/xl/sheet.xml"), ("sharedStrings", "texts.xml"), ("styles", "styles.xml")
        ),
        "xl/workbook.xml": [
            *(f'<workbook {_MAIN} xmlns:r="{_OFFICE}"><sheets>', *names, "</sheets></workbook>")
        ],
        "xl/texts.xml": [f"<sst {_MAIN}>", *texts, "</sst>"],
        "xl/styles.xml": [f"<styleSheet {_MAIN}>", *styles, "</styleSheet>"],
        "xl/sheet.xml": [
            *(f"<{prefix}worksheet {namespace}><{prefix}sheetData>", *rows),
            *(f"</{prefix}sheetData>", *after, f"</{prefix}worksheet>"),
        ],
    }
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, pieces in parts.items():
            with archive.open(name, "w") as part:
                for piece in pieces:
                    part.write(piece.encode())
    return data.getvalue()
