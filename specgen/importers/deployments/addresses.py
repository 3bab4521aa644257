"""The hosts that a setting's value names.

A word alone proves little: `postgres` is as often a user or a database as a host. So a value names a host if
it has the form of an address, or if it is a bare name and the setting's own name does not say that it is
another thing.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

_HOST = r"[a-z0-9][\w.-]{0,252}"
_CREDENTIALS = re.compile(r"(?<=://)[^\s/]{0,500}@|(?<![^\s=])[^\s/@:=]{1,100}:[^\s/@]{0,200}@")
_ADDRESSES = re.compile(
    rf"(?:^|:)//+({_HOST})"
    rf"|(?<![\w./-])({_HOST}):(?:\d{{2,5}}(?![\w.-])|\$)"
    rf"|(?<![\w./-])({_HOST}\.svc(?:\.[\w.-]{{1,100}})?)(?![\w-])"
)
_NAMED_HOST = re.compile(
    r"(?:host(?:name)?s?|server|addr(?:ess)?|data source|replicaof|slaveof|-join|(?<!\S)-h)"
    rf"(?:[\"']?(?:=|: | )|\":) ?[\"']?(?:tcp:)?({_HOST})(?![\w/-])"
)
CLOUD_SQL_NAME = re.compile(r"(?<![\w-])[a-z][\w-]{1,60}:[a-z]+-[a-z]+\d+:[a-z][\w-]*")  # project:region:name
_NAMES_A_HOST = re.compile(r"HOST|ADDR|URL|URI\b|ENDPOINT|SERVER|BROKER|UPSTREAM|DSN|CONNECTION ?STRING")
_ANOTHER_THING = re.compile(
    r"(USER|USERNAME|PASS|PASSWORD|PWD|SECRET|TOKEN|KEY|\bID|NAME|NAMESPACE|DB|DATABASE|SCHEMA|TYPE|KIND|DRIVER"
    r"|ENGINE|DIALECT|ADAPTER|CLIENT|CONNECTION|VENDOR|PROVIDER|PROTOCOL|SCHEME|MODE|ROLE|ENV|PROFILES?|ACTIVE"
    r"|TOPIC|QUEUE|BUCKET|PREFIX|GROUP|LABELS?|TAGS?|APP|EXPORTER|STORAGE|STORE|DIR|PATH)$"
)
# These list who may call in, or what a browser is told.
_NOT_A_CALL = re.compile(
    r"CORS|ORIGINS?\b|NO PROXY|ALLOWED|TRUSTED|REDIRECT|CALLBACK|ADVERTISED|IMAGE$|PASSWORD$"
)
_LOCAL = re.compile(r"localhost|0\.0\.0\.0|127\..*|\d+(\.\d+)?|true|false|none|null|.*\.sock")
_LOCAL_FILE = re.compile(r"(?<![\w+])(sqlite[\w+]*|file|unix|h2|classpath)://\S*")
# These may name another workload. Any other host in them is the workload's own address, or a link for people.
_OWN_ADDRESS = re.compile(
    r"LISTEN|\bBIND|PUBLIC|\b(DOCS?|HELP|HOMEPAGE|TERMS|PRIVACY|LOGO)\b|(VIRTUAL|LETSENCRYPT) HOST|DOMAIN$"
    r"|SEED HOSTS|(ROOT|SITE|EXTERNAL) URL|^(APP|BASE|SITE) (URL|HOST)$|^HOSTNAME$|SERVER NAME$"
)
_ENDS_AS_A_HOST = re.compile(
    r"(HOSTS?|HOSTNAME|ADDRS?|(?<!MAIL )(?<!FROM )ADDRESS(ES)?|UR[LI]S?|DSN|ENDPOINTS?|SERVERS?|BROKERS?"
    r"|CONN(ECTION)? ?STR(ING)?S?( \w+)?)$"
)
_NAMES_A_DATABASE = re.compile(r"\b(DB|DATABASE|DATASOURCE|PG|POSTGRES|MYSQL|SQL)")
_PLACE_OF_A_STORE = re.compile(
    r"(\b(DB|PG|ES|SQL)\b|DATABASE|DATASOURCE|POSTGRES|MYSQL|MARIADB|MONGO|REDIS|VALKEY|CACHE|CASSANDRA|ELASTIC"
    r"|KAFKA|RABBIT|AMQP).*\b(UR[LI]|DSN|IPS?|SERVER|ENDPOINT|NODES|CONTACT POINTS|HOST)"
    r"( (PRIMARY|MASTER|WRITER?|RW|\d+))?$"
)
_NOWHERE = re.compile(
    r"^([./:]|$|\d+$)|^(true|false|none|null|default|auto)$|localhost|127\.0\.0\.1|0\.0\.0\.0|::1?\]|sqlite|\bh2\b"
    r"|file:|unix:|mem(ory)?:|:///|\.(sock|db)\b"
)
# Wherever they stand, these mark an address as one that is called.
_CALLED_AFTER = re.compile(
    r"((postgres|mysql|maria|sqlserver|redis|valkey|mongo|amqp|kafka|nats|jdbc|grpc|smtp|ldap)[\w+:]*"
    r"|(url|uri|endpoint|proxy_pass|upstream|host|addr(ess)?)s?[\"']?[=: ]+[\"']?\w*)(://)?$"
)
_STORE_PORT = re.compile(
    r":(5432|3306|1433|1521|6379|6380|11211|27017|5671|5672|9092|9200|9042|2181|2379|4222)\b"
)
CLOUD_HOST = re.compile(r".+\.(amazonaws\.com|azure\.(com|net)|windows\.net|mongodb\.net|confluent\.cloud)")


class Setting(NamedTuple):
    name: str  # of an environment variable, or a phrase such as "its command"
    value: str
    is_variable: bool = True
    hidden_in: str = ""  # what holds the value, if that is not in the files

    @property
    def words(self) -> str:
        return " ".join(re.findall(r"[A-Z0-9]+", self.name.upper())) if self.is_variable else ""

    @property
    def hides_a_host(self) -> bool:
        """Whether its name says that it is a host to call, though its value is not known."""
        words = self.words
        is_call = not _NOT_A_CALL.search(words) and not _OWN_ADDRESS.search(words)
        return bool(self.hidden_in and is_call and _ENDS_AS_A_HOST.search(words))

    @property
    def places_a_store(self) -> bool:
        """Whether it says where a store is in any form, such as an IPv6 address or a placeholder."""
        words, value = self.words, self.value.lower()
        is_call = not _NOT_A_CALL.search(words) and not re.search(r"LISTEN|\bBIND", words)
        is_place = _PLACE_OF_A_STORE.search(words) or (
            words.endswith(("DB", "DATABASE")) and _is_dotted(value)
        )
        return bool(is_call and is_place and not _NOWHERE.search(value))

    @property
    def names_a_bucket(self) -> bool:
        return bool(re.search(r"\b(S3|GCS|AWS|STORAGE)\b.*\bBUCKET( NAME)?$", self.words) and self.value)

    @property
    def names_a_local_database(self) -> bool:
        """A database at localhost, or at a Cloud SQL socket, is often a proxy to one that is elsewhere."""
        is_local = re.search(r"(^|[/@(=])(localhost|127\.0\.0\.1)\b|/cloudsql/", self.value)
        return bool(is_local and _NAMES_A_DATABASE.search(self.words) and _ENDS_AS_A_HOST.search(self.words))


class Host(NamedTuple):
    name: str
    is_certain: bool  # that it is a host that is called, even if nothing in the files has this name


def hosts_in(setting: Setting) -> Iterator[Host]:
    words = setting.words
    if _NOT_A_CALL.search(words):
        return
    value = _LOCAL_FILE.sub("", setting.value.lower())
    if not setting.is_variable:
        value = re.sub(r"(?m)^[ \t]*#.*", "", value)
    value = _CREDENTIALS.sub("", value) if "@" in value else value
    is_another_thing = _ANOTHER_THING.search(words) and not re.search(r"(HOST|SERVER|SERVICE) ?NAME$", words)
    is_host_setting = bool(_NAMES_A_HOST.search(words) or _ENDS_AS_A_HOST.search(words))
    found = [Host(name, True) for name in CLOUD_SQL_NAME.findall(value)]
    for match in _ADDRESSES.finditer(value):
        name, (start, end) = match[match.lastindex or 0], match.span(match.lastindex or 0)
        is_marked = _CALLED_AFTER.search(value, max(0, start - 40), start) or _STORE_PORT.match(value, end)
        is_whole_address = setting.is_variable and not is_another_thing and (match[1] or _is_dotted(name))
        found.append(Host(name, bool(is_host_setting or is_marked or is_whole_address)))
    found += [Host(name, is_host_setting or _is_dotted(name)) for name in _NAMED_HOST.findall(value)]
    if setting.is_variable and not is_another_thing:
        entries = [entry.strip(" \"'[]").partition("/")[0] for entry in value.split(",")]
        is_bare_host = bool(re.search(r"(HOSTS?|HOSTNAME|ADDR|ADDRESS|SERVERS|BROKERS)$", words))
        found += [
            Host(entry, is_bare_host or (is_host_setting and _is_dotted(entry)))
            for entry in entries
            if re.fullmatch(_HOST, entry)
        ]
    is_own = _OWN_ADDRESS.search(words)
    for name, is_certain in found:
        if not _LOCAL.fullmatch(name := name.rstrip(".")):
            yield Host(name, not is_own and (is_certain or bool(CLOUD_HOST.fullmatch(name))))


def _is_dotted(name: str) -> bool:
    """Whether it has the form of a domain or of an IP address, and not that of a version or a file."""
    is_file = re.search(r"\.(js|py|rb|sh|jar|conf|ini|json|ya?ml|toml|xml|crt|pem|key|log|port|host)$", name)
    return not is_file and bool(re.fullmatch(r"[\w.-]+\.[a-z]{2,}|\d+(\.\d+){3}", name))
