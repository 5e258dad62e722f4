"""Other people's files, which tests read where they lie and the project does not ship."""

import pytest

from tests.reference.tables import SHARED


def sample(name):
    path = SHARED / "samples" / name
    if not path.is_file():
        pytest.skip(f"the sample {name} is not on this machine")
    return path


def mentions(sentences, *words):
    return any(all(word in sentence for word in words) for sentence in sentences)
