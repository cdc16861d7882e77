"""The words that life-test files use for their columns and for a unit's state."""

import re

from .units import UNITS


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


TIME = _words(
    "time times t life lives lifetime lifetimes ttf ttff age duration hours hour hrs hr h miles "
    "mileage km kilometres kilometers distance cycles days weeks months years minutes min seconds "
    "sec futime zeit stunden temps heures tiempo horas"
)
# These name the time only where nothing in TIME does.
PERHAPS_TIME = _words(
    "week day month year yrs wks mins secs kilocycles kcycles revolutions operations landings "
    "runtime uptime lifespan survival exposure odometer meter reading tbf laufzeit lebensdauer "
    "betriebsstunden dauer tage durée duree vida readout readpoint inspection"
)
# An age is as often a covariate as a lifetime.
AGE = _words("age")
COVARIATE = _words(
    "temp temperature celsius kelvin deg degc degrees volt volts voltage kv stress load humidity "
    "rh pressure current amps speed rpm torque dose price cost size capacity weight mass length "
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
LABEL = _words("id unit index row rownames serial sn no nr obs item unnamed specimen")
# Things that can be repaired and run on.
EQUIPMENT = _words(
    "id unit serial sn machine system asset equipment vehicle truck bus car engine motor pump "
    "compressor turbine generator aircraft plane tail tag server robot subject patient vin device "
    "maschine anlage sys loco locomotive tractor van ship vessel crane conveyor boiler chiller "
    "press printer elevator lift drive node host instrument"
)
# These sort units into kinds, so their codes recur in a plain list of lifetimes.
KIND = _words("type model design class grade material level condition line site rig version test")
# With a unit of time these make a total, as in "drive days".
TOTAL = _words(
    "total cumulative cum accumulated aggregate exposure fleet device unit drive component "
    "machine part person pump vehicle system equivalent patient reactor plant flight"
)
EACH = _words("per each duration test stress readout")
METER = _words("meter odometer odo reading cumulative cum accumulated")
BETWEEN = _words("between tbf gap gaps interarrival since")
READOUT = _words("readout readouts readpoint inspection inspections")
CUMULATIVE = _words("cumulative cum accumulated")
_SO_FAR = re.compile(r"\b(?:to[ _-]date|so[ _]far|running[ _]total|ytd)\b")

ENTRY = _words("entry enter entered entrance truncation trunc truncated initial enrol enrolment")
START = _words(
    "start started begin from installed install installation commissioned in on tstart sold "
    "shipped deployed first beginn von"
)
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
# Words that suggest a status column, but whose meaning is left to the user.
PERHAPS_CENSORED = _words("ok good intact active functional operational")
YES, NO = _words("true yes y t"), _words("false no n f")


def name_words(name: str) -> frozenset[str]:
    """The words of a column name: "EndTime (h)" has end, time and h."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).lower()
    return frozenset(re.findall(r"[^\W\d_]+", _SO_FAR.sub("cumulative", spaced)))


def says_tested(words: frozenset[str]) -> bool:
    """Whether a head speaks of units on test, and not just of a quantity."""
    return bool(words & TESTED or words >= {"sample", "size"})


def is_known_name(name: str) -> bool:
    """Whether this looks like the name of a column we use, and not like a sentence."""
    words = name_words(name)
    known = TIME | PERHAPS_TIME | FAILURE | FAILURE_COUNT | CENSORING | STATUS | COUNT | ENTRY
    return len(words) <= 5 and bool(words & known)


def unit_named(name: str) -> str:
    """The one unit that a column name mentions, if it does."""
    words = name_words(name)
    bracketed = name_words(" ".join(re.findall(r"[(\[].*?[)\]]", name)))
    found = {
        UNITS[word].name for word in words if word in UNITS and (len(word) > 1 or word in bracketed)
    }
    # "Thousands of hours" and "hours per day" are not in hours.
    scaled = re.search(r"\d|thousand|million|\bk\b|\bper\b|/", name.lower())
    return found.pop() if len(found) == 1 and not scaled else ""


def state_code(cell: str) -> str:
    """A status cell in the form that codes are compared in: 1.0 is 1, and case is lost."""
    return re.sub(
        r"^(\d+)[.,]0*$", r"\1", " ".join(re.split(r"[\s_]+|(?<=\w)-", cell.strip().lower()))
    )
