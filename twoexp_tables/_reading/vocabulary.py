"""The words that life-test files use for their columns and for a unit's state."""

import re
import unicodedata
from functools import lru_cache

from .time_text import UNITS


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


TIME = _words(
    "time times t life lives lifetime lifetimes ttf ttff age duration hours hour hrs hr h miles "
    "mileage km kilometres kilometers distance cycles days weeks months years minutes min seconds "
    "sec futime zeit stunden temps heures tiempo tempo horas"
)
# These name the time only where nothing in TIME does.
PERHAPS_TIME = _words(
    "week day month year yrs wks mins secs kilocycles kcycles revolutions operations landings "
    "runtime uptime lifespan survival exposure odometer meter reading tbf laufzeit lebensdauer "
    "betriebsstunden dauer tage durée duree vida readout readpoint inspection"
)
LIFE = _words("life lives lifetime lifetimes ttf ttff")
# An age is as often a covariate as a lifetime.
AGE = _words("age")
SPANS_OF_CALENDAR = _words("years months weeks days")
OF_SERVICE = _words(
    "to in of at the total operating operation running run service calendar elapsed"
)
CALENDAR = _words("year month week day")
DOWNTIME = _words(
    "downtime down outage stoppage idle mend ttr mttr mdt repair restore restoration fix labour "
    "labor delay arrêt arret stillstand ausfallzeit parada"
)
TEMPERATURE = _words("temp temperature temperatura temperatur celsius kelvin deg degc degrees")
STRESS = TEMPERATURE | _words(
    "fahrenheit volt volts voltage kv stress load humidity rh pressure amps torque"
)
COVARIATE = STRESS | _words(
    "current speed rpm dose price cost size capacity weight mass length "
    "diameter thickness height power rating score sex gender bmi zip rate afr fit mtbf mttf"
)
FAILURE = _words("failure failures failed fail fails event events dead died death deaths observed")
# Plurals and the like, which count failures and do not flag them.
FAILURE_COUNT = _words(
    "failures fails events deaths rejects rejected rej defects defective defectives faults returns "
    "breakdowns outages incidents trips claims repairs replacements cracked nfail ausfälle pannes "
    "fallas fallos"
)
CENSORING = _words(
    "cens censor censored censoring suspended suspension suspensions survived survivors running "
    "cnsr"
)
PASSED = _words("pass passed passes passing good")
STATUS = _words("status state indicator flag delta outcome result type code zustand")
# As often the kind of a unit as its status.
WEAK_STATUS = _words("type code")
REMARK = _words("comment comments note notes remark remarks description")
MODE = _words("mode cause reason mechanism")
COUNT = _words("count counts qty quantity freq frequency anzahl")
TESTED = _words(
    "units tested devices parts pieces pcs samples specimens population inspected ss duts risk "
    "exposed drives items components systems vehicles machines pumps fleet stressed"
)
# These may be counts, or may be serial numbers and covariates.
PERHAPS_COUNT = _words("n number num units weight weights w")
NUMBER_OF = _words("n no number num nr total") | COUNT
REMOVED = _words("removed removals removal withdrawn withdrawals r")
GROUP = _words("group groups sample batch lot arm treatment vendor supplier")
LABEL = _words("id unit index row rownames serial sn no nr obs item unnamed specimen key")
IDENTIFIER = _words("ticket order workorder wo tag")
UNIT_OF_MEASURE = _words("unit units uom")
# Things that can be repaired and run on.
EQUIPMENT = _words(
    "id unit serial sn machine system asset equipment vehicle truck bus car engine motor pump "
    "compressor turbine generator aircraft plane tail tag server robot subject patient vin device "
    "maschine anlage sys loco locomotive tractor van ship vessel crane conveyor boiler chiller "
    "press printer elevator lift drive node host instrument "
    "equipamento équipement equipement equipo máquina maquina"
)
# These sort units into kinds, so their codes recur in a plain list of lifetimes.
KIND = _words(
    "type model design class grade material level condition line site rig version test location "
    "position operator shift plant"
)
# With a unit of time these make a total, as in "drive days".
TOTAL = _words(
    "total cumulative cum accumulated aggregate exposure fleet device unit drive component "
    "machine part person pump vehicle system equivalent patient reactor plant flight"
)
EACH = _words("per each duration test stress readout")
METER = _words("meter odometer odo reading cumulative cum accumulated")
BETWEEN = _words("between tbf gap gaps interarrival since")
# These say that a time was spent running, and not in repair.
RUNNING_TIME = LIFE | AGE | METER | BETWEEN | FAILURE
RUNNING_TIME |= _words("operating operation running run runtime uptime service survival futime")
DURATION = _words("duration dauer durée duree duración duracion duração duracao durata")
INTO_SERVICE = _words("installed install installation commissioned sold shipped deployed")
READOUT = _words("readout readouts readpoint inspection inspections")
CUMULATIVE = _words("cumulative cum accumulated")
_SO_FAR = re.compile(r"\b(?:to[ _-]date|so[ _]far|running[ _]total|ytd)\b")
# "No-fail" and "fail/no fail" negate, where "no. failed" counts.
_NEGATION = re.compile(r"\bno(?=-)|(?<=/)no\b")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z][a-z]|[A-Z]$|ID\b)|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_ON_TEST = re.compile(r"\b(?:on|under)[ _-]test\b")
_JOINED_TIME = re.compile(r"(?:(?<=surv)|(?<=survival)|(?<=fail)|(?<=failure)|(?<=event))(?=time)")

ENTRY = _words("entry enter entered entrance truncation trunc truncated initial enrol enrolment")
START = INTO_SERVICE | _words("start started begin from in on tstart first beginn von")
END = _words(
    "end ended stop stopped to until exit out off tstop finish removed removal retired replaced "
    "last ende bis"
)
LOW = _words("l lo low lower left lb earliest last previous prev after tl xl")
HIGH = _words("u r hi high upper right ub latest found first next before tr xr")

FAILED_STATES = (FAILURE - {"events", "failures", "deaths"}) | _words("f exact uncensored broken")
CENSORED_STATES = (CENSORING - {"cens", "censor", "censoring", "cnsr"}) | {
    *("s", "c", "+", "rc", "alive", "right", "right censored", "right censoring", "survivor"),
    *("suspend", "unfailed", "not failed", "still running", "removed", "withdrawn", "working"),
    *("pass", "passed", "no failure", "in service", "operating", "runout", "run out", "end"),
    *("end of test", "end of observation", "surviving"),
}
# Too short or too common to mark a status column by themselves.
WEAK_STATES = _words("s c end right pass passed operating")
LEFT_STATES = frozenset({"left", "left censored", "left censoring", "lc"})
INTERVAL_STATES = frozenset({"interval", "interval censored", "interval censoring", "ic"})
# The kinds of work order.
CORRECTIVE = _words(
    "corrective unplanned unscheduled breakdown correctivo correctiva corretiva correctif"
)
PREVENTIVE = _words(
    "preventive preventative planned scheduled predictive preventivo preventiva préventif "
    "préventive predictivo preditiva"
)
# Among failure modes, these say that nothing failed.
NO_MODE = CENSORED_STATES - WEAK_STATES | PREVENTIVE | _words("0 none normal ok pm")
# Words that suggest a status column, but whose meaning is left to the user.
PERHAPS_CENSORED = _words("ok good intact active functional operational")
YES, NO = _words("true yes y t"), _words("false no n f")
MISSING = frozenset({"", "na", "n/a", "nan", "null", "none", "-", "–", "—", ".", "*"})
NO_DATE = MISSING | {"nat", "running", "in service", "ongoing", "open", "present"}


def _folded(text: str) -> str:
    """Full-width letters and brackets as the usual ones."""
    return unicodedata.normalize("NFKC", text)


def name_words(name: str) -> frozenset[str]:
    """The words of a column name: "EndTime (h)" has end, time and h."""
    spaced = _CAMEL_HUMP.sub(" ", _folded(name)).lower()
    spaced = _NEGATION.sub("not", spaced)
    spaced = _ON_TEST.sub("tested", _SO_FAR.sub("cumulative", spaced))
    return frozenset(re.findall(r"[^\W\d_]+", _JOINED_TIME.sub(" ", spaced)))


def mentions_tested(words: frozenset[str]) -> bool:
    """Whether a header speaks of units on test, and not just of a quantity."""
    return bool(words & TESTED or words >= {"sample", "size"})


def is_known_name(name: str) -> bool:
    """Whether this looks like the name of a column we use, and not like a sentence."""
    words = name_words(name)
    vocab = TIME | PERHAPS_TIME | FAILURE | FAILURE_COUNT | CENSORING | STATUS | COUNT | ENTRY
    return len(words) <= 5 and bool(words & vocab)


def unit_named(name: str) -> str:
    """The one unit that a column name mentions, if it does."""
    words = name_words(name)
    # One letter is a unit only in brackets, or as the h that ends "idle_h".
    bracketed = name_words(" ".join(re.findall(r"[(\[].*?[)\]]|[ _]h$", _folded(name))))
    found = {
        UNITS[word].name for word in words if word in UNITS and (len(word) > 1 or word in bracketed)
    }
    # "Thousands of hours" and "hours per day" are not in hours.
    scaled = re.search(r"\d|thousand|million|\bk\b|\bper\b|/", name.lower())
    if len(found) == 1 and not scaled:
        return found.pop()
    return ""


@lru_cache(maxsize=4096)
def state_code(cell: str) -> str:
    """A status cell in the form that codes are compared in: 1.0 is 1, and case is lost."""
    spaced = re.sub(r"[\s_]+|(?<=\w)-", " ", _folded(cell).strip().lower())
    return re.sub(r"^(\d+)[.,]0*$", r"\1", spaced)
