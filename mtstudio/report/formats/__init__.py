"""One module for each format that a result is exported in. `report.export` lists them."""
