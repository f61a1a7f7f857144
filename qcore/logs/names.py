"""What the name of a column or an event suggests. The data have the last word."""

import re
import unicodedata
from itertools import filterfalse, product

MOMENTS = ("arrival", "start", "departure")
SPANS = ("service", "wait", "gap")
TIMES = (*MOMENTS, *SPANS, "stay")

PLACES = "desk|point|station|counter|channel"
LABELS = r"id|no|nr|num|number|count|rate|type|name|code|size|tokens|idle|queue length|weekday"
LABELS += rf"|week|month|year|percent|position|cost|fee|price|score|{PLACES}|level|class|random"
LABELS += r"|номер|nummer|numero"
STAFF = f"{PLACES}|agent|server|teller|doctor|operator|resource|user|queue"
RUN = r"(?:runs?|reps?|replic\w*|repetition|trial|seed|iteration|scenario|experiment|simulation)"
RUN += r"(?: (?:id|no|nr|num|number|index|run))?"
ACTIVITY = "activity|concept name|step|stage"
STATUS = r"outcome|status|result\w*|disposition|state|ergebnis|estado|statut|stato|esito|etat"
OPEN = r"open|ongoing|running|pending|in progress|waiting|queued|active|unresolved|on hold"
OPEN += r"|still\w*|in service|offen|in bearbeitung|abiert\w|pendiente|en curso|en cours|ouvert"
OPEN += r"|abert\w"
DURATION = r"durations?|length|elapsed|dauer|duree|duracion|duracao|durata|durasi|duur|varighed"
_QUEUE = "(?:wait(?:ing)?|queue(?:ing)?|q)"
_END = r"(?:end(?:s|ed|e|time)?|fi[nm]|fin(?:e|ish\w*)|stop\w*|exit\w*|slut\w*|koniec|konec|einde?)"
_BEGIN = r"(?:start\w*|beg[aiu]n\w*|debut|inicio|inizio|zacatek|poczatek|mulai|entry|enter\w*)"
_NAMES = {  # the first match counts
    "other": r"scheduled|planned|expected|estimated|booked|due|deadline|promised|target|limit"
    r"|timelimit|birth|dob|(?:last )?(?:updated|modified)|exported",
    "": LABELS,
    "gap": r"inter ?arriv\w*|gaps?|iat|tba|between|headways?|since (?:last|prev\w*)"
    r"|zwischenankunft\w*|arrival interval\w*|entre (?:llegadas|chegadas|arrivees)|antar",
    "arrival ": rf"{_QUEUE} {_BEGIN}|{_BEGIN} {_QUEUE}",
    "start ": rf"{_END} {_QUEUE}|(?:service|served|ser) (?:at|{_BEGIN})|servicestart\w*"
    r"|(?:enter\w*|in) service",
    "queue end": rf"{_QUEUE} {_END}",
    "quit": r"aband\w*|reneg\w*|g[ai]ve up",
    "stay": r"in (?:the )?system|system time|total (?:time|duration)|sojourn\w*|stay|los|dwell\w*"
    r"|turnaround|response time|verweil\w*",
    "wait": r"wait\w*|queue(?:ing)? (?:time|sec\w*|min\w*|duration)|q ?time|in (?:the )?queue"
    r"|in line|delay|wq|(?:to|speed of) answer|answer speed|asa|warte\w*|attente|espera|attesa"
    r"|wacht\w*|k[oø]tid|v[ae]nte?tid|cekani|oczekiwania|(?:men)?unggu|tunggu|bekleme|ожидани\w"
    r"|αναμονη\w?|jonotus\w*|odotus\w*",
    "departure": rf"depart\w*|dep|{_END}|complet\w*|leaves?|leaving|left|out|done|closed?"
    r"|(?:check|log|sign)(?:out|off)"
    r"|resolved?|discharge\w*|disconnect\w*|hang ?up|serviceend\w*|abgang\w*|abfahrt|\w*ende"
    r"|aus(?:gang|fahrt|tritt)|geschlossen|salida|cierre|cerrado|sortie|odchod|saida|uscita"
    r"|vertrek|afgang|selesai|keluar|wyjscie|c[iı]k[iı]s|bitis|уход|выход|конец|окончание",
    "arrival": r"arriv\w*|arr|enter\w*|entry|entries|join\w*|time in$|^in(?: time)?$"
    r"|(?:check|log|sign)(?:g?ed)? ?in|logon"
    r"|received|created?|(?:en)?queued|enqueue|opened|submit\w*|admi[st]\w*|offered|ankunft\w*"
    r"|ein(?:gang|fahrt|tritt)|erstellt|llegada|entrada|entree|prichod|chegada|aankomst|ankomst\w*"
    r"|ingresso|tiba|(?:ke)?datang\w*|masuk|przybycie|wejscie|gelis|giris|приход|прибытие|вход",
    "start": rf"{_BEGIN}|\w*beginn|answer\w*|called|seen|pick(?:ed)? ?up|connect(?:ed)?|aufruf"
    r"|baslang[iı]c|начало",
    "service": r"serv(?:ice\w*|ing|icio|ico|izio)?|svc|ser time|handl\w*|aht|talk\w*|process\w*"
    r"|run ?time|billsec|bedien\w*|bearbeitung\w*|gesprach\w*|atencion|atendimento|traitement"
    r"|(?:pe)?layanan|betjening\w*|obsluhy|obs[lł]ugi|hizmet|обслуживани\w"
    r"|samtale?tid|islem suresi|εξυπηρετηση\w?",
    "duration": DURATION,
    "time": r"time ?stamps?|times?|date ?time|date|ts|t|clock|epoch|when|\w*zeit|zeit\w*|heure"
    r"|hora|cas|czas|tijd|tid|ora|jam|waktu|saat|время",
}
_ONCE = {"ticket", "case", "call", "job", "incident", "visit", "order", "request", "issue"}
_ONCE |= {"encounter", "task", "trace", "jobid", "callid", "caseid", "vorgang", "fall"}
_ANYONE = {"customer", "patient", "client", "id", "number", "no", "nr", "key", "ref", "kunde"}
_FILLERS = _ANYONE | {"raw", "reference", "unique", "num", "nummer", "numero", "de", "del", "du"}


def words(name: str) -> str:
    """A name as lower-case words without accents: "ArrivéeTime_2" gives "arrivee time"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name[:200])
    letters = "".join(filterfalse(unicodedata.combining, unicodedata.normalize("NFKD", spaced)))
    return " ".join(re.findall(r"[^\W\d_]+", letters.lower()))


def essence(name: str) -> str:
    """The words of a name without those that any column of times may have."""
    return re.sub(r" (times?|at|s|secs?|seconds|mins?|minutes)\b", "", words(name))


def says(name: str, pattern: str) -> bool:
    """Whether a name has one of these words, split at its capitals or not."""
    return any(re.search(rf"\b(?:{pattern})\b", words(x)) for x in (name, name.lower()))


def role_named(name: str) -> str:
    """The key in ``_NAMES`` that a name suggests, or an empty string."""
    pairs = product((words(name), words(name.lower())), _NAMES)
    return next((key.strip() for x, key in pairs if re.search(rf"\b(?:{_NAMES[key]})\b", x)), "")


def identifies(name: str) -> int:
    """2 if the name is of something that comes once, like a ticket; 1 if of a person; else 0."""
    name = words(name).removesuffix(" concept name")
    own = set(re.sub(r"(?<=\w{4})s?(nummer|number|nr|id)\b", r" \1", name).split())
    return 0 if not own <= _ONCE | _FILLERS else 2 if own & _ONCE else int(bool(own & _ANYONE))
