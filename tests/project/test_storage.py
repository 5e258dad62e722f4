"""The project file: released formats, damage, limits and atomic saving."""

import json
import os
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from coordination.errors import InputError
from coordination.project import example_names, load_example, load_project, save_project, storage
from coordination.project.migrations import FORMAT_VERSION
from coordination.project.storage import project_from_bytes, project_to_bytes

DATA = Path(__file__).parent / "data"
TEXT = project_to_bytes(load_example()).decode()


def assert_holds(opened, saved, place=""):
    """Everything that was saved is still there; a later version may add fields."""
    if isinstance(saved, dict):
        for key, value in saved.items():
            assert_holds(opened[key], value, f"{place}/{key}")
    elif isinstance(saved, list):
        for number, both in enumerate(zip(opened, saved, strict=True)):
            assert_holds(*both, f"{place}/{number}")
    else:
        assert opened == saved, place


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_file_of_each_released_format_opens_whole(version):
    """These files are never written again. Each holds every kind of item and study of its time."""
    file = DATA / f"format-{version}.offaxis"
    saved = json.loads(file.read_bytes())
    assert saved.pop("format_version") == version
    if version == 1:
        # Untouched defaults, which are replaced; see test_format_1_rules.py.
        del saved["rules"]["triggers"]["arcs"]
        del saved["studies"][1]["basis"], saved["studies"][9]["limits"]
    assert_holds(json.loads(project_to_bytes(load_project(file))), saved)


@pytest.mark.parametrize("name", example_names())
def test_an_example_saves_and_opens_unchanged(name, tmp_path):
    save_project(load_example(name), tmp_path / "copy.offaxis")
    assert load_project(tmp_path / "copy.offaxis") == load_example(name)
    assert list(tmp_path.iterdir()) == [tmp_path / "copy.offaxis"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_file_saved_by_a_text_editor_opens(encoding):
    assert project_from_bytes(TEXT.replace("\n", "\r\n").encode(encoding)) == load_example()


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (b"", "empty"),
        (TEXT[:900].encode(), "damaged .* at line"),
        (TEXT.encode("cp1252", "replace"), "line 3 is not UTF-8"),
        (b"[1, 2]", "not an Offaxis project"),
        (b'{"format_version": 3, "novelty": 1}', "newer Offaxis"),
        (b'{"format_version": "1"}', "not a version number"),
        (b'{"format_version": 1, "title": "a", "title": "b"}', "given twice"),
        (b'{"format_version": 1, "titel": "a"}', "titel: is not a field"),
        (b'{"format_version": 1, "title": "\\ud800"}', "Title"),
        (b'{"format_version": 1, "studies": [{"kind": "os.path"}]}', "not a kind of study"),
        (
            TEXT.replace('"power_dbw": 11.5', '"power_dbw": 115').encode(),
            "“Ours” ▸ Links ▸ “8M25G7W” ▸ Uplink ▸ Power: must be from",
        ),
        (TEXT.replace('"power_dbw": 11.5', '"power_dbw": NaN').encode(), "Power: must be a finite"),
        (
            TEXT.replace('"power_dbw": 11.5', '"power_dbw": "11,5"').encode(),
            "Power: must be a number",
        ),
        (
            TEXT.replace('"name": "East hemi"', '"name": "Gone"').encode(),
            "East hemi”, which is not there",
        ),
    ],
    ids=range(14),
)
def test_a_bad_file_gets_its_cause_and_is_left_untouched(contents, cause, tmp_path):
    file = tmp_path / "bad.offaxis"
    file.write_bytes(contents)
    with pytest.raises(InputError, match=f"bad.offaxis: .*{cause}"):
        load_project(file)
    assert file.read_bytes() == contents


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda file: os.truncate(file, storage.MAX_FILE_BYTES + 1), "larger than the limit"),
        (lambda file: file.write_bytes(b"[" * 200_000), "nested"),
        (lambda file: file.write_bytes(b'{"format_version": ' + b"1" * 100_000 + b"}"), "digits"),
        (
            lambda file: file.write_bytes(
                b'{"format_version": 1, "networks": [' + b"{}," * 200_000 + b"{}]}"
            ),
            "Networks: may hold at most 20,000",
        ),
        (
            lambda file: file.write_bytes(b"[" + b"[]," * storage.MAX_VALUES + b"[],[]]"),
            "more than .* values",
        ),
        (
            lambda file: file.write_bytes(
                b'{"format_version": 1, "networks": ['
                + b'{"links": [%s{}]},' % (b"{}," * 60_000) * 9
                + b"{}]}"
            ),
            "more than .* items",
        ),
    ],
    ids=["size", "nesting", "digits", "count", "values", "items"],
)
def test_input_past_a_limit_is_refused_in_little_memory(make, cause, tmp_path):
    file = tmp_path / "large.offaxis"
    file.touch()
    make(file)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            load_project(file)
        assert tracemalloc.get_traced_memory()[1] < 100 * 2**20
    finally:
        tracemalloc.stop()


def places_in(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in list(value if isinstance(value, dict) else range(len(value)))[:40]:
            yield from places_in(value[key], (*path, key))


EVERYTHING = (DATA / "format-1.offaxis").read_bytes()
PLACES = list(places_in(json.loads(EVERYTHING)))[1:]
JUNK = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(max_size=5)
    | st.just(10**400),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["name", "kind", "shape", "x"]), inner)
    ),
    max_leaves=4,
)


@settings(max_examples=400)
@given(st.sampled_from(PLACES), JUNK)
@example(("studies", 0, "kind"), "x" * 5000)
def test_any_value_anywhere_gives_a_project_or_our_own_error(path, junk):
    contents = holder = json.loads(EVERYTHING)
    for step in path[:-1]:
        holder = holder[step]
    holder[path[-1]] = junk
    try:
        project = project_from_bytes(json.dumps(contents).encode())
    except InputError as error:
        assert "Traceback" not in str(error) and len(str(error)) < 1000
    else:
        assert project_from_bytes(project_to_bytes(project)) == project


@settings(max_examples=200)
@given(st.integers(0, len(TEXT)), st.integers(0, 30), st.binary(max_size=4))
def test_any_damage_gives_a_project_or_our_own_error(start, length, junk):
    raw = TEXT.encode()
    try:
        assert project_from_bytes(raw[:start] + junk + raw[start + length :]).title
    except InputError as error:
        assert str(error)


KILL_WHILE_SAVING = """
import os, random, signal, sys, time
from pathlib import Path
from coordination.project import load_example, load_project, save_project
from coordination.project.migrations import FORMAT_VERSION
from coordination.project.storage import project_to_bytes
file, chance = Path(sys.argv[1]), random.Random(0)
projects = [load_example("c-band"), load_example("ku-spot-beams")]
whole = [project_to_bytes(project) for project in projects]
save_project(projects[0], file)
start = time.perf_counter()
save_project(projects[1], file)
one_save_s = time.perf_counter() - start
for _ in range(200):
    heard, tell = os.pipe()
    if not (child := os.fork()):
        os.write(tell, b".")
        while True:
            for project in projects:
                save_project(project, file)
    os.read(heard, 1)
    time.sleep(chance.uniform(0, 0.004 + 4 * min(one_save_s, 0.02)))
    os.kill(child, signal.SIGKILL)
    os.waitpid(child, 0)
    os.close(heard), os.close(tell)
    print(whole.index(file.read_bytes()), load_project(file) in projects)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="200 processes start quickly only by fork")
def test_a_process_killed_during_200_saves_leaves_the_old_or_the_new_project(tmp_path):
    command = [sys.executable, "-c", KILL_WHILE_SAVING, tmp_path / "project.offaxis"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert len(lines) == 200 and set(lines) == {"0 True", "1 True"}


def test_a_project_too_large_to_open_again_is_not_saved(tmp_path, monkeypatch):
    project = load_example()
    monkeypatch.setattr(storage, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="larger than the limit"):
        save_project(project, tmp_path / "large.offaxis")
    assert not any(tmp_path.iterdir())
