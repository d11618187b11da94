"""The names that stand in for real ones, and which list fits a mention.

None is an everyday word, and none ends in s, whose possessive would not fit the real name.
The places and organisations are made up, so that a model brings no facts about them.
"""

import re

_names = str.split

FEMININE = _names("""
    Adriana Alicia Alison Amanda Amelia Andrea Angela Anita Annette Audrey Barbara Beatrice Belinda Bernadette Bethany
    Bianca Brenda Bridget Camille Carla Caroline Cassandra Cecilia Claudia Colette Cynthia Deborah Denise Diana Doreen
    Dorothy Edith Elaine Eleanor Elena Eloise Erica Esther Evelyn Fiona Francesca Gabriela Gillian Greta Gwen Harriet
    Heidi Helen Hilda Imogen Ingrid Irene Isabel Janet Janice Joanna Josephine Judith Julia Kathleen Leila Lillian
    Loretta Louise Lydia Mabel Marcia Margaret Marilyn Martha Matilda Maureen Megan Melanie Melissa Miriam Monica Nadia
    Naomi Natalie Natasha Nicole Nora Pamela Patricia Paula Pauline Priscilla Rebecca Renee Rhonda Roberta Sabrina
    Samantha Selena Simone Sonia Sylvia Tamara Tanya Teresa Tessa Ursula Valerie Vanessa Wanda Wendy Yvonne
""")
MASCULINE = _names("""
    Aaron Adrian Albert Alfred Anthony Arnold Arthur Bernard Brendan Bruce Bruno Caleb Calvin Cedric Colin Conrad Craig
    Cyril Damian Darren Derek Desmond Diego Dominic Duncan Edgar Edmund Edward Edwin Elliot Ernest Eugene Felix Gareth
    Gavin Geoffrey Gerald Gordon Gregory Harold Herbert Howard Ivan Jared Jeremy Jerome Joel Jonathan Julian Keith
    Kenneth Lawrence Leonard Lionel Malcolm Marvin Maurice Melvin Nathan Neil Nigel Oswald Owen Patrick Philip Quentin
    Raymond Reginald Rodney Roland Ronald Rupert Samuel Sebastian Simon Stephen Stuart Terrence Theodore Trevor Tristan
    Vernon Vincent Walter Wesley Wilfred Xavier Zachary
""")
NEUTRAL = _names("""
    Addison Ainsley Akira Amari Arden Ashton Aubrey Avery Billie Blaine Blair Bobbie Brett Cameron Carson Casey Cassidy
    Corey Courtney Dana Darby Darcy Devin Emerson Finley Frankie Hadley Hayden Jackie Jaden Jesse Jody Keegan Kelsey
    Kendall Kiran Leighton Leslie Lindsay Lindsey Mallory Marley Marlowe Micah Morgan Nicky Payton Peyton Quinn Reese
    Remy Riley Ronnie Rory Sasha Shelby Skyler Sloane Stevie Tatum Teagan Tracy
""")
SURNAMES = _names("""
    Abbott Ackerman Alcott Aldridge Ashby Atkinson Barlow Baxter Beckwith Bennett Boyle Bradshaw Brennan Burnett
    Caldwell Callahan Chadwick Connolly Conway Crawford Cullen Dawson Delgado Doherty Donovan Driscoll Dunlap Eastman
    Ellison Emmett Everett Farrell Fenton Finnegan Gallagher Garrett Gilmore Goodwin Hadfield Halloran Hartley Hewitt
    Hoffman Holloway Ingram Kendrick Kessler Kimball Landry Larsen Lockwood Lowell Maddox Mahoney Mercado Merritt
    Morrissey Navarro Nolan Norwood Novak Ogden Osborne Pearson Prescott Pruitt Radcliffe Rafferty Ramsey Redmond
    Rowland Sandoval Shelton Sheridan Sinclair Sutton Talbot Thornton Tierney Townsend Underhill Vance Vaughn Walsh
    Wheatley Whitaker Winslow Yardley
""")
PLACES = _names("""
    Aldermouth Alderstead Ashbury Ashhaven Belford Belstead Brackminster Brackwick Bromhaven Bromminster Calderbury
    Caldermouth Carlmouth Carlstead Cranhaven Cranminster Draymouth Draystead Dunford Dunwick Elmsbury Elmshaven
    Farnford Farnstead Fenminster Fenwick Glenminster Halminster Halwick Harbury Harmouth Hartmouth Hartstead Kelford
    Kelwick Kingsminster Kingswick Langbury Langmouth Lynbury Lynhaven Marford Marwick Melford Melstead Netherbury
    Netherhaven Norhaven Norminster Oakford Oakstead Pemmouth Penhaven Penminster Ravenmouth Ravenstead Redmouth
    Redstead Rothford Rothwick Selminster Selwick Stanminster Stanwick Talbury Talmouth Thornmouth Walford Walwick
    Westhaven Wexwick Winbury Winhaven Wynford Wynstead
""")
ORGANIZATIONS = _names("""
    Altrix Ambrico Arventa Belmark Brenvia Calverra Cendrix Corvanta Dalmora Delvix Dynacor Elvanta Everlin Fenwell
    Ferrovia Galtech Halvex Helvora Jorvex Kelmark Kestrix Lorvex Lumatech Marvex Montrex Nexora Norvatech Oberlux
    Orvanta Paltrex Penmark Quorvia Renvia Rovatech Selvora Solmark Stravix Talvex Tervana Trenmark Ulmex Valtora
    Vantrex Verlix Welmark Wintrex Zelmark Zentrix
""")

_WOMAN = "sister|mother|mum|mom|wife|daughter|girlfriend|aunt|auntie|niece|grandma|grandmother|granny|mrs|ms|miss"
_MAN = "brother|father|dad|husband|son|boyfriend|uncle|nephew|grandpa|grandfather|grandad|mr"
_TITLE = re.compile(r"\b(?:dr|mr|mrs|ms|miss|prof|professor|doctor)\.? \Z", re.IGNORECASE)
_ROLE = re.compile(rf"\b(?:(?P<woman>{_WOMAN})|{_MAN})[,.]? \Z", re.IGNORECASE)
_SOMEONE = rf"\[PERSON_|\b(?:{_WOMAN}|{_MAN})\b"
_SOMEONE_BEFORE = re.compile(rf"(?:{_SOMEONE})[^.!?\n]*\Z", re.IGNORECASE)
_NEXT_CLUE = re.compile(rf"{_SOMEONE}|\b(?:(?P<woman>she|her|herself)|(?P<man>he|him|his|himself))\b", re.IGNORECASE)
_REACH = 160


def fitting_names(mention: re.Match[str] | None, *, full: bool) -> list[str]:
    """Goes by the words around a person's token, never by the real name. In doubt, a name that fits anyone."""
    if mention is None:
        return NEUTRAL
    before = mention.string[max(mention.start() - _REACH, 0) : mention.start()]
    if _TITLE.search(before) and not full:
        return SURNAMES
    if role := _ROLE.search(before):
        return FEMININE if role["woman"] else MASCULINE
    clue = _NEXT_CLUE.search(mention.string[mention.end() : mention.end() + _REACH])
    if not clue or _SOMEONE_BEFORE.search(before):
        return NEUTRAL
    return FEMININE if clue["woman"] else MASCULINE if clue["man"] else NEUTRAL
