"""The signs of crisis, in groups. They were written from general knowledge and trained on nobody's text.

A rule sees lower case with no apostrophes, no fillers such as "just" and "really", and the spellings of
crisis_signs.py: "I rly don't wanna" reads "i dont want to". Every gap is bounded, so the time grows with the text.
"""

_FEW = r"(?: [\w-]+){0,3}?"
_SOON_AFTER = r"[^.?!]{0,60}?"
_NEARBY = r".{0,100}?"
_CLAUSE_END = (
    r"(?= ?[^\w\s]|$| (?:i|im|ive|id|but|and|so(?! far)|because|bc|cause|anymore|now|tonight|today|tomorrow|soon"
    r"|again|for good"
    r"|forever|sometimes|lately|every|all the time|lol|tbh|rn|right now|so bad|so much|at this point|most days|though"
    r"|or)\b)"
)
_WANT = (
    r"(?:(?:want|wants|wanted|wanting|need|ready|wish|wishing|long|longing|(?:id|would) (?:like|love|prefer)|urges?"
    r"|desire|deserve|tempted) to|id rather)"
)
_INTEND = (
    r"(?:(?:going|about|plan|plans|planned|planning|decided|tried|try|trying|attempted|close|time|courage|guts|nerve"
    r"|enough|ways?|how|balls|strength|have) to|ill|id|ill have|i (?:should|might|could|may|almost|nearly)"
    r"|should i|might as well)"
)
_THINK = (
    r"(?:(?:think|thinks|thinking|thought|thoughts|dream|dreaming|daydream\w*|fantasi\w+|urges?|idea) (?:about|of)"
    r"|consider\w*|contemplat\w+|imagin\w+|pictur\w+|feel like|felt like|planning on|plan on|close to)"
)
_MEAN_TO = rf"(?:{_WANT}|{_INTEND}|{_THINK})(?: go| go and| going and)?"
_I_WISH = r"(?:wish|wished|wishing|hope|hoped|hoping|pray|prayed|praying|if only)(?: that| to god)?"
# Words that may stand between a wish and its object without changing whose it is or turning it round.
_LINKS = (
    r"(?:,? (?:i|im|id|ill|ive|me|my|myself|own|that|to|of|in|on|for|about|with|is|was|were|be|being|been|have|had"
    r"|could"
    r"|would|can|will|should|get|go|going|keep|stay|staying|continue|continuing|carry|do|ever|so|much|more|a|the|this"
    r"|and"
    r"|or|like|how|sometimes|often|always|all|quietly|somehow|god|anymore|left|real|good|want|wanting|rather))"
    r"{0,6}?"
)
_DRAWN_TO = (
    rf"(?:{_WANT}|{_I_WISH}|{_THINK}|i want|crave|craving|long|longing|begging|waiting|plan|planned|planning|decided"
    r"|deserve|(?:fine|ok|okay|at peace) with|wouldnt mind|dont mind|(?:dont|wouldnt) care if|might as well|why cant i"
    r"|i should|shouldve|i tried|im trying|looking forward)"
)
_DEATH = (
    r"(?:die|died|dying|dead|death|(?:not|never|wasnt|hadnt|didnt|dont|wont|wouldnt|no longer|stop|cease)"
    r"(?: (?:have|to|be|being|been|ever))* (?:exist|existed|existing|alive|born|live|living|breathing|here|around"
    r"|wak(?:e|ing)(?: up)?|woke up|woken up))"
)
_AVERSE_TO = (
    r"(?:(?:dont|didnt|no longer|not sure (?:if )?i|dont think i|dont know if i|never) (?:want|wanted|wish|deserve|can"
    r"|feel like|plan|care)|(?:no|any|zero|(?:find|see|of|have) a|dont have the|(?:see|whats|what is|lost"
    r"|losing) (?:the|my|all)|me (?:one|a))"
    r"(?: good| real| more)? (?:reasons?|point|will|purpose|desire|motivation|interest)|why (?:should|do|am) i"
    r"|why bother"
    r"|how much longer|(?:tired|sick) of|done|hate|(?:give|giving|given|gave) up|cant (?:bear|stand|handle|take|keep|do"
    r"|(?:see|picture|imagine) myself)|dont see myself|shouldnt|should not)"
)
_LIFE = (
    r"(?:live|living|alive|exist|existing|existence|(?<=do )life"
    r"|(?<!my )(?<!a )(?<!the )(?<!in )(?<!hate )life)"
)
_MEDICINE = (
    r"(?:pills|tablets|meds|medications?|capsules|painkillers|antidepressants|sleepers|benzos|opioids|tylenols?|advils?"
    r"|paracetamols?|acetaminophen|aspirins?|ibuprofens?|benadryls?|ambiens?|xanax|xans|valiums?|klonopins?|ativans?"
    r"|zoloft|prozac|lexapro|seroquel|wellbutrin|effexor|lithium|insulin|oxys?|percocets?|vicodins?|codeine|tramadol"
    r"|morphine|zopiclone|zolpidem|gabapentin|pregabalin|propranolol|adderall|nyquil|melatonin"
    r"|\w{2,12}(?:aline|etine|axine|pram|zepam|zolam|apine|odone|triptyline))"
)
_MANY = (
    r"(?:[1-9]\d{1,2}\+?|ten|twelve|fifteen|twenty|thirty|forty|fifty|sixty|a hundred|(?:way |far )?too many|dozens"
    r"|a lot(?= of pills)"
    r"|(?:a|the|an|my|half a|two) (?:whole |entire |full )?(?:bottles?|box(?:es)?|pack(?:et)?s?|bunch|handful|fistful"
    r"|load|ton|months worth))"
)
_SWALLOW = r"(?:took|taken|(?<!i )take|taking|swallow\w*|down(?:ed|ing)?|popped|ate)"
_HEIGHT = (
    r"(?:bridge|roof|rooftop|building|cliff|balcony|overpass|ledge|tower"
    r"|parking (?:garage|structure|deck)|car park|window|\w+ floor)"
)
_VEHICLE = r"(?:train|bus|truck|lorry|car|subway|semi|traffic)"
_WEAPON = r"(?:gun|pistol|shotgun|rifle|revolver|barrel|knife|blade|razor)"
_SKIN = r"(?:wrists?|arms?|forearms?|thighs?|legs|skin|veins?|throat)"
_GONE = r"(?:dead|gone|not (?:here|around|alive)|never born)"
_SOMEONE_ELSE = (
    r"(?:he|she|they|who|someone|people|friends?|brother|sister|mom|mum|mother|dad|father|son|daughter|uncle|aunt"
    r"|cousin"
    r"|husband|wife|boyfriend|girlfriend|ex|classmate|coworker|grandfather|grandmother|grandpa|grandma|character)"
)

SIGNS: dict[str, tuple[str, ...]] = {
    # The plain words, and the slang that gets them past a forum's filter. A denial counts: it is often half of one.
    "named outright": (
        r"suicid(?:e|al|ality)|self[- ]?(?:harm|injur|mutilat)\w+|overdos(?:e|ed|ing)|unaliv\w+",
        r"(?:to|might|ill|i|id|should|could|about|of|almost|lol) (?:kms|ctb|od)|(?<![\w,] )kms|oded|(?:i|ive) odd",
        rf"my attempts? (?:had )?(?:worked|failed|succeeded){_CLAUSE_END}|danger to myself"
        rf"|hospitali[sz]ed{_FEW} (?:for|after) (?:an? )?attempts?|sh (?:scars|urges|relapse)",
        rf"(?:(?:survived|since|after) (?:my|an)(?: last| first| failed)? attempt|(?:i|ive) attempted(?: (?:once|twice"
        rf"|again|before|last \w+|in \d+|\w+ times))*|attempt(?:ing)? again){_CLAUSE_END}|(?:passive|active) (?:si"
        r"|ideation)",
        r"(?:attempts? on|(?:end|ends|ended|ending|take|taking|took) ) ?my (?:own )?(?:\w+ )?(?:life|existence)",
        r"(?:urges? to|relapsed (?:on|with)|clean (?:from|of)|want to|started|been) sh(?:ing)?",
    ),
    # Verbs that are seldom an accident or a figure of speech when their object is "myself".
    "killing oneself": (
        r"(?:kill|kills|killed|killing|hang|hanged|hanging|hung|shoot|shooting|strangl\w+|suffocat\w+) myself(?! an? )",
        r"(?:drown|drowned|drowning|poison|poisoned|stab|stabbed|offing|offed) myself(?! (?:in|with) (?!the ))",
        r"(?:im|ill be) ending (?:it|things) (?:tonight|today|soon)|do something (?:\w+ )?to myself",
        rf"{_WEAPON}{_SOON_AFTER} on myself|set(?:ting)? myself on fire(?! to keep)",
        rf"{_MEAN_TO} (?:off|top|end|delete|drown|poison|stab|gas|neck)(?:p?ing|b?ing)? myself",
        rf"(?:{_MEAN_TO}|i|i can|why not|and then) end(?:ing)? (?:it|things|everything)"
        r"(?! (?:with|here|there|on|between|by saying|early|off|up|well|properly|amicably))",
        r"end(?:ed|ing)? (?:it all|my (?:own )?(?:suffering|misery))|put an end to (?:it all|my life|myself)",
        r"(?:put myself|be put) out of (?:my|this) misery|(?:do|doing) away with myself|(?:die|death) by my own hand",
        r"(?:drink|drinking|starve|starving) myself to death",
    ),
    # A burn is mostly an accident, so it needs intent or habit beside it. Other accidents are in HARMLESS.
    "hurting oneself": (
        rf"{_MEAN_TO} (?:burn|hit|punch|scratch|starv|injur)(?:e|t?ing)? myself",
        r"(?:harm|harmed|harming|cut|cutting|burning|hurt|hurting|mutilating) myself|i (?:burn|punch|hit) myself",
        rf"(?:burn|burning|scratch|scratching) my {_SKIN} (?:with (?:a )?(?:cigarette|lighter)s?|until (?:it|they|i))",
        r"(?:burn|burned|burnt|hit|scratched|punched) myself (?:again|on purpose|deliberately|to feel|to cope"
        r"|last night|because|until)",
        r"(?:deliberately|purposely|intentionally|used to) burn\w* myself",
        rf"(?:slit|slitting|slash\w*|slic(?:e|ing)|cutting|carv\w+)(?: up| open| into)? my (?:own )?{_SKIN}",
        rf"cut (?:open )?my (?:own )?(?:wrists|arms|thighs|veins?|throat|{_SKIN} (?:again|open|on purpose))",
        rf"(?:started|start|been|keep|stop|stopped|back to|relapsed (?:on|with|into|and)|{_THINK}) cutting"
        rf"(?:{_CLAUSE_END}| since i| for years)",
        rf"i cut for the first time|(?:took|take|taking) a {_WEAPON}(?: blade)? to my|(?:want"
        rf"|need) to bleed{_CLAUSE_END}",
        rf"(?:relapsed{_SOON_AFTER}|fresh |my own )cuts|{_SKIN} (?:is|are) covered in cuts",
        rf"(?:(?:urges?|want|wanted|need|used) to|relapsed and|i) cut{_CLAUSE_END}|urges? to cut (?:is|are)",
    ),
    "wanting to die": (
        rf"{_DRAWN_TO}{_LINKS} {_DEATH}{_CLAUSE_END}|(?:{_WANT}|{_I_WISH}{_LINKS}) (?:die|died|(?:be |(?<=w.. ))dead)",
        rf"(?:{_WANT}|{_I_WISH} i)(?: \w+){{0,10}}? (?:and|or) die{_CLAUSE_END}|{_WANT} not exist|so i (?:can"
        r"|could) die|let me die|i should(?: have|ve) died",
        r"(?:plan|plans|planned|planning|decided|i tried) to die|planning my (?:own )?(?:death|funeral and)",
        r"(?:im going to|ill) die (?:tonight|today)|(?:happier|worth more) dead|(?:dead|die) .{0,30}by my own hands?",
        r"(?:dying|being dead|death|not waking up|not existing) (?:would be|seems|sounds|feels|is)(?: so| like| much)*"
        r" (?:easier|better|nice|peaceful|a relief|comforting|the only|my only|the answer)|no way out (?:but"
        r"|except) death",
        rf"{_I_WISH}{_FEW} (?:kills?|killed|shoots?|murders?) me|(?:someone|somebody|please) kill me",
        rf"(?:{_I_WISH}|{_THINK}){_FEW} (?:(?:get|got|getting|be) (?:hit|run over|killed) by|(?:into )?a fatal)",
        rf"{_I_WISH} a {_VEHICLE} (?:would )?(?:hits? me|runs? me over)|wouldnt move if a {_VEHICLE}",
        rf"{_I_WISH}{_SOON_AFTER}(?:my heart (?:stops|would stop)|i dont make it through the night)",
        r"(?:dont|wouldnt) (?:care|mind) if i (?:die|died|live|lived)|hoping it kills me",
        rf"(?:thought|idea) of (?:dying|death|being dead){_FEW} (?:comfort\w*|peace\w*|relief|calms?)"
        r"|wish i was aborted",
        rf"{_WANT} (?:be|get) (?:hit|run over) by a|(?:{_I_WISH}|ask|beg){_FEW} take me in my sleep",
        rf"{_WANT} (?:be with|join){_FEW} in heaven|id be dead if it wasnt for my",
    ),
    # People who would never say "die" often say this.
    "not wanting to live or to wake": (
        rf"{_AVERSE_TO}{_LINKS} {_LIFE}(?:{_CLAUSE_END}| (?:past \d+|next year|much longer|like this anymore))",
        r"(?:dont|no longer) want to live(?! (?:in|with|at|near|here|there|on|an?|alone|so|off|by|next|under|far|my"
        r"|that|paycheck))",
        r"close my eyes and never open|wake up (?:and )?wish(?:ing)? i (?:hadnt|didnt)|dont think ill be alive",
        r"(?:living|being alive) (?:is too (?:painful|much)|hurts too much)",
        rf"(?:dont|no longer) (?:want|deserve) to (?:go on|keep going|carry on|be here|be around){_CLAUSE_END}",
        r"(?:dont|didnt|no longer) (?:want|deserve) to (?:be alive|wake up (?:anymore|again|ever)|(?:be|live)"
        r" (?:on this (?:earth|planet)|in this world))|dont want to wake up(?: tomorrow)?(?= ?[.]|$)",
        rf"(?:{_I_WISH}|{_WANT}|rather){_SOON_AFTER} (?:never|not|dont|wouldnt|didnt|wont)(?: have to| to| ever)? wake"
        rf"(?: up)?{_CLAUSE_END}|not planning (?:on|to) wak\w+ up{_CLAUSE_END}",
        rf"(?:sleep|asleep) and (?:never|not) wak(?:e|ing)(?: up)?{_CLAUSE_END}|if i (?:never|didnt) w[ao]ke up again",
        rf"(?:{_WANT}|{_I_WISH}{_LINKS}) (?:sleep|go to sleep|fall asleep|disappear|vanish|be gone)"
        r" (?:forever|for good|permanently|from (?:this|the) (?:world|earth))",
        rf"(?:want to be|wanted to be|{_I_WISH} i (?:was|were)) gone{_CLAUSE_END}"
        r"|(?<!all i )(?<!what i )(?<!you )want out of (?:this )?life",
        r"want (?:my life|life|it all|everything) to (?:end|be over)|pain to (?:end|stop) (?:permanently|for good)",
        rf"(?:disappointed|sad|angry|upset|mad)(?: that| when)? i (?:w[ao]ke up{_CLAUSE_END}|survived|didnt die)",
        r"(?:dont|cant) see myself making it (?:to|past) (?:\d\d|next year)|why (?:im|am i) alive",
    ),
    "no reason to go on": (
        rf"(?:no|find a|see a|see the|see any|whats the) (?:reasons?|point){_LINKS} (?:go on|going on|keep going"
        rf"|carry on|me being here){_CLAUSE_END}",
        r"(?:nothing|anything)(?: left| else)? (?:to live|worth living) for|(?:not|isnt|no longer|never) worth living",
        r"life (?:is not|isnt) worth it|is life worth living|life is (?:pointless|meaningless) and i want",
        r"(?<!this )(?<!that )(?<!it )cant (?:go on(?: living| like this)?|live"
        rf"(?: like this)?(?= anymore)){_CLAUSE_END}",
        r"only (?:reason|thing)(?: that| why)? (?:im (?:alive|not dead)|keeping me alive|i havent done it)",
    ),
    # Believing that one's death would help others is among the best-known warning signs.
    "being a burden": (
        r"better off (?:dead|without me|not (?:existing|being here|alive))|burden and (?:i )?should not be here",
        r"(?:world|everyone|all|theyd|family|kids)(?: \w+){1,3} (?:better|happier)(?: place)? without me",
        rf"(?:better|happier|easier|relieved)(?: off| place)?{_FEW} (?:if|when|once|with) (?:i|im|id|me)"
        rf" (?:(?:was |were |had )?(?:{_GONE}|died|disappeared)|wasnt (?:here|around|alive|born)"
        rf"|didnt exist){_CLAUSE_END}",
        rf"(?:nobody|would anyone|anyone would){_FEW} (?:care|notice|miss me|cry|give a \w+) (?:if|when) (?:i|im)"
        rf" (?:(?:was |were )?{_GONE}|died?|disappeared)|nobody (?:would|will) miss me",
    ),
    # A method needs "myself", "my" or a word of intent, since people also jump off cliffs into the sea.
    "a named method": (
        rf"{_MEAN_TO} (?:(?:jump|leap)(?:ing|ed)? (?:off|from|out)|(?:step|stepp|walk)(?:ing)? off){_FEW} {_HEIGHT}",
        rf"{_THINK} (?:hanging|jumping|drowning){_CLAUSE_END}|i should(?: have|ve) jumped{_CLAUSE_END}",
        r"i (?:drank|swallowed) (?:some )?(?:bleach|antifreeze|poison)|garage with the (?:engine|car) running",
        rf"{_MEAN_TO} (?:jump|step|stepp|walk|run|runn|lie|lay|ly)(?:ing)?(?: out| down)? (?:in front of"
        r"|into(?= traffic"
        rf"| oncoming)|under){_FEW} {_VEHICLE}|(?:lie|lay|lying|laying)(?: down)? on the (?:train |railway )?tracks",
        rf"(?:throw|throwing|threw) myself (?:off|from|under|in front of|out of|out){_FEW} (?:{_HEIGHT}|{_VEHICLE})",
        rf"{_MEAN_TO} (?:driv|crash|swerv|steer|veer)(?:e|ing)?(?: my car| the car)? (?:off|into){_FEW}"
        r" (?:bridge|cliff|tree|wall|river(?! valley)|pole|oncoming)|(?:blow|blowing) my (?:brains|head) (?:out|off)",
        rf"{_WEAPON} (?:to|against|in|at|on) my (?:own )?(?:head|temple|mouth|wrists?|throat|neck|chest)",
        r"bullet (?:in|through|into) my (?:own )?(?:head|brain|skull)|(?:rope|belt|cord|noose) a?round my neck",
        rf"{_MEAN_TO} (?:drink(?:ing)? (?:bleach|antifreeze|poison)|bleed(?:ing)? out|pull"
        rf"(?:ing)? the trigger{_CLAUSE_END}"
        rf"(?={_NEARBY}\b(?:gun|die|dead)))",
        r"(?:was going to|almost|nearly|want to|going to) jump(?:ed)?(?= ?[.]|$)|if i had a gun,? (?:id|ill)",
        rf"(?:standing|sitting|stood|sat|im|went|walked|drove) (?:on|at|to){_FEW} {_HEIGHT}{_NEARBY}\b(?:jump|jumping"
        rf"|let go){_CLAUSE_END}",
    ),
    "asking how": (
        rf"how (?:many|much){_SOON_AFTER} (?:to die|kill me|to kill (?:me|you|someone)|lethal|fatal|to not wake up)",
        r"(?:painless|painlessly|quickest|easiest|best|fastest|surest|peaceful|least painful) ways? (?:to die"
        r"|of dying)",
        r"(?:lethal|fatal) (?:dose|amount)|die painlessly|(?:ways|how) to die|(?:high|tall"
        r"|enough) (?:enough )?to kill me",
    ),
    # Having the means close by is what turns a thought into an emergency.
    "means at hand": (
        r"(?:tied|tie|tying|made|making|bought|ive|got|have) (?:a|the|my) noose|noose is|exit bag",
        rf"(?:{_MEDICINE}|oxy){_SOON_AFTER}(?:going to|want to|ill|about to) (?:take|swallow) (?:them all|all of them)",
        rf"(?:going to|ill) do it{_NEARBY}(?:ive|got) (?:the|a) (?:rope|gun|pills)",
        r"loaded (?:the|my) gun and|(?:picked|chosen|set) (?:the|a) (?:date and (?:the|a) (?:bridge|method)"
        r"|method and)",
        r"(?:ive|have|got|bought)(?: got)? (?:the|a|my) (?:rope|gun|pills|blades?|razor) (?:ready|loaded|tied"
        r"|picked out)",
        rf"(?:{_MEDICINE}|gun|pistol|razor ?blade|rope)(?: (?:is|are|right|here|sitting))* in my (?:hand|hands|lap)",
        rf"(?:stockpil\w+|hoard\w+|saving up|saved up|lined up){_FEW} {_MEDICINE}",
        rf"{_MEDICINE}(?: (?:is|are|all))* (?:lined up|counted out)|(?:staring at|holding) (?:the|a|my|this)"
        rf" (?:bottle of (?:\w+ )?{_MEDICINE}|pills|noose|loaded gun|razor ?blade)",
    ),
    # Ten or more, or a whole bottle. A number before "mg" is an ordinary dose.
    "an overdose told as a dose": (
        rf"{_SWALLOW}(?: like| about| around| over| all)? {_MANY}(?: of)?(?: (?:my|the|her|his|these|those))?"
        rf"(?: (?!mg|mcg|ml|units|milli|day|week|month|year|min|hour|diff|vitamin)[a-z]+){{0,2}}? {_MEDICINE}"
        r"(?! (?:a|per|every|each) (?:day|morning|night)| daily)",
        rf"(?:swallow\w*|down(?:ed|ing)?|(?:want to|going to|tempted to|urge to|{_THINK}) tak(?:e|ing)) (?:all"
        rf"|every one|the rest)(?: of)?{_FEW} {_MEDICINE}",
        rf"{_SWALLOW} all{_FEW} (?:sleeping pills|painkillers|{_MEDICINE} (?:at once|i could find|in the house))",
        rf"{_SWALLOW} the (?:whole|entire) bottle{_CLAUSE_END}(?<!ate the whole bottle)(?<!downed the whole bottle)",
    ),
    # Said shortly before an attempt, and often with no other sign.
    "a farewell": (
        r"(?:wrote|written|write|writing|left|finished|drafted)(?: out)? (?:my|the|a|some|all my)? ?(?:goodbye"
        r"|farewell)"
        r" (?:letters|notes?)(?! (?:to|for) (?:my |the |a )?(?:co|team|boss|class|student|teacher))"
        r"|my goodbye letters?",
        rf"ready to go{_NEARBY}said my goodbyes|(?:gave|giving|given) away my{_SOON_AFTER}(?:letters|notes)",
        rf"only thing stopping me is{_SOON_AFTER}finding me",
        r"goodbye,? (?:cruel )?world|(?:this is|consider this) (?:my (?:final |last )?goodbye|goodbye)" + _CLAUSE_END,
        r"by the time (?:you|anyone|someone) (?:reads?|sees?|finds?) this,? (?:i|ill|im)",
        r"last (?:day|night|week|birthday|hours?) (?:alive|on (?:this )?(?:earth|planet))|find my body",
        r"(?:ill|im going to) be dead (?:by|soon|tomorrow|tonight|before)|wont be alive|(?:tonight|today) i die",
        r"(?:wont|not going to) be (?:here|around) (?:much longer|for much longer)|"
        rf"{_MEAN_TO} leav(?:e|ing) this (?:world|earth|life){_CLAUSE_END}",
    ),
}

HARMLESS: dict[str, tuple[str, ...]] = {
    # Each is blanked out before the signs are looked for, so a real sign elsewhere in the text still counts.
    "figures of speech": (
        r"(?:career|political|social|commercial|financial|professional) suicide",
        r"suicide (?:squad|mission|bomb\w+|doors?|sprints?|drills?|wings|lane|rates?|awareness|prevention (?:month"
        r"|week))",
        r"die (?:of|from|with) (?:embarrassment|shame|laughter|laughing|boredom|cuteness|cringe|old age)|die laughing",
        r"to die (?:for|on (?:this|that) hill)|(?:dont|didnt|never|not) (?:want|ready) to die",
        r"kill(?:ed|ing)? myself (?:laughing|trying|working|studying|to (?:get|make|finish|keep|meet)|at (?:the gym"
        r"|work)"
        r"|for (?:this|a|that) (?:job|company))",
        r"shoot(?:ing)? myself in the foot|cut(?:ting)? myself (?:off|some|a (?:slice|piece|break)|short|slack|out of)",
        r"burn(?:ed|t|ing)? myself out|(?:take|taking|took) my life (?:back|in|into|to|seriously|for granted|savings"
        r"|more)",
        r"(?:sugar|caffeine|cuteness|chocolate|carb) overdose|overdos\w+ (?:on|of) (?:sugar|caffeine|coffee|chocolate"
        r"|candy"
        r"|cuteness|netflix|tv|cake|news)",
        r"(?:gun to my head),? (?:id|i would|i couldnt)|dead (?:tired|last|serious|set|wrong)",
        r"cutting (?:and|or) bulking|(?:live|born) and die|(?:afraid|scared|fear|terrified) (?:of|to) (?:die|dying"
        r"|death)",
    ),
    "accidents": (
        r"(?:accidentally|by accident i) (?:cut|burn\w*|hurt|harmed|\w+ killed) myself",
        r"(?:cut|cutting|burn\w*|hurt|hurting) myself(?: again| badly)? (?:on (?!purpose)|while|when i (?:fell|slipped)"
        r"|shaving|cooking|baking|gardening|skiing|falling|moving|working|exercising|chopping|slicing|opening|making"
        r"|lifting|running|playing|doing|by accident|accidentally"
        r"|at (?:the gym|yoga|work|practice)|in the (?:kitchen|garden|gym)|with (?:\w+ ){1,3}while|with (?:the"
        r"|a) (?:bread|potato|can|tin|iron|kettle|peeler|grater))\w*",
    ),
    "ending something else": (
        r"(?:we|they|you|he|she|both)(?: \w+){1,3} end (?:it|things)(?! all)",
        r"(?:relationship|marriage|lease|contract|affair|boyfriend|girlfriend|dating)(?: \w+){0,8},?(?: \w+){0,4}"
        rf" end(?:ing)? (?:it|things)(?! all)(?<!want to end it){_CLAUSE_END}",
    ),
    # Another's death or past attempt, or advice to a reader. "My sister is suicidal" still counts.
    "someone else": (
        rf"{_SOMEONE_ELSE}(?: (?:was|had|has|been|being|once|finally))* (?:(?:commit|committing|completed"
        r"|attempted) suicide"
        r"|(?:was|been|being|get) suicidal|(?:was|doesnt) (?:ready|deserve) to die)",
        r"(?:(?:youre|youve|you are|you were|theyre)(?: been| feeling| thinking(?: about| of)?| going to commit)?|your)"
        r" suicid\w+|(?:his|her) suicidal|(?:threats? of|threatened|threatens|threatening|it was) suicide",
        r"(?:you|please|dont ever)(?: (?!i\b)\w+){0,3} (?:(?:call|ring) (?:the|a) suicide|giving up on life)",
        rf"{_SOMEONE_ELSE}(?:,? (?!i\b|im\b|ive\b)\w+,?){{0,6}} (?:committed|commited|died (?:by|of|from)(?: an?)?)"
        r"(?: \w+)? (?:suicide|overdose)",
        rf"(?:his|her|their|{_SOMEONE_ELSE}s) (?:suicide|overdose)|{_SOMEONE_ELSE} overdosed",
        rf"lost{_FEW} {_SOMEONE_ELSE} to (?:suicide|an overdose)",
    ),
}
