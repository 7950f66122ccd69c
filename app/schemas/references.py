"""A reference to uploaded data, which may stand wherever a spec takes a series or a table."""

from app.schemas.base import Part, field


class DatasetReference(Part):
    """A column of an uploaded dataset. It is replaced by its numbers before the spec is checked."""

    dataset: str | list[str] = field("The dataset's id, or several to join end to end.")
