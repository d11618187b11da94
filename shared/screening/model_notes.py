"""What a model is told about the hidden details in the text that it reads."""

TOKENS_NOTE = """\
Private details are hidden behind tokens: a type and a number in square brackets. A token means the same person, place \
or thing in every message and note. Use it just as you would use the name, copied exactly; the person reads the real \
words in its place. Never invent a token, guess what one hides, or mention that anything is hidden."""
LABELS_NOTE = """\
Private details have been replaced by general words, or by labels made of a noun and a letter. A label holds only \
within its own conversation, so describe people and places by their part in the story instead."""
