import pytest

from tests.classroom.school import School


@pytest.fixture
def school(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return School()


@pytest.fixture
def course(school):
    """Three students with lab 1 handed out, on variants 1 to 3."""
    school.assign("id,name\ns01,Студент Первый\ns02,Student Two\n007,Student Seven", "--lab", "screw-jack")
    return school
