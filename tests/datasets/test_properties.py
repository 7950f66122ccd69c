import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from app.datasets import TooLarge, pack, summarize, unpack
from app.schemas.errors import SpecError
from tests.datasets.reading import load, starts
from tests.datasets.writing import written_series

MORE = settings(max_examples=max(settings().max_examples, 100))
SCRAPS = [
    *(bytes([code]) for code in b',;\t\n\r"-:./ 0129TZ+e\0\xff\x81'),
    *(text.encode() for text in ("24:00", "1e999", "9999-12-31", "PM", "+14:00", "Total", "年", "²", "٣")),
]
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "timezone": st.sampled_from(["Europe/Berlin", "America/Santiago", "Australia/Lord_Howe", "+05:45"]),
        "stamps": st.sampled_from(["start", "end"]),
        "date_order": st.sampled_from(["dmy", "mdy", "ymd"]),
        "decimal": st.sampled_from(".,"),
        "duplicates": st.sampled_from(["first", "last", "mean"]),
        "date": st.just("2024-03-31"),
        "resolution": st.sampled_from([1, 15, 120, 1440]),
        "split_by": st.sampled_from(["Status", "Time"]),
    },
)


@MORE
@given(written_series())
def test_a_series_reads_back_from_any_mixture_of_forms(known):
    dataset = unpack(pack(load(known.content, **known.options)))

    assert dataset.step == known.step
    assert list(dataset.names) == known.names
    assert starts(dataset) == [f"{start:%Y-%m-%d %H:%M}" for start in known.starts]
    assert dataset.slot.tolist() == known.slots
    np.testing.assert_array_equal(dataset.values.T, known.values)


@st.composite
def damaged_files(draw):
    content = bytearray(draw(written_series()).content)
    for _ in range(draw(st.integers(0, 6))):
        at = draw(st.integers(0, 200) | st.integers(0, 10**6)) % (len(content) + 1)
        content[at : at + draw(st.sampled_from([0, 1, 1, 5, 60, 10**6]))] = draw(
            st.sampled_from([b"", *SCRAPS])
        )
    return bytes(content)


@MORE
@given(damaged_files() | st.lists(st.sampled_from(SCRAPS)).map(b"".join), OPTIONS)
def test_a_damaged_file_is_refused_or_gives_a_sound_dataset(content, options):
    try:
        dataset = load(content, **options)
    except (SpecError, TooLarge):
        return
    assert (np.diff(dataset.positions()) > 0).all()
    assert all(column.missing >= 0 and np.isfinite(column.sum) for column in summarize(dataset).columns)
