"""Reads NASHGRID_DATABASE_URL, and shows it without its password."""

import re
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import unquote

from sqlalchemy import URL, exc, make_url

from app.settings import SetupError

_POSTGRES_DEFAULTS = {
    "client_encoding": "utf8",
    # A peer that vanishes without a reset must not hold a connection for the kernel's quarter of an hour.
    "connect_timeout": "3",
    "keepalives_idle": "10",
    "tcp_user_timeout": "20000",
}
_HOST = r"(\[[^\]/@]+\]|[^\[\]:/?@,]*)(?::([0-9]*))?"
# SQLAlchemy's own pattern takes one host, and ends a password at its first "@". Here a password is the
# shortest that leaves a well-formed address, which has an "@" only in a query that follows a path.
_POSTGRES = re.compile(
    rf"""postgres(?:ql)?(?:\+\w+)?://
    (?:(?P<user>[^:/]*)(?::(?P<password>.*?))?@)??
    (?P<hosts>{_HOST}(?:,{_HOST})*)
    (?:/(?P<name>[^?@]*))?
    (?:\?(?P<query>(?(name).*|[^@]*)))?""",
    re.VERBOSE | re.DOTALL,
)
_FORMS = (
    "NASHGRID_DATABASE_URL must be sqlite:///FILE or postgresql://USER:PASSWORD@HOST/NAME, "
    "with %40 for an @ in NAME."
)


def read_address(text: str) -> URL:
    """The address as SQLAlchemy takes it. A refusal quotes none of it, as any part may be the password."""
    try:
        return _postgres(text) if text.startswith("postgres") else _sqlite(text)
    except (exc.ArgumentError, ValueError):
        raise SetupError(_FORMS) from None


def shown(url: URL) -> str:
    """Of the query, which may hold a password too, only the hosts are kept."""
    place = {name: url.query[name] for name in ("host", "port") if name in url.query}
    return unquote(url.set(query=place).render_as_string(hide_password=True))


def _postgres(text: str) -> URL:
    if not (find_spec("psycopg") and find_spec("procrastinate")):
        raise SetupError(
            "NASHGRID_DATABASE_URL names Postgres, which needs the extra `postgres`. "
            "Install nashgrid[postgres]: in the project's folder, pip install '.[postgres]'"
        )
    parts = _POSTGRES.fullmatch(text)
    # "me:a@b/c@d" names either the database c@d or the host d.
    if not parts or (parts["name"] is None and re.search("@.*/", parts["password"] or "")):
        raise ValueError
    user, password, name = (parts[part] and unquote(parts[part]) for part in ("user", "password", "name"))
    url = URL.create("postgresql+psycopg", user, password, database=name, query=_POSTGRES_DEFAULTS)
    places = [re.findall(_HOST, place)[0] for place in parts["hosts"].split(",")]
    hosts, ports = [unquote(host.strip("[]")) for host, _ in places], [port for _, port in places]
    if len(places) == 1:
        url = url.set(host=hosts[0] or None, port=int(ports[0]) if ports[0] else None)
    else:
        url = url.update_query_dict({"host": ",".join(hosts), "port": ",".join(ports)})
    url = url.update_query_string(parts["query"] or "")
    if "," in ",".join(url.normalized_query.get("host", ())):
        # Otherwise the first host that answers is taken, though it be a standby.
        url = url.set(query={"target_session_attrs": "read-write", **url.query})
    url.get_dialect()().create_connect_args(url)  # Refuses ports that do not match the hosts.
    return url


def _sqlite(text: str) -> URL:
    url = make_url(text)
    if url.get_backend_name() != "sqlite" or not url.database or url.database == ":memory:":
        raise ValueError
    try:
        path = Path(url.database).expanduser().resolve()
    except RuntimeError:
        raise SetupError(
            "This user has no home to keep runs in. Set NASHGRID_DATABASE_URL to sqlite:////FOLDER/nashgrid.db."
        ) from None
    return url.set(drivername="sqlite", database=str(path))
