from hypothesis import strategies as st

SCRAPS = [
    b"",
    b",",
    b";",
    b'"',
    b"\n",
    b"\0",
    b"-",
    b".",
    b"9" * 30,
    b"1e999",
    b"\xff",
    b"null",
    b"[]",
    b":",
    "٣²".encode(),
]


@st.composite
def mangled(draw, content):
    """The content with a few stretches replaced, dropped or put in."""
    content = content.encode() if isinstance(content, str) else content
    for _ in range(draw(st.integers(1, 3))):
        at, length = draw(st.integers(0, len(content))), draw(st.sampled_from([0, 1, 1, 4, 10_000]))
        content = (
            content[:at]
            + draw(st.sampled_from(SCRAPS) | st.binary(max_size=4))
            + content[at + length :]
        )
    return content
