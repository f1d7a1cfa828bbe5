import pytest

from pcgviewer.visits.names import Name, parse_folder_name, parse_name


@pytest.mark.parametrize(
    ("stem", "patient", "site", "posture"),
    [
        ("50782_MV_1", "50782", "MV", None),
        ("a_b_Phc_12", "a_b", "Phc", None),
        ("AV1_Erb", "AV1", "Erb", None),
        ("MR_002_sit_Mit", "MR_002", "MV", "sitting"),
        ("mit-SUP-MR_002", "MR_002", "MV", "supine"),
        ("N_089_Aor_sup", "N_089", "AV", "supine"),
        ("smith apex", "smith", "MV", None),
        ("Apex, Smith (2)", "Smith", "MV", None),
        ("SmithApex", "Smith", "MV", None),
        ("17av", "17", "AV", None),
        ("17_av2", "17", "AV", None),
        ("aortic_17", "17", "AV", None),
        ("patient_apex_2", "patient_2", "MV", None),
        ("rec apex 001", "rec 001", "MV", None),
        ("Müller Erb's point left lateral take 2", "Müller", "Erb", "left lateral"),
        ("17 LLSB standing valsalva", "17", "TV", "Valsalva"),
        ("17_right_carotid", "17", "Carotid", None),
        ("aortic area", "", "AV", None),
        ("20190312_AV", "20190312", "AV", None),
        ("MRN_20190312_AV", "MRN_20190312", "AV", None),
        ("normal mitral", "normal mitral", "MV", None),
    ],
)
def test_names_as_people_give_them(stem, patient, site, posture):
    assert parse_name(stem) == Name(patient, site, posture)


@pytest.mark.parametrize(
    "stem",
    [
        *("a0002", "smith", "Dmitri", "travis", "aortic_stenosis", "Mitral valve prolapse", "AV block", "f3av91"),
        *("apex to axilla", "Aufnahme mit Husten", "smith sitting", "AorticStenosis"),
    ],
)
def test_what_names_no_one_site_is_a_patient_of_its_own(stem):
    assert parse_name(stem) == Name(stem)


@pytest.mark.parametrize(
    ("written", "day"),
    [("2024-03-01", "2024-03-01"), ("20240301", "2024-03-01"), ("1.3.2024", "2024-03-01"), ("01-03-2024", "")],
)
def test_a_date_tells_the_visit_even_where_day_and_month_are_ambiguous(written, day):
    assert parse_name(f"17_{written}_apex") == Name("17", "MV", None, written, day)
    assert parse_folder_name(written) == Name("", None, None, written, day)
