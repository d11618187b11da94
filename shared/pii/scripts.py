"""Writing systems other than the Latin one. The constants are for use inside a pattern's square brackets."""

# Chinese, Japanese, Korean, Thai, Arabic, Hebrew and Indian scripts, whose words may touch a Latin word or number.
JOINING = r"\u0590-\u0963\u0970-\u1cff\u3005\u3040-\u30fa\u30fc-\ud7ff\uf900-\ufdff\U00020000-\U0003ffff"
GREEK_AND_CYRILLIC = r"\u0386-\u052f"
