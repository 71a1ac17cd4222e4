"""The report's figures. Each is a block that stands alone or on a page."""
