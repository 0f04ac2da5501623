"""A report's blocks as a Word document, a workbook and figure files."""
