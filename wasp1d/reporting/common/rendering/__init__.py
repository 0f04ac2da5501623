"""How a matplotlib figure becomes SVG or PNG."""
