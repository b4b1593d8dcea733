"""Widgets as HTML that needs no kernel, for the site and for exported lessons."""
