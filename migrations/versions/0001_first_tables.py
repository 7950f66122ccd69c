"""Runs, sweeps, datasets, keys and callbacks; on Postgres also Procrastinate's queue."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

MOMENT = sa.DateTime(timezone=True)


def _key(name: str, kind: Any = sa.Text) -> sa.Column[Any]:
    return sa.Column(name, kind, primary_key=True, autoincrement=False)


def _required(name: str, kind: Any = sa.Text) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)


def upgrade() -> None:
    op.create_table(
        "runs",
        _key("id"),
        _required("tenant"),
        _required("model"),
        _required("status"),
        sa.Column("label", sa.Text),
        _required("time_limit", sa.Double),
        sa.Column("callback_url", sa.Text),
        sa.Column("input_warnings", sa.JSON),
        sa.Column("sweep_id", sa.Text),
        sa.Column("sweep_position", sa.Integer),
        _required("turn", sa.Integer),
        sa.Column("job_id", sa.BigInteger),
        _required("attempts", sa.Integer),
        _required("created_at", MOMENT),
        sa.Column("started_at", MOMENT),
        sa.Column("finished_at", MOMENT),
        sa.Column("progress", sa.JSON),
        sa.Column("solver", sa.JSON),
        sa.Column("error", sa.JSON),
        sa.Index("runs_by_tenant", "tenant", "id"),
        sa.Index("runs_in_line", "status", "turn", "id"),
        sa.Index("runs_by_status", "tenant", "status", "sweep_id", "turn"),
        sa.Index("runs_by_sweep", "sweep_id", "status"),
    )
    op.create_table(
        "sweeps",
        _key("id"),
        _required("tenant"),
        _required("model"),
        sa.Column("label", sa.Text),
        _required("points", sa.Integer),
        _required("collect", sa.JSON),
        _required("cancelled", sa.Boolean),
        _required("created_at", MOMENT),
        sa.Index("sweeps_by_tenant", "tenant", "id"),
    )
    op.create_table(
        "datasets",
        _key("id"),
        _required("tenant"),
        sa.Column("name", sa.Text),
        _required("summary", sa.JSON),
        _required("created_at", MOMENT),
        sa.Index("datasets_by_tenant", "tenant", "id"),
    )
    op.create_table(
        "blobs",
        _key("owner_id"),
        _key("kind"),
        _key("position", sa.Integer),
        _required("data", sa.LargeBinary),
    )
    op.create_table(
        "idempotency_keys",
        _key("tenant"),
        _key("key"),
        _required("fingerprint"),
        _required("owner_id"),
        sa.Index("idempotency_keys_by_owner", "owner_id"),
    )
    op.create_table(
        "callbacks",
        _key("run_id"),
        _required("attempts", sa.Integer),
        _required("due_at", MOMENT),
        sa.Index("callbacks_by_due_time", "due_at"),
    )
    op.create_table("callback_secrets", _key("tenant"), _required("secret"))
    op.create_table(
        "api_keys",
        _key("id"),
        _required("tenant"),
        _required("digest"),
        _required("created_at", MOMENT),
        sa.Column("revoked_at", MOMENT),
        sa.Index("api_keys_by_digest", "digest", unique=True),
    )
    if op.get_bind().dialect.name == "postgresql":
        from procrastinate.schema import SchemaManager

        # Compressing costs more time than the whole of most solves.
        op.execute("ALTER TABLE blobs ALTER COLUMN data SET STORAGE EXTERNAL")
        op.get_bind().exec_driver_sql(SchemaManager.get_schema().replace("%", "%%"))
