"""Running exported code: under a C compiler, on a simulated AVR, in node and in MicroPython."""

import json
import re
import struct
import subprocess

from support import ROOT

MICROPYTHON = (
    ROOT / ".ci/node_modules/@micropython/micropython-webassembly-pyscript/micropython.mjs"
)
STRICT = ["-Wall", "-Wextra", "-pedantic", "-Wshadow", "-Werror"]
# Each call prints its status and the bits of its result, and the last line shows a clean end.
_AVR_MAIN = """
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/pgmspace.h>
#include <avr/sleep.h>
#include <string.h>
%(includes)s
static void put(char letter) { loop_until_bit_is_set(UCSR0A, UDRE0); UDR0 = letter; }
static double f;
static void __attribute__((noinline)) show(int status) {
    uint32_t bits;
    memcpy(&bits, &f, 4);
    put('<'); put('0' + status);
    for (int shift = 28; shift >= 0; shift -= 4) put("0123456789abcdef"[bits >> shift & 15]);
    put('>'); put('\\n');
}
int main(void) {
    UCSR0A = 1 << U2X0;
    UCSR0B = 1 << TXEN0;
    %(body)s
    put('e'); put('n'); put('d'); put('\\n');
    cli(); sleep_enable(); sleep_cpu();
    return 0;
}
"""
_PC_MAIN = """
#include <stdio.h>
%(includes)s
static double f;
static void show(int status) { printf("%%d %%.17g\\n", status, f); }
int main(void) { %(body)s return 0; }
"""


def stated(source, precision):
    """The first figure that the header of a file gives for "double" or "single" precision."""
    return float(re.search(rf"in {precision} precision: ([^\s,]+)", source)[1])


def _program(folder, template, headers, calls):
    for place, header in enumerate(headers):
        (folder / f"export{place}.h").write_text(header)
    includes = "".join(f'#include "export{place}.h"\n' for place in range(len(headers)))
    body = "".join(f"show({call});\n" for call in calls)
    (folder / "main.c").write_text(template % {"includes": includes, "body": body})
    return folder / "main.c"


def on_pc(folder, headers, calls, compiler=("cc", "-std=c99")):
    """What each C call writes to `f`, or its status as an int if it refuses."""
    main, program = _program(folder, _PC_MAIN, headers, calls), folder / "main"
    subprocess.run([*compiler, *STRICT, main, "-o", program, "-lm"], check=True)
    lines = subprocess.check_output([program], encoding="utf-8").splitlines()
    return [int(status) or float(value) for status, value in map(str.split, lines)]


def for_avr(folder, headers, calls, chip, compiler=("avr-gcc", "-std=c99")):
    main, program = _program(folder, _AVR_MAIN, headers, calls), folder / "main.elf"
    flags = [f"-mmcu={chip}", "-Os", *STRICT, "-Wl,--gc-sections"]
    subprocess.run([*compiler, *flags, main, "-o", program, "-lm"], check=True)
    return program


def on_avr(folder, headers, calls, chip="atmega328p", **options):
    """The same as `on_pc`, under simavr."""
    program = for_avr(folder, headers, calls, chip, **options)
    command = ["simavr", "-m", chip, "-f", "16000000", program]
    ran = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120)
    output = ran.stdout + ran.stderr
    found = re.findall(r"<(\d)(\w{8})>", output)
    assert "end" in output and len(found) == len(calls), output[-500:]
    return [int(status) or struct.unpack(">f", bytes.fromhex(bits))[0] for status, bits in found]


def in_node(folder, modules, calls):
    """The value of each call, or None for a RangeError. Module i is imported as `m{i}`."""
    lines = []
    for place, module in enumerate(modules):
        (folder / f"export{place}.mjs").write_text(module)
        lines.append(f'import * as m{place} from "./export{place}.mjs";')
    lines.append(f"""
    const results = [{", ".join(f"() => {call}" for call in calls)}].map((call) => {{
      try {{ return call(); }}
      catch (error) {{ if (error instanceof RangeError) return null; throw error; }}
    }});
    const text = JSON.stringify(results, (_, value) => (value === Infinity ? "inf" : value));
    console.log(text.replaceAll('"inf"', "Infinity"));""")
    (folder / "main.mjs").write_text("\n".join(lines))
    return json.loads(subprocess.check_output(["node", folder / "main.mjs"]))


def in_micropython(folder, script):
    """What the script prints."""
    (folder / "main.mjs").write_text(
        f"import {{ loadMicroPython }} from {json.dumps(MICROPYTHON.as_uri())};\n"
        f"(await loadMicroPython()).runPython({json.dumps(script)});"
    )
    return subprocess.check_output(["node", folder / "main.mjs"], encoding="utf-8")


def loaded(source):
    """The names that an exported Python file defines."""
    names = {}
    exec(source, names)
    return names
