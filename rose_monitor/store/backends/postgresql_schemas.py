"""Which schema a store is in. One that is off the search_path, or barred, looks like none."""

import re

from sqlalchemy import URL, Connection, text

from rose_monitor.errors import StoreError
from rose_monitor.grammar import named

# The catalogue lists every table, whatever the role may use.
_STORES = text(
    "SELECT quote_ident(nspname) AS name, has_schema_privilege(n.oid, 'USAGE') AS usable "
    "FROM pg_namespace n JOIN pg_class c ON c.relnamespace = n.oid "
    "WHERE relkind = 'r' AND relname IN ('alembic_version', 'audit_entries', 'protocol_versions') "
    "GROUP BY n.oid, nspname HAVING count(*) = 3 ORDER BY nspname"
)


def check_no_store_in_any(connection: Connection, database: str) -> None:
    stores = connection.execute(_STORES).all()
    if not stores:
        return
    path = connection.scalar(text("SHOW search_path"))
    if usable := [store.name for store in stores if store.usable]:
        raise StoreError(
            f"{database} has a ROSE store in schema {named(usable)}, which is not on your "
            f"search_path ({path}).",
            f"Put it there, or give the URL the parameter options=-csearch_path%3D{usable[0]}.",
        )
    raise StoreError(
        f"{database} has a ROSE store in schema {named([store.name for store in stores])}, on "
        "which your role lacks the USAGE permission.",
        f"Ask its owner to GRANT USAGE ON SCHEMA {stores[0].name}, and check that it is on your "
        f"search_path ({path}).",
    )


def is_chosen_by(url: URL, connection: Connection) -> bool:
    """Whether the URL itself names the one schema to use, and so means the same to everyone."""
    options = " ".join(url.normalized_query.get("options", ()))
    chosen = re.findall(r"search_path=(\S+)", options)
    return bool(chosen) and chosen[-1] == connection.scalar(
        text("SELECT quote_ident(current_schema())")
    )


def search_only_the_stores(connection: Connection) -> None:
    """Until the transaction ends. A new table goes in the path's first schema, often the role's."""
    connection.execute(
        text(
            "SELECT set_config('search_path', CAST(CAST(relnamespace AS regnamespace) AS text), "
            "true) FROM pg_class WHERE oid = to_regclass('audit_entries')"
        )
    )
