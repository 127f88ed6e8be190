"""Workbooks written by another library than the one that reads them."""

import io

import openpyxl


def workbook(**sheets):
    """A sheet is a list of rows, or a dict from cells such as B2 to their values."""
    book, out = openpyxl.Workbook(), io.BytesIO()
    for name, content in sheets.items():
        sheet = book.create_sheet(name)
        for each in content:
            if isinstance(content, dict):
                sheet[each] = content[each]
            else:
                sheet.append(each)
    book.save(out)
    return out.getvalue()
