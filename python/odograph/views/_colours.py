"""Hues from Okabe and Ito's palette for colour-blind readers, and greys."""

INK = "#1b2733"
PALE = "#b3d5e8"
WORN = "#009E73"
NOT_WORN = "#c3cad1"
GPS = "#E69F00"
MOTIONS = {
    "walk": "#0072B2",
    "run": "#D55E00",
    "backward": "#CC79A7",
    "left": "#009E73",
    "right": "#56B4E9",
    "other": "#7d8590",
    "still": "#dfe4e9",
}
MOTION_WORDS = {name: name for name in MOTIONS} | {
    "left": "sideways left",
    "right": "sideways right",
}
SIDES = {"left": "#0072B2", "right": "#E69F00", "unknown": "#7d8590"}
