"""The workbook as a static website, built by Sphinx from lessons that have been run."""
