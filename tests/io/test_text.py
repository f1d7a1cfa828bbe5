"""How a file's bytes become text."""

from pcgviewer.io.text import read_text


def test_text_in_a_given_encoding_is_not_taken_for_binary(tmp_path):
    text = "\t".join(["НАЧАЛО", "КОНЕЦ", "ПРИМЕЧАНИЕ"]) * 5  # as UTF-8, each letter would hold a control character
    (path := tmp_path / "a.txt").write_bytes(text.encode("utf-16-le"))
    assert read_text(path, "utf-16-le").content == text
