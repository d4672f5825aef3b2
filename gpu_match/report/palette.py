"""What all charts share."""

BLUE, ORANGE, GREEN, RED = "#2563a8", "#d1600a", "#1c7c54", "#a3140f"
GREY, INK = "#8791a3", "#1d2433"
WIDTH = 4.8  # inches; narrow, so that text is still legible on a phone
