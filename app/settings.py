"""What an operator can set, each as an environment variable NASHGRID_<NAME>."""

from typing import Annotated, Any, Literal

from platformdirs import user_data_path
from pydantic import BeforeValidator, Field, PositiveFloat, PositiveInt, ValidationError
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from app.schemas.base import Limits
from app.schemas.datasets import UploadLimits

MB = 2**20


class SetupError(Exception):
    """The service cannot start as it is set up. The message says what to change."""


def _comma_separated(value: Any) -> Any:
    return value.lower().replace(",", " ").split() if isinstance(value, str) else value


def _default_database() -> str:
    try:
        return f"sqlite:///{user_data_path('nashgrid') / 'nashgrid.db'}"
    except RuntimeError:  # A user without a home is refused only by a command that opens the database.
        return "sqlite:///~/nashgrid.db"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="NASHGRID_", env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    database_url: str = Field(default_factory=_default_database, repr=False)
    workers: int | None = Field(None, ge=0)
    helpers: PositiveInt = 2
    ready_helpers: int = Field(1, ge=0)
    no_auth: bool = False
    root_path: str = Field("", pattern=r"^(/[\w.~-]+)*/?$")
    callback_hosts: Annotated[tuple[str, ...], NoDecode, BeforeValidator(_comma_separated)] = ()
    callback_retry_seconds: PositiveFloat = 5
    shutdown_seconds: float = Field(5, ge=0)
    stall_seconds: float = Field(9, ge=2)
    log_level: Annotated[Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)] = "info"

    max_body_mb: PositiveFloat = 64
    max_waiting_mb: PositiveFloat = 256
    max_helper_seconds: PositiveFloat = 120
    max_cells: PositiveInt = Limits.cells
    max_market_cells: PositiveInt = Limits.market_cells
    max_grid_profiles: PositiveInt = Limits.grid_profiles
    max_sweep_points: PositiveInt = 1_000
    max_sweep_mb: PositiveFloat = 512
    max_upload_cells: PositiveInt = UploadLimits.cells
    max_unpacked_mb: PositiveFloat = UploadLimits.unpacked_bytes / MB
    max_unfinished_runs: PositiveInt = 10_000
    max_memory_mb: int = Field(4096, ge=400)

    @property
    def limits(self) -> Limits:
        return Limits(self.max_cells, self.max_market_cells, self.max_grid_profiles)

    @property
    def upload_limits(self) -> UploadLimits:
        return UploadLimits(cells=self.max_upload_cells, unpacked_bytes=int(self.max_unpacked_mb * MB))


def load_settings(**flags: Any) -> Settings:
    """The environment's settings, overridden by the command-line flags that were given."""
    try:
        return Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        causes = (f"NASHGRID_{str(fault['loc'][0]).upper()}: {fault['msg']}" for fault in error.errors())
        raise SetupError("; ".join(causes)) from None
