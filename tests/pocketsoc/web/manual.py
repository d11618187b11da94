import re
from pathlib import Path

ROOT = Path(__file__).parents[3]


def example(language, *headings):
    """The code under these headings of the clients' page, as one program."""
    page = (ROOT / "docs/clients.md").read_text(encoding="utf-8")
    sections = dict(section.split("\n", 1) for section in page.split("\n## "))
    return "".join(re.search(rf"```{language}\n(.*?)```", sections[heading], re.DOTALL)[1] for heading in headings)
